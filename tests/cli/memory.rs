//! Peak memory follows the number of threads, and not the size of the input.

use crate::common::Random;
use crate::scratch::{MIB, Scratch, sample};

/// A folder with the file `a`: `rounds` times a chunk each of text, noise, numbers and zeros.
fn with_mixed_file(rounds: usize) -> Scratch {
    let numbers = (0..MIB as u32 / 4).flat_map(|n| (n as f32).sin().to_le_bytes()).collect();
    let round = [sample(MIB), Random::new(1).bytes(MIB), numbers, vec![0; MIB]].concat();
    let scratch = Scratch::new();
    scratch.write("a", round.repeat(rounds));
    scratch
}

/// Checks both directions, by name and by pipe, against `limit_mib`.
fn assert_peak(scratch: &Scratch, args: &str, threads: usize, limit_mib: usize) {
    let huff = format!("env time -f %M -o peak huff -T{threads}");
    for script in [
        format!("{huff} {args} -f a -o packed"),
        format!("cat a | {huff} {args} > packed"),
        format!("{huff} -df packed -o b; cmp a b"),
        format!("cat packed | {huff} -d | cmp a"),
    ] {
        let peak_kib: usize =
            scratch.sh(&(script.clone() + "; cat peak")).text().trim().parse().unwrap();
        println!("{peak_kib:6} KiB  {args}: {script}");
        assert!(peak_kib <= limit_mib << 10, "{peak_kib} KiB with {args}: {script}");
    }
}

#[test]
#[ignore = "needs GNU time"]
fn the_default_takes_8_mib_and_8_mib_a_thread() {
    let scratch = with_mixed_file(16);
    for args in ["--method auto", "--method block"] {
        for threads in [1, 4] {
            assert_peak(&scratch, args, threads, 8 + 8 * threads);
        }
    }
}

#[test]
#[ignore = "needs GNU time, and is slow"]
fn any_method_or_format_takes_16_mib_and_24_mib_a_thread() {
    // Larger than the limit for one thread.
    let scratch = with_mixed_file(11);
    let methods = ["static", "sampled", "adaptive", "pair", "lzw", "planes"];
    let choices = methods.map(|method| format!("--method {method}"));
    let others = ["--best", "--table en", "--format gzip", "--format compress", "--format pack"];
    for args in choices.iter().map(String::as_str).chain(others) {
        assert_peak(&scratch, args, 1, 16 + 24);
    }
    assert_peak(&scratch, "--best", 3, 16 + 3 * 24);
}
