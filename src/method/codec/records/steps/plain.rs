//! The steps that map values one to one.

use crate::bits::{unzigzag, zigzag};
use crate::method::codec::word::{Size, get, ordered, put, signed, words, words_mut};

#[inline(always)]
fn map<const N: usize>(column: &mut [u8], step: impl Fn(u64) -> u64) {
    words_mut::<N>(column).iter_mut().for_each(|word| *word = put(step(get(word))));
}

#[inline(always)]
pub fn fill<const N: usize>(column: &mut [u8], value: u64) {
    words_mut::<N>(column).fill(put(value));
}

/// The bits that are set in any value.
#[inline(always)]
pub fn used_bits<const N: usize>(column: &[u8]) -> u64 {
    // ORs eight bytes at a time, and then folds the lanes together.
    let (wide, rest) = column.as_chunks::<8>();
    let wide = wide.iter().fold(0, |any, word| any | get(word)).to_le_bytes();
    words::<N>(&wide).iter().chain(words(rest)).fold(0, |any, word| any | get(word))
}

/// Copies the values of `column` to `out`, whose words have `size`.
#[inline(always)]
pub fn resize<const N: usize>(column: &[u8], size: Size, out: &mut [u8]) {
    #[inline(always)]
    fn copy<const N: usize, const M: usize>(column: &[[u8; N]], out: &mut [[u8; M]]) {
        out.iter_mut().zip(column).for_each(|(out, word)| *out = put(get(word)));
    }
    match size {
        Size::One => copy::<N, 1>(words(column), words_mut(out)),
        Size::Two => copy::<N, 2>(words(column), words_mut(out)),
        Size::Four => copy::<N, 4>(words(column), words_mut(out)),
        Size::Eight => copy::<N, 8>(words(column), words_mut(out)),
    }
}

#[inline(always)]
pub fn rotate<const N: usize>(column: &mut [u8]) {
    map::<N>(column, |value| value << 1 | value >> (8 * N - 1));
}

#[inline(always)]
pub fn rotate_back<const N: usize>(column: &mut [u8]) {
    map::<N>(column, |value| value >> 1 | value << (8 * N - 1));
}

/// Applies [`ordered`], which is its own inverse.
#[inline(always)]
pub fn order<const N: usize>(column: &mut [u8]) {
    map::<N>(column, ordered::<N>);
}

/// Replaces each value with its difference from the one `lag` before. Where there is none, or
/// `lag` is 0, that is `start`.
#[inline(always)]
pub fn subtract<const N: usize>(column: &mut [u8], lag: usize, start: u64) {
    let difference = |value: u64, before: u64| value.wrapping_sub(before);
    if lag == 1 {
        let mut before = put::<N>(start);
        for word in words_mut::<N>(column) {
            let before = std::mem::replace(&mut before, *word);
            *word = put(difference(get(word), get(&before)));
        }
        return;
    }
    let mut rest = column;
    while lag > 0 && rest.len() > N * lag {
        let row_start = (rest.len() - N * lag).max(N * lag);
        let row;
        (rest, row) = rest.split_at_mut(row_start);
        for (word, before) in
            words_mut::<N>(row).iter_mut().zip(words::<N>(&rest[row_start - N * lag..]))
        {
            *word = put(difference(get(word), get(before)));
        }
    }
    map::<N>(rest, |value| difference(value, start));
}

/// Undoes [`subtract`].
#[inline(always)]
pub fn add_up<const N: usize>(column: &mut [u8], lag: usize, start: u64) {
    if lag == 1 {
        let (mut sum, mut rest) = (start, column);
        if N <= 2 {
            let groups;
            (groups, rest) = rest.as_chunks_mut::<8>();
            sum = add_up_narrow::<N>(groups, sum);
        }
        for word in words_mut::<N>(rest) {
            sum = sum.wrapping_add(get(word));
            *word = put(sum);
        }
        return;
    }
    let mut rows = column.chunks_mut(if lag == 0 { usize::MAX } else { N * lag });
    let Some(mut above) = rows.next() else { return };
    map::<N>(above, |value| value.wrapping_add(start));
    for row in rows {
        for (word, before) in words_mut::<N>(row).iter_mut().zip(words::<N>(above)) {
            *word = put(get(word).wrapping_add(get(before)));
        }
        above = row;
    }
}

/// Prefix sums of narrow words from `sum` on, with one serial addition for each group of eight
/// bytes. Returns the last sum.
#[inline(always)]
fn add_up_narrow<const N: usize>(groups: &mut [[u8; 8]], mut sum: u64) -> u64 {
    const TILE: usize = 128;
    let ones = u64::MAX / (u64::MAX >> (64 - 8 * N));
    let tops = ones << (8 * N - 1);
    // A SWAR addition, with no carry from one word to the next.
    let add = |a: u64, b: u64| ((a & !tops) + (b & !tops)) ^ (a ^ b) & tops;
    for tile in groups.chunks_mut(TILE) {
        map::<8>(tile.as_flattened_mut(), |group| {
            (N.ilog2()..3).fold(group, |group, step| add(group, group << (8 << step)))
        });
        let mut before = [[0; N]; TILE];
        for (before, group) in before.iter_mut().zip(&*tile) {
            *before = put(sum);
            sum = sum.wrapping_add(get::<N>(group.last_chunk().expect("a word")));
        }
        for (group, before) in tile.iter_mut().zip(&before) {
            *group = put(add(get(group), get(before) * ones));
        }
    }
    sum
}

#[inline(always)]
pub fn fold_signs<const N: usize>(column: &mut [u8]) {
    map::<N>(column, |value| zigzag(signed::<N>(value)));
}

#[inline(always)]
pub fn unfold_signs<const N: usize>(column: &mut [u8]) {
    map::<N>(column, unzigzag);
}
