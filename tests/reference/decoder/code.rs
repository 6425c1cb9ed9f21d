//! "Code tables" and "Serial order".

use super::Rule;
use super::reader::{Reader, signed};

/// A complete prefix code.
pub struct Code {
    /// For each length from 0 up, the symbols that have it, in ascending order.
    pub by_length: Vec<Vec<usize>>,
}

impl Code {
    /// Takes each symbol and its length, in ascending order of symbols.
    pub fn new(lengths: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut by_length = Vec::new();
        for (symbol, length) in lengths {
            by_length.resize(by_length.len().max(length + 1), Vec::new());
            by_length[length].push(symbol);
        }
        Self { by_length }
    }

    pub fn read_table(bits: &mut Reader, alphabet: usize, longest: usize) -> Result<Self, Rule> {
        // `used` counts in units of 2^-longest, and so is exact.
        let one: u64 = 1 << longest;
        let k = bits.bits(2)?;
        let (mut length, mut end, mut used) = (8, -1, 0);
        let mut lengths = Vec::new();
        while used < one {
            let first = end + bits.gamma()? as i64;
            end = first + bits.gamma()? as i64;
            Rule::IncompleteTable.refuse_if(end > alphabet as i64)?;
            for symbol in first..end {
                let (high, low) = (bits.unary()?, bits.bits(k)?);
                length += signed(((high << k) + low) as u64);
                Rule::CodeLength.refuse_if(length < 1 || length > longest as i64)?;
                lengths.push((symbol as usize, length as usize));
                used += one >> length;
            }
        }
        Rule::OverfullTable.refuse_if(used > one)?;
        Ok(Self::new(lengths))
    }

    pub fn longest(&self) -> usize {
        self.by_length.len() - 1
    }

    /// Reads a codeword of the canonical code.
    pub fn read_symbol(&self, bits: &mut Reader) -> Result<usize, Rule> {
        // The codewords of one length are consecutive numbers, from `first` on.
        let (mut codeword, mut first) = (0, 0);
        for symbols in &self.by_length[1..] {
            codeword = 2 * codeword + usize::from(bits.bit()?);
            if let Some(&symbol) = symbols.get(codeword - first) {
                return Ok(symbol);
            }
            first = 2 * (first + symbols.len());
        }
        unreachable!("every string of bits starts with a codeword");
    }

    /// Reads `n` symbols in serial order, and the padding.
    pub fn read_serial(&self, bits: &mut Reader, n: usize) -> Result<Vec<usize>, Rule> {
        let symbols = (0..n).map(|_| self.read_symbol(bits)).collect::<Result<_, _>>()?;
        bits.padding()?;
        Ok(symbols)
    }
}
