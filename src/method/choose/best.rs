//! Level 9: which of the slow methods are worth their time on a window.
//!
//! A quick pass codes the window chunk by chunk, as the default does with a few more candidates.
//! Block sorting comes next, unless a large window is dense x86 code. The two sizes then decide
//! whether the price-based parse has a chance. If neither slow method wins, the quick pass is
//! written, so level 9 is never larger than the default.

use super::levels::{DEFAULT_LEVEL, LAST_HASHING_LEVEL};
use super::{ChunkEncoder, Contest, auto, block, enter};
use crate::buffer::Buffer;
use crate::entropy::{BlockStrategy, Search};
use crate::limits::{MAX_CHUNK_BYTES, MAX_WINDOW_BYTES};
use crate::method::codec::table::built_in;
use crate::method::codec::{bwt, lz};
use crate::method::options::{Method, Options};

/// Up to this size a window gets every candidate: none takes long, and no prediction is reliable.
const SMALL_WINDOW_BYTES: usize = 128 << 10;

/// Up to this size every built-in table is tried.
const MAX_ALL_TABLES_BYTES: usize = 64 << 10;

/// Up to this size the finest search for boundaries is worth its time even on numbers.
const MAX_THOROUGH_BYTES: usize = 4 << 20;

/// How much of a window is coded with a slow method, to see whether that is worth its time.
const SAMPLE_BYTES: usize = 64 << 10;

/// From this density of x86 calls on, the filter for them pays.
const SOME_CALLS_PER_KIB: usize = 1;
/// From this density on, block sorting is not tried.
const MANY_CALLS_PER_KIB: usize = 5;

/// The best that the price-based parse can be expected to reach, in percent of the size from the
/// quick pass, and of the size from level 6 on the whole window.
const PARSE_OF_DEFAULT: usize = 68;
const PARSE_OF_HASHING: usize = 87;

/// A window that shrinks by this factor may be generated text with counters, such as a log. The parse
/// can far exceed those expectations there, by repeating offsets, so a sample decides.
const REGULAR_RATIO: usize = 6;

/// The size of a chunk's header.
const HEADER_BYTES: usize = 32;

/// The state of level 9 in a window.
#[derive(Debug, Default)]
pub struct BestState {
    /// Whether the pair method lost when it was last tried.
    have_pairs_lost: bool,
    /// Whether the survey found records in any chunk.
    has_records: bool,
    /// Whether level 8, which cuts arrays into shorter chunks, beat the quick pass and replaces it.
    follows_level_8: bool,
}

/// Codes the whole window with a slow method, or else its next chunk with a quick one.
pub(super) fn enter(contest: &mut Contest) {
    if contest.start == 0 {
        contest.context.best = BestState::default();
        enter_slow(contest);
        if contest.best_bytes().is_some() {
            return;
        }
        contest.resize(MAX_CHUNK_BYTES);
        contest.context.best.have_pairs_lost = false;
    }
    if contest.context.best.follows_level_8 {
        let level_8 = contest.options.clone().method(Method::Auto).level(8);
        contest.within(MAX_WINDOW_BYTES, &level_8, auto::enter_default);
    } else {
        enter_quick(contest);
    }
}

/// Leaves the smallest payload for the whole window in the contest, unless the quick pass beats it.
fn enter_slow(contest: &mut Contest) {
    let (window, options) = (contest.window, contest.options);
    let is_small = window.len() <= SMALL_WINDOW_BYTES;
    if window.len() > MAX_THOROUGH_BYTES && !may_gain(contest) {
        return;
    }
    let mut quick_bytes = coded_size(contest.context, window, options, enter_quick);
    if contest.context.best.has_records && window.len() <= MAX_THOROUGH_BYTES {
        let level_8 = options.clone().method(Method::Auto).level(8);
        let size_bytes = coded_size(contest.context, window, &level_8, auto::enter_default);
        contest.context.best.follows_level_8 = size_bytes < quick_bytes;
        quick_bytes = quick_bytes.min(size_bytes);
    }
    contest.resize(MAX_WINDOW_BYTES);
    let calls = lz::long::calls_per_kib(window);
    let sort = |contest: &mut Contest| {
        contest.attempt_whole(bwt::CODING, |context, out| {
            bwt::encode(options.kernel, window, &mut context.nested.lz.links, out)
        });
    };
    if is_small || calls < MANY_CALLS_PER_KIB {
        sort(contest);
    }
    let best_bytes = contest.best_bytes().unwrap_or(window.len()).min(quick_bytes);
    let hashing = options.clone().method(Method::Lz).level(LAST_HASHING_LEVEL);
    if is_small
        || calls >= SOME_CALLS_PER_KIB
        || (REGULAR_RATIO * best_bytes < window.len() && is_parse_ahead(contest))
        || (100 * best_bytes > PARSE_OF_DEFAULT * quick_bytes
            && 100 * best_bytes
                > PARSE_OF_HASHING * coded_size(contest.context, window, &hashing, enter::lz))
    {
        if window.len() > MAX_THOROUGH_BYTES {
            contest.context.pair = Default::default();
        }
        // Two large payloads exceed the budget, so a large sorted one is dropped, and redone if it
        // wins.
        let large_bytes =
            contest.best_bytes().filter(|&size_bytes| size_bytes > MAX_WINDOW_BYTES / 2);
        if large_bytes.is_some() {
            contest.drop_best();
        }
        enter::long_lz(contest, calls >= SOME_CALLS_PER_KIB);
        if large_bytes.is_some_and(|size_bytes| {
            size_bytes < contest.best_bytes().unwrap_or(window.len()).min(quick_bytes)
        }) {
            contest.drop_best();
            sort(contest);
        }
    }
    // A single chunk that is short enough needs no header, whichever method it has.
    let header_bytes = if window.len() < MAX_CHUNK_BYTES { 0 } else { HEADER_BYTES };
    if contest.best_bytes().is_some_and(|size_bytes| size_bytes + header_bytes >= quick_bytes) {
        contest.drop_best();
    }
}

