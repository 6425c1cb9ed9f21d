//! The kinds of payload. Each turns content into byte streams for the entropy stage, and back.

pub mod adaptive;
pub mod base;
pub mod bwt;
pub mod columns;
mod element;
pub mod far;
pub mod lz;
pub mod lzw;
pub mod nest;
pub mod pair;
pub mod planes;
pub mod records;
pub mod repeats;
pub mod table;
pub mod texture;
pub mod word;

pub use element::Element;

/// A chunk's method byte. It is always one that this version knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Coding(pub(super) u8);

impl Coding {
    /// The content itself.
    pub const STORED: Self = Self(0);
    /// The entropy stage alone.
    pub const BLOCK: Self = Self(1);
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

    /// The method byte.
    pub fn to_byte(self) -> u8 {
        self.0
    }
}
