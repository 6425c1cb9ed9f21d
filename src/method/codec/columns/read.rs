//! Reading a payload: the text, the templates and rows, each column, and then the interleaving.

use std::cmp::Ordering;
use std::ops::Range;

use super::grid::{Grid, Source, rank};
use super::list::List;
use super::outline::Outline;
use super::steps::head::{Head, Relation};
use super::steps::integers::Mode;
use super::steps::numbers::Printer;
use super::steps::{Reader, Scratch};
use super::{MAX_COLUMN_VALUES, MAX_EXCESS_BYTES, MAX_SLOTS, MAX_VALUES};
use crate::bits::unzigzag;
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::kernel::text::{Rows, SHORT_BYTES, Span};
use crate::method::codec::nest;

/// The most strings: enough for one for each column, and for the directory.
const MAX_STRINGS: usize = 2 * super::MAX_COLUMNS;

/// One thread's working memory for decoding columns.
#[derive(Debug, Default)]
pub struct Decoder {
    pub(super) outline: Outline,
    /// Each coded string: where it is in the text, and its size in the payload.
    pub(super) strings: Vec<(Range<usize>, usize)>,
    pub(super) table: Table,
    directory: Buffer,
    scratch: Scratch,
}

/// What a payload decodes to before its rows are put together.
#[derive(Debug, Default)]
pub(super) struct Table {
    /// The decoded text and directory, and then the printed numbers.
    pub text: Buffer,
    pub grid: Grid,
    /// The fixed text before each slot, and at the end of each template.
    pub literals: Vec<Span>,
    pub tails: Vec<Span>,
    pub columns: Vec<Column>,
    /// The entries of all columns, and for each value the index of its entry.
    pub entries: List<Span>,
    pub picks: List<u32>,
    numbers: List<i64>,
    printer: Printer,
    partners: List<u32>,
    sorted: List<u32>,
    counts: List<u32>,
    addends: List<i64>,
}

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub head: Head,
    pub entries: Range<usize>,
    numbers: Range<usize>,
    /// How its numbers were coded, if it has any.
    pub mode: Option<Mode>,
    /// Its part of the bodies, of the directory and of the texts.
    pub body_bytes: usize,
    pub texts: [Range<usize>; 2],
}

impl Decoder {
    /// Appends the `len` bytes that `payload` codes.
    pub fn decode(
        &mut self,
        decoder: &mut dyn nest::Decoder,
        mut payload: &[u8],
        len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let Self { outline, strings, table, directory, scratch } = self;
        *outline = Outline::take(&mut payload)?;
        let Outline { rows, templates, columns, text_bytes, directory_bytes, .. } = *outline;
        let directory_end = text_bytes + directory_bytes;
        if directory_end > len + MAX_EXCESS_BYTES || rows > len {
            return Err(Damage::Columns);
        }
        table.text.clear();
        let kernel = decoder.kernel();
        strings.clear();
        while table.text.len() < directory_end {
            let (start, unread_bytes) = (table.text.len(), payload.len());
            decoder.string(&mut payload, start, 1..=directory_end - start, &mut table.text)?;
            strings.push((start..table.text.len(), unread_bytes - payload.len()));
            if strings.len() > MAX_STRINGS {
                return Err(Damage::Columns);
            }
        }
        directory.clear();
        directory.extend(&table.text[text_bytes..]);
        let mut reader = Reader {
            kernel,
            directory,
            bodies: payload,
            directory_end,
            texts: 0..text_bytes,
            decoder,
            memory: scratch,
        };
        table.read_templates(&mut reader, templates, columns)?;
        let head = Head::read(&mut reader, 0)?;
        if head.is_numeric
            || head.relation.is_some()
            || reader.picks(head.picks, head.has_runs, table.grid.rows.resized(rows))? != templates
        {
            return Err(Damage::Columns);
        }
        table.grid.count_uses(templates);
        let values = table.grid.count_values(columns);
        if values > MAX_VALUES.min(len) || table.grid.longest() > MAX_COLUMN_VALUES {
            return Err(Damage::Columns);
        }
        table.picks.resized(values);
        table.columns.clear();
        table.entries.set_len(0);
        table.numbers.set_len(0);
        for _ in 0..columns {
            table.read_column(&mut reader, directory_end + len)?;
        }
        if !(reader.directory.is_empty() && reader.bodies.is_empty() && reader.texts.is_empty()) {
            return Err(Damage::LongPayload);
        }
        table.interleave(kernel, len, out)
    }
}