/// Whether the window has repeats, or a sample of it gains by sorting.
fn may_gain(contest: &mut Contest) -> bool {
    let (window, options, probe) = (contest.window, contest.options, &mut contest.context.lz.probe);
    probe.reset(window.len());
    let chunks = window.chunks(lz::CHUNK_BYTES);
    let repeats: usize =
        chunks.clone().map(|chunk| probe.repeated_percent(options.kernel, chunk)).sum();
    if repeats >= auto::MIN_REPEATS * chunks.len() {
        return true;
    }
    let default = options.clone().method(Method::Auto).level(DEFAULT_LEVEL);
    let (sorted_bytes, default_bytes) = sample_sizes(contest, &default, auto::enter_default);
    sorted_bytes < default_bytes
}

/// Whether the price-based parse beats block sorting by an eighth on a sample. A smaller lead
/// seldom holds on the whole window. Records have had their turn at level 8.
fn is_parse_ahead(contest: &mut Contest) -> bool {
    let parsing = contest.options.clone().method(Method::Lz).level(8);
    !contest.context.best.has_records && {
        let (sorted_bytes, parsed_bytes) = sample_sizes(contest, &parsing, enter::lz);
        8 * parsed_bytes < 7 * sorted_bytes
    }
}

/// The sizes of a sample of a window that is not small: by block sorting, and by `enter`.
fn sample_sizes(
    contest: &mut Contest,
    options: &Options,
    enter: fn(&mut Contest),
) -> (usize, usize) {
    const { assert!(2 * SAMPLE_BYTES <= SMALL_WINDOW_BYTES) };
    let sample = &contest.window[contest.window.len() / 2..][..SAMPLE_BYTES];
    let mut sorted = Buffer::default();
    bwt::encode(options.kernel, sample, &mut contest.context.nested.lz.links, &mut sorted);
    (sorted.len(), coded_size(contest.context, sample, options, enter))
}

/// The coded size of `window` with the candidates of `enter`, including any chunk headers.
fn coded_size(
    context: &mut ChunkEncoder,
    window: &[u8],
    options: &Options,
    enter: fn(&mut Contest),
) -> usize {
    let (mut start, mut size_bytes, mut out) = (0, 0, Buffer::default());
    while start < window.len() {
        out.clear();
        let len = context.encode_by(enter, window, start, options, &mut out).len;
        size_bytes += if out.is_empty() { len } else { out.len() };
        size_bytes += if len < window.len() || len >= MAX_CHUNK_BYTES { HEADER_BYTES } else { 0 };
        start += len;
    }
    size_bytes
}

/// Cuts and codes the chunk as the default level does, and then tries the other quick methods on
/// it.
fn enter_quick(contest: &mut Contest) {
    let default = contest.options.clone().method(Method::Auto).level(DEFAULT_LEVEL);
    let (window_bytes, is_thorough) =
        (default.budget().window_bytes, contest.window.len() <= MAX_THOROUGH_BYTES);
    let (is_small, effort) = (contest.window.len() <= SMALL_WINDOW_BYTES, contest.options.effort());
    contest.within(window_bytes, &default, |contest| {
        auto::enter_default(contest);
        if let Some(layout) = contest.context.findings.layout.take() {
            contest.context.best.has_records = true;
            enter::records(contest, &layout, effort);
        }
        if contest.context.findings.did_matches_win && !is_small {
            return;
        }
        let search =
            if is_thorough { Search::THOROUGH } else { Search::quick(contest.input.len()) };
        let guess = enter::guess_anyway(contest);
        if is_thorough
            || contest.best_bytes().is_none_or(|best| guess.likely_bytes < best - best / 64)
        {
            enter::planes(contest, Some(guess), BlockStrategy::Searched(search));
        }
        if is_thorough {
            block::enter_searched(contest, search);
        }
        if is_thorough || !contest.context.best.have_pairs_lost {
            let before = contest.best_bytes();
            enter::pair(contest);
            contest.context.best.have_pairs_lost = contest.best_bytes() == before;
        }
        if is_small {
            enter::lzw(contest);
        }
        if contest.window.len() <= MAX_ALL_TABLES_BYTES {
            built_in::all().for_each(|table| enter::table(contest, table));
        }
    });
}
