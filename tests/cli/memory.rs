//! Peak memory follows the number of threads, and not the size of the input.

use crate::common::Random;
use crate::common::samples::half_repeats;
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
fn huffman_alone_takes_8_mib_and_8_mib_a_thread() {
    let scratch = with_mixed_file(16);
    for args in ["-1", "--method block"] {
        for threads in [1, 4] {
            assert_peak(&scratch, args, threads, 8 + 8 * threads);
        }
    }
}

/// Checks `levels` on a mixture, on data that shrinks to half, and on data that barely shrinks.
fn assert_peak_of_levels(levels: &[&str], base_mib: usize, thread_mib: usize) {
    let (half, barely) = (Scratch::new(), Scratch::new());
    half.write("a", half_repeats(1, 8 * MIB).repeat(10));
    let mut noise = Random::new(1).bytes(8 * MIB);
    noise.chunks_mut(16 << 10).for_each(|part| part.copy_within(..1000, 5000));
    barely.write("a", noise.repeat(10));
    for scratch in [with_mixed_file(20), half, barely] {
        for (args, threads) in levels.iter().flat_map(|args| [(args, 1), (args, 4)]) {
            assert_peak(&scratch, args, threads, base_mib + thread_mib * threads);
        }
    }
}

#[test]
#[ignore = "needs GNU time"]
fn levels_2_and_3_take_8_mib_and_16_mib_a_thread() {
    assert_peak_of_levels(&["-2", "-3"], 8, 16);
}

#[test]
#[ignore = "needs GNU time"]
fn levels_4_to_6_take_16_mib_and_48_mib_a_thread() {
    assert_peak_of_levels(&["-4", "-5", "-6"], 16, 48);
}

#[test]
#[ignore = "needs GNU time, and is slow"]
fn any_other_method_or_format_takes_16_mib_and_24_mib_a_thread() {
    // Larger than the limit for one thread.
    let scratch = with_mixed_file(11);
    let methods = ["static", "sampled", "adaptive", "pair", "lzw", "planes"];
    let choices = methods.map(|method| format!("--method {method}"));
    let others = ["--table en", "--format gzip", "--format compress", "--format pack"];
    for args in choices.iter().map(String::as_str).chain(others) {
        assert_peak(&scratch, args, 1, 16 + 24);
    }
}

#[test]
#[ignore = "needs GNU time, and is slow"]
fn best_takes_16_mib_and_its_budget_for_each_thread() {
    let scratch = with_mixed_file(11);
    let thread_mib = huff::Options::new().level(9).budget().thread_bytes / MIB;
    for threads in [1, 3] {
        assert_peak(&scratch, "--best", threads, 16 + threads * thread_mib);
    }
}
