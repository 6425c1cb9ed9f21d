//! The auto method: which methods a level tries on each chunk, and where the chunk ends.
//!
//! Level 1 tries planes on obvious numbers, and blocks unless planes surely win. Levels 2 to 8,
//! and the quick pass of level 9, apply these rules in order:
//!
//! 1. A tiny window, or a run of one byte, gets blocks or a built-in table, and no search.
//! 2. Noise is searched for matches where the probe finds repeats, and is stored elsewhere.
//! 3. Any other chunk is [surveyed](survey), unless it is ordinary text or the window is short. The
//!    survey ends the chunk where its shape changes, and finds records, weights or neither.
//! 4. [Records](enter_records) are kept if they clearly beat an estimate for matches. If not, they
//!    compete with rules 5 and 6.
//! 5. A range in which the probe finds few repeats is [not searched](enter_unless_repetitive), if
//!    it is numbers or the window is long. It gets planes, blocks or a built-in table.
//! 6. The rest is [searched](enter_searched), [`lz::CHUNK_BYTES`] at a time. Planes, blocks and a
//!    built-in table compete too, unless matches are clearly smaller than those could be.
//!
//! [`Findings`] carries the outcomes from chunk to chunk, so that a window of one kind of data does
//! not pay for the same test twice. A shape that the options state is tried last, at every level.

use std::ops::RangeInclusive;

use smallvec::SmallVec;

use super::levels::DEFAULT_LEVEL;
use super::survey::{self, Survey};
use super::{Contest, block, enter, rival};
use crate::entropy::{BlockStrategy, sample_of};
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::codec::lz;
use crate::method::codec::planes::Guess;
use crate::method::codec::records::{self, Layout};
use crate::method::codec::table::built_in;

/// A built-in table is tried on a chunk of up to this size.
const MAX_TABLE_CHUNK_BYTES: usize = 4 << 10;

/// Up to this size the table codes the chunk at once. Above it, a sample decides first.
const MAX_MESSAGE_BYTES: usize = 1 << 10;
const TABLE_SAMPLE_BYTES: usize = 256;

/// A shorter window has too few repeats to be worth a search.
const MIN_SEARCHED_BYTES: usize = 32;

/// A shorter window has too few anchors for the probe. Up to the default level it gets no survey.
const MIN_PROBED_BYTES: usize = 32 << 10;

/// Above the default level, a window is surveyed from this size on. Below it that takes too long.
const MIN_SURVEYED_BYTES: usize = 1 << 10;

/// After this many surveys in a row that each cut off too short a chunk, one chunk gets none.
const MAX_SHORT_CHUNKS: usize = 4;

/// A search is not worth its time on a chunk with fewer repeats than this, in percent.
pub(super) const MIN_REPEATS: usize = 2;
/// The same for numbers, where matches have to make up for what planes would gain.
const MIN_REPEATS_IN_NUMBERS: usize = 10;
/// A method that has beaten matches is trusted on chunks with up to this many more repeats, in
/// percentage points.
const REPEATS_SLACK: usize = 10;
/// Records that have beaten matches are trusted on chunks of up to this many times the size. A short
/// table at the start of a file says nothing about the rest.
const SIZE_SLACK: usize = MAX_CHUNK_BYTES / lz::CHUNK_BYTES;

/// Records need no contest if they are smaller than the estimate for matches by one part in this.
const ESTIMATE_MARGIN: usize = 6;
/// The same margins for a win over matches that later chunks rely on.
const RECORDS_MARGIN: usize = 16;
const PLANES_MARGIN: usize = 32;

/// What the earlier chunks of a window have shown.
#[derive(Debug, Default)]
pub struct Findings {
    /// The percentage of repeats in each [`lz::CHUNK_BYTES`] of the window, as far as it is probed.
    repeats: SmallVec<[u8; 64]>,
    /// Planes are expected to beat matches on a chunk with fewer repeats than this, in percent.
    planes_win_below: usize,
    /// The last chunk on which records met matches, if they clearly won.
    records_won: Option<RecordsChunk>,
    /// Whether matches were clearly best on the last chunk, so that the next needs no probe.
    pub did_matches_win: bool,
    /// The window offset up to which a survey has found no records, or records have lost.
    surveyed_end: usize,
    /// Whether the last chunk was weights, so that the next needs no test for noise.
    had_weights: bool,
    /// How many surveys in a row have cut off a chunk too short to be worth one.
    short_chunks: usize,
    /// The layout that the survey found in the last chunk, for level 9 to try again.
    pub layout: Option<Layout>,
}

