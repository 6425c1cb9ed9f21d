//! Matches in a live chunk, which reach back across its segments.
//!
//! A long segment has the same payload as an lz chunk. A short segment could not pay for five
//! tables, so its streams have adaptive trees that carry on from segment to segment.

use super::finder::HashSearch;
use super::{Decoder, Encoder};
use crate::bits::{BitReader, BitWriter, varint};
use crate::buffer::Buffer;
use crate::entropy::Search;
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::kernel::lz::{
    LITERAL_FIELD, LONG_LENGTH, LengthField, MATCH_FIELD, MAX_OFFSET_CODE, MIN_MATCH_BYTES,
    OffsetCode, RECENT_OFFSETS, Sequence,
};
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::codec::adaptive::{DEFAULT_WINDOW, Model};
use crate::method::codec::texture::Texture;

/// A segment with less content than this is a short one.
const LONG_SEGMENT_BYTES: usize = 4096;

/// The adaptive state that carries over from one short segment to the next.
#[derive(Clone, Debug)]
struct Trees {
    tokens: Model,
    extras: Model,
    offset_codes: Model,
    literals: Model,
    /// The recent offsets, latest first.
    recent: [u32; RECENT_OFFSETS],
}

impl Default for Trees {
    fn default() -> Self {
        let [tokens, extras, offset_codes, literals] = [DEFAULT_WINDOW; 4].map(Model::new);
        Self { tokens, extras, offset_codes, literals, recent: [0; _] }
    }
}

impl Trees {
    fn note_offset(&mut self, offset: u32) {
        self.recent.rotate_right(1);
        self.recent[0] = offset;
    }

    fn write(&mut self, mut content: &[u8], sequences: &[Sequence], writer: &mut BitWriter) {
        for &Sequence { literals, len, offset } in sequences {
            let len_field = len - MIN_MATCH_BYTES as u32;
            self.tokens.write_byte(
                LITERAL_FIELD.to_token(literals) | MATCH_FIELD.to_token(len_field),
                writer,
            );
            self.write_literals(&content[..literals as usize], writer);
            self.write_extra(MATCH_FIELD, len_field, writer);
            let age = self.recent.iter().position(|&recent| recent == offset);
            let code = age.map_or(OffsetCode::of(offset), |age| OffsetCode(age as u8));
            self.offset_codes.write_byte(code.0, writer);
            writer.write(code.extra_of(offset).into(), code.extra_bits());
            self.note_offset(offset);
            content = &content[(literals + len) as usize..];
        }
        if !content.is_empty() {
            self.tokens.write_byte(LITERAL_FIELD.to_token(content.len() as u32), writer);
            self.write_literals(content, writer);
        }
    }

    fn write_literals(&mut self, literals: &[u8], writer: &mut BitWriter) {
        self.write_extra(LITERAL_FIELD, literals.len() as u32, writer);
        literals.iter().for_each(|&byte| self.literals.write_byte(byte, writer));
    }

    fn write_extra(&mut self, field: LengthField, length: u32, writer: &mut BitWriter) {
        if length >= field.full.into() {
            self.extras.write_byte(length.min(LONG_LENGTH.into()) as u8, writer);
        }
        if let Some(rest) = length.checked_sub(LONG_LENGTH.into()) {
            writer.write_gamma(rest + 1);
        }
    }

    /// Appends `len` bytes to `window`.
    fn read(&mut self, payload: &[u8], len: usize, window: &mut Buffer) -> Result<(), Damage> {
        let mut reader = BitReader::new(payload);
        match self.read_sequences(&mut reader, window.len() + len, window) {
            // The zeros that a reader gives past the end can break any rule.
            Err(_) if reader.position_bits() > 8 * payload.len() => Err(Damage::ShortPayload),
            outcome => outcome.and_then(|()| reader.finish_exactly()),
        }
    }

