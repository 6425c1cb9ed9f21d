//! Coding a payload: each field's column, through the steps that suit it.

use super::find::row_len;
use super::layout::Layout;
use super::sample::{BIT, RUN_LEN, Sample};
use super::step::{Step, index_size};
use super::steps::dictionary::{Dictionary, build};
use super::steps::scale::{Decimals, Unit, split};
use super::steps::{plain::*, sparse::compact};
use super::{Pool, choose};
use crate::buffer::Buffer;
use crate::kernel::{Kernel, Lanes, Transform};
use crate::method::codec::nest::Coder;
use crate::method::codec::word::{Size, for_words, get_slice, ordered};

/// A shorter column is not worth any step.
const MIN_SAMPLED_VALUES: usize = 2 * RUN_LEN;

/// A mask beats any code for bytes if one byte fills one group of eight bytes in this many.
const SPARSE_ONE_IN: usize = 7;

/// No shorter column is searched for rows.
const MIN_RASTER_VALUES: usize = 16 << 10;

/// One thread's working memory for coding records.
#[derive(Debug, Default)]
pub struct Encoder {
    pool: Pool,
    directory: Buffer,
    dictionary: Dictionary,
    /// The sort key and the index of each dictionary entry, in sorted order.
    sorted: Vec<(i64, u16)>,
    ranks: Vec<u16>,
}

/// The earliest kind of step that a column may still get. Steps are applied in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Fill,
    Dictionary,
    Decimal,
    Factor,
    Chain,
}

impl Encoder {
    /// Appends the payload for `input`, which has a whole record after the lead.
    pub fn encode(
        &mut self,
        coder: &mut dyn Coder,
        input: &[u8],
        layout: &Layout,
        out: &mut Buffer,
    ) {
        let (kernel, start, record_bytes) = (coder.kernel(), out.len(), layout.record_bytes());
        let (lead, rest) = input.split_at(layout.lead_bytes);
        let (count, mut offset) = (rest.len() / record_bytes, 0);
        out.extend(lead);
        out.extend(&rest[count * record_bytes..]);
        self.pool.fit(input.len());
        self.directory.clear();
        layout.write(&mut self.directory);
        let mut writer = ColumnWriter { kernel, coder, encoder: self, bodies: out };
        for field in &layout.fields {
            let mut column = writer.encoder.pool.take();
            field.gather(
                kernel,
                &rest[offset..],
                record_bytes,
                column.grow_by(count * field.size().bytes()),
            );
            writer.column(column, field.size(), Stage::Fill);
            offset += field.bytes();
        }
        self.directory.insert_size(0);
        out.insert_gap(start, self.directory.len());
        out[start..][..self.directory.len()].copy_from_slice(&self.directory);
    }
}

struct ColumnWriter<'a> {
    kernel: Kernel,
    coder: &'a mut dyn Coder,
    encoder: &'a mut Encoder,
    bodies: &'a mut Buffer,
}

