//! From rows to columns: settling which columns there are, and listing their values.

use super::super::grid::Grid;
use super::super::list::List;
use super::{Cut, Cutter, Dialect};
use crate::kernel::text::{Span, Text};
use crate::kernel::{Kernel, prefetch_at};

/// A column with fewer values is not worth its own steps and tables.
const MIN_COLUMN_VALUES: usize = 24;

/// So many rows of one template are gathered column by column, with the cursor in registers.
const TILE_ROWS: usize = 16;

/// The values of all columns, without those that are the same as the one before. Those are found
/// while their row is in the cache, and nothing reads their text again.
#[derive(Debug, Default)]
pub struct Changes {
    /// Those of each column start where the grid has its values.
    spans: List<Span>,
    cursors: List<Cursor>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Cursor {
    last: Span,
    /// Where the column's next value and its next change go.
    value: u32,
    change: u32,
}

impl Changes {
    pub fn columns(&self) -> usize {
        self.cursors.len()
    }

    pub fn of(&self, grid: &Grid, column: usize) -> &[Span] {
        &self.spans[grid.starts[column]..self.cursors[column].change as usize]
    }
}

impl Cut {
    /// Settles the columns, and describes them in `grid`. Returns the number of values.
    pub fn settle(
        &mut self,
        kernel: Kernel,
        dialect: Dialect,
        text: Text,
        grid: &mut Grid,
    ) -> usize {
        grid.rows.set(self.rows.iter().map(|row| row.0));
        grid.count_uses(self.templates.len());
        if let Cutter::Delimited { .. } = dialect.cutter {
            self.leave_rare_rows_whole(&grid.uses);
        }
        let values = self.describe(grid, self.names.len());
        let columns = self.names.merge(grid, MIN_COLUMN_VALUES);
        for (template, &uses) in self.templates.iter_mut().zip(grid.uses.iter()) {
            let mut end = template.slots.start;
            for index in template.slots.clone() {
                let slot = self.slots[index];
                // What is rare in a row without a like is best left as fixed text.
                if uses > 1 || grid.values(slot.column as usize).len() >= MIN_COLUMN_VALUES {
                    self.slots[end] = slot;
                    self.slots[end].column = self.names.merged(slot.column);
                    end += 1;
                }
            }
            template.slots.end = end;
        }
        if dialect.cutter.has_fixed_text() {
            self.fuse_rows(columns);
            grid.rows.set(self.rows.iter().map(|row| row.0));
            grid.count_uses(self.templates.len());
        }
        self.join(kernel, text, columns, values);
        self.describe(grid, columns)
    }

    /// Gives `grid` the templates as they are now, and returns the number of values.
    fn describe(&self, grid: &mut Grid, columns: usize) -> usize {
        grid.templates.clear();
        grid.slots.clear();
        for template in &self.templates {
            let start = grid.slots.len();
            grid.slots.extend(self.slots[template.slots.clone()].iter().map(|slot| slot.column));
            grid.templates.push(start..grid.slots.len());
        }
        grid.count_values(columns)
    }

    /// Lists the changes of each column, and fills `ends` with where the changes up to each value end.
    pub fn gather(
        &self,
        kernel: Kernel,
        text: Text,
        grid: &Grid,
        changes: &mut Changes,
        ends: &mut [u32],
    ) {
        let (spans, last) = (changes.spans.resized(ends.len()), Span { start: 0, len: u32::MAX });
        let starts = grid.starts[..grid.starts.len() - 1].iter();
        let cursors = changes.cursors.set(starts.map(|&start| Cursor {
            last,
            value: start as u32,
            change: start as u32,
        }));
        let spans = &mut spans[..ends.len()];
        let (rows, templates, slots, bounds, gap) =
            (&*self.rows, &*self.templates, &*self.slots, &*self.bounds, self.gap);
        kernel.vectorized(
            #[inline(always)]
            move || {
                let mut rest = rows;
                while let [(template, first_bound), ..] = *rest {
                    let slots = &slots[templates[template as usize].slots.clone()];
                    if let Some(tile) = rest.first_chunk::<TILE_ROWS>()
                        && tile.iter().fold(0, |any, row| any | row.0 ^ template) == 0
                        && slots.is_sorted_by(|a, b| a.column < b.column)
                    {
                        for slot in slots {
                            let mut cursor = cursors[slot.column as usize];
                            let spans = &mut spans[cursor.change as usize..][..TILE_ROWS];
                            let ends = &mut ends[cursor.value as usize..][..TILE_ROWS];
                            prefetch_at(spans, 2 * TILE_ROWS);
                            prefetch_at(spans, 2 * TILE_ROWS + 8);
                            prefetch_at(ends, 2 * TILE_ROWS);
                            let mut count = 0;
                            for (&(_, first_bound), end) in tile.iter().zip(ends) {
                                let value = Span::between(
                                    bounds[(first_bound + slot.from) as usize],
                                    bounds[(first_bound + slot.to) as usize] - gap,
                                );
                                spans[count % TILE_ROWS] = value;
                                count += usize::from(!text.is_same(value, cursor.last));
                                (cursor.last, *end) = (value, cursor.change + count as u32);
                            }
                            cursor.change += count as u32;
                            cursor.value += TILE_ROWS as u32;
                            cursors[slot.column as usize] = cursor;
                        }
                        rest = &rest[TILE_ROWS..];
                        continue;
                    }
                    rest = &rest[1..];
                    let bounds = &bounds[first_bound as usize..];
                    for slot in slots {
                        let value = Span::between(
                            bounds[slot.from as usize],
                            bounds[slot.to as usize] - gap,
                        );
                        let cursor = &mut cursors[slot.column as usize];
                        let Cursor { last, value: index, change } = *cursor;
                        let next = change + u32::from(!text.is_same(value, last));
                        *cursor = Cursor { last: value, value: index + 1, change: next };
                        (spans[change as usize], ends[index as usize]) = (value, next);
                        prefetch_at(spans, change as usize + 16);
                        prefetch_at(ends, index as usize + 32);
                    }
                }
            },
        );
    }
}
