//! Detecting a format, and the options that each supports.

use std::fmt;

use crate::method::{Method, Options};

/// A format other than `.huf` that is both written and read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Deflate, with a checksum: `.gz`.
    Gzip,
    /// LZW: `.Z`.
    Compress,
    /// One Huffman code for the whole file: `.z`.
    Pack,
}

impl Format {
    /// All three formats.
    pub const ALL: [Self; 3] = [Self::Gzip, Self::Compress, Self::Pack];

    /// The most memory per thread that writing any format takes.
    pub const THREAD_BYTES: usize = 24 << 20;

    /// The size of a magic number.
    pub const MAGIC_BYTES: usize = 2;

    /// The format whose magic number `head` starts with.
    pub fn of_magic(head: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|format| head.starts_with(&format.magic()))
    }

    /// The usual file suffix, with its dot.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Gzip => ".gz",
            Self::Compress => ".Z",
            Self::Pack => ".z",
        }
    }

    /// The default level, which is gzip's own. Only gzip has levels.
    pub fn default_level(self) -> u8 {
        6
    }

    pub(super) fn magic(self) -> [u8; Self::MAGIC_BYTES] {
        match self {
            Self::Gzip => [0x1F, 0x8B],
            Self::Compress => [0x1F, 0x9D],
            Self::Pack => [0x1F, 0x1E],
        }
    }

    /// Checks that this format can honour the choices for compressing.
    pub fn check(self, options: &Options) -> Result<(), crate::Error> {
        let conflict = match (self, options.method) {
            _ if options.table.is_some() => "only the huf format can use a table",
            _ if options.base.is_some() => "only the huf format can use a base",
            _ if options.reach_bytes.is_some() => "only the huf format has far repeats (--long)",
            _ if options.window.is_some() => "only the huf format has an adaptive window",
            _ if options.states_shape() => {
                "only the huf format has an element type or a record width"
            }
            (Self::Compress | Self::Pack, _) if options.flush_after.is_some() => {
                "only the huf and gzip formats can flush"
            }
            (Self::Compress | Self::Pack, _) if options.is_rsyncable => {
                "only the huf and gzip formats can be rsyncable"
            }
            _ if options.is_rsyncable && options.flush_after.is_some() => return options.check(),
            // A level only asks for the fastest or smallest coding available, so every format
            // accepts it.
            (_, Method::Auto | Method::Best)
            | (Self::Gzip, Method::Block | Method::Sampled | Method::Lz)
            | (Self::Compress, Method::Lzw)
            | (Self::Pack, Method::Static) => return Ok(()),
            (Self::Gzip, _) => "the gzip format has only the lz, block and sampled methods",
            (Self::Compress, _) => "the compress format has only the lzw method",
            (Self::Pack, _) => "the pack format has only the static method",
        };
        Err(crate::Error::Options(conflict))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Gzip => "gzip",
            Self::Compress => "compress",
            Self::Pack => "pack",
        })
    }
}
