//! The ways to code a range that the levels choose among. Each knows no level and no other.

use std::ops::Range;

use super::job::Job;
use super::profile::{NEAR_BYTES, Profile, Shape};
use crate::entropy::{BlockStrategy, Search, sample_of};
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::codec::records::{Cost, Field};
use crate::method::codec::repeats::{self, Repeat};
use crate::method::codec::table::built_in;
use crate::method::codec::texture::Texture;
use crate::method::codec::{lz, planes};

/// A shorter window has too few repeats to be worth a search.
const MIN_SEARCHED_BYTES: usize = 32;

/// Text with less entropy than this, in thousandths of a bit, is little more than digits.
const DIGITS_MILLIBITS: usize = 4200;

/// Text is regular if this percentage of its matches have a recent offset.
const REGULAR_PERCENT: usize = 20;

/// On records, matches are tried on a sample of this size, in eight runs.
const SAMPLE_BYTES: usize = 8 * NEAR_BYTES;

/// Up to this size a built-in table codes a range at once. Above it, a sample decides first.
const MAX_MESSAGE_BYTES: usize = 1 << 10;

/// A built-in table codes at most this much, at the start of a small window.
const MAX_TABLE_BYTES: usize = 16 << 10;

/// Up to this size a window is worth the finest search for block boundaries.
pub const MAX_THOROUGH_BYTES: usize = 4 << 20;

/// Up to this size a window is worth every method: none takes long, and no estimate is reliable.
pub const SMALL_WINDOW_BYTES: usize = 128 << 10;

/// A way to code a range.
pub struct Candidate {
    /// Its estimate for the range, or `None` if it does not suit the range.
    pub estimate: fn(&mut Job, &Profile) -> Option<Estimate>,
    /// Appends the chunks for the whole range. It may write nothing instead, if it finds that it
    /// cannot beat the given size.
    pub encode: fn(&mut Job, &Profile, usize),
}

/// A predicted size.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub likely_bytes: usize,
    /// By how much the real size may well be smaller.
    pub doubt_percent: usize,
}

impl Estimate {
    /// For a candidate that is always tried, before all others.
    const FIRST: Self = Self::at_least(0);
    /// For a candidate that is always tried, after all others.
    const LAST: Self = Self { likely_bytes: MAX_CHUNK_BYTES, doubt_percent: 100 };

    const fn at_least(likely_bytes: usize) -> Self {
        Self { likely_bytes, doubt_percent: 0 }
    }
}

/// Matches, in chunks of [`lz::CHUNK_BYTES`].
pub const MATCHES: Candidate = Candidate { estimate: estimate_matches, encode: encode_matches };

fn encode_matches(job: &mut Job, Profile { range, texture, shape }: &Profile, _: usize) {
    let mut tries_plainer = true;
    for chunk in lz::chunks(range.clone()) {
        let (start, input) = (job.out.mark(), &job.window[chunk.clone()]);
        // A search of noise would only evict what is needed later.
        let repeat = Repeat::unlikely_in(*texture, true);
        if matches!(shape, Shape::Noise)
            && repeats::percent(&job.window[..chunk.end], chunk.start, repeat) == 0
        {
            job.out.store(input);
            continue;
        }
        let texture = if chunk == *range { *texture } else { job.texture(chunk.clone()) };
        job.matches(chunk.clone(), texture);
        // A plainer search finds fewer matches, which can be smaller. It is tried until it loses,
        // and beside the price-based parse on every chunk. On short input it takes little time.
        if let Some(plainer) = job.effort.plainer
            && (std::mem::take(&mut tries_plainer) || job.effort.is_thorough)
            && (job.window.len() <= SMALL_WINDOW_BYTES / 2 || has_chance_matches(job, texture))
        {
            tries_plainer =
                job.attempt(start, |job| job.other_matches(chunk.clone(), texture, &plainer.lz));
        }
        // Only some chunks of a range may have repeats.
        let (size_bytes, strategy) =
            (job.out.payload_bytes(start), BlockStrategy::quick(input.len()));
        match *shape {
            _ if chunk == *range => {}
            Shape::Planes(guess)
                if guess.likely_bytes / (range.len() / input.len()) < size_bytes =>
            {
                job.attempt(start, |job| job.planes(input, guess.layout, strategy));
            }
            _ if least_in_blocks(texture, input.len()) < size_bytes => {
                job.attempt(start, |job| job.blocks(input, strategy, size_bytes));
            }
            _ => {}
        }
    }
}

