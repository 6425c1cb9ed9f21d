//! Streams made bit by bit, on both sides of each rule. The library writes few of them.

mod base;
mod bwt;
pub mod columns;
mod far;
mod frames;
pub mod groups;
pub mod lz;
mod payloads;
pub mod records;

use bitvec::prelude::{BitVec, Lsb0};

use crate::common::columns::stream;
use crate::decoder::Rule;
use crate::decoders::Decoders;

/// The bit string of the digits in `text`, with padding.
pub fn bits(text: &str) -> Vec<u8> {
    let digits = text.chars().filter(|&digit| digit != ' ');
    let mut bits: BitVec<u8, Lsb0> = digits.map(|digit| digit == '1').collect();
    bits.set_uninitialized(false);
    bits.into_vec()
}

fn number(value: usize, width: usize) -> String {
    (0..width).map(|place| if value >> place & 1 == 1 { '1' } else { '0' }).collect()
}

fn gamma(value: usize) -> String {
    let z = value.ilog2() as usize;
    format!("{}1{}", "0".repeat(z), number(value, z))
}

fn varint(value: usize) -> Vec<u8> {
    match value {
        0..128 => vec![value as u8],
        _ => [vec![value as u8 | 128], varint(value >> 7)].concat(),
    }
}

/// Room for a checksum, which [`Decoders::fix_checksums`] fills in.
const CHECKSUM: &[u8] = &[0; 4];

/// A block payload of one run of `a`, for any size.
const RUN: &[u8] = &[2, 0b0000_1011, 0b011];

/// The code table of the annotated example: a = 1 and b = c = d = r = 3.
const TABLE: &str = "10 0000001 010001 001 00 0000001 1 001 0 1 0 1 0 0001 101 1 1 0";

/// The codeword of each byte of `abracadabra`.
const SERIAL: &str = "0 100 111 0 101 0 110 0 100 111 0";

fn short_frame(method: u8, sizes: &[u8], payload: &[u8]) -> Vec<u8> {
    [&b"\xF9HF\x10"[..], &[method], sizes, payload, CHECKSUM].concat()
}

/// A short frame whose head has the true size of `payload`.
fn whole(method: u8, len: usize, payload: &[u8]) -> Vec<u8> {
    short_frame(method, &[varint(len), varint(payload.len())].concat(), payload)
}

fn header(kind: u8, method: u8, start: usize, len: usize, size: usize) -> Vec<u8> {
    let (len, size) = ((len as u32).to_le_bytes(), (size as u32).to_le_bytes());
    let start = (start as u64).to_le_bytes();
    [&[0xF9, 0x63, kind, method][..], b"tag!", &start, &len, &size, CHECKSUM, CHECKSUM].concat()
}

fn segment(stored: bool, payload: &[u8]) -> Vec<u8> {
    [&varint(2 * payload.len() + usize::from(stored)), payload, CHECKSUM].concat()
}

/// A long frame of `chunks`, which have `len` bytes of content.
fn long_frame(chunks: &[u8], len: usize) -> Vec<u8> {
    [b"\xF9HF\x11", chunks, &header(2, 0, len, 0, 0)].concat()
}

/// A long frame of one live chunk.
fn live_frame(method: u8, preamble: &[u8], segments: &[u8], len: usize) -> Vec<u8> {
    long_frame(&[&header(1, method, 0, 0, preamble.len()), preamble, segments, &[0]].concat(), len)
}

/// A coded segment of `len` bytes.
fn coded(len: usize, payload: &[u8]) -> Vec<u8> {
    segment(false, &[&varint(len), payload].concat())
}

/// A frame of one segment, because its payload need not be smaller than its content.
fn frame(method: u8, len: usize, payload: &[u8]) -> Vec<u8> {
    live_frame(method, &[], &coded(len, payload), len)
}

/// Asserts what both decoders make of `stream` once its checksums are right.
#[track_caller]
fn expect(stream: Vec<u8>, outcome: Result<&[u8], Rule>) {
    expect_of(Decoders::new(), stream, outcome);
}

#[track_caller]
fn expect_of(mut decoders: Decoders, stream: Vec<u8>, outcome: Result<&[u8], Rule>) {
    let stream = decoders.fix_checksums(stream);
    match outcome {
        Ok(content) => decoders.assert_decodes(&stream, content, "the stream"),
        Err(rule) => decoders.assert_refuses(&stream, rule, "the stream"),
    }
}
