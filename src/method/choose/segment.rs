//! Cutting a window into ranges, and taking the profile of each.

use std::ops::Range;

use super::job::Job;
use super::profile::{NEAR_BYTES, Profile, Shape};
use crate::kernel::Kernel;
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::codec::records::find::{self, Period};
use crate::method::codec::records::{self, BIT, Cost, Layout, are_weights};
use crate::method::codec::repeats::{self, Repeat};
use crate::method::codec::texture::{self, Texture};
use crate::method::codec::word::Size;
use crate::method::codec::{Element, lz, planes};

/// The longest range of text.
const MAX_TEXT_BYTES: usize = MAX_CHUNK_BYTES;

/// Less text than this seldom pays for templates and steps.
const MIN_ROWS_BYTES: usize = 4 << 10;

/// Whether text starts with rows shows in this much of it.
const ROWS_STEP_BYTES: usize = 32 << 10;

/// From this size on, the last eighth of a range is long enough to show a period of its own.
const MIN_TAIL_PROBED_BYTES: usize = 128 << 10;

/// How closely a level looks for arrays.
#[derive(Clone, Copy)]
pub enum Arrays {
    /// Ranges are whole chunks, and only numbers that plain planes suit are noticed.
    Obvious,
    /// Arrays are found from `min_bytes` on, and end their ranges. Finding one takes time, so of
    /// two ranges in a row, one has at least `min_pair_bytes`.
    Found { min_bytes: usize, min_pair_bytes: usize },
}

/// Cuts one window. It holds all that one range tells the next.
#[derive(Default)]
pub struct Segmenter {
    /// The last range.
    last: Range<usize>,
    /// The array that it was, if its end was not found. The next range may continue it.
    array: Option<Array>,
    /// Up to here no rows are looked for.
    rowless_end: usize,
}

#[expect(clippy::large_enum_variant, reason = "a profile must not allocate")]
enum Array {
    /// With the estimated size of a chunk of them.
    Weights { width_bytes: usize, likely_bytes: usize },
    /// With the cost of a record. The layout's lead counts from the start of the window.
    Records(Cost, Layout),
}

impl Segmenter {
    /// The next range, unless the window has ended.
    pub fn next(&mut self, job: &mut Job, arrays: Arrays, finds_rows: bool) -> Option<Profile> {
        let (start, array) = (self.last.end, self.array.take());
        let rest = Some(&job.window[start..]).filter(|rest| !rest.is_empty())?;
        let (chunk, head) = (front(rest, MAX_CHUNK_BYTES), front(rest, lz::CHUNK_BYTES));
        let (mut known, finds_rows) = (None, finds_rows && rest.len() >= MIN_ROWS_BYTES);
        let may_be_rows = finds_rows
            && start >= self.rowless_end
            && texture::is_text(front(rest, ROWS_STEP_BYTES));
        let dialect = may_be_rows.then(|| job.sniff(start..job.window.len())).flatten();
        let rows = dialect.and_then(|dialect| job.cut_rows(start, dialect));
        if dialect.is_some() && rows.is_none() {
            // What follows is likely to look like rows too, and to be as irregular.
            self.rowless_end = start + 2 * MAX_TEXT_BYTES;
        }
        let (len, shape) = match (arrays, rows) {
            (_, Some(rows)) => (rows.len, Shape::Rows(rows)),
            (Arrays::Obvious, _) => {
                known = Some(Texture::UNKNOWN);
                let is_obvious = find::may_be_array(chunk)
                    && planes::plain_planes_gain(job.kernel(), chunk, &mut job.scratch.planes);
                (chunk.len(), if is_obvious { as_planes(job, chunk) } else { Shape::Bytes })
            }
            _ if chunk[1..] == chunk[..chunk.len() - 1] => (chunk.len(), Shape::Run),
            (Arrays::Found { min_bytes, .. }, _) if rest.len() < min_bytes => {
                (rest.len(), without_records(job, rest))
            }
            _ if texture::is_text(head) => {
                let later = front(rest, MAX_TEXT_BYTES).chunks(lz::CHUNK_BYTES).skip(1);
                let later_bytes: usize =
                    later.take_while(|piece| texture::is_text(piece)).map(<[u8]>::len).sum();
                let len = head.len() + later_bytes;
                let len = if finds_rows { self.before_rows(job, start..start + len) } else { len };
                (len, Shape::Bytes)
            }
            (Arrays::Found { min_pair_bytes, .. }, _)
                if rest.len() < min_pair_bytes / 2 && !find::may_be_array(rest) =>
            {
                (rest.len(), Shape::Bytes)
            }
            (Arrays::Found { min_pair_bytes, .. }, _) => {
                let texture = job.texture(start..start + chunk.len());
                let (len, shape) = if texture.is_noise() && chunk.len() == MAX_CHUNK_BYTES {
                    (chunk.len(), Shape::Noise)
                } else {
                    self.first_array(job, chunk, min_pair_bytes, array)
                };
                known = (len == chunk.len()).then_some(texture);
                (len, shape)
            }
        };
        self.last = start..start + len;
        let texture = known.unwrap_or_else(|| job.texture(start..start + len));
        Some(Profile { range: start..start + len, texture, shape })
    }

