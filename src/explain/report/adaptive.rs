//! The report on the adaptive method: what the real model sends, and its tree after each byte.

use serde::Serialize;

use super::coded::{CodedInput, CodedSymbol};
use super::summary::{self, Facts, Sizes};
use super::{Detail, Report, Steps, stop_note, to_json};
use crate::explain::draw::{DrawnKind, DrawnNode, Panel, terminal};
use crate::explain::huffman::Huffman;
use crate::explain::label::Label;
use crate::explain::layout::{digits, paragraph, sections};
use crate::explain::weight::WeightScale;
use crate::explain::{InputScan, Invalid, Picture, Tally};
use crate::limits::{MAX_TRACE_STEPS, MAX_TRACE_SYMBOLS};
use crate::method::adaptive::{self, Model, NodeKind};
use crate::text::count_of;

const RULE: &str = "Coder and decoder start from the same tree and change it alike after each \
    byte, so no table is sent. A new byte is sent as the escape's codeword and its own 8 bits.";

/// The adaptive coder at work on the start of real input.
#[derive(Debug)]
pub struct AdaptiveReport {
    huffman: Huffman,
    scan: InputScan,
    window: u32,
    detail: Detail,
}

#[derive(Serialize)]
struct StepJson {
    #[serde(flatten)]
    sent: CodedSymbol,
    escape: bool,
    rescale: bool,
    tree: DrawnNode,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    facts: Facts<'a>,
    /// `end_code` and `sent_bits` are known only if the trace reaches the end.
    end_code: Option<String>,
    sent_bits: Option<u64>,
    #[serde(flatten)]
    steps: Option<Steps<StepJson>>,
    #[serde(flatten)]
    coded: Option<CodedInput>,
}

impl AdaptiveReport {
    /// `scan` has compressed its input with this method and `window`, and `tally` has its bytes.
    pub fn new(tally: Tally, scan: InputScan, window: u32, detail: Detail) -> Self {
        Self { huffman: Huffman::new(tally), scan, window, detail }
    }

    /// Shows `visit` the first `max_bytes` steps, and returns the model after them.
    fn trace(
        &self,
        max_bytes: usize,
        mut visit: impl FnMut(u8, adaptive::SentByte, &Model),
    ) -> Model {
        let mut model = Model::new(self.window);
        self.scan
            .head
            .iter()
            .take(max_bytes)
            .for_each(|&byte| visit(byte, model.step(byte), &model));
        model
    }

    fn stop(&self, max_bytes: usize) -> Option<String> {
        stop_note(max_bytes, self.scan.size_bytes, "byte")
    }

    fn steps(&self) -> Vec<StepJson> {
        let mut steps = Vec::new();
        self.trace(MAX_TRACE_STEPS, |byte, step, model| {
            let (escape, rescale) = (step.is_escaped, step.is_rescaled);
            steps.push(StepJson {
                sent: piece(byte, step),
                escape,
                rescale,
                tree: tree(model, Some(byte)),
            });
        });
        steps
    }

    fn coded(&self) -> Option<CodedInput> {
        self.detail.bits.then(|| {
            let mut pieces = Vec::new();
            self.trace(MAX_TRACE_SYMBOLS, |byte, step, _| pieces.push(piece(byte, step)));
            CodedInput::new(pieces, self.stop(MAX_TRACE_SYMBOLS))
        })
    }

    /// The end codeword and the total bits, if the input is short enough to be traced.
    fn end(&self) -> Option<(String, u64)> {
        self.stop(MAX_TRACE_SYMBOLS).is_none().then(|| {
            let mut sent_bits = 0;
            let count =
                |_, step: adaptive::SentByte, _: &Model| sent_bits += u64::from(step.sent.len_bits);
            let end = self.trace(MAX_TRACE_SYMBOLS, count).end_codeword();
            (digits(&end.bits()), sent_bits + u64::from(end.len_bits))
        })
    }

