//! The cutters whose fields are known by their position: in a line, or among the lines.

use super::names::Name;
use super::{Cut, Cutter, Piece};
use crate::kernel::text::{ByteSet, Span, mix};

/// Up to this many rows at the start may be titles.
const MAX_TITLE_ROWS: usize = 8;

/// Delimited rows of a width that is rarer than one in this many are not cut, unless they are
/// at least `MAX_RARE_ROWS`.
const RARE_ONE_IN: usize = 256;
const MAX_RARE_ROWS: usize = 24;

const TAR_HEADER_BYTES: usize = 512;

/// What tells a template from the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// This many fields, each with a column.
    Cut(usize),
    /// This many fields, left as one. Such rows share a column.
    Odd(usize),
    /// Not a line.
    Whole,
}

impl Cut {
    /// Adds the whole lines of `piece`, and returns the offset after them.
    pub(super) fn cut_lines(&mut self, piece: Piece) -> usize {
        let Piece { kernel, dialect, text, start, .. } = piece;
        self.masks[0].mark(kernel, piece.bytes(), ByteSet::of(&[dialect.line_end]));
        if let Cutter::Delimited { separator, has_quotes, .. } = dialect.cutter {
            return self.cut_delimited(piece, separator, has_quotes);
        }
        let mut starts = std::mem::take(&mut self.row_ends);
        starts.filled(1, start as u32);
        self.masks[0].list(kernel, start + 1, &mut starts);
        let mut rest = &starts[..];
        while let &[start, next, ..] = rest {
            let (first_bound, len) = (self.bounds.len(), (next - start - 1) as usize);
            let starts_with = |line: usize, byte: u8| text[rest[line] as usize] == byte;
            let (layout, lines) = match dialect.cutter {
                Cutter::Fastq if starts_with(0, b'@') && rest.len() < 5 => break,
                Cutter::Fastq if starts_with(0, b'@') && starts_with(2, b'+') => {
                    (Layout::Cut(4), 4)
                }
                Cutter::Wrapped { width } if len == width => (Layout::Cut(1), 1),
                Cutter::Fixed { starts } if len > 0 => {
                    self.bounds.push(start);
                    for (mut bits, base) in starts.into_iter().zip((start..).step_by(64)) {
                        while bits != 0 && base + bits.trailing_zeros() < next - 1 {
                            self.bounds.push(base + bits.trailing_zeros());
                            bits &= bits - 1;
                        }
                    }
                    (Layout::Cut(self.bounds.len() - first_bound), 1)
                }
                _ => (Layout::Odd(1), 1),
            };
            if self.bounds.len() == first_bound {
                self.bounds.grow_by(lines).copy_from_slice(&rest[..lines]);
            }
            self.bounds.push(rest[lines] - 1 + self.gap);
            self.add_line(piece, layout, Span::between(start, rest[lines]), first_bound);
            rest = &rest[lines..];
        }
        let end = rest[0] as usize;
        self.row_ends = starts;
        end
    }

    fn cut_delimited(&mut self, piece: Piece, separator: u8, has_quotes: bool) -> usize {
        let Piece { kernel, dialect, start, .. } = piece;
        let [line_ends, separators, quoted, edges, _] = &mut self.masks;
        separators.mark(kernel, piece.bytes(), ByteSet::of(&[separator, dialect.line_end]));
        if has_quotes {
            quoted.mark(kernel, piece.bytes(), ByteSet::of(b"\""));
            // A space may follow a separator, and a byte-order mark is not ASCII.
            edges.mark(kernel, piece.bytes(), ByteSet::of(&[separator, b'"', b'\r', b'\n', b' ']));
            kernel.vectorized(
                #[inline(always)]
                || {
                    quoted.enclose(edges, None);
                    separators.update([quoted], |block, [quoted]| block & !quoted.here);
                    line_ends.update([quoted], |block, [quoted]| block & !quoted.here);
                },
            );
        }
        let base = self.bounds.len();
        self.bounds.push(start as u32);
        separators.list(kernel, start + 1, &mut self.bounds);
        self.row_ends.set_len(0);
        line_ends.list(kernel, start + 1, &mut self.row_ends);
        kernel.vectorized(
            #[inline(always)]
            || {
                separators.count_up_to(
                    &self.row_ends,
                    start + 1,
                    &mut self.sums,
                    &mut self.row_bounds,
                )
            },
        );
        let (mut start, mut first_bound) = (start as u32, base);
        for row in 0..self.row_ends.len() {
            let (end, last_bound) = (self.row_ends[row], base + self.row_bounds[row] as usize);
            self.add_line(
                piece,
                Layout::Cut(last_bound - first_bound),
                Span::between(start, end),
                first_bound,
            );
            (start, first_bound) = (end, last_bound);
        }
        self.bounds.set_len(first_bound + 1);
        start as usize
    }

