//! Finding the distinct values of a column.

use super::super::index::{Index, find_or_add};
use super::super::list::List;
use crate::kernel::text::{Span, Text, mix};
use crate::kernel::{Kernel, prefetch_at};

/// After one value in this many, but at least `MIN_TRIED_VALUES`, the search is given up unless one
/// value in `MIN_FOUND_ONE_IN` was found in the dictionary.
const TRIED_ONE_IN: usize = 8;
const MIN_TRIED_VALUES: usize = 128;
const MIN_FOUND_ONE_IN: usize = 32;

#[derive(Debug, Default)]
pub struct Dictionary {
    /// In order of first use.
    pub entries: List<Span>,
    /// Whether the search was given up, so that entries may be equal.
    pub is_partial: bool,
    index: Index,
    /// If all are under sixteen bytes, each entry as one or two words that end with its length.
    words: List<u64>,
    ids: List<u32>,
}

impl Dictionary {
    /// Finds the entries of `values`, which are changes from `first` on, and replaces each of `ends`
    /// with the id of the change before it. With `is_searched` false, every value is an entry.
    pub fn build(
        &mut self,
        kernel: Kernel,
        text: Text,
        values: &[Span],
        is_searched: bool,
        first: usize,
        ends: &mut [u32],
    ) {
        let tried = (values.len() / TRIED_ONE_IN).max(MIN_TRIED_VALUES).min(values.len());
        let lengths = kernel.vectorized(
            #[inline(always)]
            || values.iter().fold(0, |any, value| any | value.len),
        );
        self.entries.resized(values.len());
        self.words.resized(if lengths < 16 {
            (1 + lengths as usize / 8) * values.len()
        } else {
            0
        });
        self.ids.resized(values.len());
        self.index.reset(values.len());
        let mut add = |range: std::ops::Range<usize>, count: usize| {
            let (values, ids) = (&values[range.clone()], &mut self.ids[range]);
            let (places, entries, words) =
                (self.index.places(), &mut *self.entries, &mut *self.words);
            match lengths {
                8..16 => kernel.vectorized(
                    #[inline(always)]
                    move || add::<2>(text, values, ids, places, entries, words, count),
                ),
                ..8 => kernel.vectorized(
                    #[inline(always)]
                    move || add::<1>(text, values, ids, places, entries, words, count),
                ),
                _ => kernel.vectorized(
                    #[inline(always)]
                    move || add::<0>(text, values, ids, places, entries, words, count),
                ),
            }
        };
        let count = if is_searched { add(0..tried, 0) } else { tried };
        self.is_partial = MIN_FOUND_ONE_IN * (tried - count) < tried;
        if self.is_partial {
            self.entries.copy_from_slice(values);
            return ends.iter_mut().for_each(|end| *end -= first as u32 + 1);
        }
        let count = add(tried..values.len(), count);
        self.entries.set_len(count);
        let ids = &*self.ids;
        match ids.len() == ends.len() {
            true => ends.copy_from_slice(ids),
            false => ends.iter_mut().for_each(|end| *end = ids[*end as usize - first - 1]),
        }
    }
}

/// Fills `ids`, adds to the `count` entries, and returns their new number. Values are compared as
/// `WORDS` words, which hold them and their length, or else by their text if that is 0.
#[inline(always)]
fn add<const WORDS: usize>(
    text: Text,
    values: &[Span],
    ids: &mut [u32],
    places: &mut [u32],
    entries: &mut [Span],
    words: &mut [u64],
    mut count: usize,
) -> usize {
    let mask = places.len() - 1;
    for (index, (&value, out)) in values.iter().zip(ids).enumerate() {
        prefetch_at(&text, values.get(index + 16).map_or(0, |later| later.start as usize));
        let mut key = text.head::<WORDS>(value);
        if let Some(last) = key.last_mut() {
            *last |= u64::from(value.len) << 56;
        }
        let hash = if WORDS == 0 { text.hash(value, 0) } else { mix(0, key) };
        entries[count] = value;
        words[WORDS * count..][..WORDS].copy_from_slice(&key);
        let is_match = |id: usize| match WORDS {
            0 => text.is_same(value, entries[id]),
            _ => words[WORDS * id..][..WORDS] == key,
        };
        let place = (hash >> (mask as u64).leading_zeros()) as usize & mask;
        let mut id = (places[place] as usize).min(count);
        if is_match(id) {
            places[place] = id as u32;
        } else {
            id = find_or_add(places, hash, count, is_match);
        }
        count += usize::from(id == count);
        *out = id as u32;
    }
    count
}
