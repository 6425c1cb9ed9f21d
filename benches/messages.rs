//! Short messages, each in a frame of its own, beside gzip and zstd with a trained dictionary.
//!
//! `cargo bench --bench messages` prints the sizes and the speeds; `-- sizes`, `-- speeds` or
//! `-- base` prints one part. It needs the corpus.

#[path = "../tests/common/mod.rs"]
mod common;
#[path = "../tests/common/messages.rs"]
mod messages;

use std::hint::black_box;
use std::time::Instant;

use huff::{Base, Compressor, Decompressor, Options, Table};
use messages::{Case, LANGUAGES, gzip_size, huff_size, total_size, zstd_dictionary, zstd_size};
use zstd_safe::{CCtx, CDict, DCtx, DDict};

const MESSAGE_BYTES: usize = 100;
const PASSES: usize = 25;

fn main() {
    let is_given = |part: &str| std::env::args().any(|argument| argument == part);
    if is_given("base") {
        return print_against_base();
    }
    if !is_given("speeds") {
        println!(
            "| messages | count | gzip -9 | zstd -19, dictionary | huff |\n|---|---|---|---|---|"
        );
        let cases = LANGUAGES.map(Case::prose).into_iter();
        cases.chain([Case::questions(), Case::c_source()]).for_each(print_sizes);
        ["birdstrikes.csv", "gsm8k_test.jsonl"]
            .map(Case::records)
            .into_iter()
            .for_each(print_sizes);
    }
    if !is_given("sizes") {
        print_speeds();
        print_against_base();
    }
}

fn print_sizes(case: Case) {
    let percent = |size: usize| format!("{:.1} %", 100.0 * size as f64 / total_size(&case) as f64);
    let zstd = if case.training.is_empty() { String::new() } else { percent(zstd_size(&case)) };
    let (gzip, huff) = (percent(gzip_size(&case)), percent(huff_size(&case)));
    println!("| {} | {} | {gzip} | {zstd} | {huff} |", case.name, case.messages.len());
}

fn print_speeds() {
    println!("\nNanoseconds for a message of {MESSAGE_BYTES} bytes, best of {PASSES} passes\n");
    println!("| table | compress | zstd -3 | ratio | decompress | zstd | ratio |");
    println!("|---|---|---|---|---|---|---|");
    for language in ["en", "ru"] {
        let table = Table::built_in(language).expect("a built-in table");
        print_speed(language, &Case::prose(language), &Options::new().table(table));
    }
    for name in ["birdstrikes.csv", "gsm8k_test.jsonl"] {
        let case = Case::records(name);
        print_speed(name, &case, &case.options);
    }
}

/// Messages of 8 lines of a log, on a base of 250 earlier lines that zstd takes as its dictionary.
fn print_against_base() {
    let log = common::corpus_file("tables/zeek-dns.jsonl");
    let lines: Vec<&[u8]> = log.split_inclusive(|&byte| byte == b'\n').collect();
    let base: Vec<u8> = lines[..8000].iter().step_by(32).copied().flatten().copied().collect();
    let messages: Vec<_> = lines[lines.len() - 2048..].chunks(8).map(<[_]>::concat).collect();
    let options = Options::new().base(Base::from_bytes(base.clone()).unwrap());
    println!("\n| base | compress | zstd -3 | ratio | decompress | zstd | ratio |");
    println!("|---|---|---|---|---|---|---|");
    let messages: Vec<&[u8]> = messages.iter().map(Vec::as_slice).collect();
    let [ours, theirs] = print_race("zeek-dns.jsonl", &messages, &base, &options);
    println!("\n{ours} bytes; zstd takes {theirs}, with no checksums");
}

fn print_speed(name: &str, case: &Case, options: &Options) {
    let messages: Vec<&[u8]> =
        case.messages.iter().flat_map(|line| line.chunks_exact(MESSAGE_BYTES)).collect();
    print_race(name, &messages, &zstd_dictionary(case), options);
}

/// Prints a row of speeds, and returns our total size and zstd's.
fn print_race(name: &str, messages: &[&[u8]], dictionary: &[u8], options: &Options) -> [usize; 2] {
    let (cdict, ddict) = (CDict::create(dictionary, 3), DDict::create(dictionary));
    let (mut compressor, mut decompressor) =
        (Compressor::new(options).unwrap(), Decompressor::new(options));
    let (mut cctx, mut dctx) = (CCtx::create(), DCtx::create());
    let compress = race(
        [messages, messages],
        |message, out| {
            compressor.compress_into(message, out);
            out.len()
        },
        |message, out| cctx.compress_using_cdict(&mut out[..], message, &cdict).unwrap(),
    );
    let [ours, theirs] = compress.each_ref().map(|lap| lap.outputs.iter().map(Vec::as_slice));
    let decompress = race(
        [&ours.collect::<Vec<_>>(), &theirs.collect::<Vec<_>>()],
        |frame, out| decompressor.decompress_into(frame, out).map(|()| out.len()).unwrap(),
        |frame, out| dctx.decompress_using_ddict(&mut out[..], frame, &ddict).unwrap(),
    );
    assert!(decompress.iter().all(|lap| lap.outputs == messages));
    let cells = |[ours, theirs]: [Lap; 2]| {
        format!("{:.0} | {:.0} | {:.2}×", ours.nanos, theirs.nanos, theirs.nanos / ours.nanos)
    };
    let sizes = compress.each_ref().map(|lap| lap.outputs.iter().map(Vec::len).sum());
    println!("| {name} | {} | {} |", cells(compress), cells(decompress));
    sizes
}

/// One coder's result for each input, and its least mean time.
struct Lap {
    outputs: Vec<Vec<u8>>,
    nanos: f64,
}

/// Times our coder and the peer in alternate passes, each over its own inputs. A coder returns
/// the size of its output.
fn race(
    inputs: [&[&[u8]]; 2],
    mut ours: impl FnMut(&[u8], &mut Vec<u8>) -> usize,
    mut theirs: impl FnMut(&[u8], &mut Vec<u8>) -> usize,
) -> [Lap; 2] {
    let mut laps = [(); 2].map(|()| Lap { outputs: Vec::new(), nanos: f64::MAX });
    for _ in 0..PASSES {
        laps[0].run(inputs[0], &mut ours);
        laps[1].run(inputs[1], &mut theirs);
    }
    laps
}

impl Lap {
    /// Makes a pass that keeps the outputs and fills the caches, then one that is timed.
    fn run(&mut self, inputs: &[&[u8]], mut code: impl FnMut(&[u8], &mut Vec<u8>) -> usize) {
        let mut out = vec![0; 16 << 10];
        self.outputs.clear();
        for input in inputs {
            let size_bytes = code(input, &mut out);
            self.outputs.push(out[..size_bytes].to_vec());
        }
        let start = Instant::now();
        inputs.iter().for_each(|input| _ = code(black_box(input), black_box(&mut out)));
        self.nanos = self.nanos.min(start.elapsed().as_nanos() as f64 / inputs.len() as f64);
    }
}
