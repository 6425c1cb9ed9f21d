//! Salvaging the segments of a live chunk.
//!
//! Adaptive and LZ segments depend on those before them, so damage loses the rest of their chunk.
//! Other segments are independent, but have no header: their input and content offsets must be
//! inferred from their neighbours.

use std::ops::Range;

use super::budget::WorkBudget;
use super::candidate::FoundHeader;
use super::output::Output;
use super::probe::{Probe, unless_damaged};
use crate::bits::{Buffer, varint};
use crate::error::Error;
use crate::frame::decompress::decode_segment;
use crate::frame::layout::{CHECK_BYTES, Header, MAGIC, live_seed};
use crate::frame::walker::{Record, Resume, Segment, Walker};
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::{Coding, LiveDecoder, adaptive};
use crate::parallel::source::{Input, Source};

/// The largest live chunk: a segment for each byte, with its size and check.
const MAX_LIVE_BYTES: u64 =
    (Header::BYTES + MAX_CHUNK_BYTES * (2 + CHECK_BYTES)) as u64 + MAX_PREAMBLE_BYTES as u64 + 1;

/// No method's preamble is longer.
const MAX_PREAMBLE_BYTES: u32 = 4;

/// How many consecutive damaged segments are skipped by the sizes that they declare.
const MAX_DAMAGED_IN_ROW: usize = 4;

/// Consecutive valid segments after some damage.
struct SegmentRun {
    /// The input offset at which that damage starts.
    damage_at: u64,
    /// The content size that the damaged segments declare.
    claimed_gap: usize,
    /// Their place in [`Probe::content`].
    content: Range<usize>,
}

/// Writes the valid segments of the live chunk at `found`. `limit` is the input offset of the next
/// header or frame, and `len` the chunk's content size if the next header gives it. Returns the
/// chunk's check if all of it is valid.
pub fn salvage_live(
    found: &FoundHeader,
    limit: u64,
    len: Option<u64>,
    probe: &mut Probe,
    output: &mut Output,
) -> Result<Option<u32>, Error> {
    let limit = limit.min(found.at + MAX_LIVE_BYTES);
    let Some(mut chunk) = LiveChunk::open(found, limit, probe)? else { return Ok(None) };
    probe.content.clear();
    let is_whole = chunk.read_valid(probe)? && chunk.is_at_end(probe)?;
    output.write(&probe.content)?;
    if is_whole {
        return Ok(Some(chunk.last_check));
    }
    // Searching a byte takes many times as long as decoding one.
    let cost_bytes = WorkBudget::PER_INPUT_BYTE * limit.saturating_sub(chunk.at);
    if !chunk.coding.has_separate_segments() || !probe.budget.admit(chunk.at..limit, cost_bytes) {
        return Ok(None);
    }
    probe.budget.note_failure(limit);
    let runs = chunk.resynchronize(probe)?;

    let missing = len
        .filter(|&len| len <= MAX_CHUNK_BYTES as u64 && chunk.at + 1 == limit)
        .and_then(|len| (len as usize).checked_sub(probe.content.len()));
    // More content than `len` would shift the offsets of later chunks.
    if len.is_none_or(|len| len >= probe.content.len() as u64) {
        write_runs(&runs, missing, &probe.content, output)?;
    }
    Ok(None)
}

/// The input offset after the first valid segments of the live chunk at `found`. `None` if what
/// follows may be stored content, and so may hold a nested frame.
pub fn end_of_valid_segments(found: &FoundHeader, probe: &mut Probe) -> Result<Option<u64>, Error> {
    let Some(mut chunk) = LiveChunk::open(found, probe.size_bytes, probe)? else { return Ok(None) };
    probe.content.clear();
    chunk.read_valid(probe)?;
    let is_coded = |[first]: [u8; 1]| first != 0 && first & 1 == 0;
    let is_plain =
        !probe.bytes(chunk.at)?.is_some_and(is_coded) && probe.bytes(chunk.at)? != Some(MAGIC);
    Ok((!is_plain).then_some(chunk.at))
}

/// `missing` is the size of all gaps together, if the last run is known to end the chunk.
fn write_runs(
    runs: &[SegmentRun],
    missing: Option<usize>,
    content: &[u8],
    output: &mut Output,
) -> Result<(), Error> {
    let are_claims_right = missing == Some(runs.iter().map(|part| part.claimed_gap).sum());
    for (index, run) in runs.iter().enumerate() {
        match missing {
            _ if are_claims_right => output.fill(run.claimed_gap as u64)?,
            Some(missing) if index + 1 == runs.len() => output.fill(missing as u64)?,
            _ => output.note_unknown(run.damage_at),
        }
        output.write(&content[run.content.clone()])?;
    }
    Ok(())
}

struct LiveChunk {
    header_at: u64,
    coding: Coding,
    preamble: Vec<u8>,
    /// The input offset of the next segment, and the check of the one before it.
    at: u64,
    last_check: u32,
    /// No segment goes beyond this.
    limit: u64,
}

