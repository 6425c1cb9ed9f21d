//! The steps that code a column, each with its inverse.
//!
//! A column's distinct values are its *entries*, which are `numbers` or `texts`. `picks` say which
//! entry each value is. All of them end in `integers` and `symbols`, or in bytes of text.

pub mod head;
pub mod integers;
pub mod numbers;
pub mod picks;
pub mod runs;
pub mod shapes;
pub mod symbols;
pub mod texts;

use super::Effort;
use super::list::List;
use crate::bits::{unzigzag, varint, zigzag};
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::method::codec::nest::{Coder, Decoder};

/// What the steps write, and their working memory.
#[derive(Debug, Default)]
pub struct Output {
    /// The parameters of the steps.
    pub directory: Buffer,
    /// Their coded symbols and raw bits.
    pub bodies: Buffer,
    /// Their texts, and where each ends.
    pub texts: Buffer,
    pub text_ends: Vec<usize>,
    tokens: Buffer,
    raw_bits: Buffer,
    masks: [[Buffer; 2]; symbols::MAX_MASKS],
    bit_lens: Buffer,
    sample: List<i64>,
    lengths: List<i64>,
    trial: Buffer,
}

impl Output {
    pub fn clear(&mut self) {
        self.directory.clear();
        self.bodies.clear();
        self.texts.clear();
        self.text_ends.clear();
    }
}

pub struct Writer<'a> {
    pub kernel: Kernel,
    pub effort: Effort,
    pub coder: &'a mut dyn Coder,
    pub out: &'a mut Output,
}

/// The working memory of the inverse steps.
#[derive(Debug, Default)]
pub struct Scratch {
    tokens: Buffer,
    masks: [[Buffer; 2]; symbols::MAX_MASKS],
    integers: List<i64>,
    runs: runs::Runs,
    heads: List<u32>,
    successors: List<u32>,
}

/// What the inverse steps have yet to read.
pub struct Reader<'a> {
    pub kernel: Kernel,
    pub directory: &'a [u8],
    pub bodies: &'a [u8],
    /// Where the directory ends in the decoded text, and the part of that text not yet taken.
    pub directory_end: usize,
    pub texts: std::ops::Range<usize>,
    pub decoder: &'a mut dyn Decoder,
    pub memory: &'a mut Scratch,
}

impl Writer<'_> {
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.out.directory.extend(bytes);
    }

    pub fn count(&mut self, count: usize) {
        self.out.directory.push_varint(count);
    }

    fn signed(&mut self, value: i64) {
        let len = 8 - zigzag(value).leading_zeros() as usize / 8;
        self.bytes(&[len as u8]);
        self.bytes(&zigzag(value).to_le_bytes()[..len]);
    }
}

impl<'a> Reader<'a> {
    pub fn bytes(&mut self, len: usize) -> Result<&'a [u8], Damage> {
        self.directory.split_off(..len).ok_or(Damage::ShortPayload)
    }

    pub fn byte(&mut self) -> Result<u8, Damage> {
        Ok(self.bytes(1)?[0])
    }

    /// A varint of at most `max`.
    pub fn count(&mut self, max: usize) -> Result<usize, Damage> {
        Some(varint::take(&mut self.directory)?)
            .filter(|&count| count <= max)
            .ok_or(Damage::Columns)
    }

    /// Where the rest of the directory starts in the decoded text.
    pub fn offset(&self) -> usize {
        self.directory_end - self.directory.len()
    }

    fn signed(&mut self) -> Result<i64, Damage> {
        let len = self.count(8)?;
        Ok(unzigzag(self.bytes(len)?.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)))
            as i64)
    }
}
