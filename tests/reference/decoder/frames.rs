//! "Streams and frames", "Short frames" and "Long frames".

use super::crc::crc;
use super::methods::Method;
use super::reader::Reader;
use super::{CHUNK_BYTES, Decoder, Feature, Refusal, Rule};

const MAGIC: [u8; 3] = [0xF9, 0x48, 0x46];
const MARKER: [u8; 2] = [0xF9, 0x63];

/// The fields of a header in a long frame.
pub struct Header {
    /// Where it is in the stream.
    pub offset: usize,
    kind: u8,
    pub method: u8,
    pub tag: u32,
    pub start: u64,
    pub len: usize,
    pub size: usize,
}

impl Header {
    fn read(stream: &mut Reader) -> Result<Self, Refusal> {
        let offset = stream.offset();
        let bytes = stream.bytes(32)?;
        let mut fields = Reader::new(bytes);
        Rule::Header.refuse_if(fields.bytes(2)? != MARKER)?;
        Rule::Header.check(stream.all(), offset + 28, crc(&[&bytes[..28]]))?;
        Ok(Self {
            offset,
            kind: fields.u8()?,
            method: fields.u8()?,
            tag: fields.u32()?,
            start: fields.u64()?,
            len: fields.bits(32)?,
            size: fields.bits(32)?,
        })
    }

    pub fn check_offset(&self) -> usize {
        self.offset + 24
    }
}

impl Decoder<'_> {
    /// The content of a stream.
    pub fn decode(&mut self, stream: &[u8]) -> Result<Vec<u8>, Refusal> {
        Rule::Empty.refuse_if(stream.is_empty())?;
        let mut stream = Reader::of_stream(stream);
        let mut content = self.frame(&mut stream, Rule::NotHuf)?;
        while stream.rest().iter().any(|&byte| byte != 0) {
            content.extend(self.frame(&mut stream, Rule::TrailingData)?);
            self.seen.insert(Feature::LaterFrame);
        }
        if !stream.rest().is_empty() {
            self.seen.insert(Feature::TrailingZeros);
        }
        Ok(content)
    }

    fn frame(&mut self, stream: &mut Reader, no_magic: Rule) -> Result<Vec<u8>, Refusal> {
        let start = stream.offset();
        for byte in MAGIC {
            no_magic.refuse_if(stream.u8()? != byte)?;
        }
        match stream.u8()? {
            0x10 => self.short_frame(stream, start),
            0x11 => self.long_frame(stream),
            0x20.. => Err(Rule::Version.into()),
            _ => Err(Rule::Unsupported.into()),
        }
    }

    fn short_frame(&mut self, stream: &mut Reader, start: usize) -> Result<Vec<u8>, Refusal> {
        let method_byte = stream.u8()?;
        let method = Method::of(method_byte)?;
        let len = stream.varint()?;
        let size = if method == Method::Stored { len } else { stream.varint()? };
        let head = stream.since(start);
        let payload = chunk_payload(stream, method, len, size)?;
        let check_offset = stream.offset();
        stream.u32()?;

        let content = self.payload(method, payload, len)?;
        let check = crc(&[method.description(payload)?, &content, head]);
        Rule::Checksum.check(stream.all(), check_offset, check)?;
        self.seen.insert(Feature::ShortFrame { method: method_byte });
        Ok(content)
    }

    fn long_frame(&mut self, stream: &mut Reader) -> Result<Vec<u8>, Refusal> {
        let (mut content, mut checks, mut tag) = (Vec::new(), Vec::new(), None);
        loop {
            let header = Header::read(stream)?;
            Rule::ForeignChunk.refuse_if(header.tag != *tag.get_or_insert(header.tag))?;
            Rule::Sequence.refuse_if(header.start != content.len() as u64)?;
            let (chunk, check) = match header.kind {
                0 => self.chunk(stream, &header)?,
                1 => self.live_chunk(stream, &header)?,
                2 => {
                    Rule::Size.refuse_if((header.method, header.len, header.size) != (0, 0, 0))?;
                    Rule::ForeignChunk.check(
                        stream.all(),
                        header.check_offset(),
                        crc(&[&checks]),
                    )?;
                    self.seen.insert(Feature::LongFrame);
                    return Ok(content);
                }
                _ => return Err(Rule::Unsupported.into()),
            };
            content.extend(chunk);
            checks.extend(check.to_le_bytes());
        }
    }

    /// The content and the check of a chunk of kind 0.
    fn chunk(&mut self, stream: &mut Reader, header: &Header) -> Result<(Vec<u8>, u32), Refusal> {
        let method = Method::of(header.method)?;
        Rule::Size.refuse_if(header.len == 0)?;
        let payload = chunk_payload(stream, method, header.len, header.size)?;
        let content = self.payload(method, payload, header.len)?;
        let check = crc(&[method.description(payload)?, &content]);
        Rule::Checksum.check(stream.all(), header.check_offset(), check)?;
        self.seen.insert(Feature::Chunk { method: header.method });
        Ok((content, check))
    }
}

fn chunk_payload<'a>(
    stream: &mut Reader<'a>,
    method: Method,
    len: usize,
    size: usize,
) -> Result<&'a [u8], Rule> {
    Rule::Size.refuse_if(len > CHUNK_BYTES)?;
    Rule::Size.refuse_if(if method == Method::Stored { size != len } else { size >= len })?;
    stream.bytes(size)
}
