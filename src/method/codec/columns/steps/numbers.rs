//! Entries that are coded as numbers: their shapes and integers, and printing them again.

use super::super::list::List;
use super::integers::Mode;
use super::shapes::{Divisor, MAX_DIGITS, Numbers, Shape, class, classes};
use super::{Reader, Writer};
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::kernel::text::{Digits, NOTHING, Print, SHORT_BYTES, Span, Stencil, Text};

/// The numbers that are printed at a time, few enough to stay in L1 between passes.
const TILE: usize = 256;

/// The working memory to write numbers.
#[derive(Debug, Default)]
pub struct Gatherer {
    variants: List<u8>,
    exceptions: List<u32>,
}

/// The entries of a column, by their ids.
#[derive(Clone, Copy)]
pub struct Entries<'a> {
    pub text: Text<'a>,
    pub spans: &'a [Span],
    pub parsed: &'a Numbers,
}

impl Writer<'_> {
    /// Codes the entries with the `ids`. `integers` has what is coded of the number of each.
    pub fn numbers(
        &mut self,
        entries: Entries,
        ids: &[u32],
        integers: &mut [i64],
        mode: Mode,
        memory: &mut Gatherer,
    ) {
        let Numbers { shapes, pairs, senary, variants, .. } = entries.parsed;
        self.count(shapes.len());
        for shape in shapes {
            self.bytes(&[shape.dropped as u8, shape.len as u8]);
            self.bytes(&shape.text[..shape.len]);
        }
        self.count(pairs.len());
        let mut last = 0;
        for &(class, shape) in pairs {
            self.count((class - std::mem::replace(&mut last, class)).into());
            self.count(shape.into());
        }
        self.count((*senary).into());

        let variants = memory.variants.set(ids.iter().map(|&id| variants[id as usize]));
        let mut count = ids.len();
        if variants.contains(&0) {
            let exceptions = memory.exceptions.resized(count);
            count = 0;
            for (index, (&variant, &id)) in variants.iter().zip(ids).enumerate() {
                (integers[count], exceptions[index - count]) = (integers[index], id);
                count += usize::from(variant != 0);
            }
        }
        self.symbols(variants);
        if count < ids.len() {
            self.texts(entries.text, entries.spans, &memory.exceptions[..ids.len() - count]);
        }
        self.integers(&mut integers[..count], mode);
    }
}

/// The shapes of a column, and the working memory to print it.
#[derive(Debug, Default)]
pub struct Printer {
    stencils: Vec<Stencil>,
    lens: List<u8>,
    /// The shapes of all classes, and where those of each class start.
    shapes: List<u8>,
    firsts: List<u32>,
    max_dropped: usize,
    senary: usize,
    variants: Buffer,
    exceptions: List<Span>,
}

impl Reader<'_> {
    /// Fills `numbers`, with 0 for an exception. Each gets the `addend` for its index.
    pub fn numbers(
        &mut self,
        printer: &mut Printer,
        text: &[u8],
        numbers: &mut [i64],
        addends: Option<&[i64]>,
    ) -> Result<Mode, Damage> {
        self.shapes(printer)?;
        self.symbols(numbers.len(), &mut printer.variants)?;
        let exceptions = printer.variants.iter().filter(|&&variant| variant == 0).count();
        printer.exceptions.resized(exceptions);
        if exceptions > 0 {
            self.texts(text, &mut printer.exceptions)?;
        }
        let mode = self.integers(&mut numbers[exceptions..])?;
        if exceptions > 0 || addends.is_some() {
            // The integers were put at the end, so none is overwritten before it has moved.
            let mut next = exceptions;
            for (index, &variant) in printer.variants.iter().enumerate() {
                let addend = addends.map_or(0, |addends| addends[index]);
                let number = numbers.get(next).map_or(0, |integer| integer.wrapping_add(addend));
                numbers[index] = std::hint::select_unpredictable(variant == 0, 0, number);
                next += usize::from(variant != 0);
            }
        }
        Ok(mode)
    }

    fn shapes(&mut self, printer: &mut Printer) -> Result<(), Damage> {
        const BLANK: Stencil = Stencil { text: [0; SHORT_BYTES], digits: [NOTHING; SHORT_BYTES] };
        printer.stencils.resize(256, BLANK);
        let (count, lens) = (self.count(255)?, printer.lens.filled(256, 0));
        printer.max_dropped = 0;
        for (stencil, len) in printer.stencils.iter_mut().zip(lens).take(count) {
            let mut shape = Shape {
                dropped: self.count(MAX_DIGITS - 1)?,
                len: self.count(SHORT_BYTES)?,
                ..Shape::default()
            };
            shape.text[..shape.len].copy_from_slice(self.bytes(shape.len)?);
            (*stencil, *len) = (Stencil { text: shape.text, ..BLANK }, shape.len as u8);
            shape.places().for_each(|(offset, index)| {
                (stencil.text[offset], stencil.digits[offset]) = (b'0', index as u8)
            });
            printer.max_dropped = printer.max_dropped.max(shape.dropped);
        }
        let (classes, mut class) = (classes(printer.max_dropped), 0);
        let (pairs, firsts) = (self.count(count * classes)?, printer.firsts.filled(classes + 1, 0));
        for shape in printer.shapes.resized(pairs) {
            class += self.count(classes - 1 - class)?;
            *shape = self.count(count - 1)? as u8;
            firsts[class + 1] += 1;
        }
        (0..classes).for_each(|class| firsts[class + 1] += firsts[class]);
        printer.senary = self.count(u16::MAX.into())?;
        Ok(())
    }
}

