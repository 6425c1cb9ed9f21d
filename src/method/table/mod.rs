//! Fixed codes that both sides know, with frequent byte strings as symbols of their own.
//!
//! A payload is the codewords of the symbols that spell the content, in serial order.

pub mod built_in;
mod decoder;
mod encoder;
mod file;
pub mod train;
mod vocabulary;

use std::fmt;
use std::sync::{Arc, OnceLock};

use decoder::Decoder;
use encoder::Encoder;
pub use file::TableError;
use vocabulary::Vocabulary;

use crate::bits::Buffer;
use crate::error::Damage;

/// A fixed code for short messages, which then need not carry a code of their own.
///
/// A table codes any input, and makes smaller what resembles the text that it was made from.
/// Load it once, and give it to [`Options::table`](crate::Options::table). Clones share their
/// memory, and threads can share a table.
///
/// ```
/// let options = huff::Options::new().table(huff::Table::built_in("en").unwrap());
/// let (mut packed, mut unpacked) = (Vec::new(), Vec::new());
/// for message in ["I shall be there in the morning.", "There is nothing more to be said."] {
///     huff::compress_into(message.as_bytes(), &mut packed, &options)?;
///     assert!(packed.len() < message.len());
///     huff::decompress_into(&packed, &mut unpacked, &options)?;
///     assert_eq!(unpacked, message.as_bytes());
/// }
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone)]
pub struct Table(Arc<Parts>);

/// A run that codes one message pays only for the parts that it uses.
struct Parts {
    built_in_number: Option<u8>,
    vocabulary: Vocabulary,
    identity: OnceLock<u32>,
    encoder: OnceLock<Encoder>,
    decoder: OnceLock<Decoder>,
}

/// How a chunk names its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableId {
    /// By its number in the format.
    BuiltIn(u8),
    /// By its identity.
    User(u32),
}

impl Table {
    /// The built-in table `en`, `pl`, `pt`, `ro` or `ru` for a language, or `c` for C source.
    ///
    /// Decompressing finds a built-in table by itself.
    pub fn built_in(name: &str) -> Option<Self> {
        built_in::named(name).cloned()
    }

    /// Reads the content of a table file, as `huff train` or a person writes it.
    ///
    /// Decompressing needs the same table again.
    ///
    /// ```
    /// let table = huff::Table::parse("huff table 1 weights\nA 30%\nC 20%\nG 20%\nT 30%\n")?;
    /// let options = huff::Options::new().table(table);
    /// let packed = huff::compress_with(b"GATTACAGATTACAGATTACAGATTACA", &options)?;
    /// assert_eq!(huff::decompress_with(&packed, &options)?, b"GATTACAGATTACAGATTACAGATTACA");
    /// assert!(matches!(huff::decompress(&packed), Err(huff::Error::MissingTable { .. })));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parse(file: impl AsRef<[u8]>) -> Result<Self, TableError> {
        Ok(Self::new(file::read(file.as_ref())?, None))
    }

    /// The number by which compressed data and errors name this table. It depends on the symbols
    /// and their code lengths alone, not on how a file spells them.
    pub fn identity(&self) -> u32 {
        *self.0.identity.get_or_init(|| self.0.vocabulary.identity())
    }

    fn new(vocabulary: Vocabulary, built_in_number: Option<u8>) -> Self {
        Self(Arc::new(Parts {
            built_in_number,
            vocabulary,
            identity: OnceLock::new(),
            encoder: OnceLock::new(),
            decoder: OnceLock::new(),
        }))
    }

    pub(crate) fn id(&self) -> TableId {
        self.0.built_in_number.map_or_else(|| TableId::User(self.identity()), TableId::BuiltIn)
    }

    /// Appends the payload for `input`.
    pub(crate) fn encode(&self, input: &[u8], out: &mut Buffer) {
        let Parts { vocabulary, encoder, .. } = &*self.0;
        encoder.get_or_init(|| Encoder::new(vocabulary)).encode(vocabulary, input, out);
    }

    /// Appends the `len` bytes that `payload` codes.
    pub(crate) fn decode(
        &self,
        payload: &[u8],
        len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let Parts { vocabulary, decoder, .. } = &*self.0;
        decoder.get_or_init(|| Decoder::new(vocabulary)).decode(
            &vocabulary.strings,
            payload,
            len,
            out,
        )
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Table({:08x})", self.identity())
    }
}

/// The number of symbols in `table`, the 256 single bytes included.
pub fn symbol_count(table: &Table) -> usize {
    table.0.vocabulary.strings.len()
}

/// The table file for `table`.
pub fn to_text(table: &Table) -> String {
    file::write(&table.0.vocabulary)
}

#[cfg(test)]
mod tests;
