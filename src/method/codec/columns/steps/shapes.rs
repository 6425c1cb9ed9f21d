//! Reading entries as numbers. An entry is its *shape*, which is its text with zeros for digits, and
//! those digits as one integer. So signs, leading zeros, units, dates and addresses are no special
//! cases, and any entry is restored exactly.

use super::super::index::{Index, find_or_add};
use super::super::list::List;
use crate::kernel::Kernel;
use crate::kernel::text::{NOTHING, Parse, SHORT_BYTES, Span, Text, mix};

/// The digits of a number. Any before these stay in the shape.
pub const MAX_DIGITS: usize = 16;

/// An entry that is not a number has this for its shape, and is coded as text.
const EXCEPTION: u8 = u8::MAX;

/// A column has numbers if it has at most one shape for this many entries, after the first few.
const ENTRIES_PER_SHAPE: usize = 16;
const FREE_SHAPES: usize = 8;

/// The text of numbers that differ only in their digits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    pub text: [u8; SHORT_BYTES],
    pub len: usize,
    /// How many of a number's last digits it leaves out, so that decimals line up at the point.
    pub dropped: usize,
}

impl Shape {
    /// The offset in the text of each digit of the number that it shows, with that digit's index.
    pub fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        self.digits().rev().zip((0..MAX_DIGITS - self.dropped).rev())
    }

    fn digits(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.len).filter(|&offset| self.text[offset].is_ascii_digit())
    }

    /// The number of digits after its decimal point or comma.
    fn decimals(&self) -> usize {
        let end = self.digits().next_back().map_or(0, |last| last + 1);
        let point = self.text[..end].iter().rposition(|byte| !byte.is_ascii_digit());
        let is_point = |&at: &usize| {
            b".,".contains(&self.text[at]) && !self.text[..at].contains(&self.text[at])
        };
        point.filter(is_point).map_or(0, |point| end - point - 1)
    }

    fn is_negative(&self) -> bool {
        let before = &self.text[..self.digits().next().unwrap_or(0)];
        before
            .strip_suffix(b"-")
            .is_some_and(|rest| !rest.last().is_some_and(u8::is_ascii_alphanumeric))
    }
}

/// What the shape of a number mostly follows from: its sign, its length, and its zeros at the end as
/// far as any shape drops them. A number names its shape only among those of its class.
#[inline(always)]
pub fn class(is_negative: bool, digits: u32, zeros: u32, max_dropped: u32) -> usize {
    ((2 * zeros.min(max_dropped) + u32::from(is_negative)) * (MAX_DIGITS as u32 + 1) + digits)
        as usize
}

/// The number of classes.
pub const fn classes(max_dropped: usize) -> usize {
    2 * (max_dropped + 1) * (MAX_DIGITS + 1)
}

/// Divides numbers below 2^63 by a multiplication (Granlund and Montgomery).
#[derive(Clone, Copy)]
pub struct Divisor(u64, u32);

impl Divisor {
    /// `divisor` is at least 2.
    pub fn new(divisor: u64) -> Self {
        let shift = (divisor - 1).ilog2();
        Self((1_u128 << (64 + shift)).div_ceil(divisor.into()) as u64, shift)
    }

    #[inline(always)]
    pub fn quotient(self, value: u64) -> u64 {
        ((u128::from(value) * u128::from(self.0)) >> 64) as u64 >> self.1
    }
}

/// The entries of a column as numbers.
#[derive(Debug, Default)]
pub struct Numbers {
    pub shapes: Vec<Shape>,
    /// The shapes of each class, as pairs of the two, in ascending order of class.
    pub pairs: Vec<(u16, u8)>,
    /// Bit *i* is set if the digit of 10^*i* counts only to 5, as in minutes and seconds. It is then
    /// read in base 6, so that a minute's last second and the next differ by one.
    pub senary: u16,
    /// Whether the order of the numbers is that of their values.
    pub is_aligned: bool,
    /// For each entry, 0 if it is an exception, or else which shape of its class it has, from 1.
    pub variants: List<u8>,
    uses: Vec<usize>,
    index: Index,
    nonzero: List<u16>,
    variant_of: List<u8>,
    offsets: List<[u8; MAX_DIGITS]>,
}

