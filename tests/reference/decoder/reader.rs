//! The numbers and bit strings of "Notation".

use bitvec::prelude::{BitSlice, Lsb0};

use super::Rule;

#[derive(Clone)]
pub struct Reader<'a> {
    bytes: &'a [u8],
    /// The bits that have not been read.
    left: &'a BitSlice<u8, Lsb0>,
    /// The rule that is broken by reading past the end.
    too_short: Rule,
}

impl<'a> Reader<'a> {
    pub fn of_stream(bytes: &'a [u8]) -> Self {
        Self { too_short: Rule::Truncated, ..Self::new(bytes) }
    }

    /// Reads something that has a stated size.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, left: BitSlice::from_slice(bytes), too_short: Rule::ShortPayload }
    }

    pub fn all(&self) -> &'a [u8] {
        self.bytes
    }

    /// The offset of the next whole byte.
    pub fn offset(&self) -> usize {
        self.bytes.len() - self.left.len() / 8
    }

    /// The bytes that have been read from `start` on.
    pub fn since(&self, start: usize) -> &'a [u8] {
        &self.bytes[start..self.offset()]
    }

    /// The whole bytes that have not been read.
    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.offset()..]
    }

    pub fn bits_left(&self) -> usize {
        self.left.len()
    }

    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8], Rule> {
        assert!(self.left.len().is_multiple_of(8), "bytes start at a byte");
        let bytes = self.rest().get(..count).ok_or(self.too_short)?;
        self.left = &self.left[8 * count..];
        Ok(bytes)
    }

    /// Reads a size as a varint, and that many bytes.
    pub fn sized(&mut self) -> Result<Self, Rule> {
        let size = self.varint()?;
        Ok(Self::new(self.bytes(size)?))
    }

    pub fn u8(&mut self) -> Result<u8, Rule> {
        Ok(self.bits(8)? as u8)
    }

    pub fn u32(&mut self) -> Result<u32, Rule> {
        Ok(self.bits(32)? as u32)
    }

    pub fn u64(&mut self) -> Result<u64, Rule> {
        Ok(u64::from(self.u32()?) | u64::from(self.u32()?) << 32)
    }

    pub fn varint(&mut self) -> Result<usize, Rule> {
        let mut value = 0;
        for index in 0..4 {
            let seven = self.bits(7)?;
            value |= seven << (7 * index);
            if !self.bit()? {
                Rule::Size.refuse_if(seven == 0 && index > 0)?;
                return Ok(value);
            }
        }
        Err(Rule::Size)
    }

    pub fn bit(&mut self) -> Result<bool, Rule> {
        let bit = *self.left.first().ok_or(self.too_short)?;
        self.left = &self.left[1..];
        Ok(bit)
    }

    pub fn bits(&mut self, n: usize) -> Result<usize, Rule> {
        (0..n).try_fold(0, |value, place| Ok(value | usize::from(self.bit()?) << place))
    }

    pub fn unary(&mut self) -> Result<usize, Rule> {
        let mut zeros = 0;
        while !self.bit()? {
            zeros += 1;
        }
        Ok(zeros)
    }

    pub fn gamma(&mut self) -> Result<usize, Rule> {
        let z = self.unary()?;
        Rule::Size.refuse_if(z > 27)?;
        Ok((1 << z) + self.bits(z)?)
    }

    pub fn padding(&mut self) -> Result<(), Rule> {
        Rule::Padding.refuse_if(self.bits(self.left.len() % 8)? != 0)
    }

    /// Reads the padding, after which no byte may be left.
    pub fn finish(&mut self) -> Result<(), Rule> {
        self.padding()?;
        Rule::LongPayload.refuse_if(!self.left.is_empty())
    }
}

/// The signed number whose zigzag is `zigzag`.
pub fn signed(zigzag: u64) -> i64 {
    let half = (zigzag / 2) as i64;
    if zigzag.is_multiple_of(2) { half } else { -half - 1 }
}
