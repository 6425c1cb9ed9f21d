//! The steps that turn each value into one other.

use crate::method::records::word::{
    Size, get, ordered, put, signed, unzigzag, words, words_mut, zigzag,
};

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
    // Eight bytes at a time are as good, if the lanes are folded together afterwards.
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

/// It is its own inverse.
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
        let mut sum = start;
        for word in words_mut::<N>(column) {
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

#[inline(always)]
pub fn fold_signs<const N: usize>(column: &mut [u8]) {
    map::<N>(column, |value| zigzag(signed::<N>(value)));
}

#[inline(always)]
pub fn unfold_signs<const N: usize>(column: &mut [u8]) {
    map::<N>(column, unzigzag);
}
