//! Estimates of how well matches on the raw bytes would do on a chunk of records.

use super::{ChunkEncoder, Contest};
use crate::entropy::{Search, sample_of};
use crate::method::codec::lz;
use crate::method::codec::records::repeats;

/// Matches are tried on a sample of this size, made of this many runs.
const SAMPLE_BYTES: usize = 32 << 10;
const RUNS: usize = 8;

/// The percentage of the chunk that repeats something too far back to show in a sample.
/// `likely_bytes` is the estimated size of the chunk as records.
pub fn far_repeats(contest: &Contest, likely_bytes: usize) -> usize {
    // A key holds about five bytes of information, so it seldom repeats by chance.
    let key_bytes = (5 * contest.input.len() / likely_bytes).clamp(16, 128);
    let window = &contest.window[..contest.start + contest.input.len()];
    repeats::percent(window, contest.start, key_bytes, SAMPLE_BYTES / 2)
}

/// The size of the chunk with matches, estimated from a sample. `None` if the chunk is too short.
pub fn size_with_matches(contest: &mut Contest) -> Option<usize> {
    let (input, kernel) = (contest.input, contest.options.kernel);
    let effort = lz::Effort { tree: None, ..contest.options.effort().lz };
    if input.len() < 4 * SAMPLE_BYTES {
        return None;
    }
    let ChunkEncoder { nested, sample, payload, .. } = contest.context;
    let sample = sample_of(input, SAMPLE_BYTES / RUNS, input.len() / RUNS, sample);
    payload.clear();
    nested.lz.reset();
    nested.lz.find(kernel, &effort, sample, 0..sample.len());
    nested.lz.write(kernel, sample, Search::quick(sample.len()), payload);
    Some(payload.len() * (input.len() / 1024) / (SAMPLE_BYTES / 1024))
}
