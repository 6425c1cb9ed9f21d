//! Finding which cutter suits a text, if any, from a sample near its start.

use super::super::Effort;
use super::{Cut, Cutter, Dialect};
use crate::kernel::text::{SHORT_BYTES, Text};
use crate::kernel::{ByteCounts, Kernel};

const SAMPLE_BYTES: usize = 8 << 10;

/// The sample lies within this much of the start, and as late as it can, to pass over titles.
pub(super) const REACH_BYTES: usize = 24 << 10;

/// A sample of very long rows grows until it has this many.
const MIN_ROWS: usize = 4;
const MAX_SAMPLE_BYTES: usize = 512 << 10;

/// Text with more than this for each field is prose, even if it has quotes and numbers.
const MAX_FIELD_BYTES: usize = 128;

/// The most that columns usually gain on rows of long words, which go to matches in the end.
const LONG_WORDS_GAIN_PERCENT: usize = 10;

/// The working memory to cut a sample.
#[derive(Debug, Default)]
pub struct Sniffer(Cut);

/// A sample of whole lines, if it has any.
struct Sample<'a> {
    kernel: Kernel,
    text: &'a [u8],
    counts: ByteCounts,
    line_end: u8,
}

impl Sniffer {
    /// The dialect of the start of `text`, unless it has no columns.
    pub fn sniff(&mut self, kernel: Kernel, effort: Effort, text: &[u8]) -> Option<Dialect> {
        let sample = Sample::of(kernel, text)?;
        let (len, lines) = (sample.text.len(), sample.count(&[sample.line_end]));
        let has_numbers = 40 * sample.count(b"0123456789=") > len;
        // The sentences of a log may have a few separators each, and so may prose and programs.
        let is_wordy =
            sample.count(b" ") > 2 * sample.count(b"\t;|,") && sample.count(b"\t") < lines;
        let cutter = if sample.is_fastq() {
            Cutter::Fastq
        } else if sample.is_json() {
            Cutter::Json
        } else if is_wordy && !has_numbers && sample.count(b"\t;|,") < 3 * lines {
            return None;
        } else if sample.is_sql() {
            Cutter::Sql
        } else if let Some(starts) = sample.fixed_starts().filter(|_| is_wordy) {
            Cutter::Fixed { starts }
        } else if is_wordy && has_numbers && self.has_few_templates(&sample) {
            Cutter::Words
        } else if let Some(cutter) = b"\t;|,".iter().find_map(|&it| self.delimited(&sample, it)) {
            cutter
        } else if let Some(width) = sample.wrapped_width() {
            Cutter::Wrapped { width }
        } else if !is_wordy && has_numbers && self.has_few_templates(&sample) {
            Cutter::Words
        } else if lines >= MIN_ROWS && has_numbers {
            b" :_".iter().find_map(|&it| self.delimited(&sample, it))?
        } else if 24 * sample.count(b",") > len && 2 * sample.count(b"0123456789") > len {
            // A long list of numbers.
            Cutter::Json
        } else {
            return None;
        };
        let gains_little = cutter == Cutter::Words && self.has_only_long_words(len);
        (!gains_little || effort.margin_percent < LONG_WORDS_GAIN_PERCENT)
            .then_some(Dialect { cutter, line_end: sample.line_end })
    }

    /// Whether the `len` bytes that were last cut are little but a long word or two in each row, as
    /// in a list of paths or hashes.
    fn has_only_long_words(&self, len: usize) -> bool {
        let fields = self.0.bounds.as_chunks().0;
        let field_bytes = fields.iter().map(|[start, end]| end - start).sum::<u32>() as usize;
        5 * field_bytes > 4 * len
            && field_bytes > SHORT_BYTES * fields.len()
            && 2 * fields.len() < 5 * self.0.rows.len()
    }

