//! The report on the bwt method: the sorted rotations, their last column, its ranks and their runs.

use serde::Serialize;

use super::streams::{self, ShownStreams};
use super::summary::{self, Facts, Sizes};
use super::{Detail, Report, Steps, stop_note, to_json};
use crate::explain::excerpt::Excerpt;
use crate::explain::fields::PayloadFields;
use crate::explain::huffman::Huffman;
use crate::explain::label::Label;
use crate::explain::layout::{self, paragraph, sections};
use crate::explain::{InputScan, Invalid, Picture, Tally};
use crate::method::{Options, bwt};
use crate::text::{Grouped, count_of};

const RANKS: &str = "Each byte of that column becomes its rank in a list of all bytes, at first in \
    their order. The byte then moves to rank 1, or to the front if it had rank 1 and follows no 0. \
    So a byte that keeps coming gives a run of zeros.";

const RUNS: &str = "Each run of zeros, which may be empty, makes a token with the rank after it. A \
    run at the end is not sent. As run,rank:";

const LEGEND: &str = "The tokens are Huffman coded. After a +, the run or the rank is in the extras. \
    A long input's tokens are split into several streams, by the size of the preceding ranks.";

/// The maximum width of a rotation, in columns.
const ROTATION_WIDTH: usize = 56;

/// Block sorting at work on the first chunk of real input.
#[derive(Debug)]
pub struct BwtReport {
    huffman: Huffman,
    scan: InputScan,
    /// The row that starts at offset 0.
    start_row: usize,
    /// The first rows, as many as are shown.
    rows: Vec<Rotation>,
    streams: ShownStreams,
    detail: Detail,
}

#[derive(Debug, Serialize)]
struct Rotation {
    /// The input offset at which this row's rotation starts.
    position: usize,
    /// The rotation's last byte, unless that is the end mark.
    #[serde(flatten)]
    last: Option<Ranked>,
}

#[derive(Debug, Serialize)]
struct Ranked {
    #[serde(flatten)]
    symbol: Label,
    rank: u8,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    facts: Facts<'a>,
    traced_bytes: usize,
    start_row: usize,
    streams: Vec<streams::Json<'a>>,
    #[serde(flatten)]
    steps: Option<Steps<&'a Rotation>>,
}

impl BwtReport {
    /// `scan` has compressed its input with `options`, which name this method.
    pub fn new(
        tally: Tally,
        scan: InputScan,
        options: &Options,
        detail: Detail,
    ) -> Result<Self, Invalid> {
        let (mut fields, mut rows, mut start_row) =
            (PayloadFields::new(options.kernel), Vec::new(), 0);
        if !scan.head.is_empty() {
            let trace = bwt::Trace::of(options.kernel, &scan.head);
            fields.add_bwt(&trace.parts).map_err(|damage| damage.at(0))?;
            let ranked = |(&byte, rank)| Ranked { symbol: Label(vec![byte]), rank };
            let mut column = trace.column.iter().zip(trace.ranks()).map(ranked);
            let row = |position| Rotation {
                position,
                last: (position > 0).then(|| column.next()).flatten(),
            };
            rows.extend(trace.offsets(detail.max_steps()).into_iter().map(row));
            start_row = trace.start_row;
        }
        let (huffman, streams) = (Huffman::new(tally), ShownStreams::new(fields));
        Ok(Self { huffman, scan, start_row, rows, streams, detail })
    }

    fn stop(&self) -> Option<String> {
        let len = self.scan.head.len() as u64;
        stop_note(self.rows.len(), len + u64::from(len > 0), "row")
    }

    /// What stands for the end of the input: the textbook's sign, unless the input has it.
    fn end_mark(&self) -> &'static str {
        if self.scan.head.contains(&b'$') { "(end)" } else { "$" }
    }

    fn rotations(&self) -> String {
        let (input, mark, charset) = (&self.scan.head, self.end_mark(), self.detail.charset);
        let rule = format!(
            "The input gets an end mark, {mark}, which sorts before every byte. Its rotations are \
             sorted, and the last column has the byte before each. Bytes that come before the same \
             text end up together there."
        );
        let rows = self.rows.iter().enumerate().map(|(number, Rotation { position, last })| {
            let (before, suffix) = input.split_at(*position);
            let parts = [suffix, mark.as_bytes(), before];
            let start: Vec<u8> =
                parts.into_iter().flatten().copied().take(8 * ROTATION_WIDTH).collect();
            let rotation = Excerpt::new(&start, ROTATION_WIDTH, charset).text();
            let last = last.as_ref().map_or(mark.to_owned(), |last| charset.show(&last.symbol));
            vec![number.to_string(), rotation, last]
        });
        let table = layout::table(&[">row", "rotation", "last"], rows);
        sections([paragraph(&rule), table, self.detail.with_hint(self.stop())])
    }

    fn ranks(&self) -> String {
        let (mark, charset) = (self.end_mark(), self.detail.charset);
        let ranked = || self.rows.iter().filter_map(|row| row.last.as_ref());
        let last = |row: &Rotation| {
            row.last.as_ref().map_or(mark.to_owned(), |last| charset.show(&last.symbol))
        };
        let more = self.stop().map(|_| charset.draw("…"));
        let column =
            layout::wrap("last column  ", self.rows.iter().map(last).chain(more.clone()), "");
        let start_row = format!(
            "The mark is left out, and its row, {}, is sent instead. {RANKS}",
            Grouped(self.start_row as u64)
        );
        let ranks = ranked().map(|last| (charset.show(&last.symbol), last.rank.to_string()));
        let mut run = 0;
        let tokens = ranked().filter_map(|last| {
            run += usize::from(last.rank == 0);
            (last.rank > 0).then(|| format!("{},{}", std::mem::take(&mut run), last.rank))
        });
        let tokens = layout::wrap("", tokens.chain(more), "  ");
        sections([
            column,
            paragraph(&start_row),
            layout::interlinear(ranks),
            paragraph(RUNS),
            tokens,
        ])
    }
}

impl Report for BwtReport {
    fn text(&self) -> String {
        let (mut parts, len) = (vec![summary::heading(&self.huffman.tally)], self.scan.head.len());
        if (len as u64) < self.scan.size_bytes {
            parts.push(format!("This is the first chunk, of {}.", count_of(len, "byte")));
        }
        if len > 0 {
            parts.extend([self.rotations(), self.ranks(), self.streams.text(LEGEND, &self.detail)]);
        }
        parts.push(Sizes::of(&self.scan).tables(Vec::new(), &self.detail));
        sections(parts)
    }

    fn json(&self) -> String {
        to_json(&Json {
            facts: Facts::of(&self.huffman, Some(&self.scan)),
            traced_bytes: self.scan.head.len(),
            start_row: self.start_row,
            streams: self.streams.json(&self.detail),
            steps: self.detail.steps.then(|| Steps::new(self.rows.iter().collect(), self.stop())),
        })
    }

    fn picture(&self) -> Result<Picture, Invalid> {
        Ok(self.streams.picture())
    }
}
