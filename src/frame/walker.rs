//! Reading the container's structure: every header is checked, and no payload is decoded.

use std::cmp::Ordering;

use super::layout::{
    CHECK_BYTES, FRAME_START_BYTES, Head, Header, LONG_FORM, MAGIC, SHORT_FORM, VERSION, crc,
    frame_start, kind, live_seed,
};
use crate::bits::{Buffer, varint};
use crate::error::{Damage, Error};
use crate::limits::{MAX_CHUNK_BYTES, MAX_GROUP_BYTES};
use crate::method::Coding;
use crate::parallel::source::{Claim, Source, Stream};

/// Beyond any real content, and low enough that no sum of offsets overflows.
const MAX_RESUMED_START: u64 = 1 << 62;

/// By how much the chunks of a group, with their headers, may be larger than its content.
const MAX_GROUP_HEADERS_BYTES: usize = 64 << 10;

/// The next part of the input. Each `at` is its offset there.
pub enum Record<'a> {
    /// A chunk, which decodes alone unless it is part of a group.
    Chunk(Chunk<'a>),
    /// The start of a group. Its chunks come next, unless [`Walker::take_group`] takes them.
    Group(Group),
    /// The start of a live chunk, with `start` bytes of the frame's content before it. Its
    /// preamble has passed its check.
    Live { at: u64, start: u64, coding: Coding, preamble: Claim<'a> },
    /// A segment of the last live chunk.
    Segment(Segment<'a>),
    /// The end of a frame with `len` bytes of content.
    FrameEnd { len: u64 },
}

/// A chunk whose header is sound, as far as that shows without decoding.
pub struct Chunk<'a> {
    pub at: u64,
    /// How much content the frame has before it.
    pub start: u64,
    pub coding: Coding,
    /// The size of its content, within the limit of its method.
    pub len: usize,
    pub payload: Claim<'a>,
    pub check: Check,
}

impl Chunk<'_> {
    /// Whether damage to `len` would have shown by now. A short frame's header has no check of
    /// its own, though a stored one's `len` leads to the next frame.
    pub fn is_len_certain(&self) -> bool {
        self.check.head.bytes().is_empty() || self.coding == Coding::STORED
    }
}

/// A group whose header is valid.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    at: u64,
    header: Header,
    /// The state before its first chunk.
    frame: Frame,
}

impl Group {
    /// How much content the frame has before it.
    pub fn start(&self) -> u64 {
        self.header.start
    }

    /// The size of its content, at most [`MAX_GROUP_BYTES`].
    pub fn content_bytes(&self) -> usize {
        self.header.len as usize
    }

    /// The input offset after its last chunk.
    fn end(&self) -> u64 {
        self.at + Header::BYTES as u64 + u64::from(self.header.payload_bytes)
    }

    /// A walker through its `chunks`, which ends after the last.
    pub fn walker<'a>(&self, chunks: &'a [u8]) -> Walker<'a> {
        let source = Source::of_part(chunks, self.at + Header::BYTES as u64);
        Walker {
            state: State::BetweenChunks,
            frame: self.frame,
            group: Some(*self),
            ..Walker::new(source)
        }
    }
}

/// A segment of a live chunk.
pub struct Segment<'a> {
    pub at: u64,
    pub is_stored: bool,
    pub payload: Claim<'a>,
    pub check: Check,
}

/// A recorded check, with what it covers besides payload and content.
#[derive(Clone, Copy, Debug)]
pub struct Check {
    /// The CRC-32 of what it covers before the payload.
    pub seed: u32,
    head: Head,
    pub recorded: u32,
}

impl Check {
    /// Compares it with `seed` continued over the part of the payload that it covers and the content.
    pub fn verify(&self, continued: u32) -> Result<(), Damage> {
        compare(self.recorded, crc(continued, &[self.head.bytes()]))
    }
}