    /// Each tree that is shown, with its caption.
    fn captioned_trees(&self) -> Vec<(String, DrawnNode)> {
        if !self.detail.steps {
            let caption =
                format!("After {}", count_of(self.scan.head.len().min(MAX_TRACE_SYMBOLS), "byte"));
            return vec![(caption, tree(&self.trace(MAX_TRACE_SYMBOLS, |_, _, _| ()), None))];
        }
        let start = ("Start".to_owned(), tree(&Model::new(self.window), None));
        let steps = (1..).zip(self.steps()).map(|(number, step)| (step.caption(number), step.tree));
        [start].into_iter().chain(steps).collect()
    }

    fn steps_stop(&self) -> Option<String> {
        self.stop(MAX_TRACE_STEPS).filter(|_| self.detail.steps)
    }
}

impl StepJson {
    fn caption(&self, number: usize) -> String {
        let CodedSymbol { symbol, code } = &self.sent;
        let sent = match code.split_at(code.len().saturating_sub(8)) {
            (escape, byte) if self.escape => format!("is new: send escape {escape}, then {byte}"),
            _ => format!("is known: send {code}"),
        };
        let rescale = if self.rescale { "; rescale, which halves the weights" } else { "" };
        format!("Step {number}: {symbol} {sent}{rescale}")
    }
}

fn piece(byte: u8, step: adaptive::SentByte) -> CodedSymbol {
    CodedSymbol { symbol: Label(vec![byte]), code: digits(&step.sent.bits()) }
}

fn tree(model: &Model, marked: Option<u8>) -> DrawnNode {
    fn subtree(nodes: &[adaptive::WeightedNode], place: usize, marked: Option<u8>) -> DrawnNode {
        let adaptive::WeightedNode { weight, kind } = nodes[place];
        let is_marked = marked.is_some_and(|byte| kind == NodeKind::Byte(byte));
        let kind = match kind {
            NodeKind::Inner(places) => {
                DrawnKind::Children(places.map(|at| subtree(nodes, at, marked)).into())
            }
            NodeKind::Byte(byte) => DrawnKind::Symbol(Label(vec![byte])),
            NodeKind::Escape => DrawnKind::Special("escape"),
            NodeKind::End => DrawnKind::Special("end"),
        };
        DrawnNode { weight: Some(WeightScale::WHOLE.of(weight)), kind, is_marked }
    }
    subtree(&model.nodes().collect::<Vec<_>>(), 0, marked)
}

impl Report for AdaptiveReport {
    fn text(&self) -> String {
        let mut parts = vec![summary::heading(&self.huffman.tally), paragraph(RULE)];
        for (caption, tree) in self.captioned_trees() {
            parts.push(format!("{caption}\n{}", terminal::draw(&tree, self.detail.charset)));
        }
        parts.extend(self.steps_stop());
        parts.extend(self.coded().map(|coded| coded.text(self.detail.charset)));
        parts.extend(self.end().map(|(code, sent_bits)| {
            paragraph(&format!(
                "The end is sent as {code}, which makes {} in all. One static code takes {}, and \
                 a table besides.",
                count_of(sent_bits, "bit"),
                count_of(self.huffman.total_bits().units, "bit"),
            ))
        }));
        parts.push(Sizes::of(&self.scan).tables(Vec::new(), &self.detail));
        sections(parts)
    }

    fn json(&self) -> String {
        let (end_code, sent_bits) = self.end().unzip();
        to_json(&Json {
            facts: Facts::of(&self.huffman, Some(&self.scan)),
            end_code,
            sent_bits,
            steps: self.detail.steps.then(|| Steps::new(self.steps(), self.steps_stop())),
            coded: self.coded(),
        })
    }

    fn picture(&self) -> Result<Picture, Invalid> {
        let panel = |(caption, tree)| Panel { caption, trees: vec![tree], has_codes: true };
        let panels = self.captioned_trees().into_iter().map(panel).collect();
        Ok(Picture { panels, footnote: self.steps_stop() })
    }
}
