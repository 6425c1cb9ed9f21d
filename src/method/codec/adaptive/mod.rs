//! Adaptive Huffman coding: one pass, and no table is sent.

mod model;
#[cfg(test)]
mod tests;

pub use model::{Model, NodeKind, SentByte, WeightedNode};

use super::Coding;
use crate::bits::{BitReader, BitWriter, varint};
use crate::buffer::Buffer;
use crate::code::Codeword;
use crate::error::Damage;
use crate::limits::{MAX_CHUNK_BYTES, WINDOW_RANGE};

/// The root weight at which a tree rescales, unless the user chooses another.
pub const DEFAULT_WINDOW: u32 = 1 << 14;

/// No codeword of a chunk is longer: a leaf at depth 33 needs a root as heavy as the 35th
/// Fibonacci number.
const MAX_CODEWORD_BYTES: usize = 4;
const _: () = assert!(MAX_CHUNK_BYTES + 2 < 9_227_465);

/// The method byte.
pub const CODING: Coding = Coding(3);

/// Appends a chunk's payload: the window as a varint, the codes, end-of-stream, zero padding.
pub fn encode(input: &[u8], window: u32, out: &mut Buffer) {
    assert!(input.len() <= MAX_CHUNK_BYTES);
    out.push_varint(window as usize);
    Model::new(window).write(input, Model::end_codeword, out);
}

/// Appends exactly `len` bytes, and uses all of `payload`.
pub fn decode(mut payload: &[u8], len: usize, out: &mut Buffer) -> Result<(), Damage> {
    let mut model = Model::new(take_window(&mut payload)?);
    let mut reader = BitReader::new(payload);
    let decoded = model.read_until(&mut reader, 8 * payload.len(), len, out)?;
    if decoded < len || reader.position_bits() >= 8 * payload.len() {
        return Err(Damage::EndOfStream);
    }
    match model.read(&mut reader) {
        Ok(None) if reader.position_bits() <= 8 * payload.len() => reader.finish_exactly(),
        _ => Err(Damage::EndOfStream),
    }
}

/// Reads the window from the front of a payload or preamble, and checks its range.
pub fn take_window(payload: &mut &[u8]) -> Result<u32, Damage> {
    let window = varint::take(payload).ok().map(|window| window as u32);
    window.filter(|window| WINDOW_RANGE.contains(window)).ok_or(Damage::Window)
}

/// The segments of a live chunk, which share one tree.
impl Model {
    /// Appends the codes, a one bit, and zeros up to a byte.
    pub fn encode_segment(&mut self, segment: &[u8], out: &mut Buffer) {
        self.write(segment, |_| Codeword { value: 1, len_bits: 1 }, out);
    }

    /// Appends what `encode_segment` coded, which is at most `max_len` bytes.
    pub fn decode_segment(
        &mut self,
        payload: &[u8],
        max_len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let closing_bit = payload.last().and_then(|last| last.checked_ilog2());
        let end_bits = closing_bit.ok_or(Damage::EndOfStream)? as usize + 8 * (payload.len() - 1);
        let mut reader = BitReader::new(payload);
        self.read_until(&mut reader, end_bits, max_len, out)?;
        match reader.position_bits() {
            position if position < end_bits => Err(Damage::Size),
            position if position > end_bits => Err(Damage::ShortPayload),
            _ => Ok(()),
        }
    }

    /// Writes the code of one byte.
    pub fn write_byte(&mut self, byte: u8, writer: &mut BitWriter) {
        let bits = self.step(byte).sent;
        writer.write(bits.reversed(), bits.len_bits.into());
    }

    /// Reads one byte, and refuses end-of-stream.
    #[inline(always)]
    pub fn read_byte(&mut self, reader: &mut BitReader) -> Result<u8, Damage> {
        self.read(reader)?.ok_or(Damage::EndOfStream)
    }

    /// Updates the tree as coding `segment` would.
    pub fn learn(&mut self, segment: &[u8]) {
        segment.iter().for_each(|&byte| _ = self.step(byte));
    }

    /// Appends the codes of `input`, the bits that `closing` then gives, and padding.
    fn write(&mut self, input: &[u8], closing: fn(&Self) -> Codeword, out: &mut Buffer) {
        let escaped_bytes = input.len().min(256);
        let room = out.room((input.len() + 1) * MAX_CODEWORD_BYTES + escaped_bytes);
        let mut writer = BitWriter::new(room);
        let mut send = |bits: Codeword| writer.write(bits.reversed(), bits.len_bits.into());
        for &byte in input {
            send(self.step(byte).sent);
        }
        send(closing(self));
        let size_bytes = writer.finish();
        out.advance(size_bytes);
    }

    /// Appends bytes until there are `max_len` or the reader has reached `end_bits`, and returns
    /// their number. End-of-stream is refused.
    fn read_until(
        &mut self,
        reader: &mut BitReader,
        end_bits: usize,
        max_len: usize,
        out: &mut Buffer,
    ) -> Result<usize, Damage> {
        // A byte takes at least one bit, which bounds the allocation for a short payload.
        let max_len = max_len.min(end_bits);
        let (room, mut len) = (&mut out.room(max_len)[..max_len], 0);
        while len < max_len && reader.position_bits() < end_bits {
            room[len] = self.read_byte(reader)?;
            len += 1;
        }
        out.advance(len);
        Ok(len)
    }
}
