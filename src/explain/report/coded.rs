//! Symbols with their bits: the coded input, and the readings of a string of bits.

use bitvec::slice::BitSlice;
use serde::Serialize;

use super::stop_note;
use crate::explain::label::{Label, quoted};
use crate::explain::layout::{self, digits};
use crate::explain::{Charset, Codebook, InputScan, Tally};
use crate::limits::MAX_TRACE_SYMBOLS;
use crate::text::count_of;

/// A symbol, and what is sent for it.
#[derive(Clone, Debug, Serialize)]
pub struct CodedSymbol {
    #[serde(flatten)]
    pub symbol: Label,
    pub code: String,
}

/// The start of the coded input.
#[derive(Serialize)]
pub struct CodedInput {
    bits: Vec<CodedSymbol>,
    #[serde(rename = "bits_complete")]
    is_complete: bool,
    #[serde(skip)]
    stop: Option<String>,
}

impl CodedInput {
    /// `stop` says where the pieces end, if that is before the input does.
    pub fn new(bits: Vec<CodedSymbol>, stop: Option<String>) -> Self {
        Self { bits, is_complete: stop.is_none(), stop }
    }

    /// The scanned input in `code`, up to the first symbol that has no codeword.
    pub fn of(scan: &InputScan, tally: &Tally, code: &Codebook) -> Self {
        let codewords = code.by_label();
        let piece = |symbol| Some(CodedSymbol { code: digits(codewords.get(&symbol)?), symbol });
        let bits: Vec<CodedSymbol> =
            scan.symbols().take(MAX_TRACE_SYMBOLS).map_while(piece).collect();
        let stop = stop_note(bits.len(), tally.counts.total(), tally.noun);
        Self::new(bits, stop)
    }

    pub fn text(&self, charset: Charset) -> String {
        let columns =
            self.bits.iter().map(|piece| (charset.show(&piece.symbol), piece.code.clone()));
        layout::sections([layout::interlinear(columns), self.stop.clone().unwrap_or_default()])
    }
}

/// The decodings of a bit string.
#[derive(Serialize)]
pub struct Decoded {
    readings: Vec<Vec<CodedSymbol>>,
    unread_bits: String,
    #[serde(skip)]
    verdict: String,
}

impl Decoded {
    pub fn of(bits: &BitSlice, code: &Codebook) -> Self {
        let readings = code.read(bits);
        let piece = |&entry: &usize| {
            let (symbol, codeword) = &code.entries[entry];
            CodedSymbol { symbol: symbol.clone(), code: digits(codeword) }
        };
        let (all, read) = (count_of(bits.len(), "bit"), bits.len() - readings.rest.len());
        let rest = quoted(&digits(&readings.rest));
        let verdict = match (readings.rest.is_empty(), readings.parses.len()) {
            (true, 1) => format!("One reading of {all}:"),
            (true, _) => format!("Two readings of the same {all}:"),
            _ if readings.is_cut_short => {
                format!("No reading: from bit {} on, {rest} is only a codeword's start.", read + 1)
            }
            _ => format!("No reading: from bit {} on, {rest} starts with no codeword.", read + 1),
        };
        Self {
            readings: readings
                .parses
                .iter()
                .map(|parse| parse.iter().map(piece).collect())
                .collect(),
            unread_bits: digits(&readings.rest),
            verdict,
        }
    }

    pub fn text(&self, charset: Charset) -> String {
        layout::sections([layout::paragraph(&self.verdict), self.readings_text(charset)])
    }

    pub fn readings_text(&self, charset: Charset) -> String {
        layout::sections(
            self.readings.iter().map(|parse| CodedInput::new(parse.clone(), None).text(charset)),
        )
    }
}
