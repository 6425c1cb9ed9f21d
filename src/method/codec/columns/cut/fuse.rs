//! Making one row of rows that always come together, such as the lines of a report or the objects
//! nested in a record. Every row takes time in both directions, however few its values.

use super::{Cut, Slot};

/// A template's neighbour is not known yet, or is not always the same.
const NONE: u32 = u32::MAX;
const MANY: u32 = u32::MAX - 1;

impl Cut {
    /// Fuses each template with the next if neither occurs without the other, and they share none of
    /// the `columns`. The numbers of such templates are in order, as their first rows are.
    pub(super) fn fuse_rows(&mut self, columns: usize) {
        let (count, last) = (self.templates.len(), self.rows[self.rows.len() - 1].0);
        let (next, previous) = self.sums.filled(2 * count, NONE).split_at_mut(count);
        (previous[0], next[last as usize]) = (MANY, MANY);
        let note = |known: &mut u32, neighbour: u32| {
            if *known != neighbour {
                *known = if *known == NONE { neighbour } else { MANY };
            }
        };
        for pair in self.rows.windows(2) {
            note(&mut next[pair[0].0 as usize], pair[1].0);
            note(&mut previous[pair[1].0 as usize], pair[0].0);
        }
        // For each column the last template that has it, and for each template its new number.
        let (owners, numbers, mut kept) =
            (self.row_ends.filled(columns, NONE), self.row_bounds.resized(count), 0);
        for index in 0..count {
            let template = self.templates[index].clone();
            let slots = &self.slots[template.slots.clone()];
            let is_fused = index > 0
                && [next[index - 1] as usize, previous[index] as usize] == [index, index - 1]
                && slots.iter().all(|slot| owners[slot.column as usize] != kept - 1);
            numbers[index] = if is_fused { NONE } else { kept };
            kept += u32::from(!is_fused);
            slots.iter().for_each(|slot| owners[slot.column as usize] = kept - 1);
            let whole = &mut self.templates[kept as usize - 1];
            if !is_fused {
                *whole = template;
                continue;
            }
            let shift = template.first_bound - whole.first_bound;
            for index in template.slots {
                let Slot { from, to, column } = self.slots[index];
                self.slots[whole.slots.end] = Slot { from: from + shift, to: to + shift, column };
                whole.slots.end += 1;
            }
            whole.text.len += template.text.len;
        }
        if (kept as usize) < count {
            self.templates.truncate(kept as usize);
            self.rows.retain_mut(|(template, _)| {
                *template = numbers[*template as usize];
                *template != NONE
            });
        }
    }
}