/// How far a long frame has got.
#[derive(Clone, Copy, Debug, Default)]
struct Frame {
    tag: Option<u32>,
    /// Where the last chunk's content starts and ends. A live chunk's end is known only to a
    /// reader that decodes it.
    start: u64,
    end: Option<u64>,
    chain: u32,
    /// Whether the next header is the first that the reader sees, though not the frame's first.
    is_resumed: bool,
}

/// A place in a frame where a reader that had lost its way goes on.
#[derive(Clone, Copy, Debug)]
pub enum Resume {
    /// The start of what is taken for a short frame, whatever its first bytes are.
    ShortFrame,
    /// A header that is taken as due, whatever its tag and offset are.
    Header,
    /// A segment, behind one with this check.
    Segment { last_check: u32 },
}

#[derive(Clone, Copy, Debug)]
enum State {
    BetweenFrames,
    BeforeShortFrame,
    AfterShortFrame { len: usize },
    BetweenChunks,
    InLiveChunk { last_check: u32, has_segment: bool },
}

/// Where a walker stands before a chunk. The default is the start of the input.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    offset: u64,
    /// `None` before a short frame.
    frame: Option<Frame>,
}

/// Walks through the frames of an input. After an error it cannot go on.
pub struct Walker<'a, S = &'a mut (dyn Stream + Send)> {
    pub source: Source<'a, S>,
    /// Payloads whose content ends by this offset in the frame may be left out of their records.
    pub skip_before: u64,
    state: State,
    frame: Frame,
    /// The group whose chunks it is reading.
    group: Option<Group>,
    last_place: Place,
}

impl<'a, S: Stream> Walker<'a, S> {
    /// Starts where `source` stands, at the start of a frame.
    pub fn new(source: Source<'a, S>) -> Self {
        let (frame, last_place) = Default::default();
        Self { source, skip_before: 0, state: State::BetweenFrames, frame, group: None, last_place }
    }

    /// Starts where `source` stands, at `place`.
    pub fn resuming(source: Source<'a, S>, place: Resume) -> Self {
        let state = match place {
            Resume::ShortFrame => State::BeforeShortFrame,
            Resume::Header => State::BetweenChunks,
            Resume::Segment { last_check } => State::InLiveChunk { last_check, has_segment: true },
        };
        Self { state, frame: Frame { is_resumed: true, ..Frame::default() }, ..Self::new(source) }
    }

    /// Where it stood before the last chunk.
    pub fn last_place(&self) -> Place {
        self.last_place
    }

    /// Goes back or on to `place`, where a stream must be moved too.
    pub fn go_to(&mut self, Place { offset, frame }: Place) {
        self.source.restart_at(offset);
        self.state = frame.map_or(State::BetweenFrames, |_| State::BetweenChunks);
        (self.frame, self.group) = (frame.unwrap_or_default(), None);
    }

    /// Whether the next record is a chunk of a group.
    pub fn is_in_group(&self) -> bool {
        self.group.is_some()
    }

