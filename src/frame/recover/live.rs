//! Salvaging the segments of a live chunk.
//!
//! After a damaged segment, adaptive trees and matches are lost, and the rest of the chunk with them. Other
//! segments stand alone, but only their neighbours tell where they lie and where they belong.

use std::ops::Range;

use super::effort::Effort;
use super::output::Output;
use super::probe::{Probe, unless_damaged};
use super::survey::Mark;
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

/// How many damaged segments in a row are believed about their sizes.
const MAX_DAMAGED_IN_ROW: usize = 4;

/// Sound segments in a row.
struct Stretch {
    /// Where the damage before them starts in the input.
    damage_at: u64,
    /// The content that the damaged segments before them claim.
    claimed_gap: usize,
    /// Their place in [`Probe::content`].
    content: Range<usize>,
}

/// Writes what is sound of the live chunk at `mark`. The next header or frame is at `limit`, and
/// `len` bytes of content further on. Returns the chunk's check if all of it is sound.
pub fn rescue_live(
    mark: &Mark,
    limit: u64,
    len: Option<u64>,
    probe: &mut Probe,
    output: &mut Output,
) -> Result<Option<u32>, Error> {
    let limit = limit.min(mark.at + MAX_LIVE_BYTES);
    let Some(mut chunk) = LiveChunk::open(mark, limit, probe)? else { return Ok(None) };
    probe.content.clear();
    let is_whole = chunk.read_sound(probe)? && chunk.is_at_end(probe)?;
    output.write(&probe.content)?;
    if is_whole {
        return Ok(Some(chunk.last_check));
    }
    // Searching a byte takes many times as long as decoding one.
    let cost_bytes = Effort::PER_INPUT_BYTE * limit.saturating_sub(chunk.at);
    if !chunk.coding.has_separate_segments() || !probe.effort.admit(chunk.at..limit, cost_bytes) {
        return Ok(None);
    }
    probe.effort.note_failure(limit);
    let stretches = chunk.read_past_damage(probe)?;

    let missing = len
        .filter(|&len| len <= MAX_CHUNK_BYTES as u64 && chunk.at + 1 == limit)
        .and_then(|len| (len as usize).checked_sub(probe.content.len()));
    // More than the chunk has room for would push later chunks from their offsets.
    if len.is_none_or(|len| len >= probe.content.len() as u64) {
        write_stretches(&stretches, missing, &probe.content, output)?;
    }
    Ok(None)
}

/// Where the sound segments of the live chunk at `mark` end, unless content that may be stored
/// as it is comes next.
pub fn break_in_coded(mark: &Mark, probe: &mut Probe) -> Result<Option<u64>, Error> {
    let Some(mut chunk) = LiveChunk::open(mark, probe.size_bytes, probe)? else { return Ok(None) };
    probe.content.clear();
    chunk.read_sound(probe)?;
    let is_coded = |[first]: [u8; 1]| first != 0 && first & 1 == 0;
    let is_plain =
        !probe.bytes(chunk.at)?.is_some_and(is_coded) && probe.bytes(chunk.at)? != Some(MAGIC);
    Ok((!is_plain).then_some(chunk.at))
}

/// `missing` is the size of all gaps together, if the last stretch is known to end the chunk.
fn write_stretches(
    stretches: &[Stretch],
    missing: Option<usize>,
    content: &[u8],
    output: &mut Output,
) -> Result<(), Error> {
    let are_claims_right = missing == Some(stretches.iter().map(|part| part.claimed_gap).sum());
    for (index, stretch) in stretches.iter().enumerate() {
        match missing {
            _ if are_claims_right => output.fill(stretch.claimed_gap as u64)?,
            Some(missing) if index + 1 == stretches.len() => output.fill(missing as u64)?,
            _ => output.note_unknown(stretch.damage_at),
        }
        output.write(&content[stretch.content.clone()])?;
    }
    Ok(())
}

struct LiveChunk {
    header_at: u64,
    coding: Coding,
    preamble: Vec<u8>,
    /// The next segment, and the check before it.
    at: u64,
    last_check: u32,
    /// No segment goes beyond this.
    limit: u64,
}

