//! "Streams and frames", "Short frames", "Long frames", "Groups" and "Series".

use super::crc::crc;
use super::far::FarGroups;
use super::methods::Method;
use super::reader::Reader;
use super::{Decoder, Feature, Refusal, Rule, WINDOW_BYTES};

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
    checksum: u32,
}

impl Header {
    fn read(stream: &mut Reader) -> Result<Self, Refusal> {
        let offset = stream.offset();
        let bytes = stream.bytes(32)?;
        let mut fields = Reader::new(bytes);
        Rule::Header.refuse_if(fields.bytes(2)? != MARKER)?;
        Rule::Header.verify(stream.all(), offset + 28, crc(&[&bytes[..28]]))?;
        Ok(Self {
            offset,
            kind: fields.u8()?,
            method: fields.u8()?,
            tag: fields.u32()?,
            start: fields.u64()?,
            len: fields.bits(32)?,
            size: fields.bits(32)?,
            checksum: fields.u32()?,
        })
    }

    pub fn checksum_offset(&self) -> usize {
        self.offset + 24
    }

    /// The rule for the end, a link and a seal.
    fn refuse_unless_bare(&self) -> Result<(), Rule> {
        Rule::Size.refuse_if((self.method, self.len, self.size) != (0, 0, 0))
    }
}

/// What the headers of a long frame have said so far.
#[derive(Default)]
struct LongFrame {
    tag: Option<u32>,
    len: usize,
    checksums: Vec<u8>,
    far: FarGroups,
}

impl LongFrame {
    fn next_header(&mut self, stream: &mut Reader) -> Result<Header, Refusal> {
        let header = Header::read(stream)?;
        Rule::ForeignChunk.refuse_if(header.tag != *self.tag.get_or_insert(header.tag))?;
        Rule::Sequence.refuse_if(header.start != self.len as u64)?;
        Rule::Unsupported.refuse_if(header.kind > 6)?;
        Ok(header)
    }

    fn add(&mut self, len: usize, checksum: u32) {
        self.len += len;
        self.checksums.extend(checksum.to_le_bytes());
    }

    /// Checks the header of a group or of the end against all chunks so far.
    fn verify(&self, stream: &Reader, header: &Header) -> Result<(), Refusal> {
        Rule::ForeignChunk.verify(stream.all(), header.checksum_offset(), crc(&[&self.checksums]))
    }
}

