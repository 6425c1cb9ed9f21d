//! The library's promises, through its public interface.

mod bases;
mod columns;
#[path = "../common/mod.rs"]
mod common;
mod contexts;
mod document;
mod far;
mod levels;
mod matches;
mod non_blocking;
mod numbers;
mod over_tokio;
mod records;
mod refusals;
mod released;
mod round_trips;
mod rules;
mod seeking;
mod sizes;
mod streams;
mod threads;

use huff::internal::Kernel;
use huff::internal::limits::MAX_CHUNK_BYTES as CHUNK;
use huff::{Method, Options};

fn with(method: Method) -> Options {
    Options::new().method(method)
}

/// A frame of plain blocks, whose chunks of 1 MiB each stand alone.
fn in_blocks(input: &[u8]) -> Vec<u8> {
    huff::compress_with(input, &with(Method::Block)).unwrap()
}

/// Compresses `input`, and asserts that every kernel writes the same bytes and decodes them to
/// `input`.
#[track_caller]
fn round_trip(input: &[u8], options: &Options) -> Vec<u8> {
    let packed = huff::compress_with(input, options).unwrap();
    for kernel in Kernel::available() {
        let (options, len) = (options.clone().kernel(kernel), input.len());
        assert!(huff::compress_with(input, &options).unwrap() == packed, "{len}: {options:?}");
        assert!(huff::decompress_with(&packed, &options).unwrap() == input, "{len}: {options:?}");
    }
    packed
}

/// The compressed size of `input`, after checking the round trip.
#[track_caller]
fn size(input: &[u8], options: &Options) -> usize {
    let packed = huff::compress_with(input, options).unwrap();
    assert!(huff::decompress(&packed).unwrap() == input, "{}: {options:?}", input.len());
    packed.len()
}
