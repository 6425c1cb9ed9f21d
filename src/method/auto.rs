//! What the levels try on each chunk.

use super::planes::{self, Guess};
use super::table::{self, built_in};
use super::{Contest, block, lzw, pair};
use crate::entropy::Search;

/// Up to these sizes the default tries the likeliest built-in table, and the best tries them all.
const MAX_GUESSED_BYTES: usize = 4 << 10;
const MAX_ALL_TABLES_BYTES: usize = 64 << 10;

/// What the level of the options tries.
pub(super) fn enter(contest: &mut Contest) {
    (contest.options.effort().enter)(contest);
}

/// Planes for numbers, a built-in table for a short message, or else blocks.
pub(super) fn enter_default(contest: &mut Contest) {
    let guess = planes::guess_for(contest);
    planes::enter(contest, guess, Search::quick(contest.input.len()));
    if !guess.is_some_and(|guess| contest.options.tells_of_numbers() || guess.surely_wins) {
        enter_plain(contest);
    }
}

/// Every method that may win.
pub(super) fn enter_best(contest: &mut Contest) {
    let guess: Option<Guess> = planes::guess_for(contest);
    planes::enter(contest, guess, Search::quick(contest.input.len()));
    enter_plain(contest);
    planes::enter(contest, guess, Search::THOROUGH);
    block::enter_searched(contest, Search::THOROUGH);
    pair::enter(contest);
    lzw::enter(contest);
    if contest.input.len() <= MAX_ALL_TABLES_BYTES {
        built_in::all().for_each(|table| table::enter(contest, table));
    }
}

fn enter_plain(contest: &mut Contest) {
    block::enter(contest);
    if contest.input.len() <= MAX_GUESSED_BYTES
        && let Some(table) = built_in::likeliest(contest.input)
    {
        table::enter(contest, table);
    }
}
