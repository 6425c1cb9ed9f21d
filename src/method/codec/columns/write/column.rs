//! Coding one column: the estimates that choose its steps, and then those steps.

use super::super::grid::{Grid, Source, rank};
use super::super::list::List;
use super::super::steps::Writer;
use super::super::steps::head::{Head, Relation};
use super::super::steps::integers::Mode;
use super::super::steps::numbers::{Entries, Gatherer};
use super::super::steps::picks::{Coding, History, Picks};
use super::super::steps::shapes::Numbers;
use super::dictionary::Dictionary;
use super::sources::{Coded, Sources};
use crate::kernel::text::Text;

/// Fewer entries than this are coded as text.
const MIN_NUMBERS: usize = 8;

/// Numbers are sorted only if they have this many values each.
const MIN_SORTED_USES: usize = 4;

/// A relation takes time in both directions, so it must save one part in this many, and `MIN_GAIN_BITS`.
const MIN_GAIN_ONE_IN: u64 = 24;
const MIN_GAIN_BITS: u64 = 64;

/// The steps for a column.
#[derive(Clone, Copy, Debug)]
struct Plan {
    picks: Choice,
    /// For the numbers of the entries.
    mode: Mode,
    relation: Option<Relation>,
    bits: u64,
}

#[derive(Clone, Copy, Debug)]
enum Choice {
    All,
    /// With the mode for the picks.
    Sorted(Mode),
    Coded(Coding),
}

/// The working memory to code columns.
#[derive(Debug, Default)]
pub struct ColumnCoder {
    pub sources: Sources,
    pub dictionary: Dictionary,
    parsed: Numbers,
    /// The values in the order of the best plan so far, and in the order that is being tried.
    pub histories: [History; 2],
    /// The entries in ascending order as a sort key and an id, and the place of each id.
    sorted: List<(i64, u32)>,
    ranks: List<u32>,
    order: List<u32>,
    partners: List<u32>,
    counts: List<u32>,
    pub integers: List<i64>,
    gatherer: Gatherer,
}

/// A column whose entries are known.
#[derive(Clone, Copy)]
struct Parsed<'a> {
    count: usize,
    /// The number and the variant of each entry, if they are numbers.
    numbers: Option<(&'a [i64], &'a [u8])>,
    /// The place of each entry in ascending order, and their estimated size in that order.
    ranks: Option<(&'a [u32], u64)>,
}

impl ColumnCoder {
    /// Codes `column` of `grid`, whose entries are in the dictionary, and whose ids are in the sources.
    pub fn code(
        &mut self,
        writer: &mut Writer,
        grid: &mut Grid,
        column: usize,
        text: Text,
        max_len: u32,
    ) {
        let (kernel, values, count) =
            (writer.kernel, grid.values(column), self.dictionary.entries.len());
        let (len, first_number) = (values.len(), self.sources.numbers.len());
        let is_numeric = count >= MIN_NUMBERS
            && self.parsed.parse(
                kernel,
                text,
                &self.dictionary.entries,
                max_len,
                &mut self.sources.numbers,
            );
        let sorted_bits =
            (is_numeric && MIN_SORTED_USES * count <= len && !self.dictionary.is_partial)
                .then(|| self.sort(writer, text, first_number));
        let numbers =
            is_numeric.then(|| (&self.sources.numbers[first_number..], &*self.parsed.variants));
        let parsed = Parsed { count, numbers, ranks: sorted_bits.map(|bits| (&*self.ranks, bits)) };

        let ids = &self.sources.ids[values.clone()];
        self.histories[0].ids.set(ids.iter().copied());
        let mut best = parsed.plan(writer, &mut self.histories[0]);
        let worth_bits = best.bits.saturating_sub(MIN_GAIN_BITS + best.bits / MIN_GAIN_ONE_IN);
        let relations = match worth_bits > MIN_GAIN_BITS + len as u64 / 4 {
            true => self.sources.likeliest(
                writer,
                grid,
                column,
                numbers.map(|it| it.0),
                &mut self.partners,
                &mut self.integers,
            ),
            false => Default::default(),
        };
        for relation in relations {
            let plan = match relation {
                Relation::GroupedBy(source) => {
                    let limit = self.sources.keys(grid, column, source, self.partners.resized(len));
                    rank(&mut self.partners, limit, &mut self.counts);
                    let sorted = self.histories[1].ids.resized(len);
                    self.partners
                        .iter()
                        .zip(ids)
                        .for_each(|(&place, &id)| sorted[place as usize] = id);
                    parsed.plan(writer, &mut self.histories[1])
                }
                Relation::Less(source) => {
                    let (numbers, variants) = numbers.expect("only numbers have a difference");
                    grid.pair(
                        column,
                        Source::Column(source),
                        &self.sources.ids,
                        self.partners.resized(len),
                    );
                    let (others, partners) = (self.sources.numbers_of(source), &*self.partners);
                    let (mode, bits) = writer.best_mode(len, |index| {
                        let id = ids[index] as usize;
                        (variants[id] != 0).then(|| numbers[id] - others[partners[index] as usize])
                    });
                    Plan {
                        picks: Choice::All,
                        mode,
                        relation: None,
                        bits: bits + variant_bits(writer, variants, ids),
                    }
                }
            };
            if plan.bits < best.bits.min(worth_bits) {
                best = Plan { relation: Some(relation), ..plan };
                match relation {
                    Relation::GroupedBy(_) => self.histories.swap(0, 1),
                    Relation::Less(_) => {
                        self.histories[0].ids.set(ids.iter().copied());
                        self.histories[0].runs.clear();
                    }
                }
            }
        }
        self.write(writer, grid, column, text, best, is_numeric.then_some(first_number));
    }