    /// Notes that the last range was rows that another method suits better. More of the kind is
    /// likely to follow, so no time is spent on rows for a while.
    pub fn skip_rows(&mut self) {
        self.rowless_end = self.last.end + 3 * self.last.len();
    }

    /// How much of `range` comes before any rows. They are looked for in each chunk of matches, and
    /// their start is then found by bisection.
    fn before_rows(&self, job: &mut Job, range: Range<usize>) -> usize {
        let mut has_rows = |start: usize| {
            job.sniff(start..job.window.len().min(start + ROWS_STEP_BYTES)).is_some()
        };
        let mut starts = range
            .clone()
            .step_by(lz::CHUNK_BYTES)
            .skip(1)
            .filter(|&start| start >= self.rowless_end);
        let Some(mut end) = starts.find(|&start| has_rows(start)) else { return range.len() };
        let mut step = lz::CHUNK_BYTES / 2;
        while step >= ROWS_STEP_BYTES / 2 {
            end -= if end - step >= self.rowless_end && has_rows(end - step) { step } else { 0 };
            step /= 2;
        }
        end - range.start
    }

    /// The size and the shape of what `chunk` starts with.
    #[inline(never)] // Its large stack frame would cost a short input its page faults.
    fn first_array(
        &mut self,
        job: &mut Job,
        chunk: &[u8],
        min_pair_bytes: usize,
        last: Option<Array>,
    ) -> (usize, Shape) {
        let kernel = job.kernel();
        if let Some(Array::Weights { width_bytes, likely_bytes }) = last {
            let guess = guess_floats(job, chunk, width_bytes);
            if guess.likely_bytes.abs_diff(likely_bytes) < likely_bytes / 50
                && find::extent(kernel, chunk, width_bytes) == chunk.len()
            {
                self.array = last;
                return (chunk.len(), Shape::Planes(guess));
            }
        }
        let min_bytes =
            if (1..min_pair_bytes).contains(&self.last.len()) { min_pair_bytes } else { 0 };
        // A short tail of the window is not worth a chunk, nor a search of its own.
        let max_bytes = (job.window.len() - self.last.end).saturating_sub(min_pair_bytes / 2);
        let (input, period) = cut(kernel, chunk, min_bytes..max_bytes);
        // Rating the fields of wide records would take longer than coding a short input.
        let period = period.filter(|period| {
            input.len() >= min_pair_bytes / 2 || 256 * period.wide_bytes <= input.len()
        });
        let shape = match period {
            // Where most bytes are the same, neighbours are most alike whatever the width.
            None | Some(Period { wide_bytes: 1, .. })
                if records::common_byte(input, 2).is_some() =>
            {
                self.as_records(job, input, &[1, 2, 4, 8], last)
            }
            Some(Period { wide_bytes: width_bytes @ (2 | 4 | 8), .. })
                if are_weights(kernel, input, Size::holding(width_bytes)) =>
            {
                let guess = guess_floats(job, input, width_bytes);
                self.array = Some(Array::Weights { width_bytes, likely_bytes: guess.likely_bytes });
                Some(Shape::Planes(guess))
            }
            Some(Period { narrow_bytes, wide_bytes }) => {
                let widths = &[narrow_bytes, wide_bytes][usize::from(narrow_bytes == wide_bytes)..];
                self.as_records(job, input, widths, last)
            }
            None => None,
        };
        self.array.take_if(|_| input.len() < chunk.len());
        (input.len(), shape.unwrap_or_else(|| without_records(job, input)))
    }