impl Table {
    fn read_templates(
        &mut self,
        reader: &mut Reader,
        count: usize,
        columns: usize,
    ) -> Result<(), Damage> {
        let Self { grid, literals, tails, .. } = self;
        grid.templates.clear();
        grid.slots.clear();
        literals.clear();
        tails.clear();
        let (mut first_slot, mut next_column) = (0, 0_u64);
        while tails.len() < count {
            let len = reader.count(usize::MAX)?;
            let literal =
                Span { start: reader.offset() as u32, len: reader.bytes(len)?.len() as u32 };
            if let Some(code) = reader.count(usize::MAX)?.checked_sub(1) {
                let column = next_column.wrapping_add(unzigzag(code as u64));
                if column >= columns as u64 || grid.slots.len() + count >= MAX_SLOTS {
                    return Err(Damage::Columns);
                }
                grid.slots.push(column as u32);
                literals.push(literal);
                next_column = column + 1;
            } else {
                grid.templates.push(first_slot..grid.slots.len());
                tails.push(literal);
                (first_slot, next_column) = (grid.slots.len(), 0);
            }
        }
        Ok(())
    }

    /// Reads the next column. Its numbers may bring the text to `max_text_bytes`.
    fn read_column(&mut self, reader: &mut Reader, max_text_bytes: usize) -> Result<(), Damage> {
        let (column, unread_bytes, starts) =
            (self.columns.len(), reader.bodies.len(), [reader.offset(), reader.texts.start]);
        let (head, values) = (Head::read(reader, column)?, self.grid.values(column));
        if values.is_empty()
            || head.relation.is_some_and(|it| !self.grid.may_pair(column, it.source()))
        {
            return Err(Damage::Columns);
        }
        if let Some(relation) = head.relation {
            self.grid.pair(
                column,
                relation.source(),
                &self.picks,
                self.partners.resized(values.len()),
            );
            if let Source::Column(source) = relation.source() {
                let first_entry = self.columns[source].entries.start as u32;
                self.partners.iter_mut().for_each(|pick| *pick -= first_entry);
            }
        }
        let (picks, mut addends) = (&mut self.picks[values], None);
        let count = if let Some(Relation::GroupedBy(source)) = head.relation {
            let keys = match source {
                Source::Rows => self.grid.templates.len(),
                Source::Column(source) => self.columns[source].entries.len(),
            };
            rank(&mut self.partners, keys, &mut self.counts);
            let sorted = self.sorted.resized(picks.len());
            let count = reader.picks(head.picks, head.has_runs, sorted)?;
            picks
                .iter_mut()
                .zip(self.partners.iter())
                .for_each(|(pick, &place)| *pick = sorted[place as usize]);
            count
        } else {
            reader.picks(head.picks, head.has_runs, picks)?
        };
        if let Some(Relation::Less(source)) = head.relation {
            let numbers = &self.numbers[self.columns[source].numbers.clone()];
            if numbers.is_empty() {
                return Err(Damage::Columns);
            }
            addends =
                Some(&*self.addends.set(self.partners.iter().map(|&pick| numbers[pick as usize])));
        }
        let (first_entry, first_number) = (self.entries.len(), self.numbers.len());
        picks.iter_mut().for_each(|pick| *pick += first_entry as u32);
        let entries = self.entries.grow_by(count);
        let mut mode = None;
        if head.is_numeric {
            let numbers = self.numbers.grow_by(count);
            mode = Some(reader.numbers(&mut self.printer, &self.text, numbers, addends)?);
            self.printer.print(reader.kernel, numbers, &mut self.text, max_text_bytes, entries)?;
        } else {
            reader.texts(&self.text, entries)?;
        }
        let (body_bytes, texts) = (
            unread_bytes - reader.bodies.len(),
            [starts[0]..reader.offset(), starts[1]..reader.texts.start],
        );
        self.columns.push(Column {
            head,
            entries: first_entry..first_entry + count,
            numbers: first_number..self.numbers.len(),
            mode,
            body_bytes,
            texts,
        });
        Ok(())
    }

    /// Appends the rows, which must have `len` bytes.
    fn interleave(&mut self, kernel: Kernel, len: usize, out: &mut Buffer) -> Result<(), Damage> {
        let Self { text, grid, literals, tails, entries, picks, .. } = self;
        text.extend(&[0; SHORT_BYTES]);
        let cursors = self.counts.set(grid.starts.iter().map(|&start| start as u32));
        let (rows, templates, columns) = (&grid.rows, &grid.templates, &grid.slots);
        let job = Rows { text, rows, templates, literals, columns, tails, cursors, picks, entries };
        match kernel.interleave(job, out.room(len), len).cmp(&len) {
            Ordering::Less => return Err(Damage::ShortPayload),
            Ordering::Equal => out.advance(len),
            Ordering::Greater => return Err(Damage::Overrun),
        }
        Ok(())
    }
}
