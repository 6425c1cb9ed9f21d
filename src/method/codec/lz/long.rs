//! A whole window of matches as one chunk, which lets a filter see all of it.
//!
//! In x86 code a call has a relative target, so calls of one function all differ. The filter, like
//! xz's BCJ, makes the targets absolute, and so equal.

use std::borrow::Cow;

use super::CHUNK_BYTES;
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::method::codec::Coding;
use crate::method::codec::nest::{Coder, Decoder};

/// The method byte.
pub const CODING: Coding = Coding(9);

const CALL: u8 = 0xE8;

/// Appends the payload for `input`, which is a whole window.
pub fn encode(coder: &mut dyn Coder, input: &[u8], is_x86: bool, out: &mut Buffer) {
    let mut input = Cow::from(input);
    if is_x86 {
        convert_calls(input.to_mut(), u32::wrapping_add);
    }
    out.extend(&[is_x86.into()]);
    coder.long_matches(&input, out);
}

/// Appends the `len` bytes that `payload` codes.
pub fn decode(
    decoder: &mut dyn Decoder,
    mut payload: &[u8],
    len: usize,
    out: &mut Buffer,
) -> Result<(), Damage> {
    let (filter, first) = (*payload.split_off_first().ok_or(Damage::ShortPayload)?, out.len());
    if filter > 1 {
        return Err(Damage::Size);
    }
    decoder.matches(&mut payload, len, CHUNK_BYTES, out)?;
    if filter == 1 {
        convert_calls(&mut out[first..], u32::wrapping_sub);
    }
    if payload.is_empty() { Ok(()) } else { Err(Damage::LongPayload) }
}

/// How many calls in a KiB of `input` have a near target. Compiled x86 code has ten or more. In an
/// object file their operands are still zero, which the filter would spoil, so those do not count.
pub fn calls_per_kib(input: &[u8]) -> usize {
    let from = |offset: usize| input.get(offset..).unwrap_or_default();
    let calls = input.iter().zip(from(1)).zip(from(4));
    let is_call =
        |((&first, &low), &top): ((&u8, &u8), &u8)| (first == CALL) & (low != 0) & is_near(top);
    calls.map(|bytes| u32::from(is_call(bytes))).sum::<u32>() as usize
        / input.len().div_ceil(1024).max(1)
}

/// Whether an operand with this highest byte is a signed number of 25 bits.
fn is_near(top_byte: u8) -> bool {
    top_byte.wrapping_add(1) < 2
}

/// Combines each near call's operand with the call's position, within 25 bits.
fn convert_calls(bytes: &mut [u8], combine: fn(u32, u32) -> u32) {
    let mut position = 0;
    while let Some(skipped) = bytes[position..].iter().position(|&byte| byte == CALL) {
        position += skipped;
        let Some(operand) = bytes[position + 1..].first_chunk_mut::<4>() else { break };
        if is_near(operand[3]) {
            let target = combine(u32::from_le_bytes(*operand), position as u32);
            *operand = ((target << 7) as i32 >> 7).to_le_bytes();
        }
        position += 5;
    }
}
