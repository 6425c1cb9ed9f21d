//! The values of a column: little-endian words of 1, 2, 4 or 8 bytes, with wrapping arithmetic.

use crate::kernel::Width;

/// The size of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Size {
    One = 1,
    Two = 2,
    Four = 4,
    Eight = 8,
}

impl Size {
    pub const ALL: [Self; 4] = [Self::One, Self::Two, Self::Four, Self::Eight];

    /// The smallest size of at least `size_bytes`, or else the largest.
    pub fn holding(size_bytes: usize) -> Self {
        Self::ALL.into_iter().find(|size| size.bytes() >= size_bytes).unwrap_or(Self::Eight)
    }

    pub fn bytes(self) -> usize {
        self as usize
    }

    /// How many bits a `u64` has beyond the word.
    pub fn unused_bits(self) -> u32 {
        64 - 8 * self as u32
    }

    /// This size as the kernel's planes take it, or `None` for single bytes.
    pub fn width(self) -> Option<Width> {
        Width::ALL.into_iter().find(|width| width.bytes() == self.bytes())
    }
}

/// Calls `function::<N>` for words of `N` bytes, compiled for the kernel's instruction set.
macro_rules! for_words {
    ($kernel:expr, $size:expr, $function:ident($($argument:expr),*)) => {
        $kernel.vectorized(
            #[inline(always)]
            || match $size {
                Size::One => $function::<1>($($argument),*),
                Size::Two => $function::<2>($($argument),*),
                Size::Four => $function::<4>($($argument),*),
                Size::Eight => $function::<8>($($argument),*),
            },
        )
    };
}
pub(super) use for_words;

#[inline(always)]
pub fn words<const N: usize>(column: &[u8]) -> &[[u8; N]] {
    column.as_chunks().0
}

#[inline(always)]
pub fn words_mut<const N: usize>(column: &mut [u8]) -> &mut [[u8; N]] {
    column.as_chunks_mut().0
}

#[inline(always)]
pub fn get<const N: usize>(word: &[u8; N]) -> u64 {
    let mut bytes = [0; 8];
    bytes[..N].copy_from_slice(word);
    u64::from_le_bytes(bytes)
}

/// Like [`get`], for at most eight `bytes` whose number is known only at run time.
#[inline(always)]
pub fn get_slice(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))
}

#[inline(always)]
pub fn put<const N: usize>(value: u64) -> [u8; N] {
    *value.to_le_bytes().first_chunk().expect("a word has at most 8 bytes")
}

/// The low `N` bytes of `value` in two's complement.
#[inline(always)]
pub fn signed<const N: usize>(value: u64) -> i64 {
    (value << (64 - 8 * N)) as i64 >> (64 - 8 * N)
}

/// Flips the magnitude of a negative float, after which floats sort as signed integers do.
#[inline(always)]
pub fn ordered<const N: usize>(value: u64) -> u64 {
    value ^ (signed::<N>(value) >> 63) as u64 & u64::MAX >> (65 - 8 * N)
}
