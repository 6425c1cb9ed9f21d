//! Pairs of bytes as symbols, which captures how a byte depends on the one before it and can code a
//! byte in less than a bit.
//!
//! A payload is the last byte of an odd length, a code table, the sizes of all streams but the
//! last, and the streams. Each holds a quarter of the pairs in serial order, so that a decoder
//! can work on four codewords at once.

mod decoder;
#[cfg(test)]
mod tests;

use std::ops::Range;

use decoder::{BitReversed, Tables};

use super::Coding;
use crate::bits::{BitReader, BitWriter};
use crate::buffer::Buffer;
use crate::code::{CodeLengths, CodeTable, Counts, MAX_SERIAL_BITS, Symbol, Tree};
use crate::error::Damage;
use crate::limits::MAX_CHUNK_BYTES;

type Pair = [u8; 2];

const ALPHABET_SIZE: usize = 1 << 16;
const STREAMS: usize = 4;

/// The width of the little-endian field that holds a stream's size.
const SIZE_BYTES: usize = 3;
const _: () = assert!(MAX_CHUNK_BYTES * (MAX_SERIAL_BITS as usize) / 8 < 1 << (8 * SIZE_BYTES));

/// The most that a code table spends on a symbol: two gamma numbers of 33 bits, and a difference of
/// 49.
const MAX_ENTRY_BYTES: usize = 15;

// Two codewords share one store, and one load.
const _: () = assert!(2 * MAX_SERIAL_BITS as u32 <= BitWriter::MAX_BITS);

/// The method byte.
pub const CODING: Coding = Coding(4);

/// One thread's working memory for coding pairs.
#[derive(Debug, Default)]
pub struct Encoder {
    counts: Vec<u32>,
}

impl Encoder {
    /// Appends the payload for a chunk.
    pub fn encode(&mut self, input: &[u8], out: &mut Buffer) {
        assert!(input.len() <= MAX_CHUNK_BYTES);
        let (pairs, odd_byte) = input.as_chunks();
        let (lengths, cost_bits) = self.code_for(pairs);
        out.extend(odd_byte);
        write_payload(&lengths, cost_bits, pairs, out);
    }

    /// The best code for `pairs`, and the bits that they take in it.
    fn code_for(&mut self, pairs: &[Pair]) -> (CodeLengths, usize) {
        self.counts.clear();
        self.counts.resize(ALPHABET_SIZE, 0);
        let counts = &mut self.counts[..ALPHABET_SIZE];
        for &pair in pairs {
            counts[symbol_of(pair) as usize] += 1;
        }
        let mut symbols = present(counts);
        if symbols.len() < 2 {
            // A table has two codewords at least.
            let lone = symbols.first().copied().unwrap_or_default();
            symbols = vec![lone & !1, lone | 1];
        }
        let weights: Vec<u32> = symbols.iter().map(|&symbol| counts[symbol as usize]).collect();
        let lengths = lengths_for(&weights);
        let costs = weights.iter().zip(&lengths).map(|(&weight, &len)| weight * u32::from(len));
        let cost_bits = costs.sum::<u32>() as usize;
        (CodeLengths::new(ALPHABET_SIZE, symbols, lengths), cost_bits)
    }
}

/// Appends the table and the streams, in which `pairs` take at most `cost_bits`.
fn write_payload(lengths: &CodeLengths, cost_bits: usize, pairs: &[Pair], out: &mut Buffer) {
    let mut writer = BitWriter::new(out.room(MAX_ENTRY_BYTES * lengths.symbols().len()));
    lengths.write(&mut writer);
    let table_bytes = writer.finish();
    out.advance(table_bytes);

    let (table, sizes_at) = (CodeTable::canonical(lengths), out.len());
    out.extend(&[0; SIZE_BYTES * (STREAMS - 1)]);
    let end = out.len() + cost_bits / 8 + STREAMS;
    for (index, part) in pairs.chunks(part_len(pairs.len())).enumerate() {
        let size_bytes = write_stream(&table, part, out.room(end - out.len()));
        out.advance(size_bytes);
        if index < STREAMS - 1 {
            out[sizes_at + index * SIZE_BYTES..][..SIZE_BYTES]
                .copy_from_slice(&size_bytes.to_le_bytes()[..SIZE_BYTES]);
        }
    }
}

