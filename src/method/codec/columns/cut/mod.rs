//! Cutting text into rows of fields. Any cut is correct, so a cutter only has to be right often.
//!
//! The text is taken a piece at a time, few enough bytes to stay in L1. A cutter lists the bounds
//! of the piece's fields, and gives each row a template. `lines` has the cutters whose fields are
//! known by position, and `fields` those whose fields are known by the text around them.

mod fields;
mod fuse;
mod gather;
mod join;
mod lines;
mod mask;
mod names;
mod sniff;

use std::ops::Range;

use super::index::Index;
use super::list::List;
use crate::kernel::Kernel;
use crate::kernel::text::{SHORT_BYTES, Span, Text};
pub use gather::Changes;
use mask::Mask;
use names::{Name, Names};
pub use sniff::Sniffer;

const PIECE_BYTES: usize = 16 << 10;

/// A piece grows until it holds a row. A longer row than this is not cut.
const MAX_PIECE_BYTES: usize = 256 << 10;

/// Titles and the first row of each template come early, so a text is given up as irregular only if
/// this much more of regular rows would not change that.
const FORGIVEN_BYTES: usize = 64 << 10;

/// How to find the fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cutter {
    /// Between separators, outside quotes if it `has_quotes`. Most rows have `width` fields.
    Delimited { separator: u8, has_quotes: bool, width: usize },
    /// At the offsets in a line whose bits are set.
    Fixed { starts: [u64; 4] },
    /// One long value in lines of `width` bytes.
    Wrapped { width: usize },
    /// The four lines of a read.
    Fastq,
    /// The values, but not the keys.
    Json,
    /// The values in parentheses.
    Sql,
    /// Quoted strings, words after `=`, and words with a digit or a slash.
    Words,
}

/// What kind of text to expect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub cutter: Cutter,
    /// LF, or CR where that alone ends lines.
    pub line_end: u8,
}

/// A field of a template: the text between two bounds of its row.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    from: u32,
    to: u32,
    pub column: u32,
}

/// Rows that differ only in their fields. Its fixed text is that of its first row.
#[derive(Clone, Debug)]
pub struct Template {
    /// Its first row, and that row's first bound.
    pub text: Span,
    pub first_bound: u32,
    pub slots: Range<usize>,
}

/// A text in rows of fields, and the working memory to cut it.
#[derive(Debug, Default)]
pub struct Cut {
    /// The offsets at which fields start and end. A field ends `gap` bytes before its last bound,
    /// so that one bound can serve both sides of a separator.
    bounds: List<u32>,
    gap: u32,
    /// The template and the first bound of each row. Templates are numbered in order of first use.
    rows: Vec<(u32, u32)>,
    pub templates: Vec<Template>,
    pub slots: Vec<Slot>,
    names: Names,
    /// Whether only the rows and templates are wanted, and the fields need no columns.
    is_sample: bool,
    /// Finds a template again.
    index: Index,
    /// For `lines`, what tells each template from the others.
    layouts: Vec<lines::Layout>,
    /// The first template of the present table. Each table has its own columns.
    table: usize,
    matcher: fields::Matcher,
    masks: [Mask; 5],
    /// The offset after each row of a piece, and the number of bounds up to there.
    row_ends: List<u32>,
    row_bounds: List<u32>,
    sums: List<u32>,
    joiner: join::Joiner,
}

/// A piece of the text.
#[derive(Clone, Copy)]
struct Piece<'a> {
    kernel: Kernel,
    dialect: Dialect,
    text: Text<'a>,
    start: usize,
    end: usize,
}

impl<'a> Piece<'a> {
    fn bytes(self) -> &'a [u8] {
        &self.text.0[self.start..self.end]
    }
}

impl Cut {
    /// Cuts `len` bytes of `text`, and returns the length cut. It stops early at about `max_fields`
    /// fields, a quarter as many rows or an eighth as many slots, where the text proves irregular, and
    /// where rows of new templates take over and `has_changed` finds another kind of text.
    pub fn cut(
        &mut self,
        kernel: Kernel,
        dialect: Dialect,
        text: Text,
        len: usize,
        max_fields: usize,
        mut has_changed: impl FnMut(usize) -> bool,
    ) -> usize {
        self.reset(dialect, len);
        // Fields are read in whole words, so the very end of the text is left uncut.
        let last = len.min(text.len().saturating_sub(SHORT_BYTES));
        let (mut start, mut piece_bytes) = (0, PIECE_BYTES);
        // The start, and the numbers of rows and templates, before each of the last two pieces.
        let mut before = [(0, 0, 0); 2];
        let max_bounds = max_fields * if dialect.cutter.has_fixed_text() { 2 } else { 1 };
        while start < len
            && self.bounds.len() < max_bounds
            && self.rows.len() < max_fields / 4
            && self.slots.len() + self.templates.len() < max_fields / 8
            && !self.is_irregular(len.min(start + FORGIVEN_BYTES))
        {
            let piece = Piece { kernel, dialect, text, start, end: last.min(start + piece_bytes) };
            let (rows, templates, bounds) =
                (self.rows.len(), self.templates.len(), self.bounds.len());
            let mut end = match dialect.cutter.has_fixed_text() {
                true => self.cut_fields(piece),
                false => self.cut_lines(piece),
            };
            if end == start {
                self.bounds.set_len(bounds);
                if piece.end < last && piece_bytes < MAX_PIECE_BYTES {
                    piece_bytes *= 2;
                    continue;
                }
                end = if piece.end < last { piece.end } else { len };
                self.add_fixed(Span::between(start as u32, end as u32));
            }
            before = [before[1], (start, rows, templates)];
            let (earlier, earlier_rows, known) = before[0];
            let is_new = |&(template, _): &(u32, u32)| template as usize >= known;
            if earlier >= sniff::REACH_BYTES
                && self.templates.len() > known
                && 2 * self.rows[rows..].iter().filter(|row| is_new(row)).count()
                    > self.rows.len() - rows
                && has_changed(end)
            {
                // The other kind of text starts with a new template, after the last familiar row.
                let first = self.rows[earlier_rows..].iter().rposition(|row| !is_new(row));
                let first = first.map_or(earlier_rows, |last| earlier_rows + last + 1);
                let count = self.rows[earlier_rows..first]
                    .iter()
                    .fold(known, |count, row| count.max(row.0 as usize + 1));
                if count < self.templates.len() {
                    return self.end_before(count);
                }
            }
            start = end;
        }
        start
    }

