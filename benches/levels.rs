//! The levels beside zstd: one thread, in memory, contexts reused, our checksums included.
//!
//! `cargo bench --bench levels -- [WORD...]` runs the cases whose names hold all the words, on the
//! everyday ten or on the files in the folder `HUFF_BENCH_FILES`. Those named `tables` run on the twelve.

#[path = "../tests/common/mod.rs"]
mod common;
#[path = "coder/race.rs"]
mod race;

use huff::internal::Kernel;
use huff::{Compressor, Decompressor, Options};
use race::{Outcome, race};

/// Each of our levels, and the level of zstd that it is held against.
const PEERS: [(u8, i32); 7] = [(2, 1), (3, 3), (4, 5), (5, 7), (6, 9), (7, 16), (8, 19)];

fn main() {
    let files = match std::env::var_os("HUFF_BENCH_FILES") {
        Some(folder) => common::named_contents(common::files_in(folder.as_ref())),
        None => common::everyday_ten(),
    };
    let tables = common::the_twelve();
    let whole = PEERS.map(|levels| (levels, "whole", usize::MAX));
    let pieces = [("4 KiB", 4 << 10), ("16 KiB", 16 << 10), ("64 KiB", 64 << 10)];
    for kernel in Kernel::available() {
        for ((level, zstd_level), cut, input_bytes) in
            whole.into_iter().chain(pieces.map(|(cut, size)| ((3, 3), cut, size)))
        {
            let options = Options::new().kernel(kernel).level(level);
            let (name, peer) =
                (format!("{kernel} level{level} {cut}"), format!("zstd -{zstd_level}"));
            race::run_case(&name, &peer, &files, |content| {
                measure(&options, zstd_level, &content.chunks(input_bytes).collect::<Vec<_>>())
            });
        }
        for (level, zstd_level) in [(2, 1), (3, 3)] {
            let options = Options::new().kernel(kernel).level(level);
            let (name, peer) =
                (format!("{kernel} level{level} tables"), format!("zstd -{zstd_level}"));
            race::run_case(&name, &peer, &tables, |content| {
                measure(&options, zstd_level, &[content])
            });
        }
    }
}

fn measure(options: &Options, zstd_level: i32, inputs: &[&[u8]]) -> Outcome {
    let (mut compressor, mut zstd) =
        (Compressor::new(options).expect("valid options"), zstd_safe::CCtx::create());
    let mut ours = vec![Vec::new(); inputs.len()];
    let mut theirs: Vec<_> =
        inputs.iter().map(|input| (vec![0; zstd_safe::compress_bound(input.len())], 0)).collect();
    let encode = race(
        || {
            inputs
                .iter()
                .zip(&mut ours)
                .for_each(|(input, packed)| compressor.compress_into(input, packed))
        },
        || {
            for (input, (packed, len)) in inputs.iter().zip(&mut theirs) {
                *len = zstd.compress(&mut packed[..], input, zstd_level).expect("enough room");
            }
        },
    );

    let (mut decompressor, mut zstd) = (Decompressor::new(options), zstd_safe::DCtx::create());
    let mut our_outputs = vec![Vec::new(); inputs.len()];
    let mut their_outputs: Vec<_> = inputs.iter().map(|input| vec![0; input.len()]).collect();
    let decode = race(
        || {
            for (packed, out) in ours.iter().zip(&mut our_outputs) {
                decompressor.decompress_into(packed, out).expect("what we wrote");
            }
        },
        || {
            for ((packed, len), out) in theirs.iter().zip(&mut their_outputs) {
                zstd.decompress(&mut out[..], &packed[..*len]).expect("what zstd wrote");
            }
        },
    );
    assert!(our_outputs == inputs && their_outputs == inputs);
    let size_bytes = [ours.iter().map(Vec::len).sum(), theirs.iter().map(|(_, len)| len).sum()];
    Outcome { size_bytes, encode, decode }
}
