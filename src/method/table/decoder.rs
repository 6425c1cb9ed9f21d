//! From codewords to the bytes of their symbols.

use super::vocabulary::{Strings, Vocabulary};
use crate::bits::{BitReader, Buffer};
use crate::code::SymbolDecoder;
use crate::error::Damage;
use crate::kernel::SLACK_BYTES;
use crate::limits::MAX_SYMBOL_BYTES;

/// One look-up finds every codeword of a trained table of the default size.
const LOOKUP_BITS: u8 = 15;

const _: () = assert!(Strings::HEAD_BYTES <= SLACK_BYTES);

pub struct Decoder(SymbolDecoder);

impl Decoder {
    pub fn new(vocabulary: &Vocabulary) -> Self {
        Self(SymbolDecoder::new(&vocabulary.code, LOOKUP_BITS))
    }

    /// Appends the `len` bytes that `payload` codes.
    pub fn decode(
        &self,
        vocabulary: &Vocabulary,
        payload: &[u8],
        len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        // A codeword has at least one bit, so a size that is merely declared costs nothing.
        if len.div_ceil(MAX_SYMBOL_BYTES) > 8 * payload.len() {
            return Err(Damage::ShortPayload);
        }
        let (room, mut reader, mut done) = (out.room(len), BitReader::new(payload), 0);
        while done < len {
            let symbol = self.0.read(&mut reader);
            let (head, size_bytes) = vocabulary.strings.head(symbol);
            room[done..][..head.len()].copy_from_slice(head);
            if size_bytes > head.len() && done + size_bytes <= len {
                room[done..][..size_bytes].copy_from_slice(vocabulary.strings.get(symbol));
            }
            done += size_bytes;
        }
        reader.finish_exactly()?;
        if done > len {
            return Err(Damage::LongPayload);
        }
        out.advance(len);
        Ok(())
    }
}
