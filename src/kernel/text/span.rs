//! Short strings within a text, which are compared, hashed and copied in whole words.

use std::ops::{Deref, Range};

/// Up to this length a string is handled without a loop.
pub const SHORT_BYTES: usize = 32;

/// Ones and then zeros. A window of it masks the bytes past the end of a string.
const KEPT: &[u8] = [[0xFF; SHORT_BYTES], [0; SHORT_BYTES]].as_flattened();

/// A string, as its place in a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub len: u32,
}

impl Span {
    #[inline(always)]
    pub fn between(start: u32, end: u32) -> Self {
        Self { start, len: end - start }
    }

    #[inline(always)]
    pub fn end(self) -> u32 {
        self.start + self.len
    }

    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }

    #[inline(always)]
    fn after(self, count: usize) -> Self {
        Self { start: self.start + count as u32, len: self.len - count as u32 }
    }
}

/// Bytes that go on for [`SHORT_BYTES`] after every span that is used with them.
#[derive(Clone, Copy)]
pub struct Text<'a>(pub &'a [u8]);

impl<'a> Text<'a> {
    /// The bytes from `start` on.
    #[inline(always)]
    pub fn load(self, start: u32) -> &'a [u8; SHORT_BYTES] {
        self.0[start as usize..start as usize + SHORT_BYTES].first_chunk().expect("so many")
    }

    /// The first `WORDS` little-endian words of `span`, at most four, with zeros past its end.
    #[inline(always)]
    pub fn head<const WORDS: usize>(self, span: Span) -> [u64; WORDS] {
        let kept = &KEPT[SHORT_BYTES - SHORT_BYTES.min(span.len as usize)..][..SHORT_BYTES];
        let (bytes, kept, mut words) =
            (self.load(span.start).as_chunks().0, kept.as_chunks().0, [0; WORDS]);
        for index in 0..WORDS {
            words[index] = u64::from_le_bytes(bytes[index]) & u64::from_le_bytes(kept[index]);
        }
        words
    }

    /// Whether two spans have the same bytes. If the first is short, no branch depends on that.
    #[inline(always)]
    pub fn is_same(self, mut first: Span, mut second: Span) -> bool {
        while first.len as usize > SHORT_BYTES {
            if first.len != second.len || self.load(first.start) != self.load(second.start) {
                return false;
            }
            (first, second) = (first.after(SHORT_BYTES), second.after(SHORT_BYTES));
        }
        let (ours, theirs) =
            (self.head::<4>(first), self.head::<4>(Span { len: first.len, ..second }));
        let mut differences = 0;
        for index in 0..4 {
            differences |= ours[index] ^ theirs[index];
        }
        (first.len == second.len) & (differences == 0)
    }

    /// Continues `hash` over `span`.
    #[inline(always)]
    pub fn hash(self, mut span: Span, mut hash: u64) -> u64 {
        while span.len as usize > SHORT_BYTES {
            (hash, span) = (mix(hash, self.head::<4>(span)), span.after(SHORT_BYTES));
        }
        mix(hash ^ u64::from(span.len), self.head::<4>(span))
    }

    /// Copies `span` to `out` at `offset`, and returns the offset after it. [`SHORT_BYTES`] more may
    /// be written.
    #[inline(always)]
    pub fn copy(self, span: Span, out: &mut [u8], offset: usize) -> usize {
        let len = span.len as usize;
        if len <= SHORT_BYTES {
            out[offset..offset + SHORT_BYTES].copy_from_slice(self.load(span.start));
        } else {
            out[offset..offset + len].copy_from_slice(&self[span.range()]);
        }
        offset + len
    }
}

impl Deref for Text<'_> {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        self.0
    }
}

/// Continues `hash` over one, two or four `words`. The high bits are the best.
#[inline(always)]
pub fn mix<const WORDS: usize>(hash: u64, words: [u64; WORDS]) -> u64 {
    const KEYS: [u64; 4] = [
        0x9E37_79B9_7F4A_7C15,
        0xC2B2_AE3D_27D4_EB4F,
        0xD6E8_FEB8_6659_FD93,
        0xA076_1D64_78BD_642F,
    ];
    let mut sum = hash.rotate_right(7) ^ if WORDS == 1 { words[0] } else { 0 };
    for pair in 0..WORDS / 2 {
        let product = u128::from(words[2 * pair] ^ KEYS[2 * pair])
            * u128::from(words[2 * pair + 1] ^ KEYS[2 * pair + 1]);
        sum = sum.wrapping_add(product as u64 ^ (product >> 64) as u64);
    }
    sum.wrapping_mul(KEYS[0])
}
