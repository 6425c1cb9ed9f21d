//! Scanning a damaged input for candidate frames, a batch at a time.

use std::collections::HashMap;

use super::candidate::{Candidate, Form, FoundHeader};
use super::input::{DamagedInput, SCAN_BYTES, unless_damaged};
use crate::error::Error;
use crate::frame::layout::{FRAME_START_BYTES, Header, LONG_FORM, SHORT_FORM, frame_start, kind};
use crate::frame::walker::{Record, Resume};
use crate::limits::MAX_CHUNK_BYTES;

/// The number of short frames and headers that a batch adds. They span more input than a chunk, so
/// the frames nested in one chunk cannot fill a batch.
pub const BATCH_RECORDS: usize = 1 << 18;

const HEADER_BYTES: u64 = Header::BYTES as u64;

/// How far the input has been scanned.
#[derive(Default)]
pub struct ScanPosition {
    offset: u64,
    /// The input offset up to which segments, and frames without a magic number, have been parsed.
    /// It keeps them from being parsed twice, however many headers lead to them.
    parsed_until: u64,
    pub has_ended: bool,
}

/// Adds a batch of candidates to `frames`, which holds those carried over from the previous batch,
/// and sorts them all by start.
pub fn scan(
    input: &mut DamagedInput,
    position: &mut ScanPosition,
    frames: &mut Vec<Candidate>,
) -> Result<(), Error> {
    let unended = frames.iter().enumerate().filter(|(_, frame)| !frame.has_end());
    let open = unended.map(|(index, frame)| (frame.headers()[0].header.tag, index)).collect();
    let last_end = frames.last().map_or(0, |last| last.extent.end);
    let mut offset = frames.first().map_or(0, |first| first.extent.start).max(position.offset);
    let mut scan = Scanner { input, frames, open, parsed_until: position.parsed_until, records: 0 };
    scan.add_frames_without_magic(last_end)?;
    while !scan.is_full() && !position.has_ended {
        let mut source = scan.input.source(offset);
        let ahead = source.peek(SCAN_BYTES)?;
        let ahead = &ahead[..ahead.len().min(SCAN_BYTES)];
        let len = if ahead.len() < SCAN_BYTES { ahead.len() } else { SCAN_BYTES - Header::BYTES };
        offset = scan.search(offset, ahead, len)?;
        position.has_ended = !scan.is_full() && (offset >= scan.input.size_bytes || len == 0);
    }
    (position.offset, position.parsed_until) = (offset, scan.parsed_until);
    frames.sort_by_key(|frame| frame.extent.start);
    frames.dedup_by_key(|frame| frame.extent.start);
    Ok(())
}

struct Scanner<'a, 's> {
    input: &'s mut DamagedInput<'a>,
    frames: &'s mut Vec<Candidate>,
    /// For each tag, the index in `frames` of its latest long frame, until that frame's end header.
    open: HashMap<u32, usize>,
    /// As in [`ScanPosition`].
    parsed_until: u64,
    /// The number of short frames and headers that this batch has added.
    records: usize,
}

impl Scanner<'_, '_> {
    fn is_full(&self) -> bool {
        self.records >= BATCH_RECORDS
    }

    /// Adds the headers and short frames that start in `bytes[..len]`, which lie at the input
    /// offset `offset`. Returns the offset at which to continue.
    fn search(&mut self, offset: u64, bytes: &[u8], len: usize) -> Result<u64, Error> {
        let mut index = 0;
        while let Some(skipped) =
            bytes[index..len].iter().position(|&byte| byte == Header::MARKER[0])
        {
            let (at, rest) = (offset + (index + skipped) as u64, &bytes[index + skipped..]);
            let mut next = at + 1;
            if let Some(header) = rest.first_chunk().and_then(Header::parse) {
                next = self.follow_headers(at, header)?;
            } else if rest.starts_with(&frame_start(SHORT_FORM)) {
                self.add_short(at)?;
            }
            if next >= offset + len as u64 || self.is_full() {
                return Ok(next);
            }
            index = (next - offset) as usize;
        }
        Ok(offset + len as u64)
    }

    fn add_short(&mut self, at: u64) -> Result<(), Error> {
        let mut walker = self.input.walker(at, Resume::ShortFrame);
        let (end, len) = match walker.next(&mut self.input.workspace.payload) {
            Ok(Some(Record::Chunk(chunk))) => (walker.offset(), Some(chunk.len)),
            Err(Error::Truncated { needed, .. }) => (at + needed, None),
            outcome => return unless_damaged(outcome).map(drop),
        };
        self.frames.push(Candidate { extent: at..end, form: Form::Short { len } });
        self.records += 1;
        self.add_frames_without_magic(end)
    }

