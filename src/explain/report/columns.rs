//! The report on the columns method: the commonest templates, and what each column costs.

use std::cmp::Reverse;

use serde::Serialize;

use super::summary::{self, Facts, Sizes};
use super::{Detail, Report, to_json};
use crate::explain::excerpt::Excerpt;
use crate::explain::huffman::Huffman;
use crate::explain::label::Label;
use crate::explain::layout::{self, paragraph, percent, sections};
use crate::explain::{InputScan, Invalid, Picture, Tally};
use crate::method::columns::Trace;
use crate::text::{Grouped, count_of};

const NO_COLUMNS: &str = "This input has no rows that columns make smaller, so it is coded as any \
    other text is.";

const TEMPLATES: &str = "Each row is a template, whose slots {1}, {2}... take the next value of \
    that column. What all values of a column share is part of its templates.";

const STEPS: &str = "`12 texts` or `12 numbers` is a dictionary of so many entries. A value names \
    its entry by number, by how `recent` it is, or as the one that came `next` last time. `runs` \
    leaves out repeated values, `by 3` groups the values by column 3, and `less 3` subtracts it.";

const SHOWN_TEMPLATES: usize = 5;
const TEMPLATE_WIDTH: usize = 68;
const SAMPLE_WIDTH: usize = 16;
const BAR_WIDTH: usize = 8;

/// The columns method at work on the first chunk that gets it.
#[derive(Debug)]
pub struct ColumnsReport {
    huffman: Huffman,
    scan: InputScan,
    detail: Detail,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    facts: Facts<'a>,
    kind: Option<&'a str>,
    traced_bytes: usize,
    payload_bytes: usize,
    templates: Vec<JsonTemplate<'a>>,
    columns: Vec<JsonColumn<'a>>,
}

#[derive(Serialize)]
struct JsonTemplate<'a> {
    rows: usize,
    fixed: Vec<Label>,
    columns: &'a [usize],
}

#[derive(Serialize)]
struct JsonColumn<'a> {
    values: usize,
    sample: Label,
    steps: &'a [String],
    bytes: usize,
}

impl ColumnsReport {
    /// `scan` has compressed its input with this method.
    pub fn new(tally: Tally, scan: InputScan, detail: Detail) -> Self {
        Self { huffman: Huffman::new(tally), scan, detail }
    }

    fn templates(&self, trace: &Trace) -> String {
        let mut templates = Vec::from_iter(&trace.templates);
        templates.sort_by_key(|template| Reverse(template.rows));
        let shown = if self.detail.all { templates.len() } else { SHOWN_TEMPLATES };
        let rows = templates.iter().take(shown).map(|template| {
            let slots = template.columns.iter().map(|column| format!("{{{column}}}").into_bytes());
            let parts = template.fixed.iter().cloned().zip(slots.chain([Vec::new()]));
            let text: Vec<u8> = parts.flat_map(|(fixed, slot)| [fixed, slot]).flatten().collect();
            vec![
                Grouped(template.rows as u64).to_string(),
                Excerpt::new(&text, TEMPLATE_WIDTH, self.detail.charset).text(),
            ]
        });
        layout::table(&[">rows", "template"], rows)
            + &self.detail.more(templates.len().saturating_sub(shown), "more template")
    }

    /// The costliest columns, in their order, and then the rest of the payload.
    fn columns(&self, trace: &Trace, payload_bytes: usize) -> String {
        let (charset, mut columns) =
            (self.detail.charset, Vec::from_iter(trace.columns.iter().zip(1..)));
        let rest_bytes =
            payload_bytes.saturating_sub(trace.columns.iter().map(|it| it.size_bytes).sum());
        columns.sort_by_key(|(column, _)| Reverse(column.size_bytes));
        columns.truncate(self.detail.max_rows());
        let most_bytes = columns.first().map_or(1, |(column, _)| column.size_bytes).max(rest_bytes);
        columns.sort_by_key(|&(_, number): &(_, usize)| number);
        let row = |number: String, sample: &[u8], steps: String, size_bytes: usize| {
            let (sample, size) = (
                Excerpt::new(sample, SAMPLE_WIDTH, charset).text(),
                Grouped(size_bytes as u64).to_string(),
            );
            let bar = charset.bar(size_bytes as f64 / most_bytes as f64, BAR_WIDTH);
            vec![
                number,
                sample,
                steps,
                size,
                percent(size_bytes as f64 / payload_bytes as f64),
                bar,
            ]
        };
        let rows = columns.iter().map(|(it, number)| {
            row(number.to_string(), &it.sample, it.steps.join(", "), it.size_bytes)
        });
        let rest = row(String::new(), b"", "templates and rows".to_owned(), rest_bytes);
        layout::table(&[">column", "sample", "steps", ">bytes", ">share", ""], rows.chain([rest]))
            + &self.detail.more(trace.columns.len() - columns.len(), "smaller column")
    }
}

impl Report for ColumnsReport {
    fn text(&self) -> String {
        let mut parts = vec![summary::heading(&self.huffman.tally)];
        if let Some((trace, len, payload_bytes)) = &self.scan.breakdown.columns {
            let found = format!(
                "The first chunk of columns has {} of {}: {}, {} and {}. {TEMPLATES}",
                count_of(*len, "byte"),
                trace.kind,
                count_of(trace.rows, "row"),
                count_of(trace.templates.len(), "template"),
                count_of(trace.columns.len(), "column"),
            );
            parts.extend([
                paragraph(&found),
                self.templates(trace),
                self.columns(trace, *payload_bytes),
                paragraph(STEPS),
            ]);
        } else {
            parts.push(paragraph(NO_COLUMNS));
        }
        parts.push(Sizes::of(&self.scan).tables(Vec::new(), &self.detail));
        sections(parts)
    }

    fn json(&self) -> String {
        let traced = self.scan.breakdown.columns.as_ref();
        let (trace, (traced_bytes, payload_bytes)) =
            (traced.map(|it| &it.0), traced.map_or((0, 0), |it| (it.1, it.2)));
        let templates = trace.iter().flat_map(|it| &it.templates).map(|it| JsonTemplate {
            rows: it.rows,
            fixed: it.fixed.iter().cloned().map(Label).collect(),
            columns: &it.columns,
        });
        let columns = trace.iter().flat_map(|it| &it.columns).map(|it| JsonColumn {
            values: it.values,
            sample: Label(it.sample.clone()),
            steps: &it.steps,
            bytes: it.size_bytes,
        });
        to_json(&Json {
            facts: Facts::of(&self.huffman, Some(&self.scan)),
            kind: trace.map(|it| it.kind),
            traced_bytes,
            payload_bytes,
            templates: templates.collect(),
            columns: columns.collect(),
        })
    }

    fn picture(&self) -> Result<Picture, Invalid> {
        Err(Invalid::new("columns are shown as templates and steps, not as a tree"))
    }
}
