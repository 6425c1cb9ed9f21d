//! The cutters whose fields are known by the text around them: JSON, SQL and the words of a log.

use super::mask::Mask;
use super::{Cut, Cutter, Piece};
use crate::kernel::Kernel;
use crate::kernel::text::{ByteSet, Span, Text};

/// A longer row is split, so that lists of any length need few templates.
const MAX_ROW_FIELDS: usize = 64;

/// Tells which template a row has.
#[derive(Debug, Default)]
pub struct Matcher {
    patterns: Vec<Pattern>,
    /// The fixed text before each field of a template, and after the last.
    literals: Vec<Span>,
    /// Where the next row starts: in which path, table or line. `names` gives it its meaning.
    context: u64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Pattern {
    first_literal: usize,
    /// Two for each field.
    bounds: usize,
    context_before: u64,
    context_after: u64,
    /// The template that followed last time, which is tried first.
    successor: u32,
}

impl Matcher {
    pub fn reset(&mut self) {
        self.patterns.clear();
        self.literals.clear();
        self.context = 0;
    }

    /// Notes a template that matches no other row.
    pub fn skip(&mut self) {
        self.patterns.push(Pattern { bounds: usize::MAX, ..Pattern::default() });
    }

    #[inline(always)]
    fn fits(&self, kernel: Kernel, template: usize, text: Text, row: Span, bounds: &[u32]) -> bool {
        let Some(pattern) = self.patterns.get(template) else { return false };
        if pattern.bounds != bounds.len() || pattern.context_before != self.context {
            return false;
        }
        let (literals, mut start) = (&self.literals[pattern.first_literal..], row.start);
        kernel.vectorized(
            #[inline(always)]
            move || {
                for (literal, &[field_start, field_end]) in
                    literals.iter().zip(bounds.as_chunks().0)
                {
                    if !text.is_same(*literal, Span::between(start, field_start)) {
                        return false;
                    }
                    start = field_end;
                }
                text.is_same(literals[bounds.len() / 2], Span::between(start, row.end()))
            },
        )
    }
}

/// The fixed text of `row`, around the fields that `bounds` enclose.
#[inline(always)]
fn literals(row: Span, bounds: &[u32]) -> impl Iterator<Item = Span> {
    (0..bounds.len() / 2 + 1).map(move |index| {
        let start = if index == 0 { row.start } else { bounds[2 * index - 1] };
        Span::between(start, bounds.get(2 * index).copied().unwrap_or(row.end()))
    })
}

impl Cut {
    /// Adds the whole rows of `piece`, and returns the offset after them.
    pub(super) fn cut_fields(&mut self, piece: Piece) -> usize {
        piece.kernel.vectorized(
            #[inline(always)]
            || mark_fields(piece, &mut self.masks),
        );
        piece.kernel.vectorized(
            #[inline(always)]
            || self.add_rows(piece),
        )
    }

    #[inline(always)]
    fn add_rows(&mut self, piece: Piece) -> usize {
        let Piece { kernel, text, start, end, .. } = piece;
        let ([fields, row_ends, changes, ..], base) = (&mut self.masks, self.bounds.len());
        changes.update([fields], |_, [fields]| fields.here ^ fields.follows(1));
        changes.list(kernel, start, &mut self.bounds);
        self.row_ends.set_len(0);
        row_ends.list(kernel, start + 1, &mut self.row_ends);
        changes.count_up_to(&self.row_ends, start + 1, &mut self.sums, &mut self.row_bounds);

        let (mut start, mut first_bound, mut row) = (start as u32, base, 0);
        while (start as usize) < end {
            let (row_end, last_bound) = match self.row_ends.get(row) {
                Some(&row_end) => (row_end, base + self.row_bounds[row] as usize),
                None => (end as u32, self.bounds.len()),
            };
            let (row_end, last_bound) = if last_bound - first_bound > 2 * MAX_ROW_FIELDS {
                let last_bound = first_bound + 2 * MAX_ROW_FIELDS;
                (self.bounds[last_bound - 1], last_bound)
            } else if row == self.row_ends.len() {
                break;
            } else {
                row += 1;
                (row_end, last_bound)
            };
            let (row, bounds) =
                (Span::between(start, row_end), &self.bounds[first_bound..last_bound]);
            let last = self.rows.last().map(|row| row.0 as usize);
            let mut template =
                last.map_or(0, |last| self.matcher.patterns[last].successor as usize);
            if !self.matcher.fits(piece.kernel, template, text, row, bounds) {
                let mut hash = self.matcher.context;
                for literal in literals(row, bounds) {
                    hash = text.hash(literal, hash);
                }
                template = self.index.find_or_add(
                    hash,
                    self.templates.len(),
                    #[inline(always)]
                    |id| self.matcher.fits(piece.kernel, id, text, row, bounds),
                );
                if template == self.templates.len() {
                    self.add_pattern(piece, row, first_bound, last_bound);
                }
                self.matcher.patterns[last.unwrap_or(0)].successor = template as u32;
            }
            self.matcher.context = self.matcher.patterns[template].context_after;
            self.rows.push((template as u32, first_bound as u32));
            (start, first_bound) = (row_end, last_bound);
        }
        self.bounds.set_len(first_bound);
        start as usize
    }

