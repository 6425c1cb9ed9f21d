//! The primitives that cut text into fields, and parse and print numbers. Each architecture has a
//! file of the same shape.
//!
//! Cutting works on masks with a bit for each byte, as simdjson does. A number is parsed or printed
//! by one byte shuffle, which its shape selects.

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2;
#[cfg(target_arch = "x86_64")]
pub(super) mod avx512;
mod interleave;
#[cfg(target_arch = "aarch64")]
pub(super) mod neon;
pub(super) mod scalar;
mod span;
#[cfg(test)]
mod tests;

pub use interleave::Rows;
pub use span::{SHORT_BYTES, Span, Text, mix};

use super::Kernel;

/// The digits of a number, from 0 to 9, the most significant first.
pub type Digits = [u8; 16];

/// In a shuffle, this index gives a zero.
pub const NOTHING: u8 = 0x80;

/// A set of ASCII bytes. Byte *i* has bit *j* set if the set holds 16 *j* + *i*.
#[derive(Clone, Copy, Debug)]
pub struct ByteSet([u8; 16]);

impl ByteSet {
    /// The set of `bytes`, which are all ASCII.
    pub const fn of(mut bytes: &[u8]) -> Self {
        let mut rows = [0; 16];
        while let [byte, rest @ ..] = bytes {
            rows[*byte as usize % 16] |= 1 << (*byte / 16);
            bytes = rest;
        }
        Self(rows)
    }
}

/// For each high half of a byte, its bit in a [`ByteSet`].
const ROW_BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0];

/// How to print the numbers of one shape.
#[derive(Clone, Copy, Debug)]
pub struct Stencil {
    /// The text, with `0` where a digit goes.
    pub text: [u8; SHORT_BYTES],
    /// For each byte of the text, an index into the [`Digits`] or [`NOTHING`].
    pub digits: [u8; SHORT_BYTES],
}

/// Values to parse.
pub struct Parse<'a> {
    pub text: Text<'a>,
    pub values: &'a [Span],
    /// The shape of each value.
    pub shapes: &'a [u8],
    /// For each shape and each of the [`Digits`], an offset below [`SHORT_BYTES`] at which such
    /// values have an ASCII digit, or [`NOTHING`].
    pub offsets: &'a [[u8; 16]; 256],
    /// Gets the number of each value.
    pub numbers: &'a mut [i64],
    /// Gets a mask for each value, with bit *i* set if digit *i* is not zero.
    pub nonzero: &'a mut [u16],
}

/// Numbers to print.
pub struct Print<'a> {
    pub digits: &'a [Digits],
    /// The shape of each number.
    pub shapes: &'a [u8],
    pub stencils: &'a [Stencil; 256],
    /// Where each goes, in ascending order. [`SHORT_BYTES`] are written at each start.
    pub places: &'a [Span],
}

/// The only precondition of these functions is a CPU that supports their kernel.
pub(super) struct Primitives {
    mark: unsafe fn(blocks: &[[u8; 64]], set: ByteSet, masks: &mut [u64]),
    positions: unsafe fn(masks: &[u64], base: u32, out: &mut [u32]) -> usize,
    parse: unsafe fn(job: Parse) -> Digits,
    print: unsafe fn(job: Print, out: &mut [u8]),
}

impl Kernel {
    /// Writes a mask for every 64 `bytes`, with a one for each byte that is in `set`.
    pub fn mark(self, bytes: &[u8], set: ByteSet, masks: &mut [u64]) {
        let ((blocks, rest), mut last) = (bytes.as_chunks(), [NOTHING; 64]);
        // SAFETY: a `Kernel` exists only for a CPU that supports it.
        unsafe { (self.0.text.mark)(blocks, set, masks) };
        if !rest.is_empty() {
            last[..rest.len()].copy_from_slice(rest);
            // SAFETY: the CPU supports this kernel.
            unsafe { (self.0.text.mark)(&[last], set, &mut masks[blocks.len()..]) };
        }
    }

    /// Writes `base` plus the position of each one in `masks`, and returns their number. `out` has
    /// room for 64 more.
    pub fn positions(self, masks: &[u64], base: u32, out: &mut [u32]) -> usize {
        // SAFETY: the CPU supports this kernel.
        unsafe { (self.0.text.positions)(masks, base, out) }
    }

    /// Reads the digits of each value as one number. Returns the largest digit at each place.
    pub fn parse_numbers(self, job: Parse) -> Digits {
        // SAFETY: the CPU supports this kernel.
        unsafe { (self.0.text.parse)(job) }
    }

    /// Writes each number into its stencil, and that to its place in `out`.
    pub fn print_numbers(self, job: Print, out: &mut [u8]) {
        // SAFETY: the CPU supports this kernel.
        unsafe { (self.0.text.print)(job, out) }
    }
}

/// Lists positions eight at a time, so that the loop seldom depends on their number.
#[inline(always)]
fn positions_by_eight(masks: &[u64], mut base: u32, out: &mut [u32]) -> usize {
    let mut count = 0;
    for &mask in masks {
        let (mut rest, room) = (mask, &mut out[count..][..64]);
        for group in room.as_chunks_mut::<8>().0 {
            if rest == 0 {
                break;
            }
            for position in group {
                *position = base.wrapping_add(rest.trailing_zeros());
                rest &= rest.wrapping_sub(1);
                // Gathering these into a vector takes longer than storing each.
                std::hint::black_box(());
            }
        }
        count += mask.count_ones() as usize;
        base = base.wrapping_add(64);
    }
    count
}
