//! Streams made bit by bit, on both sides of each rule. The library writes few of them.

mod frames;
mod payloads;

use bitvec::prelude::{BitVec, Lsb0};

use crate::decoder::Rule;
use crate::judges::Judges;

/// The bit string of the digits in `text`, with padding.
pub fn bits(text: &str) -> Vec<u8> {
    let digits = text.chars().filter(|&digit| digit != ' ');
    let mut bits: BitVec<u8, Lsb0> = digits.map(|digit| digit == '1').collect();
    bits.set_uninitialized(false);
    bits.into_vec()
}

fn varint(value: usize) -> Vec<u8> {
    match value {
        0..128 => vec![value as u8],
        _ => [vec![value as u8 | 128], varint(value >> 7)].concat(),
    }
}

/// Room for a check, which [`Judges::reseal`] fills in.
const CHECK: &[u8] = &[0; 4];

fn header(kind: u8, method: u8, start: usize, len: usize, size: usize) -> Vec<u8> {
    let (len, size) = ((len as u32).to_le_bytes(), (size as u32).to_le_bytes());
    let start = (start as u64).to_le_bytes();
    [&[0xF9, 0x63, kind, method][..], b"tag!", &start, &len, &size, CHECK, CHECK].concat()
}

fn segment(stored: bool, payload: &[u8]) -> Vec<u8> {
    [&varint(2 * payload.len() + usize::from(stored)), payload, CHECK].concat()
}

/// A long frame of `chunks`, which have `len` bytes of content.
fn long_frame(chunks: &[u8], len: usize) -> Vec<u8> {
    [b"\xF9HF\x11", chunks, &header(2, 0, len, 0, 0)].concat()
}

/// A long frame of one live chunk.
fn live_frame(method: u8, preamble: &[u8], segments: &[u8], len: usize) -> Vec<u8> {
    long_frame(&[&header(1, method, 0, 0, preamble.len()), preamble, segments, &[0]].concat(), len)
}

/// Asserts what both decoders make of `stream` once its checks are right.
#[track_caller]
fn expect(stream: Vec<u8>, outcome: Result<&[u8], Rule>) {
    let mut judges = Judges::new();
    let stream = judges.reseal(stream);
    match outcome {
        Ok(content) => judges.assert_decodes(&stream, content, "the stream"),
        Err(rule) => judges.assert_refuses(&stream, rule, "the stream"),
    }
}
