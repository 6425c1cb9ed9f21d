//! Summaries, ranges and salvage, on memory, files and streams.

mod batches;
#[path = "../common/mod.rs"]
mod common;
mod far;
mod forged;
mod groups;
mod nested;
mod range;
mod salvage;
mod segments;
mod series;
mod summary;

use std::fmt::Debug;
use std::io::Write;
use std::ops::Range;

use common::Random;
use common::forge::HEADER_BYTES;
use common::samples::flushed;
use huff::Loss;
use huff::internal::Blocking;
use huff::internal::limits::MAX_CHUNK_BYTES as CHUNK;
use huff::{Input, Method, Options};

/// Content that compresses, has no zero in it, and differs with the seed.
fn text(seed: u64, len: usize) -> Vec<u8> {
    let mut random = Random::new(seed);
    let mut text = Vec::with_capacity(len + 8);
    while text.len() < len {
        text.extend((random.next() & random.next() & 0x1F1F_1F1F_1F1F_1F1F).to_le_bytes());
    }
    text[..len].iter().map(|byte| byte + b'A').collect()
}

fn packed(content: &[u8]) -> Vec<u8> {
    huff::compress_with(content, &Options::new().method(Method::Block)).unwrap()
}

/// Where the headers of a long frame are, its end included.
fn headers(frame: &[u8]) -> Vec<usize> {
    let is_header = |at: &usize| {
        frame[*at..].starts_with(b"\xF9c") && frame[at + 4..].starts_with(&frame[8..12])
    };
    (0..=frame.len() - HEADER_BYTES).filter(is_header).collect()
}

fn flipped(bytes: &[u8], places: &[usize]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    places.iter().for_each(|&at| bytes[at] ^= 0x10);
    bytes
}

fn spliced(bytes: &[u8], removed: Range<usize>, inserted: &[u8]) -> Vec<u8> {
    [&bytes[..removed.start], inserted, &bytes[removed.end..]].concat()
}

fn zeroed(bytes: &[u8], ranges: &[Range<usize>]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    ranges.iter().for_each(|range| bytes[range.clone()].fill(0));
    bytes
}

/// Runs `job` on `bytes` in memory, in a file and in a stream, and returns the result, which must
/// be the same for all.
fn on_every_input<T: PartialEq>(bytes: &[u8], job: impl Fn(Input) -> T) -> T {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    let outcome = job(Input::Memory(bytes));
    assert!(job(Input::File { file: &file, size_bytes: bytes.len() as u64 }) == outcome);
    assert!(job(Input::Stream(&mut Blocking(bytes))) == outcome);
    outcome
}

fn salvage_with(input: Input, options: &Options) -> Result<(Vec<u8>, Vec<Loss>), String> {
    let mut out = Vec::new();
    let salvaged = input.salvage(&mut out, options).map_err(|error| error.to_string())?;
    assert_eq!(salvaged.totals.written_bytes, out.len() as u64);
    Ok((out, salvaged.losses))
}

fn salvaged(bytes: &[u8]) -> (Vec<u8>, Vec<Loss>) {
    salvage_with(Input::Memory(bytes), &Options::new()).unwrap()
}

/// Checks that salvage gives `content` with zeros in `lost`, and lists just those as zeros.
/// Returns the other losses.
#[track_caller]
fn assert_salvages(bytes: &[u8], content: &[u8], lost: &[Range<usize>]) -> Vec<Loss> {
    let (out, losses) = salvaged(bytes);
    let (zeros, others): (Vec<_>, _) =
        losses.into_iter().partition(|loss| matches!(loss, Loss::Zeroed(_)));
    let listed = |range: &Range<usize>| Loss::Zeroed(range.start as u64..range.end as u64);
    assert_eq!(zeros, lost.iter().map(listed).collect::<Vec<_>>(), "beside {others:?}");
    assert_same(&out, &zeroed(content, lost), &others);
    others
}

/// Compares without printing megabytes.
#[track_caller]
fn assert_same(found: &[u8], expected: &[u8], case: impl Debug) {
    assert!(found == expected, "{} bytes for {}: {case:?}", found.len(), expected.len());
}
