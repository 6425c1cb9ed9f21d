//! Level 9: the smallest of several ways to code a whole window.
//!
//! The default level comes first, so level 9 is never larger. Then come block sorting, every quick
//! candidate, and the price-based parse, each where the sizes so far leave it a chance.

use super::candidates::{MAX_THOROUGH_BYTES, SMALL_WINDOW_BYTES};
use super::job::Job;
use super::levels::{self, DEFAULT_LEVEL, Level, WIDE};
use super::output::Mark;
use crate::limits::MAX_WINDOW_BYTES;
use crate::method::codec::repeats::{self, Repeat};
use crate::method::codec::{Coding, columns, lz, records};

/// From this density of x86 calls on, the filter for them pays.
const SOME_CALLS_PER_KIB: usize = 1;
/// From this density on, block sorting is not tried.
const MANY_CALLS_PER_KIB: usize = 5;

/// The least that the price-based parse can be expected to reach, in percent of the size from the
/// default level, and of that from [`WIDE`].
const PARSE_OF_DEFAULT: usize = 68;
const PARSE_OF_WIDE: usize = 87;

/// A window that shrinks by this factor may be generated text with counters, such as a log. The parse
/// can far exceed those expectations there, by repeating offsets, so a sample decides.
const REGULAR_RATIO: usize = 6;

/// A way to code a whole window.
#[derive(Clone, Copy)]
enum Way {
    Level(&'static Level),
    Sorted,
    Parsed { is_x86: bool },
}

impl Way {
    fn encode(self, job: &mut Job) {
        match self {
            Self::Level(level) => level.code_all(job),
            Self::Sorted => job.sorted(job.window),
            Self::Parsed { is_x86 } => job.long_matches(is_x86),
        }
    }

    /// Its size on a sample of a window that is not small.
    fn sample_bytes(self, job: &mut Job) -> usize {
        let (start, window, effort) = (job.out.mark(), job.window, job.effort);
        self.encode(&mut job.afresh(&window[window.len() / 2..][..SMALL_WINDOW_BYTES / 2], effort));
        let size_bytes = job.out.payload_bytes(start);
        job.out.truncate(start);
        size_bytes
    }
}

/// Which methods some chunks have.
#[derive(Clone, Copy)]
struct Kinds {
    /// Whether any is records or columns.
    has_fields: bool,
    are_all_matches: bool,
}

/// The smallest way so far, whose chunks follow `start` unless they were dropped.
struct Best {
    start: Mark,
    way: Way,
    size_bytes: usize,
}

impl Best {
    /// Tries `way`. Returns its size, and what its chunks are.
    fn attempt(&mut self, job: &mut Job, way: Way) -> (usize, Kinds) {
        // Beside the trees of the parse there is no memory for two large results.
        let is_parse = match way {
            Way::Level(level) => level.effort.lz.tree.is_some(),
            Way::Sorted => false,
            Way::Parsed { .. } => true,
        };
        if is_parse && self.size_bytes > MAX_WINDOW_BYTES / 2 {
            job.out.truncate(self.start);
        }
        let second = job.out.mark();
        job.scratch.release_if_large(job.window.len());
        way.encode(job);
        let size_bytes = job.out.payload_bytes(second);
        let codings = || job.out.since(second).iter().map(|chunk| chunk.coding);
        let kinds = Kinds {
            has_fields: codings()
                .any(|coding| [records::CODING, columns::CODING].contains(&coding)),
            are_all_matches: codings().all(|coding| coding == lz::CODING),
        };
        if second == self.start && size_bytes >= self.size_bytes {
            job.out.truncate(self.start);
        } else if job.out.keep_smaller(self.start, second, 0) {
            (self.way, self.size_bytes) = (way, size_bytes);
        }
        (size_bytes, kinds)
    }

    /// Codes the window in the best way again, if its chunks were dropped.
    fn finish(self, job: &mut Job) {
        if job.out.mark() == self.start {
            job.scratch.release_if_large(job.window.len());
            self.way.encode(job);
        }
    }
}

/// Codes the whole window.
pub fn encode(job: &mut Job) {
    let (window, default) = (job.window, Way::Level(levels::numbered(DEFAULT_LEVEL)));
    let mut best = Best { start: job.out.mark(), way: default, size_bytes: usize::MAX };
    let (default_bytes, mut kinds) = best.attempt(job, default);
    let (is_small, is_short) =
        (window.len() <= SMALL_WINDOW_BYTES, window.len() <= MAX_THOROUGH_BYTES);
    let columns = job.out.since(best.start).iter().filter(|chunk| chunk.coding == columns::CODING);
    if !is_small && 8 * columns.map(|chunk| chunk.len).sum::<usize>() > 7 * window.len() {
        // Level 8 parses only what columns do not clearly suit. Sorting gains more than they do
        // from the rest of the window.
        best.attempt(job, Way::Level(levels::numbered(8)));
        if Way::Sorted.sample_bytes(job) < Way::Level(&WIDE).sample_bytes(job) * 9 / 8 {
            best.attempt(job, Way::Sorted);
        }
        return best.finish(job);
    }
    let texture = job.texture(0..window.len());
    if !is_short
        && job.out.since(best.start).iter().all(|chunk| chunk.coding != lz::CODING)
        && repeats::percent(window, 0, Repeat::unlikely_in(texture, true)) < 10
        && Way::Sorted.sample_bytes(job) >= default.sample_bytes(job)
    {
        if job.out.since(best.start).iter().any(|chunk| chunk.coding != Coding::STORED) {
            best.attempt(job, Way::Level(&WIDE));
        }
        return;
    }
    let calls = lz::long::calls_per_kib(window);
    let is_x86 = calls >= SOME_CALLS_PER_KIB;
    if is_small || calls < MANY_CALLS_PER_KIB {
        best.attempt(job, Way::Sorted);
    }
    let mut may_parse = is_small || is_x86;
    if is_small
        || kinds.has_fields
        || (!is_x86 && 100 * best.size_bytes > PARSE_OF_DEFAULT * default_bytes)
    {
        let wide_bytes;
        (wide_bytes, kinds) = best.attempt(job, Way::Level(&WIDE));
        may_parse |= 100 * best.size_bytes > PARSE_OF_WIDE * wide_bytes;
    }
    let parsed = Way::Parsed { is_x86 };
    // A smaller lead than an eighth on the sample seldom holds on the whole window.
    may_parse = may_parse
        || (REGULAR_RATIO * best.size_bytes < window.len()
            && 8 * parsed.sample_bytes(job) < 7 * Way::Sorted.sample_bytes(job));
    // One chunk has the filter and saves headers, but only level 8 has the other methods too.
    let is_one_chunk = is_x86 || (kinds.are_all_matches && window.len() > lz::CHUNK_BYTES);
    if may_parse && is_one_chunk {
        best.attempt(job, parsed);
    }
    if may_parse && (!is_one_chunk || (is_short && kinds.has_fields)) {
        best.attempt(job, Way::Level(levels::numbered(8)));
    }
    best.finish(job);
}
