//! Decoding a code of up to 65,536 symbols, for which a table of whole codewords would be slow to
//! fill and too large for the cache.
//!
//! In a canonical code the first few bits nearly always determine a codeword's length, and its
//! value is then an index into the sorted symbols. The next codeword depends only on the length.

use super::{ALPHABET_SIZE, Pair, STREAMS, pair_of, part_len};
use crate::buffer::Buffer;
use crate::code::{CodeLengths, MAX_SERIAL_BITS};

/// The bits that are looked up. At most one prefix for each length is shared by codewords of
/// different lengths, which affects one codeword in some hundreds.
const PREFIX_BITS: u32 = 12;

const LENGTHS: usize = MAX_SERIAL_BITS as usize + 1;

/// How to read the codewords of one length.
#[derive(Clone, Copy, Debug, Default)]
struct Rule {
    len_bits: u16,
    /// Added to a codeword, gives its index in [`Tables::pairs`].
    index_base: u16,
}

/// The tables for one code. They take the bits of a codeword most significant first.
#[derive(Debug)]
pub struct Tables {
    /// For each prefix, the rule of its codewords, or a rule of length 0 if their lengths differ.
    by_prefix: [Rule; 1 << PREFIX_BITS],
    /// For each length: one past its last codeword, left-aligned in 32 bits, and its rule.
    by_length: [(u64, Rule); LENGTHS],
    /// In the order of their codewords.
    pairs: [Pair; ALPHABET_SIZE],
}

impl Tables {
    /// Empty tables, to be set up by [`fill`](Self::fill).
    pub fn blank() -> Box<Self> {
        let rule = Rule::default();
        Box::new(Self { by_prefix: [rule; _], by_length: [(0, rule); _], pairs: [[0; 2]; _] })
    }

    /// Makes these the tables of a complete code.
    pub fn fill(&mut self, code: &CodeLengths) {
        let mut counts = [0_u32; LENGTHS];
        code.lengths().iter().for_each(|&len| counts[usize::from(len)] += 1);
        self.by_prefix.fill(Rule::default());
        let (mut next_index, mut index, mut start) = ([0; LENGTHS], 0, 0_u64);
        for len in 1..LENGTHS {
            let end = start + (u64::from(counts[len]) << (32 - len));
            let index_base = (index as u16).wrapping_sub((start >> (32 - len)) as u16);
            let rule = Rule { len_bits: len as u16, index_base };
            let whole_prefixes = start.div_ceil(1 << (32 - PREFIX_BITS))..end >> (32 - PREFIX_BITS);
            whole_prefixes.for_each(|start| self.by_prefix[start as usize] = rule);
            self.by_length[len] = (end, rule);
            next_index[len] = index;
            (index, start) = (index + counts[len] as usize, end);
        }
        for (symbol, len) in code.iter() {
            self.pairs[next_index[usize::from(len)]] = pair_of(symbol);
            next_index[usize::from(len)] += 1;
        }
    }

    /// Fills each stream's part of `pairs`, and moves its position in `bits` past them.
    pub fn read(&self, bits: BitReversed, positions: &mut [usize; STREAMS], pairs: &mut [Pair]) {
        let mut parts = pairs.chunks_mut(part_len(pairs.len()));
        let mut parts: [_; STREAMS] = std::array::from_fn(|_| parts.next().unwrap_or_default());
        let shared_len = parts[STREAMS - 1].len() & !1;
        let [a, b, c, d] = parts.each_mut().map(|part| part[..shared_len].as_chunks_mut().0);
        let mut at = *positions;
        for (((a, b), c), d) in a.iter_mut().zip(b).zip(c).zip(d) {
            self.read_some::<2>(bits, &mut at[0], a);
            self.read_some::<2>(bits, &mut at[1], b);
            self.read_some::<2>(bits, &mut at[2], c);
            self.read_some::<2>(bits, &mut at[3], d);
        }
        *positions = at;
        for (part, position) in parts.into_iter().zip(positions) {
            for pair in &mut part[shared_len..] {
                self.read_some(bits, position, std::array::from_mut(pair));
            }
        }
    }

    /// Decodes one pair or two with a single load.
    #[inline(always)]
    fn read_some<const N: usize>(
        &self,
        bits: BitReversed,
        position: &mut usize,
        out: &mut [Pair; N],
    ) {
        let mut word = bits.peek(*position);
        for pair in out {
            let mut rule = self.by_prefix[(word >> (u64::BITS - PREFIX_BITS)) as usize];
            if rule.len_bits == 0 {
                rule = self.search(word);
            }
            let codeword = word.wrapping_shr(u32::from(rule.len_bits).wrapping_neg());
            *pair = self.pairs[usize::from((codeword as u16).wrapping_add(rule.index_base))];
            word <<= rule.len_bits;
            *position += usize::from(rule.len_bits);
        }
    }

    #[cold]
    #[inline(never)]
    fn search(&self, word: u64) -> Rule {
        let mut lengths = self.by_length.iter();
        lengths.find(|(end, _)| word >> 32 < *end).expect("a complete code ends at 2^32").1
    }
}

/// A copy of the streams with the bits of each byte reversed, followed by eight zero bytes.
#[derive(Clone, Copy, Debug)]
pub struct BitReversed<'a>(&'a [u8]);

impl<'a> BitReversed<'a> {
    /// Makes the copy of `bytes` in `scratch`.
    pub fn of(bytes: &[u8], scratch: &'a mut Buffer) -> Self {
        scratch.clear();
        let room = &mut scratch.room(bytes.len() + 8)[..bytes.len() + 8];
        room.iter_mut().zip(bytes).for_each(|(copy, byte)| *copy = byte.reverse_bits());
        room[bytes.len()..].fill(0);
        Self(room)
    }

    /// At least the 57 bits from `position_bits` on. Past the end they are zeros.
    #[inline(always)]
    fn peek(self, position_bits: usize) -> u64 {
        let start = position_bits / 8;
        let word = self.0.get(start..start + 8).and_then(<[u8]>::first_chunk);
        word.map_or(0, |word| u64::from_be_bytes(*word) << (position_bits % 8))
    }
}
