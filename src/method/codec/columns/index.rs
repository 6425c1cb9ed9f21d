//! A hash table of ids, whose owner keeps and compares the keys.

use super::list::List;

/// After this many occupied places a key replaces another. It may thus get a second id later, which
/// costs a few bytes, but no input makes a search slow.
const MAX_PROBES: usize = 8;
const MAX_SIZE_BITS: u32 = 19;
const EMPTY: u32 = u32::MAX;

#[derive(Debug, Default)]
pub struct Index(List<u32>);

impl Index {
    /// Empties it, and sizes it for `count` keys.
    pub fn reset(&mut self, count: usize) {
        self.0.filled(1 << (count.max(8).ilog2() + 2).min(MAX_SIZE_BITS), EMPTY);
    }

    /// The id with this `hash` that `is_match` accepts. If there is none, it adds and returns `new`.
    #[inline(always)]
    pub fn find_or_add(
        &mut self,
        hash: u64,
        new: usize,
        is_match: impl Fn(usize) -> bool,
    ) -> usize {
        find_or_add(&mut self.0, hash, new, is_match)
    }

    /// The places, for [`find_or_add`] in a tight loop.
    pub fn places(&mut self) -> &mut [u32] {
        &mut self.0
    }
}

/// [`Index::find_or_add`] on its places.
#[inline(always)]
pub fn find_or_add(
    places: &mut [u32],
    hash: u64,
    new: usize,
    is_match: impl Fn(usize) -> bool,
) -> usize {
    let mask = places.len() - 1;
    let mut place = (hash >> (mask as u64).leading_zeros()) as usize;
    // With a bound that it knows, the compiler would repeat the comparison for each probe.
    for _ in 0..MAX_PROBES.min(mask) {
        match places[place & mask] {
            EMPTY => break,
            id if is_match(id as usize) => return id as usize,
            _ => place += 1,
        }
    }
    places[place & mask] = new as u32;
    new
}
