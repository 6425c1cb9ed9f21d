//! The block method, which is the entropy stage alone, and its three ways to choose tables.

use super::{Carry, ChunkDecoder, Codec, Coding, Contest, Payload};
use crate::buffer::Buffer;
use crate::entropy::{self, Plan, Search};
use crate::error::Error;
use crate::limits::MAX_CHUNK_BYTES;

pub(super) static CODEC: Codec = Codec {
    coding: Coding(1),
    name: "block",
    decode: |context, payload, out| decode(context, payload, out, None),
    max_len: MAX_CHUNK_BYTES,
    thread_bytes: 8 << 20,
    carry: Some(Carry::Nothing),
};

/// Decodes as a [`Codec`] does, and updates the CRC-32 `checksum` with the checksummed prefix and
/// the content.
pub(super) fn decode(
    context: &mut ChunkDecoder,
    Payload { bytes, len, options, at, .. }: Payload,
    out: &mut Buffer,
    checksum: Option<&mut u32>,
) -> Result<usize, Error> {
    entropy::decode(options.kernel, bytes, len, &mut context.scratch, out, checksum)
        .map_err(|damage| damage.at(at))
}

/// A table for each region with statistics of its own.
pub(super) fn enter(contest: &mut Contest) {
    enter_searched(contest, Search::quick(contest.input.len()));
}

/// Like [`enter`], with block boundaries from `search`.
pub(super) fn enter_searched(contest: &mut Contest, search: Search) {
    let (input, kernel) = (contest.input, contest.options.kernel);
    enter_planned(contest, |plan, _| plan.add_searched(kernel, input, search));
}

/// One table, from the code of the whole input. Without that code, like [`enter`].
pub(super) fn enter_static(contest: &mut Contest) {
    let (input, kernel) = (contest.input, contest.options.kernel);
    match contest.whole_code {
        Some(code) => enter_planned(contest, |plan, _| plan.add_with_code(kernel, input, code)),
        None => enter(contest),
    }
}

/// A table for each block, from a sample of it.
pub(super) fn enter_sampled(contest: &mut Contest) {
    let (input, kernel) = (contest.input, contest.options.kernel);
    enter_planned(contest, |plan, sample| plan.add_sampled(kernel, input, sample));
}

fn enter_planned(contest: &mut Contest, make_plan: impl FnOnce(&mut Plan, &mut Vec<u8>)) {
    let (input, kernel) = (contest.input, contest.options.kernel);
    contest.context.plan.clear();
    make_plan(&mut contest.context.plan, &mut contest.context.sample);
    if contest.context.plan.cost_bits() < 8 * contest.best_or_stored_bytes() as u64 {
        contest.attempt(CODEC.coding, |context, out| {
            entropy::encode(kernel, input, &context.plan, &mut context.scratch, out)
        });
    }
}
