//! A whole window of matches as one chunk, which lets a filter see all of it.
//!
//! In x86 code a call has a relative target, so calls of one function all differ. The filter, like
//! xz's BCJ, makes the targets absolute, and so equal.

use std::borrow::Cow;

use super::{CHUNK_BYTES, Decoder};
use crate::bits::varint;
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::limits::MAX_WINDOW_BYTES;
use crate::method::{Codec, Coding, Contest, Payload};

const CALL: u8 = 0xE8;

pub(in crate::method) static CODEC: Codec = Codec {
    coding: Coding(9),
    name: "long-lz",
    decode: |context, Payload { bytes, len, options, at, .. }, out| {
        let decoded = decode(&mut context.lz, options.kernel, bytes, len, out);
        decoded.map(|()| bytes.len()).map_err(|damage| damage.at(at))
    },
    max_len: MAX_WINDOW_BYTES,
    thread_bytes: 64 << 20,
    carry: None,
};

/// Codes the contest's chunk, which is its whole window.
pub(in crate::method) fn enter(contest: &mut Contest, is_x86: bool) {
    let (kernel, level, mut input) =
        (contest.options.kernel, contest.options.effort(), Cow::from(contest.input));
    if is_x86 {
        convert_calls(input.to_mut(), u32::wrapping_add);
    }
    contest.attempt_whole(CODEC.coding, |context, out| {
        out.extend(&[is_x86.into()]);
        context.lz.reset();
        for start in (0..input.len()).step_by(CHUNK_BYTES) {
            let part = start..input.len().min(start + CHUNK_BYTES);
            context.lz.find(kernel, level, &input, part.clone(), &mut context.positions);
            context.streams.clear();
            context.lz.write(kernel, &input[part], level.boundaries, &mut context.streams);
            out.push_varint(context.streams.len());
            out.extend(&context.streams);
        }
    });
}

fn decode(
    decoder: &mut Decoder,
    kernel: Kernel,
    mut payload: &[u8],
    len: usize,
    out: &mut Buffer,
) -> Result<(), Damage> {
    let (filter, first) = (*payload.split_off_first().ok_or(Damage::ShortPayload)?, out.len());
    if filter > 1 {
        return Err(Damage::Size);
    }
    out.reserve(len);
    for start in (0..len).step_by(CHUNK_BYTES) {
        let size_bytes = varint::take(&mut payload)?;
        let part = payload.split_off(..size_bytes).ok_or(Damage::ShortPayload)?;
        decoder.decode(kernel, part, CHUNK_BYTES.min(len - start), start, out)?;
    }
    if filter == 1 {
        convert_calls(&mut out[first..], u32::wrapping_sub);
    }
    if payload.is_empty() { Ok(()) } else { Err(Damage::LongPayload) }
}

/// How many calls in a KiB of `input` have a near target. Compiled x86 code has ten or more.
pub(in crate::method) fn calls_per_kib(input: &[u8]) -> usize {
    let calls = input.iter().zip(input.get(4..).unwrap_or_default());
    calls.map(|(&first, &last)| u32::from((first == CALL) & is_near(last))).sum::<u32>() as usize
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