/// What decides whether records beat matches on a chunk.
#[derive(Clone, Copy, Debug)]
struct RecordsChunk {
    record_bytes: usize,
    len: usize,
    /// In percent.
    far_repeats: usize,
}

impl RecordsChunk {
    /// Whether a win on this chunk is likely to hold on `next`.
    fn predicts(self, next: Self) -> bool {
        next.record_bytes == self.record_bytes
            && next.len <= SIZE_SLACK * self.len
            && next.far_repeats <= self.far_repeats + REPEATS_SLACK
    }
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

/// Tries the candidates of the level, and then the shape that the options state.
pub(super) fn enter(contest: &mut Contest) {
    (contest.options.level_row().enter)(contest);
    if contest.options.states_shape() && contest.input.len() <= MAX_CHUNK_BYTES {
        enter::stated_records(contest);
    }
}

/// Level 1, which builds all its Huffman tables from samples.
pub(super) fn enter_fastest(contest: &mut Contest) {
    let guess = enter::obvious_guess(contest);
    enter::planes(contest, guess, BlockStrategy::Sampled);
    if contest.best_bytes().is_none() || !planes_surely_win(guess) {
        block::enter_sampled(contest);
    }
}

/// Levels 2 to 8, by the rules at the top of this file.
pub(super) fn enter_default(contest: &mut Contest) {
    contest.context.findings.layout = None;
    if contest.start == 0 {
        contest.context.surveyor.reset();
    }
    if contest.window.len() < MIN_SEARCHED_BYTES || is_run(contest.input) {
        return enter_unsearched(contest, None);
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

/// Runs [`records::survey`] where it is worth its time. The chunk may get shorter in any case.
fn survey(contest: &mut Contest) -> Survey {
    let (start, input) = (contest.start, contest.input);
    let min_bytes = if contest.options.level_number() > DEFAULT_LEVEL {
        MIN_SURVEYED_BYTES
    } else {
        MIN_PROBED_BYTES
    };
    if let Some(left @ 1..) = contest.context.findings.surveyed_end.checked_sub(start) {
        contest.resize(left);
        return Survey::Other;
    } else if contest.window.len() < min_bytes {
        return Survey::Other;
    }
    let head = &input[..input.len().min(lz::CHUNK_BYTES)];
    if records::find::is_text(head) {
        if !records::find::is_column_of_numbers(head) {
            return Survey::Other;
        }
        // Short chunks, so that a truncated file loses no more of this text than of any other.
        contest.resize(head.len());
    }
    if contest.context.findings.short_chunks == MAX_SHORT_CHUNKS {
        contest.resize(lz::CHUNK_BYTES);
        contest.context.findings.short_chunks -= 1;
        return Survey::Other;
    }
    let survey = survey::survey(contest);
    let (len, findings) = (contest.input.len(), &mut contest.context.findings);
    findings.short_chunks = if len < min_bytes { findings.short_chunks + 1 } else { 0 };
    if !matches!(survey, Survey::Records { .. }) {
        findings.surveyed_end = start + len;
    }
    survey
}

/// Codes the chunk as records if they clearly beat the estimate for matches. Otherwise the other
/// methods code as much of it as suits them, records compete on that part, and the winner is
/// preferred for what follows. Beside a price-based parse records take little time, so there they
/// always compete. `likely_bytes` is the survey's estimate for records.
fn enter_records(contest: &mut Contest, layout: &Layout, likely_bytes: usize) {
    let (effort, surveyed_len) = (contest.options.effort(), contest.input.len());
    let far_repeats = rival::far_repeats(contest, likely_bytes);
    let chunk =
        RecordsChunk { record_bytes: layout.record_bytes(), len: surveyed_len, far_repeats };
    let have_won = contest.context.findings.records_won.is_some_and(|won| won.predicts(chunk));
    let bytes_to_beat = if have_won {
        surveyed_len
    } else {
        rival::size_with_matches(contest)
            .map_or(0, |size_bytes| size_bytes * (100 - far_repeats) / 100)
    };
    if wins_by(ESTIMATE_MARGIN, likely_bytes, bytes_to_beat) {
        enter::records(contest, layout, effort);
        let is_clear = |best| ESTIMATE_MARGIN * best < (ESTIMATE_MARGIN - 1) * bytes_to_beat;
        if contest.best_bytes().is_some_and(is_clear) {
            contest.context.findings.did_matches_win = false;
            return;
        }
        contest.drop_best();
    }

    enter_bytes(contest, Verdict::Unknown);
    let (len, rival_bytes) = (contest.input.len(), contest.best_or_stored_bytes());
    let likely_bytes = (likely_bytes as u64 * len as u64).div_ceil(surveyed_len as u64) as usize;
    // The estimate errs high, as it leaves out the later steps.
    if effort.is_thorough || likely_bytes < 2 * rival_bytes {
        enter::records(contest, layout, effort);
    }
    let far_repeats = rival::far_repeats(contest, likely_bytes);
    let (best_bytes, findings) = (contest.best_or_stored_bytes(), &mut contest.context.findings);
    findings.records_won = wins_by(RECORDS_MARGIN, best_bytes, rival_bytes)
        .then_some(RecordsChunk { len, far_repeats, ..chunk });
    if best_bytes < rival_bytes {
        findings.did_matches_win = false;
    } else if !effort.is_thorough {
        findings.surveyed_end = contest.start + surveyed_len;
    }
}

/// Rules 5 and 6, on as much of the chunk as suits one of them.
fn enter_bytes(contest: &mut Contest, verdict: Verdict) {
    let is_rough = matches!(verdict, Verdict::Weights(_)) && contest.input.len() == MAX_CHUNK_BYTES;
    let needs_probe = contest.window.len() >= MIN_PROBED_BYTES
        && !std::mem::take(&mut contest.context.findings.did_matches_win);
    if !(needs_probe && enter_unless_repetitive(contest, verdict, is_rough)) {
        enter_searched(contest, is_rough);
    }
}

/// Ends the chunk where repeats become worth a search, and codes it without one. Returns false,
/// and leaves the contest as it is, if the chunk starts with such repeats.
fn enter_unless_repetitive(contest: &mut Contest, verdict: Verdict, is_rough: bool) -> bool {
    let repeats = repeats_at(contest, contest.start, is_rough);
    let min_in_numbers = MIN_REPEATS_IN_NUMBERS.max(contest.context.findings.planes_win_below);
    let guess = match verdict {
        Verdict::Weights(guess) if guess.may_win => Some(guess),
        Verdict::Noise => None,
        _ if repeats < min_in_numbers => enter::guess_for(contest),
        _ => None,
    };
    let min_repeats = match planes_surely_win(guess) {
        true => min_in_numbers,
        // The probe misses short matches and short periods, and one chunk takes little time to search.
        false if contest.window.len() <= lz::CHUNK_BYTES => 0,
        false => MIN_REPEATS,
    };
    if repeats >= min_repeats {
        return false;
    }
    let len = (lz::CHUNK_BYTES..contest.input.len())
        .step_by(lz::CHUNK_BYTES)
        .find(|offset| repeats_at(contest, contest.start + offset, is_rough) >= min_repeats);
    contest.resize(len.unwrap_or(contest.input.len()));
    if !matches!(verdict, Verdict::Noise) {
        enter_unsearched(contest, guess);
    }
    true
}

/// Planes if there is a `guess`, and then blocks and a built-in table unless planes surely win.
fn enter_unsearched(contest: &mut Contest, guess: Option<Guess>) {
    enter::planes(contest, guess, BlockStrategy::quick(contest.input.len()));
    if !planes_surely_win(guess) {
        block::enter(contest);
        enter_likeliest_table(contest);
    }
}

/// Matches, and then each other method that has a chance against them.
fn enter_searched(contest: &mut Contest, is_rough: bool) {
    contest.resize(lz::CHUNK_BYTES.min(contest.input.len()));
    if enter::find_matches(contest) {
        enter::found_matches(contest);
    }
    let (len, lz_bytes) = (contest.input.len(), contest.best_or_stored_bytes());
    // Planes have no chance against half a bit a byte.
    if 16 * lz_bytes > len {
        let guess = enter::guess_for(contest);
        let guess = guess.filter(|guess| guess.likely_bytes < lz_bytes + lz_bytes / 4);
        enter::planes(contest, guess, BlockStrategy::quick(len));
        if contest.window.len() >= MIN_PROBED_BYTES
            && contest.best_bytes().is_some_and(|best| wins_by(PLANES_MARGIN, best, lz_bytes))
        {
            contest.context.findings.planes_win_below =
                repeats_at(contest, contest.start, is_rough) + REPEATS_SLACK;
        }
    }
    // Blocks have none against seven eighths of the order-0 entropy.
    let entropy_half_bits = len * usize::from(contest.context.lz.entropy);
    if 16 * lz_bytes > entropy_half_bits * 7 / 8 {
        block::enter(contest);
    } else {
        contest.context.findings.did_matches_win = contest.best_bytes() == Some(lz_bytes);
    }
    enter_likeliest_table(contest);
}

/// Tries the likeliest built-in table on a short chunk. Tables are far slower than the other
/// methods, so above [`MAX_MESSAGE_BYTES`] the best payload so far must be at least a quarter of
/// the chunk, and a coded sample must come within a sixteenth of its ratio.
fn enter_likeliest_table(contest: &mut Contest) {
    let (input, best_bytes) = (contest.input, contest.best_or_stored_bytes());
    let is_message = input.len() <= MAX_MESSAGE_BYTES;
    if input.len() > MAX_TABLE_CHUNK_BYTES || (!is_message && 4 * best_bytes < input.len()) {
        return;
    }
    let sample = if is_message { input } else { &input[input.len() / 2..][..TABLE_SAMPLE_BYTES] };
    let Some(table) = built_in::likeliest(sample, best_bytes * sample.len() / input.len().max(1))
    else {
        return;
    };
    if !is_message {
        let coded = &mut contest.context.payload;
        coded.clear();
        table.encode(sample, coded);
        if coded.len() * input.len() > (best_bytes + best_bytes / 16) * sample.len() {
            return;
        }
    }
    enter::table(contest, table);
}

/// The percentage of repeats in the [`lz::CHUNK_BYTES`] that hold the window offset `start`. If
/// `is_rough`, the probe reads only half of those bytes.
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

/// Whether the chunk is full-sized and noise: a sample from each 4 KiB has the top bit set in about
/// half of its bytes, and the samples together have an entropy of nearly 8 bits a byte.
fn is_noise(contest: &mut Contest) -> bool {
    const SAMPLE_BYTES: usize = 64;
    const STRIDE_BYTES: usize = 4 << 10;
    /// Five standard deviations on either side of the mean.
    const TOP_BITS: RangeInclusive<u8> = 12..=52;
    const MIN_MILLIBITS: u64 = 7990;
    let (input, kernel) = (contest.input, contest.options.kernel);
    let is_mixed = |stride: &[u8]| {
        TOP_BITS.contains(&stride[..SAMPLE_BYTES].iter().map(|byte| byte >> 7).sum::<u8>())
    };
    if input.len() < MAX_CHUNK_BYTES || !input.chunks_exact(STRIDE_BYTES).all(is_mixed) {
        return false;
    }
    let sample = sample_of(input, SAMPLE_BYTES, STRIDE_BYTES, &mut contest.context.sample);
    let entropy_bits = kernel.estimate(&kernel.count(sample)).sampled_bits();
    1000 * entropy_bits > MIN_MILLIBITS * sample.len() as u64
}

/// Whether `size_bytes` is less than `rival_bytes` by more than one part in `margin`.
fn wins_by(margin: usize, size_bytes: usize, rival_bytes: usize) -> bool {
    size_bytes < rival_bytes - rival_bytes / margin
}

fn planes_surely_win(guess: Option<Guess>) -> bool {
    guess.is_some_and(|guess| guess.surely_wins)
}

/// Whether `input` is one byte, repeated.
fn is_run(input: &[u8]) -> bool {
    input[1..] == input[..input.len() - 1]
}