/// The code length for each of two or more `weights`.
///
/// Binary data has tens of thousands of rare pairs, and Huffman's algorithm would spend most of its
/// time joining equal weights into flat subtrees. So rare pairs of equal weight enter the tree in
/// bundles of 16, each as one leaf.
fn lengths_for(weights: &[u32]) -> Vec<u8> {
    const BUNDLE_BITS: u8 = 4;
    const RARE_WEIGHTS: usize = 128;
    let mut bundled = [0_u32; RARE_WEIGHTS];
    if weights.len() > 1024 {
        for &weight in weights {
            bundled.get_mut(weight as usize).into_iter().for_each(|count| *count += 1);
        }
    }
    // How many of each weight are still to go into bundles, and the leaf of the open bundle.
    let mut open = bundled.map(|count| (count >> BUNDLE_BITS << BUNDLE_BITS, 0));
    let mut leaves: Vec<u64> = Vec::new();
    let mut place = |&weight: &u32| match open.get_mut(weight as usize) {
        Some((left @ 1.., leaf)) => {
            if *left % (1 << BUNDLE_BITS) == 0 {
                *leaf = leaves.len() as u32;
                leaves.push(u64::from(weight) << BUNDLE_BITS);
            }
            *left -= 1;
            (*leaf, BUNDLE_BITS)
        }
        _ => {
            leaves.push(weight.max(1).into());
            (leaves.len() as u32 - 1, 0)
        }
    };
    let places: Vec<(u32, u8)> = weights.iter().map(&mut place).collect();
    let code = Tree::build(&Counts::from_iter(leaves)).lengths(MAX_SERIAL_BITS - BUNDLE_BITS);
    places.iter().map(|&(leaf, below)| code.lengths()[leaf as usize] + below).collect()
}

/// One thread's working memory for decoding pairs.
#[derive(Debug, Default)]
pub struct Decoder {
    tables: Option<Box<Tables>>,
    bit_reversed: Buffer,
}

impl Decoder {
    /// Appends exactly `len` bytes, and uses all of `payload`.
    pub fn decode(&mut self, payload: &[u8], len: usize, out: &mut Buffer) -> Result<(), Damage> {
        let pair_count = len / 2;
        let (odd_byte, payload) = payload.split_at_checked(len % 2).ok_or(Damage::ShortPayload)?;
        let mut reader = BitReader::new(payload);
        let lengths = CodeLengths::read(&mut reader, ALPHABET_SIZE, MAX_SERIAL_BITS)?;
        let codes = &payload[reader.finish()?..];
        if pair_count > 8 * codes.len() {
            return Err(Damage::ShortPayload);
        }
        let streams = find_streams(codes)?;
        let mut positions = streams.each_ref().map(|stream| 8 * stream.start);
        let tables = self.tables.get_or_insert_with(Tables::blank);
        tables.fill(&lengths);
        let pairs = &mut out.room(len).as_chunks_mut().0[..pair_count];
        tables.read(BitReversed::of(codes, &mut self.bit_reversed), &mut positions, pairs);
        for (stream, position_bits) in streams.into_iter().zip(positions) {
            let mut reader = BitReader::new(&codes[..stream.end]);
            reader.skip(position_bits as u32);
            reader.finish_exactly()?;
        }
        out.advance(2 * pair_count);
        out.extend(odd_byte);
        Ok(())
    }
}

#[inline(always)]
fn symbol_of(pair: Pair) -> Symbol {
    u16::from_le_bytes(pair).into()
}

#[inline(always)]
fn pair_of(symbol: Symbol) -> Pair {
    (symbol as u16).to_le_bytes()
}

/// The pairs in a stream. The last streams have what is left.
fn part_len(pair_count: usize) -> usize {
    pair_count.div_ceil(STREAMS).max(1)
}

/// The symbols that have a count, skipping groups of zeros quickly.
fn present(counts: &[u32]) -> Vec<Symbol> {
    const GROUP: usize = 32;
    let mut symbols = Vec::new();
    for (first, group) in (0..).step_by(GROUP).zip(counts.as_chunks::<GROUP>().0) {
        if group.iter().fold(0, |any, count| any | count) == 0 {
            continue;
        }
        let mut mask = group.iter().rfold(0, |mask, &count| mask << 1 | u32::from(count > 0));
        while mask != 0 {
            symbols.push(first + mask.trailing_zeros());
            mask &= mask - 1;
        }
    }
    symbols
}

/// Writes the codewords of `pairs` and padding, and returns their size.
fn write_stream(table: &CodeTable, pairs: &[Pair], room: &mut [u8]) -> usize {
    let mut writer = BitWriter::new(room);
    let (groups, rest) = pairs.as_chunks();
    for &[first, second] in groups {
        let (first, first_bits) = table.field(symbol_of(first));
        let (second, second_bits) = table.field(symbol_of(second));
        writer.write(second << first_bits | first, first_bits + second_bits);
    }
    for &pair in rest {
        table.write(symbol_of(pair), &mut writer);
    }
    writer.finish()
}

/// Where each stream lies in `codes`, which starts with their sizes.
fn find_streams(codes: &[u8]) -> Result<[Range<usize>; STREAMS], Damage> {
    let mut start = SIZE_BYTES * (STREAMS - 1);
    let sizes = codes.get(..start).ok_or(Damage::ShortPayload)?;
    let mut streams = [const { 0..0 }; STREAMS];
    for (stream, &[low, middle, high]) in streams.iter_mut().zip(sizes.as_chunks().0) {
        *stream = start..start + u32::from_le_bytes([low, middle, high, 0]) as usize;
        start = stream.end;
    }
    streams[STREAMS - 1] = start..codes.len();
    if start <= codes.len() { Ok(streams) } else { Err(Damage::ShortPayload) }
}
