//! Joining neighbouring columns of which one determines the other, such as a code and its name.
//!
//! The joined column costs no more than the larger of the two, and leaves a field less in every row
//! to list, code and copy.

use super::super::list::List;
use super::Cut;
use crate::kernel::Kernel;
use crate::kernel::text::{Text, mix};

/// About one row in this many is sampled, but at least `MIN_ROWS` and at most `MAX_ROWS` if each
/// row has all columns.
const ONE_IN: usize = 32;
const MIN_ROWS: usize = 24;
const MAX_ROWS: usize = 256;

/// A column that starts with a digit and has more values than this is better left as numbers.
const MAX_CODES: usize = 6;

const NONE: u32 = u32::MAX;

/// A field of a sampled row.
#[derive(Clone, Copy, Debug, Default)]
struct Field {
    /// The hash of its text, and of the fields that are joined before it.
    hash: u64,
    /// The column of the field before it in its row.
    neighbour: u32,
    /// The sampled field before it in its column.
    earlier: u32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Column {
    last_field: u32,
    numbers: usize,
    /// Whether it has numbers that vary too much to be joined.
    is_numeric: bool,
    /// The column that it joins, wherever it follows that one.
    joins: u32,
}

#[derive(Debug, Default)]
pub struct Joiner {
    fields: Vec<Field>,
    columns: List<Column>,
}

impl Cut {
    /// Joins slots. There are `columns` with `values` in all.
    pub(super) fn join(&mut self, kernel: Kernel, text: Text, columns: usize, values: usize) {
        let mut joiner = std::mem::take(&mut self.joiner);
        kernel.vectorized(
            #[inline(always)]
            || {
                let wanted = (values / ONE_IN).clamp(MIN_ROWS * columns, MAX_ROWS * columns);
                self.sample(text, columns, (values / wanted).max(1), &mut joiner);
                (0..columns).for_each(
                    #[inline(always)]
                    |column| joiner.decide(column),
                );
            },
        );
        for template in &mut self.templates {
            let (mut end, mut neighbour) = (template.slots.start, None);
            for index in template.slots.clone() {
                let slot = self.slots[index];
                if neighbour.replace(slot.column)
                    == Some(joiner.columns[slot.column as usize].joins)
                {
                    self.slots[end - 1].to = slot.to;
                } else {
                    self.slots[end] = slot;
                    end += 1;
                }
            }
            template.slots.end = end;
        }
        self.joiner = joiner;
    }

    /// Samples one row in about `stride`, at uneven steps so that no period hides a template.
    #[inline(always)]
    fn sample(&self, text: Text, columns: usize, stride: usize, joiner: &mut Joiner) {
        let columns = joiner
            .columns
            .filled(columns, Column { last_field: NONE, joins: NONE, ..Column::default() });
        joiner.fields.clear();
        for start in (0..self.rows.len()).step_by(stride) {
            let jitter = ((mix(0, [start as u64]) >> 32) * stride as u64) >> 32;
            let Some(&(template, first_bound)) = self.rows.get(start + jitter as usize) else {
                break;
            };
            let mut neighbour = NONE;
            for &slot in &self.slots[self.templates[template as usize].slots.clone()] {
                let (value, column) =
                    (self.field(first_bound, slot), &mut columns[slot.column as usize]);
                let [first, second, ..] = text.load(value.start);
                column.numbers += usize::from(
                    first.is_ascii_digit() | (second.is_ascii_digit() & (value.len > 1)),
                );
                let earlier = std::mem::replace(&mut column.last_field, joiner.fields.len() as u32);
                joiner.fields.push(Field { hash: text.hash(value, 0), neighbour, earlier });
                neighbour = slot.column;
            }
        }
    }
}

impl Joiner {
    #[inline(always)]
    fn decide(&mut self, column: usize) {
        let Column { last_field, numbers, .. } = self.columns[column];
        let Some(&Field { neighbour, .. }) = self.fields.get(last_field as usize) else { return };
        let (mut sets, mut count, mut paired, mut index) =
            ([Set::default(); 3], 0, 0, last_field as usize);
        while let Some(field) = self.fields.get(index) {
            sets[0].add(field.hash);
            if field.neighbour == neighbour && neighbour != NONE {
                sets[1].add(self.fields[index - 1].hash);
                sets[2].add(self.joint(index));
                paired += 1;
            }
            (count, index) = (count + 1, field.earlier as usize);
        }
        let [own, before, joint] = sets.map(Set::len);
        self.columns[column].is_numeric = own > MAX_CODES && 2 * numbers > count;
        if (1..column).contains(&(neighbour as usize))
            && paired >= (MIN_ROWS / 2).max(count - count / 8)
            && !(self.columns[column].is_numeric || self.columns[neighbour as usize].is_numeric)
            && 3 * joint <= paired.min(Set::MAX_LEN)
            && joint <= own.max(before) * 9 / 8
        {
            self.columns[column].joins = neighbour;
            index = last_field as usize;
            while let Some(&field) = self.fields.get(index) {
                if field.neighbour == neighbour {
                    self.fields[index].hash = self.joint(index);
                }
                index = field.earlier as usize;
            }
        }
    }

    #[inline(always)]
    fn joint(&self, index: usize) -> u64 {
        mix(0, [self.fields[index - 1].hash, self.fields[index].hash])
    }
}

/// Counts distinct hashes, a little too low when they are many.
#[derive(Clone, Copy, Default)]
struct Set([u64; 32]);

impl Set {
    /// Up to this many are counted well.
    const MAX_LEN: usize = 1024;

    #[inline(always)]
    fn add(&mut self, hash: u64) {
        self.0[(hash >> 59) as usize] |= 1 << (hash >> 53 & 63);
    }

    #[inline(always)]
    fn len(self) -> usize {
        self.0.iter().map(|bits| bits.count_ones() as usize).sum()
    }
}
