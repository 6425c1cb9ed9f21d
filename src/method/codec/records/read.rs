//! Decoding a payload: each field's column through its steps, and then into the records.

use super::Pool;
use super::layout::{Field, Layout, interleave_pixels};
use super::step::{Step, index_size};
use super::steps::scale::{Decimals, Multiples, join};
use super::steps::{dictionary::look_up, plain::*, sparse};
use crate::bits::varint;
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::kernel::{Lanes, Transform};
use crate::method::codec::nest::Decoder;
use crate::method::codec::word::{Size, for_words};

impl Pool {
    /// Appends the `len` bytes that a payload codes.
    pub fn decode(
        &mut self,
        decoder: &mut dyn Decoder,
        mut bodies: &[u8],
        len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let (kernel, mut directory) = (decoder.kernel(), take_directory(&mut bodies)?);
        let layout = Layout::take(&mut directory)?;
        let (lead_bytes, record_bytes) = (layout.lead_bytes, layout.record_bytes());
        let count = len.saturating_sub(lead_bytes) / record_bytes;
        if count == 0 {
            return Err(Damage::Records);
        }
        let edges = bodies.split_off(..len - count * record_bytes).ok_or(Damage::ShortPayload)?;
        self.fit(len);
        let mut reader = ColumnReader { directory, bodies: &mut bodies, pool: self, decoder };
        out.extend(&edges[..lead_bytes]);
        match layout.fields[..] {
            [field] if !field.is_big_endian && field.size().bytes() == record_bytes => {
                reader.read(field.size(), count, out)?;
            }
            [Field::BYTE, Field::BYTE, Field::BYTE] => {
                let mut planes = reader.pool.take();
                (0..3).try_for_each(|_| reader.read(Size::One, count, &mut planes))?;
                kernel.vectorized(
                    #[inline(always)]
                    || interleave_pixels(&planes, out.grow_by(3 * count)),
                );
                reader.pool.give(planes);
            }
            _ => {
                let mut offset = 0;
                for field in &layout.fields {
                    let column = reader.read_aside(field.size(), count)?;
                    let records = &mut out.room(count * record_bytes)[offset..count * record_bytes];
                    field.scatter(kernel, &column, record_bytes, records);
                    reader.pool.give(column);
                    offset += field.bytes();
                }
                out.advance(count * record_bytes);
            }
        }
        out.extend(&edges[lead_bytes..]);
        let is_used_up = reader.directory.is_empty() && reader.bodies.is_empty();
        if is_used_up { Ok(()) } else { Err(Damage::LongPayload) }
    }
}

fn take_directory<'a>(payload: &mut &'a [u8]) -> Result<&'a [u8], Damage> {
    let size_bytes = varint::take(payload)?;
    payload.split_off(..size_bytes).ok_or(Damage::Size)
}

struct ColumnReader<'a, 'p> {
    directory: &'p [u8],
    bodies: &'a mut &'p [u8],
    pool: &'a mut Pool,
    decoder: &'a mut dyn Decoder,
}

impl ColumnReader<'_, '_> {
    /// Like [`read`](Self::read), into a buffer from the pool.
    fn read_aside(&mut self, size: Size, count: usize) -> Result<Buffer, Damage> {
        let mut column = self.pool.take();
        self.read(size, count, &mut column)?;
        Ok(column)
    }

    /// Appends the next column, which has `count` words of `size`.
    fn read(&mut self, size: Size, count: usize, out: &mut Buffer) -> Result<(), Damage> {
        let (kernel, start, len) = (self.decoder.kernel(), out.len(), count * size.bytes());
        self.decoder.budget().enter(len).ok_or(Damage::Records)?;
        match Step::take(&mut self.directory, size)? {
            Step::Stream => self.decoder.stream(self.bodies, len, out)?,
            Step::Matches => self.decoder.matches(self.bodies, len, len, out)?,
            Step::Constant(value) => for_words!(kernel, size, fill(out.grow_by(len), value)),
            Step::Planes => {
                let mut planes = self.pool.take();
                for _ in 0..size.bytes() {
                    self.read(Size::One, count, &mut planes)?;
                }
                let width = size.width().expect("bytes have no planes");
                kernel.join_planes(
                    Lanes { width, transform: Transform::Plain },
                    &planes,
                    out.grow_by(len),
                );
                self.pool.give(planes);
            }
            Step::Narrow(narrow) => {
                let values = self.read_aside(narrow, count)?;
                for_words!(kernel, narrow, resize(&values, size, out.grow_by(len)));
                self.pool.give(values);
            }
            Step::Sparse { fill } => {
                let mut mask = self.read_aside(Size::One, count.div_ceil(8))?;
                if mask.last().is_some_and(|&last| last >> ((count - 1) % 8) > 1) {
                    return Err(Damage::Records);
                }
                mask.extend(&[0; 8]);
                let bitmap = kernel.bitmap(&mask, count);
                let others = self.read_aside(size, bitmap.ones())?;
                sparse::expand(kernel, size, bitmap, &others, fill, out);
                self.pool.give(others);
                self.pool.give(mask);
            }
            Step::Dictionary { len: entries } if entries > count => return Err(Damage::Records),
            Step::Dictionary { len: entries } => {
                let (values, index) = (self.read_aside(size, entries)?, index_size(entries));
                let indices = self.read_aside(index, count)?;
                if !for_words!(kernel, size, look_up(&values, &indices, index, out.grow_by(len))) {
                    return Err(Damage::Index);
                }
                self.pool.give(indices);
                self.pool.give(values);
            }
            Step::Factor(factor) => {
                let remainders = self.read_aside(size, count)?;
                self.read(size, count, out)?;
                for_words!(
                    kernel,
                    size,
                    join(&mut out[start..], Multiples::new(factor, 0), &remainders)
                );
                self.pool.give(remainders);
            }
            Step::Decimal { digits } => {
                let remainders = self.read_aside(size, count)?;
                self.read(size, count, out)?;
                for_words!(
                    kernel,
                    size,
                    join(&mut out[start..], Decimals::new(digits), &remainders)
                );
                self.pool.give(remainders);
            }
            Step::Rotate => {
                self.read(size, count, out)?;
                for_words!(kernel, size, rotate_back(&mut out[start..]));
            }
            Step::Order => {
                self.read(size, count, out)?;
                for_words!(kernel, size, order(&mut out[start..]));
            }
            Step::Difference { lag, start: first } => {
                self.read(size, count, out)?;
                for_words!(kernel, size, add_up(&mut out[start..], lag.min(count), first));
            }
            Step::Zigzag => {
                self.read(size, count, out)?;
                for_words!(kernel, size, unfold_signs(&mut out[start..]));
            }
        }
        self.decoder.budget().leave();
        Ok(())
    }
}
