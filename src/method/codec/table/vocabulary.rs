//! What a table is: byte strings in order, and a code length for each.

use crate::code::{CodeLengths, Symbol};
use crate::limits::{MAX_SYMBOL_BYTES, MAX_TABLE_SYMBOLS};

/// The longest codeword of a table.
pub const MAX_TABLE_BITS: u8 = 24;

/// Byte strings of 1 to [`MAX_SYMBOL_BYTES`] bytes, contiguous in memory.
#[derive(Debug, Default)]
pub struct StringPool {
    bytes: Vec<u8>,
    string_refs: Vec<StringRef>,
}

/// A string in a [`StringPool`]: its offset in the high 24 bits, and its size in the low 8.
#[derive(Clone, Copy, Debug, Default)]
pub struct StringRef(u32);

impl StringRef {
    fn new(start: usize, size_bytes: usize) -> Self {
        debug_assert!((1..=MAX_SYMBOL_BYTES).contains(&size_bytes));
        Self((start << 8 | size_bytes) as u32)
    }

    #[inline(always)]
    fn start(self) -> usize {
        self.0 as usize >> 8
    }

    #[inline(always)]
    pub fn size_bytes(self) -> usize {
        self.0 as usize & 0xFF
    }
}

const _: () = assert!(MAX_SYMBOL_BYTES < 1 << 8 && MAX_TABLE_SYMBOLS * MAX_SYMBOL_BYTES < 1 << 24);

impl StringPool {
    /// The size of a [`head`](Self::head).
    pub const HEAD_BYTES: usize = 64;

    /// The strings that lie in `bytes` one after another, and have these sizes.
    pub fn split(bytes: &[u8], sizes: impl Iterator<Item = u8>) -> Self {
        let mut start = 0;
        let string_ref = |size_bytes| {
            let string_ref = StringRef::new(start, usize::from(size_bytes));
            start += string_ref.size_bytes();
            string_ref
        };
        let mut own = Vec::with_capacity(bytes.len() + Self::HEAD_BYTES);
        own.extend_from_slice(bytes);
        Self { bytes: own, string_refs: sizes.map(string_ref).collect() }
    }

    pub fn len(&self) -> usize {
        self.string_refs.len()
    }

    /// The size of all strings together.
    pub fn size_bytes(&self) -> usize {
        self.bytes.len()
    }

    pub fn push(&mut self, string: &[u8]) {
        self.string_refs.push(StringRef::new(self.bytes.len(), string.len()));
        self.bytes.extend_from_slice(string);
    }

    #[inline(always)]
    pub fn string_ref(&self, symbol: Symbol) -> StringRef {
        self.string_refs[symbol as usize]
    }

    #[inline(always)]
    pub fn at(&self, string_ref: StringRef) -> &[u8] {
        &self.bytes[string_ref.start()..string_ref.start() + string_ref.size_bytes()]
    }

    #[inline(always)]
    pub fn get(&self, symbol: Symbol) -> &[u8] {
        self.at(self.string_ref(symbol))
    }

    /// [`HEAD_BYTES`](Self::HEAD_BYTES) from the start of a string, whatever its size. Only the
    /// pool of a [`Vocabulary`] has the padding for this. Copying a fixed number of bytes takes no
    /// call and no branch.
    #[inline(always)]
    pub fn head(&self, string_ref: StringRef) -> &[u8] {
        &self.bytes[string_ref.start()..string_ref.start() + Self::HEAD_BYTES]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.string_refs.iter().map(|&string_ref| self.at(string_ref))
    }
}

impl<S: AsRef<[u8]>> FromIterator<S> for StringPool {
    fn from_iter<I: IntoIterator<Item = S>>(all: I) -> Self {
        let mut strings = Self::default();
        all.into_iter().for_each(|string| strings.push(string.as_ref()));
        strings
    }
}

/// The symbols of a table and their code. A symbol's number is its index in dictionary order.
#[derive(Debug)]
pub struct Vocabulary {
    pub strings: StringPool,
    pub code: CodeLengths,
}

impl Vocabulary {
    /// Pairs ascending `strings`, among which are all single bytes, with the `lengths` of a
    /// complete code.
    pub fn new(mut strings: StringPool, lengths: Vec<u8>) -> Self {
        debug_assert!(strings.iter().is_sorted_by(|first, second| first < second));
        strings.bytes.extend([0; StringPool::HEAD_BYTES]);
        debug_assert_eq!(strings.len(), lengths.len());
        Self { strings, code: CodeLengths::dense(lengths) }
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
