//! What can go wrong, and where.

use std::io;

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
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading the input failed.
    #[error("cannot read: {0}")]
    Read(io::Error),
    /// Writing the output failed.
    #[error("cannot write: {0}")]
    Write(io::Error),
    /// The temporary copy that a two-pass method makes of a stream could not be written.
    #[error("cannot keep a temporary copy of the input: {0}")]
    Spool(io::Error),
    /// The options contradict each other or are out of range.
    #[error("{0}")]
    Options(&'static str),
    /// There are no compressed bytes at all.
    #[error("empty: compressed data takes at least 10 bytes, and this ends at byte 0")]
    Empty,
    /// The input does not start as `.huf` data does.
    #[error("not a .huf file: no magic number at byte 0")]
    NotHuf,
    /// A frame is of a later version of the format.
    #[error("the frame at byte {} is format version {version}, which needs a newer huff", Grouped(*offset))]
    #[non_exhaustive]
    Version {
        /// Where the frame starts.
        offset: u64,
        /// The version that it declares.
        version: u8,
    },
    /// A field holds a value that this version does not define.
    #[error("unknown {field} {value} at byte {}: damaged, or written by a newer huff", Grouped(*offset))]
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
    #[error(
        "truncated: the {part} at byte {} needs {} bytes and {} remain",
        Grouped(*offset), Grouped(*needed), Grouped(*remaining)
    )]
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
    #[error("damaged at byte {}: {damage}", Grouped(*offset))]
    #[non_exhaustive]
    Damaged {
        /// Where the damaged header, chunk or segment starts.
        offset: u64,
        /// What is wrong with it.
        damage: Damage,
    },
    /// Something other than a frame or zero padding follows the last frame.
    #[error("trailing data at byte {} is not a .huf frame", Grouped(*offset))]
    #[non_exhaustive]
    TrailingData {
        /// Where the last frame ends.
        offset: u64,
    },
    /// A chunk was coded with a table from a file, and none was given.
    #[error("the chunk at byte {} needs the table {needed:08x}, and no table was given", Grouped(*offset))]
    #[non_exhaustive]
    MissingTable {
        /// Where the chunk starts.
        offset: u64,
        /// The identity of its table.
        needed: u32,
    },
    /// A chunk was coded with another table than the one given.
    #[error(
        "wrong table: the chunk at byte {} needs the table {needed:08x}, not {given:08x}",
        Grouped(*offset)
    )]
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
    #[error(
        "the chunk at byte {} needs a base of {} bytes, and no base was given",
        Grouped(*offset), Grouped(*needed_bytes)
    )]
    #[non_exhaustive]
    MissingBase {
        /// Where the chunk starts.
        offset: u64,
        /// The size of its base.
        needed_bytes: u64,
    },
    /// A chunk was coded against another base than the one given, or the base has changed since.
    #[error(
        "wrong or changed base: the chunk at byte {} needs a base of {} bytes, and {}",
        Grouped(*offset), Grouped(*needed_bytes), how_base_differs(*needed_bytes, *given_bytes)
    )]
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
    #[error("cannot use the base: {0}")]
    Base(io::Error),
    /// The content is larger than [`Options::max_size`](crate::Options::max_size) allows.
    #[error("the output would pass the limit of {} bytes", Grouped(*limit))]
    #[non_exhaustive]
    TooLarge {
        /// The limit in bytes.
        limit: u64,
    },
}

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
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Damage {
    /// A chunk header lacks its marker, or fails its header checksum.
    #[error("the chunk header fails its checksum")]
    Header,
    /// The decoded bytes do not match their checksum.
    #[error("checksum mismatch: recorded {recorded:08x}, computed {computed:08x}")]
    #[non_exhaustive]
    Checksum {
        /// The CRC-32 in the input.
        recorded: u32,
        /// The CRC-32 of the decoded bytes.
        computed: u32,
    },
    /// A chunk is missing, repeated or out of order.
    #[error(
        "a chunk is missing, repeated or out of order: content offset {} stands where {} is due",
        Grouped(*found), Grouped(*expected)
    )]
    #[non_exhaustive]
    Sequence {
        /// The expected offset in the frame's content.
        expected: u64,
        /// The offset that the header gives.
        found: u64,
    },
    /// The frame holds a chunk of another frame.
    #[error("the frame holds a chunk of another frame")]
    ForeignChunk,
    /// A frame of `--rsyncable` output is missing, repeated or out of order.
    #[error("a frame of rsyncable output is missing, repeated or out of order")]
    Series,
    /// A size or number is out of its range, or disagrees with another.
    #[error("impossible size")]
    Size,
    /// A code table is over-subscribed: its lengths have no room for all its codewords.
    #[error("over-full code table")]
    OverfullTable,
    /// A code table leaves bit strings without a symbol.
    #[error("incomplete code table")]
    IncompleteTable,
    /// A code table gives a length outside the allowed range.
    #[error("impossible code length in a table")]
    CodeLength,
    /// A block reuses a table before any was sent.
    #[error("a block reuses a table, and none came before it")]
    NoTableToReuse,
    /// The coded bits end before the content does.
    #[error("the coded bits end before the content does")]
    ShortPayload,
    /// Coded bits go on after the content's end.
    #[error("the coded bits go on after the content's end")]
    LongPayload,
    /// Padding bits are set.
    #[error("padding is not zero")]
    Padding,
    /// An LZW code names no entry.
    #[error("a code is not in the dictionary")]
    UnknownCode,
    /// An adaptive stream does not end where its content does.
    #[error("the end-of-stream symbol is missing or misplaced")]
    EndOfStream,
    /// An adaptive stream introduces a byte for the second time.
    #[error("an escape introduces a byte that was already seen")]
    RepeatedEscape,
    /// An adaptive stream's window is out of range.
    #[error("impossible adaptive window")]
    Window,
    /// The element layout of a chunk of planes is not one that the format has.
    #[error("impossible layout of planes")]
    Planes,
    /// The layout or a step of a chunk of records is not one that the format has.
    #[error("impossible layout of records")]
    Records,
    /// A count, template or step of a chunk of columns is not one that the format has.
    #[error("impossible layout of columns")]
    Columns,
    /// The common factor of a field is zero.
    #[error("a field has a factor of zero")]
    Factor,
    /// An index is past the end of its dictionary.
    #[error("an index is past the end of its dictionary")]
    Index,
    /// A match has an offset of zero, or one that leads before the start of its window.
    #[error("a match has an offset of zero, or starts before its window")]
    Offset,
    /// Literals, a match or a run go on past the end of the content.
    #[error("a length runs past the end of the chunk")]
    Overrun,
    /// The sequences take more or fewer literals or long lengths than there are.
    #[error("the streams disagree in length")]
    Streams,
    /// A group declares a window that is empty or larger than 16 MiB.
    #[error("the window is empty or past the limit of 16 MiB")]
    WindowSize,
    /// A start row of a bwt chunk is out of range.
    #[error("a start row is out of range")]
    StartRow,
    /// A chunk takes bytes from beyond the end of its base.
    #[error("a span lies outside the base, or the earlier content that it may copy")]
    Span,
}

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
