//! Whether a chunk is records, and whether matches on its bytes may do better.

use super::find::{self, Period};
use super::layout::{Field, Layout};
use super::sample::{BIT, Cost, Sample};
use super::step::Step;
use super::word::Size;
use super::{Effort, choose, enter, repeats};
use crate::entropy::sample_of;
use crate::kernel::Kernel;
use crate::method::planes::{self, Guess};
use crate::method::{ChunkEncoder, Contest, Element, Options};

/// Matches are tried on a sample of this size, in so many stretches.
const SAMPLE_BYTES: usize = 32 << 10;
const STRETCHES: usize = 8;

/// What a chunk is.
#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "a survey must not allocate")]
pub enum Survey {
    /// Nothing that records gain on.
    Other,
    /// Floats with no order among them, as weights are, on which planes do as well and are faster.
    Weights(Guess),
    Records {
        layout: Layout,
        likely_bytes: usize,
    },
}

/// One thread's working memory for surveys.
#[derive(Debug, Default)]
pub struct Surveyor {
    finder: find::LayoutFinder,
    /// The layout of the last chunk and its cost. Its lead counts from the start of the window.
    last: Option<(Cost, Layout)>,
    /// The likely size and the width of the last chunk, if it was weights. One like it is too.
    weights: Option<(usize, usize)>,
}

impl Surveyor {
    /// Forgets the last window.
    pub fn reset(&mut self) {
        (self.last, self.weights) = (None, None);
    }
}

/// Ends the chunk where its shape changes, and says what it then is.
#[inline(never)] // Its large stack frame would cost a short input its page faults.
pub fn survey(contest: &mut Contest) -> Survey {
    let kernel = contest.options.kernel;
    if let Some((before, width)) = contest.context.surveyor.weights.take() {
        let guess = planes::guess_floats(contest, width);
        if guess.likely_bytes.abs_diff(before) < before / 50
            && find::extent(kernel, contest.input, width) == contest.input.len()
        {
            contest.context.surveyor.weights = Some((before, width));
            return Survey::Weights(guess);
        }
    }
    // The period of a mixture is that of most of it, which may not be the first piece.
    let (mut period, whole) = (find::period(kernel, contest.input), contest.input.len());
    loop {
        let input = contest.input;
        // All bytes of pixels are alike, so only the period of what follows shows where they end.
        let width = match period.map(|period| period.wide_bytes) {
            own @ (None | Some(1 | 3)) if input.len() >= 4 * SAMPLE_BYTES => {
                find::period(kernel, &input[input.len() - input.len() / 8..])
                    .map(|last| last.wide_bytes)
                    .or(own)
            }
            own => own,
        };
        let Some(len) =
            width.map(|width| find::extent(kernel, input, width)).filter(|&len| len < input.len())
        else {
            break;
        };
        contest.resize(len);
        if std::mem::replace(&mut period, find::period(kernel, contest.input)) == period {
            break;
        }
    }
    let survey = survey_piece(contest, period);
    if contest.input.len() < whole {
        contest.context.surveyor.reset();
    }
    survey
}

fn survey_piece(contest: &mut Contest, period: Option<Period>) -> Survey {
    let kernel = contest.options.kernel;
    // Where most bytes are the same, neighbours are most alike whatever the width.
    if period.is_none_or(|period| period.wide_bytes == 1)
        && choose::common_byte(contest.input, 2).is_some()
    {
        return cheapest(contest, &[1, 2, 4, 8]);
    }
    let Some(Period { narrow_bytes, wide_bytes }) = period else { return Survey::Other };
    if matches!(wide_bytes, 2 | 4 | 8)
        && are_weights(kernel, contest.input, Size::holding(wide_bytes))
    {
        let guess = planes::guess_floats(contest, wide_bytes);
        contest.context.surveyor.weights = Some((guess.likely_bytes, wide_bytes));
        return Survey::Weights(guess);
    }
    cheapest(contest, &[narrow_bytes, wide_bytes][usize::from(narrow_bytes == wide_bytes)..])
}