    /// Takes the chunks of the group that it has just given, or as much of them as there is.
    pub fn take_group(&mut self, buffer: &mut Buffer) -> Result<Claim<'a>, Error> {
        let Group { header, .. } = self.group.take().expect("the last record was a group");
        (self.frame.end, self.frame.chain) =
            (Some(header.start + u64::from(header.len)), header.check);
        if self.skip_payload(&header)? {
            return Ok(Claim::Borrowed(&[]));
        }
        self.source.take(header.payload_bytes as usize, buffer)
    }

    /// Whether the next record starts a frame.
    pub fn is_between_frames(&self) -> bool {
        matches!(self.state, State::BetweenFrames)
    }

    /// The offset of the next record in the input.
    pub fn offset(&self) -> u64 {
        self.source.offset()
    }

    /// Whether the next bytes are those that a frame starts with.
    pub fn is_at_magic(&mut self) -> Result<bool, Error> {
        Ok(self.source.peek(MAGIC.len())?.starts_with(&MAGIC))
    }

    /// Notes that the last segment decoded to `len` bytes, so that the next header is held to it.
    pub fn segment_decoded(&mut self, len: usize) {
        self.frame.end = Some(self.frame.end.unwrap_or(self.frame.start) + len as u64);
    }

    /// The next record, or `None` after the last frame. What it claims may lie in `buffer`.
    pub fn next(&mut self, buffer: &mut Buffer) -> Result<Option<Record<'a>>, Error> {
        match self.state {
            State::BetweenFrames => self.frame_start(buffer),
            State::BeforeShortFrame => {
                let at = self.offset();
                self.array::<FRAME_START_BYTES>(at, "frame")?;
                self.short_frame(at, buffer).map(Some)
            }
            State::AfterShortFrame { len } => {
                self.state = State::BetweenFrames;
                Ok(Some(Record::FrameEnd { len: len as u64 }))
            }
            State::BetweenChunks => self.chunk(buffer).map(Some),
            State::InLiveChunk { .. } => match self.next_segment(buffer)? {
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
        match (has_magic, offset) {
            (true, _) => {}
            (false, 0) => return Err(if ahead.is_empty() { Error::Empty } else { Error::NotHuf }),
            (false, _) => return self.padding().map(|()| None),
        }
        let start: [u8; FRAME_START_BYTES] = self.array(offset, "frame")?;
        match (start[3] >> 4, start[3] & 0xF) {
            (VERSION, SHORT_FORM) => self.short_frame(offset, buffer).map(Some),
            (VERSION, LONG_FORM) => {
                self.frame = Frame { end: Some(0), ..Frame::default() };
                self.chunk(buffer).map(Some)
            }
            (VERSION, value) => Err(Error::Unsupported { offset, field: "frame form", value }),
            (0, _) => Err(Error::Unsupported { offset, field: "version", value: 0 }),
            (version, _) => Err(Error::Version { offset, version }),
        }
    }

    /// Passes over the zeros that tapes and block devices put behind a file.
    fn padding(&mut self) -> Result<(), Error> {
        let offset = self.offset();
        loop {
            match self.source.peek(1)? {
                [] => return Ok(()),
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
        self.last_place = Place { offset: at, frame: None };
        let mut head = Head::default();
        frame_start(SHORT_FORM).into_iter().for_each(|byte| head.push(byte));
        let [method] = self.array(at, "frame")?;
        head.push(method);
        let coding = coding_of(method, at)?;
        let len = self.varint(at, "frame", &mut head)?;
        let payload_bytes =
            if coding == Coding::STORED { len } else { self.varint(at, "frame", &mut head)? };
        check_sizes(coding, len, payload_bytes).map_err(|damage| damage.at(at))?;
        let (payload, recorded) = self.checked_payload(at, "frame", payload_bytes, buffer)?;
        self.state = State::AfterShortFrame { len };
        Ok(Record::Chunk(Chunk {
            at,
            start: 0,
            coding,
            len,
            payload,
            check: Check { seed: 0, head, recorded },
        }))
    }

    fn chunk(&mut self, buffer: &mut Buffer) -> Result<Record<'a>, Error> {
        let at = self.offset();
        self.last_place = Place { offset: at, frame: Some(self.frame) };
        let damaged = |damage: Damage| damage.at(at);
        let header =
            Header::parse(&self.array(at, "chunk header")?).ok_or(damaged(Damage::Header))?;
        self.frame.admit(&header).map_err(damaged)?;
        let (len, payload_bytes) = (header.len as usize, header.payload_bytes as usize);
        match header.kind {
            kind::LIVE | kind::END | kind::GROUP if self.group.is_some() => {
                Err(damaged(Damage::Size))
            }
            kind::GROUP if !(1..=MAX_GROUP_BYTES).contains(&len) => {
                Err(damaged(Damage::WindowSize))
            }
            kind::GROUP if header.method == 0 && payload_bytes <= len + MAX_GROUP_HEADERS_BYTES => {
                if payload_bytes < Header::BYTES {
                    return Err(damaged(Damage::Size));
                }
                (self.state, self.frame.end) = (State::BetweenChunks, Some(header.start));
                Ok(Record::Group(*self.group.insert(Group { at, header, frame: self.frame })))
            }
            kind::CHUNK if len > 0 => {
                let coding = coding_of(header.method, at)?;
                check_sizes(coding, len, payload_bytes).map_err(damaged)?;
                self.frame.end = Some(header.start + len as u64);
                self.close_chunk(header.check);
                self.fit_in_group(&header).map_err(damaged)?;
                let payload = match self.skip_payload(&header)? {
                    true => Claim::Borrowed(&[]),
                    false => self.payload(at, "chunk", payload_bytes, 0, buffer)?,
                };
                let check = Check { seed: 0, head: Head::default(), recorded: header.check };
                Ok(Record::Chunk(Chunk { at, start: header.start, coding, len, payload, check }))
            }
            kind::LIVE if len == 0 && payload_bytes <= MAX_CHUNK_BYTES => {
                let coding = coding_of(header.method, at)?;
                let mut preamble = self.payload(at, "chunk", payload_bytes, 0, buffer)?;
                compare(header.check, crc(0, &[preamble.fetch(buffer)?])).map_err(damaged)?;
                self.frame.end = None;
                let last_check = live_seed(header.tag, header.start);
                self.state = State::InLiveChunk { last_check, has_segment: false };
                Ok(Record::Live { at, start: header.start, coding, preamble })
            }
            kind::END if (header.method, len, payload_bytes) == (0, 0, 0) => {
                compare(header.check, self.frame.chain)
                    .map_err(|_| damaged(Damage::ForeignChunk))?;
                self.state = State::BetweenFrames;
                Ok(Record::FrameEnd { len: header.start })
            }
            kind::CHUNK | kind::LIVE | kind::END | kind::GROUP => Err(damaged(Damage::Size)),
            value => Err(Error::Unsupported { offset: at, field: "chunk kind", value }),
        }
    }

    /// The next segment of the live chunk that it is in, or `None` after the last.
    pub fn next_segment(&mut self, buffer: &mut Buffer) -> Result<Option<Segment<'a>>, Error> {
        let State::InLiveChunk { last_check, has_segment } = self.state else { return Ok(None) };
        let (at, mut head) = (self.offset(), Head::default());
        let field = self.varint(at, "segment", &mut head)?;
        let (payload_bytes, is_stored) = (field >> 1, field & 1 == 1);
        if field == 0 && has_segment {
            self.close_chunk(last_check);
            return Ok(None);
        }
        if !(1..MAX_CHUNK_BYTES).contains(&payload_bytes) {
            return Err(Damage::Size.at(at));
        }
        let (payload, recorded) = self.checked_payload(at, "segment", payload_bytes, buffer)?;
        self.state = State::InLiveChunk { last_check: recorded, has_segment: true };
        let check = Check { seed: last_check, head, recorded };
        Ok(Some(Segment { at, is_stored, payload, check }))
    }

    fn close_chunk(&mut self, check: u32) {
        self.frame.chain = crc(self.frame.chain, &[&check.to_le_bytes()]);
        self.state = State::BetweenChunks;
    }

    /// Checks that the chunk of `header` lies within the open group, and ends that with the last.
    fn fit_in_group(&mut self, header: &Header) -> Result<(), Damage> {
        let Some(group) = self.group else { return Ok(()) };
        let content_end = |header: &Header| header.start + u64::from(header.len);
        let input_end = self.offset() + u64::from(header.payload_bytes);
        match content_end(header).cmp(&content_end(&group.header)) {
            Ordering::Less if input_end + Header::BYTES as u64 <= group.end() => Ok(()),
            Ordering::Equal if input_end == group.end() => {
                self.group = None;
                compare(group.header.check, self.frame.chain).map_err(|_| Damage::ForeignChunk)
            }
            _ => Err(Damage::Size),
        }
    }

    /// Skips what follows `header` if that is not wanted and need not be read. Says whether it did.
    fn skip_payload(&mut self, header: &Header) -> Result<bool, Error> {
        let is_wanted = header.start + u64::from(header.len) > self.skip_before;
        Ok(!is_wanted && self.source.skip(header.payload_bytes as usize)?)
    }

    /// A payload and the check after it.
    fn checked_payload(
        &mut self,
        at: u64,
        part: &'static str,
        len: usize,
        buffer: &mut Buffer,
    ) -> Result<(Claim<'a>, u32), Error> {
        let payload = self.payload(at, part, len, CHECK_BYTES, buffer)?;
        Ok((payload, u32::from_le_bytes(self.array(at, part)?)))
    }

    /// The next `len` bytes of the `part` that starts at `at`, and has `after_bytes` behind them.
    fn payload(
        &mut self,
        at: u64,
        part: &'static str,
        len: usize,
        after_bytes: usize,
        buffer: &mut Buffer,
    ) -> Result<Claim<'a>, Error> {
        let before_bytes = self.offset() - at;
        let claim = self.source.take(len, buffer)?;
        if claim.size_bytes() < len {
            let needed = before_bytes + (len + after_bytes) as u64;
            return Err(Error::Truncated {
                offset: at,
                part,
                needed,
                remaining: self.offset() - at,
            });
        }
        Ok(claim)
    }

    /// The next `N` bytes of the `part` that starts at `at`.
    #[inline]
    fn array<const N: usize>(&mut self, at: u64, part: &'static str) -> Result<[u8; N], Error> {
        let before_bytes = self.offset() - at;
        let ahead = self.source.peek(N)?;
        let Some(&bytes) = ahead.first_chunk() else {
            let (needed, remaining) = (before_bytes + N as u64, before_bytes + ahead.len() as u64);
            return Err(Error::Truncated { offset: at, part, needed, remaining });
        };
        self.source.consume(N);
        Ok(bytes)
    }

    /// Reads a variable-length integer, whose bytes join `head`.
    fn varint(&mut self, at: u64, part: &'static str, head: &mut Head) -> Result<usize, Error> {
        let start = head.bytes().len();
        for _ in 0..varint::MAX_BYTES {
            let [byte] = self.array(at, part)?;
            head.push(byte);
            if byte < 0x80 {
                break;
            }
        }
        varint::take(&mut &head.bytes()[start..]).map_err(|damage| damage.at(at))
    }
}

