//! What can go wrong, and where.

use std::{fmt, io};

use crate::text::Grouped;

/// Why compressing or decompressing failed.
///
/// Every `offset` counts bytes from the start of the compressed input. Match a variant that has
/// fields with `..`, as it may gain more.
///
/// ```
/// let packed = [&huff::compress(b"abc")[..], b"junk"].concat();
/// let error = huff::decompress(&packed).unwrap_err();
/// assert!(matches!(error, huff::Error::TrailingData { offset: 13, .. }));
/// assert_eq!(error.to_string(), "trailing data at byte 13 is not a .huf frame");
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// Reading the input failed.
    Read(io::Error),
    /// Writing the output failed.
    Write(io::Error),
    /// The temporary copy that a two-pass method makes of a stream could not be written.
    Spool(io::Error),
    /// The options contradict each other or are out of range.
    Options(&'static str),
    /// There are no compressed bytes at all.
    Empty,
    /// The input does not start as `.huf` data does.
    NotHuf,
    /// A frame is of a later version of the format.
    #[non_exhaustive]
    Version {
        /// Where the frame starts.
        offset: u64,
        /// The version that it declares.
        version: u8,
    },
    /// A field holds a value that this version does not define.
    #[non_exhaustive]
    Unsupported {
        /// Where the frame or chunk starts.
        offset: u64,
        /// The field's name in the format document.
        field: &'static str,
        /// What it holds.
        value: u8,
    },
    /// The input ends inside a frame.
    #[non_exhaustive]
    Truncated {
        /// Where the incomplete part starts.
        offset: u64,
        /// The part's name in the format document.
        part: &'static str,
        /// The fewest bytes that it takes.
        needed: u64,
        /// The bytes that are there.
        remaining: u64,
    },
    /// The input is not what an encoder wrote.
    #[non_exhaustive]
    Damaged {
        /// Where the damaged header, chunk or segment starts.
        offset: u64,
        /// What is wrong with it.
        damage: Damage,
    },
    /// Something other than a frame or zero padding follows the last frame.
    #[non_exhaustive]
    TrailingData {
        /// Where the last frame ends.
        offset: u64,
    },
    /// A chunk was coded with a table from a file, and none was given.
    #[non_exhaustive]
    MissingTable {
        /// Where the chunk starts.
        offset: u64,
        /// The identity of its table.
        needed: u32,
    },
    /// A chunk was coded with another table than the one given.
    #[non_exhaustive]
    WrongTable {
        /// Where the chunk starts.
        offset: u64,
        /// The identity of its table.
        needed: u32,
        /// The identity of the table given.
        given: u32,
    },
    /// A chunk was coded against a [`Base`](crate::Base), and none was given.
    #[non_exhaustive]
    MissingBase {
        /// Where the chunk starts.
        offset: u64,
        /// The size of its base.
        needed_bytes: u64,
    },
    /// A chunk was coded against another base than the one given, or the base has changed since.
    #[non_exhaustive]
    WrongBase {
        /// Where the chunk starts.
        offset: u64,
        /// The size of its base.
        needed_bytes: u64,
        /// The size of the base given. If they are equal, the content differs.
        given_bytes: u64,
    },
    /// The base could not be read, is not usable as one, or changed while it was read.
    Base(io::Error),
    /// The content is larger than [`Options::max_size`](crate::Options::max_size) allows.
    #[non_exhaustive]
    TooLarge {
        /// The limit in bytes.
        limit: u64,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(cause) => write!(f, "cannot read: {cause}"),
            Self::Write(cause) => write!(f, "cannot write: {cause}"),
            Self::Spool(cause) => write!(f, "cannot keep a temporary copy of the input: {cause}"),
            Self::Options(conflict) => write!(f, "{conflict}"),
            Self::Empty => {
                write!(f, "empty: compressed data takes at least 10 bytes, and this ends at byte 0")
            }
            Self::NotHuf => write!(f, "not a .huf file: no magic number at byte 0"),
            Self::Version { offset, version } => write!(
                f,
                "the frame at byte {} is format version {version}, which needs a newer huff",
                Grouped(*offset)
            ),
            Self::Unsupported { offset, field, value } => write!(
                f,
                "unknown {field} {value} at byte {}: damaged, or written by a newer huff",
                Grouped(*offset)
            ),
            Self::Truncated { offset, part, needed, remaining } => write!(
                f,
                "truncated: the {part} at byte {} needs {} bytes and {} remain",
                Grouped(*offset),
                Grouped(*needed),
                Grouped(*remaining)
            ),
            Self::Damaged { offset, damage } => {
                write!(f, "damaged at byte {}: {damage}", Grouped(*offset))
            }
            Self::TrailingData { offset } => {
                write!(f, "trailing data at byte {} is not a .huf frame", Grouped(*offset))
            }
            Self::MissingTable { offset, needed } => write!(
                f,
                "the chunk at byte {} needs the table {needed:08x}, and no table was given",
                Grouped(*offset)
            ),
            Self::WrongTable { offset, needed, given } => write!(
                f,
                "wrong table: the chunk at byte {} needs the table {needed:08x}, not {given:08x}",
                Grouped(*offset)
            ),
            Self::MissingBase { offset, needed_bytes } => write!(
                f,
                "the chunk at byte {} needs a base of {} bytes, and no base was given",
                Grouped(*offset),
                Grouped(*needed_bytes)
            ),
            Self::WrongBase { offset, needed_bytes, given_bytes } => write!(
                f,
                "wrong or changed base: the chunk at byte {} needs a base of {} bytes, and {}",
                Grouped(*offset),
                Grouped(*needed_bytes),
                how_base_differs(*needed_bytes, *given_bytes)
            ),
            Self::Base(cause) => write!(f, "cannot use the base: {cause}"),
            Self::TooLarge { limit } => {
                write!(f, "the output would pass the limit of {} bytes", Grouped(*limit))
            }
        }
    }
}

