//! The entropy stage of every method: bytes are cut into blocks, each with a Huffman code.
//!
//! The payload is the size of the directory, the directory (each block's kind, length and table,
//! as one bit string) and then the blocks' bodies. A stream, of which a method may have several,
//! has the same blocks with no directory.

pub mod boundaries;
mod plan;
mod preset;
mod sample;

pub use boundaries::Search;
pub use plan::BlockStrategy;
use plan::Plan;
pub use preset::{MIN_TABLED_BYTES, Preset};
pub use sample::{run_starts, sample_of};

use crate::bits::{BitReader, BitWriter, varint};
use crate::buffer::Buffer;
use crate::code::{CodeLengths, CodeTable, MAX_CODE_BITS, SlicedCode, SymbolDecoder};
use crate::error::Damage;
use crate::kernel::{Kernel, crc};

/// Shorter blocks go in serial order, which pads once and not at every node.
const MIN_SLICED_BYTES: usize = 2048;

/// The same limit for a stream. A method has several streams, so their decoding time matters more.
const MIN_SLICED_STREAM_BYTES: usize = 256;

const SERIAL_LOOKUP_BITS: u8 = 9;

/// The most that a block takes in the directory: 256 lengths of 7 bits, and their runs.
const MAX_ENTRY_BYTES: usize = 512;

/// How a block's body is coded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(clippy::large_enum_variant, reason = "most blocks have a table, and none may allocate")]
enum Kind {
    Stored,
    /// One byte, repeated. There is no body.
    Run(u8),
    NewTable(CodeLengths),
    /// With the last table sent in this chunk.
    SameTable,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Block {
    len: usize,
    kind: Kind,
}

impl Block {
    fn write(&self, is_last: bool, writer: &mut BitWriter) {
        writer.write(is_last.into(), 1);
        if !is_last {
            let zeros = self.len.trailing_zeros().min(15);
            writer.write(zeros.into(), 4);
            writer.write_gamma(self.len as u32 >> zeros);
        }
        match &self.kind {
            Kind::Stored => writer.write(0, 2),
            Kind::Run(byte) => writer.write(1 | u64::from(*byte) << 2, 10),
            Kind::NewTable(lengths) => {
                writer.write(2, 2);
                lengths.write(writer);
            }
            Kind::SameTable => writer.write(3, 2),
        }
    }

    /// Reads the entry of a block that starts `remaining` bytes before the chunk's end.
    fn read(reader: &mut BitReader, remaining: usize) -> Result<Self, Damage> {
        let len = if reader.read(1) == 1 {
            remaining
        } else {
            let zeros = reader.read(4);
            let len = u64::from(reader.read_gamma().ok_or(Damage::Size)?) << zeros;
            if len >= remaining as u64 {
                return Err(Damage::Size);
            }
            len as usize
        };
        let kind = match reader.read(2) {
            0 => Kind::Stored,
            1 => Kind::Run(reader.read(8) as u8),
            2 => Kind::NewTable(CodeLengths::read(reader, 256, MAX_CODE_BITS)?),
            _ => Kind::SameTable,
        };
        Ok(Self { len, kind })
    }

    /// `table` is the last that was sent.
    #[inline]
    fn write_body<'a>(
        &'a self,
        kernel: Kernel,
        bytes: &[u8],
        min_sliced_bytes: usize,
        table: &mut Option<&'a CodeLengths>,
        scratch: &mut Buffer,
        out: &mut Buffer,
    ) {
        let lengths = match &self.kind {
            Kind::Stored => return out.extend(bytes),
            Kind::Run(_) => return,
            Kind::NewTable(lengths) => *table.insert(lengths),
            Kind::SameTable => table.expect("a plan reuses only a table that it has sent"),
        };
        if bytes.len() >= min_sliced_bytes {
            return SlicedCode::new(lengths).encode(kernel, bytes, scratch, out);
        }
        let mut writer = BitWriter::new(out.room(2 * bytes.len()));
        CodeTable::canonical(lengths).write_bytes(bytes, &mut writer);
        let size_bytes = writer.finish();
        out.advance(size_bytes);
    }
}

/// The working memory of the entropy stage.
#[derive(Debug, Default)]
pub struct Encoder {
    /// The blocks that are written next.
    pub plan: Plan,
    scratch: Buffer,
}

impl Encoder {
    /// Appends `input` as a stream, with block boundaries from `search`.
    pub fn stream(&mut self, kernel: Kernel, input: &[u8], search: Search, out: &mut Buffer) {
        self.plan.clear();
        self.plan.add_searched(kernel, input, search);
        self.planned_stream(kernel, input, out);
    }

    /// Appends `input` as planned, as a stream, in which each block's entry precedes its body.
    pub fn planned_stream(&mut self, kernel: Kernel, mut input: &[u8], out: &mut Buffer) {
        let (mut table, scratch) = (None, &mut self.scratch);
        for block in self.plan.blocks() {
            let bytes = input.split_off(..block.len).expect("the plan is for this input");
            let mut writer = BitWriter::new(out.room(MAX_ENTRY_BYTES));
            block.write(input.is_empty(), &mut writer);
            let entry_bytes = writer.finish();
            out.advance(entry_bytes);
            block.write_body(kernel, bytes, MIN_SLICED_STREAM_BYTES, &mut table, scratch, out);
        }
    }

