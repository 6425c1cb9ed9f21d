//! Arrays of many shapes, each made from a recipe: any bytes, from a seed or from a fuzzer.

use huff::Element::{self, *};

use super::Random;
use super::samples::bell;

/// Each type, with its width in bytes.
pub const ELEMENTS: [(Element, usize); 17] = [
    (U8, 1),
    (I16, 2),
    (I16Be, 2),
    (I24, 3),
    (I24Be, 3),
    (I32, 4),
    (I32Be, 4),
    (I64, 8),
    (I64Be, 8),
    (F32, 4),
    (F32Be, 4),
    (F64, 8),
    (F64Be, 8),
    (Bf16, 2),
    (Bf16Be, 2),
    (F16, 2),
    (F16Be, 2),
];

/// The choices that make an array. It reads as zeros once they are used up.
pub struct Recipe<'a>(pub &'a [u8]);

/// Records, with some other bytes before and after them.
pub struct Array {
    pub bytes: Vec<u8>,
    pub record_bytes: usize,
    /// The type of the first field, and its width.
    pub element: (Element, usize),
}

impl Recipe<'_> {
    /// `limit` is at most 256.
    pub fn below(&mut self, limit: usize) -> usize {
        usize::from(self.0.split_off_first().copied().unwrap_or(0)) % limit
    }

    pub fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn array(&mut self, len: usize) -> Array {
        let mut random = Random::new(self.below(256) as u64);
        let kinds = self.one_of(&[1, 1, 1, 1, 2, 3, 5]);
        let elements: Vec<_> = (0..kinds).map(|_| self.one_of(&ELEMENTS)).collect();
        let copies = self.one_of(&[1, 1, 1, 1, 1, 1, 1, 1, 2, 3, 16, 100]);
        let record_bytes = copies * elements.iter().map(|&(_, width)| width).sum::<usize>();
        let mut bytes = random.bytes(self.one_of(&[0, 0, 1, 7, 77, 128]));
        let count = len.div_ceil(record_bytes) * copies;
        let columns: Vec<_> =
            elements.iter().map(|&element| self.column(element, count, &mut random)).collect();
        for index in 0..count {
            for (&(element, width), column) in elements.iter().zip(&columns) {
                let field = bytes.len();
                bytes.extend(&column[index].to_le_bytes()[..width]);
                if matches!(element, I16Be | I24Be | I32Be | I64Be | F32Be | F64Be | Bf16Be | F16Be)
                {
                    bytes[field..].reverse();
                }
            }
        }
        bytes.truncate(len);
        Array { bytes, record_bytes, element: elements[0] }
    }

    fn column(
        &mut self,
        (element, width): (Element, usize),
        count: usize,
        random: &mut Random,
    ) -> Vec<u64> {
        let factor = self.one_of(&[1, 1, 1, 1, 3, 60, 256, 1_000_000_000, 1 << 62, -1]);
        let base = self.one_of(&[0, 0, 1000, 1 << 40, i64::MAX >> (64 - 8 * width)]);
        let unit = self.one_of(&[1.0, 10.0, 100.0, 1e6, 1e15, 3.7, 977.1, 1e300]);
        let word = |integer: i64| {
            let float = integer as f64 / unit;
            match element {
                F64 | F64Be => float.to_bits(),
                F32 | F32Be => (float as f32).to_bits().into(),
                Bf16 | Bf16Be => ((float as f32).to_bits() >> 16).into(),
                _ => integer.wrapping_mul(factor).wrapping_add(base) as u64,
            }
        };
        let mut words: Vec<u64> = self.integers(count, random).into_iter().map(word).collect();
        // The extremes of integers, which as floats are zeros and NaNs, and the infinities.
        let top = 1 << (8 * width - 1);
        let odd =
            [0, top, top - 1, u64::MAX, 1, top | 1, 0x7F80_0000, 0xFFF << 52, 0x7FF << 52 | 1];
        for _ in 0..self.below(3) {
            let (share, run) =
                (self.one_of(&[1, 10, 100, 500, 900, 999]), self.one_of(&[1, 1, 9, 300]));
            let (kind, fill) = (self.below(4), self.one_of(&odd));
            for run in words.chunks_mut(run) {
                if random.below(1000) < share {
                    run.fill([fill, fill, odd[random.below(odd.len())], random.next()][kind]);
                }
            }
        }
        words
    }

    fn integers(&mut self, count: usize, random: &mut Random) -> Vec<i64> {
        let (kind, scale) =
            (self.below(8), 2_f64.powi(self.one_of(&[0, 1, 3, 5, 7, 11, 16, 30, 62])));
        let period = self.one_of(&[2, 17, 100, 255, 256, 257, 1000, 5000]);
        let mut integers = vec![0_i64; count];
        let levels: Vec<i64> = (0..period).map(|_| (scale * bell(random)) as i64).collect();
        for i in 0..count {
            let (before, noise) = (integers[i.saturating_sub(1)], bell(random));
            integers[i] = match kind {
                0 => before.wrapping_add((scale * noise) as i64),
                1 => (scale * noise) as i64,
                2 => before.wrapping_add(scale as i64),
                3 => (scale * (i as f64 / period as f64).sin() + noise) as i64,
                4 => levels[random.below(period)],
                5 => levels[i % period],
                // A raster, whose rows are like those above them.
                6 if i < period => levels[i],
                6 => integers[i - period].wrapping_add((2.0 * noise) as i64),
                _ => before.wrapping_add(if random.below(period) == 0 {
                    levels[i % period]
                } else {
                    0
                }),
            };
        }
        integers
    }
}
