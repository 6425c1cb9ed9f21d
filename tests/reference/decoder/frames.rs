//! "Streams and frames", "Short frames", "Long frames", "Groups" and "Series".

use super::crc::{continued, crc};
use super::far::{FAR, FarGroups};
use super::methods::Method;
use super::reader::Reader;
use super::{Decoder, Feature, Refusal, Rule, WINDOW_BYTES, base};

const MAGIC: [u8; 3] = [0xF9, 0x48, 0x46];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Chunk,
    Live,
    End,
    Group,
    Link,
    Seal,
    FarGroup,
}

pub struct Header {
    /// Where it is in the stream.
    offset: usize,
    kind: Kind,
    pub method: u8,
    pub tag: u32,
    pub start: u64,
    pub len: usize,
    pub size: usize,
    checksum: u32,
}

impl Header {
    fn read(stream: &mut Reader) -> Result<Self, Refusal> {
        use Kind::*;
        let offset = stream.offset();
        let mut fields = Reader::new(stream.bytes(32)?);
        Rule::Header.refuse_if(fields.bytes(2)? != [0xF9, 0x63])?;
        Rule::Header.verify(stream.all(), offset + 28, crc(&[&fields.all()[..28]]))?;
        let kinds = [Chunk, Live, End, Group, Link, Seal, FarGroup];
        let kind = *kinds.get(fields.bits(8)?).ok_or(Rule::Unsupported)?;
        let (method, tag, start) = (fields.u8()?, fields.u32()?, fields.u64()?);
        let (len, size, checksum) = (fields.bits(32)?, fields.bits(32)?, fields.u32()?);
        let is_bare = matches!(kind, End | Link | Seal);
        Rule::Size.refuse_if(is_bare && (method, len, size) != (0, 0, 0))?;
        Ok(Self { offset, kind, method, tag, start, len, size, checksum })
    }

    pub fn checksum_offset(&self) -> usize {
        self.offset + 24
    }

    pub fn verify(&self, rule: Rule, stream: &Reader, expected: u32) -> Result<(), Refusal> {
        rule.verify(stream.all(), self.checksum_offset(), expected)
    }
}

/// A long frame so far.
#[derive(Default)]
struct Frame {
    tag: Option<u32>,
    content: Vec<u8>,
    /// Those of its chunks.
    checksums: Vec<u32>,
    far_groups: FarGroups,
}

impl Frame {
    fn header(&mut self, stream: &mut Reader) -> Result<Header, Refusal> {
        let header = Header::read(stream)?;
        Rule::ForeignChunk.refuse_if(header.tag != *self.tag.get_or_insert(header.tag))?;
        Rule::Sequence.refuse_if(header.start != self.content.len() as u64)?;
        Ok(header)
    }
}

fn crc_of_checksums(checksums: &[u32]) -> u32 {
    checksums.iter().fold(0, |c, checksum| continued(c, &[&checksum.to_le_bytes()]))
}

/// The method of a chunk, unless its `len` and `size` break the rules.
pub fn chunk_method(byte: u8, len: usize, size: usize) -> Result<Method, Rule> {
    let method = Method::of(byte)?;
    let fits = if method == Method::Stored { size == len } else { size < len };
    Rule::Size.refuse_if(len > method.limit() || !fits)?;
    Ok(method)
}

