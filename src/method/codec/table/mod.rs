//! Fixed codes that both sides know, with frequent byte strings as symbols of their own.
//!
//! A payload is the codewords of the symbols that make up the content, in serial order.

pub mod built_in;
mod decoder;
mod encoder;
mod file;
pub mod train;
mod vocabulary;

use std::convert::Infallible;
use std::fmt;
use std::sync::{Arc, OnceLock};

use decoder::Decoder;
use encoder::Encoder;
pub use file::TableError;
use vocabulary::Vocabulary;

use super::Coding;
use crate::buffer::Buffer;
use crate::error::{Damage, Error};

/// The table that a chunk names. For a table file, it reads the identity from the front of
/// `payload`, which must be that of the `given` table.
#[inline]
pub(crate) fn named_by<'a>(
    coding: Coding,
    payload: &mut &[u8],
    given: Option<&'a Table>,
    at: u64,
) -> Result<&'a Table, Error> {
    if let Some(number) = coding.built_in_number() {
        let unknown = Error::Unsupported { offset: at, field: "method", value: coding.to_byte() };
        return built_in::numbered(number).ok_or(unknown);
    }
    let (identity, codes) = payload.split_first_chunk().ok_or(Damage::ShortPayload.at(at))?;
    let needed = u32::from_le_bytes(*identity);
    *payload = codes;
    match given {
        Some(table) if table.identity() == needed => Ok(table),
        Some(table) => Err(Error::WrongTable { offset: at, needed, given: table.identity() }),
        None => Err(Error::MissingTable { offset: at, needed }),
    }
}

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

/// The identity, encoder and decoder are built lazily, so a single message pays only for what it
/// uses.
struct Parts {
    built_in_number: Option<u8>,
    vocabulary: Vocabulary,
    identity: OnceLock<u32>,
    encoder: OnceLock<Encoder>,
    decoder: OnceLock<Decoder>,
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

    /// Learns a table from sample messages, as `huff train` does, or gives `None` if they are all
    /// empty. Keep it with [`to_text`](Self::to_text): decompressing needs the same table again.
    ///
    /// ```
    /// let readings: Vec<String> = (0..300).map(|n| format!("{{\"sensor\":{n},\"state\":\"ok\"}}")).collect();
    /// let table = huff::Table::train(&readings).unwrap();
    /// assert_eq!(huff::Table::parse(table.to_text())?.identity(), table.identity());
    ///
    /// let message = br#"{"sensor":512,"state":"ok"}"#;
    /// assert!(huff::compress_with(message, &huff::Options::new().table(table))?.len() < message.len());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn train(messages: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Option<Self> {
        let mut sample = train::Reservoir::default();
        messages.into_iter().for_each(|message| sample.add(message.as_ref()));
        let (training, _) = Some(sample.split()).filter(|(training, _)| !training.is_empty())?;
        let Ok(table) =
            train::train(&training, train::DEFAULT_SYMBOLS, || Ok::<(), Infallible>(()));
        Some(table)
    }

    /// The table file that [`parse`](Self::parse) reads as this table.
    pub fn to_text(&self) -> String {
        file::write(&self.0.vocabulary)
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

    /// The method byte that names it.
    pub(crate) fn coding(&self) -> Coding {
        self.0.built_in_number.map_or(Coding::USER_TABLE, Coding::built_in)
    }

    /// Appends its identity, unless the method byte alone names it.
    pub(crate) fn write_identity(&self, out: &mut Buffer) {
        if self.0.built_in_number.is_none() {
            out.extend(&self.identity().to_le_bytes());
        }
    }

    /// Appends the payload for `input`.
    pub(crate) fn encode(&self, input: &[u8], out: &mut Buffer) {
        let Parts { vocabulary, encoder, .. } = &*self.0;
        encoder.get_or_init(|| Encoder::new(vocabulary)).encode(vocabulary, input, out);
    }

    /// Visits each string that [`encode`](Self::encode) parses `input` into, and its codeword.
    #[cfg(feature = "cli")]
    pub(crate) fn trace(&self, input: &[u8], mut visit: impl FnMut(&[u8], crate::code::Codeword)) {
        let Parts { vocabulary, encoder, .. } = &*self.0;
        let codewords: Vec<_> = vocabulary.code.codewords().collect();
        encoder.get_or_init(|| Encoder::new(vocabulary)).tokenize(vocabulary, input, |symbol| {
            visit(vocabulary.strings.get(symbol), codewords[symbol as usize].1);
        });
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

#[cfg(test)]
mod tests;
