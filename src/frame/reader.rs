//! The sequential part of decompressing: finding the records that hold the wanted content.

use std::ops::Range;
use std::sync::Arc;

use super::decode::{Workspace, decode_chunk, decode_segment};
use super::far::{FarGroup, History, ReadBack};
use super::walker::{Chunk, Group, Record, Walker, WalkerPosition};
use crate::buffer::Buffer;
use crate::error::Error;
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::{ChunkDecoder, LiveDecoder, Options, far};
use crate::parallel::source::{Claim, Source, Stream};

/// All of the content.
pub const ALL: Range<u64> = 0..u64::MAX;

/// The least content between two bookmarks, which bounds their memory.
const BOOKMARK_GAP_BYTES: u64 = 256 << 10;

/// The unit of decoding: a chunk, a group or a segment.
pub(super) struct CodedPiece<'a> {
    pub kind: PieceKind<'a>,
    /// The part of its content that is wanted.
    pub wanted: Range<usize>,
}

/// What remains to be decoded of a piece. Any thread can do that.
pub(super) enum PieceKind<'a> {
    Chunk(Chunk<'a>),
    /// A group, and the bytes of its chunks.
    Group(Group, Claim<'a>),
    /// The same for a far group.
    Far(FarGroup, Claim<'a>),
    /// Nothing: a segment depends on those before it, so the reader has decoded it already.
    Segment,
}

impl CodedPiece<'_> {
    /// Appends the piece's content to `out`, up to the last wanted chunk or the first invalid one.
    /// A far group without spans may leave it in [`FarGroup::shared`] instead.
    pub fn decode(
        &mut self,
        decoder: &mut ChunkDecoder,
        buffer: &mut Buffer,
        (options, read_back): (&Options, ReadBack),
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let (group, chunks) = match &mut self.kind {
            PieceKind::Chunk(chunk) => {
                refuse_far(chunk)?;
                return decode_chunk(decoder, chunk, buffer, 0, options, out);
            }
            PieceKind::Group(group, chunks) => (group, chunks.fetch(buffer)?),
            PieceKind::Far(..) if self.wanted.is_empty() => return Ok(()),
            PieceKind::Far(far, chunks) => {
                let (chunks, wanted) = (chunks.fetch(buffer)?, self.wanted.clone());
                return far.decode(decoder, chunks, wanted, (options, read_back), out);
            }
            PieceKind::Segment => return Ok(()),
        };
        let (mut walker, start, unused) =
            (Walker::in_group(*group, chunks), out.len(), &mut Buffer::default());
        // Untouched memory costs nothing, and growing later would copy the match window.
        out.reserve(self.wanted.end);
        while walker.group().is_some() && out.len() - start < self.wanted.end {
            let Some(Record::Chunk(mut chunk)) = walker.next(unused)? else {
                unreachable!("a group has only chunks")
            };
            refuse_far(&chunk)?;
            decode_chunk(decoder, &mut chunk, unused, out.len() - start, options, out)?;
        }
        Ok(())
    }
}

/// Fails for a far chunk, which only a far group may hold.
fn refuse_far(chunk: &Chunk) -> Result<(), Error> {
    let value = chunk.coding.to_byte();
    let misplaced = Error::Unsupported { offset: chunk.at, field: "method", value };
    if chunk.coding == far::CODING { Err(misplaced) } else { Ok(()) }
}

/// A position from which reading can resume after a seek.
#[derive(Clone, Copy, Debug, Default)]
struct Bookmark {
    resume_at: WalkerPosition,
    frame_start: u64,
    position: u64,
}

/// Reads the frames of an input for a range of their content.
pub struct FrameReader<'a, S = &'a mut (dyn Stream + Send)> {
    walker: Walker<'a, S>,
    /// The decoder of the current live chunk, unless that chunk is skipped.
    live: Option<Box<LiveDecoder>>,
    /// The range to decode. This, `frame_start` and `position` are offsets in the concatenated
    /// content of all frames.
    wanted: Range<u64>,
    frame_start: u64,
    position: u64,
    wanted_bytes: u64,
    stops_after_frame: bool,
    /// Sorted by position, and empty until the first seek.
    bookmarks: Vec<Bookmark>,
    /// The error in the last group, deferred until the valid chunks before it have been returned.
    pending_error: Option<Error>,
    /// Made for the first far group.
    history: Option<Arc<History>>,
}

impl<'a, S: Stream> FrameReader<'a, S> {
    /// Starts at the first frame, for the `wanted` part of the content.
    pub fn new(source: Source<'a, S>, wanted: Range<u64>) -> Self {
        Self {
            walker: Walker::new(source),
            live: None,
            wanted,
            frame_start: 0,
            position: 0,
            wanted_bytes: 0,
            stops_after_frame: false,
            bookmarks: Vec::new(),
            pending_error: None,
            history: None,
        }
    }

    /// Ends with the first frame, and reads no byte after it.
    pub fn stop_after_frame(&mut self) {
        self.stops_after_frame = true;
        self.walker.source.stop_reading_ahead();
    }

    pub fn source(&self) -> &Source<'a, S> {
        &self.walker.source
    }

    pub fn source_mut(&mut self) -> &mut Source<'a, S> {
        &mut self.walker.source
    }

    pub fn into_source(self) -> Source<'a, S> {
        self.walker.source
    }

    /// The content offset after the last piece, or after the last frame.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The size of the wanted content so far.
    pub fn wanted_bytes(&self) -> u64 {
        self.wanted_bytes
    }

    /// Makes the content from `offset` on the wanted range, and goes to the last bookmark before
    /// it. Returns the input offset to which the caller must seek a stream.
    pub fn seek(&mut self, offset: u64) -> u64 {
        if self.bookmarks.is_empty() {
            self.bookmarks.push(Bookmark::default());
        }
        let index = self.bookmarks.partition_point(|mark| mark.position <= offset) - 1;
        let Bookmark { resume_at, frame_start, position } = self.bookmarks[index];
        self.walker.go_to(resume_at);
        (self.frame_start, self.position, self.live) = (frame_start, position, None);
        (self.wanted, self.wanted_bytes, self.pending_error) = (offset..u64::MAX, 0, None);
        self.walker.offset()
    }

    /// Appends the next piece's content to `out`, and returns which part of it is wanted, or `None`
    /// after the last frame. After an error, `out` has gained only verified content. After an
    /// [`Error::Read`] of a stream, the next call continues.
    pub fn decode_next(
        &mut self,
        workspace: &mut Workspace,
        options: &Options,
        out: &mut Buffer,
    ) -> Result<Option<Range<usize>>, Error> {
        if let Some(error) = self.pending_error.take() {
            return Err(error);
        }
        let start = out.len();
        let Some(mut piece) = self.next(&mut workspace.payload, options, out)? else {
            return Ok(None);
        };
        let (Workspace { decoder, payload }, source) = (workspace, &mut self.walker.source);
        let read_back = &mut |buffer: &mut [u8], at: u64| source.read_back(buffer, at).map(drop);
        let outcome = piece.decode(decoder, payload, (options, read_back), out);
        if let PieceKind::Far(far, _) = &piece.kind {
            out.extend(far.shared().unwrap_or_default());
            // After a seek, any earlier group may be needed again.
            if self.bookmarks.is_empty() {
                far.finish();
            }
        }
        let verified_bytes = out.len() - start;
        match (outcome, piece.kind) {
            (
                Err(error),
                PieceKind::Group(group, _) | PieceKind::Far(FarGroup { group, .. }, _),
            ) if verified_bytes > piece.wanted.start => {
                self.position -= (group.content_bytes() - verified_bytes) as u64;
                self.pending_error = Some(error);
                Ok(Some(piece.wanted.start..verified_bytes))
            }
            (outcome, _) => outcome.map(|()| Some(piece.wanted)),
        }
    }

    /// The next piece that has to be decoded, or `None` after the last. A segment's content is
    /// appended to `out`.
    pub(super) fn next(
        &mut self,
        buffer: &mut Buffer,
        options: &Options,
        out: &mut Buffer,
    ) -> Result<Option<CodedPiece<'a>>, Error> {
        while !self.is_done() {
            self.walker.skip_before = self.wanted.start.saturating_sub(self.frame_start);
            // A group is still open if reading its chunks has failed.
            let record = match self.walker.group() {
                Some(group) => Some(Record::Group(group)),
                None => self.walker.next(buffer)?,
            };
            match record {
                None => break,
                Some(Record::FrameEnd { len }) => {
                    self.frame_start += len;
                    self.position = self.frame_start;
                }
                Some(Record::Chunk(chunk)) => {
                    self.position = self.frame_start + chunk.start;
                    self.add_bookmark();
                    let wanted = self.pass(chunk.len, options)?;
                    if !wanted.is_empty() || chunk.len == 0 || !chunk.is_len_certain() {
                        return Ok(Some(CodedPiece { kind: PieceKind::Chunk(chunk), wanted }));
                    }
                }
                Some(Record::Group(group)) => {
                    self.position = self.frame_start + group.start();
                    self.add_bookmark();
                    let kind = self.take_group(group, buffer, options)?;
                    let wanted = self.pass(group.content_bytes(), options)?;
                    if !wanted.is_empty() {
                        return Ok(Some(CodedPiece { kind, wanted }));
                    } else if let PieceKind::Far(..) = kind {
                        // An unwanted far group is returned too: finishing it frees earlier ones.
                        return Ok(Some(CodedPiece { kind, wanted: 0..0 }));
                    }
                }
                Some(Record::Live { at, start, coding, mut preamble }) => {
                    (self.position, self.live) = (self.frame_start + start, None);
                    self.add_bookmark();
                    if self.position + MAX_CHUNK_BYTES as u64 > self.wanted.start {
                        let live = LiveDecoder::new(coding, preamble.fetch(buffer)?, options, at)?;
                        self.live = Some(Box::new(live));
                    }
                }
                Some(Record::Segment(mut segment)) => {
                    let Some(live) = &mut self.live else { continue };
                    let start = out.len();
                    decode_segment(live, &mut segment, buffer, options, out)
                        .inspect_err(|_| out.truncate(start))?;
                    self.walker.segment_decoded(out.len() - start);
                    let wanted = self.pass(out.len() - start, options)?;
                    return Ok(Some(CodedPiece { kind: PieceKind::Segment, wanted }));
                }
            }
        }
        Ok(None)
    }

    /// Takes the chunks of `group`. A far group is remembered, whether it is wanted or not.
    fn take_group(
        &mut self,
        group: Group,
        buffer: &mut Buffer,
        options: &Options,
    ) -> Result<PieceKind<'a>, Error> {
        let can_read_back = group.reach().is_some() && self.walker.source.read_back(&mut [], 0)?;
        let mut chunks = self.walker.take_group(buffer)?;
        if group.reach().is_none() {
            return Ok(PieceKind::Group(group, chunks));
        }
        let history = self.history.get_or_insert_with(|| Arc::new(History::new(options)));
        let coded_bytes = (self.walker.offset() - group.chunks_at()) as usize;
        let copy = if can_read_back { None } else { Some(chunks.fetch(buffer)?) };
        Ok(PieceKind::Far(history.add((group, coded_bytes), self.frame_start, copy)?, chunks))
    }

    fn is_done(&self) -> bool {
        // Even for an empty range, the input has to start as a frame does.
        self.walker.offset() > 0
            && (self.position >= self.wanted.end
                || self.stops_after_frame && self.walker.is_between_frames())
    }

    /// Bookmarks the walker's last record, whose content starts at `self.position`.
    fn add_bookmark(&mut self) {
        if let Some(last) = self.bookmarks.last()
            && self.position >= last.position + BOOKMARK_GAP_BYTES
        {
            let (frame_start, position) = (self.frame_start, self.position);
            self.bookmarks.push(Bookmark {
                resume_at: self.walker.last_position(),
                frame_start,
                position,
            });
        }
    }

    /// Moves past `len` bytes of content, and returns which of them are wanted.
    fn pass(&mut self, len: usize, options: &Options) -> Result<Range<usize>, Error> {
        let start = self.position;
        self.position += len as u64;
        let within = |offset: u64| (offset.clamp(start, self.position) - start) as usize;
        let wanted = within(self.wanted.start)..within(self.wanted.end.max(self.wanted.start));
        self.wanted_bytes += wanted.len() as u64;
        if self.wanted_bytes > options.max_size {
            return Err(Error::TooLarge { limit: options.max_size });
        }
        Ok(wanted)
    }
}
