//! The encoder's dictionary: from the input to the code of its longest known prefix.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

/// Slots 0 to 255 are the single bytes, and are never probed.
const BYTE_SLOTS: usize = 256;

/// A slot's number and a byte make a key, which has 32 bits.
const MAX_SLOTS: usize = 1 << 23;

/// Set in every key, so that zero marks an empty slot.
const IN_USE: u32 = 1 << 31;

/// The longest entry that some input starts with.
#[derive(Clone, Copy, Debug)]
pub struct Phrase {
    /// The entry's code.
    pub code: u32,
    /// Its length in bytes.
    pub len: usize,
}

/// A trie of strings in a hash table with linear probing.
///
/// A string's slot is a hash of its bytes, not of its prefix's code as in `compress`. So the cache
/// misses of a whole phrase overlap, and the CPU stalls once per phrase instead of once per byte.
#[derive(Debug, Default)]
pub struct Trie {
    /// For each slot: the slot of its string without the last byte, and that byte.
    keys: Vec<u32>,
    codes: Vec<u32>,
    /// Random, so that no input can be crafted to collide. The codes do not depend on it.
    seed: u64,
    next_code: u32,
    code_limit: u32,
}

impl Trie {
    /// Keeps only the single bytes. New entries get the `codes`, in order.
    /// It takes time in proportion to their number.
    pub fn reset(&mut self, codes: Range<u32>) {
        // At most a quarter full: a collision is a mispredicted branch.
        let slots = (4 * codes.len()).next_power_of_two().max(BYTE_SLOTS);
        assert!(BYTE_SLOTS + slots <= MAX_SLOTS);
        self.keys.clear();
        self.keys.resize(slots, 0);
        if self.codes.len() < BYTE_SLOTS + slots {
            self.codes = vec![0; BYTE_SLOTS + slots];
            self.codes.iter_mut().zip(0..=255).for_each(|(code, byte)| *code = byte);
        }
        self.seed = RandomState::new().hash_one(0);
        (self.next_code, self.code_limit) = (codes.start, codes.end);
    }

    /// The code that the next entry gets. All codes in use are below it.
    #[inline]
    pub fn next_code(&self) -> u32 {
        self.next_code
    }

    /// Whether no code is left for another entry.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.next_code == self.code_limit
    }

    /// Finds the longest entry that `input`, which is not empty, starts with. That entry plus the
    /// next byte becomes a new entry, if there is such a byte and a code is left.
    #[inline(always)]
    pub fn take_phrase(&mut self, input: &[u8]) -> Phrase {
        let mask = self.keys.len() - 1;
        let mut known = usize::from(input[0]);
        let mut hash = mix(self.seed, input[0]);
        let mut len = 1;
        'phrase: while let Some(&byte) = input.get(len) {
            hash = mix(hash, byte);
            let key = IN_USE | (known as u32) << 8 | u32::from(byte);
            let mut index = (hash >> 40) as usize & mask;
            while self.keys[index] != key {
                if self.keys[index] == 0 {
                    self.define(index, key);
                    break 'phrase;
                }
                index = (index + 1) & mask;
            }
            known = BYTE_SLOTS + index;
            len += 1;
        }
        Phrase { code: self.codes[known], len }
    }

    #[inline(always)]
    fn define(&mut self, index: usize, key: u32) {
        if !self.is_full() {
            self.keys[index] = key;
            self.codes[BYTE_SLOTS + index] = self.next_code;
            self.next_code += 1;
        }
    }
}

/// The hash of a string, from that of all but its last byte.
#[inline(always)]
fn mix(hash: u64, byte: u8) -> u64 {
    (hash ^ (u64::from(byte) + 1)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