    /// Keeps the `last` layout if it still fits, or else finds the cheapest with records of one of
    /// `widths`, which are in ascending order.
    fn as_records(
        &mut self,
        job: &mut Job,
        input: &[u8],
        widths: &[usize],
        last: Option<Array>,
    ) -> Option<Shape> {
        let (kernel, start, finder) = (job.kernel(), self.last.end, &mut job.scratch.layouts);
        let continued = last.and_then(|last| {
            let Array::Records(last_cost, mut layout) = last else { return None };
            let width = Some(layout.record_bytes()).filter(|width| widths.contains(width))?;
            layout.lead_bytes = (layout.lead_bytes + width - start % width) % width;
            let cost = finder.cost(kernel, input, &layout)?;
            (cost.abs_diff(last_cost) <= last_cost / 8).then_some((cost, layout))
        });
        let size_of = |(cost, layout): &(Cost, Layout)| likely_bytes(input.len(), layout, *cost);
        // A wider record must be smaller by one part in this many.
        let margin = if widths[0] == 1 { 8 } else { 32 };
        let (cost, layout) = continued.or_else(|| {
            let layouts =
                widths.iter().filter_map(|&width| finder.find(kernel, input, width, None));
            layouts.reduce(|best, wider| {
                if size_of(&wider) < size_of(&best) - size_of(&best) / margin {
                    wider
                } else {
                    best
                }
            })
        })?;
        let lead_bytes = (layout.lead_bytes + start) % layout.record_bytes();
        self.array = Some(Array::Records(cost, Layout { lead_bytes, ..layout.clone() }));
        // The cost counts what each field takes in time, about a quarter of a bit.
        let cost = cost.saturating_sub(layout.fields.len() as Cost * BIT / 4);
        let likely_bytes = likely_bytes(input.len(), &layout, cost);
        // A key holds about five bytes of information, so it seldom repeats by chance.
        let key_bytes = (5 * input.len() / likely_bytes).clamp(16, repeats::MAX_KEY_BYTES);
        let far = Repeat {
            key_bytes,
            min_offset: NEAR_BYTES,
            may_be_run: false,
            probes: repeats::PROBES,
        };
        let far_repeats = repeats::percent(&job.window[..start + input.len()], start, far);
        Some(Shape::Records { layout, likely_bytes, far_repeats })
    }
}

fn front(bytes: &[u8], max_bytes: usize) -> &[u8] {
    &bytes[..bytes.len().min(max_bytes)]
}

/// The first array of `input`, and its period. It is cut only at one of `ends`.
///
/// A mixed chunk has the period of its largest array, which may not be the first. So it is cut
/// again for as long as cutting changes its period.
fn cut(kernel: Kernel, mut input: &[u8], ends: Range<usize>) -> (&[u8], Option<Period>) {
    let mut period = find::period(kernel, input);
    loop {
        // All bytes of pixels are alike, so only the period of what follows shows where they end.
        let width = match period.map(|period| period.wide_bytes) {
            own @ (None | Some(1 | 3)) if input.len() >= MIN_TAIL_PROBED_BYTES => {
                let tail = &input[input.len() - input.len() / 8..];
                find::period(kernel, tail).map(|period| period.wide_bytes).or(own)
            }
            own => own,
        };
        let len =
            width.map_or(input.len(), |width| find::extent(kernel, input, width).max(ends.start));
        if len >= input.len().min(ends.end) {
            return (input, period);
        }
        input = &input[..len];
        if std::mem::replace(&mut period, find::period(kernel, input)) == period {
            return (input, period);
        }
    }
}

/// The shape of `input`, in which no records were found.
fn without_records(job: &mut Job, input: &[u8]) -> Shape {
    if find::may_be_array(input) { as_planes(job, input) } else { Shape::Bytes }
}

fn as_planes(job: &mut Job, input: &[u8]) -> Shape {
    let guess = planes::guess(job.kernel(), input, None, &mut job.scratch.planes);
    if guess.may_win { Shape::Planes(guess) } else { Shape::Bytes }
}

fn guess_floats(job: &mut Job, input: &[u8], width_bytes: usize) -> planes::Guess {
    let element = match width_bytes {
        2 => Element::Bf16,
        4 => Element::F32,
        _ => Element::F64,
    };
    planes::guess(job.kernel(), input, Some(element), &mut job.scratch.planes)
}

/// The estimated payload size for `len` bytes in `layout`, at `cost` for each record.
fn likely_bytes(len: usize, layout: &Layout, cost: Cost) -> usize {
    const TABLE_BYTES_PER_FIELD: usize = 100;
    len / layout.record_bytes() * cost as usize / (8 * BIT as usize)
        + TABLE_BYTES_PER_FIELD * layout.fields.len()
}