impl Numbers {
    /// Appends the number of each entry to `out`, unless too few of them are numbers.
    pub fn parse(
        &mut self,
        kernel: Kernel,
        text: Text,
        entries: &[Span],
        max_len: u32,
        out: &mut List<i64>,
    ) -> bool {
        let has_shapes = match max_len {
            ..=8 => kernel.vectorized(
                #[inline(always)]
                || self.find_shapes::<1>(text, entries),
            ),
            9..=16 => kernel.vectorized(
                #[inline(always)]
                || self.find_shapes::<2>(text, entries),
            ),
            _ => kernel.vectorized(
                #[inline(always)]
                || self.find_shapes::<4>(text, entries),
            ),
        };
        if !has_shapes {
            return false;
        }
        let max_dropped = self.align();
        let (offsets, mut is_negative) = (self.offsets.resized(256), [false; 256]);
        offsets[usize::from(EXCEPTION)] = [NOTHING; MAX_DIGITS];
        for ((shape, offsets), is_negative) in
            self.shapes.iter().zip(&mut *offsets).zip(&mut is_negative)
        {
            (*offsets, *is_negative) = ([NOTHING; MAX_DIGITS], shape.is_negative());
            shape.places().for_each(|(offset, index)| offsets[index] = offset as u8);
        }
        let (numbers, nonzero) = (out.grow_by(entries.len()), self.nonzero.resized(entries.len()));
        let offsets = offsets.first_chunk().expect("one for each shape");
        let largest = kernel.parse_numbers(Parse {
            text,
            values: entries,
            shapes: &self.variants,
            offsets,
            numbers,
            nonzero,
        });

        self.senary = 0;
        for index in
            largest.iter().position(|&digit| digit > 0).map_or(0..0, |first| first + 1..MAX_DIGITS)
        {
            if largest[index] == 5 && entries.len() >= 32 {
                let (power, unit) =
                    (MAX_DIGITS - 1 - index, 10_u64.pow((MAX_DIGITS - 1 - index) as u32));
                let tens = Divisor::new(10 * unit);
                numbers
                    .iter_mut()
                    .for_each(|it| *it -= (4 * unit * tens.quotient(*it as u64)) as i64);
                self.senary |= 1 << power;
            }
        }
        kernel.vectorized(
            #[inline(always)]
            || self.classify(numbers, &is_negative, max_dropped),
        );
        true
    }

    /// Sets `variants` to the shape of each entry. Returns false if too few are numbers.
    #[inline(always)]
    fn find_shapes<const WORDS: usize>(&mut self, text: Text, entries: &[Span]) -> bool {
        const ONES: u64 = u64::MAX / 0xFF;
        self.shapes.clear();
        self.uses.clear();
        self.index.reset(entries.len().min(256));
        let (places, mut exceptions) = (self.index.places(), 0);
        for (index, (entry, out)) in
            entries.iter().zip(self.variants.resized(entries.len())).enumerate()
        {
            let (words, mut pattern, mut digits) = (text.head::<WORDS>(*entry), [0; WORDS], 0);
            for (pattern, word) in pattern.iter_mut().zip(words) {
                let offsets = word ^ (ONES * u64::from(b'0'));
                let flags =
                    !(((offsets & (ONES * 0x7F)) + ONES * (0x80 - 10)) | offsets) >> 7 & ONES;
                (*pattern, digits) = (word & !(flags * 0x0F), digits + flags.count_ones() as usize);
            }
            if digits > MAX_DIGITS {
                pattern = with_first_digits(pattern, words, digits - MAX_DIGITS);
            }
            let (len, count) = (entry.len as usize, self.shapes.len());
            let is_match = |id: usize| {
                self.shapes.get(id).is_some_and(|shape| {
                    let known =
                        shape.text.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
                    known.zip(pattern).fold((shape.len ^ len) as u64, |any, (a, b)| any | a ^ b)
                        == 0
                })
            };
            let id = match digits > 0 && len <= SHORT_BYTES {
                true => find_or_add(places, mix(len as u64, pattern), count, is_match),
                false => EXCEPTION.into(),
            };
            if id < count {
                self.uses[id] += 1;
            } else if id == usize::from(EXCEPTION) {
                exceptions += 1;
                if 4 * exceptions > index + 4 * FREE_SHAPES {
                    return false;
                }
            } else if count > FREE_SHAPES + entries.len() / ENTRIES_PER_SHAPE
                || count > 4 * FREE_SHAPES + index / 2
            {
                return false;
            } else {
                let mut shape = Shape { len, ..Shape::default() };
                shape
                    .text
                    .as_chunks_mut()
                    .0
                    .iter_mut()
                    .zip(pattern)
                    .for_each(|(to, word)| *to = word.to_le_bytes());
                self.shapes.push(shape);
                self.uses.push(1);
            }
            *out = id as u8;
        }
        2 * exceptions < entries.len()
    }

