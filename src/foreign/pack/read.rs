//! Reading `.z`.

use std::iter;

use super::mirror;
use crate::bits::BitReader;
use crate::buffer::Buffer;
use crate::code::{CodeLengths, MAX_SERIAL_BITS, SymbolDecoder};
use crate::error::Damage;
use crate::foreign::reader::{Member, MemberReader, WINDOW_BYTES};
use crate::foreign::{Error, Fault};
use crate::parallel::BUFFER_BYTES;

/// The deepest tree that GNU gzip reads, one level more than `pack` writes.
const MAX_DEPTH: u8 = 25;
const _: () = assert!(MAX_DEPTH <= MAX_SERIAL_BITS);

const LOOKUP_BITS: u8 = 12;

pub struct Decoder {
    /// Symbols number the leaves from the last, so the end marker is 0.
    code: SymbolDecoder,
    /// The byte of each symbol from 1 on.
    bytes: Vec<u8>,
    /// The content that the header promises and that is not decoded yet.
    remaining_bytes: usize,
    /// The bits of the next input byte that were read already.
    used_bits: u32,
    mirrored: Buffer,
}

impl Member for Decoder {
    fn start(reader: &mut MemberReader) -> Result<Self, Error> {
        let tree_offset = reader.source.offset() + 6;
        let header = reader.take(7, "header")?;
        let size_bytes = u32::from_be_bytes([header[2], header[3], header[4], header[5]]);
        let depth = header[6];
        if !(1..=MAX_DEPTH).contains(&depth) {
            return Err(reader.damaged(tree_offset, Fault::Depth(depth)));
        }
        let levels = reader.take(depth.into(), "tree")?;
        let lengths = lengths_of(&levels).map_err(|damage| reader.damaged(tree_offset, damage))?;
        let mut bytes = reader.take(lengths.len() - 1, "tree")?;
        let mut is_seen = [false; 256];
        if bytes.iter().any(|&byte| std::mem::replace(&mut is_seen[usize::from(byte)], true)) {
            return Err(reader.damaged(tree_offset, Fault::RepeatedLeaf));
        }
        bytes.reverse();
        Ok(Self {
            code: SymbolDecoder::new(&CodeLengths::dense(lengths), LOOKUP_BITS),
            bytes,
            remaining_bytes: size_bytes as usize,
            used_bits: 0,
            mirrored: Buffer::default(),
        })
    }

    fn decode(&mut self, reader: &mut MemberReader, out: &mut Buffer) -> Result<bool, Error> {
        // Peek at no more than this member can need, since a file may hold many members.
        let wanted_bytes = (4 * self.remaining_bytes.min(WINDOW_BYTES) + 8).min(WINDOW_BYTES);
        self.mirrored.clear();
        self.mirrored.extend(reader.window(wanted_bytes)?);
        let window = mirror(&mut self.mirrored);
        let mut bits = BitReader::new(window);
        bits.skip(self.used_bits);

        let room_bytes = self.remaining_bytes.min(BUFFER_BYTES);
        let (room, mut len) = (&mut out.room(room_bytes)[..room_bytes], 0);
        // Stops before the end marker, a truncated codeword, or a byte that does not fit `room`.
        let (is_whole, is_end, len_bits) = loop {
            let (symbol, len_bits) = self.code.decode(bits.peek());
            let is_whole = bits.position_bits() + len_bits as usize <= 8 * window.len();
            match (self.bytes.get((symbol as usize).wrapping_sub(1)), room.get_mut(len)) {
                (Some(&byte), Some(place)) if is_whole => *place = byte,
                (byte, _) => break (is_whole, byte.is_none(), len_bits),
            }
            bits.skip(len_bits);
            len += 1;
        };
        out.advance(len);
        self.remaining_bytes -= len;

        let position_bits = bits.position_bits();
        match (is_whole, is_end, self.remaining_bytes) {
            (false, ..) if window.len() < wanted_bytes => {
                Err(reader.truncated(window.len(), "content"))
            }
            (true, true, 0) => {
                reader.source.consume((position_bits + len_bits as usize).div_ceil(8));
                Ok(true)
            }
            (true, true, _) | (true, false, 0) => {
                Err(reader.damaged(reader.source.offset() + position_bits as u64 / 8, Fault::Size))
            }
            _ => {
                reader.source.consume(position_bits / 8);
                self.used_bits = (position_bits % 8) as u32;
                Ok(false)
            }
        }
    }
}

/// The depth of each leaf, last leaf first, from the header's count for each level.
fn lengths_of(levels: &[u8]) -> Result<Vec<u8>, Damage> {
    let mut lengths = Vec::new();
    let mut internal_nodes = 1_usize;
    for (depth, &count) in (1..).zip(levels) {
        let leaves = usize::from(count) + if usize::from(depth) == levels.len() { 2 } else { 0 };
        internal_nodes = (2 * internal_nodes).checked_sub(leaves).ok_or(Damage::OverfullTable)?;
        lengths.extend(iter::repeat_n(depth, leaves));
    }
    lengths.reverse();
    if internal_nodes == 0 { Ok(lengths) } else { Err(Damage::IncompleteTable) }
}