impl LiveChunk {
    fn open(found: &FoundHeader, limit: u64, probe: &mut Probe) -> Result<Option<Self>, Error> {
        let at = found.at + Header::BYTES as u64 + u64::from(found.header.payload_bytes);
        if found.header.payload_bytes > MAX_PREAMBLE_BYTES {
            return Ok(None);
        }
        let Some(Record::Live { coding, mut preamble, .. }) =
            probe.record(found.at, Resume::Header)?
        else {
            return Ok(None);
        };
        let preamble = preamble.fetch(&mut probe.workspace.payload)?.to_vec();
        let last_check = live_seed(found.header.tag, found.header.start);
        Ok(Some(Self { header_at: found.at, coding, preamble, at, last_check, limit }))
    }

    /// Appends the valid segments from here on to the probe's content, and says whether there are any.
    fn read_valid(&mut self, probe: &mut Probe) -> Result<bool, Error> {
        let live = LiveDecoder::new(self.coding, &self.preamble, probe.options, self.header_at);
        let Some(mut live) = unless_damaged(live)? else { return Ok(false) };
        let mut walker = probe.walker(self.at, Resume::Segment { last_check: self.last_check });
        let (first_at, buffer) = (self.at, &mut probe.workspace.payload);
        while let Some(Some(mut segment)) = unless_damaged(walker.next_segment(buffer))? {
            let (len, end) = (probe.content.len(), walker.offset());
            // An adaptive segment claims no length, but has at most a byte for each of its bits.
            let is_sized = self.coding != adaptive::CODING;
            let claimed_len = if is_sized { claimed_len(&segment, buffer)? } else { 0 };
            let cost_bytes =
                (segment.payload.size_bytes() + claimed_len.min(MAX_CHUNK_BYTES)) as u64;
            if end > self.limit || !probe.budget.admit(self.at..end, cost_bytes) {
                break;
            }
            let out = &mut probe.content;
            let outcome = decode_segment(&mut live, &mut segment, buffer, probe.options, out);
            if unless_damaged(outcome)?.is_none() || out.len() > MAX_CHUNK_BYTES {
                probe.budget.note_failure(end);
                out.truncate(len);
                break;
            }
            (self.at, self.last_check) = (end, segment.check.recorded);
        }
        Ok(self.at > first_at)
    }

    fn is_at_end(&self, probe: &Probe) -> Result<bool, Error> {
        Ok(self.at + 1 >= self.limit
            || probe.content.len() == MAX_CHUNK_BYTES
            || probe.bytes(self.at)? == Some([0]) && probe.header(self.at + 1)?.is_some())
    }

    /// Finds the valid segments after the damaged one at `self.at`. It tries the offset at which
    /// that declares its end, and then each offset from which declared sizes chain to the chunk's
    /// end. The segments of a nested frame pass neither test.
    fn resynchronize(&mut self, probe: &mut Probe) -> Result<Vec<SegmentRun>, Error> {
        let (base, mut buffer) = (self.at - CHECK_BYTES as u64, Buffer::default());
        let size_bytes = self.limit.saturating_sub(base) as usize;
        let mut claim = probe.source(base).take(size_bytes, &mut buffer)?;
        let bytes = claim.fetch(&mut buffer)?;
        let chains_to_end = chains_to_end(bytes);
        let mut runs = Vec::new();
        'damage: while self.at + 1 < self.limit {
            let (damage_at, start) = (self.at, probe.content.len());
            let damaged = (damage_at - base) as usize;
            // A damaged check fails the next segment too, whose CRC is seeded with it.
            let mut claimed = (damaged, 0);
            let claims = std::iter::from_fn(|| {
                let (end, len) = segment_claims(bytes, claimed.0)?;
                claimed = (end, claimed.1 + len);
                Some(claimed)
            });
            let others = (damaged + 1..bytes.len()).filter(|&at| chains_to_end[at]);
            for (at, claimed_gap) in claims.take(MAX_DAMAGED_IN_ROW).chain(others.map(|at| (at, 0)))
            {
                let Some(&check) = bytes[..at].last_chunk() else { continue };
                (self.at, self.last_check) = (base + at as u64, u32::from_le_bytes(check));
                if self.read_valid(probe)? {
                    let content = start..probe.content.len();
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
    let mut walker: Walker = Walker::resuming(source, Resume::Segment { last_check: 0 });
    let mut unused = Buffer::default();
    let segment = walker.next_segment(&mut unused).ok()??;
    Some((walker.offset() as usize, claimed_len(&segment, &mut unused).ok()?))
}

/// The content size that a segment declares. It must not be adaptive.
fn claimed_len(segment: &Segment, buffer: &mut Buffer) -> Result<usize, Error> {
    if segment.is_stored {
        return Ok(segment.payload.size_bytes());
    }
    Ok(varint::take(&mut segment.payload.prefix(varint::MAX_BYTES).fetch(buffer)?).unwrap_or(0))
}

/// For each offset, whether the declared sizes of segments chain from there to the last of `bytes`,
/// which is the chunk's terminator.
fn chains_to_end(bytes: &[u8]) -> Vec<bool> {
    let mut leads = vec![false; bytes.len() + 1];
    for at in (0..bytes.len()).rev() {
        leads[at] =
            at + 1 == bytes.len() || segment_claims(bytes, at).is_some_and(|(end, _)| leads[end]);
    }
    leads
}
