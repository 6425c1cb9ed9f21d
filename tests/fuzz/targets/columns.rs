//! Payloads of columns.
//!
//! An input is a mode and a length in three bytes. After [`PAYLOAD`] comes the payload of a chunk of
//! that length. After any other mode come a byte for each count and for the size of the bodies, the
//! bodies, and the directory, which the fuzzer can thus edit with no string or size in the way.

#![no_main]

use std::sync::LazyLock;

use huff::{Method, Options};
use huff_fuzz::columns::{Table, body, bytes, every_step};
use huff_fuzz::forge::method::COLUMNS;
use huff_fuzz::method::{Subject, input};
use huff_fuzz::near_tables::near_table;
use huff_fuzz::seed;

/// The mode in which [`Subject`] decodes a chunk.
const PAYLOAD: u8 = 0;

static SUBJECT: LazyLock<Subject> = LazyLock::new(|| Subject::new(COLUMNS, Options::new()));

libfuzzer_sys::fuzz_target!(init: seed("columns", seeds()), |input: &[u8]| fuzz(input));

fn seeds() -> Vec<Vec<u8>> {
    let (Table { counts, items }, content) = every_step(b".");
    let counts = counts.into_iter().chain([items.bodies.len()]).map(|count| count as u8);
    let parts = Vec::from_iter(counts.chain(items.bodies).chain(items.directory));
    let mut seeds = vec![input(1, content.len(), &parts)];
    for seed in 0..60 {
        let options = Options::new().method(Method::Columns).level([3, 7][seed as usize % 2]);
        seeds.extend(SUBJECT.chunk_seeds(&near_table(seed, 5 * seed as usize + 40), &options));
    }
    seeds
}

fn fuzz(input: &[u8]) {
    let [mode, low, middle, high, ref rest @ ..] = *input else { return };
    let payload = match *rest {
        [rows, templates, columns, size, ref parts @ ..] if mode % 2 != PAYLOAD => {
            let (bodies, directory) = parts.split_at(parts.len().min(size.into()));
            let counts = [rows, templates, columns].map(usize::from);
            &Table { counts, items: bytes(directory) + body(bodies) }.payload()
        }
        _ => rest,
    };
    SUBJECT.fuzz(&[&[PAYLOAD, low, middle, high], payload].concat());
}
