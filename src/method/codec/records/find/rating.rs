//! What a field of a record would cost, from a sample.

use std::cell::RefCell;

use crate::entropy::run_starts;
use crate::kernel::Kernel;
use crate::method::codec::records::layout::Field;
use crate::method::codec::records::sample::{
    BIT, Census, Cost, MAX_RUNS, RUN_LEN, Sample, information,
};
use crate::method::codec::word::ordered;

/// Each field takes time and tables, so of two equal layouts the one with fewer fields wins.
const FIELD_PENALTY: Cost = 3 * BIT / 8;

/// What a dictionary costs beyond its indices' entropy, and what the estimate of that may be off
/// by.
const DICTIONARY_PENALTY: Cost = BIT / 4;

/// The statistics of one byte of a record.
#[derive(Clone, Copy, Debug)]
pub struct ByteStats {
    /// The cost of the byte as it is, and of its differences.
    plain: Cost,
    differences: Cost,
    /// Whether it looks like the top byte of a float of up to four bytes, and of one of eight.
    is_exponent: [bool; 2],
}

/// Rates the fields of records of one width.
pub struct Rater<'a> {
    /// The input from the first record that may be sampled.
    records: &'a [u8],
    count: usize,
    runs: usize,
    bytes: &'a [ByteStats],
    /// Working memory.
    sample: RefCell<Sample>,
}

impl<'a> Rater<'a> {
    /// `None` if `input` has too few records. `bytes` is working memory.
    pub fn new(
        kernel: Kernel,
        input: &'a [u8],
        record_bytes: usize,
        bytes: &'a mut Vec<ByteStats>,
    ) -> Option<Self> {
        // The ends may have a header, and a field is read as eight bytes.
        let margin = (input.len() / 32 + 8).div_ceil(record_bytes);
        let count = (input.len() / record_bytes)
            .checked_sub(2 * margin + 1)
            .filter(|&count| count >= RUN_LEN)?;
        let runs = match record_bytes {
            ..=4 => MAX_RUNS,
            _ => (1024 / record_bytes).clamp(8, 32),
        };
        let (records, runs) = (
            &input[margin * record_bytes..],
            runs.min(input.len() / 8192 + 6).min(count / RUN_LEN),
        );
        // A small sample cannot tell noise from slightly lower entropy.
        let noise = if runs < 16 { 13 * BIT / 2 } else { 7 * BIT };
        let mut sample = Sample::EMPTY;
        bytes.clear();
        bytes.extend((0..record_bytes).map(|offset| {
            take_sample(&mut sample, &records[offset..], record_bytes, Field::BYTE, count, runs);
            let is_exponent = [false, true].map(|is_double| sample.has_usual_exponents(is_double));
            let costs = [sample.planes_cost(kernel), difference_cost(&mut sample, 1)];
            let [plain, differences] = costs.map(|cost| if cost > noise { 8 * BIT } else { cost });
            ByteStats { plain, differences, is_exponent }
        }));
        Some(Self { records, count, runs, bytes, sample: sample.into() })
    }

    pub fn record_bytes(&self) -> usize {
        self.bytes.len()
    }

    /// The least and the most significant byte of `field` at `offset`.
    fn ends(&self, offset: usize, field: Field) -> [ByteStats; 2] {
        let [first, last] = [offset, offset + field.bytes() - 1]
            .map(|offset| self.bytes[offset % self.bytes.len()]);
        if field.is_big_endian { [last, first] } else { [first, last] }
    }

    /// Whether `field` at `offset` never changes.
    pub fn is_unused(&self, offset: usize, field: Field) -> bool {
        (offset..offset + field.bytes())
            .all(|offset| self.bytes[offset % self.bytes.len()].plain == 0)
    }

    /// Whether `field` at `offset` looks like a float.
    pub fn may_be_float(&self, offset: usize, field: Field) -> bool {
        self.ends(offset, field)[1].is_exponent[usize::from(field.width_bytes == 8)]
    }

