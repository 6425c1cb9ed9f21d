//! The report on a table: how the real encoder parses a message into its symbols.

use serde::Serialize;

use super::coded::{CodedInput, CodedSymbol};
use super::summary::{self, Facts, Sizes};
use super::{Detail, Report, Steps, stop_note, to_json};
use crate::explain::huffman::Huffman;
use crate::explain::label::Label;
use crate::explain::layout::{self, digits, paragraph, sections};
use crate::explain::{InputScan, Invalid, Picture, Tally};
use crate::limits::MAX_TRACE_SYMBOLS;
use crate::method::table::{Table, symbol_count};
use crate::text::count_of;

/// A table at work on the start of real input.
#[derive(Debug)]
pub struct TableReport {
    huffman: Huffman,
    scan: InputScan,
    symbol_count: usize,
    /// The first symbols, as many as any part of the report shows.
    spelling: Vec<CodedSymbol>,
    detail: Detail,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    facts: Facts<'a>,
    sent_bits: Option<usize>,
    #[serde(flatten)]
    steps: Option<Steps<&'a CodedSymbol>>,
    #[serde(flatten)]
    coded: Option<CodedInput>,
}

impl TableReport {
    /// `scan` has compressed its input with `table`, and `tally` has its bytes.
    pub fn new(tally: Tally, scan: InputScan, table: &Table, detail: Detail) -> Self {
        let mut spelling = Vec::new();
        table.trace(&scan.head, |string, codeword| {
            let piece =
                || CodedSymbol { symbol: Label(string.to_vec()), code: digits(&codeword.bits()) };
            spelling.extend((spelling.len() < MAX_TRACE_SYMBOLS).then(piece));
        });
        let (huffman, symbol_count) = (Huffman::new(tally), symbol_count(table));
        Self { huffman, scan, symbol_count, spelling, detail }
    }

    /// The first `max_symbols` symbols, and a note if they end before the input does.
    fn start(&self, max_symbols: usize) -> (&[CodedSymbol], Option<String>) {
        let shown = &self.spelling[..self.spelling.len().min(max_symbols)];
        let end = shown.iter().map(|piece| piece.symbol.0.len()).sum();
        (shown, stop_note(end, self.scan.size_bytes, "byte"))
    }

    /// The total bits sent, if the input is short enough to be traced.
    fn sent_bits(&self) -> Option<usize> {
        let (pieces, stop) = self.start(MAX_TRACE_SYMBOLS);
        stop.is_none().then(|| pieces.iter().map(|piece| piece.code.len()).sum())
    }

    fn coded(&self) -> Option<CodedInput> {
        let (pieces, stop) = self.detail.bits.then(|| self.start(MAX_TRACE_SYMBOLS))?;
        Some(CodedInput::new(pieces.to_vec(), stop))
    }
}

impl Report for TableReport {
    fn text(&self) -> String {
        let Self { huffman, scan, detail, .. } = self;
        let rule = format!(
            "Both sides know the table, so it is not sent. It has {}: every byte, and common \
             strings. Of all ways to spell the message with them, the one with the fewest bits is \
             taken.",
            count_of(self.symbol_count, "symbol")
        );
        let (pieces, stop) = self.start(detail.max_steps());
        let rows = pieces.iter().map(|CodedSymbol { symbol, code }| {
            vec![detail.charset.show(symbol), code.len().to_string(), code.clone()]
        });
        let table = layout::table(&["symbol", ">length", "code"], rows);
        let mut parts = vec![summary::heading(&huffman.tally), paragraph(&rule), table];
        parts.push(detail.with_hint(stop));
        parts.extend(self.coded().map(|coded| coded.text(detail.charset)));
        parts.extend(self.sent_bits().map(|sent_bits| summary::against_static(sent_bits, huffman)));
        parts.push(Sizes::of(scan).tables(Vec::new(), detail));
        sections(parts)
    }

    fn json(&self) -> String {
        let steps = self.detail.steps.then(|| self.start(self.detail.max_steps()));
        to_json(&Json {
            facts: Facts::of(&self.huffman, Some(&self.scan)),
            sent_bits: self.sent_bits(),
            steps: steps.map(|(pieces, stop)| Steps::new(pieces.iter().collect(), stop)),
            coded: self.coded(),
        })
    }

    fn picture(&self) -> Result<Picture, Invalid> {
        Err(Invalid::new("a table is shown as the symbols that spell a message, not as a tree"))
    }
}
