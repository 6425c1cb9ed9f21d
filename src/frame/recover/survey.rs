//! Finding everything in a damaged input that looks like a frame.

use std::collections::HashMap;
use std::ops::Range;

use super::probe::{Probe, SCAN_BYTES, unless_damaged};
use crate::error::Error;
use crate::frame::layout::{FRAME_START_BYTES, Header, LONG_FORM, SHORT_FORM, frame_start, kind};
use crate::frame::walker::{Record, Resume};
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::lz;

const HEADER_BYTES: u64 = Header::BYTES as u64;

/// A sound header.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub at: u64,
    pub header: Header,
    /// Where its chunk ends, by its own word. A live chunk ends with its last readable segment,
    /// and the header of a group stands alone.
    pub end: u64,
}

/// What is left of a frame.
#[derive(Debug)]
pub struct Found {
    /// From its start, or its first sound header, to the end that its last header claims.
    pub extent: Range<u64>,
    pub form: Form,
}

#[derive(Debug)]
pub enum Form {
    /// With the length that its header claims, unless the input ends before the frame does.
    Short { len: Option<usize> },
    /// With one or more headers, in the order of the input.
    Long(Vec<Mark>),
}

impl Found {
    /// A short frame has none.
    pub fn marks(&self) -> &[Mark] {
        match &self.form {
            Form::Short { .. } => &[],
            Form::Long(marks) => marks,
        }
    }

    pub fn has_end(&self) -> bool {
        self.marks().last().is_none_or(|last| last.header.kind == kind::END)
    }

    pub fn last_header_at(&self) -> u64 {
        self.marks().last().map_or(self.extent.start, |last| last.at)
    }

    /// Whether a chunk may follow the last that was found.
    pub fn may_go_on(&self) -> bool {
        self.marks().last().is_some_and(|last| {
            // Only the last chunk of a frame has an odd size.
            let Header { kind, len, .. } = last.header;
            kind == kind::LIVE
                || kind == kind::GROUP
                || len > 0 && (len as usize).is_multiple_of(lz::CHUNK_BYTES)
        })
    }

    /// How much content it had before its first sound header.
    pub fn lost_start_bytes(&self) -> u64 {
        self.marks().first().map_or(0, |first| first.header.start)
    }
}

/// The frames of the input and of its stored content, in order of their starts.
pub fn survey(probe: &mut Probe) -> Result<Vec<Found>, Error> {
    let mut survey = Survey { probe, frames: Vec::new(), open: HashMap::new(), walked_until: 0 };
    survey.mend_starts(0)?;
    let mut source = survey.probe.source(0);
    loop {
        let (offset, ahead) = (source.offset(), source.peek(SCAN_BYTES)?);
        let ahead = &ahead[..ahead.len().min(SCAN_BYTES)];
        let scan_len =
            if ahead.len() < SCAN_BYTES { ahead.len() } else { SCAN_BYTES - Header::BYTES };
        let next = survey.scan(offset, ahead, scan_len)?;
        if next >= survey.probe.size_bytes || scan_len == 0 {
            break;
        }
        source = survey.probe.source(next);
    }
    survey.frames.sort_by_key(|frame| frame.extent.start);
    survey.frames.dedup_by_key(|frame| frame.extent.start);
    Ok(survey.frames)
}

struct Survey<'a, 'p> {
    probe: &'p mut Probe<'a>,
    frames: Vec<Found>,
    /// The last long frame of each tag, until its end is found.
    open: HashMap<u32, usize>,
    /// No segment is walked over twice, however many headers lead to it.
    walked_until: u64,
}

