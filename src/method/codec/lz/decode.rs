//! Reading a payload: every stream whole, then the sequences a batch at a time.

use super::streams::Stream;
use crate::bits::{BitReader, varint};
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::kernel::lz::{
    COPY_SLACK_BYTES, Copier, LITERAL_FIELD, MATCH_FIELD, MAX_OFFSET_CODE, MIN_MATCH_BYTES,
    RECENT_OFFSETS, SEQUENCE_BATCH, Unpacked,
};

/// One thread's working memory for decoding matches.
#[derive(Debug, Default)]
pub struct Decoder {
    /// The streams in the order of the payload, and then the offset bits.
    streams: [Buffer; 6],
    scratch: Buffer,
    unpacked: Option<Box<Unpacked>>,
}

impl Decoder {
    /// Appends the `len` bytes that `payload` codes. Its matches may reach `history_bytes` back
    /// into `out`.
    pub fn decode(
        &mut self,
        kernel: Kernel,
        mut payload: &[u8],
        len: usize,
        history_bytes: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let mut sizes = [0; 5];
        for size in &mut sizes {
            *size = varint::take(&mut payload)?;
        }
        let [count, literal_extra_bytes, match_extra_bytes, literal_bytes, long_bytes] = sizes;
        if MIN_MATCH_BYTES * count + literal_bytes > len {
            return Err(Damage::Overrun);
        } else if literal_extra_bytes.max(match_extra_bytes) > count {
            return Err(Damage::Streams);
        }
        let long_lengths = payload.split_off(..long_bytes).ok_or(Damage::ShortPayload)?;
        self.streams.iter_mut().for_each(Buffer::clear);
        let sizes = [count, literal_extra_bytes, match_extra_bytes, count, literal_bytes];
        for ((stream, bytes), size) in Stream::ALL.into_iter().zip(&mut self.streams).zip(sizes) {
            stream.decode(kernel, &mut payload, size, &mut self.scratch, bytes)?;
        }
        let [tokens, literal_extras, match_extras, codes, literals, offset_bits] =
            &mut self.streams;
        if codes.iter().fold(0, |largest, &code| code.max(largest)) > MAX_OFFSET_CODE {
            return Err(Damage::Offset);
        }
        offset_bits.extend(payload);

        // The zeros that pad to a whole step take no extras and no offset bits.
        let [tokens, codes] = [tokens, codes].map(|stream| {
            stream.extend(&[0; 64][..count.next_multiple_of(64) - count]);
            stream.chunks(SEQUENCE_BATCH)
        });
        // A batch may read past the end of these, which is noticed before its fields are used.
        let [literal_extras, match_extras, offset_bits] =
            [literal_extras, match_extras, offset_bits]
                .map(|stream| &*stream.tail_and_room(stream.len(), 3 * count.min(SEQUENCE_BATCH)));
        let literals = literals.tail_and_room(literal_bytes, len - literal_bytes);
        let unused_bytes = literals.len() - literal_bytes;
        const _: () = assert!(COPY_SLACK_BYTES <= crate::kernel::SLACK_BYTES);
        let window = out.tail_and_room(history_bytes, len);
        let mut copier = Copier::new(window, history_bytes, len, literals, long_lengths);

        let unpacked = &mut **self.unpacked.get_or_insert_default();
        unpacked.offsets[..RECENT_OFFSETS].fill(0);
        unpacked.has_long_matches = 16 * match_extra_bytes > count;
        let (mut left, mut literal_extra, mut match_extra, mut position_bits) = (count, 0, 0, 0);
        for (tokens, codes) in tokens.zip(codes) {
            literal_extra += kernel.unpack_lengths(
                LITERAL_FIELD,
                tokens,
                &literal_extras[literal_extra..],
                &mut unpacked.literals,
            );
            match_extra += kernel.unpack_lengths(
                MATCH_FIELD,
                tokens,
                &match_extras[match_extra..],
                &mut unpacked.lens,
            );
            position_bits =
                kernel.unpack_offsets(codes, offset_bits, position_bits, &mut unpacked.offsets);
            if literal_extra > literal_extra_bytes || match_extra > match_extra_bytes {
                return Err(Damage::Streams);
            } else if position_bits > 8 * payload.len() {
                return Err(Damage::ShortPayload);
            }
            unpacked.len = left.min(SEQUENCE_BATCH);
            kernel.copy_sequences(&mut copier, unpacked)?;
            unpacked.offsets.copy_within(SEQUENCE_BATCH.., 0);
            left -= unpacked.len;
        }
        if literal_extra < literal_extra_bytes || match_extra < match_extra_bytes {
            return Err(Damage::Streams);
        }
        let mut reader = BitReader::new(payload);
        reader.skip(position_bits as u32);
        reader.finish_exactly()?;
        copier.finish(unused_bytes)?;
        out.advance(len);
        Ok(())
    }
}