    /// Lines decimals up at the point, if that adds few digits. Returns the most that one gains.
    fn align(&mut self) -> usize {
        let mut uses = [0; SHORT_BYTES];
        self.shapes
            .iter()
            .zip(&self.uses)
            .for_each(|(shape, count)| uses[shape.decimals()] += count);
        let (total, mut rest) = (uses.iter().sum::<usize>(), 0);
        // A few values with a long fraction, such as 0.30000000000000004, are left as they are.
        let decimals = uses.iter().rposition(|count| {
            rest += count;
            32 * rest > total
        });
        let decimals = decimals.unwrap_or(0);
        let added: usize =
            uses[..decimals].iter().enumerate().map(|(had, count)| (decimals - had) * count).sum();
        self.is_aligned = 2 * added <= 3 * total && decimals < MAX_DIGITS - 2;
        for shape in self.shapes.iter_mut().filter(|_| self.is_aligned && decimals > 0) {
            let dropped = decimals.saturating_sub(shape.decimals());
            shape.dropped =
                if shape.digits().count() + dropped <= MAX_DIGITS { dropped } else { 0 };
        }
        self.shapes.iter().map(|shape| shape.dropped).max().unwrap_or(0)
    }

    /// Gives the `numbers` their signs, and turns their shapes into variants.
    #[inline(always)]
    fn classify(&mut self, numbers: &mut [i64], is_negative: &[bool; 256], max_dropped: usize) {
        let (stride, mut counts) = (classes(max_dropped), [0; classes(MAX_DIGITS - 1)]);
        let variant_of = self.variant_of.filled(self.shapes.len() * stride, 0);
        self.pairs.clear();
        for ((variant, number), &nonzero) in
            self.variants.iter_mut().zip(numbers).zip(self.nonzero.iter())
        {
            let shape = *variant;
            *number =
                std::hint::select_unpredictable(is_negative[usize::from(shape)], -*number, *number);
            let class = class(
                *number < 0,
                u16::BITS - nonzero.trailing_zeros(),
                nonzero.leading_zeros(),
                max_dropped as u32,
            );
            *variant = match variant_of.get_mut(usize::from(shape) * stride + class) {
                None => 0,
                Some(known @ 0) => {
                    self.pairs.push((class as u16, shape));
                    counts[class] += 1;
                    *known = counts[class];
                    *known
                }
                Some(known) => *known,
            };
        }
        self.pairs.sort_unstable_by_key(|&(class, shape)| {
            (class, variant_of[usize::from(shape) * stride + usize::from(class)])
        });
    }
}

/// `pattern`, with the first `count` digits of `words` put back.
fn with_first_digits<const WORDS: usize>(
    pattern: [u64; WORDS],
    words: [u64; WORDS],
    count: usize,
) -> [u64; WORDS] {
    let (mut pattern, words) = (pattern.map(u64::to_le_bytes), words.map(u64::to_le_bytes));
    let digits = pattern
        .as_flattened_mut()
        .iter_mut()
        .zip(words.as_flattened())
        .filter(|it| it.1.is_ascii_digit());
    digits.take(count).for_each(|(zero, &digit)| *zero = digit);
    pattern.map(u64::from_le_bytes)
}
