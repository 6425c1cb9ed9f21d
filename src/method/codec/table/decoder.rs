//! From codewords to the bytes of their symbols.
//!
//! Thousands of symbols have codewords too long for one small look-up table. But in a canonical
//! code the first few bits nearly always determine a codeword's length, which is all that the next
//! codeword depends on. So a small first-level table gives the length, and the symbol's look-up is
//! off the critical path.

use super::vocabulary::{MAX_TABLE_BITS, StringPool, StringRef, Vocabulary};
use crate::bits::BitReader;
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::kernel::SLACK_BYTES;
use crate::limits::MAX_SYMBOL_BYTES;

const PREFIX_BITS: u8 = 10;
const PREFIXES: usize = 1 << PREFIX_BITS;

const CODEWORDS_PER_PEEK: u32 = BitReader::PEEK_BITS / MAX_TABLE_BITS as u32;

const _: () = assert!(StringPool::HEAD_BYTES <= SLACK_BYTES);

/// An entry of the first-level table: the codewords that share a prefix of [`PREFIX_BITS`].
#[derive(Clone, Copy, Default)]
struct Branch {
    first_leaf: u32,
    /// The bits after the prefix that choose among its leaves.
    mask: u16,
    /// The length of these codewords, or 0 if they differ.
    len_bits: u8,
}

pub struct Decoder {
    branches: Box<[Branch; PREFIXES]>,
    /// For each leaf, its symbol's bytes and the length of its codeword.
    string_refs: Vec<StringRef>,
    lengths: Vec<u8>,
}

impl Decoder {
    pub fn new(vocabulary: &Vocabulary) -> Self {
        let codewords = || {
            let all = vocabulary.code.codewords();
            all.map(|(symbol, word)| (symbol, word.reversed() as usize, word.len_bits))
        };
        // For each prefix, a bit for each length that its codewords have.
        let mut length_sets = [0_u32; PREFIXES];
        for (_, bits, len_bits) in codewords() {
            for_each_ending(bits % PREFIXES, len_bits, PREFIXES, |prefix| {
                length_sets[prefix] |= 1 << len_bits;
            });
        }
        let (mut branches, mut leaf_count) = (Box::new([Branch::default(); PREFIXES]), 0);
        for (branch, set) in branches.iter_mut().zip(length_sets) {
            let longest_bits = set.ilog2() as u8;
            *branch = Branch {
                first_leaf: leaf_count as u32,
                mask: (1 << longest_bits.saturating_sub(PREFIX_BITS)) - 1,
                len_bits: if set.is_power_of_two() { longest_bits } else { 0 },
            };
            leaf_count += usize::from(branch.mask) + 1;
        }
        let (mut string_refs, mut lengths) =
            (vec![StringRef::default(); leaf_count], vec![0; leaf_count]);
        for (symbol, bits, len_bits) in codewords() {
            let rest_bits = len_bits.saturating_sub(PREFIX_BITS);
            for_each_ending(bits % PREFIXES, len_bits, PREFIXES, |prefix| {
                let Branch { first_leaf, mask, .. } = branches[prefix];
                for_each_ending(bits / PREFIXES, rest_bits, usize::from(mask) + 1, |rest| {
                    string_refs[first_leaf as usize + rest] = vocabulary.strings.string_ref(symbol);
                    lengths[first_leaf as usize + rest] = len_bits;
                });
            });
        }
        Self { branches, string_refs, lengths }
    }

    /// Appends the `len` bytes that `payload` codes.
    pub fn decode(
        &self,
        strings: &StringPool,
        payload: &[u8],
        len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        // A codeword has at least one bit, so a forged `len` is refused before any allocation.
        if len.div_ceil(MAX_SYMBOL_BYTES) > 8 * payload.len() {
            return Err(Damage::ShortPayload);
        }
        let (room, mut reader, mut done) = (out.room(len), BitReader::new(payload), 0);
        while done < len {
            let mut bits = reader.peek();
            for _ in 0..CODEWORDS_PER_PEEK {
                let (string_ref, len_bits) = self.look_up(bits);
                bits >>= len_bits;
                reader.skip(len_bits.into());
                room[done..done + StringPool::HEAD_BYTES].copy_from_slice(strings.head(string_ref));
                if string_ref.size_bytes() > StringPool::HEAD_BYTES
                    && done + string_ref.size_bytes() <= len
                {
                    room[done..done + string_ref.size_bytes()]
                        .copy_from_slice(strings.at(string_ref));
                }
                done += string_ref.size_bytes();
                if done >= len {
                    break;
                }
            }
        }
        reader.finish_exactly()?;
        if done > len {
            return Err(Damage::LongPayload);
        }
        out.advance(len);
        Ok(())
    }

    /// The symbol whose codeword starts at the lowest of `bits`, and that codeword's length.
    #[inline(always)]
    fn look_up(&self, bits: u64) -> (StringRef, u8) {
        let branch = self.branches[bits as usize % PREFIXES];
        let leaf =
            branch.first_leaf as usize + usize::from((bits >> PREFIX_BITS) as u16 & branch.mask);
        (
            self.string_refs[leaf],
            if branch.len_bits == 0 { self.lengths[leaf] } else { branch.len_bits },
        )
    }
}

/// Visits each number below `limit` whose lowest `len_bits` bits are `bits`, starting with `bits`
/// itself.
#[inline(always)]
fn for_each_ending(mut bits: usize, len_bits: u8, limit: usize, mut visit: impl FnMut(usize)) {
    while bits < limit {
        visit(bits);
        bits += 1 << len_bits;
    }
}