impl Frame {
    /// Checks that `header` is the one that is due, and moves on to it.
    fn admit(&mut self, header: &Header) -> Result<(), Damage> {
        if header.tag != *self.tag.get_or_insert(header.tag) {
            return Err(Damage::ForeignChunk);
        }
        let due =
            self.end.map_or(self.start + 1..=self.start + MAX_CHUNK_BYTES as u64, |end| end..=end);
        let is_resumed = std::mem::take(&mut self.is_resumed) && header.start <= MAX_RESUMED_START;
        if !is_resumed && !due.contains(&header.start) {
            return Err(Damage::Sequence { expected: *due.start(), found: header.start });
        }
        self.start = header.start;
        Ok(())
    }
}

fn coding_of(method: u8, offset: u64) -> Result<Coding, Error> {
    Coding::from_byte(method).ok_or(Error::Unsupported { offset, field: "method", value: method })
}

/// No buffer is sized before this: content fits a chunk, and only a stored payload is as large.
fn check_sizes(coding: Coding, len: usize, payload_bytes: usize) -> Result<(), Damage> {
    let fits = if coding == Coding::STORED { payload_bytes == len } else { payload_bytes < len };
    if fits && len <= coding.max_len() { Ok(()) } else { Err(Damage::Size) }
}

fn compare(recorded: u32, computed: u32) -> Result<(), Damage> {
    if recorded == computed { Ok(()) } else { Err(Damage::Checksum { recorded, computed }) }
}
