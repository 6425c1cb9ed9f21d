//! The report on the one Huffman code of a whole tally.

use serde::Serialize;

use super::coded::{CodedInput, Decoded};
use super::message::{self, Message};
use super::summary::{self, Facts, Sizes};
use super::{Detail, Report, Steps, check_drawable, merges, to_json};
use crate::explain::draw::terminal;
use crate::explain::huffman::Huffman;
use crate::explain::layout::{paragraph, sections};
use crate::explain::{InputScan, Invalid, Picture, Tally};

/// A tally's code, its tree and what it costs.
#[derive(Debug)]
pub struct StaticReport {
    huffman: Huffman,
    scan: Option<InputScan>,
    message: Option<Message>,
    detail: Detail,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    facts: Facts<'a>,
    #[serde(flatten)]
    steps: Option<Steps<merges::StepJson<'a>>>,
    #[serde(flatten)]
    message: Option<message::Json>,
    #[serde(flatten)]
    coded: Option<CodedInput>,
    #[serde(flatten)]
    decoded: Option<Decoded>,
}

impl StaticReport {
    /// `scan` is where `tally` comes from, if that is real input.
    pub fn new(tally: Tally, scan: Option<InputScan>, detail: Detail) -> Self {
        Self { huffman: Huffman::new(tally), scan, message: None, detail }
    }

    /// Codes the message that `scan` has read and `tally` has counted, unless a symbol has no code.
    pub fn with_message(self, scan: InputScan, tally: Tally) -> Result<Self, Invalid> {
        Ok(Self { message: Some(Message::new(scan, tally, &self.huffman)?), ..self })
    }

    fn coded(&self) -> Option<CodedInput> {
        let scan = self.scan.as_ref().filter(|_| self.detail.bits)?;
        Some(CodedInput::of(scan, &self.huffman.tally, &self.huffman.codebook()))
    }

    fn decoded(&self) -> Option<Decoded> {
        self.detail.decode.as_ref().map(|bits| Decoded::of(bits, &self.huffman.codebook()))
    }
}

impl Report for StaticReport {
    fn text(&self) -> String {
        let Self { huffman, scan, message, detail } = self;
        let charset = detail.charset;
        let Some(root) = huffman.root(detail.max_rows()) else {
            let sizes = scan.iter().map(|scan| Sizes::of(scan).tables(Vec::new(), detail));
            let empty = "The input is empty: it has no symbols, and so no code.".to_owned();
            return sections([empty].into_iter().chain(sizes));
        };
        let mut parts =
            vec![summary::heading(&huffman.tally), summary::code_table(huffman, detail)];
        parts.extend(detail.steps.then(|| merges::text(huffman, detail)));
        parts.push(terminal::draw(&root, charset));
        parts.extend(self.coded().map(|coded| coded.text(charset)));
        parts
            .extend([summary::averages(huffman), summary::totals(huffman, scan.as_ref(), charset)]);
        parts.extend(scan.iter().map(|scan| summary::sizes(huffman, scan, detail)));
        let size_note = scan.as_ref().and_then(|scan| summary::size_note(huffman, scan));
        parts.extend(summary::notes(huffman).iter().chain(&size_note).map(|note| paragraph(note)));
        parts.extend(message.iter().map(|message| message.text(huffman, detail)));
        parts.extend(self.decoded().map(|decoded| decoded.text(charset)));
        sections(parts)
    }

    fn json(&self) -> String {
        let steps = || Steps::new(merges::steps(&self.huffman), merges::stop(&self.huffman));
        let steps = self.detail.steps.then(steps);
        let facts = Facts::of(&self.huffman, self.scan.as_ref());
        let message = self.message.as_ref();
        let coded = message.filter(|_| self.detail.bits).map(|it| it.coded(&self.huffman));
        let (message, coded) = (message.map(Message::json), coded.or_else(|| self.coded()));
        to_json(&Json { facts, steps, message, coded, decoded: self.decoded() })
    }

    fn picture(&self) -> Result<Picture, Invalid> {
        let leaf_count = self.huffman.codes.len();
        check_drawable(leaf_count)?;
        Ok(match self.detail.steps && leaf_count > 1 {
            true => merges::picture(&self.huffman),
            false => Picture::of_tree(self.huffman.root(leaf_count)),
        })
    }
}