impl Decoder<'_> {
    pub fn decode(&mut self, stream: &[u8]) -> Result<Vec<u8>, Refusal> {
        Rule::Empty.refuse_if(stream.is_empty())?;
        let stream = &mut Reader::of_stream(stream);
        // The checksums of the ends of a series that still lacks its last frame.
        let mut series = Vec::new();
        let mut content = self.frame(stream, &mut series, Rule::NotHuf)?;
        while !series.is_empty() || stream.rest().iter().any(|&byte| byte != 0) {
            let no_frame = if series.is_empty() { Rule::TrailingData } else { Rule::Series };
            content.extend(self.frame(stream, &mut series, no_frame)?);
            self.seen.insert(Feature::LaterFrame);
        }
        self.seen.extend((stream.bits_left() > 0).then_some(Feature::TrailingZeros));
        Ok(content)
    }

    fn frame(
        &mut self,
        stream: &mut Reader,
        series: &mut Vec<u32>,
        no_frame: Rule,
    ) -> Result<Vec<u8>, Refusal> {
        let offset = stream.offset();
        for byte in MAGIC {
            no_frame.refuse_if(stream.u8()? != byte)?;
        }
        match stream.u8()? {
            0x10 if series.is_empty() => self.short_frame(stream, offset),
            0x10 => Err(Rule::Series.into()),
            0x11 => self.long_frame(stream, series),
            0x20.. => Err(Rule::Version.into()),
            _ => Err(Rule::Unsupported.into()),
        }
    }

    fn short_frame(&mut self, stream: &mut Reader, offset: usize) -> Result<Vec<u8>, Refusal> {
        let (byte, len) = (stream.u8()?, stream.varint()?);
        let size = if Method::of(byte)? == Method::Stored { len } else { stream.varint()? };
        let head = stream.since(offset);
        let method = chunk_method(byte, len, size)?;
        let (content, prefix) = self.next_payload(stream, method, len, size, &[])?;
        stream.u32()?;
        Rule::Checksum.verify(stream.all(), stream.offset() - 4, crc(&[prefix, &content, head]))?;
        self.seen.insert(Feature::ShortFrame { method: byte });
        Ok(content)
    }

    fn long_frame(
        &mut self,
        stream: &mut Reader,
        series: &mut Vec<u32>,
    ) -> Result<Vec<u8>, Refusal> {
        let mut frame = Frame::default();
        let mut header = frame.header(stream)?;
        let mut continues = header.kind == Kind::Link;
        Rule::Series.refuse_if(!continues && !series.is_empty())?;
        if header.kind == Kind::Link {
            header.verify(Rule::Series, stream, series.last().copied().unwrap_or(0))?;
            header = frame.header(stream)?;
            if header.kind == Kind::Seal {
                header.verify(Rule::Series, stream, crc_of_checksums(series))?;
                self.seen.insert(Feature::Series);
                series.clear();
                continues = false;
                header = frame.header(stream)?;
            }
        }
        loop {
            match header.kind {
                Kind::Chunk => _ = self.chunk(stream, &header, &mut frame, None, &[])?,
                Kind::Live => {
                    let (content, checksum) = self.live_chunk(stream, &header)?;
                    frame.content.extend(content);
                    frame.checksums.push(checksum);
                }
                Kind::Group | Kind::FarGroup => self.group(stream, &header, &mut frame)?,
                Kind::Link | Kind::Seal => return Err(Rule::Series.into()),
                Kind::End => break,
            }
            header = frame.header(stream)?;
        }
        let checksum = crc_of_checksums(&frame.checksums);
        header.verify(Rule::ForeignChunk, stream, checksum)?;
        series.extend(continues.then_some(checksum));
        self.seen.insert(Feature::LongFrame);
        Ok(frame.content)
    }

    fn group(
        &mut self,
        stream: &mut Reader,
        group: &Header,
        frame: &mut Frame,
    ) -> Result<(), Refusal> {
        Rule::WindowSize.refuse_if(!(1..=WINDOW_BYTES).contains(&group.len))?;
        Rule::Size.refuse_if(!(32..=group.len + 65_536).contains(&group.size))?;
        if group.kind == Kind::FarGroup {
            frame.far_groups.begin(group)?;
        } else {
            Rule::Size.refuse_if(group.method != 0)?;
        }
        let (content_end, end) = (frame.content.len() + group.len, stream.offset() + group.size);
        let mut window = Vec::new();
        while stream.offset() < end {
            Rule::Size.refuse_if(stream.offset() + 32 > end)?;
            let header = frame.header(stream)?;
            let chunk_end = stream.offset() + header.size;
            Rule::Size.refuse_if(header.kind != Kind::Chunk || chunk_end > end)?;
            Rule::Size.refuse_if(frame.content.len() + header.len > content_end)?;
            if chunk_end == end {
                let checksums = [&frame.checksums[..], &[header.checksum]].concat();
                group.verify(Rule::ForeignChunk, stream, crc_of_checksums(&checksums))?;
            }
            window.extend(self.chunk(stream, &header, frame, Some(group.kind), &window)?);
            self.seen.insert(Feature::ChunkInGroup { method: header.method });
        }
        Ok(Rule::Size.refuse_if(frame.content.len() != content_end)?)
    }

    /// Adds a chunk of kind 0 to `frame`, and returns its rest.
    fn chunk(
        &mut self,
        stream: &mut Reader,
        header: &Header,
        frame: &mut Frame,
        within: Option<Kind>,
        window: &[u8],
    ) -> Result<Vec<u8>, Refusal> {
        let is_in_far_group = within == Some(Kind::FarGroup);
        let (content, rest) = if header.method == FAR && is_in_far_group {
            self.far_chunk(stream, header, &mut frame.far_groups, window)?
        } else {
            let method = chunk_method(header.method, header.len, header.size)?;
            Rule::Size.refuse_if(header.len == 0)?;
            let (content, prefix) =
                self.next_payload(stream, method, header.len, header.size, window)?;
            header.verify(Rule::Checksum, stream, crc(&[prefix, &content]))?;
            if is_in_far_group {
                frame.far_groups.extend_image(&content);
            }
            (content.clone(), content)
        };
        frame.content.extend(content);
        frame.checksums.push(header.checksum);
        self.seen.insert(Feature::Chunk { method: header.method });
        Ok(rest)
    }

    /// The content and the checksummed prefix of the payload that is next in `stream`.
    pub(super) fn next_payload<'s>(
        &mut self,
        stream: &mut Reader<'s>,
        method: Method,
        len: usize,
        size: usize,
        window: &[u8],
    ) -> Result<(Vec<u8>, &'s [u8]), Refusal> {
        let (offset, payload) = (stream.offset(), stream.bytes(size)?);
        base::verify_head(method, stream.all(), offset, payload, len)?;
        Ok((self.payload(method, payload, len, window)?, method.checksummed_prefix(payload)?))
    }
}
