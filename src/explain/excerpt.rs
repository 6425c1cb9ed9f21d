//! As much of a text as fits a line, with marks under it.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::Charset;
use super::label::Label;

/// The start of some bytes, a character or a stray byte at a time.
pub struct Excerpt {
    /// The displayed text of each cell, with its range of bytes. An ellipsis has an empty range.
    cells: Vec<(Range<usize>, String)>,
}

impl Excerpt {
    /// The start of `bytes` in at most `max_width` columns, with an ellipsis if there is more.
    pub fn new(bytes: &[u8], max_width: usize, charset: Charset) -> Self {
        const MAX_CHAR_BYTES: usize = 4;
        let start = &bytes[..bytes.len().min(MAX_CHAR_BYTES * (max_width + 1))];
        let sizes = start.utf8_chunks().flat_map(|chunk| {
            chunk.valid().chars().map(char::len_utf8).chain(chunk.invalid().iter().map(|_| 1))
        });
        let ellipsis = charset.draw("…");
        let (mut cells, mut end, mut room) = (Vec::new(), 0, max_width - ellipsis.width());
        for size_bytes in sizes {
            let range = end..end + size_bytes;
            let text = charset.show(Label(start[range.clone()].to_vec()));
            let Some(left) = room.checked_sub(text.width()) else {
                cells.push((0..0, ellipsis));
                break;
            };
            (end, room) = (range.end, left);
            cells.push((range, text));
        }
        Self { cells }
    }

    pub fn text(&self) -> String {
        self.cells.iter().map(|(_, text)| text.as_str()).collect()
    }

    /// A line with `mark` under each cell that has some of the `marked` bytes.
    pub fn marks(&self, marked: Range<usize>, mark: &str) -> String {
        let under = |(range, text): &(Range<usize>, String)| {
            let is_marked = range.start < marked.end && marked.start < range.end;
            if is_marked { mark } else { " " }.repeat(text.width())
        };
        self.cells.iter().map(under).collect::<String>().trim_end().to_owned()
    }
}
