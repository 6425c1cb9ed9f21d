//! The table file: a heading, then a symbol and its weight or code length on each line.

mod error;
mod escape;
mod lines;
mod weights;

pub use error::TableError;
use error::{Cause, Quoted};
use lines::Line;
use weights::Weight;

use super::vocabulary::{MAX_TABLE_BITS, StringPool, Vocabulary};
use crate::code::Symbol;
use crate::limits::{MAX_SYMBOL_BYTES, MAX_TABLE_SYMBOLS};

const HEADING: &str = "huff table 1 lengths\n";

/// The file for `vocabulary`, with lengths and in dictionary order.
pub fn write(vocabulary: &Vocabulary) -> String {
    let line = |(symbol, len_bits)| format!("{}\t{len_bits}\n", escape::escaped(symbol));
    std::iter::once(HEADING.into()).chain(vocabulary.iter().map(line)).collect()
}

/// Reads any table file.
pub fn read(file: &[u8]) -> Result<Vocabulary, TableError> {
    let text = lines::decode(file)?;
    let mut lines = lines::of(&text);
    let heading = lines.next().ok_or(Cause::Heading.at(1))?;
    let mut listing = ListedSymbols::new(&heading).map_err(|cause| cause.at(heading.number))?;
    for line in lines {
        listing.add(&line).map_err(|cause| cause.at(line.number))?;
    }
    if listing.rows.is_empty() {
        return Err(Cause::NoSymbols.at(heading.number));
    }
    listing.into_vocabulary()
}

/// Whether a file has weights or lengths, with the state for validating the next number.
enum Numbers {
    Weights { are_percentages: Option<bool> },
    Lengths { free_weight: Weight },
}

/// The symbols of a file, as far as it has been read.
struct ListedSymbols {
    numbers: Numbers,
    strings: StringPool,
    rows: Vec<ListedSymbol>,
    /// The number of symbols of two or more bytes.
    longer_count: usize,
    symbol: Vec<u8>,
}

struct ListedSymbol {
    index: Symbol,
    line: usize,
    weight: Weight,
}

impl ListedSymbols {
    fn new(heading: &Line) -> Result<Self, Cause> {
        let value = heading.value.to_ascii_lowercase();
        let words: Vec<&str> = value.split_ascii_whitespace().take(4).collect();
        let numbers = match words[..] {
            _ if !heading.word.eq_ignore_ascii_case("huff") => return Err(Cause::Heading),
            ["table", "1", "weights"] => Numbers::Weights { are_percentages: None },
            ["table", "1", "lengths"] => Numbers::Lengths { free_weight: weights::of_length(0) },
            ["table", version, ..] if version.parse().is_ok_and(|version: u32| version > 1) => {
                return Err(Cause::Version(Quoted::text(version.as_bytes())));
            }
            _ => return Err(Cause::Heading),
        };
        let (strings, rows, symbol) = Default::default();
        Ok(Self { numbers, strings, rows, longer_count: 0, symbol })
    }

    fn add(&mut self, line: &Line) -> Result<(), Cause> {
        let word = || Quoted::text(line.word.as_bytes());
        self.symbol.clear();
        escape::unescape(line.word.as_bytes(), &mut self.symbol)
            .ok_or_else(|| Cause::Escape(word()))?;
        self.longer_count += usize::from(self.symbol.len() > 1);
        if self.symbol.len() > MAX_SYMBOL_BYTES {
            return Err(Cause::SymbolSize);
        } else if (256 + self.longer_count).max(self.rows.len() + 1) > MAX_TABLE_SYMBOLS {
            return Err(Cause::SymbolCount);
        } else if line.value.is_empty() {
            return Err(Cause::NoNumber(word()));
        }
        let weight = self.numbers.read(line.value)?;
        self.rows.push(ListedSymbol {
            index: self.rows.len() as Symbol,
            line: line.number,
            weight,
        });
        self.strings.push(&self.symbol);
        Ok(())
    }

    fn into_vocabulary(self) -> Result<Vocabulary, TableError> {
        let listed = self.rows.iter().map(|row| (self.strings.get(row.index), row));
        let mut listed: Vec<(&[u8], &ListedSymbol)> = listed.collect();
        listed.sort_by_key(|&(symbol, _)| symbol);
        let twice = listed.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        if let Some(&[(symbol, first), (_, second)]) = twice.min_by_key(|pair| pair[1].1.line) {
            return Err(Cause::Duplicate(Quoted::symbol(symbol), first.line).at(second.line));
        }
        let bytes: [u8; 256] = std::array::from_fn(|byte| byte as u8);
        let is_left_out = |byte: &&[u8]| listed.binary_search_by_key(byte, |row| row.0).is_err();
        let mut all: Vec<_> = listed.iter().map(|&(symbol, row)| (symbol, row.weight)).collect();
        all.extend(bytes.chunks(1).filter(is_left_out).map(|byte| (byte, 0)));
        all.sort_by_key(|&(symbol, _)| symbol);
        let (strings, weights): (Vec<&[u8]>, Vec<Weight>) = all.into_iter().unzip();
        let lengths = match self.numbers {
            // The tree would give these same lengths back.
            Numbers::Lengths { free_weight: 0 } if strings.len() == listed.len() => {
                weights.iter().map(|&weight| weights::to_length(weight)).collect()
            }
            _ => weights::lengths(&weights),
        };
        Ok(Vocabulary::new(strings.into_iter().collect(), lengths))
    }
}

impl Numbers {
    /// The weight that the next number stands for.
    fn read(&mut self, text: &str) -> Result<Weight, Cause> {
        let quoted = || Quoted::text(text.as_bytes());
        match self {
            Self::Weights { are_percentages } => {
                let percent = text.strip_suffix('%').map(str::trim_end);
                let weight = weights::parse(percent.unwrap_or(text));
                let weight = weight.ok_or_else(|| Cause::Weight(quoted()))?;
                // Zero is zero on either scale.
                let is_mixed = weight > 0
                    && *are_percentages.get_or_insert(percent.is_some()) != percent.is_some();
                if is_mixed { Err(Cause::MixedWeights) } else { Ok(weight) }
            }
            Self::Lengths { free_weight } => {
                let len_bits = text.parse().ok().filter(|len| (1..=MAX_TABLE_BITS).contains(len));
                let len_bits = len_bits.ok_or_else(|| Cause::Length(quoted()))?;
                let weight = weights::of_length(len_bits);
                *free_weight = free_weight.checked_sub(weight).ok_or(Cause::Overfull(len_bits))?;
                Ok(weight)
            }
        }
    }
}
