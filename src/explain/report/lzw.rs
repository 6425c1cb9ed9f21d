//! The report on the LZW method: what the real encoder sends, and how its dictionary grows.

use bitvec::order::Lsb0;
use bitvec::view::BitView;
use serde::Serialize;

use super::coded::{CodedInput, CodedSymbol};
use super::summary::{self, Facts, Sizes};
use super::{Detail, Report, Steps, stop_note, to_json};
use crate::explain::huffman::Huffman;
use crate::explain::label::Label;
use crate::explain::layout::{self, digits, paragraph, sections};
use crate::explain::{InputScan, Invalid, Picture, Tally};
use crate::limits::{MAX_TRACE_STEPS, MAX_TRACE_SYMBOLS};
use crate::method::lzw::{self, FIRST_CODE};

/// The LZW coder at work on the start of real input.
#[derive(Debug)]
pub struct LzwReport {
    huffman: Huffman,
    scan: InputScan,
    /// The first steps, as many as any part of the report shows.
    trace: Vec<lzw::SentCode>,
    detail: Detail,
}

#[derive(Serialize)]
struct StepJson {
    #[serde(flatten)]
    sent: CodedSymbol,
    number: u32,
    added: Option<Added>,
}

/// A new entry of the dictionary.
#[derive(Serialize)]
struct Added {
    #[serde(flatten)]
    symbol: Label,
    number: u32,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    facts: Facts<'a>,
    sent_bits: Option<u32>,
    #[serde(flatten)]
    steps: Option<Steps<StepJson>>,
    #[serde(flatten)]
    coded: Option<CodedInput>,
}

impl LzwReport {
    /// `scan` has compressed its input with this method, and `tally` has its bytes.
    pub fn new(tally: Tally, scan: InputScan, detail: Detail) -> Self {
        let mut trace = Vec::new();
        lzw::trace(&scan.head, |step| {
            trace.extend((trace.len() < MAX_TRACE_SYMBOLS).then_some(step))
        });
        Self { huffman: Huffman::new(tally), scan, trace, detail }
    }

    /// The first `max_steps` steps, and a note if they end before the input does.
    fn steps(&self, max_steps: usize) -> (Vec<StepJson>, Option<String>) {
        let shown = &self.trace[..self.trace.len().min(max_steps)];
        let step = |&lzw::SentCode { start, len, code, field, len_bits, defined }| {
            let string = |len: usize| Label(self.scan.head[start..][..len].to_vec());
            let bits = &(field as usize).view_bits::<Lsb0>()[..len_bits as usize].to_bitvec();
            StepJson {
                sent: CodedSymbol { symbol: string(len), code: digits(bits) },
                number: code,
                added: defined.map(|number| Added { symbol: string(len + 1), number }),
            }
        };
        let end = shown.last().map_or(0, |last| last.start + last.len);
        (shown.iter().map(step).collect(), stop_note(end, self.scan.size_bytes, "byte"))
    }

    /// The total bits sent, if the input is short enough to be traced.
    fn sent_bits(&self) -> Option<u32> {
        let is_whole = self.steps(MAX_TRACE_SYMBOLS).1.is_none();
        is_whole.then(|| self.trace.iter().map(|step| step.len_bits).sum())
    }

    fn coded(&self) -> Option<CodedInput> {
        let (steps, stop) = self.detail.bits.then(|| self.steps(MAX_TRACE_SYMBOLS))?;
        Some(CodedInput::new(steps.into_iter().map(|step| step.sent).collect(), stop))
    }

    fn table(&self) -> String {
        let charset = self.detail.charset;
        let (steps, stop) =
            self.steps(if self.detail.steps { MAX_TRACE_STEPS } else { self.detail.max_rows() });
        let rows = (1..).zip(steps).map(|(index, StepJson { sent, number, added }): (usize, _)| {
            let added = added.map(|Added { symbol, number }| format!("{number} = {symbol}"));
            let cells =
                [index.to_string(), charset.show(sent.symbol), number.to_string(), sent.code];
            cells.into_iter().chain(added).collect()
        });
        let table = layout::table(&[">step", "string", ">number", "bits sent", "new entry"], rows);
        sections([table, self.detail.with_hint(stop)])
    }
}

impl Report for LzwReport {
    fn text(&self) -> String {
        let rule = format!(
            "The dictionary starts with the 256 bytes. Each step sends the number of the longest \
             string that it has, and adds that string with the next byte, from number \
             {FIRST_CODE} on. Numbers are sent in truncated binary, lowest bit first: the low ones \
             save a bit, and the high ones move up to the values that this leaves free."
        );
        let mut parts = vec![summary::heading(&self.huffman.tally), paragraph(&rule), self.table()];
        parts.extend(self.coded().map(|coded| coded.text(self.detail.charset)));
        parts.extend(self.sent_bits().map(|bits| summary::against_static(bits, &self.huffman)));
        parts.push(Sizes::of(&self.scan).tables(Vec::new(), &self.detail));
        sections(parts)
    }

    fn json(&self) -> String {
        let steps = self.detail.steps.then(|| self.steps(MAX_TRACE_STEPS));
        to_json(&Json {
            facts: Facts::of(&self.huffman, Some(&self.scan)),
            sent_bits: self.sent_bits(),
            steps: steps.map(|(steps, stop)| Steps::new(steps, stop)),
            coded: self.coded(),
        })
    }

    fn picture(&self) -> Result<Picture, Invalid> {
        Err(Invalid::new("the lzw method has a dictionary, and no tree to draw"))
    }
}