    /// The cheapest of `fields` at `offset`, which differ in byte order alone, and its cost.
    pub fn rate(
        &self,
        offset: usize,
        fields: impl Iterator<Item = Field>,
    ) -> Option<(Cost, Field)> {
        let (record_bytes, mut census) = (self.bytes.len(), None);
        let rated = fields.map(|field| {
            let bytes =
                (offset..offset + field.bytes()).map(|offset| self.bytes[offset % record_bytes]);
            if field == Field::BYTE {
                return (
                    bytes.map(|byte| byte.plain.min(byte.differences)).sum::<Cost>()
                        + FIELD_PENALTY,
                    field,
                );
            }
            let sample = &mut *self.sample.borrow_mut();
            take_sample(
                sample,
                &self.records[offset % record_bytes..],
                record_bytes,
                field,
                self.count,
                self.runs,
            );
            let census = census.get_or_insert_with(|| sample.census());
            (cost_of(sample, field, census, bytes.map(|byte| byte.plain).sum(), self.count), field)
        });
        rated.min_by_key(|&(cost, _)| cost)
    }

    /// Whether the byte order of `field` at `offset` is worth rating: a number's top byte changes
    /// less than its low one, unless that is unused.
    pub fn may_be_in_order(&self, offset: usize, field: Field) -> bool {
        let [low, top] = self.ends(offset, field);
        top.differences <= low.differences
            || low.differences < BIT / 2
            || self.may_be_float(offset, field)
    }
}

fn take_sample(
    sample: &mut Sample,
    records: &[u8],
    record_bytes: usize,
    field: Field,
    count: usize,
    runs: usize,
) {
    let unused_bits = 64 - 8 * field.width_bytes;
    sample.refill(field.size(), run_starts(count, runs, RUN_LEN), |index| {
        let word =
            u64::from_le_bytes(*records[index * record_bytes..].first_chunk().expect("a margin"));
        let top = if field.is_big_endian { word.swap_bytes() } else { word << unused_bits };
        (top as i64 >> unused_bits) as u64
    })
}

/// The cost of `field` in `count` records, where `plain_cost` is the sum of the costs of its bytes.
fn cost_of(
    sample: &mut Sample,
    field: Field,
    census: &Census,
    plain_cost: Cost,
    count: usize,
) -> Cost {
    let (len, width) = (sample.values().len() as u32, field.bytes());
    let others = len - census.mode_count as u32;
    let sparse = (information(others, len)
        + information(len - others, len)
        + others * 8 * width as Cost * BIT)
        / len;
    let distinct = census.distinct.filter(|&distinct| distinct <= count / 6);
    // An entry takes about five bits a byte, and the sample shows about half of them.
    let entries = distinct.map(|distinct| {
        DICTIONARY_PENALTY + (distinct * 10 * width * BIT as usize / count) as Cost
    });
    let unordered =
        plain_cost.min(sparse).min(entries.map_or(Cost::MAX, |entries| entries + census.cost));

    let is_float = width != 3 && sample.looks_like_floats();
    let digits = sample.decimal_digits().filter(|_| is_float);
    match digits {
        Some(digits) => sample.scale(digits),
        None if is_float => sample.map(ordered::<8>),
        None => {}
    }
    let factor = sample.multiples().map_or(1, |multiples| multiples.factor());
    let differences = difference_cost(sample, factor);
    // Where the costs tie, the likelier type wins: floats, then numbers that use their low bits.
    let unlikeliness = match (digits, is_float) {
        (Some(_), _) => 0,
        (None, true) => BIT / 4,
        _ if factor >= 256 && factor.is_power_of_two() => BIT / 2,
        _ => 3 * BIT / 8,
    };
    differences.min(unordered + (differences.saturating_sub(unordered) / 16).min(BIT / 8))
        + unlikeliness
}

/// The cost of the differences of the values, in `unit`s.
fn difference_cost(sample: &mut Sample, unit: u64) -> Cost {
    sample.subtract_neighbours();
    if unit > 1 {
        let (unused_bits, per_unit) = (sample.size.unused_bits(), 1.0 / unit as f64);
        sample.map(|value| {
            (((value as i64 >> unused_bits) as f64 * per_unit * 1.001) as i64 as u64) << unused_bits
        });
    }
    sample.magnitude_cost()
}
