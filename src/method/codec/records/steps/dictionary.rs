//! A column as its distinct values, and an index for each value.

use crate::method::codec::word::{Size, get, words, words_mut};

/// The distinct values of a column, in the order in which they first occur.
#[derive(Debug, Default)]
pub struct Dictionary {
    pub entries: Vec<u64>,
    /// A hash table with linear probing, of values and their indices plus one.
    slots: Vec<(u64, u32)>,
}

/// The slot of `value` in a table of 2^`size_bits`.
#[inline(always)]
pub fn hash(value: u64, size_bits: u32) -> usize {
    ((value ^ value >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - size_bits)) as usize
}

/// Builds the dictionary of `column`, and fills `indices` with words of two bytes. Returns false at
/// more than `max_len` entries, which is at most 65,536, or after so many collisions that the
/// values must be adversarial.
#[inline(always)]
pub fn build<const N: usize>(
    dictionary: &mut Dictionary,
    column: &[u8],
    likely_len: usize,
    max_len: usize,
    indices: &mut [u8],
) -> bool {
    let Dictionary { entries, slots } = dictionary;
    let (mut values, mut probes_left) =
        (words::<N>(column).iter().zip(words_mut::<2>(indices)), 4 * column.len() / N);
    let mut size_bits = (16 * likely_len).clamp(256, 1 << 15).ilog2();
    entries.clear();
    'grow: loop {
        slots.clear();
        slots.resize(1 << size_bits, (0, 0));
        let mut find = |slots: &[(u64, u32)], value: u64| {
            let mut slot = hash(value, size_bits);
            while slots[slot].0 != value && slots[slot].1 != 0 {
                slot = (slot + 1) & (slots.len() - 1);
                probes_left = probes_left.checked_sub(1)?;
            }
            Some(slot)
        };
        for (number, &value) in (1..).zip(&*entries) {
            let Some(slot) = find(slots, value) else { return false };
            slots[slot] = (value, number);
        }
        for (word, index) in &mut values {
            let Some(slot) = find(slots, get(word)) else { return false };
            if slots[slot].1 != 0 {
                *index = ((slots[slot].1 - 1) as u16).to_le_bytes();
                continue;
            } else if entries.len() == max_len {
                return false;
            }
            *index = (entries.len() as u16).to_le_bytes();
            entries.push(get(word));
            slots[slot] = (get(word), entries.len() as u32);
            if entries.len() << if size_bits < 15 { 3 } else { 1 } > slots.len() {
                size_bits += 2;
                continue 'grow;
            }
        }
        return true;
    }
}

/// Fills `column` with the entries that `indices` name, and says whether all are in range.
#[inline(always)]
pub fn look_up<const N: usize>(
    entries: &[u8],
    indices: &[u8],
    size: Size,
    column: &mut [u8],
) -> bool {
    #[inline(always)]
    fn each<const N: usize, const I: usize>(
        entries: &[[u8; N]],
        indices: &[[u8; I]],
        column: &mut [[u8; N]],
    ) -> bool {
        for (word, index) in column.iter_mut().zip(indices) {
            let Some(entry) = entries.get(get(index) as usize) else { return false };
            *word = *entry;
        }
        true
    }
    match size {
        Size::One => each::<N, 1>(words(entries), words(indices), words_mut(column)),
        _ => each::<N, 2>(words(entries), words(indices), words_mut(column)),
    }
}