/// Whether the chunk that was just searched is digits, or regular text such as a log of counters.
/// Many matches there arise by chance, and cost more than they seem to.
fn has_chance_matches(job: &Job, texture: Texture) -> bool {
    (texture.is_text || texture.has_small_alphabet())
        && (texture.millibits < DIGITS_MILLIBITS
            || job.scratch.lz.recent_percent() >= REGULAR_PERCENT)
}

fn estimate_matches(
    job: &mut Job,
    Profile { range, texture, shape }: &Profile,
) -> Option<Estimate> {
    let (kernel, window, len) = (job.kernel(), &job.window[..range.end], range.len());
    match *shape {
        _ if job.window.len() < MIN_SEARCHED_BYTES => None,
        Shape::Run => None,
        // Records have many short matches at a few offsets, which only a trial can price. What
        // repeats from too far back to show in its sample is free.
        Shape::Records { far_repeats, .. } if len >= 4 * SAMPLE_BYTES => {
            let sample =
                sample_of(&window[range.start..], NEAR_BYTES, len / 8, &mut job.scratch.sample);
            let (lz, coded) = (&mut job.scratch.nested.lz, &mut job.scratch.trial);
            coded.clear();
            lz.encode_alone(
                kernel,
                &lz::Effort { tree: None, ..job.effort.lz },
                sample,
                *texture,
                coded,
            );
            let likely_bytes =
                coded.len() * (len / 1024) / (SAMPLE_BYTES / 1024) * (100 - far_repeats) / 100;
            Some(Estimate { likely_bytes, doubt_percent: 17 })
        }
        Shape::Records { .. } => Some(Estimate::FIRST),
        Shape::Rows(_) => Some(estimate_matches_in_rows(job, range.clone(), *texture)),
        // A test for repeats misses short ones, and one chunk takes little time to search.
        _ if job.window.len() <= lz::CHUNK_BYTES => Some(Estimate::FIRST),
        _ => {
            // Against planes, matches have a chance only if repeats are common.
            let probes = if matches!(shape, Shape::Planes(_)) { 8 } else { repeats::PROBES };
            let repeat = |probes| Repeat { probes, ..Repeat::unlikely_in(*texture, true) };
            // Most text has so many repeats that a few probes find one.
            let percent = (texture.is_text.then_some(2).into_iter().chain([probes]))
                .map(|probes| repeats::percent(window, range.start, repeat(probes)))
                .find(|&percent| percent > 0)?;
            Some(Estimate::at_least(texture.size_bytes(len) * (100 - percent) / 100))
        }
    }
}

/// From a trial on the end of the range, after the rows before it have been searched. What repeats
/// from further back is free. Beside the price-based parse, a quick trial on all of it takes no time.
fn estimate_matches_in_rows(job: &mut Job, range: Range<usize>, texture: Texture) -> Estimate {
    let (kernel, effort, len) =
        (job.kernel(), lz::Effort { tree: None, ..job.effort.lz }, range.len());
    let (history_bytes, sample_bytes, doubt_percent) = match job.effort.lz.tree {
        Some(_) => (0, len, 12),
        None if len >= 4 * SAMPLE_BYTES => (SAMPLE_BYTES, SAMPLE_BYTES / 2, 30),
        None => return Estimate::at_least(1),
    };
    let sample = &job.window[range.end - history_bytes - sample_bytes..range.end];
    let (lz, coded) = (&mut job.scratch.nested.lz, &mut job.scratch.trial);
    lz.reset();
    coded.clear();
    lz::chunks(0..history_bytes).for_each(|chunk| lz.find(kernel, &effort, sample, chunk, texture));
    for chunk in lz::chunks(history_bytes..sample.len()) {
        lz.find(kernel, &effort, sample, chunk.clone(), texture);
        lz.write(kernel, &sample[chunk], Search::quick(len), coded);
    }
    // Columns do as well as matches on repeats of a few rows.
    let far = Repeat { key_bytes: 1024, min_offset: sample.len(), may_be_run: false, probes: 16 };
    let far_repeats = repeats::percent(&job.window[..range.end], range.start, far);
    let likely_bytes = (coded.len() as u64 * len as u64 / sample_bytes as u64) as usize;
    Estimate { likely_bytes: 1 + likely_bytes * (100 - far_repeats) / 100, doubt_percent }
}

