//! Timing huff beside a peer. They take turns, and each keeps its best time, so both meet the same
//! noise. `HUFF_BENCH_MS` is how long each direction runs on each file.

use std::time::{Duration, Instant};

const DEFAULT_MS: u64 = 500;

/// The runs in a turn, unless they take too long. The first finds the other's data in the cache.
const RUNS_PER_TURN: usize = 3;

/// Each figure is ours, then the peer's.
pub struct Outcome {
    pub size_bytes: [usize; 2],
    pub encode: [Duration; 2],
    pub decode: [Duration; 2],
}

/// The best time of each of two jobs.
pub fn race(mut ours: impl FnMut(), mut theirs: impl FnMut()) -> [Duration; 2] {
    let budget_ms =
        std::env::var("HUFF_BENCH_MS").map_or(DEFAULT_MS, |ms| ms.parse().expect("a number"));
    let (start, budget, mut best) =
        (Instant::now(), Duration::from_millis(budget_ms), [Duration::MAX; 2]);
    while best[0] == Duration::MAX || start.elapsed() < budget {
        for (best, job) in best.iter_mut().zip([&mut ours as &mut dyn FnMut(), &mut theirs]) {
            for _ in 0..RUNS_PER_TURN {
                let start = Instant::now();
                job();
                *best = start.elapsed().min(*best);
                if *best > budget {
                    break;
                }
            }
        }
    }
    best
}

/// Prints a row for each file and their geometric mean, if `name` has all words of the arguments.
pub fn run_case(
    name: &str,
    peer: &str,
    files: &[(String, Vec<u8>)],
    measure: impl Fn(&[u8]) -> Outcome,
) {
    if !std::env::args().skip(1).all(|word| word.starts_with('-') || name.contains(&word)) {
        return;
    }
    println!("\n{name:<24}{:>26}{:>26}{:>26}", "size, %", "compress, MB/s", "decompress, MB/s");
    println!("{:24}{}", "", format!("{:>9}{peer:>9}{:>8}", "huff", "ratio").repeat(3));
    let mut means = [[1.0; 2]; 3];
    for (name, content) in files {
        let (Outcome { size_bytes, encode, decode }, len) =
            (measure(content), content.len() as f64);
        let speed = |time: Duration| len / 1e6 / time.as_secs_f64();
        let row = [
            size_bytes.map(|size| 100.0 * size as f64 / len),
            encode.map(speed),
            decode.map(speed),
        ];
        for (mean, figure) in means.as_flattened_mut().iter_mut().zip(row.as_flattened()) {
            *mean *= figure.powf(1.0 / files.len() as f64);
        }
        print_row(name, row);
    }
    print_row("geometric mean", means);
}

fn print_row(name: &str, [[our_size, their_size], speeds @ ..]: [[f64; 2]; 3]) {
    print!("{name:<24}{our_size:>9.2}{their_size:>9.2}{:>8.3}", our_size / their_size);
    speeds
        .iter()
        .for_each(|[ours, theirs]| print!("{ours:>9.1}{theirs:>9.1}{:>7.2}x", ours / theirs));
    println!();
}
