//! What the levels try on each stretch of a window.

use smallvec::SmallVec;

use super::planes::{self, Guess};
use super::table::{self, built_in};
use super::{Contest, block, lz};
use crate::entropy::Search;
use crate::limits::MAX_CHUNK_BYTES;

/// Up to this size the default tries the likeliest built-in table.
const MAX_GUESSED_BYTES: usize = 4 << 10;

/// Up to this size a table is simply tried. Above it, a sample of this size decides.
const MAX_MESSAGE_BYTES: usize = 512;

/// Shorter input has too few anchors to probe, and shorter than this too few repeats to search.
const MIN_PROBED_BYTES: usize = 32 << 10;
const MIN_SEARCHED_BYTES: usize = 32;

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
}

/// What the level of the options tries.
pub(super) fn enter(contest: &mut Contest) {
    (contest.options.effort().enter)(contest);
}

/// Planes for numbers, or else blocks with tables from samples.
pub(super) fn enter_fastest(contest: &mut Contest) {
    match planes::guess_for(contest) {
        Some(guess) if contest.options.tells_of_numbers() || guess.surely_wins => {
            planes::enter(contest, Some(guess), Search::quick(contest.input.len()));
        }
        guess => {
            planes::enter(contest, guess, Search::quick(contest.input.len()));
            block::enter_sampled(contest);
        }
    }
}

/// Planes for numbers, a built-in table for a short message, or else blocks.
pub(super) fn enter_without_matches(contest: &mut Contest) {
    let guess = planes::guess_for(contest);
    enter_guessed(contest, guess);
}

/// Matches where a probe finds repeats, and no search elsewhere.
pub(super) fn enter_default(contest: &mut Contest) {
    if contest.options.tells_of_numbers()
        || contest.window.len() < MIN_SEARCHED_BYTES
        || is_run(contest.input)
    {
        return enter_without_matches(contest);
    }
    let (mut guess, is_large) = (None, contest.window.len() >= MIN_PROBED_BYTES);
    if is_large && !std::mem::take(&mut contest.tools.findings.did_matches_win) {
        let repeats = repeats_at(contest, contest.start);
        let beaten = contest.tools.findings.repeats_beaten;
        if repeats < MIN_REPEATS_IN_NUMBERS.max(beaten) {
            guess = planes::guess_for(contest);
        }
        let least = match guess {
            Some(Guess { surely_wins: true, .. }) => MIN_REPEATS_IN_NUMBERS.max(beaten),
            _ => MIN_REPEATS,
        };
        if repeats < least {
            let ahead = (lz::CHUNK_BYTES..contest.input.len()).step_by(lz::CHUNK_BYTES);
            let len =
                ahead.into_iter().find(|ahead| repeats_at(contest, contest.start + ahead) >= least);
            contest.resize(len.unwrap_or(MAX_CHUNK_BYTES));
            return enter_guessed(contest, guess);
        }
    }
    contest.resize(lz::CHUNK_BYTES);
    let input = contest.input;
    if lz::find(contest) {
        lz::enter_found(contest);
    }
    // The others get their chance unless matches are clearly ahead of what they can reach.
    let size_bytes = contest.best_bytes().unwrap_or(input.len());
    if 16 * size_bytes > input.len() {
        let guess = planes::guess_for(contest);
        let guess = guess.filter(|guess| guess.likely_bytes < size_bytes + size_bytes / 4);
        planes::enter(contest, guess, Search::quick(input.len()));
        if is_large
            && contest.best_bytes().is_some_and(|planes| planes < size_bytes - size_bytes / 32)
        {
            contest.tools.findings.repeats_beaten =
                repeats_at(contest, contest.start) + MIN_REPEATS_IN_NUMBERS;
        }
    }
    let entropy = usize::from(contest.tools.lz.entropy);
    if 16 * size_bytes > input.len() * entropy * 7 / 8 {
        block::enter(contest);
    } else {
        contest.tools.findings.did_matches_win = contest.best_bytes() == Some(size_bytes);
    }
    enter_likeliest_table(contest);
}

fn enter_guessed(contest: &mut Contest, guess: Option<Guess>) {
    planes::enter(contest, guess, Search::quick(contest.input.len()));
    if !guess.is_some_and(|guess| contest.options.tells_of_numbers() || guess.surely_wins) {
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
    let sample =
        if is_message { input } else { &input[input.len() / 2..][..MAX_MESSAGE_BYTES / 2] };
    let Some(table) = built_in::likeliest(sample) else { return };
    if !is_message {
        let coded = &mut contest.tools.streams;
        coded.clear();
        table.encode(sample, coded);
        if coded.len() * input.len() > (best_bytes + best_bytes / 16) * sample.len() {
            return;
        }
    }
    table::enter(contest, table);
}

/// The percentage of repeats in the [`lz::CHUNK_BYTES`] at `start`.
fn repeats_at(contest: &mut Contest, start: usize) -> usize {
    let (probe, repeats) = (&mut contest.tools.lz.probe, &mut contest.tools.findings.repeats);
    if repeats.is_empty() {
        probe.reset(contest.window.len());
    }
    let index = start / lz::CHUNK_BYTES;
    if index >= repeats.len() {
        let chunk = contest.window.chunks(lz::CHUNK_BYTES).nth(index).expect("it is in the window");
        repeats.resize(index + 1, probe.repeated_percent(contest.options.kernel, chunk) as u8);
    }
    repeats[index].into()
}

/// Whether `input` is one byte, repeated.
fn is_run(input: &[u8]) -> bool {
    input[1..] == input[..input.len() - 1]
}
