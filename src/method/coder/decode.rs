//! Decoding a chunk by the method that it names, and what its codec nests.

use std::ops::RangeInclusive;

use super::codecs;
use crate::bits::varint;
use crate::buffer::Buffer;
use crate::entropy;
use crate::error::{Damage, Error};
use crate::kernel::{Kernel, crc};
use crate::method::codec::nest::{Budget, Decoder};
use crate::method::codec::{Coding, base, bwt, columns, far, lz, lzw, pair, records};
use crate::method::options::Options;

/// A payload to decode.
#[derive(Clone, Copy)]
pub struct Payload<'a> {
    /// Its method.
    pub coding: Coding,
    /// The whole payload.
    pub bytes: &'a [u8],
    /// The size of its content.
    pub len: usize,
    /// How many bytes at the end of the output matches may refer to.
    pub history_bytes: usize,
    /// For the kernel and the table.
    pub options: &'a Options,
    /// The input offset that errors name.
    pub at: u64,
}

/// One thread's working memory for decoding chunks.
#[derive(Debug, Default)]
pub struct ChunkDecoder {
    /// For the entropy stage.
    pub(super) scratch: Buffer,
    pub(super) planar: Buffer,
    pub(super) lz: lz::Decoder,
    pub(super) bwt: bwt::Decoder,
    pub(super) records: records::Pool,
    pub(super) columns: [Option<Box<columns::Decoder>>; columns::MAX_DEPTH],
    pub(super) pair: pair::Decoder,
    pub(super) lzw: lzw::Decoder,
    pub(super) base: Option<Box<base::Decoder>>,
    pub(super) dictionary: Option<Box<base::dictionary::Decoder>>,
    far: far::Spans,
}

impl ChunkDecoder {
    /// The spans of the last chunk, which had `coding`, and the checksum of what they copy. Only
    /// the rest of a far chunk is decoded.
    pub fn far_spans(&self, coding: Coding) -> (&[base::BaseSpan], u32) {
        if coding == far::CODING { (&self.far.list.spans, self.far.checksum) } else { (&[], 0) }
    }

    /// What the last payload of columns was made of.
    #[cfg(feature = "cli")]
    pub fn columns_trace(&self) -> Option<columns::Trace> {
        self.columns[0].as_ref().map(|decoder| decoder.trace())
    }

    /// Appends the content of `payload`, unverified. Returns the size of the payload's checksummed
    /// prefix.
    pub fn decode(&mut self, payload: Payload, out: &mut Buffer) -> Result<usize, Error> {
        let Payload { coding, len, options, at, .. } = payload;
        (coding.codec().decode)(&mut Reader::new(self, options, len, at), payload, out)
    }

    /// Appends the content of `payload`. Returns the CRC-32 `checksum`, updated with the payload's
    /// checksummed prefix and then with the content.
    pub fn decode_with_crc(
        &mut self,
        payload: Payload,
        mut checksum: u32,
        out: &mut Buffer,
    ) -> Result<u32, Error> {
        // Only here does the entropy stage write the content itself, so it can fuse in the CRC.
        if payload.coding == Coding::BLOCK {
            return codecs::block(&mut self.scratch, payload, out, Some(&mut checksum))
                .map(|_| checksum);
        }
        let start = out.len();
        let checked_prefix_bytes = self.decode(payload, out)?;
        Ok(crc(checksum, &[&payload.bytes[..checked_prefix_bytes], &out[start..]]))
    }
}

/// The decoder of one payload, as its codec is handed it.
pub struct Reader<'a> {
    pub(super) memory: &'a mut ChunkDecoder,
    options: &'a Options,
    budget: Budget,
    /// How many payloads of columns it is within.
    pub(super) columns_depth: usize,
    /// The input offset that errors name.
    at: u64,
}

impl<'a> Reader<'a> {
    /// For a payload with `len` bytes of content at the input offset `at`.
    pub fn new(memory: &'a mut ChunkDecoder, options: &'a Options, len: usize, at: u64) -> Self {
        Self { memory, options, budget: Budget::of(len), columns_depth: 0, at }
    }