impl Survey<'_, '_> {
    /// Notes what starts in the first `len` of `bytes`, which lie at `offset`. Returns the offset
    /// at which to go on.
    fn scan(&mut self, offset: u64, bytes: &[u8], len: usize) -> Result<u64, Error> {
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
            if next >= offset + len as u64 {
                return Ok(next);
            }
            index = (next - offset) as usize;
        }
        Ok(offset + len as u64)
    }

    fn add_short(&mut self, at: u64) -> Result<(), Error> {
        let mut walker = self.probe.walker(at, Resume::ShortFrame);
        let (end, len) = match walker.next(&mut self.probe.workspace.payload) {
            Ok(Some(Record::Chunk(chunk))) => (walker.offset(), Some(chunk.len)),
            Err(Error::Truncated { needed, .. }) => (at + needed, None),
            outcome => return unless_damaged(outcome).map(drop),
        };
        self.frames.push(Found { extent: at..end, form: Form::Short { len } });
        self.mend_starts(end)
    }

    /// Adds the short frames from `at` on that are whole but for their first bytes.
    fn mend_starts(&mut self, mut at: u64) -> Result<(), Error> {
        while at >= self.walked_until
            && self.probe.bytes(at)?.is_some_and(|start| start != frame_start(SHORT_FORM))
        {
            let mut walker = self.probe.walker(at, Resume::ShortFrame);
            let record = unless_damaged(walker.next(&mut self.probe.workspace.payload))?;
            let Some(Some(Record::Chunk(mut chunk))) = record else { break };
            match self.probe.decode(&mut chunk) {
                Ok(true) => {}
                // Any bytes may seem to name a table.
                Ok(false) | Err(Error::MissingTable { .. } | Error::WrongTable { .. }) => break,
                // Its head has passed a check, so it is a frame, though maybe a stored one.
                Err(Error::MissingBase { .. } | Error::WrongBase { .. }) => {}
                Err(error) => return Err(error),
            }
            let form = Form::Short { len: Some(chunk.len) };
            self.frames.push(Found { extent: at..walker.offset(), form });
            (at, self.walked_until) = (walker.offset(), walker.offset());
        }
        Ok(())
    }

    /// Adds a header and those that it leads to. What lies between two such is not searched.
    /// Returns the offset behind the last.
    fn follow_headers(&mut self, mut at: u64, mut header: Header) -> Result<u64, Error> {
        loop {
            let end = self.chunk_end(at, &header)?;
            self.add_mark(Mark { at, header, end })?;
            if header.kind == kind::END {
                return self.mend_starts(end).map(|()| end);
            }
            match self.probe.header(end)? {
                Some(next) if is_successor(&header, &next) => (at, header) = (end, next),
                _ => return Ok(at + HEADER_BYTES),
            }
        }
    }

    fn chunk_end(&mut self, at: u64, header: &Header) -> Result<u64, Error> {
        let payload_bytes = u64::from(header.payload_bytes).min(header.max_len());
        let mut end = at + HEADER_BYTES + payload_bytes;
        if header.kind != kind::LIVE || end < self.walked_until {
            return Ok(end);
        }
        let mut walker = self.probe.walker(end, Resume::Segment { last_check: 0 });
        let buffer = &mut self.probe.workspace.payload;
        // A stream that was killed ends between segments, and another may have been appended.
        while !walker.is_at_magic()?
            && unless_damaged(walker.next_segment(buffer))?.flatten().is_some()
        {
            end = walker.offset();
        }
        self.walked_until = end;
        Ok(end + u64::from(self.probe.bytes(end)? == Some([0])))
    }

    fn add_mark(&mut self, mark: Mark) -> Result<(), Error> {
        let Header { tag, start, kind, .. } = mark.header;
        let first_byte = match start {
            0 => mark.at.saturating_sub(FRAME_START_BYTES as u64),
            _ => mark.at,
        };
        let has_start = start == 0 && self.probe.bytes(first_byte)? == Some(frame_start(LONG_FORM));
        let open = self.open.get(&tag).map(|&index| &mut self.frames[index]);
        match open {
            Some(Found { extent, form: Form::Long(marks) })
                if !has_start && marks.last().is_some_and(|last| is_same_frame(last, &mark)) =>
            {
                extent.end = mark.end;
                marks.push(mark);
            }
            _ => {
                self.open.insert(tag, self.frames.len());
                let form = Form::Long(vec![mark]);
                self.frames.push(Found { extent: first_byte..mark.end, form });
            }
        }
        if kind == kind::END {
            self.open.remove(&tag);
        }
        Ok(())
    }
}

/// Whether `next` is the header that is due behind `header`.
fn is_successor(header: &Header, next: &Header) -> bool {
    let len = next.start.wrapping_sub(header.start);
    next.tag == header.tag
        && match header.kind {
            kind::LIVE => (1..=MAX_CHUNK_BYTES as u64).contains(&len),
            kind::GROUP => len == 0,
            _ => len == u64::from(header.len),
        }
}

/// Whether two headers of one tag, with none between them, are of one frame. The offsets go back
/// where chunks were moved or repeated, but behind damage that is a second copy of the frame.
fn is_same_frame(earlier: &Mark, later: &Mark) -> bool {
    later.header.start >= earlier.header.start || later.at == earlier.end
}
