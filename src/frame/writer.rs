//! Writing a frame around coded chunks and segments, in order.

use std::io::{self, ErrorKind, IoSlice, Write};

use super::framing::Framing;
use super::layout::{FRAME_START_BYTES, Head, LONG_FORM, Series, crc, frame_start, kind};
use super::window::CodedWindow;
use crate::bits::varint;
use crate::buffer::Buffer;
use crate::error::Error;
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::{Coding, LiveEncoder, Options};

static LONG_START: [u8; FRAME_START_BYTES] = frame_start(LONG_FORM);

/// Writes a frame, or several in a row.
#[derive(Debug)]
pub struct FrameWriter<W> {
    out: W,
    written_bytes: u64,
    framing: Framing,
    live: Option<Box<OpenLiveChunk>>,
    /// `None` until a frame of a series has been written.
    series: Option<Series>,
}

#[derive(Debug)]
struct OpenLiveChunk {
    encoder: LiveEncoder,
    payload: Buffer,
    len: usize,
    checksum: u32,
}

impl<W: Write> FrameWriter<W> {
    pub fn new(out: W) -> Self {
        Self { out, written_bytes: 0, framing: Framing::default(), live: None, series: None }
    }

    pub fn written_bytes(&self) -> u64 {
        self.written_bytes
    }

    pub fn get_ref(&self) -> &W {
        &self.out
    }

    pub fn get_mut(&mut self) -> &mut W {
        &mut self.out
    }

    pub fn into_inner(self) -> W {
        self.out
    }

    /// The content size of the open live chunk, or 0 if there is none.
    pub fn live_len(&self) -> usize {
        self.live.as_ref().map_or(0, |live| live.len)
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        self.out.flush().map_err(Error::Write)
    }

    /// Writes the chunks that code `content`. The last window ends the frame.
    pub fn write_window(
        &mut self,
        coded: &CodedWindow,
        mut content: &[u8],
        is_last: bool,
    ) -> Result<(), Error> {
        if let Some([head, checksum]) = self.framing.short_frame(coded, is_last) {
            let payload =
                if coded.chunks[0].coding == Coding::STORED { content } else { &coded.bytes };
            return self.write(&[head.bytes(), payload, checksum.bytes()]);
        }
        let start = self.frame_start_if_first();
        if let Some(header) = self.framing.group_header(coded) {
            self.write(&[start, &header])?;
        }
        let mut payloads = &coded.bytes[..];
        for &chunk in coded.chunks.iter().filter(|chunk| chunk.len > 0) {
            let mut payload;
            (payload, content) = content.split_at(chunk.len);
            if chunk.coding != Coding::STORED {
                (payload, payloads) = payloads.split_at(chunk.payload_bytes);
            }
            let (start, header) = (self.frame_start_if_first(), self.framing.chunk_header(chunk));
            self.write(&[start, &header, payload])?;
        }
        if is_last { self.end() } else { Ok(()) }
    }

    /// Writes the chunks that code `content` as one frame of a series. A lone frame is an ordinary
    /// one.
    pub fn write_in_series(
        &mut self,
        coded: &CodedWindow,
        content: &[u8],
        is_last: bool,
    ) -> Result<(), Error> {
        if is_last && self.series.is_none() {
            return self.write_window(coded, content, true);
        }
        let series = self.series.unwrap_or_default();
        let link = self.framing.series_header(kind::LINK, series.link, coded);
        let seal = self.framing.series_header(kind::SEAL, series.seal, coded);
        self.write(&[&LONG_START, &link, if is_last { &seal } else { &[] }])?;
        self.write_window(coded, content, false)?;
        self.series = Some(series.after(self.framing.chain()));
        self.end()
    }

    /// Codes and writes a segment, which must fit in the open live chunk. The last segment ends the
    /// frame.
    pub fn write_segment(
        &mut self,
        content: &[u8],
        options: &Options,
        is_last: bool,
    ) -> Result<(), Error> {
        if !content.is_empty() {
            self.add_segment(content, options)?;
        }
        if is_last { self.end() } else { Ok(()) }
    }

    fn add_segment(&mut self, content: &[u8], options: &Options) -> Result<(), Error> {
        let mut live = match self.live.take() {
            Some(live) => live,
            None => self.open_live(content, options)?,
        };
        let is_coded = live.encoder.encode(content, &mut live.payload);
        let (payload, prefix): (&[u8], &[u8]) =
            if is_coded { (&live.payload, &live.payload) } else { (content, &[]) };
        let mut head = Head::default();
        varint::write(payload.len() << 1 | usize::from(!is_coded), |byte| head.push(byte));
        live.checksum = crc(live.checksum, &[prefix, content, head.bytes()]);
        live.len += content.len();
        self.write(&[head.bytes(), payload, &live.checksum.to_le_bytes()])?;
        self.live = Some(live);
        if self.live_len() == MAX_CHUNK_BYTES { self.close_live() } else { Ok(()) }
    }

    /// The first bytes of a long frame, if no header has been written yet.
    fn frame_start_if_first(&self) -> &'static [u8] {
        if self.framing.has_begun() { &[] } else { &LONG_START }
    }

    /// Ends a long frame. What is written next starts another.
    fn end(&mut self) -> Result<(), Error> {
        self.close_live()?;
        self.write(&[&self.framing.end()])?;
        self.framing = Framing::default();
        Ok(())
    }

    fn open_live(
        &mut self,
        content: &[u8],
        options: &Options,
    ) -> Result<Box<OpenLiveChunk>, Error> {
        let mut preamble = Buffer::default();
        let encoder = LiveEncoder::new(options, &mut preamble);
        let start = self.frame_start_if_first();
        let (header, checksum) = self.framing.live_header(encoder.coding(), &preamble, content);
        self.write(&[start, &header, &preamble])?;
        Ok(Box::new(OpenLiveChunk { encoder, payload: preamble, len: 0, checksum }))
    }

    fn close_live(&mut self) -> Result<(), Error> {
        let Some(live) = self.live.take() else { return Ok(()) };
        self.framing.close_chunk(live.len, live.checksum);
        self.write(&[&[0]])
    }

    /// Writes `parts`, in one system call if the output supports vectored writes.
    fn write<const N: usize>(&mut self, parts: &[&[u8]; N]) -> Result<(), Error> {
        let mut slices = parts.map(IoSlice::new);
        let mut rest = &mut slices[..];
        while !rest.is_empty() {
            match self.out.write_vectored(rest) {
                Ok(0) => return Err(Error::Write(io::Error::from(ErrorKind::WriteZero))),
                Ok(size_bytes) => {
                    self.written_bytes += size_bytes as u64;
                    IoSlice::advance_slices(&mut rest, size_bytes);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::Write(error)),
            }
        }
        Ok(())
    }
}