    /// Fills `window` up to `end`.
    fn read_sequences(
        &mut self,
        reader: &mut BitReader,
        end: usize,
        window: &mut Buffer,
    ) -> Result<(), Damage> {
        while window.len() < end {
            let token = self.tokens.read_byte(reader)?;
            for _ in 0..self.read_length(LITERAL_FIELD, token, end - window.len(), reader)? {
                window.extend(&[self.literals.read_byte(reader)?]);
            }
            if window.len() == end && MATCH_FIELD.of(token) == 0 {
                break;
            }
            let room = (end - window.len()).checked_sub(MIN_MATCH_BYTES).ok_or(Damage::Overrun)?;
            let len = MIN_MATCH_BYTES + self.read_length(MATCH_FIELD, token, room, reader)?;
            let code = OffsetCode(self.offset_codes.read_byte(reader)?);
            let offset = match self.recent.get(usize::from(code.0)) {
                Some(&recent) => recent,
                None if code.0 > MAX_OFFSET_CODE => return Err(Damage::Offset),
                None => code.offset(reader.read(code.extra_bits()) as u32),
            };
            if !(1..=window.len()).contains(&(offset as usize)) {
                return Err(Damage::Offset);
            }
            self.note_offset(offset);
            let room = window.tail_and_room(offset as usize, len);
            (0..len).for_each(|index| room[offset as usize + index] = room[index]);
            window.advance(len);
        }
        Ok(())
    }

    fn read_length(
        &mut self,
        field: LengthField,
        token: u8,
        max: usize,
        reader: &mut BitReader,
    ) -> Result<usize, Damage> {
        let length = match field.of(token) {
            short if short < field.full => short.into(),
            _ => match self.extras.read_byte(reader)? {
                LONG_LENGTH => {
                    usize::from(LONG_LENGTH) - 1 + reader.read_gamma().ok_or(Damage::Size)? as usize
                }
                extra => extra.into(),
            },
        };
        if length > max { Err(Damage::Overrun) } else { Ok(length) }
    }

    /// Updates the literal model with a short stored segment.
    fn learn(&mut self, segment: &[u8]) {
        if segment.len() < LONG_SEGMENT_BYTES {
            self.literals.learn(segment);
        }
    }
}

/// Codes the segments of one live chunk.
#[derive(Debug, Default)]
pub struct LiveEncoder {
    window: Vec<u8>,
    sample: Vec<u8>,
    encoder: Encoder,
    trees: Trees,
}

impl LiveEncoder {
    /// Writes the next segment's payload to the empty `out`, or returns false if the segment is to
    /// be stored.
    pub fn encode(
        &mut self,
        kernel: Kernel,
        search: &HashSearch,
        segment: &[u8],
        out: &mut Buffer,
    ) -> bool {
        let Self { window, sample, encoder, trees } = self;
        let texture = Texture::of(kernel, segment, sample);
        encoder.finder.prepare(search, MAX_CHUNK_BYTES, texture);
        window.extend_from_slice(segment);
        let chunk = window.len() - segment.len()..window.len();
        encoder.finder.find(kernel, search, window, chunk, texture, &mut encoder.sequences);
        out.push_varint(segment.len());
        if segment.len() >= LONG_SEGMENT_BYTES {
            encoder.write(kernel, segment, Search::CLOSE, out);
            return out.len() < segment.len();
        }
        let before = trees.clone();
        // A byte takes at most two codewords with an escape each.
        let mut writer = BitWriter::new(out.room(10 * segment.len() + varint::MAX_BYTES));
        trees.write(segment, &encoder.sequences, &mut writer);
        let size_bytes = writer.finish();
        out.advance(size_bytes);
        if out.len() >= segment.len() {
            *trees = before;
            trees.learn(segment);
        }
        out.len() < segment.len()
    }
}

/// Decodes the segments of one live chunk.
#[derive(Debug, Default)]
pub struct LiveDecoder {
    window: Buffer,
    decoder: Decoder,
    trees: Trees,
}

impl LiveDecoder {
    /// Adds a stored segment to the window and the models.
    pub fn learn(&mut self, segment: &[u8]) {
        self.window.extend(segment);
        self.trees.learn(segment);
    }

    /// Appends the `len` bytes that a segment's `payload` codes.
    pub fn decode(
        &mut self,
        kernel: Kernel,
        payload: &[u8],
        len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let start = self.window.len();
        match len {
            ..LONG_SEGMENT_BYTES => self.trees.read(payload, len, &mut self.window)?,
            _ => self.decoder.decode(kernel, payload, len, start, &mut self.window)?,
        }
        out.extend(&self.window[start..]);
        Ok(())
    }
}