impl Printer {
    /// Appends the `numbers` that were last read to `text`, up to `max_len`, and fills `out` with
    /// the place of each entry.
    pub fn print(
        &self,
        kernel: Kernel,
        numbers: &[i64],
        text: &mut Buffer,
        max_len: usize,
        out: &mut [Span],
    ) -> Result<(), Damage> {
        const { assert!(classes(MAX_DIGITS - 1) <= u16::MAX as usize) };
        let (mut digits, mut classes, mut shapes) =
            ([Digits::default(); TILE], [0; TILE], [0; TILE]);
        let (stencils, lens): (_, &[u8; 256]) =
            (self.stencils.first_chunk().expect("256"), self.lens.first_chunk().expect("256"));
        for ((numbers, variants), places) in
            numbers.chunks(TILE).zip(self.variants.chunks(TILE)).zip(out.chunks_mut(TILE))
        {
            let (digits, start) = (&mut digits[..numbers.len()], text.len());
            let end = kernel.vectorized(
                #[inline(always)]
                || {
                    let (mut is_valid, mut end) =
                        (self.spell(numbers, digits, &mut classes), start as u32);
                    let (firsts, listed) = (&*self.firsts, &*self.shapes);
                    for (((&class, &variant), shape), place) in
                        classes.iter().zip(variants).zip(&mut shapes).zip(&mut *places)
                    {
                        let (first, next) =
                            (firsts[usize::from(class)], firsts[usize::from(class) + 1]);
                        is_valid &= u32::from(variant) <= next - first;
                        // An exception gets any shape for now.
                        *shape = listed
                            .get((first + u32::from(variant.max(1)) - 1) as usize)
                            .copied()
                            .unwrap_or(0);
                        let len = std::hint::select_unpredictable(
                            variant == 0,
                            0,
                            lens[usize::from(*shape)],
                        );
                        *place = Span { start: end, len: len.into() };
                        end += place.len;
                    }
                    Some(end as usize).filter(|&end| is_valid && end <= max_len)
                },
            );
            let len = end.ok_or(Damage::Columns)? - start;
            kernel.print_numbers(
                Print { digits, shapes: &shapes, stencils, places },
                text.tail_and_room(start, len),
            );
            text.advance(len);
        }
        if !self.exceptions.is_empty() {
            let places =
                out.iter_mut().zip(self.variants.iter()).filter(|(_, variant)| **variant == 0);
            places
                .zip(self.exceptions.iter())
                .for_each(|((place, _), &exception)| *place = exception);
        }
        Ok(())
    }

    /// Finds the digits and the class of each number. Returns whether all have at most 16 digits.
    #[inline(always)]
    fn spell(&self, numbers: &[i64], digits: &mut [Digits], classes: &mut [u16; TILE]) -> bool {
        const EIGHT_DIGITS: u64 = 100_000_000;
        let (mut highs, mut lows) = ([0_u64; TILE], [0_u64; TILE]);
        let (highs, lows) = (&mut highs[..numbers.len()], &mut lows[..numbers.len()]);
        lows.iter_mut().zip(numbers).for_each(|(low, number)| *low = number.unsigned_abs());
        let largest = |values: &[u64]| values.iter().fold(0, |largest, &value| value.max(largest));
        let mut most = largest(lows);
        for power in (0..MAX_DIGITS as u32).filter(|power| self.senary >> power & 1 == 1) {
            if most >= EIGHT_DIGITS * EIGHT_DIGITS {
                return false;
            }
            let (unit, sixes) = (10_u64.pow(power), Divisor::new(6 * 10_u64.pow(power)));
            lows.iter_mut().for_each(|low| *low += 4 * unit * sixes.quotient(*low));
            most += 4 * unit * sixes.quotient(most);
        }
        if most >= EIGHT_DIGITS * EIGHT_DIGITS {
            return false;
        } else if most >= EIGHT_DIGITS {
            for (high, low) in highs.iter_mut().zip(&mut *lows) {
                (*high, *low) = (*low / EIGHT_DIGITS, *low % EIGHT_DIGITS);
            }
            highs.iter_mut().for_each(|high| *high = spread(*high));
        }
        for (((digits, class_of), number), (&high, &low)) in
            digits.iter_mut().zip(classes).zip(numbers).zip(highs.iter().zip(&*lows))
        {
            let low = spread(low);
            *digits = (u128::from(low) << 64 | u128::from(high)).to_le_bytes();
            let leading = if high == 0 { 64 + low.trailing_zeros() } else { high.trailing_zeros() };
            let trailing = if low == 0 { 64 + high.leading_zeros() } else { low.leading_zeros() };
            *class_of = class(
                *number < 0,
                MAX_DIGITS as u32 - leading / 8,
                trailing / 8,
                self.max_dropped as u32,
            ) as u16;
        }
        true
    }
}

/// The eight digits of `value` in a byte each, the most significant lowest. Each step halves all the
/// groups of digits at once, dividing by a multiplication.
#[inline(always)]
fn spread(value: u64) -> u64 {
    let high = (u64::from(value as u32) * 109_951_163) >> 40;
    let fours = high | (value - 10_000 * high) << 32;
    let high = (fours * 10_486) >> 20 & 0x7F_0000_007F;
    let twos = high | (fours - 100 * high) << 16;
    let high = (twos * 103) >> 10 & 0x000F_000F_000F_000F;
    high | (twos - 10 * high) << 8
}
