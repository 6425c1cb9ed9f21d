//! "Live chunks".

use super::adaptive::Tree;
use super::crc::{continued, crc};
use super::frames::Header;
use super::live_lz::LiveLz;
use super::methods::Method;
use super::reader::Reader;
use super::table::Table;
use super::{CHUNK_BYTES, Decoder, Feature, Refusal, Rule};

/// What the segments of a chunk have in common.
enum Shared<'a> {
    Method(Method),
    Table(&'a Table),
    Tree(Tree),
    Lz(Box<LiveLz>),
}

impl<'a> Decoder<'a> {
    /// The content of a live chunk, and the checksum of its last segment.
    pub(super) fn live_chunk(
        &mut self,
        stream: &mut Reader,
        header: &Header,
    ) -> Result<(Vec<u8>, u32), Refusal> {
        let preamble = stream.bytes(header.size)?;
        Rule::Checksum.verify(stream.all(), header.checksum_offset(), crc(&[preamble]))?;
        let method = Method::of(header.method)?;
        Rule::Unsupported.refuse_if(matches!(
            method,
            Method::Stored
                | Method::LongLz
                | Method::Base
                | Method::Dictionary
                | Method::Records
                | Method::Columns
        ))?;
        Rule::Size.refuse_if(header.len != 0)?;
        let mut shared = self.preamble(method, preamble)?;

        let mut chunk = Vec::new();
        let mut previous = crc(&[&header.tag.to_le_bytes(), &header.start.to_le_bytes()]);
        loop {
            let start = stream.offset();
            let value = stream.varint()?;
            if value == 0 {
                Rule::Size.refuse_if(chunk.is_empty())?;
                return Ok((chunk, previous));
            }
            let (head, size, stored) = (stream.since(start), value / 2, value % 2 == 1);
            Rule::Size.refuse_if(!(1..CHUNK_BYTES).contains(&size))?;
            let payload = stream.bytes(size)?;
            let checksum_offset = stream.offset();
            stream.u32()?;

            let (content, checksum) = if stored {
                match &mut shared {
                    Shared::Tree(tree) => {
                        payload.iter().for_each(|&byte| tree.update(byte, &mut self.seen));
                    }
                    Shared::Lz(lz) => lz.stored(payload, &mut self.seen),
                    _ => {}
                }
                self.seen.insert(Feature::StoredSegment { method: header.method });
                (payload.to_vec(), continued(previous, &[payload, head]))
            } else {
                let content = self.coded_segment(&mut shared, payload, &chunk)?;
                let checksum = continued(previous, &[payload, &content, head]);
                self.seen.insert(Feature::CodedSegment { method: header.method });
                (content, checksum)
            };
            Rule::Checksum.verify(stream.all(), checksum_offset, checksum)?;
            Rule::Size
                .refuse_if(content.is_empty() || chunk.len() + content.len() > CHUNK_BYTES)?;
            chunk.extend(content);
            previous = checksum;
        }
    }

    fn preamble(&self, method: Method, preamble: &[u8]) -> Result<Shared<'a>, Rule> {
        let mut preamble = Reader::new(preamble);
        let shared = match method {
            Method::TableFile => Shared::Table(self.table_named(preamble.u32()?)?),
            Method::Adaptive => Shared::Tree(Tree::new(&mut preamble)?),
            Method::Lz => Shared::Lz(Box::new(LiveLz::new())),
            _ => Shared::Method(method),
        };
        preamble.finish()?;
        Ok(shared)
    }

    fn coded_segment(
        &mut self,
        shared: &mut Shared,
        payload: &[u8],
        before: &[u8],
    ) -> Result<Vec<u8>, Rule> {
        let mut payload = Reader::new(payload);
        let mut content_size = || match payload.varint()? {
            len @ 1..=CHUNK_BYTES => Ok((len, payload.rest())),
            _ => Err(Rule::Size),
        };
        match shared {
            Shared::Method(method) => {
                let (len, rest) = content_size()?;
                self.payload(*method, rest, len, &[])
            }
            Shared::Table(table) => {
                let (len, rest) = content_size()?;
                table.decode(&mut Reader::new(rest), len)
            }
            Shared::Lz(lz) => {
                let (len, rest) = content_size()?;
                lz.coded(&mut Reader::new(rest), len, before, &mut self.seen)
            }
            Shared::Tree(tree) => self.adaptive_segment(tree, &mut payload),
        }
    }

    fn adaptive_segment(&mut self, tree: &mut Tree, codes: &mut Reader) -> Result<Vec<u8>, Rule> {
        let last_byte = *codes.rest().last().expect("a payload has at least one byte");
        Rule::EndOfStream.refuse_if(last_byte == 0)?;
        let closing_bits = last_byte.leading_zeros() as usize + 1;
        let mut content = Vec::new();
        while codes.bits_left() > closing_bits {
            content.push(tree.decode(codes, &mut self.seen)?.ok_or(Rule::EndOfStream)?);
        }
        Rule::ShortPayload.refuse_if(codes.bits_left() < closing_bits)?;
        Ok(content)
    }
}
