//! Salvaging the segments of a live chunk.
//!
//! Adaptive and lz segments depend on those before them, so damage loses the rest of their chunk.
//! Other segments are independent, but have no marker and no content offset: both their input and
//! content offsets must be inferred from their neighbours.

use std::ops::Range;

use super::budget::WorkBudget;
use super::candidate::FoundHeader;
use super::input::{DamagedInput, unless_damaged};
use super::output::SalvageOutput;
use crate::bits::varint;
use crate::buffer::Buffer;
use crate::error::Error;
use crate::frame::decode::decode_segment;
use crate::frame::layout::{CHECKSUM_BYTES, Header, MAGIC, live_seed};
use crate::frame::walker::{Record, Resume, Segment, Walker};
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::{Coding, LiveDecoder, adaptive};
use crate::parallel::source::{Input, Source};

/// The largest live chunk: one segment for each byte, each with its size and checksum.
const MAX_LIVE_BYTES: u64 =
    (Header::BYTES + MAX_CHUNK_BYTES * (2 + CHECKSUM_BYTES)) as u64 + MAX_PREAMBLE_BYTES as u64 + 1;

/// No method's preamble is longer.
const MAX_PREAMBLE_BYTES: u32 = 4;

/// How many consecutive damaged segments are skipped by the sizes that they declare.
const MAX_DAMAGED_IN_ROW: usize = 4;

/// Consecutive valid segments after some damage.
struct SegmentRun {
    /// The input offset at which the damage starts.
    damage_at: u64,
    /// The content size that the damaged segments declare.
    claimed_gap: usize,
    /// The content of the valid segments, as a range of [`DamagedInput::content`].
    content: Range<usize>,
}

/// Writes the valid segments of the live chunk at `found`. `limit` is the input offset of the next
/// header or frame, and `len` the chunk's content size if the next header gives it. Returns the
/// chunk's checksum if the whole chunk is valid.
pub fn salvage_live(
    found: &FoundHeader,
    limit: u64,
    len: Option<u64>,
    input: &mut DamagedInput,
    output: &mut SalvageOutput,
) -> Result<Option<u32>, Error> {
    let limit = limit.min(found.at + MAX_LIVE_BYTES);
    let Some(mut chunk) = LiveChunk::open(found, limit, input)? else { return Ok(None) };
    input.content.clear();
    let is_whole = chunk.read_valid(input)? && chunk.is_at_end(input)?;
    output.write(&input.content)?;
    if is_whole {
        return Ok(Some(chunk.last_checksum));
    }
    // Resynchronizing takes many times as long for each byte as decoding does.
    let cost_bytes = WorkBudget::PER_INPUT_BYTE * limit.saturating_sub(chunk.at);
    if !chunk.coding.has_separate_segments() || !input.budget.admit(chunk.at..limit, cost_bytes) {
        return Ok(None);
    }
    input.budget.note_failure(limit);
    let runs = chunk.resynchronize(input)?;

    let missing = len
        .filter(|&len| len <= MAX_CHUNK_BYTES as u64 && chunk.at + 1 == limit)
        .and_then(|len| (len as usize).checked_sub(input.content.len()));
    // More content than `len` would shift the offsets of later chunks.
    if len.is_none_or(|len| len >= input.content.len() as u64) {
        write_runs(&runs, missing, &input.content, output)?;
    }
    Ok(None)
}

/// The input offset after the leading valid segments of the live chunk at `found`. `None` if a
/// stored segment may follow them, which could hold a nested frame.
pub fn end_of_valid_segments(
    found: &FoundHeader,
    input: &mut DamagedInput,
) -> Result<Option<u64>, Error> {
    let Some(mut chunk) = LiveChunk::open(found, input.size_bytes, input)? else { return Ok(None) };
    input.content.clear();
    chunk.read_valid(input)?;
    let is_coded = |[first]: [u8; 1]| first != 0 && first & 1 == 0;
    let may_be_stored =
        !input.bytes(chunk.at)?.is_some_and(is_coded) && input.bytes(chunk.at)? != Some(MAGIC);
    Ok((!may_be_stored).then_some(chunk.at))
}

/// Writes each run after zeros for its gap, or after a loss of unknown size. `missing` is the size
/// of all gaps together, known only if the last run ends the chunk.
fn write_runs(
    runs: &[SegmentRun],
    missing: Option<usize>,
    content: &[u8],
    output: &mut SalvageOutput,
) -> Result<(), Error> {
    let are_gaps_right = missing == Some(runs.iter().map(|part| part.claimed_gap).sum());
    for (index, run) in runs.iter().enumerate() {
        match missing {
            _ if are_gaps_right => output.fill(run.claimed_gap as u64)?,
            Some(missing) if index + 1 == runs.len() => output.fill(missing as u64)?,
            _ => output.note_unknown(run.damage_at),
        }
        output.write(&content[run.content.clone()])?;
    }
    Ok(())
}

/// A read position in a live chunk.
struct LiveChunk {
    header_at: u64,
    coding: Coding,
    preamble: Vec<u8>,
    /// The input offset of the next segment.
    at: u64,
    /// The checksum of the previous segment, which seeds that of the next.
    last_checksum: u32,
    /// The input offset by which every segment must end.
    limit: u64,
}

