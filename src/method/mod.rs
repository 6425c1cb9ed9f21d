//! The ways to code one chunk, and the choice among them.
//!
//! A method turns content into a payload and back. It knows nothing of frames or checksums.

pub mod adaptive;
pub mod block;
mod decode;
mod encode;
mod live;
pub mod lzw;
mod options;
pub mod pair;
pub mod planes;
pub mod table;

use std::fmt;

pub use decode::ChunkDecoder;
pub(crate) use decode::table_for;
pub use encode::{ChunkEncoder, Coded};
pub use live::{LiveDecoder, LiveEncoder};
pub use options::{Element, Method, Options};

/// What a chunk's payload is, as its method byte says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Coding {
    /// The content itself.
    Stored,
    /// Blocks, each with its table.
    Block,
    /// Blocks of planes.
    Planes,
    /// Adaptive Huffman codes.
    Adaptive,
    /// Huffman codes for pairs of bytes.
    Pair,
    /// Dictionary codes.
    Lzw,
    /// The codes of a table from a file.
    UserTable,
    /// The codes of the built-in table of this number.
    BuiltIn(u8),
}

impl Coding {
    const FIRST_BUILT_IN: u8 = 128;

    /// The method byte.
    pub fn to_byte(self) -> u8 {
        match self {
            Self::Stored => 0,
            Self::Block => 1,
            Self::Planes => 2,
            Self::Adaptive => 3,
            Self::Pair => 4,
            Self::Lzw => 5,
            Self::UserTable => 6,
            Self::BuiltIn(number) => Self::FIRST_BUILT_IN + number,
        }
    }

    /// What a method byte means, if this version knows.
    pub fn from_byte(byte: u8) -> Option<Self> {
        Some(match byte {
            0 => Self::Stored,
            1 => Self::Block,
            2 => Self::Planes,
            3 => Self::Adaptive,
            4 => Self::Pair,
            5 => Self::Lzw,
            6 => Self::UserTable,
            _ => {
                let number = byte.checked_sub(Self::FIRST_BUILT_IN)?;
                table::built_in::name_of(number).map(|_| Self::BuiltIn(number))?
            }
        })
    }
}

impl fmt::Display for Coding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::Stored => "stored",
            Self::Block => "block",
            Self::Planes => "planes",
            Self::Adaptive => "adaptive",
            Self::Pair => "pair",
            Self::Lzw => "lzw",
            Self::UserTable => "table",
            Self::BuiltIn(number) => {
                return write!(f, "table:{}", table::built_in::name_of(number).unwrap_or("?"));
            }
        })
    }
}
