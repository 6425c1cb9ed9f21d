//! How the time grows with ten times the input: with columns and with far repeats, through each
//! stream adaptor. It should grow at most elevenfold.
//!
//! `cargo bench --bench scale`

#[path = "../tests/common/mod.rs"]
mod common;
#[allow(dead_code)]
#[path = "coder/race.rs"]
mod race;

use std::io;

use common::adaptors::{Adaptor, DECODERS, ENCODERS, far_copies, many_rows};
use huff::Options;

/// The smaller input. It has several windows, so that starting up is little of its time, and ten
/// times as much overflows the history of far repeats.
const SMALL_BYTES: usize = 40 << 20;
const MOST_GROWTH: f64 = 11.0;

fn main() {
    println!("{:<28}{:>12}{:>12}{:>8}", "", "1x, ms", "10x, ms", "ratio");
    report("columns", &many_rows(10 * SMALL_BYTES), &Options::new());
    report("--long", &far_copies(10 * SMALL_BYTES), &Options::new().long(128 << 20));
}

fn report(case: &str, content: &[u8], options: &Options) {
    let contents = [&content[..SMALL_BYTES], content];
    let frames = contents.map(|it| huff::compress_with(it, options).expect("valid options"));
    let row = |(name, adaptor): (&str, Adaptor), [small, large]: [&[u8]; 2]| {
        let run = |input| adaptor(input, &mut io::sink(), options).expect("a valid stream");
        let [small, large] = race::race(|| run(small), || run(large));
        let (name, growth) = (format!("{case}, {name}"), large.div_duration_f64(small));
        let note = if growth > MOST_GROWTH { "  too slow" } else { "" };
        println!("{name:<28}{:>12}{:>12}{growth:>8.1}{note}", small.as_millis(), large.as_millis());
    };
    ENCODERS.into_iter().for_each(|encoder| row(encoder, contents));
    DECODERS.into_iter().for_each(|decoder| row(decoder, frames.each_ref().map(Vec::as_slice)));
}
