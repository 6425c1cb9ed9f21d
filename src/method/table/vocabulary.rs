//! What a table is: byte strings in order, and a code length for each.

use crate::code::{CodeLengths, Symbol};
use crate::limits::{MAX_SYMBOL_BYTES, MAX_TABLE_SYMBOLS};

/// The longest codeword of a table.
pub const MAX_TABLE_BITS: u8 = 24;

/// Byte strings of 1 to [`MAX_SYMBOL_BYTES`] bytes, side by side in memory.
#[derive(Debug, Default)]
pub struct Strings {
    bytes: Vec<u8>,
    /// Each string's start, above eight bits that hold its length.
    spans: Vec<u32>,
}

const _: () = assert!(MAX_SYMBOL_BYTES < 1 << 8 && MAX_TABLE_SYMBOLS * MAX_SYMBOL_BYTES < 1 << 24);

impl Strings {
    /// The size of a [`head`](Self::head).
    pub const HEAD_BYTES: usize = 16;

    pub fn with_capacity(count: usize, size_bytes: usize) -> Self {
        Self { bytes: Vec::with_capacity(size_bytes), spans: Vec::with_capacity(count) }
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// The size of all strings together.
    pub fn size_bytes(&self) -> usize {
        self.bytes.len()
    }

    pub fn push(&mut self, string: &[u8]) {
        debug_assert!((1..=MAX_SYMBOL_BYTES).contains(&string.len()));
        self.spans.push((self.bytes.len() << 8 | string.len()) as u32);
        self.bytes.extend_from_slice(string);
    }

    #[inline(always)]
    pub fn get(&self, symbol: Symbol) -> &[u8] {
        let (start, len) = self.span(symbol);
        &self.bytes[start..start + len]
    }

    /// The bytes from a string's start on, whatever its length, and that length. Moving a fixed
    /// number of bytes takes no call and no branch.
    #[inline(always)]
    pub fn head(&self, symbol: Symbol) -> (&[u8; Self::HEAD_BYTES], usize) {
        let (start, len) = self.span(symbol);
        (self.bytes[start..].first_chunk().expect("a vocabulary's strings are padded"), len)
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len() as Symbol).map(|symbol| self.get(symbol))
    }

    #[inline(always)]
    fn span(&self, symbol: Symbol) -> (usize, usize) {
        let span = self.spans[symbol as usize] as usize;
        (span >> 8, span & 0xFF)
    }
}

impl<S: AsRef<[u8]>> FromIterator<S> for Strings {
    fn from_iter<I: IntoIterator<Item = S>>(all: I) -> Self {
        let mut strings = Self::default();
        all.into_iter().for_each(|string| strings.push(string.as_ref()));
        strings
    }
}

/// The symbols of a table and their code. A symbol's number is its place in dictionary order.
#[derive(Debug)]
pub struct Vocabulary {
    pub strings: Strings,
    pub code: CodeLengths,
}

impl Vocabulary {
    /// Pairs ascending `strings`, among which are all single bytes, with the `lengths` of a
    /// complete code.
    pub fn new(mut strings: Strings, lengths: Vec<u8>) -> Self {
        debug_assert!(strings.iter().is_sorted_by(|first, second| first < second));
        strings.bytes.extend([0; Strings::HEAD_BYTES]);
        let code = CodeLengths::new(strings.len(), (0..strings.len() as Symbol).collect(), lengths);
        Self { strings, code }
    }

    /// Each symbol's bytes and the length of its codeword.
    pub fn iter(&self) -> impl Iterator<Item = (&[u8], u8)> {
        self.strings.iter().zip(self.code.lengths().iter().copied())
    }

    /// The CRC-32 of each symbol's size, bytes and code length.
    pub fn identity(&self) -> u32 {
        let mut records = Vec::with_capacity(self.strings.size_bytes() + 2 * self.strings.len());
        for (string, len_bits) in self.iter() {
            records.push(string.len() as u8);
            records.extend_from_slice(string);
            records.push(len_bits);
        }
        crc32fast::hash(&records)
    }
}
