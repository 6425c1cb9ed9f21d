//! Deflate's alphabets, and sequences as a flat list of their symbols.
//!
//! Counting and writing then take one loop each, with no branch on the kind of symbol.

use std::ops::Range;

use crate::kernel::lz::{MIN_MATCH_BYTES, Sequence};

/// The largest offset, which Deflate calls a distance.
pub const MAX_OFFSET: usize = 32 << 10;

pub const MAX_MATCH_BYTES: usize = 258;

pub const END_OF_BLOCK: usize = 256;

/// Literals, the end of a block and lengths share one code. The last two symbols are never used.
pub const LITERALS_AND_LENGTHS: Range<usize> = 0..288;

/// Distances have a code of their own. Here their symbols follow the others, again with two unused.
pub const DISTANCES: Range<usize> = 288..SYMBOLS;

pub const SYMBOLS: usize = 320;

/// How often each symbol of both alphabets occurs.
pub type SymbolCounts = [u32; SYMBOLS];

/// The least power of two above all symbols. A table of this size needs no bounds check.
pub const TABLE_LEN: usize = SYMBOLS.next_power_of_two();

/// How many extra bits follow each symbol.
pub static EXTRA_BITS: [u8; SYMBOLS] = {
    let (mut table, mut symbol) = ([0; SYMBOLS], 0);
    while symbol < SYMBOLS {
        table[symbol] = match symbol {
            265..285 => (symbol - 261) / 4,
            292.. => (symbol - 290) / 2,
            _ => 0,
        } as u8;
        symbol += 1;
    }
    table
};

/// The token of each length, from [`MIN_MATCH_BYTES`] on.
static LENGTH_TOKENS: [Token; 256] = {
    // The longest match has a symbol of its own, so 284 with all its extra bits set is not used.
    let (mut table, mut index, mut symbol) = ([Token(285); 256], 0, END_OF_BLOCK + 1);
    while index < 255 {
        let extra_bits = EXTRA_BITS[symbol] as u32;
        let extra = index as u32 % (1 << extra_bits);
        table[index] = Token(extra.rotate_right(extra_bits) | symbol as u32);
        symbol += (extra + 1 == 1 << extra_bits) as usize;
        index += 1;
    }
    table
};

/// A symbol in the lowest bits, and its extra bits in the highest.
#[derive(Clone, Copy, Debug, Default)]
pub struct Token(u32);

impl Token {
    #[inline(always)]
    pub fn of_len(len: usize) -> Self {
        LENGTH_TOKENS[(len - MIN_MATCH_BYTES) % 256]
    }

    #[inline(always)]
    pub fn of_offset(offset: u32) -> Self {
        // The exponent and the first mantissa bit of a float are the symbol, and the rest is extra.
        let float = ((offset - 1) as i32 as f32).to_bits();
        let symbol = if offset <= 2 { offset - 1 } else { (float >> 22) - 2 * 127 };
        Self(float << 10 | (DISTANCES.start as u32 + symbol))
    }

    #[inline(always)]
    pub fn symbol(self) -> usize {
        self.0 as usize % TABLE_LEN
    }

    /// The extra bits, as the highest of a word.
    #[inline(always)]
    pub fn high_extra(self) -> u64 {
        u64::from(self.0 >> 16) << 48
    }
}

/// Up to this many literals are copied as one fixed-size block, whatever their count.
const WILD_COPY_LITERALS: usize = 16;

/// A position between two matches or literals.
#[derive(Clone, Copy, Debug, Default)]
struct Cut {
    tokens: usize,
    content_bytes: usize,
}

/// The tokens of a piece, in granules. A block may end where a granule does.
#[derive(Debug, Default)]
pub struct Tokens {
    /// The tokens, and spare capacity after the last cut.
    all: Vec<Token>,
    /// Where each granule starts, and then where the last ends.
    cuts: Vec<Cut>,
    granule_bytes: usize,
}

