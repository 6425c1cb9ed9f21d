//! Peak memory follows the level and the number of threads, and not the size of the input.

use crate::common::adaptors::{far_copies, many_rows};
use crate::common::forge::{method, short_frame};
use crate::common::samples::half_repeats;
use crate::common::{Random, rows};
use crate::scratch::{MIB, Scratch, sample};

const TIMED: &str = "env time -f %M -o peak huff";

/// A row of the table in `docs/limits.md`.
struct Limit {
    choices: &'static [&'static str],
    base_mib: usize,
    /// Compressing and decompressing.
    thread_mib: [usize; 2],
}

const LIMITS: [Limit; 8] = [
    Limit {
        choices: &[
            "-1",
            "--method block",
            "--method static",
            "--method sampled",
            "--method planes",
        ],
        base_mib: 8,
        thread_mib: [8, 8],
    },
    Limit { choices: &["-2"], base_mib: 8, thread_mib: [16, 16] },
    Limit { choices: &["-3", "--rsyncable"], base_mib: 8, thread_mib: [24, 24] },
    Limit { choices: &["-4", "-5", "-6"], base_mib: 16, thread_mib: [48, 48] },
    Limit { choices: &["--method bwt"], base_mib: 16, thread_mib: [192, 112] },
    // With what far repeats add.
    Limit { choices: &["-7", "-8", "-9"], base_mib: 192, thread_mib: [224, 144] },
    Limit { choices: &["--long"], base_mib: 184, thread_mib: [56, 56] },
    Limit {
        choices: &[
            "--method adaptive",
            "--method pair",
            "--method lzw",
            "--table en",
            "--format gzip",
            "--format gzip -9",
            "--format compress",
            "--format pack",
        ],
        base_mib: 16,
        thread_mib: [24, 24],
    },
];

/// The peak memory of the command that `script` runs as [`TIMED`].
fn peak_kib(scratch: &Scratch, script: &str) -> usize {
    scratch.sh(&format!("{script}; tail -n 1 peak")).text().trim().parse().unwrap()
}

/// 80 MiB, in which each window of any level is hard in one way or another.
fn hard_input() -> Vec<u8> {
    let mut random = Random::new(1);
    // Noise fills every dictionary and pair table, and short regions with different statistics make
    // the most blocks.
    let mut mixed =
        [sample(MIB), random.bytes(2 * MIB), random.skewed(MIB, 256), vec![0; MIB]].concat();
    mixed.extend((0..MIB as u32 / 4).flat_map(|n| (n as f32).sin().to_le_bytes()));
    for first in (0..=255).step_by(4).cycle().take(2 * MIB / 512) {
        mixed.extend(random.skewed(512, 4).into_iter().map(|byte| first + byte));
    }
    // A window that barely shrinks has the largest payload.
    let mut barely = random.bytes(32 * MIB);
    barely.chunks_mut(16 << 10).for_each(|part| part.copy_within(..1000, 5000));
    [mixed.repeat(4), half_repeats(1, 16 * MIB), barely].concat()
}

