//! The header of a dynamic block: its code lengths, run-length coded and then Huffman coded.

use crate::bits::BitWriter;
use crate::code::{CodeLengths, CodeTable, Counts, Symbol, Tree};

/// The symbols of the code for code lengths, in the order in which their own lengths are sent.
const LENGTH_ORDER: [Symbol; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const MAX_LENGTH_CODE_BITS: u8 = 7;

/// The fewest code lengths that are sent for literals and lengths, for distances, and for runs.
const LEAST_SENT: [usize; 3] = [257, 1, 4];

pub struct DynamicHeader {
    /// How many code lengths are sent of each code, in the order of [`LEAST_SENT`].
    sent: [usize; 3],
    runs: Vec<LengthRun>,
    table: CodeTable,
    /// The lengths of `table`, in [`LENGTH_ORDER`].
    own_lengths: [u8; LENGTH_ORDER.len()],
}

/// A run of code lengths, as a symbol and its extra bits.
struct LengthRun {
    symbol: Symbol,
    extra: u64,
    extra_bits: u32,
}

impl DynamicHeader {
    /// For the code of literals and lengths, and that of distances.
    pub fn new(codes: &[CodeLengths; 2]) -> Self {
        let [literals, distances] = codes.each_ref().map(spread);
        let runs = runs_of(&[&literals[..], &distances].concat());
        let mut counts = Counts::new(LENGTH_ORDER.len());
        runs.iter().for_each(|run| counts.add(run.symbol, 1));
        let table = CodeTable::canonical(&Tree::build(&counts).lengths(MAX_LENGTH_CODE_BITS));
        let own_lengths = LENGTH_ORDER.map(|symbol| table.field(symbol).1 as u8);
        // The first four symbols code no nonzero length of their own, so more than four are always
        // sent.
        let unused = own_lengths.iter().rev().take_while(|&&len| len == 0).count();
        let sent = [literals.len(), distances.len(), own_lengths.len() - unused];
        Self { sent, runs, table, own_lengths }
    }

    pub fn len_bits(&self) -> u64 {
        let run_bits = |run: &LengthRun| self.table.field(run.symbol).1 + run.extra_bits;
        14 + 3 * self.sent[2] as u64 + u64::from(self.runs.iter().map(run_bits).sum::<u32>())
    }

    pub fn write(&self, writer: &mut BitWriter) {
        for ((sent, least), len_bits) in self.sent.into_iter().zip(LEAST_SENT).zip([5, 5, 4]) {
            writer.write((sent - least) as u64, len_bits);
        }
        self.own_lengths[..self.sent[2]].iter().for_each(|&len| writer.write(len.into(), 3));
        for run in &self.runs {
            self.table.write(run.symbol, writer);
            writer.write(run.extra, run.extra_bits);
        }
    }
}

/// The length of each symbol up to the last that has a codeword, and zero for those without.
fn spread(code: &CodeLengths) -> Vec<u8> {
    let mut lengths = vec![0; code.symbols().last().map_or(0, |&last| last as usize + 1)];
    code.iter().for_each(|(symbol, len)| lengths[symbol as usize] = len);
    lengths
}

fn runs_of(lengths: &[u8]) -> Vec<LengthRun> {
    let mut runs = Vec::with_capacity(lengths.len());
    for equal in lengths.chunk_by(|left, right| left == right) {
        let mut left = equal.len();
        while left > 0 {
            // Each symbol stands for `least` lengths, and as many more as its extra bits say.
            let (symbol, least, extra_bits) = match (equal[0], left) {
                (0, 11..) => (18, 11, 7),
                (0, 3..) => (17, 3, 3),
                (_, 3..) if left < equal.len() => (16, 3, 2),
                (len, _) => (len.into(), 1, 0),
            };
            let extra = (left - least).min((1 << extra_bits) - 1);
            runs.push(LengthRun { symbol, extra: extra as u64, extra_bits });
            left -= least + extra;
        }
    }
    runs
}