    /// Adds the consecutive short frames from `at` on in which only the magic number is damaged.
    fn add_frames_without_magic(&mut self, mut at: u64) -> Result<(), Error> {
        while at >= self.parsed_until
            && !self.is_full()
            && self.input.bytes(at)?.is_some_and(|start| start != frame_start(SHORT_FORM))
        {
            let mut walker = self.input.walker(at, Resume::ShortFrame);
            let record = unless_damaged(walker.next(&mut self.input.workspace.payload))?;
            let Some(Some(Record::Chunk(mut chunk))) = record else { break };
            match self.input.decode(&mut chunk) {
                Ok(true) => {}
                // Random bytes can parse as a frame that needs a table.
                Ok(false) | Err(Error::MissingTable { .. } | Error::WrongTable { .. }) => break,
                // The head of the payload has passed its checksum, so this is a frame.
                Err(Error::MissingBase { .. } | Error::WrongBase { .. } | Error::Base(_)) => {}
                Err(error) => return Err(error),
            }
            let form = Form::Short { len: Some(chunk.len) };
            self.frames.push(Candidate { extent: at..walker.offset(), form });
            self.records += 1;
            (at, self.parsed_until) = (walker.offset(), walker.offset());
        }
        Ok(())
    }

    /// Adds a header and the chain of valid headers after it, whose payloads are not searched.
    /// Returns the offset at which to continue.
    fn follow_headers(&mut self, mut at: u64, mut header: Header) -> Result<u64, Error> {
        loop {
            let end = self.chunk_end(at, &header)?;
            self.add_header(FoundHeader { at, header, end })?;
            if header.kind == kind::END {
                return self.add_frames_without_magic(end).map(|()| end);
            }
            match self.input.header(end)? {
                Some(next) if is_successor(&header, &next) => {
                    if self.is_full() {
                        return Ok(end);
                    }
                    (at, header) = (end, next);
                }
                _ => return Ok(at + HEADER_BYTES),
            }
        }
    }

    /// The value of [`FoundHeader::end`] for the header at `at`.
    fn chunk_end(&mut self, at: u64, header: &Header) -> Result<u64, Error> {
        let payload_bytes = u64::from(header.payload_bytes).min(header.max_len());
        let mut end = at + HEADER_BYTES + payload_bytes;
        if header.kind != kind::LIVE || end < self.parsed_until {
            return Ok(end);
        }
        let mut walker = self.input.walker(end, Resume::Segment { last_checksum: 0 });
        let buffer = &mut self.input.workspace.payload;
        // A stream that was killed ends between segments, and another may have been appended.
        while !walker.is_at_magic()?
            && unless_damaged(walker.next_segment(buffer))?.flatten().is_some()
        {
            end = walker.offset();
        }
        self.parsed_until = end;
        Ok(end + u64::from(self.input.bytes(end)? == Some([0])))
    }

    /// Adds a header to the open frame with its tag, or starts a new frame with it.
    fn add_header(&mut self, found: FoundHeader) -> Result<(), Error> {
        let Header { tag, start, kind, .. } = found.header;
        self.records += 1;
        let first_byte = match start {
            0 => found.at.saturating_sub(FRAME_START_BYTES as u64),
            _ => found.at,
        };
        let has_start = start == 0 && self.input.bytes(first_byte)? == Some(frame_start(LONG_FORM));
        let open = self.open.get(&tag).map(|&index| &mut self.frames[index]);
        match open {
            Some(Candidate { extent, form: Form::Long(headers) })
                if !has_start && headers.last().is_some_and(|last| is_same_frame(last, &found)) =>
            {
                extent.end = found.end;
                headers.push(found);
            }
            _ => {
                self.open.insert(tag, self.frames.len());
                let form = Form::Long(vec![found]);
                self.frames.push(Candidate { extent: first_byte..found.end, form });
            }
        }
        if kind == kind::END {
            self.open.remove(&tag);
        }
        Ok(())
    }
}

/// Whether `next` is the header that must follow `header`.
fn is_successor(header: &Header, next: &Header) -> bool {
    let len = next.start.wrapping_sub(header.start);
    next.tag == header.tag
        && match header.kind {
            kind::LIVE => (1..=MAX_CHUNK_BYTES as u64).contains(&len),
            kind::GROUP | kind::FAR_GROUP => len == 0,
            _ => len == u64::from(header.len),
        }
}

/// Whether two consecutive headers of one tag belong to one frame. A content offset that goes back
/// means a moved or repeated chunk if the two are adjacent, and otherwise a second copy of the frame.
fn is_same_frame(earlier: &FoundHeader, later: &FoundHeader) -> bool {
    later.header.start >= earlier.header.start || later.at == earlier.end
}
