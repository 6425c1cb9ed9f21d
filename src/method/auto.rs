//! What the levels try on each stretch of a window.

use smallvec::SmallVec;

use super::levels::DEFAULT_LEVEL;
use super::planes::{self, Guess};
use super::records::{self, Effort, Layout, Survey};
use super::table::{self, built_in};
use super::{Contest, block, lz};
use crate::entropy::{BlockStrategy, sample_of};
use crate::limits::MAX_CHUNK_BYTES;

/// Up to this size the default tries the likeliest built-in table.
const MAX_GUESSED_BYTES: usize = 4 << 10;

/// Up to this size a table is simply tried. Above it, a sample decides.
const MAX_MESSAGE_BYTES: usize = 1 << 10;
const TABLE_SAMPLE_BYTES: usize = 256;

/// Shorter input has too few anchors to probe, and shorter than this too few repeats to search.
const MIN_PROBED_BYTES: usize = 32 << 10;
const MIN_SEARCHED_BYTES: usize = 32;

/// Above the default level, records are looked for from this size on. Below it they take too long.
const MIN_SURVEYED_BYTES: usize = 1 << 10;

/// After so many pieces too short to be worth their survey, the next chunk gets none.
const MAX_SHORT_PIECES: usize = 4;

/// A search is not worth its time for a chunk with fewer repeats than this, in percent.
pub(super) const MIN_REPEATS: usize = 2;
/// The same for numbers, where matches have to make up for what planes would gain.
const MIN_REPEATS_IN_NUMBERS: usize = 10;

/// What is known of the window that is being coded.
#[derive(Debug, Default)]
pub struct Findings {
    /// The percentage of repeats in each [`lz::CHUNK_BYTES`], as far as it is probed.
    repeats: SmallVec<[u8; 64]>,
    /// Planes have beaten matches on a chunk with this percentage of repeats.
    repeats_beaten: usize,
    /// Whether matches were clearly best on the last chunk, so that the next needs no probe.
    pub did_matches_win: bool,
    /// Up to here a survey has found no records, or matches have beaten them.
    surveyed_end: usize,
    /// Whether the last chunk was weights. Then the next is hardly noise.
    had_weights: bool,
    /// How many surveys in a row have ended after a short piece.
    short_pieces: usize,
    /// Records have beaten matches on a chunk with this percentage of far repeats.
    far_repeats_beaten: Option<usize>,
    /// That of the last chunk, if it may be records.
    pub layout: Option<Layout>,
}

/// What samples say of a chunk that is not coded as records.
#[derive(Clone, Copy, Debug)]
enum Verdict {
    Unknown,
    /// Only matches can gain on it.
    Noise,
    /// Planes with this guess are likely to win.
    Weights(Guess),
}

/// What the level of the options tries.
pub(super) fn enter(contest: &mut Contest) {
    (contest.options.effort().enter)(contest);
    if contest.options.states_shape() && contest.input.len() <= MAX_CHUNK_BYTES {
        records::enter_stated(contest);
    }
}

/// Planes for numbers, or else blocks with tables from samples.
pub(super) fn enter_fastest(contest: &mut Contest) {
    let guess = planes::obvious_guess(contest);
    planes::enter(contest, guess, BlockStrategy::Sampled);
    if contest.best_bytes().is_none() || !guess.is_some_and(|guess| guess.surely_wins) {
        block::enter_sampled(contest);
    }
}

/// Records for numbers, matches where a probe finds repeats, and no search elsewhere.
pub(super) fn enter_default(contest: &mut Contest) {
    contest.context.findings.layout = None;
    if contest.start == 0 {
        contest.context.surveyor.reset();
    }
    if contest.window.len() < MIN_SEARCHED_BYTES || is_run(contest.input) {
        return enter_guessed(contest, None);
    }
    if !std::mem::take(&mut contest.context.findings.had_weights) && is_noise(contest) {
        return enter_bytes(contest, Verdict::Noise);
    }
    match survey(contest) {
        Survey::Other => enter_bytes(contest, Verdict::Unknown),
        Survey::Weights(guess) => {
            contest.context.findings.had_weights = true;
            enter_bytes(contest, Verdict::Weights(guess));
        }
        Survey::Records { layout, likely_bytes } => {
            enter_records(contest, &layout, likely_bytes);
            contest.context.findings.layout = Some(layout);
        }
    }
}