impl Tokens {
    /// Makes these the tokens of `content`, which has these `sequences` and then literals.
    #[inline(always)]
    pub fn fill(&mut self, content: &[u8], mut sequences: &[Sequence], granule_bytes: usize) {
        if self.all.len() < content.len() + WILD_COPY_LITERALS {
            // Zeroed memory from the allocator costs nothing until it is touched.
            self.all = vec![0; content.len() + WILD_COPY_LITERALS].into_iter().map(Token).collect();
        }
        self.granule_bytes = granule_bytes;
        self.cuts.clear();
        self.cuts.push(Cut::default());
        let (all, mut count) = (&mut self.all[..], 0);
        // The content offset up to which tokens exist, and the end of the last match.
        let (mut done, mut matched) = (0, 0);
        for start in (0..content.len()).step_by(granule_bytes) {
            let end = content.len().min(start + granule_bytes);
            while let [sequence, rest @ ..] = sequences
                && let match_start = matched + sequence.literals as usize
                && match_start < end
            {
                count += put_literals(&content[done..], match_start - done, &mut all[count..]);
                count += put_match(sequence, &mut all[count..]);
                matched = match_start + sequence.len as usize;
                (done, sequences) = (matched, rest);
            }
            count += put_literals(&content[done..], end.saturating_sub(done), &mut all[count..]);
            done = done.max(end);
            self.cuts.push(Cut { tokens: count, content_bytes: done });
        }
    }

    /// The tokens of the granules in `range` of the content, and the range that they cover. The two
    /// ranges differ where a match crosses an end.
    pub fn of(&self, range: Range<usize>) -> (&[Token], Range<usize>) {
        let [start, end] =
            [range.start, range.end].map(|at| self.cuts[at.div_ceil(self.granule_bytes)]);
        (&self.all[start.tokens..end.tokens], start.content_bytes..end.content_bytes)
    }
}

/// Writes the tokens of the first `count` of `bytes`, and returns `count`.
#[inline(always)]
fn put_literals(bytes: &[u8], count: usize, out: &mut [Token]) -> usize {
    let token = |byte: u8| Token(byte.into());
    match bytes.first_chunk::<WILD_COPY_LITERALS>() {
        Some(step) if count <= WILD_COPY_LITERALS => {
            out[..WILD_COPY_LITERALS].copy_from_slice(&step.map(token))
        }
        _ => out.iter_mut().zip(&bytes[..count]).for_each(|(out, &byte)| *out = token(byte)),
    }
    count
}

/// Writes the tokens of a match, as several if it is too long for one, and returns their number.
#[inline(always)]
fn put_match(sequence: &Sequence, out: &mut [Token]) -> usize {
    let (mut left, mut count) = (sequence.len as usize, 0);
    let distance = Token::of_offset(sequence.offset);
    while left > MAX_MATCH_BYTES {
        let len = MAX_MATCH_BYTES.min(left - MIN_MATCH_BYTES);
        out[count..count + 2].copy_from_slice(&[Token::of_len(len), distance]);
        (left, count) = (left - len, count + 2);
    }
    out[count..count + 2].copy_from_slice(&[Token::of_len(left), distance]);
    count + 2
}

/// How often each symbol occurs in `tokens`.
pub fn count(tokens: &[Token]) -> SymbolCounts {
    // Four histograms, so that nearby equal symbols do not stall on one counter.
    let mut tables = [[0_u32; TABLE_LEN]; 4];
    let (steps, rest) = tokens.as_chunks::<4>();
    for step in steps {
        tables.iter_mut().zip(step).for_each(|(table, token)| table[token.symbol()] += 1);
    }
    rest.iter().for_each(|token| tables[0][token.symbol()] += 1);
    std::array::from_fn(|symbol| tables.iter().map(|table| table[symbol]).sum())
}

/// The extra bits of all symbols together.
#[inline(always)]
pub fn extra_bits(counts: &SymbolCounts) -> u64 {
    let pairs = counts.iter().zip(&EXTRA_BITS).skip(END_OF_BLOCK);
    pairs.map(|(&count, &bits)| count * u32::from(bits)).sum::<u32>().into()
}