    /// The size of the rows that are the first of their template.
    pub fn new_bytes(&self) -> usize {
        self.templates.iter().map(|template| template.text.len as usize).sum()
    }

    /// Whether so much of `len` bytes differs in its fixed text that matches suit it better.
    pub fn is_irregular(&self, len: usize) -> bool {
        5 * self.new_bytes() > 2 * len
    }

    fn reset(&mut self, dialect: Dialect, len: usize) {
        self.bounds.set_len(0);
        self.gap = u32::from(matches!(
            dialect.cutter,
            Cutter::Delimited { .. } | Cutter::Wrapped { .. } | Cutter::Fastq
        ));
        self.rows.clear();
        self.templates.clear();
        self.slots.clear();
        self.layouts.clear();
        self.table = 0;
        // Even a short text may have hundreds of templates and columns.
        let likely_count = len / 256 + 128;
        self.index.reset(likely_count);
        self.names.reset(likely_count);
        self.matcher.reset();
    }

    /// Keeps the rows before the first that needs more than `count` templates. Returns their length.
    fn end_before(&mut self, count: usize) -> usize {
        let offset = self.templates[count].text.start;
        self.rows.truncate(self.rows.iter().take_while(|row| (row.0 as usize) < count).count());
        self.slots.truncate(self.templates[count].slots.start);
        self.templates.truncate(count);
        offset as usize
    }

    /// Adds a template for the row `text`, with the slots that were pushed since the last one.
    fn add_template(&mut self, text: Span, first_bound: usize) {
        let slots = self.templates.last().map_or(0, |last| last.slots.end)..self.slots.len();
        self.templates.push(Template { text, first_bound: first_bound as u32, slots });
    }

    fn add_slot(&mut self, from: usize, to: usize, name: Name) {
        self.slots.push(Slot { from: from as u32, to: to as u32, column: self.names.column(name) });
    }

    /// Adds `text` as a row without fields.
    fn add_fixed(&mut self, text: Span) {
        let first_bound = self.bounds.len();
        self.rows.push((self.templates.len() as u32, first_bound as u32));
        self.add_template(text, first_bound);
        self.layouts.push(lines::Layout::Whole);
        self.matcher.skip();
    }

    /// The field of `slot` in the row whose bounds start at `first_bound`.
    #[inline(always)]
    pub fn field(&self, first_bound: u32, slot: Slot) -> Span {
        let bound = |index: u32| self.bounds[(first_bound + index) as usize];
        Span::between(bound(slot.from), bound(slot.to) - self.gap)
    }
}

impl Dialect {
    /// Whether `other` is the same kind of text. A table has to have the same width too.
    pub(super) fn is_like(self, other: Option<Self>) -> bool {
        other.is_some_and(|other| match (self.cutter, other.cutter) {
            (
                Cutter::Delimited { separator, width, .. },
                Cutter::Delimited { separator: its, width: its_width, .. },
            ) => (separator, width) == (its, its_width),
            (ours, theirs) => std::mem::discriminant(&ours) == std::mem::discriminant(&theirs),
        })
    }
}

impl Cutter {
    /// Whether the text between fields varies, and tells the templates apart.
    fn has_fixed_text(self) -> bool {
        matches!(self, Self::Json | Self::Sql | Self::Words)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_in_which_every_row_is_new_is_given_up_early() {
        let key = |n: u64| format!("{:x}", n.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 4);
        let row = |n| format!("{{\"k{}\":1,\"also k{}\":\"a\"}}\n", key(n), key(!n));
        let text = String::from_iter((0..20_000).map(row)).into_bytes();
        let (mut cut, dialect) =
            (Cut::default(), Dialect { cutter: Cutter::Json, line_end: b'\n' });
        let len = cut.cut(Kernel::best(), dialect, Text(&text), text.len(), 1 << 20, |_| false);
        assert!(len <= 2 * FORGIVEN_BYTES && cut.is_irregular(len), "{len} of {}", text.len());
    }
}
