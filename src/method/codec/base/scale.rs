//! Numbers as their differences from those of a base: a symbol each, and some raw low bits.
//!
//! Fine-tuning moves small and large weights by similar amounts, so the difference of their bit
//! patterns doubles with each step down in the exponent. Shifting it by the base's exponent gives
//! all symbols one distribution, and leaves out bits that are noise anyway.
//!
//! The loops have a fixed shape and no branches, so they are auto-vectorised for each kernel's
//! instruction set. Only the bit string is serial, at eight bytes of elements for each read or
//! write.

use crate::bits::{BitReader, BitWriter};
use crate::kernel::{Kernel, Width};

/// The symbol of an element that is sent whole.
pub const ESCAPE: u8 = 255;

/// The symbol of an element that equals the base's.
const EQUAL: u8 = 0;

/// The first symbol of the elements whose sign differs from the base's.
const FLIPPED: u8 = 128;

/// The bytes worked on at a time, few enough to stay in L1 between passes.
const TILE_BYTES: usize = 2048;

/// How many low bits of each difference are raw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DifferenceScale {
    pub width: Width,
    /// The bits below an element's exponent.
    pub mantissa_bits: u8,
    /// The low bits that are zero in the differences, and are left out.
    pub zero_bits: u8,
    /// The most raw bits.
    pub max_raw_bits: u8,
    /// A difference has a raw bit for each step by which the base's exponent is below this.
    pub pivot: u16,
}

impl DifferenceScale {
    /// The largest `max_raw_bits` at which the raw bits of eight bytes of elements fit one write.
    pub fn raw_bits_limit(width: Width) -> u8 {
        7 * width.bytes() as u8
    }

    /// Whether all its shifts are within an element.
    pub fn is_valid(self) -> bool {
        usize::from(self.mantissa_bits.max(self.zero_bits)) < 8 * self.width.bytes()
            && self.max_raw_bits <= Self::raw_bits_limit(self.width)
    }

    /// Writes a symbol and raw bits for each element of `new`, against its counterpart in `old`.
    /// Returns the number of bytes written to `raw`, which must be as long as `new` plus slack.
    pub fn subtract(
        self,
        kernel: Kernel,
        [new, old]: [&[u8]; 2],
        symbols: &mut [u8],
        raw: &mut [u8],
    ) -> usize {
        kernel.vectorized(
            #[inline(always)]
            || match self.width {
                Width::Two => two::subtract(self, new, old, symbols, raw),
                Width::Four => four::subtract(self, new, old, symbols, raw),
                Width::Eight => eight::subtract(self, new, old, symbols, raw),
            },
        )
    }

    /// Turns the old `elements` into the new ones, except those whose symbol is [`ESCAPE`].
    pub fn add(self, kernel: Kernel, symbols: &[u8], raw: &mut BitReader, elements: &mut [u8]) {
        kernel.vectorized(
            #[inline(always)]
            || match self.width {
                Width::Two => two::add(self, symbols, raw, elements),
                Width::Four => four::add(self, symbols, raw, elements),
                Width::Eight => eight::add(self, symbols, raw, elements),
            },
        );
    }
}

