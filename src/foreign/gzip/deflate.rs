//! Deflate blocks that hold only literals.

use std::sync::LazyLock;

use crate::bits::{BitWriter, Buffer};
use crate::code::{CodeLengths, CodeTable, Counts, MAX_CODE_BITS, Symbol, Tree};
use crate::entropy::{Search, find_spans};
use crate::foreign::literals::Literals;
use crate::kernel::{ByteCounts, Kernel};

const STORED: u64 = 0;
const FIXED: u64 = 1;
const DYNAMIC: u64 = 2;

const END_OF_BLOCK: Symbol = 256;

const MAX_STORED_BYTES: usize = 0xFFFF;

/// The most that a stored block takes beside its content: its kind, padding, and its size twice.
const STORED_HEADER_BYTES: usize = 6;

/// The symbols of the code for code lengths, in the order in which their own lengths are sent.
const LENGTH_ORDER: [Symbol; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const MAX_LENGTH_CODE_BITS: u8 = 7;

/// The code that needs no table, and so serves a few dozen bytes best.
static FIXED_CODE: LazyLock<CodeLengths> = LazyLock::new(|| {
    let lengths = [[8; 144].as_slice(), &[9; 112], &[7; 24], &[8; 8]].concat();
    CodeLengths::new(lengths.len(), (0..lengths.len() as Symbol).collect::<Vec<_>>(), lengths)
});

/// Appends blocks for `input`, at most a chunk. They end with a byte, so that the next can follow.
pub fn encode(kernel: Kernel, mut input: &[u8], search: Search, is_last: bool, out: &mut Buffer) {
    let mut spans = Vec::new();
    find_spans(kernel, input, search, &mut spans);
    // No span takes more than it would stored.
    let max_blocks = spans.len() + input.len() / MAX_STORED_BYTES + 2;
    let mut writer = BitWriter::new(out.room(input.len() + max_blocks * STORED_HEADER_BYTES));
    for span in &spans {
        let bytes;
        (bytes, input) = input.split_at(span.len);
        write_span(bytes, &span.counts, is_last && input.is_empty(), &mut writer);
    }
    if spans.is_empty() {
        write_span(&[], &[0; 256], is_last, &mut writer);
    }
    if !is_last && writer.padding_bits() > 0 {
        write_stored(&[], false, &mut writer);
    }
    let size_bytes = writer.finish();
    out.advance(size_bytes);
}

/// Writes `bytes` as the kind of block that takes the fewest bits.
fn write_span(bytes: &[u8], counts: &ByteCounts, is_final: bool, writer: &mut BitWriter) {
    let mut symbol_counts = Counts::new(FIXED_CODE.alphabet_size());
    (0..).zip(counts).for_each(|(byte, &count)| symbol_counts.add(byte, count.into()));
    symbol_counts.add(END_OF_BLOCK, 1);
    let cost_bits = |code: &CodeLengths| code.cost_bits(&symbol_counts).expect("it has each byte");

    let own_code = Tree::build(&symbol_counts).lengths(MAX_CODE_BITS);
    let header = Header::new(&own_code);
    let (own_bits, fixed_bits) = (header.len_bits() + cost_bits(&own_code), cost_bits(&FIXED_CODE));
    if own_bits.min(fixed_bits) >= 8 * (bytes.len() as u64 + 4) {
        let mut blocks = bytes.chunks(MAX_STORED_BYTES);
        while let Some(block) = blocks.next() {
            write_stored(block, is_final && blocks.len() == 0, writer);
        }
    } else if fixed_bits <= own_bits {
        write_kind(FIXED, is_final, writer);
        write_literals(bytes, &FIXED_CODE, writer);
    } else {
        write_kind(DYNAMIC, is_final, writer);
        header.write(writer);
        write_literals(bytes, &own_code, writer);
    }
}

fn write_kind(kind: u64, is_final: bool, writer: &mut BitWriter) {
    writer.write(kind << 1 | u64::from(is_final), 3);
}

fn write_literals(bytes: &[u8], code: &CodeLengths, writer: &mut BitWriter) {
    let table = CodeTable::canonical(code);
    let is_covered = Literals::new(&table, 0).write(bytes, writer);
    debug_assert!(is_covered);
    table.write(END_OF_BLOCK, writer);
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

/// The table of a dynamic block: its code lengths, in runs that have a Huffman code themselves.
struct Header {
    runs: Vec<Run>,
    code: CodeLengths,
    /// The lengths of `code` in [`LENGTH_ORDER`], without the zeros at the end.
    sent_lengths: Vec<u8>,
}

/// One code length or several, as a symbol and a field behind it.
struct Run {
    symbol: Symbol,
    extra: u64,
    extra_bits: u32,
}

impl Header {
    fn new(literal_code: &CodeLengths) -> Self {
        // No distance is used, but some decoders insist on a complete code for them: two of 1 bit.
        let mut lengths = [1; END_OF_BLOCK as usize + 3];
        spread(literal_code, &mut lengths[..=END_OF_BLOCK as usize]);
        let runs = runs_of(&lengths);
        let mut counts = Counts::new(LENGTH_ORDER.len());
        runs.iter().for_each(|run| counts.add(run.symbol, 1));
        let code = Tree::build(&counts).lengths(MAX_LENGTH_CODE_BITS);

        let mut own_lengths = [0; LENGTH_ORDER.len()];
        spread(&code, &mut own_lengths);
        // The distances' length 1 comes last but one, so the least number, four, is always sent.
        let mut sent_lengths = LENGTH_ORDER.map(|symbol| own_lengths[symbol as usize]).to_vec();
        sent_lengths.pop_if(|len| *len == 0);
        Self { runs, code, sent_lengths }
    }

    fn len_bits(&self) -> u64 {
        let table = CodeTable::canonical(&self.code);
        let runs_bits: u32 =
            self.runs.iter().map(|run| table.field(run.symbol).1 + run.extra_bits).sum();
        14 + 3 * self.sent_lengths.len() as u64 + u64::from(runs_bits)
    }

    fn write(&self, writer: &mut BitWriter) {
        // The numbers of literal, distance and length codes, less 257, 1 and 4.
        writer.write(0, 5);
        writer.write(1, 5);
        writer.write(self.sent_lengths.len() as u64 - 4, 4);
        self.sent_lengths.iter().for_each(|&len| writer.write(len.into(), 3));
        let table = CodeTable::canonical(&self.code);
        for run in &self.runs {
            table.write(run.symbol, writer);
            writer.write(run.extra, run.extra_bits);
        }
    }
}

/// Sets each symbol's place in `lengths` to its length, or to zero if it has no codeword.
fn spread(code: &CodeLengths, lengths: &mut [u8]) {
    lengths.fill(0);
    code.iter().for_each(|(symbol, len)| lengths[symbol as usize] = len);
}

fn runs_of(lengths: &[u8]) -> Vec<Run> {
    let mut runs = Vec::with_capacity(lengths.len());
    for equal in lengths.chunk_by(|left, right| left == right) {
        let mut left = equal.len();
        while left > 0 {
            // Each symbol stands for `least` lengths, and as many more as its field says.
            let (symbol, least, extra_bits) = match (equal[0], left) {
                (0, 11..) => (18, 11, 7),
                (0, 3..) => (17, 3, 3),
                (_, 3..) if left < equal.len() => (16, 3, 2),
                (len, _) => (len.into(), 1, 0),
            };
            let extra = (left - least).min((1 << extra_bits) - 1);
            runs.push(Run { symbol, extra: extra as u64, extra_bits });
            left -= least + extra;
        }
    }
    runs
}