/// The cheapest layout with records of one of `widths`. A wider one must win clearly.
fn cheapest(contest: &mut Contest, widths: &[usize]) -> Survey {
    let (kernel, input, start) = (contest.options.kernel, contest.input, contest.start);
    let Surveyor { finder, last, .. } = &mut contest.context.surveyor;
    let going_on = last
        .take()
        .filter(|(_, layout)| widths.contains(&layout.record_bytes()))
        .and_then(|(before, layout)| {
            let record_bytes = layout.record_bytes();
            let layout = Layout {
                lead_bytes: (layout.lead_bytes + record_bytes - start % record_bytes)
                    % record_bytes,
                ..layout
            };
            finder
                .cost(kernel, input, &layout)
                .filter(|&cost| cost.abs_diff(before) <= before / 8)
                .map(|cost| (cost, layout))
        });
    let size_of = |(cost, layout): &(Cost, Layout)| likely_bytes(input.len(), layout, *cost);
    let found = going_on.or_else(|| {
        let found = widths
            .iter()
            .filter_map(|&record_bytes| finder.find(kernel, input, record_bytes, None));
        found.reduce(|best, next| {
            if size_of(&next)
                < size_of(&best) - size_of(&best) / if widths[0] == 1 { 8 } else { 32 }
            {
                next
            } else {
                best
            }
        })
    });
    let Some((cost, layout)) = found else { return Survey::Other };
    *last = Some((
        cost,
        Layout {
            lead_bytes: (layout.lead_bytes + start) % layout.record_bytes(),
            ..layout.clone()
        },
    ));
    Survey::Records { likely_bytes: likely_bytes(input.len(), &layout, cost), layout }
}

fn likely_bytes(len: usize, layout: &Layout, cost: Cost) -> usize {
    const TABLES_BYTES: usize = 100;
    len / layout.record_bytes() * cost as usize / (8 * BIT as usize)
        + TABLES_BYTES * layout.fields.len()
}

fn are_weights(kernel: Kernel, input: &[u8], size: Size) -> bool {
    let width = size.bytes();
    let is_aligned =
        |&lead: &usize| Sample::with_stretches(&input[lead..], size, 4).looks_like_floats();
    let Some(lead) = (0..width).find(is_aligned) else { return false };
    let are_plain = |sample: &Sample| {
        let census = sample.census();
        8 * census.mode_count < sample.values().len()
            && choose::max_entries(sample, &census, input.len() / width).is_none()
            && sample.decimal_digits().is_none()
            && !choose::chain(kernel, sample, 0).0.contains(&Step::Zigzag)
    };
    // The bytes with the exponents may as well start big-endian floats.
    let swapped = || {
        let mut sample = Sample::with_stretches(&input[lead + width - 1..], size, 24);
        sample.map(|value| value.swap_bytes() << size.unused_bits());
        sample
    };
    let sample = Sample::with_stretches(&input[lead..], size, 24);
    sample.looks_like_floats() && are_plain(&sample) && (size == Size::Two || are_plain(&swapped()))
}

/// The percentage of the chunk that repeats something too far back to show in a sample.
pub fn far_repeats(contest: &Contest, likely_bytes: usize) -> usize {
    // So much that it takes about five bytes as records, and seldom repeats by chance.
    let key_bytes = (5 * contest.input.len() / likely_bytes).clamp(16, 128);
    let window = &contest.window[..contest.start + contest.input.len()];
    repeats::percent(window, contest.start, key_bytes, SAMPLE_BYTES / 2)
}

/// About what matches make of the chunk, going by a sample. `None` if it is too short for that.
pub fn size_with_matches(contest: &mut Contest) -> Option<usize> {
    let (input, level) = (contest.input, Effort::of(contest.options.level_number()).level);
    if input.len() < 4 * SAMPLE_BYTES {
        return None;
    }
    let ChunkEncoder { records, sample, .. } = contest.context;
    let sample = sample_of(input, SAMPLE_BYTES / STRETCHES, input.len() / STRETCHES, sample);
    let size_bytes = records.size_with_matches(contest.options.kernel, level, sample);
    Some(size_bytes * (input.len() / 1024) / (SAMPLE_BYTES / 1024))
}

/// Tries the chunk as the type or the width that the options state.
pub fn enter_stated(contest: &mut Contest) {
    let &Options { kernel, element, record_bytes, .. } = contest.options;
    let element = element.map(field_of);
    let Some(record_bytes) = record_bytes.or(element.map(Field::bytes)) else { return };
    if let Some((_, layout)) =
        contest.context.surveyor.finder.find(kernel, contest.input, record_bytes, element)
    {
        enter(contest, &layout, Effort::of(contest.options.level_number()));
    }
}

fn field_of(element: Element) -> Field {
    Field { width_bytes: element.width_bytes(), is_big_endian: element.is_big_endian() }
}