    /// Whether most rows have one number of fields between `separator`s, or all have many.
    fn delimited(&mut self, sample: &Sample, separator: u8) -> Option<Cutter> {
        let (count, lines) = (sample.count(&[separator]), sample.count(&[sample.line_end]));
        if 4 * count < 3 * lines || lines < MIN_ROWS {
            return None;
        }
        let mut regularity = |has_quotes: bool| {
            let cutter = Cutter::Delimited { separator, has_quotes, width: 0 };
            let cut = self.cut(sample, cutter);
            let widths = &mut cut.sums;
            widths.set(
                cut.rows
                    .windows(2)
                    .take(cut.rows.len().saturating_sub(2))
                    .map(|rows| rows[1].1 - rows[0].1),
            );
            widths.sort_unstable();
            let rows = &widths[widths.partition_point(|&width| width < 2)..];
            let commonest = rows.chunk_by(|a, b| a == b).max_by_key(|run| run.len())?;
            let width = commonest[0] as usize;
            let similar = rows
                .iter()
                .filter(|&&it| 2 * it as usize >= width && it as usize <= 2 * width)
                .count();
            // The lines of a log may have a few separators each, and long text between them.
            let field_bytes = sample.text.len() / (rows.len() * width);
            let is_table = if b" :_".contains(&separator) {
                20 * commonest.len() >= 19 * widths.len() && field_bytes <= 24
            } else if separator == b'\t' && 4 * rows.len() >= 3 * widths.len() && field_bytes <= 24
            {
                // The tables of a dump differ in width. Indented text does too.
                8 * sample.pairs(|a, b| (a == sample.line_end) & (b == b'\t')) < lines
                    || 4 * commonest.len() >= 3 * rows.len()
            } else if 4 * commonest.len() >= 3 * rows.len() {
                field_bytes <= 24 || width >= if separator == b',' { 5 } else { 3 }
            } else {
                width >= 5
                    && 10 * similar >= 9 * rows.len()
                    && (field_bytes <= 12 || separator == b'\t')
            };
            (is_table
                && 3 * rows.len() >= widths.len()
                && (width > 2 || 10 * rows.len() >= 9 * widths.len())
                && rows.len() + 1 >= MIN_ROWS)
                .then_some((
                    100 * commonest.len() / rows.len() + usize::from(has_quotes),
                    has_quotes,
                    width,
                ))
        };
        // Quotes that the sample lacks may come later, but hardly between tabs.
        let (_, has_quotes, width) = match sample.count(b"\"") {
            0 => regularity(false).map(|(rows, _, width)| (rows, separator != b'\t', width)),
            _ => regularity(true).max(regularity(false)),
        }?;
        Some(Cutter::Delimited { separator, has_quotes, width })
    }

    /// Whether the words of most rows fit a template that has been seen before.
    fn has_few_templates(&mut self, sample: &Sample) -> bool {
        let cut = self.cut(sample, Cutter::Words);
        let (len, fields) = (sample.text.len(), cut.bounds.len() / 2);
        3 * cut.new_bytes() < 2 * len
            && 4 * fields >= cut.rows.len()
            && fields * MAX_FIELD_BYTES >= len
    }

    fn cut(&mut self, sample: &Sample, cutter: Cutter) -> &mut Cut {
        let dialect = Dialect { cutter, line_end: sample.line_end };
        self.0.is_sample = true;
        self.0.cut(
            sample.kernel,
            dialect,
            Text(sample.text),
            sample.text.len(),
            usize::MAX / 2,
            |_| false,
        );
        &mut self.0
    }
}

impl<'a> Sample<'a> {
    /// `None` unless it is text.
    fn of(kernel: Kernel, text: &'a [u8]) -> Option<Self> {
        let text = &text[text.len().min(REACH_BYTES).saturating_sub(SAMPLE_BYTES)..];
        let mut len = SAMPLE_BYTES;
        loop {
            let sample = &text[..len.min(text.len())];
            let counts = kernel.count(sample);
            let line_end = if counts[usize::from(b'\r')] > 2 * counts[usize::from(b'\n')] {
                b'\r'
            } else {
                b'\n'
            };
            let sample = Self { kernel, text: sample, counts, line_end };
            let controls: u32 = counts[1..9].iter().chain(&counts[14..27]).sum();
            if 64 * controls as usize > sample.text.len()
                || 4 * sample.count(&[0]) > sample.text.len()
            {
                return None;
            } else if sample.count(&[line_end]) > MIN_ROWS {
                let start = sample.text.iter().position(|&byte| byte == line_end)? + 1;
                let end = sample.text.iter().rposition(|&byte| byte == line_end)? + 1;
                return Some(Self { text: &sample.text[start..end], ..sample });
            } else if len >= text.len().min(MAX_SAMPLE_BYTES)
                || 16 * sample.count(b"\t;|, ") < len
                || sample.is_json()
                || sample.is_sql()
            {
                return Some(sample);
            }
            len *= 4;
        }
    }

    fn count(&self, bytes: &[u8]) -> usize {
        bytes.iter().map(|&byte| self.counts[usize::from(byte)] as usize).sum()
    }