impl Decoder<'_> {
    /// The content of a stream.
    pub fn decode(&mut self, stream: &[u8]) -> Result<Vec<u8>, Refusal> {
        Rule::Empty.refuse_if(stream.is_empty())?;
        let mut stream = Reader::of_stream(stream);
        let mut content = self.frame_or_series(&mut stream, Rule::NotHuf)?;
        while stream.rest().iter().any(|&byte| byte != 0) {
            content.extend(self.frame_or_series(&mut stream, Rule::TrailingData)?);
            self.seen.insert(Feature::LaterFrame);
        }
        if !stream.rest().is_empty() {
            self.seen.insert(Feature::TrailingZeros);
        }
        Ok(content)
    }

    fn frame_or_series(&mut self, stream: &mut Reader, no_magic: Rule) -> Result<Vec<u8>, Refusal> {
        let mut series = None;
        let mut content = self.frame(stream, no_magic, &mut series)?;
        while series.is_some() {
            content.extend(self.frame(stream, Rule::Series, &mut series)?);
            self.seen.insert(Feature::Series);
        }
        Ok(content)
    }

    /// `series` holds the checksums of the ends in a series that has no seal yet.
    fn frame(
        &mut self,
        stream: &mut Reader,
        no_magic: Rule,
        series: &mut Option<Vec<u32>>,
    ) -> Result<Vec<u8>, Refusal> {
        let start = stream.offset();
        for byte in MAGIC {
            no_magic.refuse_if(stream.u8()? != byte)?;
        }
        match stream.u8()? {
            0x10 if series.is_some() => Err(Rule::Series.into()),
            0x10 => self.short_frame(stream, start),
            0x11 => self.long_frame(stream, series),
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
        let checksum_offset = stream.offset();
        stream.u32()?;

        let content = self.payload(method, payload, len, &[])?;
        let checksum = crc(&[method.checksummed_prefix(payload)?, &content, head]);
        Rule::Checksum.verify(stream.all(), checksum_offset, checksum)?;
        self.seen.insert(Feature::ShortFrame { method: method_byte });
        Ok(content)
    }

    fn long_frame(
        &mut self,
        stream: &mut Reader,
        series: &mut Option<Vec<u32>>,
    ) -> Result<Vec<u8>, Refusal> {
        let (mut frame, mut content) = (LongFrame::default(), Vec::new());
        let first = stream.offset();
        loop {
            let header = frame.next_header(stream)?;
            let index = (header.offset - first) / 32;
            Rule::Series.refuse_if(index == 0 && series.is_some() && header.kind != 4)?;
            match header.kind {
                0 => {
                    content.extend(self.chunk(stream, &header, &[])?);
                    frame.add(header.len, header.checksum);
                }
                1 => {
                    let (chunk, checksum) = self.live_chunk(stream, &header)?;
                    frame.add(chunk.len(), checksum);
                    content.extend(chunk);
                }
                2 => {
                    header.refuse_unless_bare()?;
                    frame.verify(stream, &header)?;
                    series.iter_mut().for_each(|ends| ends.push(header.checksum));
                    self.seen.insert(Feature::LongFrame);
                    return Ok(content);
                }
                3 | 6 => content.extend(self.group(stream, &header, &mut frame)?),
                4 => {
                    Rule::Series.refuse_if(index != 0)?;
                    let previous = series.get_or_insert_default().last().copied().unwrap_or(0);
                    Rule::Series.verify(stream.all(), header.checksum_offset(), previous)?;
                    header.refuse_unless_bare()?;
                }
                _ => {
                    let ends = series.take().filter(|_| index == 1).ok_or(Rule::Series)?;
                    let ends = Vec::from_iter(ends.into_iter().flat_map(u32::to_le_bytes));
                    Rule::Series.verify(stream.all(), header.checksum_offset(), crc(&[&ends]))?;
                    header.refuse_unless_bare()?;
                }
            }
        }
    }

    fn group(
        &mut self,
        stream: &mut Reader,
        group: &Header,
        frame: &mut LongFrame,
    ) -> Result<Vec<u8>, Refusal> {
        Rule::WindowSize.refuse_if(!(1..=WINDOW_BYTES).contains(&group.len))?;
        match group.kind {
            3 => Rule::Size.refuse_if(group.method != 0)?,
            _ => frame.far.start(frame.len, group.method)?,
        }
        Rule::Size.refuse_if(!(32..=group.len + 65_536).contains(&group.size))?;
        let (end, mut content) = (stream.offset() + group.size, Vec::new());
        while content.len() < group.len {
            let header = frame.next_header(stream)?;
            let (len, offset) = (content.len() + header.len, stream.offset() + header.size);
            Rule::Size.refuse_if(header.kind != 0 || len > group.len || offset > end)?;
            Rule::Size.refuse_if((len == group.len) != (offset == end))?;
            frame.add(header.len, header.checksum);
            if len == group.len {
                frame.verify(stream, group)?;
            }
            content.extend(match (group.kind, header.method) {
                (3, _) => self.chunk(stream, &header, &content)?,
                (_, 13) => {
                    Rule::Size.refuse_if(header.size >= header.len)?;
                    stream.bytes(header.size)?;
                    let fields = [header.start as usize, header.len, header.size];
                    self.far_chunk(stream.all(), header.offset, fields, &mut frame.far)?
                }
                _ => {
                    let chunk = self.chunk(stream, &header, &frame.far.window)?;
                    frame.far.add(&chunk, &chunk);
                    chunk
                }
            });
            self.seen.insert(Feature::ChunkInGroup { method: header.method });
        }
        Ok(content)
    }

    /// The content of a chunk of kind 0, whose group has the content `before` so far.
    fn chunk(
        &mut self,
        stream: &mut Reader,
        header: &Header,
        before: &[u8],
    ) -> Result<Vec<u8>, Refusal> {
        let method = Method::of(header.method)?;
        Rule::Size.refuse_if(header.len == 0)?;
        let payload = chunk_payload(stream, method, header.len, header.size)?;
        let content = self.payload(method, payload, header.len, before)?;
        let checksum = crc(&[method.checksummed_prefix(payload)?, &content]);
        Rule::Checksum.verify(stream.all(), header.checksum_offset(), checksum)?;
        self.seen.insert(Feature::Chunk { method: header.method });
        Ok(content)
    }
}

fn chunk_payload<'a>(
    stream: &mut Reader<'a>,
    method: Method,
    len: usize,
    size: usize,
) -> Result<&'a [u8], Refusal> {
    Rule::Size.refuse_if(len > method.limit())?;
    Rule::Size.refuse_if(if method == Method::Stored { size != len } else { size >= len })?;
    let (offset, payload) = (stream.offset(), stream.bytes(size)?);
    super::base::verify_head(method, stream.all(), offset, payload, len)?;
    Ok(payload)
}