    /// Sorts the entries by their value, and returns their estimated size in that order.
    fn sort(&mut self, writer: &mut Writer, text: Text, first_number: usize) -> u64 {
        let (numbers, variants) = (&self.sources.numbers[first_number..], &*self.parsed.variants);
        let sorted =
            self.sorted.set(self.dictionary.entries.iter().enumerate().map(|(id, entry)| {
                let key = match variants[id] {
                    0 => i64::MIN,
                    _ if self.parsed.is_aligned => numbers[id],
                    _ => float_key(&text[entry.range()]).unwrap_or(numbers[id]),
                };
                (key, id as u32)
            }));
        sorted.sort_unstable();
        let ranks = self.ranks.resized(sorted.len());
        sorted.iter().zip(0..).for_each(|(&(_, id), rank)| ranks[id as usize] = rank);
        writer.estimate(sorted.len(), Mode::Delta, |index| Some(numbers[sorted[index].1 as usize]))
    }

    fn write(
        &mut self,
        writer: &mut Writer,
        grid: &mut Grid,
        column: usize,
        text: Text,
        plan: Plan,
        first_number: Option<usize>,
    ) {
        let (history, spans) = (&self.histories[0], &*self.dictionary.entries);
        let (picks, order, keys): (_, &[u32], &[u32]) = match plan.picks {
            Choice::All => (Picks::All, &history.ids, &[]),
            Choice::Sorted(_) => {
                (Picks::Numbered, self.order.set(self.sorted.iter().map(|it| it.1)), &self.ranks)
            }
            Choice::Coded(coding) => {
                (Picks::Coded(coding.guess, coding.old), &history.order, &history.numbers)
            }
        };
        Head {
            picks,
            has_runs: history.runs.is_taken_out(),
            is_numeric: first_number.is_some(),
            relation: plan.relation,
        }
        .write(writer, |source| self.sources.distance(source));
        history.runs.write(writer);
        if picks != Picks::All {
            writer.count(spans.len());
        }
        match plan.picks {
            Choice::All => {}
            Choice::Sorted(mode) => writer.integers(
                self.integers.set(history.ids.iter().map(|&id| keys[id as usize].into())),
                mode,
            ),
            Choice::Coded(coding) => history.write(coding, &mut self.integers, writer),
        }
        if let Some(first) = first_number {
            let numbers = &self.sources.numbers[first..];
            let integers = self.integers.set(order.iter().map(|&id| numbers[id as usize]));
            if let Some(Relation::Less(source)) = plan.relation {
                let (others, partners) =
                    (self.sources.numbers_of(source), self.partners.resized(order.len()));
                grid.pair(column, Source::Column(source), &self.sources.ids, partners);
                integers
                    .iter_mut()
                    .zip(partners)
                    .for_each(|(integer, id)| *integer -= others[*id as usize]);
            }
            writer.numbers(
                Entries { text, spans, parsed: &self.parsed },
                order,
                integers,
                plan.mode,
                &mut self.gatherer,
            );
        } else {
            writer.texts(text, spans, order);
        }
        let first_key = self.sources.keys.len();
        self.sources.keys.grow_by(keys.len()).copy_from_slice(keys);
        let numbers = first_number.map_or(0..0, |first| first..first + spans.len());
        self.sources.coded.push(Coded {
            column,
            numbers,
            keys: first_key..first_key + keys.len(),
            is_partial: self.dictionary.is_partial,
        });
    }
}

