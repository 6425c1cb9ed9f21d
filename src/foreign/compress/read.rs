//! Reading `.Z`: any width, with block mode or without.

use std::ops::Range;

use super::{
    BLOCK_MODE, GROUP_CODES, MAX_STRING_BYTES, MAX_WIDTH_BITS, MIN_WIDTH_BITS, WIDTH_MASK,
};
use crate::bits::BitReader;
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::foreign::reader::{Member, MemberReader, WINDOW_BYTES};
use crate::foreign::{Error, Fault};
use crate::method::lzw::{FIRST_CODE, RESET_CODE, Strings};
use crate::parallel::BUFFER_BYTES;

pub struct Decoder {
    strings: Strings,
    /// The codes of dictionary entries. Without block mode they start at [`RESET_CODE`].
    codes: Range<u32>,
    width_bits: u32,
    max_width_bits: u32,
}

impl Member for Decoder {
    fn start(reader: &mut MemberReader) -> Result<Self, Error> {
        let flags_offset = reader.source.offset() + 2;
        let flags = reader.take(3, "header")?[2];
        let (max_bits, unknown) = (flags & WIDTH_MASK, flags & !(BLOCK_MODE | WIDTH_MASK));
        if unknown != 0 {
            return Err(reader.damaged(flags_offset, Fault::Flags(unknown)));
        }
        if !(MIN_WIDTH_BITS..=MAX_WIDTH_BITS).contains(&max_bits.into()) {
            return Err(reader.damaged(flags_offset, Fault::Width(max_bits)));
        }
        // The first code must be a byte, and not even a clear.
        if reader.window(2)?.get(1).is_some_and(|high_bits| high_bits & 1 == 1) {
            return Err(reader.damaged(flags_offset + 1, Damage::UnknownCode));
        }
        let codes = if flags & BLOCK_MODE == 0 { RESET_CODE } else { FIRST_CODE }..1 << max_bits;
        let mut strings = Strings::default();
        strings.reset(codes.clone());
        // `compress` widens once before it looks at the limit, so "9 bits" grows to 10.
        let max_width_bits = u32::from(max_bits).max(MIN_WIDTH_BITS + 1);
        Ok(Self { strings, codes, width_bits: MIN_WIDTH_BITS, max_width_bits })
    }

    fn decode(&mut self, reader: &mut MemberReader, out: &mut Buffer) -> Result<bool, Error> {
        let offset = reader.source.offset();
        let window = reader.window(WINDOW_BYTES)?;
        let is_last = window.len() < WINDOW_BYTES;
        let room = out.room(BUFFER_BYTES + GROUP_CODES * MAX_STRING_BYTES);
        let (mut rest, mut len, mut outcome) = (window, 0, Ok(()));
        while len < BUFFER_BYTES && !rest.is_empty() && outcome.is_ok() {
            let group_bytes = self.width_bits as usize;
            if rest.len() < group_bytes && !is_last {
                break;
            }
            outcome = self.decode_group(rest, room, &mut len);
            if outcome.is_ok() {
                rest = &rest[group_bytes.min(rest.len())..];
            }
        }
        out.advance(len);
        let (used_bytes, rest_bytes) = (window.len() - rest.len(), rest.len());
        reader.source.consume(used_bytes);
        match outcome {
            Ok(()) => Ok(is_last && rest_bytes == 0),
            Err(Damage::ShortPayload) => Err(reader.truncated(rest_bytes, "code")),
            Err(damage) => Err(reader.damaged(offset + used_bytes as u64, damage)),
        }
    }
}

impl Decoder {
    /// Decodes the group that `input` starts with, or as much as there is, to `room[*len..]`.
    #[inline(always)]
    fn decode_group(
        &mut self,
        input: &[u8],
        room: &mut [u8],
        len: &mut usize,
    ) -> Result<(), Damage> {
        let (mut bits, width_bits) = (BitReader::new(input), self.width_bits);
        for _ in 0..GROUP_CODES {
            let left_bits = input.len() * 8 - bits.position_bits();
            let code = bits.read(width_bits) as u32;
            if left_bits < width_bits as usize {
                // The only possible sign of truncation: more bits remain than padding explains.
                return if left_bits < 8 || code == 0 { Ok(()) } else { Err(Damage::ShortPayload) };
            }
            if code == RESET_CODE && self.codes.start == FIRST_CODE {
                self.strings.reset(self.codes.clone());
                self.width_bits = MIN_WIDTH_BITS;
                break;
            }
            *len += self.strings.write(code, &mut room[*len..])?;
            if width_bits < self.max_width_bits && self.strings.next_code() == 1 << width_bits {
                self.width_bits += 1;
                break;
            }
        }
        Ok(())
    }
}
