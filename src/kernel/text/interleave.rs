//! Putting rows together from templates and columns.

use std::ops::Range;

use super::{SHORT_BYTES, Span};
use crate::kernel::{Kernel, SLACK_BYTES};

/// Rows to put together.
pub struct Rows<'a> {
    /// What all spans lie in. It goes on for [`SHORT_BYTES`] after each.
    pub text: &'a [u8],
    /// The template of each row, and the slots of each template.
    pub rows: &'a [u32],
    pub templates: &'a [Range<usize>],
    /// The fixed text before each slot and its column, and the fixed text after each template.
    pub literals: &'a [Span],
    pub columns: &'a [u32],
    pub tails: &'a [Span],
    /// For each column, where its next pick is.
    pub cursors: &'a mut [u32],
    /// The index into `entries` of each value.
    pub picks: &'a [u32],
    pub entries: &'a [Span],
}

impl Kernel {
    /// Writes the rows to `out`, which has slack after `len`. Returns their length, which is more
    /// than `len` if it stopped early.
    pub fn interleave(self, job: Rows, out: &mut [u8], len: usize) -> usize {
        self.vectorized(
            #[inline(always)]
            || {
                let (mut end, mut last_pick, mut last_column) = (0, 0, 0);
                for spans in [job.literals, job.tails, job.entries] {
                    spans.iter().for_each(|span| {
                        end = end.max(u64::from(span.start) + u64::from(span.len))
                    });
                }
                job.picks.iter().for_each(|&pick| last_pick = last_pick.max(pick as usize));
                job.columns
                    .iter()
                    .for_each(|&column| last_column = last_column.max(column as usize));
                assert!(
                    end + SHORT_BYTES as u64 <= job.text.len() as u64
                        && out.len() >= len + SLACK_BYTES
                );
                assert!(job.picks.is_empty() || last_pick < job.entries.len());
                assert!(job.columns.is_empty() || last_column < job.cursors.len());
            },
        );
        let picks = job.picks.iter().step_by(job.picks.len() / 256 + 1);
        let are_short = (
            mostly(job.literals.iter(), 8),
            mostly(picks.map(|&pick| &job.entries[pick as usize]), 16),
        );
        // SAFETY: all that it requires was asserted above.
        unsafe {
            match are_short {
                (true, true) => self.vectorized(
                    #[inline(always)]
                    move || interleave::<8, 16>(job, out, len),
                ),
                (true, false) => self.vectorized(
                    #[inline(always)]
                    move || interleave::<8, 32>(job, out, len),
                ),
                (false, true) => self.vectorized(
                    #[inline(always)]
                    move || interleave::<32, 16>(job, out, len),
                ),
                (false, false) => self.vectorized(
                    #[inline(always)]
                    move || interleave::<32, 32>(job, out, len),
                ),
            }
        }
    }
}

/// Whether most of `spans` fit a store of `size_bytes`. A narrower store crosses fewer cache lines.
fn mostly<'a>(spans: impl ExactSizeIterator<Item = &'a Span>, size_bytes: u32) -> bool {
    spans.len() >= 8 * spans.filter(|span| span.len > size_bytes).count()
}

/// Copies fixed text `LITERAL` bytes at a time, and values `VALUE` bytes, at most [`SHORT_BYTES`].
///
/// # Safety
///
/// `text` has [`SHORT_BYTES`] after every span, and `out` has [`SLACK_BYTES`] after `len`. Every
/// pick is an index into `entries`, and every column one into `cursors`.
#[inline(always)]
unsafe fn interleave<const LITERAL: usize, const VALUE: usize>(
    job: Rows,
    out: &mut [u8],
    len: usize,
) -> usize {
    const { assert!(LITERAL <= SHORT_BYTES && VALUE <= SHORT_BYTES && SHORT_BYTES <= SLACK_BYTES) };
    let Rows { text, rows, templates, literals, columns, tails, cursors, picks, entries } = job;
    let (text, out, mut end) = (text.as_ptr(), out.as_mut_ptr(), 0);
    for &template in rows {
        let slots = templates[template as usize].clone();
        for (&literal, &column) in literals[slots.clone()].iter().zip(&columns[slots]) {
            // SAFETY: the caller vouches for the column and the pick.
            let value = unsafe {
                let cursor = cursors.get_unchecked_mut(column as usize);
                let pick = picks[*cursor as usize];
                *cursor += 1;
                *entries.get_unchecked(pick as usize)
            };
            let (start, middle) = (end, end + literal.len as usize);
            end = middle + value.len as usize;
            if end > len {
                return end;
            }
            // SAFETY: both spans end by `len` in `out`, and both buffers go on for a step more.
            unsafe {
                copy::<LITERAL>(text, literal, out.add(start));
                copy::<VALUE>(text, value, out.add(middle));
            }
        }
        let (tail, start) = (tails[template as usize], end);
        end += tail.len as usize;
        if end > len {
            return end;
        }
        // SAFETY: as above.
        unsafe { copy::<SHORT_BYTES>(text, tail, out.add(start)) };
    }
    end
}

/// Copies `span` of `text` to `out` in steps of `STEP` bytes, at least one.
///
/// # Safety
///
/// `text` and `out` are apart, and both are valid up to `STEP` bytes past the span's end.
#[inline(always)]
unsafe fn copy<const STEP: usize>(text: *const u8, span: Span, out: *mut u8) {
    // SAFETY: no step starts past the span's end.
    let step = |done: usize| unsafe {
        out.add(done).copy_from_nonoverlapping(text.add(span.start as usize + done), STEP)
    };
    step(0);
    let mut done = STEP;
    while done < span.len as usize {
        // The compiler would make a call of `memcpy`, and move the caller's values out of its way.
        std::hint::black_box(());
        step(done);
        done += STEP;
    }
}