    /// Appends the payload for `input` as planned. Returns the size of its checksummed prefix.
    pub fn planned_payload(&mut self, kernel: Kernel, mut input: &[u8], out: &mut Buffer) -> usize {
        let (start, blocks, scratch) = (out.len(), self.plan.blocks(), &mut self.scratch);
        let directory = scratch.room(blocks.len() * MAX_ENTRY_BYTES);
        let mut writer = BitWriter::new(directory);
        for (index, block) in blocks.iter().enumerate() {
            block.write(index + 1 == blocks.len(), &mut writer);
        }
        let directory_bytes = writer.finish();
        out.push_varint(directory_bytes);
        out.extend(&directory[..directory_bytes]);
        let checked_prefix_bytes = out.len() - start;

        let mut table = None;
        for block in blocks {
            let bytes = input.split_off(..block.len).expect("the plan is for this input");
            block.write_body(kernel, bytes, MIN_SLICED_BYTES, &mut table, scratch, out);
        }
        checked_prefix_bytes
    }
}

/// Appends the `len` bytes that `payload` codes. Returns the size of its checksummed prefix.
/// Continues `checksum`, if given, over that prefix and then over the content.
pub fn decode(
    kernel: Kernel,
    payload: &[u8],
    len: usize,
    scratch: &mut Buffer,
    out: &mut Buffer,
    mut checksum: Option<&mut u32>,
) -> Result<usize, Damage> {
    let mut body = payload;
    let directory_bytes = varint::take(&mut body)?;
    let mut directory = BitReader::new(body.split_off(..directory_bytes).ok_or(Damage::Size)?);
    let checked_prefix_bytes = payload.len() - body.len();
    if let Some(checksum) = &mut checksum {
        **checksum = crc(**checksum, &[&payload[..checked_prefix_bytes]]);
    }

    let (mut reader, mut remaining) = (BodyReader::new(kernel, MIN_SLICED_BYTES, checksum), len);
    while remaining > 0 {
        let block = Block::read(&mut directory, remaining)?;
        remaining -= block.len;
        reader.read(block, &mut body, scratch, out)?;
    }
    directory.finish_exactly()?;
    if body.is_empty() { Ok(checked_prefix_bytes) } else { Err(Damage::LongPayload) }
}

/// Appends the `len` bytes of the stream that it takes off the front of `payload`. Returns how many
/// of its bytes were entries.
pub fn decode_stream(
    kernel: Kernel,
    payload: &mut &[u8],
    len: usize,
    scratch: &mut Buffer,
    out: &mut Buffer,
) -> Result<usize, Damage> {
    let mut reader = BodyReader::new(kernel, MIN_SLICED_STREAM_BYTES, None);
    let (mut remaining, mut entries_bytes) = (len, 0);
    while remaining > 0 {
        let mut entry = BitReader::new(payload);
        let block = Block::read(&mut entry, remaining)?;
        let entry_bytes = entry.finish()?;
        *payload = &payload[entry_bytes..];
        entries_bytes += entry_bytes;
        remaining -= block.len;
        reader.read(block, payload, scratch, out)?;
    }
    Ok(entries_bytes)
}

/// The decoder state that carries over from one block to the next.
struct BodyReader<'a> {
    kernel: Kernel,
    min_sliced_bytes: usize,
    /// The CRC-32 of what was read, if it is wanted.
    checksum: Option<&'a mut u32>,
    /// The last table, and its serial decoder once a block needs it: many tiny blocks may reuse it.
    lengths: Option<CodeLengths>,
    serial: Option<SymbolDecoder>,
}

impl<'a> BodyReader<'a> {
    #[inline]
    fn new(kernel: Kernel, min_sliced_bytes: usize, checksum: Option<&'a mut u32>) -> Self {
        Self { kernel, min_sliced_bytes, checksum, lengths: None, serial: None }
    }

    /// Takes the body of `block` off the front of `bodies`, and appends its content.
    #[inline]
    fn read(
        &mut self,
        block: Block,
        bodies: &mut &[u8],
        scratch: &mut Buffer,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let len = block.len;
        match block.kind {
            Kind::Stored => out.extend(bodies.split_off(..len).ok_or(Damage::ShortPayload)?),
            Kind::Run(byte) => {
                out.room(len)[..len].fill(byte);
                out.advance(len);
            }
            coded => {
                if let Kind::NewTable(lengths) = coded {
                    self.lengths = Some(lengths);
                    self.serial = None;
                }
                let lengths = self.lengths.as_ref().ok_or(Damage::NoTableToReuse)?;
                if len >= self.min_sliced_bytes {
                    let checksum = self.checksum.as_deref_mut();
                    return SlicedCode::new(lengths).decode(
                        self.kernel,
                        bodies,
                        len,
                        scratch,
                        out,
                        checksum,
                    );
                }
                let decoder = self.serial.get_or_insert_with(|| {
                    SymbolDecoder::new(lengths, SERIAL_LOOKUP_BITS.min(len.ilog2() as u8 + 2))
                });
                decode_serial(decoder, bodies, len, out)?;
            }
        }
        if let Some(checksum) = &mut self.checksum {
            **checksum = crc(**checksum, &[&out[out.len() - len..]]);
        }
        Ok(())
    }
}

fn decode_serial(
    decoder: &SymbolDecoder,
    body: &mut &[u8],
    len: usize,
    out: &mut Buffer,
) -> Result<(), Damage> {
    let mut reader = BitReader::new(body);
    const AT_ONCE: usize = (BitReader::PEEK_BITS / MAX_CODE_BITS as u32) as usize;
    for group in out.room(len)[..len].chunks_mut(AT_ONCE) {
        let mut bits = reader.peek();
        for byte in group {
            let (symbol, len_bits) = decoder.decode(bits);
            *byte = symbol as u8;
            bits >>= len_bits;
            reader.skip(len_bits);
        }
    }
    *body = &body[reader.finish()?..];
    out.advance(len);
    Ok(())
}
