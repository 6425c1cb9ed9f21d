//! The sections of a payload that turn the base's numbers into the chunk's.

use smallvec::SmallVec;

use super::scale::{DifferenceScale, ESCAPE};
use super::spans::take;
use super::{bit_len, difference, element};
use crate::bits::{BitReader, varint, zigzag};
use crate::buffer::Buffer;
use crate::entropy::{self, Search};
use crate::error::Damage;
use crate::kernel::{Kernel, Width};
use crate::method::codec::nest::Decoder;

/// Small enough that a section's input and streams stay in L2, and that each tensor gets a scale of
/// its own.
const SECTION_BYTES: usize = 128 << 10;

/// The number of elements sampled to choose a scale.
const SAMPLES: usize = 256;

/// The bits of a typical difference that its symbol holds. With more, outliers would escape.
const SYMBOL_BITS: u32 = 3;

/// One thread's working memory, in either direction.
#[derive(Debug, Default)]
pub struct Sections {
    symbols: Buffer,
    raw: Buffer,
    /// The byte planes of the escaped elements.
    planes: [Buffer; 8],
}

impl Sections {
    /// Appends the sections that turn the elements of `old` into those of `new`. Returns the total
    /// size in bytes of the escaped elements, which differ too much and are sent whole.
    pub fn write(
        &mut self,
        kernel: Kernel,
        width: Width,
        [new, old]: [&[u8]; 2],
        stage: &mut entropy::Encoder,
        out: &mut Buffer,
    ) -> usize {
        let (width_bytes, mut escapes) = (width.bytes(), 0);
        for (new, old) in new.chunks(SECTION_BYTES).zip(old.chunks(SECTION_BYTES)) {
            let (scale, count) = (scale_for(width, new, old), new.len() / width_bytes);
            let (symbols, raw) = (&mut self.symbols.room(count)[..count], self.raw.room(new.len()));
            let raw_bytes = scale.subtract(kernel, [new, old], symbols, raw);
            let planes = &mut self.planes[..width_bytes];
            planes.iter_mut().for_each(Buffer::clear);
            for_each_escape(symbols, |index| {
                let [new, old] =
                    [new, old].map(|all| element(&all[index * width_bytes..], width_bytes));
                let rotated = new << 1 | (new ^ old) >> (8 * width_bytes - 1);
                planes
                    .iter_mut()
                    .zip(rotated.to_le_bytes())
                    .for_each(|(plane, byte)| plane.extend(&[byte]));
            });
            escapes += planes[0].len();
            out.push_varint(count);
            out.extend(&[
                width_bytes as u8,
                scale.mantissa_bits,
                scale.zero_bits,
                scale.max_raw_bits,
            ]);
            out.extend(&scale.pivot.to_le_bytes());
            stage.stream(kernel, symbols, Search::quick(symbols.len()), out);
            planes
                .iter()
                .for_each(|plane| stage.stream(kernel, plane, Search::quick(plane.len()), out));
            out.extend(&raw[..raw_bytes]);
        }
        escapes * width_bytes
    }