macro_rules! for_width {
    ($module:ident, $word:ty, $signed:ty) => {
        mod $module {
            use super::{
                BitReader, BitWriter, DifferenceScale, EQUAL, ESCAPE, FLIPPED, TILE_BYTES,
            };

            type Word = $word;
            const WIDTH: usize = size_of::<Word>();
            const SIGN: Word = 1 << (Word::BITS - 1);

            #[inline(always)]
            pub fn subtract(
                scale: DifferenceScale,
                new: &[u8],
                old: &[u8],
                symbols: &mut [u8],
                raw: &mut [u8],
            ) -> usize {
                let mut writer = BitWriter::new(raw);
                let (mut lows, mut lens) = ([0; TILE_BYTES], [0; TILE_BYTES]);
                let (mut fields, mut totals) = ([0; TILE_BYTES / 8], [0; TILE_BYTES / 8]);
                let tiles = new.chunks(TILE_BYTES).zip(old.chunks(TILE_BYTES));
                for ((new, old), symbols) in tiles.zip(symbols.chunks_mut(TILE_BYTES / WIDTH)) {
                    let pairs = words(new).zip(words(old)).zip(symbols);
                    let outputs = lows.as_chunks_mut().0.iter_mut().zip(lens.as_chunks_mut().0);
                    for (((new, old), symbol), (low, len)) in pairs.zip(outputs) {
                        let coded = code(scale, new, old);
                        (*symbol, *low, *len) =
                            (coded.0, coded.1.to_le_bytes(), coded.2.to_le_bytes());
                    }
                    lows[new.len()..].fill(0);
                    lens[new.len()..].fill(0);
                    let outputs = fields.iter_mut().zip(&mut totals);
                    for ((lows, lens), (field, total)) in
                        steps(&lows).zip(steps(&lens)).zip(outputs)
                    {
                        (*field, *total) = (0..8 / WIDTH).fold((0, 0), |(field, total), index| {
                            (field | lane(lows, index) << (total % 64), total + lane(lens, index))
                        });
                    }
                    for (&field, &total) in fields.iter().zip(&totals) {
                        writer.write(field, total as u32);
                    }
                }
                writer.finish()
            }

            #[inline(always)]
            pub fn add(
                scale: DifferenceScale,
                symbols: &[u8],
                raw: &mut BitReader,
                elements: &mut [u8],
            ) {
                let (mut lows, mut lens) = ([0; TILE_BYTES], [0; TILE_BYTES]);
                let (mut fields, mut reader) = ([0; TILE_BYTES / 8], raw.clone());
                let tiles = elements.chunks_mut(TILE_BYTES);
                for (tile, symbols) in tiles.zip(symbols.chunks(TILE_BYTES / WIDTH)) {
                    for ((old, &symbol), len) in
                        words(tile).zip(symbols).zip(lens.as_chunks_mut().0)
                    {
                        *len =
                            if is_whole(symbol) { 0 } else { raw_bits(scale, old) }.to_le_bytes();
                    }
                    lens[tile.len()..].fill(0);
                    for (lens, total) in steps(&lens).zip(&mut fields) {
                        *total = (0..8 / WIDTH).map(|index| lane(lens, index)).sum();
                    }
                    for field in &mut fields {
                        let total = std::mem::replace(field, reader.peek());
                        reader.skip(total as u32);
                    }
                    for ((lens, field), lows) in
                        steps(&lens).zip(&fields).zip(lows.as_chunks_mut().0)
                    {
                        let (lanes, _) = (0..8 / WIDTH).fold((0, 0), |(lanes, total), index| {
                            let low = lane(field >> (total % 64), 0);
                            (lanes | low << (8 * WIDTH * index), total + lane(lens, index))
                        });
                        *lows = u64::to_le_bytes(lanes);
                    }
                    let inputs = symbols.iter().zip(words(&lows).zip(words(&lens)));
                    for (element, (&symbol, (low, len))) in
                        tile.as_chunks_mut().0.iter_mut().zip(inputs)
                    {
                        let old = Word::from_le_bytes(*element);
                        *element = decode(scale, old, symbol, low, len as u32).to_le_bytes();
                    }
                }
                *raw = reader;
            }

            /// The symbol, the raw bits and their number.
            #[inline(always)]
            fn code(scale: DifferenceScale, new: Word, old: Word) -> (u8, Word, Word) {
                let flip = (new ^ old) >> (Word::BITS - 1);
                let exact = (new.wrapping_sub(old) << 1) as $signed >> 1;
                let difference = exact.wrapping_shr(scale.zero_bits.into());
                let zigzag = (difference << 1 ^ difference >> (Word::BITS - 1)) as Word;
                // With the same sign the difference is not zero.
                let value = zigzag.wrapping_add(flip).wrapping_sub(1);
                let len = raw_bits(scale, old);
                let high = value.wrapping_shr(len as u32);
                let fits = (high < Word::from(FLIPPED - 1))
                    & (difference.wrapping_shl(scale.zero_bits.into()) == exact);
                let first = if flip == 1 { FLIPPED.into() } else { 1 };
                let whole = if new == old { EQUAL } else { ESCAPE }.into();
                let low = value ^ high.wrapping_shl(len as u32);
                let (symbol, low, len) =
                    if fits { (high.wrapping_add(first), low, len) } else { (whole, 0, 0) };
                (symbol as u8, low, len)
            }

            /// The bits of `low` above the first `len` are ignored.
            #[inline(always)]
            fn decode(scale: DifferenceScale, old: Word, symbol: u8, low: Word, len: u32) -> Word {
                let flip = Word::from(symbol >> 7);
                let high = Word::from(symbol % FLIPPED).wrapping_add(flip).wrapping_sub(1);
                let value = high.wrapping_shl(len) | low & !Word::MAX.wrapping_shl(len);
                let zigzag = value.wrapping_sub(flip).wrapping_add(1);
                let difference = zigzag >> 1 ^ (zigzag & 1).wrapping_neg();
                let sum = old.wrapping_add(difference.wrapping_shl(scale.zero_bits.into()));
                let new = sum & !SIGN | (old ^ flip << (Word::BITS - 1)) & SIGN;
                if is_whole(symbol) { old } else { new }
            }

            #[inline(always)]
            fn raw_bits(scale: DifferenceScale, old: Word) -> Word {
                let exponent = (old & !SIGN).wrapping_shr(scale.mantissa_bits.into());
                Word::from(scale.pivot).saturating_sub(exponent).min(scale.max_raw_bits.into())
            }

            #[inline(always)]
            fn is_whole(symbol: u8) -> bool {
                (symbol == EQUAL) | (symbol == ESCAPE)
            }

            #[inline(always)]
            fn words(bytes: &[u8]) -> impl Iterator<Item = Word> {
                bytes.as_chunks().0.iter().map(|&word| Word::from_le_bytes(word))
            }

            #[inline(always)]
            fn steps(bytes: &[u8; TILE_BYTES]) -> impl Iterator<Item = u64> {
                bytes.as_chunks().0.iter().map(|&step| u64::from_le_bytes(step))
            }

            #[inline(always)]
            fn lane(step: u64, index: usize) -> u64 {
                step >> (8 * WIDTH * index) & u64::MAX >> (64 - Word::BITS)
            }
        }
    };
}

for_width!(two, u16, i16);
for_width!(four, u32, i32);
for_width!(eight, u64, i64);
