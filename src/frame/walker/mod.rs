//! Parsing the container: every header is validated, and no payload is decoded.

mod fields;
mod record;
mod sequence;

use std::cmp::Ordering;

use record::{Checksum, compare};
pub use record::{Chunk, Group, Record, Segment};
use sequence::FrameState;

use super::layout::{
    FRAME_START_BYTES, Head, Header, LONG_FORM, MAGIC, SHORT_FORM, VERSION, crc, extend_chain,
    frame_start, kind, live_seed,
};
use crate::buffer::Buffer;
use crate::error::{Damage, Error};
use crate::limits::{MAX_CHUNK_BYTES, MAX_GROUP_BYTES};
use crate::method::Coding;
use crate::method::far::Reach;
use crate::parallel::source::{Claim, Source, Stream};

/// The most by which the chunks of a group, with their headers, may exceed its content in size.
const MAX_GROUP_HEADERS_BYTES: usize = 64 << 10;

/// What a walker expects when salvage starts it in the middle of an input.
#[derive(Clone, Copy, Debug)]
pub enum Resume {
    /// A short frame, whose first four bytes are ignored.
    ShortFrame,
    /// A header, with any tag and content offset.
    Header,
    /// A segment, after one with this checksum.
    Segment { last_checksum: u32 },
}

#[derive(Clone, Copy, Debug)]
enum WalkerState {
    BetweenFrames,
    BeforeShortFrame,
    AfterShortFrame { len: usize },
    BetweenChunks,
    InLiveChunk { last_checksum: u32, has_segment: bool },
    InPadding { start: u64 },
}

/// The position of a walker before a chunk. The default is the start of the input.
#[derive(Clone, Copy, Debug, Default)]
pub struct WalkerPosition {
    offset: u64,
    /// `None` before a short frame.
    frame: Option<FrameState>,
}

/// Walks through the frames of an input. It can continue after a stream has failed to read, but
/// after no other error.
pub struct Walker<'a, S = &'a mut (dyn Stream + Send)> {
    pub source: Source<'a, S>,
    /// Payloads whose content ends by this offset in the frame may be left out of their records.
    pub skip_before: u64,
    state: WalkerState,
    frame: FrameState,
    /// The group whose chunks are being read.
    group: Option<Group>,
    last_position: WalkerPosition,
}

impl<'a> Walker<'a> {
    /// Walks through the `chunks` of `group`, and ends after the last.
    pub fn in_group(group: Group, chunks: &'a [u8]) -> Self {
        let source = Source::of_part(chunks, group.chunks_at());
        let (state, frame) = (WalkerState::BetweenChunks, group.frame);
        Self { state, frame, group: Some(group), ..Self::new(source) }
    }
}

impl<'a, S: Stream> Walker<'a, S> {
    /// Starts at the offset of `source`, which is the start of a frame.
    pub fn new(source: Source<'a, S>) -> Self {
        let (frame, last_position) = Default::default();
        Self {
            source,
            skip_before: 0,
            state: WalkerState::BetweenFrames,
            frame,
            group: None,
            last_position,
        }
    }

    /// Starts at the offset of `source`, and expects `resume` there.
    pub fn resuming(source: Source<'a, S>, resume: Resume) -> Self {
        let state = match resume {
            Resume::ShortFrame => WalkerState::BeforeShortFrame,
            Resume::Header => WalkerState::BetweenChunks,
            Resume::Segment { last_checksum } => {
                WalkerState::InLiveChunk { last_checksum, has_segment: true }
            }
        };
        Self {
            state,
            frame: FrameState { is_resumed: true, ..FrameState::default() },
            ..Self::new(source)
        }
    }

    /// The position before the last chunk or group.
    pub fn last_position(&self) -> WalkerPosition {
        self.last_position
    }

    /// Moves to an earlier or later position. The caller must seek a stream to match.
    pub fn go_to(&mut self, WalkerPosition { offset, frame }: WalkerPosition) {
        self.source.restart_at(offset);
        self.state = frame.map_or(WalkerState::BetweenFrames, |_| WalkerState::BetweenChunks);
        (self.frame, self.group) = (frame.unwrap_or_default(), None);
    }

    /// The group that the next record is a chunk of.
    pub fn group(&self) -> Option<Group> {
        self.group
    }

