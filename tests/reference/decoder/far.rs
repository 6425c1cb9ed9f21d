//! "Far groups" and "Far".

use super::crc::crc;
use super::frames::{Header, chunk_method};
use super::reader::Reader;
use super::{Decoder, Feature, Refusal, Rule, WINDOW_BYTES, base};

/// The method byte.
pub const FAR: u8 = 13;

/// The far groups of a frame so far.
#[derive(Default)]
pub struct FarGroups {
    starts: Vec<usize>,
    /// That of the latest.
    horizon: usize,
    /// By offset in the frame's content, with `None` outside all far groups.
    images: Vec<Option<u8>>,
}

impl FarGroups {
    pub fn begin(&mut self, group: &Header) -> Result<(), Rule> {
        let (m, start) = (usize::from(group.method), group.start as usize);
        Rule::Size.refuse_if(m > 128)?;
        let reach = (8 + m % 8) << (17 + m / 8);
        let oldest = self.starts.iter().nth_back(65_535).copied().unwrap_or(0);
        self.horizon = start.saturating_sub(reach).max(self.horizon).max(oldest);
        self.starts.push(start);
        self.images.resize(start, None);
        Ok(())
    }

    pub fn extend_image(&mut self, image: &[u8]) {
        self.images.extend(image.iter().copied().map(Some));
    }
}

impl Decoder<'_> {
    /// The content and the rest of a far chunk.
    pub(super) fn far_chunk(
        &mut self,
        stream: &mut Reader,
        header: &Header,
        groups: &mut FarGroups,
        window: &[u8],
    ) -> Result<(Vec<u8>, Vec<u8>), Refusal> {
        let (start, len) = (header.start as usize, header.len);
        Rule::Size.refuse_if(len > WINDOW_BYTES || header.size >= len)?;
        let mut at_rest = stream.clone();
        let payload = &mut Reader::new(stream.bytes(header.size)?);
        let (byte, size) = (payload.u8()?, payload.bits(32)?);
        at_rest.bytes(payload.offset())?;
        payload.bytes(size)?;
        let fields = base::fields(payload, len / 32, &mut self.seen)?;
        let spans = base::spans(&fields, len, (start + len) as u64, &mut self.seen)?;
        Rule::Size.refuse_if(spans.iter().any(|span| !span.is_copy))?;
        payload.u32()?;
        payload.finish()?;

        let rest_len = len - spans.iter().map(|span| span.content.len()).sum::<usize>();
        let method = chunk_method(byte, rest_len, size)?;
        let (rest, _) = self.next_payload(&mut at_rest, method, rest_len, size, window)?;
        header.verify(Rule::Checksum, stream, crc(&[payload.all(), &rest]))?;
        self.seen.insert(Feature::FarRest { method: byte });

        let (mut content, mut left) = (Vec::new(), rest.iter());
        for span in &spans {
            content.extend(left.by_ref().take(span.content.start - content.len()));
            content.resize(span.content.end, 0);
        }
        content.extend(left);
        groups.extend_image(&content);

        let mut copies = Vec::new();
        for span in spans {
            let from = span.in_base..span.in_base + span.content.len();
            Rule::Span
                .refuse_if(from.start < groups.horizon || from.end > start + span.content.start)?;
            let is_in_own_group = groups.starts.last().is_some_and(|&own| from.start >= own);
            self.seen.insert(Feature::FarSpan { is_in_own_group });
            for (to, from) in span.content.zip(from) {
                content[to] = groups.images[from].ok_or(Rule::Span)?;
                copies.push(content[to]);
            }
        }
        Rule::Checksum.verify(stream.all(), stream.offset() - 4, crc(&[&copies]))?;
        Ok((content, rest))
    }
}
