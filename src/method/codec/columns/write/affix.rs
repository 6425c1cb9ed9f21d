//! The start and the end that all values of a column share, which go into its templates.

use crate::kernel::text::{Span, Text};

/// How many bytes every value of a column loses at each end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Affix {
    pub prefix: u32,
    pub suffix: u32,
}

impl Affix {
    /// Takes the affix off `entries`. Returns it, and the greatest length that is left.
    #[inline(always)]
    pub fn trim(text: Text, entries: &mut [Span]) -> (Self, u32) {
        let (mut min_len, mut max_len) = (u32::MAX, 0);
        for entry in entries.iter() {
            (min_len, max_len) = (min_len.min(entry.len), max_len.max(entry.len));
        }
        let mut prefix = shared::<false>(text, entries, min_len);
        if min_len < max_len {
            // Numbers of several lengths keep their sign and their first digits.
            let is_number = |byte: &&u8| byte.is_ascii_digit() || b".,-".contains(byte);
            prefix -= text[entries[0].range()][..prefix as usize]
                .iter()
                .rev()
                .take_while(is_number)
                .count() as u32;
        }
        let suffix = shared::<true>(text, entries, min_len - prefix);
        for entry in entries {
            *entry = Span { start: entry.start + prefix, len: entry.len - prefix - suffix };
        }
        (Self { prefix, suffix }, max_len - prefix - suffix)
    }
}

/// How many bytes, up to `len`, all `entries` share at their start or at their end.
#[inline(always)]
fn shared<const AT_END: bool>(text: Text, entries: &[Span], mut len: u32) -> u32 {
    let edge = |entry: Span, len: u32| Span {
        start: if AT_END { entry.end() - len } else { entry.start },
        len,
    };
    // Sorted entries differ most from the first at the end.
    for &entry in entries.iter().rev() {
        let (first, other) = (edge(entries[0], len), edge(entry, len));
        if !text.is_same(first, other) {
            let pairs = text[first.range()].iter().zip(&text[other.range()]);
            let is_same = |(ours, theirs): &(&u8, &u8)| ours == theirs;
            len = if AT_END {
                pairs.rev().take_while(is_same).count()
            } else {
                pairs.take_while(is_same).count()
            } as u32;
        }
        if len == 0 {
            break;
        }
    }
    len
}