impl std::error::Error for Error {}

fn how_base_differs(needed_bytes: u64, given_bytes: u64) -> String {
    if given_bytes == needed_bytes {
        "the one given has that size but other content".into()
    } else {
        format!("the one given has {}", Grouped(given_bytes))
    }
}

/// What is wrong with a damaged header, chunk or segment: the first fault that the decoder met.
///
/// ```
/// use huff::{Damage, Error};
///
/// let mut packed = huff::compress(b"abc");
/// packed[7] ^= 1;
/// let error = huff::decompress(&packed).unwrap_err();
/// assert!(matches!(error, Error::Damaged { damage: Damage::Checksum { .. }, .. }));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Damage {
    /// A chunk header lacks its marker, or fails its header checksum.
    Header,
    /// The decoded bytes do not match their checksum.
    #[non_exhaustive]
    Checksum {
        /// The CRC-32 in the input.
        recorded: u32,
        /// The CRC-32 of the decoded bytes.
        computed: u32,
    },
    /// A chunk is missing, repeated or out of order.
    #[non_exhaustive]
    Sequence {
        /// The expected offset in the frame's content.
        expected: u64,
        /// The offset that the header gives.
        found: u64,
    },
    /// The frame holds a chunk of another frame.
    ForeignChunk,
    /// A frame of `--rsyncable` output is missing, repeated or out of order.
    Series,
    /// A size or number is out of its range, or disagrees with another.
    Size,
    /// A code table is over-subscribed: its lengths have no room for all its codewords.
    OverfullTable,
    /// A code table leaves bit strings without a symbol.
    IncompleteTable,
    /// A code table gives a length outside the allowed range.
    CodeLength,
    /// A block reuses a table before any was sent.
    NoTableToReuse,
    /// The coded bits end before the content does.
    ShortPayload,
    /// Coded bits go on after the content's end.
    LongPayload,
    /// Padding bits are set.
    Padding,
    /// An LZW code names no entry.
    UnknownCode,
    /// An adaptive stream does not end where its content does.
    EndOfStream,
    /// An adaptive stream introduces a byte for the second time.
    RepeatedEscape,
    /// An adaptive stream's window is out of range.
    Window,
    /// The element layout of a chunk of planes is not one that the format has.
    Planes,
    /// The layout or a step of a chunk of records is not one that the format has.
    Records,
    /// A count, template or step of a chunk of columns is not one that the format has.
    Columns,
    /// The common factor of a field is zero.
    Factor,
    /// An index is past the end of its dictionary.
    Index,
    /// A match has an offset of zero, or one that leads before the start of its window.
    Offset,
    /// Literals, a match or a run go on past the end of the content.
    Overrun,
    /// The sequences take more or fewer literals or long lengths than there are.
    Streams,
    /// A group declares a window that is empty or larger than 16 MiB.
    WindowSize,
    /// A start row of a bwt chunk is out of range.
    StartRow,
    /// A chunk takes bytes from beyond the end of its base.
    Span,
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Header => "the chunk header fails its checksum",
            Self::Checksum { recorded, computed } => {
                return write!(
                    f,
                    "checksum mismatch: recorded {recorded:08x}, computed {computed:08x}"
                );
            }
            Self::Sequence { expected, found } => {
                let (expected, found) = (Grouped(*expected), Grouped(*found));
                return write!(
                    f,
                    "a chunk is missing, repeated or out of order: \
                     content offset {found} stands where {expected} is due"
                );
            }
            Self::ForeignChunk => "the frame holds a chunk of another frame",
            Self::Series => "a frame of rsyncable output is missing, repeated or out of order",
            Self::Size => "impossible size",
            Self::OverfullTable => "over-full code table",
            Self::IncompleteTable => "incomplete code table",
            Self::CodeLength => "impossible code length in a table",
            Self::NoTableToReuse => "a block reuses a table, and none came before it",
            Self::ShortPayload => "the coded bits end before the content does",
            Self::LongPayload => "the coded bits go on after the content's end",
            Self::Padding => "padding is not zero",
            Self::UnknownCode => "a code is not in the dictionary",
            Self::EndOfStream => "the end-of-stream symbol is missing or misplaced",
            Self::RepeatedEscape => "an escape introduces a byte that was already seen",
            Self::Window => "impossible adaptive window",
            Self::Planes => "impossible layout of planes",
            Self::Records => "impossible layout of records",
            Self::Columns => "impossible layout of columns",
            Self::Factor => "a field has a factor of zero",
            Self::Index => "an index is past the end of its dictionary",
            Self::Offset => "a match has an offset of zero, or starts before its window",
            Self::Overrun => "a length runs past the end of the chunk",
            Self::Streams => "the streams disagree in length",
            Self::WindowSize => "the window is empty or past the limit of 16 MiB",
            Self::StartRow => "a start row is out of range",
            Self::Span => "a span lies outside the base, or the earlier content that it may copy",
        })
    }
}

impl std::error::Error for Damage {}

impl Damage {
    /// The error for this damage in the part that starts at `offset`.
    pub(crate) fn at(self, offset: u64) -> Error {
        Error::Damaged { offset, damage: self }
    }
}

impl From<Error> for io::Error {
    /// Returns an I/O error unchanged, and wraps any other.
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Read(error) | Error::Write(error) => return error,
            Error::Spool(ref cause) | Error::Base(ref cause) => cause.kind(),
            Error::Options(_) => io::ErrorKind::InvalidInput,
            Error::Empty | Error::Truncated { .. } => io::ErrorKind::UnexpectedEof,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
