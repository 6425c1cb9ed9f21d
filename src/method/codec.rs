//! What a method byte stands for.

use std::fmt;

use super::table::{self, built_in};
use super::{ChunkDecoder, METHODS, Options, base, lz, records};
use crate::buffer::Buffer;
use crate::error::Error;
use crate::limits::MAX_CHUNK_BYTES;

/// A chunk's method byte. It is always one that this version knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Coding(pub(super) u8);

/// One kind of payload.
#[derive(Debug)]
pub struct Codec {
    pub coding: Coding,
    /// What `huff list` calls it.
    pub name: &'static str,
    /// Appends the content, unverified. Returns the size of the payload's checksummed prefix.
    pub decode: fn(&mut ChunkDecoder, Payload, &mut Buffer) -> Result<usize, Error>,
    /// The largest content size of a chunk.
    pub max_len: usize,
    /// The most memory that decompressing takes for each thread.
    pub thread_bytes: usize,
    /// What the segments of a live chunk share, or `None` if no live chunk may have this method.
    pub carry: Option<Carry>,
}

/// What carries from one segment of a live chunk to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carry {
    /// Each segment is its content size, and then a payload in the format of a chunk's.
    Nothing,
    AdaptiveTree,
    Table,
    /// The content so far, for matches.
    Window,
}

/// A payload to decode.
#[derive(Clone, Copy)]
pub struct Payload<'a> {
    /// Its method.
    pub coding: Coding,
    /// The whole payload.
    pub bytes: &'a [u8],
    /// The size of its content.
    pub len: usize,
    /// How many bytes at the end of the output matches may refer to.
    pub history_bytes: usize,
    /// For the kernel and the table.
    pub options: &'a Options,
    /// The input offset that errors name.
    pub at: u64,
}

static STORED: Codec = Codec {
    coding: Coding::STORED,
    name: "stored",
    decode: |_, payload, out| {
        out.extend(payload.bytes);
        Ok(0)
    },
    max_len: MAX_CHUNK_BYTES,
    thread_bytes: 8 << 20,
    carry: None,
};

impl Coding {
    /// The content itself.
    pub const STORED: Self = Self(0);
    /// The codes of a table from a file.
    pub const USER_TABLE: Self = Self(6);
    const FIRST_BUILT_IN: u8 = 128;

    /// The codes of the built-in table of this number.
    pub(super) fn built_in(number: u8) -> Self {
        Self(Self::FIRST_BUILT_IN + number)
    }

    /// The number of the built-in table that it names.
    pub(super) fn built_in_number(self) -> Option<u8> {
        self.0.checked_sub(Self::FIRST_BUILT_IN)
    }

    /// Whether it names a table, built in or from a file.
    pub fn is_table(self) -> bool {
        self == Self::USER_TABLE || self.built_in_number().is_some()
    }

    /// The most memory that decompressing this method takes for each thread.
    pub fn decoding_bytes(self) -> usize {
        self.codec().thread_bytes
    }

    /// The largest content size of a chunk with this method.
    pub fn max_len(self) -> usize {
        self.codec().max_len
    }

    /// Whether each segment of a live chunk with this method decodes on its own.
    pub fn has_separate_segments(self) -> bool {
        matches!(self.codec().carry, Some(Carry::Nothing | Carry::Table))
    }

    /// The method byte.
    pub fn to_byte(self) -> u8 {
        self.0
    }

    /// What a method byte means, if this version knows.
    pub fn from_byte(byte: u8) -> Option<Self> {
        Self(byte).find_codec().map(|_| Self(byte))
    }

    pub(super) fn codec(self) -> &'static Codec {
        self.find_codec().expect("only known method bytes become a `Coding`")
    }

    fn find_codec(self) -> Option<&'static Codec> {
        if let Some(number) = self.built_in_number() {
            return built_in::name_of(number).map(|_| &table::CODEC);
        }
        let written = METHODS.iter().filter_map(|row| row.writes);
        [&STORED, &table::CODEC, &lz::long::CODEC, &base::CODEC, &records::CODEC]
            .into_iter()
            .chain(written)
            .find(|codec| codec.coding == self)
    }
}

impl fmt::Display for Coding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.codec().name)?;
        self.built_in_number()
            .and_then(built_in::name_of)
            .map_or(Ok(()), |name| write!(f, ":{name}"))
    }
}
