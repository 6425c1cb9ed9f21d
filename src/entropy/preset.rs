//! Predefined codes, for streams so short that a table would cost more than it saves.

use super::boundaries::{Search, cost_bits};
use super::decode_serial;
use crate::bits::BitWriter;
use crate::buffer::Buffer;
use crate::code::{CodeTable, Counts, MAX_CODE_BITS, SymbolDecoder, Tree};
use crate::error::Damage;
use crate::kernel::Kernel;

/// The entry of a last block with the same table as before, which no other stream starts with.
const ENTRY: u8 = 0b111;

/// A longer stream is quicker to decode in sliced order, and pays for its own table.
const MAX_BYTES: usize = 1024;

/// A shorter stream would gain next to nothing from a table of its own.
pub const MIN_TABLED_BYTES: usize = 48;

const LOOKUP_BITS: u8 = 11;

/// The code for one kind of stream.
pub struct Preset {
    table: CodeTable,
    decoder: SymbolDecoder,
}

impl Preset {
    /// The Huffman code for these `weights`, which is no deeper than [`MAX_CODE_BITS`].
    pub fn new(weights: impl Fn(u64) -> u64) -> Self {
        let lengths =
            Tree::build(&(0..256).map(weights).collect::<Counts>()).lengths(MAX_CODE_BITS);
        Self {
            table: CodeTable::canonical(&lengths),
            decoder: SymbolDecoder::new(&lengths, LOOKUP_BITS),
        }
    }

    /// Appends `bytes` as a stream in this code and returns true, unless storing them or a table of
    /// their own is better.
    pub fn try_encode(
        &self,
        kernel: Kernel,
        bytes: &[u8],
        search: Search,
        out: &mut Buffer,
    ) -> bool {
        if bytes.len() > MAX_BYTES {
            return false;
        }
        let room = out.room(1 + 2 * bytes.len());
        room[0] = ENTRY;
        let mut writer = BitWriter::new(&mut room[1..]);
        self.table.write_bytes(bytes, &mut writer);
        let size_bytes = writer.finish();
        let own_bits = || {
            let estimate = kernel.estimate(&kernel.count(bytes));
            cost_bits(bytes.len(), estimate) + search.penalty_bits * u64::from(estimate.symbols) / 8
        };
        let is_best = size_bytes < bytes.len()
            && (bytes.len() < MIN_TABLED_BYTES || 8 * size_bytes as u64 <= own_bits());
        if is_best {
            out.advance(1 + size_bytes);
        }
        is_best
    }

    /// Whether the stream of `len` bytes that starts `payload` is in a preset code.
    pub fn is_used(payload: &[u8], len: usize) -> bool {
        len > 0 && payload.first() == Some(&ENTRY)
    }

    /// Appends the `len` bytes of such a stream, which it takes off the front of `payload`.
    pub fn decode(&self, payload: &mut &[u8], len: usize, out: &mut Buffer) -> Result<(), Damage> {
        *payload = &payload[1..];
        decode_serial(&self.decoder, payload, len, out)
    }
}