    #[inline(always)]
    fn add_line(&mut self, piece: Piece, layout: Layout, text: Span, first_bound: usize) {
        let template = match self.rows.last() {
            Some(&(last, _)) if self.layouts[last as usize] == layout => last,
            _ => self.find_layout(piece, layout, text, first_bound),
        };
        self.rows.push((template, first_bound as u32));
    }

    fn find_layout(
        &mut self,
        piece: Piece,
        mut layout: Layout,
        text: Span,
        first_bound: usize,
    ) -> u32 {
        let (Layout::Cut(width) | Layout::Odd(width)) = layout else {
            unreachable!("it is a line")
        };
        // A title or a header would keep the values of a column from sharing a start or a shape.
        // So would the rest of a line that the last chunk began.
        let is_title = || !piece.text[text.range()].iter().any(u8::is_ascii_digit);
        if matches!(piece.dialect.cutter, Cutter::Delimited { .. } | Cutter::Fixed { .. })
            && (self.rows.is_empty() || (self.rows.len() < MAX_TITLE_ROWS && is_title()))
        {
            layout = Layout::Odd(width);
        }
        // A database dump names each table, and a tar file has a header before each.
        let row = &piece.text[text.range()];
        if row.starts_with(b"COPY ")
            || (row.len() > TAR_HEADER_BYTES
                && row[..TAR_HEADER_BYTES].iter().filter(|&&byte| byte == 0).count()
                    > TAR_HEADER_BYTES / 2)
        {
            (self.table, layout) = (self.layouts.len(), Layout::Odd(width));
        }
        let (hash, layouts, table) =
            (mix(self.table as u64, [width as u64]), &self.layouts, self.table);
        let template =
            self.index.find_or_add(hash, layouts.len(), |id| id >= table && layouts[id] == layout);
        if template == self.layouts.len() {
            match layout {
                Layout::Cut(_) => {
                    (0..width).for_each(|at| self.add_slot(at, at + 1, Name::position(table, at)))
                }
                _ => self.add_slot(0, width, Name::ODD),
            }
            self.add_template(text, first_bound);
            self.layouts.push(layout);
        }
        template as u32
    }

    /// Gives delimited rows with one field, or with a rare number of them, a single slot.
    pub(super) fn leave_rare_rows_whole(&mut self, uses: &[u32]) {
        let (odd, min_uses) =
            (self.names.column(Name::ODD), MAX_RARE_ROWS.min(2 + self.rows.len() / RARE_ONE_IN));
        let is_wide = self
            .templates
            .iter()
            .zip(uses)
            .any(|(it, &uses)| it.slots.len() > 1 && uses as usize >= min_uses);
        for (template, &uses) in self.templates.iter_mut().zip(uses) {
            if ((uses as usize) < min_uses || (template.slots.len() == 1 && is_wide))
                && !template.slots.is_empty()
            {
                let slots = &mut self.slots[template.slots.clone()];
                (slots[0].to, slots[0].column) = (slots[slots.len() - 1].to, odd);
                template.slots.end = template.slots.start + 1;
            }
        }
    }
}