impl ColumnWriter<'_> {
    fn step(&mut self, step: Step, size: Size) {
        step.write(size, &mut self.encoder.directory);
    }

    /// Codes `column` if it is constant or empty, and returns whether it was.
    fn as_constant(&mut self, column: &[u8], size: Size) -> bool {
        let is_constant =
            column.is_empty() || column[size.bytes()..] == column[..column.len() - size.bytes()];
        if is_constant {
            self.step(Step::Constant(first_of(column, size)), size);
        }
        is_constant
    }

    /// Codes `column` with the first step from `stage` on that suits it.
    fn column(&mut self, mut column: Buffer, size: Size, stage: Stage) {
        let (kernel, count) = (self.kernel, column.len() / size.bytes());
        self.coder.spend(column.len());
        if self.as_constant(&column, size) {
            return self.encoder.pool.give(column);
        } else if count < MIN_SAMPLED_VALUES {
            return self.residuals(column, size);
        }
        let sample = Sample::of(&column, size);
        if stage <= Stage::Dictionary && size > Size::One {
            let census = sample.census();
            if let Some(fill) =
                choose::scattered_fill(&sample, &census).filter(|_| stage == Stage::Fill)
            {
                let len = self.take_out(&mut column, size, fill);
                column.truncate(len);
                return self.column(column, size, Stage::Dictionary);
            }
            if let Some(max_len) = choose::max_entries(&sample, &census, count) {
                let (mut indices, likely_len) =
                    (self.encoder.pool.take(), census.distinct.unwrap_or(0));
                let (dictionary, room) = (&mut self.encoder.dictionary, indices.grow_by(2 * count));
                if for_words!(kernel, size, build(dictionary, &column, likely_len, max_len, room)) {
                    return self.dictionary(column, size, sample.looks_like_floats(), indices);
                }
                self.encoder.pool.give(indices);
            }
        }
        if stage <= Stage::Decimal
            && let Some(digits) = sample.decimal_digits()
        {
            return self.scale(
                column,
                size,
                Step::Decimal { digits },
                Decimals::new(digits),
                Stage::Factor,
            );
        }
        if stage <= Stage::Factor
            && !(size >= Size::Four && sample.looks_like_floats())
            && let Some(multiples) = sample.multiples()
        {
            return self.scale(
                column,
                size,
                Step::Factor(multiples.factor()),
                multiples,
                Stage::Chain,
            );
        }
        let first = first_of(&column, size);
        let (mut chain, cost) = choose::chain(kernel, &sample, first);
        if chain.iter().any(|step| matches!(step, Step::Difference { lag: 1, .. }))
            && count >= MIN_RASTER_VALUES
            && cost > BIT
            && let Some(lag) = for_words!(kernel, size, row_len(&column))
        {
            chain = choose::raster_chain(kernel, &column, size, lag, first).unwrap_or(chain);
        }
        self.chain(column, size, &chain);
    }

    fn chain(&mut self, mut column: Buffer, size: Size, chain: &[Step]) {
        let kernel = self.kernel;
        self.coder.spend(chain.len() * column.len());
        for &step in chain {
            self.step(step, size);
            match step {
                Step::Rotate => for_words!(kernel, size, rotate(&mut column)),
                Step::Order => for_words!(kernel, size, order(&mut column)),
                Step::Difference { lag, start } => {
                    for_words!(kernel, size, subtract(&mut column, lag, start))
                }
                Step::Zigzag => for_words!(kernel, size, fold_signs(&mut column)),
                _ => unreachable!("a chain keeps to one column"),
            }
        }
        self.residuals(column, size);
    }

    /// Codes the mask of the values that are not `fill`, and moves those values to the front.
    /// Returns their size in bytes.
    fn take_out(&mut self, column: &mut [u8], size: Size, fill: u64) -> usize {
        let (mut mask, count) = (self.encoder.pool.take(), column.len() / size.bytes());
        self.step(Step::Sparse { fill }, size);
        let len = compact(self.kernel, size, column, fill, mask.room(count / 8));
        mask.advance(count.div_ceil(8));
        self.plane(&mut mask, true);
        self.encoder.pool.give(mask);
        len
    }

    fn scale(&mut self, mut column: Buffer, size: Size, step: Step, unit: impl Unit, next: Stage) {
        let mut remainders = self.encoder.pool.take();
        self.step(step, size);
        let room = remainders.grow_by(column.len());
        for_words!(self.kernel, size, split(&mut column, unit, room));
        self.column(remainders, size, Stage::Chain);
        self.column(column, size, next);
    }

    /// Codes a column whose dictionary is built, with the entries in the cheaper of two orders.
    /// Sorted, the entries cost little and the indices have small differences. In order of first
    /// use, the indices within a region lie close together.
    fn dictionary(&mut self, mut column: Buffer, size: Size, is_float: bool, mut indices: Buffer) {
        let Encoder { dictionary: Dictionary { entries, .. }, sorted, ranks, .. } = self.encoder;
        let (kernel, len, unused_bits) = (self.kernel, entries.len(), size.unused_bits());
        let key = |entry: u64| {
            if is_float { ordered::<8>(entry << unused_bits) } else { entry << unused_bits }
        };
        sorted.clear();
        sorted.extend(
            entries.iter().zip(0..=u16::MAX).map(|(&entry, index)| (key(entry) as i64, index)),
        );
        sorted.sort_unstable_by_key(|&(key, _)| key);
        ranks.resize(len, 0);
        sorted
            .iter()
            .zip(0..=u16::MAX)
            .for_each(|(&(_, index), rank)| ranks[usize::from(index)] = rank);

        let mut sample = Sample::of(&indices, Size::Two);
        let unsorted_entries = BIT as usize * len * len.ilog2() as usize / (indices.len() / 2);
        let unsorted_cost = sample.planes_cost(kernel) + unsorted_entries as u32;
        sample.map(|index| u64::from(ranks[(index >> 48) as usize]) << 48);
        column.clear();
        if choose::chain(kernel, &sample, 0).1 < unsorted_cost {
            for index in indices.as_chunks_mut().0 {
                *index = ranks[usize::from(u16::from_le_bytes(*index))].to_le_bytes();
            }
            let sorted = sorted.iter().map(|&(_, index)| entries[usize::from(index)]);
            sorted.for_each(|entry| column.extend(&entry.to_le_bytes()[..size.bytes()]));
        } else {
            entries.iter().for_each(|entry| column.extend(&entry.to_le_bytes()[..size.bytes()]));
        }
        self.step(Step::Dictionary { len }, size);
        self.column(column, size, Stage::Decimal);
        let indices = self.narrowed(indices, Size::Two, index_size(len));
        self.column(indices, index_size(len), Stage::Chain);
    }

    fn narrowed(&mut self, column: Buffer, size: Size, narrow: Size) -> Buffer {
        if narrow == size {
            return column;
        }
        let mut values = self.encoder.pool.take();
        let room = values.grow_by(column.len() / size.bytes() * narrow.bytes());
        for_words!(self.kernel, size, resize(&column, narrow, room));
        self.encoder.pool.give(column);
        values
    }

    /// Codes values that no step makes smaller, as planes.
    fn residuals(&mut self, column: Buffer, size: Size) {
        let kernel = self.kernel;
        // Narrowing, planes and their streams, two sparse steps, and less than as much for masks.
        self.coder.spend(6 * column.len());
        let used = if size == Size::One { 1 } else { for_words!(kernel, size, used_bits(&column)) };
        let narrow = Size::holding(used.max(1).ilog2() as usize / 8 + 1);
        if narrow < size {
            self.step(Step::Narrow(narrow), size);
        }
        let (mut column, size) = (self.narrowed(column, size, narrow), narrow);
        let Some(width) = size.width() else {
            self.plane(&mut column, true);
            return self.encoder.pool.give(column);
        };
        if column.len() >= 16 * RUN_LEN * size.bytes()
            && let Some(fill) = choose::common_word(&Sample::of(&column, size))
        {
            let len = self.take_out(&mut column, size, fill);
            column.truncate(len);
        }
        if !self.as_constant(&column, size) {
            let mut planes = self.encoder.pool.take();
            self.step(Step::Planes, size);
            kernel.split_planes(
                Lanes { width, transform: Transform::Plain },
                &column,
                planes.grow_by(column.len()),
            );
            planes
                .chunks_mut(column.len() / size.bytes())
                .for_each(|plane| self.plane(plane, true));
            self.encoder.pool.give(planes);
        }
        self.encoder.pool.give(column);
    }

    /// Codes a column of bytes, and may overwrite it.
    fn plane(&mut self, bytes: &mut [u8], may_be_sparse: bool) {
        if self.as_constant(bytes, Size::One) {
            return;
        }
        let mut matches = self.encoder.pool.take();
        let has_matches = may_be_sparse && self.coder.matches(bytes, &mut matches);
        let starts = (self.encoder.directory.len(), self.bodies.len());
        if let Some(fill) = choose::common_byte(bytes, SPARSE_ONE_IN).filter(|_| may_be_sparse) {
            let len = self.take_out(bytes, Size::One, fill.into());
            self.plane(&mut bytes[..len], false);
        } else {
            self.step(Step::Stream, Size::One);
            self.coder.stream(bytes, self.bodies);
        }
        // Matches are slower to decode.
        if has_matches && matches.len() + matches.len() / 128 + 2 < self.bodies.len() - starts.1 {
            self.encoder.directory.truncate(starts.0);
            self.bodies.truncate(starts.1);
            self.step(Step::Matches, Size::One);
            self.bodies.extend(&matches);
        }
        self.encoder.pool.give(matches);
    }
}

fn first_of(column: &[u8], size: Size) -> u64 {
    get_slice(&column[..column.len().min(size.bytes())])
}
