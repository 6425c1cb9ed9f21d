//! Which row and column each value belongs to. The encoder and the decoder share this.

use std::ops::Range;

use super::list::List;

/// A source may have this many times the size of the column that refers to it, which bounds the
/// time of pairing and sorting.
const MAX_SOURCE_RATIO: usize = 16;

/// What a column can refer to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The template of each row.
    Rows,
    /// An earlier column.
    Column(usize),
}

/// The rows, templates and columns of a chunk, without their text.
#[derive(Debug, Default)]
pub struct Grid {
    /// The template of each row.
    pub rows: List<u32>,
    /// The slots of each template.
    pub templates: Vec<Range<usize>>,
    /// The column of each slot.
    pub slots: Vec<u32>,
    /// How many rows each template has.
    pub uses: List<u32>,
    /// All values are listed column by column. This has where each column starts, and the end.
    pub starts: List<usize>,
    /// The row of each value. It is empty until it is needed.
    rows_of_values: List<u32>,
    cursors: List<usize>,
}

impl Grid {
    /// Counts the rows of each of `templates`.
    pub fn count_uses(&mut self, templates: usize) {
        let uses = self.uses.filled(templates, 0);
        for group in self.rows.chunks(16) {
            // Counting one template again and again would wait for each store.
            match group.iter().fold(0, |any, template| any | template ^ group[0]) {
                0 => uses[group[0] as usize] += group.len() as u32,
                _ => group.iter().for_each(|&template| uses[template as usize] += 1),
            }
        }
    }

    /// Counts the values of each of `columns` from the uses, and returns their sum.
    pub fn count_values(&mut self, columns: usize) -> usize {
        let starts = self.starts.filled(columns + 1, 0);
        for (slots, &uses) in self.templates.iter().zip(self.uses.iter()) {
            for &column in &self.slots[slots.clone()] {
                let count = &mut starts[column as usize + 1];
                *count = count.saturating_add(uses as usize);
            }
        }
        self.rows_of_values.set_len(0);
        starts.iter_mut().fold(0, |sum: usize, start| {
            *start = sum.saturating_add(*start);
            *start
        })
    }

    /// The number of rows, or of values in a column if one has more.
    pub fn longest(&self) -> usize {
        self.starts.windows(2).fold(self.rows.len(), |longest, pair| longest.max(pair[1] - pair[0]))
    }

    /// Where the values of `column` are in the list of all.
    pub fn values(&self, column: usize) -> Range<usize> {
        self.starts[column]..self.starts[column + 1]
    }

    /// Whether `source` is small enough for `column` to refer to it.
    pub fn may_pair(&self, column: usize, source: Source) -> bool {
        let size = match source {
            Source::Rows => self.templates.len(),
            Source::Column(source) => self.values(source).len(),
        };
        (1..=MAX_SOURCE_RATIO * self.values(column).len()).contains(&size)
    }

    /// Fills `out` with the partner of each of the first values of `column`. `items` has an item for
    /// each value of all columns. A partner is the template of the value's row, or an item of the
    /// source column: that of the same index if the columns have one size, and otherwise the last
    /// up to the value's row.
    pub fn pair(&mut self, column: usize, source: Source, items: &[u32], out: &mut [u32]) {
        let values = self.values(column);
        let sources = match source {
            Source::Rows => 0..0,
            Source::Column(source) => self.values(source),
        };
        if sources.len() == values.len() {
            return out.copy_from_slice(&items[sources][..out.len()]);
        }
        if self.rows_of_values.is_empty() {
            self.find_rows_of_values();
        }
        let rows = self.rows_of_values[values].iter().zip(out);
        if source == Source::Rows {
            return rows.for_each(|(&row, out)| *out = self.rows[row as usize]);
        }
        let (later, items, mut index) =
            (&self.rows_of_values[sources.clone()][1..], &items[sources], 0);
        for (row, out) in rows {
            while later.get(index).is_some_and(|next| next <= row) {
                index += 1;
            }
            *out = items[index];
        }
    }

    fn find_rows_of_values(&mut self) {
        let rows_of_values = self.rows_of_values.resized(self.starts[self.starts.len() - 1]);
        let cursors = self.cursors.set(self.starts.iter().copied());
        for (&template, row) in self.rows.iter().zip(0..) {
            for &column in &self.slots[self.templates[template as usize].clone()] {
                let cursor = &mut cursors[column as usize];
                rows_of_values[*cursor] = row;
                *cursor += 1;
            }
        }
    }
}

/// Replaces each of `keys`, which are below `limit`, with its position after a stable sort.
pub fn rank(keys: &mut [u32], limit: usize, counts: &mut List<u32>) {
    let counts = counts.filled(limit, 0);
    keys.iter().for_each(|&key| counts[key as usize] += 1);
    counts.iter_mut().fold(0, |sum, count| sum + std::mem::replace(count, sum));
    for key in keys {
        let next = &mut counts[*key as usize];
        (*key, *next) = (*next, *next + 1);
    }
}
