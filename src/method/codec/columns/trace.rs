//! What a payload that was just decoded is made of, for `huff explain`.

use std::ops::Range;

use super::grid::Source;
use super::read::{Column, Decoder, Table};
use super::steps::head::Relation;
use super::steps::integers::Mode;
use super::steps::picks::{Guess, Old, Picks};
use crate::kernel::text::Span;

#[derive(Debug)]
pub struct Trace {
    /// Such as "JSON".
    pub kind: &'static str,
    pub rows: usize,
    pub templates: Vec<TracedTemplate>,
    pub columns: Vec<TracedColumn>,
}

#[derive(Debug)]
pub struct TracedTemplate {
    pub rows: usize,
    /// The fixed text before each slot and after the last, and the column of each slot, from 1.
    pub fixed: Vec<Vec<u8>>,
    pub columns: Vec<usize>,
}

#[derive(Debug)]
pub struct TracedColumn {
    pub values: usize,
    /// Its middle value.
    pub sample: Vec<u8>,
    pub steps: Vec<String>,
    /// Its bodies, and its share of the coded text and directory.
    pub size_bytes: usize,
}

impl Decoder {
    pub fn trace(&self) -> Trace {
        let table @ Table { grid, .. } = &self.table;
        let text = |span: &Span| table.text[span.range()].to_vec();
        let templates = grid.templates.iter().zip(grid.uses.iter()).zip(&table.tails);
        let templates = templates.map(|((slots, &uses), tail)| TracedTemplate {
            rows: uses as usize,
            fixed: table.literals[slots.clone()].iter().chain([tail]).map(text).collect(),
            columns: grid.slots[slots.clone()].iter().map(|&column| column as usize + 1).collect(),
        });
        let columns = table.columns.iter().enumerate().map(|(index, column)| {
            let picks = &table.picks[grid.values(index)];
            TracedColumn {
                values: picks.len(),
                sample: text(&table.entries[picks[picks.len() / 2] as usize]),
                steps: steps(column),
                size_bytes: column.body_bytes
                    + column.texts.iter().map(|it| self.coded_bytes(it)).sum::<usize>(),
            }
        });
        Trace {
            kind: self.outline.kind_name(),
            rows: grid.rows.len(),
            templates: templates.collect(),
            columns: columns.collect(),
        }
    }

    /// The share that `range` of the decoded text has in the coded strings.
    fn coded_bytes(&self, range: &Range<usize>) -> usize {
        let share = |(string, size_bytes): &(Range<usize>, usize)| {
            range.end.min(string.end).saturating_sub(range.start.max(string.start)) * size_bytes
                / string.len()
        };
        self.strings.iter().map(share).sum()
    }
}

fn steps(Column { head, mode, entries, .. }: &Column) -> Vec<String> {
    let relation = head.relation.map(|relation| match relation {
        Relation::GroupedBy(Source::Rows) => "by template".to_owned(),
        Relation::GroupedBy(Source::Column(source)) => format!("by {}", source + 1),
        Relation::Less(source) => format!("less {}", source + 1),
    });
    let names = [
        (head.has_runs, "runs"),
        (matches!(head.picks, Picks::Coded(Guess::Successor, _)), "next"),
        (matches!(head.picks, Picks::Coded(_, Old::Distance)), "recent"),
    ];
    let kind = match mode {
        None => "text",
        Some(Mode::Plain) => "number",
        Some(Mode::Delta) if head.picks == Picks::All => "difference",
        Some(Mode::Delta) => "number",
    };
    let last = match head.picks {
        Picks::All => format!("{kind}s").replace("texts", "text"),
        _ => crate::text::count_of(entries.len(), kind),
    };
    relation
        .into_iter()
        .chain(names.iter().filter(|it| it.0).map(|it| it.1.to_owned()))
        .chain([last])
        .collect()
}
