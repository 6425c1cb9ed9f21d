//! The head of a payload: which parts of the base a chunk takes, and their hash.

use twox_hash::XxHash64;

use crate::bits::{unzigzag, varint, zigzag};
use crate::buffer::Buffer;
use crate::entropy::{self, Search};
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::limits::MAX_SPANS;
use crate::method::codec::nest::Decoder;

/// The most continuation bytes of a gap, size or jump. With the first byte they make 63 bits.
const MAX_LATER_BYTES: usize = 8;

/// The size of the base that a payload names.
pub fn needed_bytes(payload: &[u8]) -> Option<u64> {
    payload.first_chunk().copied().map(u64::from_le_bytes)
}

/// The hash of the spans' bytes. It is not a CRC-32 because the chunk's checksum is one: both would
/// miss any change to a record of the base that ends with its own CRC-32.
pub fn hash(bytes: &[u8]) -> u64 {
    XxHash64::oneshot(0, bytes)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpanKind {
    /// The content equals the base.
    Copy,
    /// The content is numbers, given as differences from the base's.
    Differences,
}

/// A part of a chunk that comes from the base.
#[derive(Clone, Copy, Debug)]
pub struct BaseSpan {
    pub kind: SpanKind,
    /// Its offset in the chunk.
    pub start: usize,
    pub len: usize,
    /// Its offset in the base.
    pub source: u64,
}

impl BaseSpan {
    pub fn end(&self) -> usize {
        self.start + self.len
    }

    pub fn diagonal(&self) -> Diagonal {
        Diagonal::through(self.start, self.source)
    }
}

/// An alignment of a chunk with the base: the offset in the base minus the offset in the chunk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Diagonal(u64);

impl Diagonal {
    pub fn through(at: usize, source: u64) -> Self {
        Self(source.wrapping_sub(at as u64))
    }

    /// The offset in the base for `at` in the chunk. A negative offset wraps to far beyond the end.
    pub fn source(self, at: usize) -> u64 {
        self.0.wrapping_add(at as u64)
    }

    pub fn jump_from(self, other: Self) -> i64 {
        self.0.wrapping_sub(other.0) as i64
    }
}

/// The head of a payload.
#[derive(Debug, Default)]
pub struct PayloadHead {
    pub base_bytes: u64,
    pub list: SpanList,
    pub hash: u64,
}

impl PayloadHead {
    pub fn write(&mut self, kernel: Kernel, stage: &mut entropy::Encoder, out: &mut Buffer) {
        let start = out.len();
        out.extend(&self.base_bytes.to_le_bytes());
        self.list.write(kernel, stage, out);
        out.extend(&self.hash.to_le_bytes());
        let checksum = crc32fast::hash(&out[start..]);
        out.extend(&checksum.to_le_bytes());
    }

    /// Reads the head from the front of `payload`, for a chunk of `len` bytes. The head has its own
    /// checksum, so that damage is not mistaken for a wrong base.
    pub fn read(
        &mut self,
        decoder: &mut dyn Decoder,
        payload: &mut &[u8],
        len: usize,
    ) -> Result<(), Damage> {
        let whole = *payload;
        self.base_bytes = u64::from_le_bytes(take(payload)?);
        self.list.read(decoder, payload, len)?;
        self.hash = u64::from_le_bytes(take(payload)?);
        let computed = crc32fast::hash(&whole[..whole.len() - payload.len()]);
        let recorded = u32::from_le_bytes(take(payload)?);
        if recorded != computed {
            return Err(Damage::Checksum { recorded, computed });
        }
        self.list.unpack(len, self.base_bytes)
    }
}

/// The spans of a chunk, with the buffers for coding them.
#[derive(Debug, Default)]
pub struct SpanList {
    /// In order, and none overlaps another in the chunk.
    pub spans: Vec<BaseSpan>,
    /// For the gaps, sizes and jumps: the stream of first bytes, and that of continuation bytes.
    fields: [[Buffer; 2]; 3],
}

impl SpanList {
    pub fn write(&mut self, kernel: Kernel, stage: &mut entropy::Encoder, out: &mut Buffer) {
        self.fields.as_flattened_mut().iter_mut().for_each(Buffer::clear);
        let (mut end, mut diagonal) = (0, Diagonal::default());
        for span in &self.spans {
            let values = [
                (span.start - end) as u64,
                2 * (span.len as u64 - 1) + u64::from(span.kind == SpanKind::Differences),
                zigzag(span.diagonal().jump_from(diagonal)),
            ];
            for (mut value, [first, later]) in values.into_iter().zip(&mut self.fields) {
                let byte = |value: u64| value as u8 & 0x7F | u8::from(value >= 0x80) << 7;
                first.extend(&[byte(value)]);
                while value >= 0x80 {
                    value >>= 7;
                    later.extend(&[byte(value)]);
                }
            }
            (end, diagonal) = (span.end(), span.diagonal());
        }
        out.push_varint(self.spans.len());
        for [first, later] in &self.fields {
            out.push_varint(later.len());
            stage.stream(kernel, first, Search::quick(first.len()), out);
            stage.stream(kernel, later, Search::quick(later.len()), out);
        }
    }

    /// Reads the streams of at most `max_count` spans from the front of `payload`.
    pub fn read(
        &mut self,
        decoder: &mut dyn Decoder,
        payload: &mut &[u8],
        max_count: usize,
    ) -> Result<(), Damage> {
        let count = varint::take(payload)?;
        if !(1..=MAX_SPANS.min(max_count)).contains(&count) {
            return Err(Damage::Size);
        }
        for [first, later] in &mut self.fields {
            let later_bytes = varint::take(payload)?;
            if later_bytes > MAX_LATER_BYTES * count {
                return Err(Damage::Streams);
            }
            first.clear();
            later.clear();
            decoder.stream(payload, count, first)?;
            decoder.stream(payload, later_bytes, later)?;
        }
        Ok(())
    }

    /// Makes the spans from the streams, for a chunk of `len` bytes and sources before `source_end`.
    pub fn unpack(&mut self, len: usize, source_end: u64) -> Result<(), Damage> {
        let (count, chunk_bytes) = (self.fields[0][0].len(), len as u64);
        self.spans.clear();
        let mut fields = self.fields.each_ref().map(|[first, later]| (first, &later[..]));
        let (mut end, mut diagonal) = (0, Diagonal::default());
        for index in 0..count {
            let [gap, size, jump] =
                fields.each_mut().map(|(first, later)| field(first[index], later));
            let (start, size, jump) = (end + gap?, size?, jump?);
            let len = size / 2 + 1;
            end =
                start.checked_add(len).filter(|&end| end <= chunk_bytes).ok_or(Damage::Overrun)?;
            diagonal.0 = diagonal.0.wrapping_add(unzigzag(jump));
            let source = diagonal.source(start as usize);
            if source.checked_add(len).is_none_or(|end| end > source_end) {
                return Err(Damage::Span);
            }
            let kind = if size % 2 == 1 { SpanKind::Differences } else { SpanKind::Copy };
            self.spans.push(BaseSpan { kind, start: start as usize, len: len as usize, source });
        }
        if fields.iter().all(|(_, later)| later.is_empty()) { Ok(()) } else { Err(Damage::Streams) }
    }
}

/// The number whose first byte is `byte`. Its continuation bytes are taken from `later`.
pub fn field(mut byte: u8, later: &mut &[u8]) -> Result<u64, Damage> {
    let mut value = 0;
    for index in 0..=MAX_LATER_BYTES {
        value |= u64::from(byte & 0x7F) << (7 * index);
        if byte < 0x80 {
            return Ok(value);
        }
        byte = *later.split_off_first().ok_or(Damage::Streams)?;
    }
    Err(Damage::Size)
}

/// Takes `N` bytes off the front of `payload`.
pub fn take<const N: usize>(payload: &mut &[u8]) -> Result<[u8; N], Damage> {
    let (&bytes, rest) = payload.split_first_chunk().ok_or(Damage::ShortPayload)?;
    *payload = rest;
    Ok(bytes)
}
