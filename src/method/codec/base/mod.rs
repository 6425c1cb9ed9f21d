//! The base method: a chunk as its difference from another file.
//!
//! A chunk lists the *spans* that it takes from the base, with a hash of their bytes, so decoding
//! needs no search and reads nothing else. A span is a copy, or numbers that are close to the
//! base's. What no span covers is the *rest*, which the other methods code.

mod content;
mod decode;
pub mod dictionary;
mod differences;
mod encode;
mod equal;
mod index;
mod near;
mod pages;
mod scale;
mod spans;

pub use content::{Base, BaseContent};
pub use decode::Decoder;
pub use encode::{Effort, Encoder};
pub use index::{Index, mix};
pub use spans::{BaseSpan, Diagonal, SpanKind, SpanList, needed_bytes, take};

use super::Coding;
use super::word::get_slice;

/// The method byte.
pub const CODING: Coding = Coding(11);

/// Whether a chunk with `coding` needs a base.
pub fn is_used_by(coding: Coding) -> bool {
    [CODING, dictionary::CODING].contains(&coding)
}

/// What compressing against a base adds to the memory of each thread.
pub const THREAD_BYTES: usize = 16 << 20;

/// The little-endian number in the first `width_bytes` of `bytes`.
#[inline]
fn element(bytes: &[u8], width_bytes: usize) -> u64 {
    match bytes.first_chunk() {
        Some(&word) => u64::from_le_bytes(word) & u64::MAX >> (64 - 8 * width_bytes),
        None => get_slice(&bytes[..width_bytes]),
    }
}

/// `new - old`, wrapped to a signed number of `len_bits`.
#[inline]
fn difference(new: u64, old: u64, len_bits: usize) -> i64 {
    (new.wrapping_sub(old) << (64 - len_bits)) as i64 >> (64 - len_bits)
}

#[inline]
fn bit_len(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}