    /// Takes the chunks of the group that was just returned, or as many of their bytes as the input
    /// has.
    pub fn take_group(&mut self, buffer: &mut Buffer) -> Result<Claim<'a>, Error> {
        let Group { header, .. } = self.group.expect("the last record was a group");
        let chunks = match self.skip_payload(&header)? {
            true => Claim::Borrowed(&[]),
            false => self.source.take(header.payload_bytes as usize, buffer)?,
        };
        self.group = None;
        (self.frame.end, self.frame.chain) =
            (Some(header.start + u64::from(header.len)), header.checksum);
        Ok(chunks)
    }

    /// Whether the input may end here: after a frame, and not within a series.
    pub fn is_between_frames(&self) -> bool {
        matches!(self.state, WalkerState::BetweenFrames) && self.frame.series.is_none()
    }

    /// The offset of the next record in the input.
    pub fn offset(&self) -> u64 {
        self.source.offset()
    }

    /// Whether the next bytes are the magic number.
    pub fn is_at_magic(&mut self) -> Result<bool, Error> {
        Ok(self.source.peek(MAGIC.len())?.starts_with(&MAGIC))
    }

    /// Notes that the last segment decoded to `len` bytes, so that the content offset of the next
    /// header can be validated.
    pub fn segment_decoded(&mut self, len: usize) {
        self.frame.end = Some(self.frame.end.unwrap_or(self.frame.start) + len as u64);
    }

    /// The next record, or `None` after the last frame. Its [`Claim`] may refer to `buffer`.
    pub fn next(&mut self, buffer: &mut Buffer) -> Result<Option<Record<'a>>, Error> {
        let before = (self.state, self.frame, self.group);
        self.source.mark();
        let record = self.record(buffer);
        if matches!(record, Err(Error::Read(_))) && self.source.rewind() {
            (self.state, self.frame, self.group) = before;
        }
        self.source.unmark();
        record
    }

    fn record(&mut self, buffer: &mut Buffer) -> Result<Option<Record<'a>>, Error> {
        match self.state {
            WalkerState::InPadding { start } => self.padding(start).map(|()| None),
            WalkerState::BetweenFrames => self.frame_start(buffer),
            WalkerState::BeforeShortFrame => {
                let at = self.offset();
                self.array::<FRAME_START_BYTES>(at, "frame")?;
                self.short_frame(at, buffer).map(Some)
            }
            WalkerState::AfterShortFrame { len } => {
                self.state = WalkerState::BetweenFrames;
                Ok(Some(Record::FrameEnd { len: len as u64 }))
            }
            WalkerState::BetweenChunks => self.chunk(buffer).map(Some),
            WalkerState::InLiveChunk { .. } => match self.next_segment(buffer)? {
                Some(segment) => Ok(Some(Record::Segment(segment))),
                None => self.chunk(buffer).map(Some),
            },
        }
    }

    fn frame_start(&mut self, buffer: &mut Buffer) -> Result<Option<Record<'a>>, Error> {
        let offset = self.offset();
        let ahead = self.source.peek(FRAME_START_BYTES)?;
        let has_magic =
            !ahead.is_empty() && ahead.iter().zip(MAGIC).all(|(&byte, magic)| byte == magic);
        let series = self.frame.series;
        match (has_magic, offset) {
            (true, _) => {}
            // The next frame is required, so reading its start reports the truncation.
            _ if series.is_some() && ahead.is_empty() => {}
            _ if series.is_some() => return Err(Damage::Series.at(offset)),
            (false, 0) => return Err(if ahead.is_empty() { Error::Empty } else { Error::NotHuf }),
            (false, _) => return self.padding(offset).map(|()| None),
        }
        let part = if series.is_some() { "next frame" } else { "frame" };
        let start: [u8; FRAME_START_BYTES] = self.array(offset, part)?;
        match (start[3] >> 4, start[3] & 0xF) {
            (VERSION, SHORT_FORM) if series.is_some() => Err(Damage::Series.at(offset)),
            (VERSION, SHORT_FORM) => self.short_frame(offset, buffer).map(Some),
            (VERSION, LONG_FORM) => {
                self.frame = FrameState { end: Some(0), series, ..FrameState::default() };
                self.chunk(buffer).map(Some)
            }
            (VERSION, value) => Err(Error::Unsupported { offset, field: "frame form", value }),
            (0, _) => Err(Error::Unsupported { offset, field: "version", value: 0 }),
            (version, _) => Err(Error::Version { offset, version }),
        }
    }

    /// Skips the zeros that tapes and block devices add after a file, which ended at `offset`.
    fn padding(&mut self, offset: u64) -> Result<(), Error> {
        // There may be too many to keep, so a failed read continues among them.
        self.source.unmark();
        self.state = WalkerState::InPadding { start: offset };
        loop {
            match self.source.peek(1)? {
                [] => {
                    self.state = WalkerState::BetweenFrames;
                    return Ok(());
                }
                ahead if ahead.iter().any(|&byte| byte != 0) => {
                    return Err(Error::TrailingData { offset });
                }
                zeros => {
                    let len = zeros.len();
                    self.source.consume(len);
                }
            }
        }
    }

    fn short_frame(&mut self, at: u64, buffer: &mut Buffer) -> Result<Record<'a>, Error> {
        self.last_position = WalkerPosition { offset: at, frame: None };
        let mut head = Head::default();
        frame_start(SHORT_FORM).into_iter().for_each(|byte| head.push(byte));
        let [method] = self.array(at, "frame")?;
        head.push(method);
        let coding = coding_of(method, at)?;
        let len = self.varint(at, "frame", &mut head)?;
        let payload_bytes =
            if coding == Coding::STORED { len } else { self.varint(at, "frame", &mut head)? };
        check_sizes(coding, len, payload_bytes).map_err(|damage| damage.at(at))?;
        let (payload, recorded) = self.payload_and_checksum(at, "frame", payload_bytes, buffer)?;
        self.state = WalkerState::AfterShortFrame { len };
        Ok(Record::Chunk(Chunk {
            at,
            start: 0,
            coding,
            len,
            payload,
            checksum: Checksum { seed: 0, head, recorded },
        }))
    }

    fn chunk(&mut self, buffer: &mut Buffer) -> Result<Record<'a>, Error> {
        let at = self.offset();
        self.last_position = WalkerPosition { offset: at, frame: Some(self.frame) };
        let damaged = |damage: Damage| damage.at(at);
        let header =
            Header::parse(&self.array(at, "chunk header")?).ok_or(damaged(Damage::Header))?;
        self.frame.admit(&header).map_err(damaged)?;
        let (len, payload_bytes) = (header.len as usize, header.payload_bytes as usize);
        let is_bare = (header.method, len, payload_bytes) == (0, 0, 0);
        match header.kind {
            kind::LIVE..=kind::FAR_GROUP if self.group.is_some() => Err(damaged(Damage::Size)),
            _ if header.is_group() && !(1..=MAX_GROUP_BYTES).contains(&len) => {
                Err(damaged(Damage::WindowSize))
            }
            _ if header.is_group() => {
                let is_method_valid = match header.kind {
                    kind::GROUP => header.method == 0,
                    _ => Reach::from_byte(header.method).is_some(),
                };
                if !is_method_valid
                    || !(Header::BYTES..=len + MAX_GROUP_HEADERS_BYTES).contains(&payload_bytes)
                {
                    return Err(damaged(Damage::Size));
                }
                (self.state, self.frame.end) = (WalkerState::BetweenChunks, Some(header.start));
                Ok(Record::Group(*self.group.insert(Group { at, header, frame: self.frame })))
            }
            kind::CHUNK if len > 0 => {
                let coding = coding_of(header.method, at)?;
                check_sizes(coding, len, payload_bytes).map_err(damaged)?;
                self.frame.end = Some(header.start + len as u64);
                self.close_chunk(header.checksum);
                self.fit_in_group(&header).map_err(damaged)?;
                let payload = match self.skip_payload(&header)? {
                    true => Claim::Borrowed(&[]),
                    false => self.payload(at, "chunk", payload_bytes, 0, buffer)?,
                };
                let checksum =
                    Checksum { seed: 0, head: Head::default(), recorded: header.checksum };
                Ok(Record::Chunk(Chunk { at, start: header.start, coding, len, payload, checksum }))
            }
            kind::LIVE if len == 0 && payload_bytes <= MAX_CHUNK_BYTES => {
                let coding = coding_of(header.method, at)?;
                let mut preamble = self.payload(at, "chunk", payload_bytes, 0, buffer)?;
                compare(header.checksum, crc(0, &[preamble.fetch(buffer)?])).map_err(damaged)?;
                self.frame.end = None;
                let last_checksum = live_seed(header.tag, header.start);
                self.state = WalkerState::InLiveChunk { last_checksum, has_segment: false };
                Ok(Record::Live { at, start: header.start, coding, preamble })
            }
            kind::END if is_bare => {
                compare(header.checksum, self.frame.chain)
                    .map_err(|_| damaged(Damage::ForeignChunk))?;
                self.frame.series = self.frame.series.map(|series| series.after(header.checksum));
                self.state = WalkerState::BetweenFrames;
                Ok(Record::FrameEnd { len: header.start })
            }
            // `admit` has checked them, and allows one of each in a frame.
            kind::LINK | kind::SEAL if is_bare => {
                self.state = WalkerState::BetweenChunks;
                self.chunk(buffer)
            }
            kind::CHUNK..=kind::SEAL => Err(damaged(Damage::Size)),
            value => Err(Error::Unsupported { offset: at, field: "chunk kind", value }),
        }
    }

    /// The next segment of the current live chunk, or `None` after the last.
    pub fn next_segment(&mut self, buffer: &mut Buffer) -> Result<Option<Segment<'a>>, Error> {
        let WalkerState::InLiveChunk { last_checksum, has_segment } = self.state else {
            return Ok(None);
        };
        let (at, mut head) = (self.offset(), Head::default());
        let field = self.varint(at, "segment", &mut head)?;
        let (payload_bytes, is_stored) = (field >> 1, field & 1 == 1);
        if field == 0 && has_segment {
            self.close_chunk(last_checksum);
            return Ok(None);
        }
        if !(1..MAX_CHUNK_BYTES).contains(&payload_bytes) {
            return Err(Damage::Size.at(at));
        }
        let (payload, recorded) =
            self.payload_and_checksum(at, "segment", payload_bytes, buffer)?;
        self.state = WalkerState::InLiveChunk { last_checksum: recorded, has_segment: true };
        let checksum = Checksum { seed: last_checksum, head, recorded };
        Ok(Some(Segment { at, is_stored, payload, checksum }))
    }

    fn close_chunk(&mut self, checksum: u32) {
        self.frame.chain = extend_chain(self.frame.chain, checksum);
        self.state = WalkerState::BetweenChunks;
    }

    /// Checks that the chunk of `header` lies within the open group, and closes the group after its
    /// last chunk.
    fn fit_in_group(&mut self, header: &Header) -> Result<(), Damage> {
        let Some(group) = self.group else { return Ok(()) };
        let content_end = |header: &Header| header.start + u64::from(header.len);
        let input_end = self.offset() + u64::from(header.payload_bytes);
        match content_end(header).cmp(&content_end(&group.header)) {
            Ordering::Less if input_end + Header::BYTES as u64 <= group.end() => Ok(()),
            Ordering::Equal if input_end == group.end() => {
                self.group = None;
                compare(group.header.checksum, self.frame.chain).map_err(|_| Damage::ForeignChunk)
            }
            _ => Err(Damage::Size),
        }
    }

    /// Skips the payload of `header` if it is not wanted and the input can seek. Returns whether it
    /// did.
    fn skip_payload(&mut self, header: &Header) -> Result<bool, Error> {
        let is_wanted = header.start + u64::from(header.len) > self.skip_before;
        Ok(!is_wanted && self.source.skip(header.payload_bytes as usize)?)
    }
}

fn coding_of(method: u8, offset: u64) -> Result<Coding, Error> {
    Coding::from_byte(method).ok_or(Error::Unsupported { offset, field: "method", value: method })
}

/// Checks that the content fits a chunk, and that only a stored payload is as large as its content.
/// No buffer is sized before this.
fn check_sizes(coding: Coding, len: usize, payload_bytes: usize) -> Result<(), Damage> {
    let fits = if coding == Coding::STORED { payload_bytes == len } else { payload_bytes < len };
    if fits && len <= coding.max_len() { Ok(()) } else { Err(Damage::Size) }
}
