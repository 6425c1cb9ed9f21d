//! A greedy search with a short key and a long one, as in zstd's "double fast", whose tables return
//! to those of the dictionary after each input. So a dictionary is indexed once for any number of
//! messages.

use crate::kernel::lz::{Sequence, common_prefix};

/// The bytes that the long key hashes, and the short one.
const KEY_BYTES: usize = 16;
const SHORT_KEY_BYTES: usize = 5;

/// The most positions of a dictionary that are indexed.
const MAX_POSITIONS: usize = 1 << 17;

/// The prices of the parse, in bits. A new offset also costs its logarithm.
const LITERAL_BITS: usize = 4;
const RECENT_OFFSET_BITS: usize = 8;
const NEW_OFFSET_BITS: usize = 10;

/// A shorter match waits one position for a better one.
const NICE_BYTES: usize = 32;

/// With more changes than this, the tables are restored whole.
const MAX_CHANGES: usize = 1 << 13;

/// For each hash, its last position in the window. The tables of both keys are interleaved.
#[derive(Debug, Default)]
pub struct Tables {
    entries: Vec<u32>,
    /// As they are for the dictionary alone.
    saved: Vec<u32>,
    changed: Vec<[usize; 2]>,
}

#[derive(Clone, Copy, Default)]
struct Match {
    at: usize,
    len: usize,
    offset: usize,
    gain_bits: isize,
}

impl Tables {
    /// Indexes a dictionary. A large one is sampled, since matches are extended backwards.
    pub fn index(&mut self, bytes: &[u8]) {
        let stride = bytes.len().div_ceil(MAX_POSITIONS).max(2) | 1;
        self.entries.clear();
        self.entries.resize((2 * bytes.len() / stride).max(1 << 15).next_power_of_two(), 0);
        let mask = self.entries.len() - 1;
        for at in (0..bytes.len().saturating_sub(KEY_BYTES)).step_by(stride) {
            slots(bytes, at, mask).into_iter().for_each(|slot| self.entries[slot] = at as u32);
        }
        self.saved.clone_from(&self.entries);
    }

    /// Replaces `sequences` with those for what follows the dictionary's `start` bytes in `window`.
    /// Returns how many bytes they take from the dictionary.
    pub fn parse(&mut self, window: &[u8], start: usize, sequences: &mut Vec<Sequence>) -> usize {
        let (mut at, mut done, mut recent, mut taken_bytes) = (start.max(1), start, [1, 1], 0);
        sequences.clear();
        while at + KEY_BYTES < window.len() {
            let mut best = Match::default();
            let [short, long] = self.insert(window, at);
            best.consider(window, at, long, new_offset_bits(long));
            if best.len == 0 {
                best.consider(window, at, short, new_offset_bits(short));
            }
            best.consider(window, at + 1, recent[0], RECENT_OFFSET_BITS);
            best.consider(window, at + 1, recent[1], RECENT_OFFSET_BITS);
            if best.len == 0 {
                at += 1 + (at - done) / 32;
                continue;
            } else if best.len < NICE_BYTES {
                let [_, long] = self.insert(window, at + 1);
                best.consider(window, at + 1, long, new_offset_bits(long));
            }
            let Match { at: mut first, len, offset, .. } = best;
            let end = first + len;
            while first > done.max(offset) && window[first - 1] == window[first - 1 - offset] {
                first -= 1;
            }
            let (literals, len) = ((first - done) as u32, end - first);
            sequences.push(Sequence { literals, len: len as u32, offset: offset as u32 });
            taken_bytes += if first - offset < start { len } else { 0 };
            if offset != recent[0] {
                recent = [offset, recent[0]];
            }
            (at, done) = (end, end);
        }
        let Self { entries, saved, changed } = self;
        match changed.len() {
            MAX_CHANGES => entries.copy_from_slice(saved),
            _ => changed.as_flattened().iter().for_each(|&slot| entries[slot] = saved[slot]),
        }
        changed.clear();
        taken_bytes
    }

    /// Puts a position into the tables, and returns the offsets of the two that it replaces.
    #[inline(always)]
    fn insert(&mut self, window: &[u8], at: usize) -> [usize; 2] {
        let slots @ [short, long] = slots(window, at, self.entries.len() - 1);
        if self.changed.len() < MAX_CHANGES {
            self.changed.push(slots);
        }
        let offsets = [at - self.entries[short] as usize, at - self.entries[long] as usize];
        (self.entries[short], self.entries[long]) = (at as u32, at as u32);
        offsets
    }
}

impl Match {
    /// Becomes the match of `at` with what is `offset` before it, if that gains more.
    #[inline(always)]
    fn consider(&mut self, window: &[u8], at: usize, offset: usize, cost_bits: usize) {
        let (ahead, source) = (&window[at..], &window[at - offset..]);
        if ahead[..4] == source[..4] && offset != self.offset {
            let len = common_prefix(ahead, source);
            let gain_bits = (LITERAL_BITS * len) as isize - cost_bits as isize;
            if gain_bits > self.gain_bits {
                *self = Self { at, len, offset, gain_bits };
            }
        }
    }
}

#[inline(always)]
fn new_offset_bits(offset: usize) -> usize {
    NEW_OFFSET_BITS + (offset | 1).ilog2() as usize
}

/// The slots of the short key and of the long key at `at`.
#[inline(always)]
fn slots(window: &[u8], at: usize, mask: usize) -> [usize; 2] {
    let key = u128::from_le_bytes(*window[at..].first_chunk().expect("a key follows"));
    let short = (key as u64) << (64 - 8 * SHORT_KEY_BYTES);
    let long =
        (key as u64).wrapping_mul(0xBF58_476D_1CE4_E5B9).rotate_left(29) ^ (key >> 64) as u64;
    let slot = |key: u64| (key.wrapping_mul(0x9E37_79B1_85EB_CA87) >> 44) as usize & mask;
    [slot(short) & !1, slot(long) | 1]
}