/// Ends the chunk where its shape changes, and says what it is.
fn survey(contest: &mut Contest) -> Survey {
    let (start, input) = (contest.start, contest.input);
    let least = if contest.options.level_number() > DEFAULT_LEVEL {
        MIN_SURVEYED_BYTES
    } else {
        MIN_PROBED_BYTES
    };
    if let Some(left @ 1..) = contest.context.findings.surveyed_end.checked_sub(start) {
        contest.resize(left);
        return Survey::Other;
    } else if contest.window.len() < least {
        return Survey::Other;
    }
    let head = &input[..input.len().min(lz::CHUNK_BYTES)];
    if records::is_text(head) {
        if !records::is_column_of_numbers(head) {
            return Survey::Other;
        }
        // So that a cut loses no more of this text than of any other.
        contest.resize(head.len());
    }
    if contest.context.findings.short_pieces == MAX_SHORT_PIECES {
        contest.resize(lz::CHUNK_BYTES);
        contest.context.findings.short_pieces -= 1;
        return Survey::Other;
    }
    let survey = records::survey(contest);
    let (len, findings) = (contest.input.len(), &mut contest.context.findings);
    findings.short_pieces = if len < least { findings.short_pieces + 1 } else { 0 };
    if !matches!(survey, Survey::Records { .. }) {
        findings.surveyed_end = start + len;
    }
    survey
}

/// Records, unless matches on the bytes may do as well. Then both get a short chunk, and the
/// winner the rest.
fn enter_records(contest: &mut Contest, layout: &Layout, likely_bytes: usize) {
    let (effort, end) =
        (Effort::of(contest.options.level_number()), contest.start + contest.input.len());
    let far_repeats = records::far_repeats(contest, likely_bytes);
    let have_won =
        contest.context.findings.far_repeats_beaten.is_some_and(|beaten| far_repeats <= beaten);
    let hoped_bytes = if have_won {
        contest.input.len()
    } else {
        records::size_with_matches(contest)
            .map_or(0, |size_bytes| size_bytes * (100 - far_repeats) / 100)
    };
    if likely_bytes < hoped_bytes - hoped_bytes / 6 {
        records::enter(contest, layout, effort);
        if contest.best_bytes().is_some_and(|size_bytes| 6 * size_bytes < 5 * hoped_bytes) {
            contest.context.findings.did_matches_win = false;
            return;
        }
        contest.drop_best();
    }
    enter_bytes(contest, Verdict::Unknown);
    let (len, rival_bytes) =
        (contest.input.len(), contest.best_bytes().unwrap_or(contest.input.len()));
    let likely_bytes =
        (likely_bytes as u64 * len as u64).div_ceil((end - contest.start) as u64) as usize;
    // The guess is on the high side, as it knows nothing of the later steps.
    if likely_bytes < 2 * rival_bytes {
        records::enter(contest, layout, effort);
    }
    let far_repeats = records::far_repeats(contest, likely_bytes);
    let (size_bytes, findings) =
        (contest.best_bytes().unwrap_or(len), &mut contest.context.findings);
    findings.far_repeats_beaten = (size_bytes < rival_bytes - rival_bytes / 16)
        .then_some(far_repeats + MIN_REPEATS_IN_NUMBERS);
    if size_bytes < rival_bytes {
        findings.did_matches_win = false;
    } else {
        findings.surveyed_end = end;
    }
}

/// Matches, planes, blocks or a table, on as much of the chunk as suits them.
fn enter_bytes(contest: &mut Contest, verdict: Verdict) {
    let is_large = contest.window.len() >= MIN_PROBED_BYTES;
    let is_rough = matches!(verdict, Verdict::Weights(_)) && contest.input.len() == MAX_CHUNK_BYTES;
    let repeats_at = |contest: &mut Contest, start: usize| repeats_at(contest, start, is_rough);
    if is_large && !std::mem::take(&mut contest.context.findings.did_matches_win) {
        let repeats = repeats_at(contest, contest.start);
        let beaten = contest.context.findings.repeats_beaten;
        let guess = match verdict {
            Verdict::Weights(guess) if guess.may_win => Some(guess),
            Verdict::Noise => None,
            _ if repeats < MIN_REPEATS_IN_NUMBERS.max(beaten) => planes::guess_for(contest),
            _ => None,
        };
        let least = match guess {
            Some(Guess { surely_wins: true, .. }) => MIN_REPEATS_IN_NUMBERS.max(beaten),
            _ => MIN_REPEATS,
        };
        if repeats < least {
            let ahead = (lz::CHUNK_BYTES..contest.input.len()).step_by(lz::CHUNK_BYTES);
            let len =
                ahead.into_iter().find(|ahead| repeats_at(contest, contest.start + ahead) >= least);
            contest.resize(len.unwrap_or(contest.input.len()));
            if !matches!(verdict, Verdict::Noise) {
                enter_guessed(contest, guess);
            }
            return;
        }
    }
    contest.resize(lz::CHUNK_BYTES.min(contest.input.len()));
    let input = contest.input;
    if lz::find(contest) {
        lz::enter_found(contest);
    }
    // The others get their chance unless matches are clearly ahead of what they can reach.
    let size_bytes = contest.best_bytes().unwrap_or(input.len());
    if 16 * size_bytes > input.len() {
        let guess = planes::guess_for(contest);
        let guess = guess.filter(|guess| guess.likely_bytes < size_bytes + size_bytes / 4);
        planes::enter(contest, guess, BlockStrategy::quick(input.len()));
        if is_large
            && contest.best_bytes().is_some_and(|planes| planes < size_bytes - size_bytes / 32)
        {
            contest.context.findings.repeats_beaten =
                repeats_at(contest, contest.start) + MIN_REPEATS_IN_NUMBERS;
        }
    }
    let entropy = usize::from(contest.context.lz.entropy);
    if 16 * size_bytes > input.len() * entropy * 7 / 8 {
        block::enter(contest);
    } else {
        contest.context.findings.did_matches_win = contest.best_bytes() == Some(size_bytes);
    }
    enter_likeliest_table(contest);
}

