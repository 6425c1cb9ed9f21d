//! Hash tables of evenly spaced samples of the base.
//!
//! The input is looked up at every position, so any range that also occurs in the base is found if
//! it is longer than the stride between samples.

use super::{Base, equal, near};
use crate::error::Error;
use crate::kernel::{prefetch_item, zeroed};

/// The low bits of an entry, which hold an offset plus one. The bits above are a tag from the hash.
const OFFSET_BITS: u32 = 44;

/// With two entries of 8 bytes for each sample, an index takes at most 1/512 of a large base.
const MAX_STRIDE_BYTES: u64 = 8192;

const READ_BYTES: usize = 256 << 10;

/// What is hashed at a sample.
#[derive(Clone, Copy, Debug)]
pub enum Keys {
    /// Its bytes.
    Bytes,
    /// The same at fewer samples, for the fast levels.
    FewerBytes,
    /// The signs of its numbers.
    Signs,
}

impl Keys {
    /// The distance between the samples of `base`.
    pub fn stride_bytes(self, base: &Base) -> usize {
        let (least_bytes, most_samples) = match self {
            Self::Bytes => (16, 1 << 20),
            Self::FewerBytes => (if base.size_bytes() > 1 << 20 { 128 } else { 32 }, 1 << 20),
            Self::Signs => (512, 1 << 17),
        };
        let even_bytes = base.size_bytes().div_ceil(most_samples).next_power_of_two();
        even_bytes.clamp(least_bytes, MAX_STRIDE_BYTES) as usize
    }
}

/// A direct-mapped hash table of offsets in the base. On a collision the latest offset wins.
#[derive(Debug, Default)]
pub struct Index(Vec<u64>);

impl Index {
    /// An empty table of `len` entries.
    pub fn new(len: usize) -> Self {
        Self(zeroed(len))
    }

    /// Reads all of `base`.
    pub fn of(base: &Base, keys: Keys) -> Result<Self, Error> {
        let (size_bytes, stride_bytes) =
            (base.size_bytes().min((1 << OFFSET_BITS) - 1), keys.stride_bytes(base));
        let mut index = Self::new(2 * (size_bytes / stride_bytes as u64) as usize + 1);
        let mut buffer = vec![0; size_bytes.min(READ_BYTES as u64) as usize];
        for offset in (0..size_bytes).step_by(READ_BYTES) {
            let bytes = &mut buffer[..(size_bytes - offset).min(READ_BYTES as u64) as usize];
            base.read(bytes, offset)?;
            for start in (0..bytes.len()).step_by(stride_bytes) {
                let sample = match keys {
                    Keys::Bytes | Keys::FewerBytes => {
                        equal::key(&bytes[start..]).map(|hash| (hash, 0))
                    }
                    Keys::Signs => near::sample(&bytes[start..]),
                };
                if let Some((hash, lead_bytes)) = sample {
                    index.insert(hash, offset + (start + lead_bytes) as u64);
                }
            }
        }
        Ok(index)
    }

    /// Empties the table, and resizes it to `len` entries.
    pub fn reset(&mut self, len: usize) {
        self.0.clear();
        self.0.resize(len, 0);
    }

    #[inline]
    pub fn insert(&mut self, hash: u64, offset: u64) {
        let slot = self.slot(hash);
        self.0[slot] = hash << OFFSET_BITS | (offset + 1);
    }

    #[inline]
    pub fn get(&self, hash: u64) -> Option<u64> {
        let offset = (self.0[self.slot(hash)] ^ hash << OFFSET_BITS).wrapping_sub(1);
        (offset >> OFFSET_BITS == 0).then_some(offset)
    }

    #[inline]
    pub fn prefetch(&self, hash: u64) {
        prefetch_item(&self.0[self.slot(hash)]);
    }

    #[inline]
    fn slot(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.0.len() as u128) >> 64) as usize
    }
}

/// Continues `hash` over `word`, so that every bit of the result depends on all of both.
#[inline]
pub fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word ^ 0xBF58_476D_1CE4_E5B9) * 0x9E37_79B1_85EB_CA87;
    product as u64 ^ (product >> 64) as u64
}
