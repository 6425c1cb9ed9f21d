//! Block sorting, as in bzip2: the Burrows-Wheeler transform, ranks, and runs of zeros.
//!
//! A payload is the rows at which the inverse starts its walks, and then the ranks of the last
//! column in parts. The suffixes are sorted by Ilya Grebnov's libsais, in its Rust translation.

mod inverse;
mod ranks;
mod tokens;
#[cfg(feature = "cli")]
mod trace;

use std::panic::{AssertUnwindSafe, catch_unwind};

#[cfg(feature = "cli")]
pub use trace::Trace;

use super::Coding;
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::kernel::{Kernel, zeroed};
use crate::limits::MAX_WINDOW_BYTES;

/// The most walks that the inverse interleaves, enough to hide memory latency, and the fewest bytes
/// that a walk decodes.
const MAX_WALKS: usize = 256;
const MIN_WALK_BYTES: usize = 16 << 10;

/// The size of a start row in a payload.
const ROW_BYTES: usize = 3;
const _: () = assert!(MAX_WINDOW_BYTES <= 1 << (8 * ROW_BYTES));

/// The method byte.
pub const CODING: Coding = Coding(8);

/// How many bytes each walk but the last decodes.
fn walk_bytes(len: usize) -> usize {
    len.div_ceil(MAX_WALKS).next_power_of_two().max(MIN_WALK_BYTES)
}

/// The size of the start rows in the payload for `len` bytes.
#[cfg(feature = "cli")]
pub fn rows_bytes(len: usize) -> usize {
    ROW_BYTES * len.div_ceil(walk_bytes(len))
}

/// Appends the payload for `input`, which is not empty. `positions` is working memory.
///
/// The caller must check that the payload decodes to `input`. If the sorter panics, it does not.
pub fn encode(kernel: Kernel, input: &[u8], positions: &mut Vec<i32>, out: &mut Buffer) {
    if let Ok(column) = catch_unwind(AssertUnwindSafe(|| transform(input, positions, out))) {
        tokens::write(kernel, &column, out);
    }
}

/// What a test can make the sorter do.
#[cfg(test)]
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    Missort,
    Panic,
}

#[cfg(test)]
thread_local! {
    pub static FAULT: std::cell::Cell<Option<Fault>> = const { std::cell::Cell::new(None) };
}

/// Appends the start rows, and returns the last column.
fn transform(input: &[u8], positions: &mut Vec<i32>, out: &mut Buffer) -> Vec<u8> {
    // libsais-rs 0.2.4 may panic or missort if the length is 1 modulo 4, as its gathering of LMS
    // suffixes then visits the first bytes twice. A zero at the end keeps the order of all suffixes.
    // It adds one row and one byte of the column, before the others.
    let pad_bytes = usize::from(input.len() % 4 == 1);
    let len = input.len() + pad_bytes;
    if positions.len() < len {
        *positions = Vec::new();
        *positions = zeroed(len);
    }
    // The lz trees leave `positions` twice this long, which leaves no memory for the column.
    positions.truncate(MAX_WINDOW_BYTES);
    positions.shrink_to_fit();
    // glibc keeps a freed block of up to 32 MiB. It unmaps a larger one, in which only touched
    // pages take memory.
    let mut memory = zeroed(if len > 4 << 20 { 33 << 20 } else { len + pad_bytes * len });
    let (column, padded) = memory.split_at_mut(len);
    let text = if pad_bytes > 0 {
        padded[..input.len()].copy_from_slice(input);
        &padded[..len]
    } else {
        input
    };
    let (mut rows, stride) = ([0; MAX_WALKS], walk_bytes(input.len()));
    let (rows, suffixes) = (&mut rows[..input.len().div_ceil(stride)], &mut positions[..len]);
    let status = libsais_rs::libsais_bwt_aux(text, column, suffixes, 0, None, stride as i32, rows);
    assert_eq!(status, 0, "the sizes are those that it asks for");
    #[cfg(test)]
    match FAULT.get() {
        Some(Fault::Missort) => column[len / 2..].rotate_left(1),
        Some(Fault::Panic) => panic!("an injected fault"),
        None => {}
    }
    for row in rows {
        out.extend(&(*row - 1 - pad_bytes as i32).to_le_bytes()[..ROW_BYTES]);
    }
    memory.truncate(len);
    memory.drain(..pad_bytes);
    memory
}

/// One thread's working memory for decoding sorted chunks.
#[derive(Debug, Default)]
pub struct Decoder {
    column: inverse::Column,
    tokens: tokens::PartReader,
}

impl Decoder {
    /// Appends the `len` bytes that `payload` codes.
    pub fn decode(
        &mut self,
        kernel: Kernel,
        mut payload: &[u8],
        len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let (mut rows, stride) = ([0; MAX_WALKS], walk_bytes(len));
        let rows = &mut rows[..len.div_ceil(stride)];
        for row in &mut *rows {
            let bytes = payload.split_off(..ROW_BYTES).ok_or(Damage::ShortPayload)?;
            *row = 1 + u32::from_le_bytes([bytes[0], bytes[1], bytes[2], 0]);
            if *row as usize > len {
                return Err(Damage::StartRow);
            }
        }
        let mut column = self.column.start(len);
        self.tokens.read(kernel, payload, &mut column)?;
        column.invert(rows, stride, &mut out.room(len)[..len]);
        out.advance(len);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    fn assert_is_sorted_as_naively(input: &[u8]) {
        let mut suffixes: Vec<usize> = (0..=input.len()).collect();
        suffixes.sort_by_key(|&start| &input[start..]);
        let whole_row = suffixes.iter().position(|&start| start == 0).unwrap();
        let column: Vec<u8> =
            suffixes.iter().filter_map(|start| Some(input[start.checked_sub(1)?])).collect();
        let mut rows = Buffer::default();
        assert_eq!(transform(input, &mut Vec::new(), &mut rows), column, "{input:?}");
        assert_eq!(rows[..], (whole_row - 1).to_le_bytes()[..ROW_BYTES], "{input:?}");
    }

    #[test]
    fn every_short_string_of_two_letters_is_sorted_right() {
        for len in 1..=13 {
            for bits in 0..1 << len {
                let input: Vec<u8> = (0..len).map(|bit| (bits >> bit & 1) as u8).collect();
                assert_is_sorted_as_naively(&input);
            }
        }
    }

    #[test]
    fn periodic_strings_of_every_length_are_sorted_right() {
        let mut random = Random::new(1);
        for len in (1..300).cycle().take(3000) {
            let period: Vec<u8> = (0..=random.below(6)).map(|_| random.below(4) as u8).collect();
            assert_is_sorted_as_naively(&period.repeat(len)[..len]);
        }
    }
}
