//! Where a chunk's records lie, and how they are cut into fields.

use smallvec::SmallVec;

use crate::bits::varint;
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::limits::MAX_RECORD_BYTES;
use crate::method::codec::word::{Size, get, put, signed, words, words_mut};

/// A number in a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    /// One of [`WIDTHS`](Self::WIDTHS).
    pub width_bytes: u8,
    pub is_big_endian: bool,
}

/// The fields of a record. The inline capacity holds the widest record that is detected.
pub type Fields = SmallVec<[Field; 520]>;

/// The offset and the fields of the records in a chunk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// The offset of the first record, which is less than a record's width.
    pub lead_bytes: usize,
    pub fields: Fields,
}

/// Calls `function::<W, N, B>` for a field of `W` bytes in words of `N`, big-endian if `B`.
macro_rules! for_field {
    ($kernel:expr, $field:expr, $function:ident($($argument:expr),*)) => {
        $kernel.vectorized(
            #[inline(always)]
            || match ($field.width_bytes, $field.is_big_endian) {
                (1, _) => $function::<1, 1, false>($($argument),*),
                (2, false) => $function::<2, 2, false>($($argument),*),
                (2, true) => $function::<2, 2, true>($($argument),*),
                (3, false) => $function::<3, 4, false>($($argument),*),
                (3, true) => $function::<3, 4, true>($($argument),*),
                (4, false) => $function::<4, 4, false>($($argument),*),
                (4, true) => $function::<4, 4, true>($($argument),*),
                (_, false) => $function::<8, 8, false>($($argument),*),
                (_, true) => $function::<8, 8, true>($($argument),*),
            },
        )
    };
}

impl Field {
    pub const WIDTHS: [u8; 5] = [1, 2, 3, 4, 8];
    pub const BYTE: Self = Self { width_bytes: 1, is_big_endian: false };
    const BIG_ENDIAN: u8 = 0x80;

    pub fn in_either_order(width_bytes: u8) -> [Self; 2] {
        [false, true].map(|is_big_endian| Self { width_bytes, is_big_endian })
    }

    pub fn bytes(self) -> usize {
        self.width_bytes.into()
    }

    /// The size of the words of its column. Three bytes are sign-extended to four.
    pub fn size(self) -> Size {
        Size::holding(self.bytes())
    }

    /// Fills `column` with this field, which is at the start of `records` and every
    /// `stride_bytes` after that.
    pub fn gather(self, kernel: Kernel, records: &[u8], stride_bytes: usize, column: &mut [u8]) {
        for_field!(kernel, self, gather(records, stride_bytes, column));
    }

    /// Undoes [`gather`](Self::gather).
    pub fn scatter(self, kernel: Kernel, column: &[u8], stride_bytes: usize, records: &mut [u8]) {
        for_field!(kernel, self, scatter(column, stride_bytes, records));
    }
}

impl Layout {
    pub fn record_bytes(&self) -> usize {
        self.fields.iter().map(|field| field.bytes()).sum()
    }

    pub fn write(&self, directory: &mut Buffer) {
        directory.push_varint(self.lead_bytes);
        directory.push_varint(self.fields.len());
        for field in &self.fields {
            let order = if field.is_big_endian { Field::BIG_ENDIAN } else { 0 };
            directory.extend(&[field.width_bytes | order]);
        }
    }

    pub fn take(directory: &mut &[u8]) -> Result<Self, Damage> {
        let (lead_bytes, len) = (varint::take(directory)?, varint::take(directory)?);
        let field = |&byte: &u8| {
            let width_bytes = byte & !Field::BIG_ENDIAN;
            (Field::WIDTHS.contains(&width_bytes) && byte != 1 | Field::BIG_ENDIAN)
                .then_some(Field { width_bytes, is_big_endian: byte != width_bytes })
        };
        let fields = directory.split_off(..len).ok_or(Damage::ShortPayload)?;
        let fields = fields.iter().map(field).collect::<Option<_>>().ok_or(Damage::Records)?;
        let layout = Self { lead_bytes, fields };
        let is_possible = (lead_bytes + 1..=MAX_RECORD_BYTES).contains(&layout.record_bytes());
        if is_possible { Ok(layout) } else { Err(Damage::Records) }
    }
}

#[inline(always)]
fn reorder<const W: usize, const B: bool>(value: u64) -> u64 {
    if B { value.swap_bytes() >> (64 - 8 * W) } else { value }
}

#[inline(always)]
fn gather<const W: usize, const N: usize, const B: bool>(
    records: &[u8],
    stride_bytes: usize,
    column: &mut [u8],
) {
    let word = |field: &[u8; W]| put::<N>(signed::<W>(reorder::<W, B>(get(field))) as u64);
    let column = words_mut::<N>(column);
    if stride_bytes == W {
        column.iter_mut().zip(words(records)).for_each(|(out, field)| *out = word(field));
        return;
    }
    for (index, out) in column.iter_mut().enumerate() {
        *out = word(records[index * stride_bytes..].first_chunk().expect("a whole record"));
    }
}

#[inline(always)]
fn scatter<const W: usize, const N: usize, const B: bool>(
    column: &[u8],
    stride_bytes: usize,
    records: &mut [u8],
) {
    let field = |word: &[u8; N]| put::<W>(reorder::<W, B>(get(word)));
    if stride_bytes == W {
        words_mut(records).iter_mut().zip(words(column)).for_each(|(out, word)| *out = field(word));
        return;
    }
    // The last record is cut short by the field's offset.
    let Some((last, column)) = words::<N>(column).split_last() else { return };
    assert!(stride_bytes > W);
    for (record, word) in records.chunks_exact_mut(stride_bytes).zip(column) {
        record[..W].copy_from_slice(&field(word));
    }
    records[column.len() * stride_bytes..][..W].copy_from_slice(&field(last));
}

/// Scatters three one-byte fields at once. This vectorizes, and scattering each alone does not.
#[inline(always)]
pub fn interleave_pixels(planes: &[u8], pixels: &mut [u8]) {
    let (first, rest) = planes.split_at(planes.len() / 3);
    let (second, third) = rest.split_at(first.len());
    for (pixel, ((&first, &second), &third)) in
        words_mut(pixels).iter_mut().zip(first.iter().zip(second).zip(third))
    {
        *pixel = [first, second, third];
    }
}
