//! The report on the lz method: the literals and matches of the real search, and their streams.

use std::ops::Range;

use serde::Serialize;

use super::streams::{self, ShownStreams};
use super::summary::{self, Facts, Sizes};
use super::{Detail, Report, Steps, stop_note, to_json};
use crate::explain::excerpt::Excerpt;
use crate::explain::fields::PayloadFields;
use crate::explain::huffman::Huffman;
use crate::explain::label::Label;
use crate::explain::layout::{self, LINE_WIDTH, paragraph, sections};
use crate::explain::{InputScan, Invalid, Picture, Tally};
use crate::kernel::lz::Sequence;
use crate::limits::MAX_TRACE_STEPS;
use crate::method::{LzTrace, Options};
use crate::text::{Grouped, count_of};

const RULE: &str = "The input becomes runs of literals, and matches. A match copies `length` bytes \
    from `offset` bytes back, one at a time, so it may copy what it has just written.";

const LEGEND: &str = "Each match has a token and an offset code. The token 3,9 is 3 literals and \
    then a length of 9; after a +, the number is in the extras. An offset code is the offset, or a \
    range in which the offset bits choose; rN repeats the offset of the Nth last match, up to r8.";

/// How much is shown before the text that a match copies.
const CONTEXT_BYTES: usize = 16;

/// The maximum width of a step's text in a table, in columns.
const TEXT_WIDTH: usize = 44;

/// The match stage at work on the first chunk of real input.
#[derive(Debug)]
pub struct LzReport {
    huffman: Huffman,
    scan: InputScan,
    /// The size of the traced chunk.
    len: usize,
    steps: Vec<LzStep>,
    streams: ShownStreams,
    detail: Detail,
}

/// A run of literals, or a match.
#[derive(Debug)]
struct LzStep {
    bytes: Range<usize>,
    offset: Option<usize>,
}

#[derive(Serialize)]
struct StepJson {
    position: usize,
    length: usize,
    offset: Option<usize>,
    #[serde(flatten)]
    text: Label,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    facts: Facts<'a>,
    traced_bytes: usize,
    streams: Vec<streams::Json<'a>>,
    #[serde(flatten)]
    steps: Option<Steps<StepJson>>,
}

impl LzReport {
    /// `scan` has compressed its input with `options`, which name this method.
    pub fn new(
        tally: Tally,
        scan: InputScan,
        options: &Options,
        detail: Detail,
    ) -> Result<Self, Invalid> {
        let (mut fields, mut steps, mut end) = (PayloadFields::new(options.kernel), Vec::new(), 0);
        if !scan.head.is_empty() {
            let LzTrace { len, sequences, payload } = LzTrace::of(&scan.head, options);
            fields.add_lz(&payload).map_err(|damage| damage.at(0))?;
            let spans = sequences.into_iter().flat_map(|Sequence { literals, len, offset }| {
                [(literals as usize, None), (len as usize, Some(offset as usize))]
            });
            for (size_bytes, offset) in spans.chain([(len, None)]) {
                let bytes = end..len.min(end + size_bytes);
                end = bytes.end;
                steps.extend((!bytes.is_empty()).then_some(LzStep { bytes, offset }));
            }
        }
        let (huffman, streams) = (Huffman::new(tally), ShownStreams::new(fields));
        Ok(Self { huffman, scan, len: end, steps, streams, detail })
    }

    /// The first `max_steps` steps, and a note if they end before the input does.
    fn steps(&self, max_steps: usize) -> (&[LzStep], Option<String>) {
        let shown = &self.steps[..self.steps.len().min(max_steps)];
        let end = shown.last().map_or(0, |last| last.bytes.end);
        (shown, stop_note(end, self.scan.size_bytes, "byte"))
    }

    fn excerpt(&self, bytes: Range<usize>, max_width: usize) -> Excerpt {
        Excerpt::new(&self.scan.head[bytes], max_width, self.detail.charset)
    }

