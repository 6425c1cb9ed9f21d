//! "Far groups" and "Far".

use super::base::{self, Span};
use super::crc::crc;
use super::methods::Method;
use super::reader::Reader;
use super::{Decoder, Feature, Refusal, Rule};

/// The far groups of a frame so far.
#[derive(Default)]
pub struct FarGroups {
    /// The start of each, and its image.
    images: Vec<(usize, Vec<u8>)>,
    horizon: usize,
    /// The rests of the last group's chunks.
    pub window: Vec<u8>,
}

impl FarGroups {
    /// Starts a group whose method byte is `m`.
    pub fn start(&mut self, start: usize, m: u8) -> Result<(), Rule> {
        Rule::Size.refuse_if(m > 128)?;
        let reach = (8 + u64::from(m % 8)) << (17 + m / 8);
        self.horizon = self.horizon.max((start as u64).saturating_sub(reach) as usize);
        if let Some(oldest) = self.images.len().checked_sub(65_536) {
            self.horizon = self.horizon.max(self.images[oldest].0);
        }
        self.images.push((start, Vec::new()));
        self.window.clear();
        Ok(())
    }

    /// Adds a chunk to the last group.
    pub fn add(&mut self, image: &[u8], rest: &[u8]) {
        self.images.last_mut().unwrap().1.extend(image);
        self.window.extend(rest);
    }

    fn byte(&self, offset: usize) -> Result<u8, Rule> {
        Rule::Span.refuse_if(offset < self.horizon)?;
        let (start, image) =
            self.images.iter().rfind(|image| image.0 <= offset).ok_or(Rule::Span)?;
        image.get(offset - start).copied().ok_or(Rule::Span)
    }
}

impl Decoder<'_> {
    /// The content of the far chunk whose header is at `offset` in `stream`.
    pub(super) fn far_chunk(
        &mut self,
        stream: &[u8],
        offset: usize,
        [start, len, size]: [usize; 3],
        groups: &mut FarGroups,
    ) -> Result<Vec<u8>, Refusal> {
        let whole = &stream[offset + 32..][..size];
        let payload = &mut Reader::new(whole);
        let (byte, inner_size) = (payload.u8()?, payload.bits(32)?);
        let inner = payload.bytes(inner_size)?;
        let fields = base::fields(payload, len / 32, &mut self.seen)?;
        let spans = base::spans(&fields, len, u64::MAX, &mut self.seen)?;
        payload.u32()?;
        let rest_len = len - spans.iter().map(|span| span.content.len()).sum::<usize>();
        Rule::Size.refuse_if(if byte == 0 {
            inner_size != rest_len
        } else {
            inner_size >= rest_len
        })?;
        Rule::Size.refuse_if(spans.iter().any(|span| !span.is_copy))?;
        payload.finish()?;
        let method = Method::of(byte)?;
        Rule::Size.refuse_if(rest_len > method.limit())?;
        base::verify_head(method, stream, offset + 32 + 5, inner, rest_len)?;
        let rest = self.payload(method, inner, rest_len, &groups.window)?;
        Rule::Checksum.verify(stream, offset + 24, crc(&[whole, &rest]))?;

        let mut content = vec![None; len];
        spans.iter().for_each(|span| content[span.content.clone()].fill(Some(0)));
        let mut left = rest.iter().copied();
        let mut content =
            Vec::from_iter(content.iter().map(|byte| byte.or_else(|| left.next()).unwrap()));
        groups.add(&content, &rest);
        let mut copies = Vec::new();
        for Span { content: range, in_base: source, .. } in spans {
            Rule::Span.refuse_if(source + range.len() > start + range.start)?;
            self.seen.insert(Feature::FarSpan {
                is_in_own_group: source >= groups.images.last().unwrap().0,
            });
            for (at, source) in range.zip(source..) {
                content[at] = groups.byte(source)?;
                copies.push(content[at]);
            }
        }
        Rule::Checksum.verify(stream, offset + 32 + size - 4, crc(&[&copies]))?;
        self.seen.insert(Feature::FarRest { method: byte });
        Ok(content)
    }
}