/// Templates and columns. No estimate is much quicker than a trial.
pub const COLUMNS: Candidate = Candidate {
    estimate: |_, profile| matches!(profile.shape, Shape::Rows(_)).then_some(Estimate::FIRST),
    encode: |job, profile, _| {
        if let Shape::Rows(rows) = profile.shape {
            job.columns(profile.range.start, rows);
        }
    },
};

/// Arrays, each field through its steps.
pub const RECORDS: Candidate = Candidate {
    estimate: |_, profile| match profile.shape {
        // The estimate leaves out the later steps, and matches within the planes.
        Shape::Records { likely_bytes, far_repeats, .. } => {
            Some(Estimate { likely_bytes, doubt_percent: 33 + far_repeats / 2 })
        }
        _ => None,
    },
    encode: |job, Profile { range, shape, .. }, best_bytes| {
        let Shape::Records { layout, likely_bytes, .. } = shape else { return };
        let (start, input) = (job.out.mark(), &job.window[range.clone()]);
        // Where they are a long shot, an eighth of the range must come within a quarter.
        if *likely_bytes > best_bytes
            && input.len() > 2 * lz::CHUNK_BYTES
            && !job.effort.is_thorough
        {
            let middle = input.len() / 2 / layout.record_bytes() * layout.record_bytes();
            job.records(&input[middle..][..input.len() / 8], layout);
            let sample_bytes = job.out.payload_bytes(start);
            job.out.truncate(start);
            if 8 * sample_bytes > best_bytes + best_bytes / 4 {
                return;
            }
        }
        job.records(input, layout);
    },
};

/// Records of one field in short chunks, each with its own steps. They suit several columns that
/// follow each other, but have one type.
pub const SHORT_RECORDS: Candidate = Candidate {
    estimate: |job, Profile { range, shape, .. }| {
        let Shape::Records { layout, likely_bytes, .. } = shape else { return None };
        if layout.fields.len() > 1
            || range.len() <= lz::CHUNK_BYTES
            || !lz::CHUNK_BYTES.is_multiple_of(layout.record_bytes())
        {
            return None;
        }
        let (mut least, mut most) = (Cost::MAX, 0);
        for chunk in lz::chunks(range.clone()) {
            let cost = job.scratch.layouts.cost(job.options.kernel, &job.window[chunk], layout)?;
            (least, most) = (least.min(cost), most.max(cost));
        }
        (2 * most > 3 * least)
            .then_some(Estimate { likely_bytes: likely_bytes + 1, doubt_percent: 33 })
    },
    encode: |job, Profile { range, shape, .. }, _| {
        if let Shape::Records { layout, .. } = shape {
            lz::chunks(range.clone()).for_each(|chunk| job.records(&job.window[chunk], layout));
        }
    },
};

/// Records of the element type or the width that the options state.
pub const STATED_RECORDS: Candidate = Candidate {
    estimate: |job, _| job.options.states_shape().then_some(Estimate::LAST),
    encode: |job, profile, _| {
        let element = job.options.element.map(|element| Field {
            width_bytes: element.width_bytes(),
            is_big_endian: element.is_big_endian(),
        });
        let Some(width) = job.options.record_bytes.or(element.map(Field::bytes)) else { return };
        for input in job.chunks(profile.range.clone()) {
            match job.scratch.layouts.find(job.options.kernel, input, width, element) {
                Some((_, layout)) => job.records(input, &layout),
                None => job.out.store(input),
            }
        }
    },
};

/// A code for each byte of an element.
pub const PLANES: Candidate = Candidate {
    estimate: |_, profile| match profile.shape {
        Shape::Planes(guess) => {
            Some(Estimate { likely_bytes: guess.likely_bytes, doubt_percent: 20 })
        }
        // Records do all that planes do, so these have a chance only where records disappoint.
        Shape::Records { likely_bytes, .. } => {
            Some(Estimate { likely_bytes: likely_bytes + likely_bytes / 8, doubt_percent: 0 })
        }
        _ => None,
    },
    encode: |job, Profile { range, shape, .. }, best_bytes| {
        let input = &job.window[range.clone()];
        let guess = match *shape {
            Shape::Planes(guess) => guess,
            _ => planes::guess(job.kernel(), input, None, &mut job.scratch.planes),
        };
        if guess.may_win && guess.likely_bytes < best_bytes + best_bytes / 4 {
            job.planes(input, guess.layout, strategy(job, input));
        }
    },
};