    fn table(&self) -> String {
        let (steps, stop) = self.steps(self.detail.max_steps());
        let rows = (1_usize..).zip(steps).map(|(number, LzStep { bytes, offset })| {
            let kind = if offset.is_some() { "match" } else { "literals" };
            let offset =
                offset.map(|offset| Grouped(offset as u64).to_string()).unwrap_or_default();
            let (length, text) =
                (Grouped(bytes.len() as u64), self.excerpt(bytes.clone(), TEXT_WIDTH));
            vec![number.to_string(), kind.to_owned(), offset, length.to_string(), text.text()]
        });
        let table = layout::table(&[">step", "", ">offset", ">length", "text"], rows);
        sections([table, self.detail.with_hint(stop)])
    }

    /// Each step, and for a match the text from a little before what it copies.
    fn marked_steps(&self) -> String {
        let (steps, stop) = self.steps(MAX_TRACE_STEPS);
        let mut lines = Vec::new();
        for (number, LzStep { bytes, offset }) in (1_usize..).zip(steps) {
            let text = self.excerpt(bytes.clone(), TEXT_WIDTH).text();
            let Some(offset) = *offset else {
                lines.push(format!("step {number}: {}  {text}", count_of(bytes.len(), "literal")));
                continue;
            };
            let (back, length) = (Grouped(offset as u64), Grouped(bytes.len() as u64));
            lines.push(format!("step {number}: match, offset {back}, length {length}"));
            let source = bytes.start - offset;
            let is_continuation = |&at: &usize| self.scan.head[at] & 0xC0 == 0x80;
            let start = source.saturating_sub(CONTEXT_BYTES);
            let start = start + (start..source).take_while(is_continuation).count();
            let excerpt = self.excerpt(start..bytes.end, LINE_WIDTH - "  from  ".len());
            let marks =
                |first, mark| excerpt.marks(first - start..first - start + bytes.len(), mark);
            let rows = [
                ("text", excerpt.text()),
                ("from", marks(source, "^")),
                ("to", marks(bytes.start, "=")),
            ];
            let rows = rows.into_iter().filter(|(_, row)| !row.is_empty());
            lines.extend(rows.map(|(name, row)| format!("  {name:4}  {row}")));
        }
        sections([lines.join("\n"), stop.unwrap_or_default()])
    }

    /// What the matches gain over a code for single bytes.
    fn verdict(&self) -> String {
        if (self.len as u64) < self.scan.size_bytes {
            return format!(
                "These are the streams of the first chunk, of {}.",
                count_of(self.len, "byte")
            );
        }
        let matches = self.steps.iter().filter(|step| step.offset.is_some());
        let matched_bytes: usize = matches.map(|step| step.bytes.len()).sum();
        let gain = match matched_bytes {
            0 => "The search found no match; it skips repeats of only a few bytes.".to_owned(),
            _ => format!(
                "Matches stand for {} of the {}.",
                Grouped(matched_bytes as u64),
                count_of(self.len, "byte")
            ),
        };
        format!(
            "A Huffman code alone takes {}, and as many for these bytes in any other order: it sees \
             their counts, and never a repeat. {gain}",
            count_of(self.huffman.total_bits().units, "bit")
        )
    }
}

impl Report for LzReport {
    fn text(&self) -> String {
        let mut parts = vec![summary::heading(&self.huffman.tally)];
        if self.len > 0 {
            parts.extend([
                paragraph(RULE),
                if self.detail.steps { self.marked_steps() } else { self.table() },
                self.streams.text(LEGEND, &self.detail),
                paragraph(&self.verdict()),
            ]);
        }
        parts.push(Sizes::of(&self.scan).tables(Vec::new(), &self.detail));
        sections(parts)
    }

    fn json(&self) -> String {
        let step = |LzStep { bytes, offset }: &LzStep| StepJson {
            position: bytes.start,
            length: bytes.len(),
            offset: *offset,
            text: Label(self.scan.head[bytes.clone()].to_vec()),
        };
        let steps = self.detail.steps.then(|| self.steps(MAX_TRACE_STEPS));
        to_json(&Json {
            facts: Facts::of(&self.huffman, Some(&self.scan)),
            traced_bytes: self.len,
            streams: self.streams.json(&self.detail),
            steps: steps.map(|(steps, stop)| Steps::new(steps.iter().map(step).collect(), stop)),
        })
    }

    fn picture(&self) -> Result<Picture, Invalid> {
        Ok(self.streams.picture())
    }
}