#[test]
#[ignore = "needs GNU time, and is slow"]
fn every_level_method_and_format_stays_within_its_limit() {
    let scratch = Scratch::new();
    scratch.write("a", hard_input());
    let mut excesses = Vec::new();
    let mut check = |script: &str, limit_mib: usize| {
        let peak_kib = peak_kib(&scratch, script);
        let report = format!("{peak_kib:6} KiB of {limit_mib:3} MiB: {script}");
        println!("{report}");
        excesses.extend((peak_kib > limit_mib << 10).then_some(report));
    };
    for Limit { choices, base_mib, thread_mib: [compressing, decompressing] } in LIMITS {
        for args in choices {
            for (threads, thread_mib, script) in [
                (1, compressing, format!("{TIMED} -T1 {args} -f a -o packed")),
                (1, decompressing, format!("{TIMED} -dfT1 packed -o b; cmp a b")),
                (3, compressing, format!("cat a | {TIMED} -T3 {args} > packed")),
                (3, decompressing, format!("cat packed | {TIMED} -dT3 | cmp a")),
            ] {
                check(&script, base_mib + threads * thread_mib);
            }
        }
    }
    let Limit { base_mib, thread_mib: [compressing, _], .. } = LIMITS[2];
    for args in ["", "--rsyncable"] {
        check(&format!("cat a a | {TIMED} -T1 {args} > packed"), base_mib + compressing);
    }
    // Columns take memory for each value, so the shortest values take the most.
    let digits =
        Random::new(2).bytes(5 * MIB).into_iter().enumerate().flat_map(|(index, byte)| {
            [b'0' + byte % 10, if index % 40 == 39 { b'\n' } else { b',' }]
        });
    let layouts = rows::layouts(2, 20_000).into_iter().flat_map(|(_, text)| text);
    scratch.write("rows", Vec::from_iter(digits.chain(layouts)));
    for Limit { choices, base_mib, thread_mib: [compressing, decompressing] } in &LIMITS[2..4] {
        for args in *choices {
            check(&format!("{TIMED} -T1 {args} -f rows -o packed"), base_mib + compressing);
            check(&format!("{TIMED} -dfT1 packed -o b; cmp rows b"), base_mib + decompressing);
        }
    }
    // Memory follows a small input, and not the size that a file merely declares.
    scratch.write("small", sample(100_000));
    for args in ["-7", "-8", "-9", "--method bwt"] {
        check(&format!("{TIMED} {args} -f small -o packed"), 24);
        check(&format!("{TIMED} -t packed"), 16);
    }
    for (method, payload) in
        [(method::BWT, [&[0; 3 * 256][..], &[0, 9]].concat()), (method::LONG_LZ, vec![0; 9])]
    {
        let frame = short_frame(method, &payload, b"", &vec![0; 16 * MIB]);
        for len in [frame.len(), frame.len() - 9] {
            scratch.write("forged", &frame[..len]);
            check(&format!("! {TIMED} -t forged 2>message"), 16);
        }
    }
    assert!(excesses.is_empty(), "{excesses:#?}");
}

#[test]
#[ignore = "needs GNU time"]
fn columns_and_far_repeats_stay_within_their_limits_on_an_input_that_exceeds_them() {
    let scratch = Scratch::new();
    let inputs: [fn(usize) -> Vec<u8>; 2] = [many_rows, far_copies];
    for (limit, input) in [&LIMITS[2], &LIMITS[6]].into_iter().zip(inputs) {
        let (args, limit_mib) = (limit.choices[0], limit.base_mib + limit.thread_mib[0]);
        scratch.write("a", input(limit_mib * MIB * 3 / 2));
        for script in [
            format!("cat a | {TIMED} -T1 {args} > packed"),
            format!("cat packed | {TIMED} -dT1 | cmp a"),
            format!("{TIMED} -cT1 {args} a | cmp packed"),
            format!("{TIMED} -dcT1 packed | cmp a"),
        ] {
            let peak_kib = peak_kib(&scratch, &script);
            println!("{peak_kib:6} KiB of {limit_mib:3} MiB: {script}");
            assert!(peak_kib <= limit_mib << 10, "{peak_kib} KiB: {script}");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_level_that_cannot_fit_is_refused_beforehand_with_one_that_does() {
    let (scratch, _) = Scratch::with_file(17 * MIB);
    for command in ["huff compress -9 a", "cat a | huff --method bwt -o b", ": | huff -7 --flush 1"]
    {
        let run = scratch.sh(&format!("ulimit -v 128000; {command}"));
        run.exits(1, "125 MiB are allowed\n      -6 is the highest level that fits");
    }
    assert_eq!(scratch.names(), ["a"]);
    let small = scratch.sh("ulimit -v 128000; head -c 99999 a | huff -9").ok();
    assert!(huff::decompress(&small).unwrap() == scratch.read("a")[..99_999]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_allocation_is_an_error_that_leaves_no_file() {
    let scratch = Scratch::new();
    scratch.write("a.huf", include_bytes!("../golden/2/wide.bwt.huf"));
    let run = scratch.sh("ulimit -d 4000; huff decompress a.huf");
    run.exits(1, "huff: out of memory").exits(1, "huff: a: not written");
    assert_eq!(scratch.names(), ["a.huf"]);
}

#[test]
#[ignore = "needs root and unshare"]
fn a_cgroups_memory_high_counts_as_a_limit() {
    let (scratch, _) = Scratch::with_file(17 * MIB);
    let script = "mount -t tmpfs none /sys/fs/cgroup; echo max > /sys/fs/cgroup/memory.max
        echo 104857600 > /sys/fs/cgroup/memory.high; huff compress -9 a";
    scratch.sh(&format!("unshare -m sh -ec '{script}'")).exits(1, "100 MiB are allowed");
}
