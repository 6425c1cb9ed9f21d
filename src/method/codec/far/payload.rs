//! A payload: that of the rest, and then the list of spans.

use super::MIN_SPAN_BYTES;
use crate::buffer::Buffer;
use crate::entropy;
use crate::error::Damage;
use crate::kernel::{Kernel, crc};
use crate::method::codec::Coding;
use crate::method::codec::base::{SpanKind, SpanList, take};
use crate::method::codec::nest::Decoder;

/// Where the payload of the rest starts: after its method and its size.
pub const INNER_OFFSET: usize = 5;

/// The spans of one chunk. Their sources are offsets in the frame's content.
#[derive(Debug, Default)]
pub struct Spans {
    pub list: SpanList,
    /// The CRC-32 of the bytes that they copy.
    pub checksum: u32,
}

impl Spans {
    /// Appends the payload for `content`, whose rest has `coding` and the payload `inner`.
    pub fn write(
        &mut self,
        kernel: Kernel,
        stage: &mut entropy::Encoder,
        content: &[u8],
        (coding, inner): (Coding, &[u8]),
        out: &mut Buffer,
    ) {
        out.extend(&[coding.to_byte()]);
        out.extend(&(inner.len() as u32).to_le_bytes());
        out.extend(inner);
        self.list.write(kernel, stage, out);
        let copies = self.list.spans.iter().map(|span| &content[span.start..span.end()]);
        out.extend(&copies.fold(0, |checksum, copy| crc(checksum, &[copy])).to_le_bytes());
    }

    /// Reads the spans of a chunk of `len` bytes. Returns the method, size and payload of its rest.
    pub fn read<'a>(
        &mut self,
        decoder: &mut dyn Decoder,
        mut payload: &'a [u8],
        len: usize,
    ) -> Result<(u8, usize, &'a [u8]), Damage> {
        let [method, size @ ..] = take::<INNER_OFFSET>(&mut payload)?;
        let size_bytes = u32::from_le_bytes(size) as usize;
        let inner = payload.split_off(..size_bytes).ok_or(Damage::ShortPayload)?;
        self.list.read(decoder, &mut payload, len / MIN_SPAN_BYTES)?;
        self.list.unpack(len, u64::MAX)?;
        self.checksum = u32::from_le_bytes(take(&mut payload)?);
        let spans = &self.list.spans;
        let rest_bytes = len - spans.iter().map(|span| span.len).sum::<usize>();
        let is_stored = method == Coding::STORED.to_byte();
        let fits = if is_stored { size_bytes == rest_bytes } else { size_bytes < rest_bytes };
        if !fits || spans.iter().any(|span| span.kind != SpanKind::Copy) {
            return Err(Damage::Size);
        }
        if payload.is_empty() { Ok((method, rest_bytes, inner)) } else { Err(Damage::LongPayload) }
    }
}