impl LiveChunk {
    fn open(
        found: &FoundHeader,
        limit: u64,
        input: &mut DamagedInput,
    ) -> Result<Option<Self>, Error> {
        let at = found.at + Header::BYTES as u64 + u64::from(found.header.payload_bytes);
        if found.header.payload_bytes > MAX_PREAMBLE_BYTES {
            return Ok(None);
        }
        let Some(Record::Live { coding, mut preamble, .. }) =
            input.record(found.at, Resume::Header)?
        else {
            return Ok(None);
        };
        let preamble = preamble.fetch(&mut input.workspace.payload)?.to_vec();
        let last_checksum = live_seed(found.header.tag, found.header.start);
        Ok(Some(Self { header_at: found.at, coding, preamble, at, last_checksum, limit }))
    }

    /// Appends consecutive valid segments to `input.content`. Returns whether there were any.
    fn read_valid(&mut self, input: &mut DamagedInput) -> Result<bool, Error> {
        let live = LiveDecoder::new(self.coding, &self.preamble, input.options, self.header_at);
        let Some(mut live) = unless_damaged(live)? else { return Ok(false) };
        let mut walker =
            input.walker(self.at, Resume::Segment { last_checksum: self.last_checksum });
        let (first_at, buffer) = (self.at, &mut input.workspace.payload);
        while let Some(Some(mut segment)) = unless_damaged(walker.next_segment(buffer))? {
            let (len, end) = (input.content.len(), walker.offset());
            // An adaptive segment declares no content size, but decodes to at most one byte for
            // each payload bit.
            let is_sized = self.coding != adaptive::CODING;
            let claimed_len = if is_sized { claimed_len(&segment, buffer)? } else { 0 };
            let cost_bytes =
                (segment.payload.size_bytes() + claimed_len.min(MAX_CHUNK_BYTES)) as u64;
            if end > self.limit || !input.budget.admit(self.at..end, cost_bytes) {
                break;
            }
            let out = &mut input.content;
            let outcome = decode_segment(&mut live, &mut segment, buffer, input.options, out);
            if unless_damaged(outcome)?.is_none() || out.len() > MAX_CHUNK_BYTES {
                input.budget.note_failure(end);
                out.truncate(len);
                break;
            }
            (self.at, self.last_checksum) = (end, segment.checksum.recorded);
        }
        Ok(self.at > first_at)
    }

    fn is_at_end(&self, input: &DamagedInput) -> Result<bool, Error> {
        Ok(self.at + 1 >= self.limit
            || input.content.len() == MAX_CHUNK_BYTES
            || input.bytes(self.at)? == Some([0]) && input.header(self.at + 1)?.is_some())
    }

    /// Finds the valid segments after the damaged one at `self.at`. It first tries the offsets at
    /// which the damaged segments declare their ends, and then each offset from which declared
    /// sizes chain to the chunk's end. The segments of a nested frame are at neither kind of
    /// offset.
    fn resynchronize(&mut self, input: &mut DamagedInput) -> Result<Vec<SegmentRun>, Error> {
        let (base, mut buffer) = (self.at - CHECKSUM_BYTES as u64, Buffer::default());
        let size_bytes = self.limit.saturating_sub(base) as usize;
        let mut claim = input.source(base).take(size_bytes, &mut buffer)?;
        let bytes = claim.fetch(&mut buffer)?;
        let chains_to_end = chains_to_end(bytes);
        let mut runs = Vec::new();
        'damage: while self.at + 1 < self.limit {
            let (damage_at, start) = (self.at, input.content.len());
            let damaged = (damage_at - base) as usize;
            // A damaged checksum also fails the next segment, whose CRC is seeded with it.
            let mut claimed = (damaged, 0);
            let claims = std::iter::from_fn(|| {
                let (end, len) = segment_claims(bytes, claimed.0)?;
                claimed = (end, claimed.1 + len);
                Some(claimed)
            });
            let others = (damaged + 1..bytes.len()).filter(|&at| chains_to_end[at]);
            for (at, claimed_gap) in claims.take(MAX_DAMAGED_IN_ROW).chain(others.map(|at| (at, 0)))
            {
                let Some(&checksum) = bytes[..at].last_chunk() else { continue };
                (self.at, self.last_checksum) = (base + at as u64, u32::from_le_bytes(checksum));
                if self.read_valid(input)? {
                    let content = start..input.content.len();
                    runs.push(SegmentRun { damage_at, claimed_gap, content });
                    continue 'damage;
                }
            }
            self.at = damage_at;
            break;
        }
        Ok(runs)
    }
}

/// The end offset and the content size that the segment at `at` declares.
fn segment_claims(bytes: &[u8], at: usize) -> Option<(usize, usize)> {
    let source = Source::starting_at(Input::Memory(bytes), at as u64);
    let mut walker: Walker = Walker::resuming(source, Resume::Segment { last_checksum: 0 });
    let mut unused = Buffer::default();
    let segment = walker.next_segment(&mut unused).ok()??;
    Some((walker.offset() as usize, claimed_len(&segment, &mut unused).ok()?))
}

/// The content size that a segment declares. The segment must not be adaptive.
fn claimed_len(segment: &Segment, buffer: &mut Buffer) -> Result<usize, Error> {
    if segment.is_stored {
        return Ok(segment.payload.size_bytes());
    }
    Ok(varint::take(&mut segment.payload.prefix(varint::MAX_BYTES).fetch(buffer)?).unwrap_or(0))
}

/// For each offset, whether the declared sizes of segments chain from there to the last of `bytes`,
/// which is the chunk's terminator.
fn chains_to_end(bytes: &[u8]) -> Vec<bool> {
    let mut chains = vec![false; bytes.len() + 1];
    for at in (0..bytes.len()).rev() {
        chains[at] =
            at + 1 == bytes.len() || segment_claims(bytes, at).is_some_and(|(end, _)| chains[end]);
    }
    chains
}
