//! The survey: where a chunk's first array ends, and whether it is records, weights or neither.

use super::{Contest, enter};
use crate::method::codec::planes::Guess;
use crate::method::codec::records::find::{self, LayoutFinder, Period};
use crate::method::codec::records::{self, BIT, Cost, Layout, are_weights};
use crate::method::codec::word::Size;

/// A chunk continues the last one's array if its estimated cost is within one part in this many:
/// for weights, and for records.
const WEIGHTS_TOLERANCE: usize = 50;
const RECORDS_TOLERANCE: Cost = 8;

/// From this size on, the last eighth of a chunk is long enough to show a period of its own.
const MIN_TAIL_PROBED_BYTES: usize = 128 << 10;

/// What a survey found.
#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "a survey must not allocate")]
pub enum Survey {
    /// Nothing that records gain on.
    Other,
    /// Uncorrelated floats, such as model weights, on which planes do as well and are faster.
    Weights(Guess),
    /// Records, and the estimated size of their payload.
    Records { layout: Layout, likely_bytes: usize },
}

/// One thread's working memory for surveys.
#[derive(Debug, Default)]
pub struct Surveyor {
    pub(super) finder: LayoutFinder,
    /// The cost of a record and the layout in the last chunk. The layout's lead counts from the
    /// start of the window.
    last: Option<(Cost, Layout)>,
    /// The estimated size and the element width of the last chunk, if it was weights.
    weights: Option<(usize, usize)>,
}

impl Surveyor {
    /// Forgets the last chunk.
    pub fn reset(&mut self) {
        (self.last, self.weights) = (None, None);
    }
}

/// Ends the chunk where its shape changes, and classifies what is left.
#[inline(never)] // Its large stack frame would cost a short input its page faults.
pub fn survey(contest: &mut Contest) -> Survey {
    if let Some(guess) = continued_weights(contest) {
        return Survey::Weights(guess);
    }
    let whole_len = contest.input.len();
    let period = cut_to_first_array(contest);
    let survey = classify(contest, period);
    if contest.input.len() < whole_len {
        contest.context.surveyor.reset();
    }
    survey
}

/// The guess for planes, if the last chunk was weights and all of this one is like it.
fn continued_weights(contest: &mut Contest) -> Option<Guess> {
    let (last_bytes, width) = contest.context.surveyor.weights.take()?;
    let guess = enter::guess_floats(contest, width);
    let is_alike = guess.likely_bytes.abs_diff(last_bytes) < last_bytes / WEIGHTS_TOLERANCE
        && find::extent(contest.options.kernel, contest.input, width) == contest.input.len();
    contest.context.surveyor.weights = is_alike.then_some((last_bytes, width));
    is_alike.then_some(guess)
}

/// Ends the chunk with its first array, and returns that array's period.
///
/// A mixed chunk has the period of its largest array, which may not be the first. So the chunk is
/// cut again for as long as cutting changes its period.
fn cut_to_first_array(contest: &mut Contest) -> Option<Period> {
    let kernel = contest.options.kernel;
    let mut period = find::period(kernel, contest.input);
    loop {
        let input = contest.input;
        // All bytes of pixels are alike, so only the period of what follows shows where they end.
        let width = match period.map(|period| period.wide_bytes) {
            own @ (None | Some(1 | 3)) if input.len() >= MIN_TAIL_PROBED_BYTES => {
                let tail = &input[input.len() - input.len() / 8..];
                find::period(kernel, tail).map(|period| period.wide_bytes).or(own)
            }
            own => own,
        };
        let len = width.map_or(input.len(), |width| find::extent(kernel, input, width));
        if len >= input.len() {
            return period;
        }
        contest.resize(len);
        if std::mem::replace(&mut period, find::period(kernel, contest.input)) == period {
            return period;
        }
    }
}

/// Classifies a chunk that is one array with `period`, or none.
fn classify(contest: &mut Contest, period: Option<Period>) -> Survey {
    let kernel = contest.options.kernel;
    // Where most bytes are the same, neighbours are most alike whatever the width.
    if period.is_none_or(|period| period.wide_bytes == 1)
        && records::common_byte(contest.input, 2).is_some()
    {
        return cheapest(contest, &[1, 2, 4, 8]);
    }
    let Some(Period { narrow_bytes, wide_bytes }) = period else { return Survey::Other };
    if matches!(wide_bytes, 2 | 4 | 8)
        && are_weights(kernel, contest.input, Size::holding(wide_bytes))
    {
        let guess = enter::guess_floats(contest, wide_bytes);
        contest.context.surveyor.weights = Some((guess.likely_bytes, wide_bytes));
        return Survey::Weights(guess);
    }
    cheapest(contest, &[narrow_bytes, wide_bytes][usize::from(narrow_bytes == wide_bytes)..])
}

/// Keeps the last chunk's layout if it still fits, or else finds the cheapest with records of one
/// of `widths`, which are in ascending order.
fn cheapest(contest: &mut Contest, widths: &[usize]) -> Survey {
    let (kernel, input, start) = (contest.options.kernel, contest.input, contest.start);
    let Surveyor { finder, last, .. } = &mut contest.context.surveyor;
    let continued = last.take().and_then(|(last_cost, mut layout)| {
        let width = Some(layout.record_bytes()).filter(|width| widths.contains(width))?;
        layout.lead_bytes = (layout.lead_bytes + width - start % width) % width;
        let cost = finder.cost(kernel, input, &layout)?;
        (cost.abs_diff(last_cost) <= last_cost / RECORDS_TOLERANCE).then_some((cost, layout))
    });
    let size_of = |(cost, layout): &(Cost, Layout)| likely_bytes(input.len(), layout, *cost);
    // A wider record must be smaller by one part in this many.
    let margin = if widths[0] == 1 { 8 } else { 32 };
    let found = continued.or_else(|| {
        let layouts = widths.iter().filter_map(|&width| finder.find(kernel, input, width, None));
        layouts.reduce(|best, wider| {
            if size_of(&wider) < size_of(&best) - size_of(&best) / margin { wider } else { best }
        })
    });
    let Some((cost, layout)) = found else { return Survey::Other };
    let lead_bytes = (layout.lead_bytes + start) % layout.record_bytes();
    *last = Some((cost, Layout { lead_bytes, ..layout.clone() }));
    Survey::Records { likely_bytes: likely_bytes(input.len(), &layout, cost), layout }
}

/// The estimated payload size for `len` bytes in `layout`, at `cost` for each record.
fn likely_bytes(len: usize, layout: &Layout, cost: Cost) -> usize {
    const TABLE_BYTES_PER_FIELD: usize = 100;
    len / layout.record_bytes() * cost as usize / (8 * BIT as usize)
        + TABLE_BYTES_PER_FIELD * layout.fields.len()
}