impl Parsed<'_> {
    /// The best steps for the values in the order of `history`, which it traces.
    fn plan(self, writer: &mut Writer, history: &mut History) -> Plan {
        writer.kernel.vectorized(
            #[inline(always)]
            || {
                let (mask_bits, len) = (history.runs.take_out(&mut history.ids), history.ids.len());
                let mut best =
                    Plan { picks: Choice::All, mode: Mode::Plain, relation: None, bits: u64::MAX };
                if self.count < len {
                    history.trace(self.count);
                    let ((coding, bits), (mode, entry_bits)) =
                        (history.best(writer), self.entry_bits(writer, &history.order));
                    best = Plan {
                        picks: Choice::Coded(coding),
                        mode,
                        relation: None,
                        bits: bits + entry_bits,
                    };
                }
                let ids = &*history.ids;
                if let Some((ranks, entry_bits)) = self.ranks {
                    let (mode, bits) = writer.best_mode(
                        len,
                        #[inline(always)]
                        |index| Some(ranks[ids[index] as usize].into()),
                    );
                    if bits + entry_bits <= best.bits {
                        best = Plan {
                            picks: Choice::Sorted(mode),
                            mode: Mode::Delta,
                            relation: None,
                            bits: bits + entry_bits,
                        };
                    }
                }
                if self.count == len || self.numbers.is_some() {
                    // Printing every value takes longer than picking it.
                    let (mode, bits) = self.entry_bits(writer, ids);
                    if bits + (len - self.count) as u64 / 8 < best.bits {
                        best = Plan { picks: Choice::All, mode, relation: None, bits };
                    }
                }
                Plan { bits: best.bits + mask_bits, ..best }
            },
        )
    }

    /// The mode for the entries with the `ids`, and their estimated size. That of text is left out,
    /// as no plan changes it much.
    #[inline(always)]
    fn entry_bits(self, writer: &mut Writer, ids: &[u32]) -> (Mode, u64) {
        let Some((numbers, variants)) = self.numbers else { return (Mode::Plain, 0) };
        let (mode, bits) = writer.best_mode(
            ids.len(),
            #[inline(always)]
            |index| {
                let id = ids[index] as usize;
                (variants[id] != 0).then(|| numbers[id])
            },
        );
        (mode, bits + variant_bits(writer, variants, ids))
    }
}

fn variant_bits(writer: &mut Writer, variants: &[u8], ids: &[u32]) -> u64 {
    if variants[1..] == variants[..variants.len() - 1] {
        return 0;
    }
    writer.estimate(ids.len(), Mode::Plain, |index| Some(variants[ids[index] as usize].into()))
}

/// An integer that sorts as the decimal number `text` does.
fn float_key(text: &[u8]) -> Option<i64> {
    let bits = str::from_utf8(text).ok()?.trim().parse::<f64>().ok()?.to_bits() as i64;
    Some(bits ^ (bits >> 63 & i64::MAX))
}

/// Codes the templates of the rows, as the picks of a column.
pub fn code_rows(coder: &mut ColumnCoder, writer: &mut Writer, grid: &Grid) {
    let history = &mut coder.histories[0];
    history.ids.set(grid.rows.iter().copied());
    let (coding, _) = writer.kernel.vectorized(
        #[inline(always)]
        || {
            history.runs.take_out(&mut history.ids);
            history.trace(grid.templates.len());
            history.best(writer)
        },
    );
    let (picks, has_runs) = (Picks::Coded(coding.guess, coding.old), history.runs.is_taken_out());
    Head { picks, has_runs, is_numeric: false, relation: None }.write(writer, |_| 0);
    history.runs.write(writer);
    writer.count(grid.templates.len());
    history.write(coding, &mut coder.integers, writer);
}
