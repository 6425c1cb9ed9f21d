//! The loop that copies literals and matches.
//!
//! It copies whole vectors whatever the lengths, like zstd's wildcopy. What lands past a sequence's
//! end is overwritten by the next, or lies in the slack.
//!
//! It waits for the load of each match, whose source is often still in the store queue or outside
//! L1, so fewer instructions gain next to nothing. Prefetching the matches measured slower, and so
//! did one store for the literals and the match together.

use super::fields::{LONG_LENGTH, MIN_MATCH_BYTES, RECENT_OFFSETS, SEQUENCE_BATCH};
use crate::bits::varint;
use crate::error::Damage;

/// How far the loop may read or write past the end of its data.
pub const COPY_SLACK_BYTES: usize = 64;

// The loop adds two untrusted lengths to a position in the window with no check for overflow. A
// window has at most `isize::MAX` bytes, and each length is a field, a minimum and a varint.
const _: () = {
    let max_len = LONG_LENGTH as u128 + MIN_MATCH_BYTES as u128 + (1 << (7 * varint::MAX_BYTES));
    assert!(isize::MAX as u128 + 2 * max_len <= usize::MAX as u128);
};

/// The fields of a batch of sequences.
#[derive(Debug)]
pub struct Unpacked {
    pub len: usize,
    /// Each is the number of literals, or [`LONG_LENGTH`].
    pub literals: [u8; SEQUENCE_BATCH],
    /// Each is the length of the match less [`MIN_MATCH_BYTES`], or [`LONG_LENGTH`].
    pub lens: [u8; SEQUENCE_BATCH],
    /// The last [`RECENT_OFFSETS`] offsets before the batch, then those of the batch.
    pub offsets: [u32; RECENT_OFFSETS + SEQUENCE_BATCH],
    /// Whether enough matches are longer than 32 bytes to copy 64 of each.
    pub has_long_matches: bool,
}

impl Default for Unpacked {
    fn default() -> Self {
        Self { len: 0, literals: [0; _], lens: [0; _], offsets: [0; _], has_long_matches: false }
    }
}

/// A chunk that is being decoded.
pub struct Copier<'a> {
    /// The history, the chunk up to `end`, and slack.
    window: &'a mut [u8],
    position: usize,
    end: usize,
    /// From the next literal on, with at least as many bytes as `window` has from `position` on. So
    /// the loop needs no bounds check on them: `finish` checks how many it took.
    literals: &'a [u8],
    long_lengths: &'a [u8],
}

impl<'a> Copier<'a> {
    /// For a chunk of `len` bytes that follows `history_bytes` in `window`. The rest of `window`,
    /// and `literals`, must each have `len` bytes and [`COPY_SLACK_BYTES`] more.
    pub fn new(
        window: &'a mut [u8],
        history_bytes: usize,
        len: usize,
        literals: &'a [u8],
        long_lengths: &'a [u8],
    ) -> Self {
        let room_bytes = len.saturating_add(COPY_SLACK_BYTES);
        assert!(window[history_bytes..].len() >= room_bytes && literals.len() >= room_bytes);
        Self { window, position: history_bytes, end: history_bytes + len, literals, long_lengths }
    }

    /// Fills the rest of the chunk with literals. `unused_bytes` is what should then be left of
    /// the slice of literals.
    pub fn finish(self, unused_bytes: usize) -> Result<(), Damage> {
        let len = self.end - self.position;
        if self.literals.len() - len != unused_bytes || !self.long_lengths.is_empty() {
            return Err(Damage::Streams);
        }
        self.window[self.position..self.end].copy_from_slice(&self.literals[..len]);
        Ok(())
    }
}

#[inline(always)]
pub(super) fn copy(copier: &mut Copier, unpacked: &Unpacked) -> Result<(), Damage> {
    if unpacked.has_long_matches {
        copy_in_steps::<64>(copier, unpacked)
    } else {
        copy_in_steps::<32>(copier, unpacked)
    }
}

#[inline(always)]
fn copy_in_steps<const STEP: usize>(
    copier: &mut Copier,
    unpacked: &Unpacked,
) -> Result<(), Damage> {
    const { assert!(STEP <= COPY_SLACK_BYTES) };
    let (window, end) = (copier.window.as_mut_ptr(), copier.end);
    let (mut position, mut next_literal) = (copier.position, copier.literals.as_ptr());
    for index in 0..unpacked.len.min(SEQUENCE_BATCH) {
        let mut literals = usize::from(unpacked.literals[index]);
        let mut len = usize::from(unpacked.lens[index]) + MIN_MATCH_BYTES;
        let offset = unpacked.offsets[RECENT_OFFSETS + index] as usize;
        // SAFETY: `position` never passes `end`, after which the window has a step of slack, and
        // the literals have as much left as the window has. A match is copied only if it starts
        // in the window and ends by `end`.
        unsafe {
            let mut start = position + literals;
            if literals <= 32
                && len <= STEP
                && start + len <= end
                && len <= offset
                && offset <= start
            {
                copy_step::<32>(next_literal, window.add(position));
                copy_step::<STEP>(window.add(start - offset), window.add(start));
            } else {
                if literals == usize::from(LONG_LENGTH) {
                    literals += take_long(&mut copier.long_lengths)?;
                    start = position + literals;
                }
                if len == usize::from(LONG_LENGTH) + MIN_MATCH_BYTES {
                    len += take_long(&mut copier.long_lengths)?;
                }
                if start + len > end {
                    return Err(Damage::Overrun);
                } else if offset == 0 || offset > start {
                    return Err(Damage::Offset);
                }
                copy_steps(next_literal, window.add(position), literals);
                copy_match(window.add(start), offset, len);
            }
            (position, next_literal) = (start + len, next_literal.add(literals));
        }
    }
    copier.position = position;
    copier.literals = &copier.literals[next_literal.addr() - copier.literals.as_ptr().addr()..];
    Ok(())
}

#[cold]
fn take_long(long_lengths: &mut &[u8]) -> Result<usize, Damage> {
    if long_lengths.is_empty() { Err(Damage::Streams) } else { varint::take(long_lengths) }
}

/// Reads all `N` bytes before it writes any.
///
/// # Safety
/// Both pointers are valid for `N` bytes.
#[inline(always)]
unsafe fn copy_step<const N: usize>(from: *const u8, to: *mut u8) {
    // SAFETY: the caller guarantees it.
    unsafe { std::ptr::copy(from, to, N) }
}

/// # Safety
/// Both pointers are valid for `len + 64` bytes.
#[inline(always)]
unsafe fn copy_steps(from: *const u8, to: *mut u8, len: usize) {
    let mut done = 0;
    loop {
        // SAFETY: no step starts after `len`.
        unsafe { copy_step::<64>(from.add(done), to.add(done)) };
        done += 64;
        if done >= len {
            break;
        }
    }
}

/// Copies a match that may overlap itself.
///
/// # Safety
/// There are `offset` bytes before `to`, at least one, and `len` bytes and 64 more from there on.
#[inline(always)]
unsafe fn copy_match(mut to: *mut u8, mut offset: usize, mut len: usize) {
    // SAFETY: `to` and its distance from the source grow alike, and `len` shrinks by as much.
    unsafe {
        let from = to.sub(offset);
        if offset == 1 {
            return to.write_bytes(*from, len);
        }
        // Each step doubles the periodic region, until whole steps no longer overlap their source.
        while offset < 64 && offset < len {
            copy_step::<64>(from, to);
            (to, len, offset) = (to.add(offset), len - offset, 2 * offset);
        }
        copy_steps(from, to, len);
    }
}