fn enter_guessed(contest: &mut Contest, guess: Option<Guess>) {
    planes::enter(contest, guess, BlockStrategy::quick(contest.input.len()));
    if !guess.is_some_and(|guess| guess.surely_wins) {
        block::enter(contest);
        enter_likeliest_table(contest);
    }
}

/// A table is far slower than the rest, so it codes all but a message only if a sample says that
/// it may win.
fn enter_likeliest_table(contest: &mut Contest) {
    let (input, best_bytes) = (contest.input, contest.best_bytes().unwrap_or(contest.input.len()));
    let is_message = input.len() <= MAX_MESSAGE_BYTES;
    if input.len() > MAX_GUESSED_BYTES || (!is_message && 4 * best_bytes < input.len()) {
        return;
    }
    let sample = if is_message { input } else { &input[input.len() / 2..][..TABLE_SAMPLE_BYTES] };
    let Some(table) = built_in::likeliest(sample, best_bytes * sample.len() / input.len().max(1))
    else {
        return;
    };
    if !is_message {
        let coded = &mut contest.context.streams;
        coded.clear();
        table.encode(sample, coded);
        if coded.len() * input.len() > (best_bytes + best_bytes / 16) * sample.len() {
            return;
        }
    }
    table::enter(contest, table);
}

/// The percentage of repeats in the [`lz::CHUNK_BYTES`] at `start`, from half of them if `is_rough`.
fn repeats_at(contest: &mut Contest, start: usize, is_rough: bool) -> usize {
    let (probe, repeats) = (&mut contest.context.lz.probe, &mut contest.context.findings.repeats);
    if repeats.is_empty() {
        probe.reset(contest.window.len());
    }
    let index = start / lz::CHUNK_BYTES;
    if index >= repeats.len() {
        let chunk = contest.window.chunks(lz::CHUNK_BYTES).nth(index).expect("it is in the window");
        let percent = match is_rough {
            true => probe.rough_percent(contest.options.kernel, chunk, index),
            false => probe.repeated_percent(contest.options.kernel, chunk),
        };
        repeats.resize(index + 1, percent as u8);
    }
    repeats[index].into()
}

/// Whether a whole chunk is noise: a glance at each 4 KiB has as many high bytes as low ones, give
/// or take, and all together have next to 8 bits a byte.
fn is_noise(contest: &mut Contest) -> bool {
    const GLANCE_BYTES: usize = 64;
    const STRIDE_BYTES: usize = 4 << 10;
    let (input, kernel) = (contest.input, contest.options.kernel);
    let is_mixed = |stride: &[u8]| {
        (12..=52).contains(&stride[..GLANCE_BYTES].iter().map(|byte| byte >> 7).sum::<u8>())
    };
    if input.len() < MAX_CHUNK_BYTES || !input.chunks_exact(STRIDE_BYTES).all(is_mixed) {
        return false;
    }
    let sample = sample_of(input, GLANCE_BYTES, STRIDE_BYTES, &mut contest.context.sample);
    1000 * kernel.estimate(&kernel.count(sample)).sampled_bits() > 7990 * sample.len() as u64
}

/// Whether `input` is one byte, repeated.
fn is_run(input: &[u8]) -> bool {
    input[1..] == input[..input.len() - 1]
}