    /// How often two bytes in a row satisfy `is_pair`.
    #[inline(always)]
    fn pairs(&self, is_pair: impl Fn(u8, u8) -> bool) -> usize {
        let pairs = self.text.iter().zip(self.text.get(1..).unwrap_or_default());
        self.kernel.vectorized(
            #[inline(always)]
            || pairs.fold(0_u32, |sum, (&a, &b)| sum + u32::from(is_pair(a, b))) as usize,
        )
    }

    fn lines(&self) -> impl Iterator<Item = &'a [u8]> {
        let line_end = self.line_end;
        self.text.split_inclusive(move |&byte| byte == line_end).map(|line| &line[..line.len() - 1])
    }

    fn is_fastq(&self) -> bool {
        let starts = |first: u8| self.pairs(|a, b| (a == self.line_end) & (b == first));
        let reads = self.count(&[self.line_end]) / 4;
        reads > 0
            && self.count(b"@").min(self.count(b"+")) >= reads
            && starts(b'@').min(starts(b'+')) + 1 >= reads
    }

    /// Whether it has keys, and not those of JSON within a quoted field of a table.
    fn is_json(&self) -> bool {
        let min_keys = (self.text.len() / 200).max(self.count(&[self.line_end]) / 8).max(1);
        self.count(b":").min(self.count(b"\"")) >= min_keys && {
            let keys = self.pairs(|a, b| ((a == b'"') | (a == b' ')) & (b == b':'));
            keys >= min_keys
                && 2 * keys <= self.count(b"\"")
                && 3 * self.pairs(|a, b| (a == b'"') & (b == b'"')) < 2 * keys
        }
    }

    /// Whether it is lists in parentheses, with a comma or a semicolon after each.
    fn is_sql(&self) -> bool {
        let min_lists = (self.text.len() / 2000).max(self.count(&[self.line_end]) * 2 / 3).max(2);
        self.count(b")").min(self.count(b",")) >= min_lists
            && self.count(b"{}") < self.count(b"'0123456789") / 8
            && self.pairs(|a, b| (a == b')') & ((b == b',') | (b == b';'))) >= min_lists
            && self.pairs(|a, b| (a == b'(') & (b.is_ascii_digit() | (b == b'\'') | (b == b'N')))
                + 2
                >= min_lists
    }

    /// The length of most lines, if they are long and without spaces.
    fn wrapped_width(&self) -> Option<usize> {
        let lines = self.count(&[self.line_end]);
        if lines < MIN_ROWS
            || self.count(b" ,") > 4 * lines.min(self.count(b">") * 8 + 1)
            || 2 * self.count(b"0123456789") > self.text.len()
        {
            return None;
        }
        let width = self.lines().skip(lines / 2 - 2).take(3).map(<[u8]>::len).max()?;
        (width >= 32 && 2 * self.lines().filter(|line| line.len() == width).count() > lines)
            .then_some(width)
    }

    /// The offsets at which fields start, if they are padded to line up.
    fn fixed_starts(&self) -> Option<[u64; 4]> {
        let lines = self.count(&[self.line_end]);
        if lines < 4 * MIN_ROWS
            || 6 * self.count(b" ") < self.text.len()
            || self.pairs(|a, b| (a == b' ') & (b == b' ')) < lines
        {
            return None;
        }
        // How many lines have text at each offset, and how many reach it.
        let (mut filled, mut reached) = ([0_u32; 256], [0_u32; 256]);
        for line in self.lines() {
            for ((filled, reached), &byte) in filled.iter_mut().zip(&mut reached).zip(line) {
                (*filled, *reached) = (*filled + u32::from(byte != b' '), *reached + 1);
            }
        }
        let (mut starts, mut is_after_text) = ([0_u64; 4], false);
        for offset in (0..256).take_while(|&offset| 2 * reached[offset] as usize > lines) {
            let is_blank = 32 * (filled[offset] as usize) < lines;
            if is_blank && is_after_text {
                starts[offset / 64] |= 1 << (offset % 64);
            }
            is_after_text = !is_blank;
        }
        // The lines of a log line up only at their start.
        let last = starts
            .iter()
            .rposition(|&bits| bits != 0)
            .map(|at| 64 * at + starts[at].ilog2() as usize)?;
        (starts.iter().map(|bits| bits.count_ones()).sum::<u32>() >= 2
            && 5 * last * lines > 3 * self.text.len())
        .then_some(starts)
    }
}