    #[cold]
    fn add_pattern(&mut self, piece: Piece, row: Span, first_bound: usize, last_bound: usize) {
        let (first_literal, bounds) = (self.matcher.literals.len(), last_bound - first_bound);
        let (context_before, mut context) = (self.matcher.context, self.matcher.context);
        let is_sample = self.is_sample;
        self.matcher.literals.extend(literals(row, &self.bounds[first_bound..last_bound]));
        for index in (0..=bounds / 2).take_while(|_| !is_sample) {
            let literal = &piece.text[self.matcher.literals[first_literal + index].range()];
            let field = self.bounds[first_bound..last_bound].get(2 * index..2 * index + 2);
            let field = field.map_or(&[][..], |it| &piece.text[it[0] as usize..it[1] as usize]);
            let name = self.names.after(piece.dialect, literal, field, &mut context);
            if index < bounds / 2 {
                self.add_slot(2 * index, 2 * index + 1, name);
            }
        }
        let successor = self.templates.len() as u32;
        self.matcher.patterns.push(Pattern {
            first_literal,
            bounds,
            context_before,
            context_after: context,
            successor,
        });
        self.add_template(row, first_bound);
    }
}

/// Sets the first mask to the bytes of fields, and the second to the last byte of each row, which
/// is in no field.
#[inline(always)]
fn mark_fields(piece: Piece, [fields, row_ends, strings, edges, other]: &mut [Mask; 5]) {
    let mark =
        |mask: &mut Mask, bytes: &[u8]| mask.mark(piece.kernel, piece.bytes(), ByteSet::of(bytes));
    let (cutter, len) = (piece.dialect.cutter, piece.end - piece.start);
    mark(strings, if cutter == Cutter::Sql { b"'" } else { b"\"" });
    mark(other, b"\\");
    strings.update([other], |marks, [escapes]| marks & (!escapes.follows(1) | escapes.follows(2)));
    mark(row_ends, &[piece.dialect.line_end]);
    match cutter {
        Cutter::Json => {
            mark(edges, b"{}[],: \t\r\n");
            strings.enclose(edges, Some(row_ends));
            mark(fields, b":");
            mark(other, b" ");
            fields.update([strings], |colons, [strings]| colons & !strings.here);
            other.update([fields], |spaces, [colons]| colons.here | spaces & colons.precedes(1));
            fields
                .update([strings, other], |_, [strings, colons]| strings.here & colons.precedes(1));
            fields.grow_backwards(strings);
            fields.update([strings, edges], |keys, [strings, edges]| {
                (strings.here | !edges.here) & !keys
            });
            mark(row_ends, b"}");
        }
        Cutter::Sql => {
            // A letter may prefix a string, and a doubled quote closes and opens one.
            mark(edges, b"(),;=: \t\r\n'NE");
            strings.enclose(edges, None);
            mark(edges, b"(),; \t\r\n");
            edges.update([strings], |edges, [strings]| !edges | strings.here);
            mark(other, b"(,");
            mark(fields, b" \t");
            other.update([strings], |commas, [strings]| commas & !strings.here);
            row_ends.update([other, fields], |_, [commas, spaces]| {
                commas.here | spaces.here & commas.follows(1)
            });
            fields.update([edges, row_ends], |_, [words, commas]| words.here & commas.follows(1));
            fields.grow_forwards(edges);
            mark(row_ends, b")");
        }
        _ => {
            mark(edges, b"()[]{}<>,;=|'\" \t\r\n");
            strings.enclose(edges, Some(row_ends));
            // A comma before three digits belongs to a number or a time.
            mark(fields, b"0123456789");
            mark(other, b",");
            other.update([fields], |commas, [it]| {
                commas
                    & it.follows(1)
                    & it.precedes(1)
                    & it.precedes(2)
                    & it.precedes(3)
                    & !it.precedes(4)
            });
            // So does the padding that lines a word up, or its width would multiply the templates.
            mark(fields, b" ");
            edges.update([strings, other, fields], |edges, [strings, commas, spaces]| {
                !edges | strings.here | commas.here | spaces.here & spaces.follows(1)
            });
            mark(fields, b"0123456789/");
            mark(other, b"=");
            fields.update([edges, strings, other], |digits, [words, strings, equals]| {
                (digits | strings.here | equals.follows(1)) & words.here
            });
            fields.grow_forwards(edges);
            fields.grow_backwards(edges);
        }
    }
    fields.end_at(len);
    row_ends
        .update([fields, strings], |ends, [fields, strings]| ends & !fields.here & !strings.here);
}
