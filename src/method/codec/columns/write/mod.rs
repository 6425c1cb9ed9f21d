//! Writing a payload: the cut, each column, and then the templates and the text.

mod affix;
mod column;
mod dictionary;
mod sources;

use super::cut::{Changes, Cut, Cutter, Dialect, Sniffer};
use super::grid::Grid;
use super::outline::Outline;
use super::steps::{Output, Writer};
use super::{Effort, MAX_EXCESS_BYTES, MAX_SLOTS, MAX_VALUES};
use crate::bits::zigzag;
use crate::buffer::Buffer;
use crate::kernel::Kernel;
use crate::kernel::text::{Span, Text};
use crate::method::codec::nest::Coder;
use affix::Affix;
use column::{ColumnCoder, code_rows};

/// A change of dialect ends a chunk only if it holds this much further on too.
const CONFIRMING_BYTES: usize = 32 << 10;

/// From this size on, the steps pay for other tables than those of the templates.
const MIN_SEPARATE_STEPS_BYTES: usize = 1024;

/// A start of a text that is cut into rows.
#[derive(Clone, Copy, Debug)]
pub struct Rows {
    dialect: Dialect,
    pub len: usize,
}

/// One thread's working memory for coding columns.
#[derive(Debug, Default)]
pub struct Encoder {
    sniffer: Sniffer,
    cut: Cut,
    grid: Grid,
    changes: Changes,
    /// For each column its affix and its number in the payload, unless it is empty or constant.
    columns: Vec<Option<(Affix, usize)>>,
    coder: ColumnCoder,
    output: Output,
}

impl Encoder {
    /// The dialect of the start of `text`, unless it has no columns.
    pub fn sniff(&mut self, kernel: Kernel, effort: Effort, text: &[u8]) -> Option<Dialect> {
        self.sniffer.sniff(kernel, effort, text)
    }

    /// Appends the payload for the `rows` that were last [cut](Self::cut) from `text`. Fails if they
    /// are past the limits of the format.
    pub fn encode(
        &mut self,
        nested: &mut dyn Coder,
        effort: Effort,
        Rows { dialect, len }: Rows,
        text: &[u8],
        out: &mut Buffer,
    ) -> Option<()> {
        let text = Text(text);
        self.code_columns(nested, effort, dialect, text);

        let Output { directory, bodies, texts, text_ends, .. } = &mut self.output;
        let text_bytes = texts.len();
        write_templates(&self.cut, &self.columns, &text, texts);
        text_ends.extend((directory.len() >= MIN_SEPARATE_STEPS_BYTES).then_some(texts.len()));
        texts.extend(directory);
        text_ends.push(texts.len());
        if texts.len() > len + MAX_EXCESS_BYTES {
            return None;
        }
        let outline = Outline {
            kind: Outline::kind_of(dialect.cutter),
            rows: self.grid.rows.len(),
            templates: self.grid.templates.len(),
            columns: self.coder.sources.coded.len(),
            text_bytes,
            directory_bytes: texts.len() - text_bytes,
        };
        outline.write(out);
        nested.strings(texts, text_ends, out);
        out.extend(bodies);
        Some(())
    }

    /// Cuts as much of the start of `text` as its `dialect` and the limits allow.
    pub fn cut(
        &mut self,
        kernel: Kernel,
        effort: Effort,
        dialect: Dialect,
        text: &[u8],
    ) -> Option<Rows> {
        let text = Text(text);
        let (mut len, max_values) = (effort.share_of(&text), effort.max_values.min(MAX_VALUES));
        // The limits are checked once a piece is cut, and long lists put many values in one column.
        for _ in 0..3 {
            len = self.cut.cut(kernel, dialect, text, len, max_values - max_values / 8, |offset| {
                let is_other = |start: usize| {
                    !dialect.is_like(self.sniffer.sniff(kernel, effort, &text[start..]))
                };
                let mut starts = [offset, offset + CONFIRMING_BYTES]
                    .into_iter()
                    .filter(|start| start + CONFIRMING_BYTES / 2 < text.len())
                    .peekable();
                starts.peek().is_some() && starts.all(is_other)
            });
            if self.cut.is_irregular(len) {
                return None;
            }
            let values = self.cut.settle(kernel, dialect, text, &mut self.grid);
            let load = values.max(4 * self.grid.longest());
            if load <= max_values {
                let slots = self.grid.slots.len() + self.grid.templates.len();
                return (values <= len && slots <= MAX_SLOTS).then_some(Rows { dialect, len });
            }
            len =
                (len as u64 * (max_values - max_values / 8) as u64).div_ceil(load as u64) as usize;
        }
        None
    }

    fn code_columns(
        &mut self,
        nested: &mut dyn Coder,
        effort: Effort,
        dialect: Dialect,
        text: Text,
    ) {
        let (Self { cut, grid, changes, columns, coder, output, .. }, kernel) =
            (self, nested.kernel());
        output.clear();
        let mut writer = Writer { kernel, effort, coder: nested, out: output };
        code_rows(coder, &mut writer, grid);
        coder.sources.reset(grid.starts[grid.starts.len() - 1]);
        cut.gather(kernel, text, grid, changes, &mut coder.sources.ids);
        // Matches must see the lines of a long value as they are.
        let is_searched = !matches!(dialect.cutter, Cutter::Wrapped { .. });
        columns.clear();
        for column in 0..changes.columns() {
            let (values, changes) = (grid.values(column), changes.of(grid, column));
            if changes.len() < 2 {
                columns.push(None);
                continue;
            }
            coder.dictionary.build(
                kernel,
                text,
                changes,
                is_searched,
                values.start,
                &mut coder.sources.ids[values],
            );
            let entries = &mut *coder.dictionary.entries;
            let (affix, max_len) = kernel.vectorized(
                #[inline(always)]
                move || Affix::trim(text, entries),
            );
            columns.push(Some((affix, coder.sources.coded.len())));
            coder.code(&mut writer, grid, column, text, max_len);
        }
    }
}

/// Appends each template as its first row, with the variable part of each field cut out.
fn write_templates(cut: &Cut, columns: &[Option<(Affix, usize)>], text: &[u8], out: &mut Buffer) {
    for template in &cut.templates {
        let (mut start, mut next_column) = (template.text.start, 0);
        let mut literal = |span: Span, code: usize| {
            out.push_varint(span.len as usize);
            out.extend(&text[span.range()]);
            out.push_varint(code);
        };
        for &slot in &cut.slots[template.slots.clone()] {
            let Some((affix, column)) = columns[slot.column as usize] else { continue };
            let field = cut.field(template.first_bound, slot);
            literal(
                Span::between(start, field.start + affix.prefix),
                1 + zigzag(column as i64 - next_column) as usize,
            );
            (start, next_column) = (field.end() - affix.suffix, column as i64 + 1);
        }
        literal(Span::between(start, template.text.end()), 0);
    }
}
