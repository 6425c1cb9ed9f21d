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
    /// Each entry of under eight bytes as a word, with its length.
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
        let is_short = kernel.vectorized(
            #[inline(always)]
            || values.iter().fold(0, |any, value| any | value.len) < 8,
        );
        self.entries.resized(values.len());
        self.words.resized(values.len());
        self.ids.resized(values.len());
        self.index.reset(values.len());
        let mut add = |range: std::ops::Range<usize>, count: usize| {
            let (values, ids) = (&values[range.clone()], &mut self.ids[range]);
            let (places, entries, words) =
                (self.index.places(), &mut *self.entries, &mut *self.words);
            match is_short {
                true => kernel.vectorized(
                    #[inline(always)]
                    move || add::<true>(text, values, ids, places, entries, words, count),
                ),
                false => kernel.vectorized(
                    #[inline(always)]
                    move || add::<false>(text, values, ids, places, entries, words, count),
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

/// Fills `ids`, adds to the `count` entries, and returns their new number.
#[inline(always)]
fn add<const IS_SHORT: bool>(
    text: Text,
    values: &[Span],
    ids: &mut [u32],
    places: &mut [u32],
    entries: &mut [Span],
    words: &mut [u64],
    mut count: usize,
) -> usize {
    for (index, (&value, out)) in values.iter().zip(ids).enumerate() {
        prefetch_at(&text, values.get(index + 16).map_or(0, |later| later.start as usize));
        let word = text.head::<1>(value)[0] | u64::from(value.len) << 56;
        let id = match IS_SHORT {
            true => find_or_add(
                places,
                mix(0, [word]),
                count,
                #[inline(always)]
                |id| words[id] == word,
            ),
            false => find_or_add(
                places,
                text.hash(value, 0),
                count,
                #[inline(always)]
                |id| text.is_same(value, entries[id]),
            ),
        };
        if id == count {
            entries[count] = value;
            if IS_SHORT {
                words[count] = word;
            }
            count += 1;
        }
        *out = id as u32;
    }
    count
}
