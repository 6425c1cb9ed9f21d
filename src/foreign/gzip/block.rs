//! One Deflate block: stored, with the fixed codes, or with its own.

use std::sync::LazyLock;

use super::header::DynamicHeader;
use super::tokens::{
    self, DISTANCES, END_OF_BLOCK, EXTRA_BITS, LITERALS_AND_LENGTHS, SymbolCounts, TABLE_LEN, Token,
};
use crate::bits::BitWriter;
use crate::code::{CodeLengths, CodeTable, Counts, MAX_CODE_BITS, Symbol, Tree};
use crate::foreign::serial::{self, Literals};
use crate::kernel::{LOG_BITS, log2};

const STORED: u64 = 0;
const FIXED: u64 = 1;
const DYNAMIC: u64 = 2;

const MAX_STORED_BYTES: usize = 0xFFFF;

/// The most that a stored block takes besides its content: its type, padding, and its size twice.
const STORED_HEADER_BYTES: usize = 6;

/// The codes that need no header, and so serve a few dozen bytes best.
static FIXED_CODES: LazyLock<[CodeLengths; 2]> = LazyLock::new(|| {
    [[[8; 144].as_slice(), &[9; 112], &[7; 24], &[8; 8]].concat(), vec![5; 32]]
        .map(CodeLengths::dense)
});

/// The input of one block.
pub struct DeflateBlock<'a> {
    pub content: &'a [u8],
    /// `None` if every byte is a literal.
    pub tokens: Option<&'a [Token]>,
    pub counts: &'a SymbolCounts,
}

/// An upper bound on the size of `blocks` blocks that hold `content_bytes`, with their
/// [`align`]ment.
pub fn max_size_bytes(content_bytes: usize, blocks: usize) -> usize {
    // No block is larger than its stored form.
    content_bytes + (blocks + content_bytes / MAX_STORED_BYTES + 2) * STORED_HEADER_BYTES
}

/// The estimated size of a block of `len` bytes with these `counts`.
#[inline(always)]
pub fn estimated_bits(len: usize, counts: &SymbolCounts) -> u64 {
    const HEADER_BITS: u64 = 100;
    const HEADER_BITS_PER_SYMBOL: u64 = 4;
    let times_log2 = |count: u32| u64::from(count) * u64::from(log2(count));
    let mut coded_bits = tokens::extra_bits(counts);
    for alphabet in [LITERALS_AND_LENGTHS, DISTANCES] {
        let (mut total, mut symbols, mut weighted_logs) = (0, 0, 0);
        for &count in &counts[alphabet] {
            total += count;
            symbols += u32::from(count > 0);
            weighted_logs += times_log2(count);
        }
        // No codeword is shorter than a bit.
        let entropy_bits = times_log2(total).saturating_sub(weighted_logs) >> LOG_BITS;
        coded_bits += entropy_bits.max(total.into()) + HEADER_BITS_PER_SYMBOL * u64::from(symbols);
    }
    HEADER_BITS + coded_bits.min(8 * len as u64)
}

/// The histograms of the two alphabets, with the end-of-block symbol.
fn by_alphabet(counts: &SymbolCounts) -> [Counts; 2] {
    let mut alphabets = [LITERALS_AND_LENGTHS, DISTANCES]
        .map(|symbols| counts[symbols].iter().map(|&count| u64::from(count)).collect::<Counts>());
    alphabets[0].add(END_OF_BLOCK as Symbol, 1);
    alphabets
}

fn code_for(counts: &Counts) -> CodeLengths {
    let code = Tree::build(counts).lengths(MAX_CODE_BITS);
    // RFC 1951 allows a code of one distance or of none, but some decoders insist on a complete one.
    let symbols = match *code.symbols() {
        [] | [0] => vec![0, 1],
        [lone] => vec![0, lone],
        _ => return code,
    };
    CodeLengths::new(counts.len(), symbols, vec![1; 2])
}

impl DeflateBlock<'_> {
    /// Writes the block in the type that takes the fewest bits.
    pub fn write(&self, is_final: bool, writer: &mut BitWriter) {
        let alphabets = by_alphabet(self.counts);
        let cost_bits = |codes: &[CodeLengths; 2]| {
            let costs = codes.iter().zip(&alphabets).map(|(code, counts)| code.cost_bits(counts));
            costs.sum::<Option<u64>>().expect("a codeword for each symbol")
        };
        let own_codes = alphabets.each_ref().map(code_for);
        let header = DynamicHeader::new(&own_codes);
        let (own_bits, fixed_bits) =
            (header.len_bits() + cost_bits(&own_codes), cost_bits(&FIXED_CODES));
        let coded_bits = own_bits.min(fixed_bits) + tokens::extra_bits(self.counts);
        if coded_bits >= 8 * (self.content.len() as u64 + 4) {
            let mut parts = self.content.chunks(MAX_STORED_BYTES);
            while let Some(part) = parts.next() {
                write_stored(part, is_final && parts.len() == 0, writer);
            }
        } else if fixed_bits <= own_bits {
            write_kind(FIXED, is_final, writer);
            self.write_symbols(&FIXED_CODES, writer);
        } else {
            write_kind(DYNAMIC, is_final, writer);
            header.write(writer);
            self.write_symbols(&own_codes, writer);
        }
    }

    fn write_symbols(&self, codes: &[CodeLengths; 2], writer: &mut BitWriter) {
        let table = CodeTable::canonical(&codes[0]);
        let is_covered = match self.tokens {
            Some(tokens) => write_tokens(tokens, codes, writer),
            None => Literals::new(&table, 0).write(self.content, writer),
        };
        debug_assert!(is_covered);
        table.write(END_OF_BLOCK as Symbol, writer);
    }
}

fn write_tokens(tokens: &[Token], codes: &[CodeLengths; 2], writer: &mut BitWriter) -> bool {
    let mut entries = [0; TABLE_LEN];
    for (code, first) in codes.iter().zip([0, DISTANCES.start]) {
        for (symbol, codeword) in code.codewords() {
            let symbol = first + symbol as usize;
            let len_bits = codeword.len_bits + EXTRA_BITS[symbol];
            entries[symbol] = serial::entry(codeword.reversed(), len_bits.into());
        }
    }
    serial::write::<4, _>(tokens, |token| entries[token.symbol()] | token.high_extra(), writer)
}

/// Pads to a byte boundary with an empty stored block, so that another thread's blocks can follow.
pub fn align(writer: &mut BitWriter) {
    if writer.padding_bits() > 0 {
        write_stored(&[], false, writer);
    }
}

fn write_kind(kind: u64, is_final: bool, writer: &mut BitWriter) {
    writer.write(kind << 1 | u64::from(is_final), 3);
}

fn write_stored(bytes: &[u8], is_final: bool, writer: &mut BitWriter) {
    write_kind(STORED, is_final, writer);
    writer.write(0, writer.padding_bits());
    let len = bytes.len() as u16;
    writer.write(u64::from(len) | u64::from(!len) << 16, 32);
    let (words, rest) = bytes.as_chunks();
    words.iter().for_each(|&word| writer.write(u32::from_le_bytes(word).into(), 32));
    rest.iter().for_each(|&byte| writer.write(byte.into(), 8));
}