/// The entropy stage alone.
pub const BLOCKS: Candidate = Candidate {
    estimate: |_, profile| match profile.shape {
        Shape::Noise | Shape::Planes(planes::Guess { surely_wins: true, .. }) => None,
        _ if profile.range.len() > MAX_CHUNK_BYTES => None,
        _ => Some(Estimate::at_least(least_in_blocks(profile.texture, profile.range.len()))),
    },
    encode: |job, profile, best_bytes| {
        let input = &job.window[profile.range.clone()];
        job.blocks(input, strategy(job, input), best_bytes);
    },
};

/// A table for each region can gain about an eighth on the order-0 entropy.
fn least_in_blocks(texture: Texture, len: usize) -> usize {
    texture.size_bytes(len) * 7 / 8
}

fn strategy(job: &Job, input: &[u8]) -> BlockStrategy {
    if job.effort.lz.search.tables.is_empty() {
        BlockStrategy::Sampled
    } else if job.effort.is_thorough && job.window.len() <= MAX_THOROUGH_BYTES {
        BlockStrategy::Searched(Search::THOROUGH)
    } else {
        BlockStrategy::quick(input.len())
    }
}

/// The table of the options.
pub const GIVEN_TABLE: Candidate = Candidate {
    estimate: |job, _| job.options.table.is_some().then_some(Estimate::FIRST),
    encode: |job, profile, _| {
        let Some(table) = &job.options.table else { return };
        job.chunks(profile.range.clone()).for_each(|input| job.table(input, table));
    },
};

/// The built-in table that best fits a small window. Tables are far slower than the other methods,
/// so a coded sample decides, and what follows [`MAX_TABLE_BYTES`] gets matches. That way the gain
/// fades as the input grows, and does not end at a cliff.
pub const LIKELIEST_TABLE: Candidate = Candidate {
    estimate: |job, Profile { range, texture, .. }| {
        let is_small = job.window.len()
            <= if texture.is_text { 4 * MAX_TABLE_BYTES } else { MAX_MESSAGE_BYTES };
        (is_small && range.len() == job.window.len() && job.options.table.is_none())
            .then_some(Estimate::LAST)
    },
    encode: |job, profile, best_bytes| {
        let (window, effort) = (job.window, job.effort);
        let head = &window[..window.len().min(MAX_TABLE_BYTES)];
        let sample = match head.len() {
            ..=MAX_MESSAGE_BYTES => head,
            _ if 4 * best_bytes < window.len() => return,
            len => &head[len / 2..][..MAX_MESSAGE_BYTES / 4],
        };
        let share_bytes = best_bytes * sample.len() / window.len();
        let Some(table) = built_in::likeliest(sample, share_bytes) else { return };
        job.scratch.trial.clear();
        if sample.len() < head.len() {
            table.encode(sample, &mut job.scratch.trial);
        }
        if job.scratch.trial.len() > share_bytes + share_bytes / 16 {
            return;
        }
        job.table(head, table);
        if head.len() < window.len() {
            let mut job = job.afresh(window, effort);
            job.index(head.len());
            job.matches(head.len()..window.len(), profile.texture);
        }
    },
};

/// Pairs, where single bytes or planes of two do about as well as anything.
pub const PAIRS: Candidate = Candidate {
    estimate: |job, Profile { range, texture, shape }| match shape {
        _ if job.window.len() <= SMALL_WINDOW_BYTES => Some(Estimate::LAST),
        Shape::Noise | Shape::Run => None,
        Shape::Planes(guess) if guess.layout.width_bytes() > 2 => None,
        _ => Some(Estimate::at_least(texture.size_bytes(range.len()) * 3 / 4)),
    },
    encode: |job, profile, _| job.chunks(profile.range.clone()).for_each(|input| job.pairs(input)),
};

/// LZW and every built-in table, on a small window.
pub const LONG_SHOTS: Candidate = Candidate {
    estimate: |job, _| (job.window.len() <= SMALL_WINDOW_BYTES).then_some(Estimate::LAST),
    encode: |job, profile, _| {
        let (start, input) = (job.out.mark(), &job.window[profile.range.clone()]);
        job.lzw(input);
        for table in built_in::all().take_while(|_| 2 * input.len() <= SMALL_WINDOW_BYTES) {
            job.attempt(start, |job| job.table(input, table));
        }
    },
};
