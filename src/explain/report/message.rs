//! A message in a code that was built from other counts than its own.

use serde::Serialize;

use super::Detail;
use super::coded::CodedInput;
use crate::explain::huffman::Huffman;
use crate::explain::layout::{self, paragraph, sections};
use crate::explain::{InputScan, Invalid, Tally};
use crate::text::count_of;

/// Real input, all of whose symbols have a codeword.
#[derive(Debug)]
pub struct Message {
    scan: InputScan,
    /// The Huffman code of the message's own counts.
    own: Huffman,
    /// The message's size in the given code.
    size_bits: u64,
}

#[derive(Serialize)]
pub struct Json {
    message_symbols: u64,
    message_bits: u64,
}

impl Message {
    /// Fails with the symbols that `given` has no codeword for.
    pub fn new(scan: InputScan, tally: Tally, given: &Huffman) -> Result<Self, Invalid> {
        let (own, code) = (Huffman::new(tally), given.codebook());
        let size_bits = own.cost_in(&code).map_err(|missing| {
            let hint = match given.tally.labels.iter().all(|label| label.is_single()) {
                true => "give every symbol of the message a weight above zero",
                false => "a message is cut into characters, bytes or pairs, as --unit says",
            };
            let names = layout::some_of(missing.iter().map(|label| format!("`{label}`")), ", ");
            Invalid::new(format!("the counts give no code for {names}\n{hint}"))
        })?;
        Ok(Self { scan, own, size_bits: size_bits.units as u64 })
    }

    pub fn coded(&self, given: &Huffman) -> CodedInput {
        CodedInput::of(&self.scan, &self.own.tally, &given.codebook())
    }

    /// The message's size, after its coded bits if it is short or `--bits` was given.
    pub fn text(&self, given: &Huffman, detail: &Detail) -> String {
        let Tally { counts, noun, .. } = &self.own.tally;
        let is_shown = detail.bits || counts.total() <= detail.max_rows() as u64;
        let totals = format!(
            "The message has {}, and takes {} in this code. It takes {} in a code of fixed length, \
             and {} in the code of its own counts.",
            count_of(counts.total(), noun),
            count_of(self.size_bits, "bit"),
            count_of(counts.total() * given.fixed_length() as u64, "bit"),
            count_of(self.own.total_bits().units, "bit"),
        );
        let coded = is_shown.then(|| self.coded(given).text(detail.charset));
        sections([coded.unwrap_or_default(), paragraph(&totals)])
    }

    pub fn json(&self) -> Json {
        Json { message_symbols: self.own.tally.counts.total(), message_bits: self.size_bits }
    }
}
