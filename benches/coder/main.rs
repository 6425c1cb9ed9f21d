//! The coder beside Huff0: one thread, in memory, our checksums included.
//!
//! `cargo bench --bench coder -- [WORD...]` runs the cases whose names hold all the words.
//! The two coders take turns, and each keeps its best time, so both meet the same noise.

#[path = "../../tests/common/mod.rs"]
mod common;
mod huff0;

use std::time::{Duration, Instant};

use huff::internal::Kernel;
use huff::{Method, Options};
use huff0::{Huff0, Packed};

/// How long each direction of each case runs on each file, unless `HUFF_BENCH_MS` says otherwise.
const DEFAULT_MS: u64 = 500;

const RUNS_PER_TURN: usize = 3;

struct Case {
    name: String,
    options: Options,
    /// The files are cut into inputs of this size, each coded alone.
    input_bytes: usize,
}

/// Ours, then Huff0's.
type Pair = [f64; 2];

struct Outcome {
    size_bytes: Pair,
    encode_gb_per_s: Pair,
    decode_gb_per_s: Pair,
}

fn main() {
    let words: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let budget_ms =
        std::env::var("HUFF_BENCH_MS").map_or(DEFAULT_MS, |ms| ms.parse().expect("a number"));
    let files = files();
    for case in cases().iter().filter(|case| words.iter().all(|word| case.name.contains(word))) {
        println!("\n{:<24}{:>22}{:>25}{:>25}", case.name, "bytes", "encode GB/s", "decode GB/s");
        println!("{:24}{:>11}{:>11}{}", "", "huff", "Huff0", "       huff Huff0   ratio".repeat(2));
        let mut outcomes = Vec::new();
        for (name, content) in &files {
            outcomes.push(measure(case, content, Duration::from_millis(budget_ms)));
            print_row(name, &outcomes[outcomes.len() - 1..]);
        }
        print_row("sum, geometric mean", &outcomes);
    }
}

fn cases() -> Vec<Case> {
    let whole = usize::MAX;
    let mut cases = Vec::new();
    for kernel in Kernel::available() {
        let vector_cases = [
            ("sampled", Method::Sampled, whole),
            ("auto", Method::Auto, whole),
            ("pair", Method::Pair, whole),
            ("block 4 KiB", Method::Block, 4 << 10),
            ("block 32 KiB", Method::Block, 32 << 10),
        ];
        let others = vector_cases.into_iter().filter(|_| kernel.to_string() != "scalar");
        for (name, method, input_bytes) in
            [("block whole", Method::Block, whole)].into_iter().chain(others)
        {
            let options = Options::new().kernel(kernel).method(method);
            cases.push(Case { name: format!("{kernel} {name}"), options, input_bytes });
        }
    }
    cases
}

fn files() -> Vec<(String, Vec<u8>)> {
    if !common::corpus().join("silesia").is_dir() {
        println!("No corpus (set HUFF_CORPUS): these figures are for generated data.");
        let generate = |symbols: usize| common::Random::new(1).skewed(8 << 20, symbols);
        return [32, 96, 256]
            .map(|symbols| (format!("{symbols} symbols"), generate(symbols)))
            .into();
    }
    let read = |path: std::path::PathBuf| {
        let name = path.file_name().expect("a file").to_string_lossy().into_owned();
        (name, std::fs::read(path).expect("a corpus file"))
    };
    common::corpus_files("silesia").into_iter().map(read).collect()
}

fn measure(case: &Case, content: &[u8], budget: Duration) -> Outcome {
    let inputs: Vec<&[u8]> = content.chunks(case.input_bytes).collect();
    let mut huff0 = Huff0::new();
    let mut ours = vec![Vec::new(); inputs.len()];
    let mut theirs: Vec<Packed> = inputs.iter().map(|_| Packed::default()).collect();
    let encode = race(
        budget,
        || {
            for (input, packed) in inputs.iter().zip(&mut ours) {
                huff::compress_into(input, packed, &case.options).expect("valid options");
            }
        },
        || inputs.iter().zip(&mut theirs).for_each(|(input, packed)| huff0.compress(input, packed)),
    );

    let mut our_outputs = vec![Vec::new(); inputs.len()];
    let mut their_outputs: Vec<Vec<u8>> = inputs.iter().map(|input| vec![0; input.len()]).collect();
    let decode = race(
        budget,
        || {
            for (packed, out) in ours.iter().zip(&mut our_outputs) {
                huff::decompress_into(packed, out, &case.options).expect("what we wrote");
            }
        },
        || {
            theirs
                .iter()
                .zip(&mut their_outputs)
                .for_each(|(packed, out)| huff0.decompress(packed, out))
        },
    );
    assert!(our_outputs == inputs && their_outputs == inputs);

    let speed = |time: Duration| content.len() as f64 / time.as_nanos() as f64;
    let sizes: [usize; 2] =
        [ours.iter().map(Vec::len).sum(), theirs.iter().map(Packed::size_bytes).sum()];
    Outcome {
        size_bytes: sizes.map(|size| size as f64),
        encode_gb_per_s: encode.map(speed),
        decode_gb_per_s: decode.map(speed),
    }
}

/// The best time of each of two jobs.
fn race(budget: Duration, mut ours: impl FnMut(), mut theirs: impl FnMut()) -> [Duration; 2] {
    let (start, mut best, mut rounds) = (Instant::now(), [Duration::MAX; 2], 0);
    while rounds < 2 || start.elapsed() < budget {
        for (best, job) in best.iter_mut().zip([&mut ours as &mut dyn FnMut(), &mut theirs]) {
            // The first run of a turn finds the other coder's data in the cache.
            for _ in 0..RUNS_PER_TURN {
                let start = Instant::now();
                job();
                *best = start.elapsed().min(*best);
            }
        }
        rounds += 1;
    }
    best
}

fn print_row(name: &str, outcomes: &[Outcome]) {
    let sum = |figure: &dyn Fn(&Outcome) -> f64| outcomes.iter().map(figure).sum::<f64>();
    let sizes = [0, 1].map(|side| sum(&|outcome| outcome.size_bytes[side]));
    print!("{name:<24}{:>11}{:>11}", sizes[0], sizes[1]);
    let directions: [fn(&Outcome) -> Pair; 2] = [|o| o.encode_gb_per_s, |o| o.decode_gb_per_s];
    for speeds in directions {
        let mean = |side: usize| {
            (sum(&|outcome| speeds(outcome)[side].ln()) / outcomes.len() as f64).exp()
        };
        print!("{:>11.2}{:>6.2}{:>7.2}x", mean(0), mean(1), mean(0) / mean(1));
    }
    println!();
}