    /// Reads sections from the front of `payload` until they have turned all the old `elements`
    /// into the new ones.
    pub fn read(
        &mut self,
        decoder: &mut dyn Decoder,
        payload: &mut &[u8],
        mut elements: &mut [u8],
    ) -> Result<(), Damage> {
        while !elements.is_empty() {
            let count = varint::take(payload)?;
            let [width_bytes, mantissa_bits, zero_bits, max_raw_bits] = take(payload)?;
            let (width_bytes, pivot) =
                (usize::from(width_bytes), u16::from_le_bytes(take(payload)?));
            let scale = (Width::ALL.into_iter().find(|width| width.bytes() == width_bytes))
                .map(|width| DifferenceScale {
                    width,
                    mantissa_bits,
                    zero_bits,
                    max_raw_bits,
                    pivot,
                })
                .filter(|scale| scale.is_valid() && count > 0)
                .ok_or(Damage::Size)?;
            let section = elements.split_off_mut(..count * width_bytes).ok_or(Damage::Overrun)?;
            self.symbols.clear();
            decoder.stream(payload, count, &mut self.symbols)?;
            let (planes, mut escapes) = (&mut self.planes[..width_bytes], 0);
            for_each_escape(&self.symbols, |_| escapes += 1);
            planes.iter_mut().for_each(Buffer::clear);
            planes.iter_mut().try_for_each(|plane| decoder.stream(payload, escapes, plane))?;
            let mut raw = BitReader::new(payload);
            scale.add(decoder.kernel(), &self.symbols, &mut raw, section);
            *payload = &payload[raw.finish()?..];
            let mut next = 0;
            for_each_escape(&self.symbols[..if escapes > 0 { count } else { 0 }], |index| {
                let bytes = &mut section[index * width_bytes..][..width_bytes];
                let rotated =
                    planes.iter().rfold(0, |word, plane| word << 8 | u64::from(plane[next]));
                let sign =
                    (rotated ^ u64::from(bytes[width_bytes - 1] >> 7)) << (8 * width_bytes - 1);
                bytes.copy_from_slice(&(rotated >> 1 | sign).to_le_bytes()[..width_bytes]);
                next += 1;
            });
        }
        Ok(())
    }
}

#[inline]
fn for_each_escape(symbols: &[u8], mut visit: impl FnMut(usize)) {
    let (vectors, rest) = symbols.as_chunks::<32>();
    let mut search = |start: usize, symbols: &[u8]| {
        (start..)
            .zip(symbols)
            .filter(|&(_, &symbol)| symbol == ESCAPE)
            .for_each(|(index, _)| visit(index));
    };
    for (index, vector) in vectors.iter().enumerate() {
        if vector.iter().fold(false, |any, &symbol| any | (symbol == ESCAPE)) {
            search(32 * index, vector);
        }
    }
    search(32 * vectors.len(), rest);
}

/// The scale that minimises the spread of the symbols in a sample. It tries the exponent of each
/// float format, and a constant number of raw bits, which suits integers.
fn scale_for(width: Width, new: &[u8], old: &[u8]) -> DifferenceScale {
    let (width_bytes, magnitude_bits) = (width.bytes(), 8 * width.bytes() as u8 - 1);
    let step = ((new.len() / width_bytes).div_ceil(SAMPLES) | 1) * width_bytes;
    let sample = |start: usize| {
        let [new, old] = [new, old].map(|all| element(&all[start..], width_bytes));
        (difference(new, old, magnitude_bits.into()), old & !(1 << magnitude_bits))
    };
    let samples: SmallVec<[_; SAMPLES]> =
        (0..new.len()).step_by(step).map(sample).filter(|sample| sample.0 != 0).collect();
    let any = samples.iter().fold(0, |any, sample| any | sample.0);
    let zero_bits = if samples.len() < 16 { 0 } else { any.trailing_zeros() as u8 };
    let fit = |&mantissa_bits: &u8| {
        let size = |&(difference, old): &(i64, u64)| {
            bit_len(zigzag(difference >> zero_bits)) + (old >> mantissa_bits) as u32
        };
        let mut sizes: SmallVec<[_; SAMPLES]> = samples.iter().map(size).collect();
        let middle = sizes.len() / 2;
        let median = if sizes.is_empty() { 0 } else { *sizes.select_nth_unstable(middle).1 };
        let spread: u32 = sizes.iter().map(|size| size.abs_diff(median).min(8)).sum();
        let max_raw_bits =
            mantissa_bits.saturating_sub(zero_bits).min(DifferenceScale::raw_bits_limit(width));
        let pivot = median.saturating_sub(SYMBOL_BITS) as u16;
        (spread, DifferenceScale { width, mantissa_bits, zero_bits, max_raw_bits, pivot })
    };
    let mantissas: &[u8] = match width {
        Width::Two => &[7, 10, 15],
        Width::Four => &[23, 31],
        Width::Eight => &[52, 63],
    };
    mantissas.iter().map(fit).min_by_key(|&(spread, _)| spread).expect("there are formats").1
}