    /// Appends the rest of a far chunk, and keeps its spans.
    pub(super) fn rest_of_far(&mut self, payload: Payload, out: &mut Buffer) -> Result<(), Error> {
        let Payload { bytes, len, at, .. } = payload;
        let rest = self.nest(|memory| &mut memory.far, |reader, far| far.read(reader, bytes, len));
        let (method, len, bytes) = rest.map_err(|damage| damage.at(at))?;
        let coding = Coding::from_byte(method)
            .filter(|&coding| coding != far::CODING)
            .ok_or(Error::Unsupported { offset: at, field: "method", value: method })?;
        if len > coding.max_len() {
            return Err(Damage::Size.at(at));
        }
        self.memory.decode(Payload { coding, bytes, len, ..payload }, out).map(drop)
    }

    /// Runs `decode` with a nesting codec's own memory, which is moved out meanwhile.
    pub(super) fn nest<Memory: Default, Outcome>(
        &mut self,
        field: fn(&mut ChunkDecoder) -> &mut Memory,
        decode: impl FnOnce(&mut Self, &mut Memory) -> Outcome,
    ) -> Outcome {
        let mut own = std::mem::take(field(self.memory));
        let outcome = decode(self, &mut own);
        *field(self.memory) = own;
        outcome
    }
}

impl Decoder for Reader<'_> {
    fn kernel(&self) -> Kernel {
        self.options.kernel
    }

    fn budget(&mut self) -> &mut Budget {
        &mut self.budget
    }

    fn string(
        &mut self,
        payload: &mut &[u8],
        history_bytes: usize,
        lens: RangeInclusive<usize>,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let len = Some(varint::take(payload)?).filter(|len| *len > 0 && lens.contains(len));
        self.read_string(payload, history_bytes, len.ok_or(Damage::Size)?, out)
    }

    fn stream(&mut self, payload: &mut &[u8], len: usize, out: &mut Buffer) -> Result<(), Damage> {
        let scratch = &mut self.memory.scratch;
        entropy::decode_stream(self.options.kernel, payload, len, scratch, out).map(drop)
    }

    fn matches(
        &mut self,
        payload: &mut &[u8],
        len: usize,
        part_bytes: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        out.reserve(len);
        // Even no content has a payload.
        for start in (0..len.max(1)).step_by(part_bytes.max(1)) {
            let (part, len) = (take_sized(payload)?, part_bytes.min(len - start));
            self.memory.lz.decode(self.options.kernel, part, len, start, out)?;
        }
        Ok(())
    }

    fn parts(
        &mut self,
        payload: &mut &[u8],
        mut left: usize,
        mut history_bytes: usize,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let (options, at) = (self.options, self.at);
        while left > 0 {
            let (coding, len, bytes) = take_part(payload, left, at)?;
            // Each part has the budget of its own content, and none has parts itself.
            self.memory.decode(Payload { coding, bytes, len, history_bytes, options, at }, out)?;
            (left, history_bytes) = (left - len, history_bytes + len);
        }
        Ok(())
    }
}

/// Takes a size, and then that many bytes.
pub(super) fn take_sized<'a>(payload: &mut &'a [u8]) -> Result<&'a [u8], Damage> {
    let size_bytes = varint::take(payload)?;
    payload.split_off(..size_bytes).ok_or(Damage::ShortPayload)
}

/// The method, size and payload of a part with at most `left` bytes of content.
fn take_part<'a>(
    bytes: &mut &'a [u8],
    left: usize,
    at: u64,
) -> Result<(Coding, usize, &'a [u8]), Error> {
    let damaged = |damage: Damage| damage.at(at);
    let method = *bytes.split_off_first().ok_or(damaged(Damage::ShortPayload))?;
    let coding = Coding::from_byte(method)
        .filter(|&coding| !coding.needs_a_file() && coding != far::CODING)
        .ok_or(Error::Unsupported { offset: at, field: "method", value: method })?;
    let len = varint::take(bytes).map_err(damaged)?;
    let is_stored = coding == Coding::STORED;
    let size_bytes = if is_stored { len } else { varint::take(bytes).map_err(damaged)? };
    if !(1..=left).contains(&len) || (!is_stored && size_bytes >= len) {
        return Err(damaged(Damage::Size));
    }
    Ok((coding, len, bytes.split_off(..size_bytes).ok_or(damaged(Damage::ShortPayload))?))
}
