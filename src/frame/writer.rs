//! Writing a frame around coded chunks and segments, in order.

use std::io::{self, ErrorKind, IoSlice, Write};

use super::layout::{Head, Header, LONG_FORM, SHORT_FORM, crc, frame_start, kind, live_seed};
use crate::bits::{Buffer, varint};
use crate::code::CodeLengths;
use crate::error::Error;
use crate::limits::CHUNK_BYTES;
use crate::method::{ChunkEncoder, Coding, LiveEncoder, Options};

/// A chunk that is coded and checked, but has no place in a frame yet.
#[derive(Clone, Copy, Debug)]
pub struct Sealed {
    coding: Coding,
    len: usize,
    check: u32,
}

impl Sealed {
    /// Codes `content`. The payload stays in `encoder`.
    pub fn new(
        encoder: &mut ChunkEncoder,
        content: &[u8],
        options: &Options,
        whole_code: Option<&CodeLengths>,
    ) -> Self {
        let coded = encoder.encode(content, options, whole_code);
        let description = &encoder.payload(content)[..coded.described_bytes];
        Self { coding: coded.coding, len: content.len(), check: crc(0, &[description, content]) }
    }
}

/// Writes one frame.
#[derive(Debug)]
pub struct FrameWriter<W> {
    out: W,
    written_bytes: u64,
    /// Known from the first header on.
    tag: Option<u32>,
    /// The content before the open chunk.
    start: u64,
    /// The CRC-32 of all chunks' checks.
    chain: u32,
    live: Option<Box<Live>>,
}

#[derive(Debug)]
struct Live {
    encoder: LiveEncoder,
    payload: Buffer,
    len: usize,
    check: u32,
}

impl<W: Write> FrameWriter<W> {
    pub fn new(out: W) -> Self {
        Self { out, written_bytes: 0, tag: None, start: 0, chain: 0, live: None }
    }

    pub fn written_bytes(&self) -> u64 {
        self.written_bytes
    }

    pub fn into_inner(self) -> W {
        self.out
    }

    /// How much content the open live chunk has; 0 if there is none.
    pub fn live_len(&self) -> usize {
        self.live.as_ref().map_or(0, |live| live.len)
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        self.out.flush().map_err(Error::Write)
    }

    /// Writes a chunk. One that is not full is the last, and ends the frame.
    pub fn write_chunk(&mut self, chunk: Sealed, payload: &[u8]) -> Result<(), Error> {
        let is_last = chunk.len < CHUNK_BYTES;
        if is_last && self.tag.is_none() {
            return self.write_short_frame(chunk, payload);
        }
        if chunk.len > 0 {
            self.begin(chunk.check)?;
            let header = Header {
                kind: kind::CHUNK,
                method: chunk.coding.to_byte(),
                len: chunk.len as u32,
                ..Header::default()
            };
            self.write_header(header, chunk.check, payload)?;
            self.close_chunk(chunk.len, chunk.check);
        }
        if is_last { self.end() } else { Ok(()) }
    }

    /// Codes and writes a segment, which fits in what is left of the open live chunk.
    pub fn write_segment(&mut self, content: &[u8], options: &Options) -> Result<(), Error> {
        if content.is_empty() {
            return Ok(());
        }
        let mut live = match self.live.take() {
            Some(live) => live,
            None => self.open_live(content, options)?,
        };
        let is_coded = live.encoder.encode(content, &mut live.payload);
        let (payload, described): (&[u8], &[u8]) =
            if is_coded { (&live.payload, &live.payload) } else { (content, &[]) };
        let mut head = Head::default();
        varint::write(payload.len() << 1 | usize::from(!is_coded), |byte| head.push(byte));
        live.check = crc(live.check, &[described, content, head.bytes()]);
        live.len += content.len();
        self.write(&[head.bytes(), payload, &live.check.to_le_bytes()])?;
        self.live = Some(live);
        if self.live_len() == CHUNK_BYTES { self.close_live() } else { Ok(()) }
    }

    /// Ends a frame whose last content went out as a segment.
    pub fn end(&mut self) -> Result<(), Error> {
        self.close_live()?;
        self.write_header(Header { kind: kind::END, ..Header::default() }, self.chain, &[])
    }

    fn write_short_frame(&mut self, chunk: Sealed, payload: &[u8]) -> Result<(), Error> {
        let mut head = Head::default();
        frame_start(SHORT_FORM).into_iter().for_each(|byte| head.push(byte));
        head.push(chunk.coding.to_byte());
        varint::write(chunk.len, |byte| head.push(byte));
        if chunk.coding != Coding::Stored {
            varint::write(payload.len(), |byte| head.push(byte));
        }
        self.write(&[head.bytes(), payload, &crc(chunk.check, &[head.bytes()]).to_le_bytes()])
    }

    /// Starts a long frame with this tag, unless it has started.
    fn begin(&mut self, tag: u32) -> Result<(), Error> {
        if self.tag.is_some() {
            return Ok(());
        }
        self.tag = Some(tag);
        self.write(&[&frame_start(LONG_FORM)])
    }

    fn open_live(&mut self, content: &[u8], options: &Options) -> Result<Box<Live>, Error> {
        let mut preamble = Buffer::default();
        let encoder = LiveEncoder::new(options, content.len(), &mut preamble);
        self.begin(crc(0, &[content]))?;
        let header =
            Header { kind: kind::LIVE, method: encoder.coding().to_byte(), ..Header::default() };
        self.write_header(header, crc(0, &[&preamble]), &preamble)?;
        let check = live_seed(self.tag.unwrap_or_default(), self.start);
        Ok(Box::new(Live { encoder, payload: preamble, len: 0, check }))
    }

    fn close_live(&mut self) -> Result<(), Error> {
        let Some(live) = self.live.take() else { return Ok(()) };
        self.close_chunk(live.len, live.check);
        self.write(&[&[0]])
    }

    fn close_chunk(&mut self, len: usize, check: u32) {
        self.start += len as u64;
        self.chain = crc(self.chain, &[&check.to_le_bytes()]);
    }

    fn write_header(&mut self, header: Header, check: u32, payload: &[u8]) -> Result<(), Error> {
        let (tag, start) = (self.tag.unwrap_or_default(), self.start);
        let header = Header { tag, start, payload_bytes: payload.len() as u32, check, ..header };
        self.write(&[&header.to_bytes(), payload])
    }

    /// Writes `parts`, in one system call where the output takes that.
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