impl LiveChunk {
    fn open(mark: &Mark, limit: u64, probe: &mut Probe) -> Result<Option<Self>, Error> {
        let at = mark.at + Header::BYTES as u64 + u64::from(mark.header.payload_bytes);
        if mark.header.payload_bytes > MAX_PREAMBLE_BYTES {
            return Ok(None);
        }
        let Some(Record::Live { coding, mut preamble, .. }) =
            probe.record(mark.at, Resume::Header)?
        else {
            return Ok(None);
        };
        let preamble = preamble.fetch(&mut probe.workspace.payload)?.to_vec();
        let last_check = live_seed(mark.header.tag, mark.header.start);
        Ok(Some(Self { header_at: mark.at, coding, preamble, at, last_check, limit }))
    }

    /// Appends the sound segments from here on to the probe's content, and says whether there are any.
    fn read_sound(&mut self, probe: &mut Probe) -> Result<bool, Error> {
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
            if end > self.limit || !probe.effort.admit(self.at..end, cost_bytes) {
                break;
            }
            let out = &mut probe.content;
            let outcome = decode_segment(&mut live, &mut segment, buffer, probe.options, out);
            if unless_damaged(outcome)?.is_none() || out.len() > MAX_CHUNK_BYTES {
                probe.effort.note_failure(end);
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

    /// Finds the sound segments behind the damaged one that stands here: where the damaged one
    /// says that it ends, or else where sizes lead from segment to segment up to the chunk's end.
    /// The segments of a frame that is stored in this one do neither.
    fn read_past_damage(&mut self, probe: &mut Probe) -> Result<Vec<Stretch>, Error> {
        let (base, mut buffer) = (self.at - CHECK_BYTES as u64, Buffer::default());
        let size_bytes = self.limit.saturating_sub(base) as usize;
        let mut claim = probe.source(base).take(size_bytes, &mut buffer)?;
        let bytes = claim.fetch(&mut buffer)?;
        let leads_to_end = leads_to_end(bytes);
        let mut stretches = Vec::new();
        'damage: while self.at + 1 < self.limit {
            let (damage_at, start) = (self.at, probe.content.len());
            let damaged = (damage_at - base) as usize;
            // A damaged check spoils the next segment too, whose own check starts from it.
            let mut claimed = (damaged, 0);
            let claims = std::iter::from_fn(|| {
                let (end, len) = segment_claims(bytes, claimed.0)?;
                claimed = (end, claimed.1 + len);
                Some(claimed)
            });
            let others = (damaged + 1..bytes.len()).filter(|&at| leads_to_end[at]);
            for (at, claimed_gap) in claims.take(MAX_DAMAGED_IN_ROW).chain(others.map(|at| (at, 0)))
            {
                let Some(&check) = bytes[..at].last_chunk() else { continue };
                (self.at, self.last_check) = (base + at as u64, u32::from_le_bytes(check));
                if self.read_sound(probe)? {
                    let content = start..probe.content.len();
                    stretches.push(Stretch { damage_at, claimed_gap, content });
                    continue 'damage;
                }
            }
            self.at = damage_at;
            break;
        }
        Ok(stretches)
    }
}

/// Where the segment at `at` says that it ends, and how much content it says that it has.
fn segment_claims(bytes: &[u8], at: usize) -> Option<(usize, usize)> {
    let source = Source::starting_at(Input::Memory(bytes), at as u64);
    let mut walker: Walker = Walker::resuming(source, Resume::Segment { last_check: 0 });
    let mut unused = Buffer::default();
    let segment = walker.next_segment(&mut unused).ok()??;
    Some((walker.offset() as usize, claimed_len(&segment, &mut unused).ok()?))
}

/// How much content a segment says that it has, unless it is adaptive.
fn claimed_len(segment: &Segment, buffer: &mut Buffer) -> Result<usize, Error> {
    if segment.is_stored {
        return Ok(segment.payload.size_bytes());
    }
    Ok(varint::take(&mut segment.payload.prefix(varint::MAX_BYTES).fetch(buffer)?).unwrap_or(0))
}

/// For each offset, whether segments from there on end just before the last of `bytes`.
fn leads_to_end(bytes: &[u8]) -> Vec<bool> {
    let mut leads = vec![false; bytes.len() + 1];
    for at in (0..bytes.len()).rev() {
        leads[at] =
            at + 1 == bytes.len() || segment_claims(bytes, at).is_some_and(|(end, _)| leads[end]);
    }
    leads
}
