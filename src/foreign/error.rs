//! What can go wrong with another format, and where.

use super::Format;
use crate::error::Damage;
use crate::text::Grouped;

/// Why writing or reading another format failed.
///
/// Every `offset` counts bytes from the start of the compressed input.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// An error that a `.huf` job can have too: reading, writing, spooling, options and the size
    /// limit.
    #[error(transparent)]
    Common(#[from] crate::Error),
    /// The input ends too soon.
    #[error("truncated: the {format} {part} is cut off at byte {}", Grouped(*offset))]
    Truncated {
        /// The input's format.
        format: Format,
        /// What is incomplete.
        part: &'static str,
        /// Where the input ends.
        offset: u64,
    },
    /// The input is not what an encoder wrote.
    #[error("damaged {format} data at byte {}: {fault}", Grouped(*offset))]
    Damaged {
        /// The input's format.
        format: Format,
        /// Where the fault was detected, which may be long after the damage.
        offset: u64,
        /// What is wrong.
        fault: Fault,
    },
    /// Something other than zero padding follows. All content before it was checked and written.
    #[error("trailing data at byte {} is not {format} data", Grouped(*offset))]
    TrailingData {
        /// The input's format.
        format: Format,
        /// Where the valid data ends.
        offset: u64,
    },
    /// The input has more bytes than a pack header can count.
    #[error("the pack format holds less than 4 GiB, and this is more: choose another format")]
    TooLargeToPack,
    /// The input is not the same in the second pass.
    #[error("the file changed while it was read")]
    InputChanged,
}

/// What is wrong with damaged data.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// The input does not start with its format's magic number.
    #[error("no magic number")]
    Magic,
    /// A gzip member's CRC-32 does not match.
    #[error("checksum mismatch")]
    Checksum,
    /// The content is longer or shorter than a gzip trailer or a pack header says.
    #[error("the content is not of the recorded size")]
    Size,
    /// A gzip header or a Deflate block is invalid. The text is the Deflate decoder's.
    #[error("{0}")]
    Deflate(String),
    /// A compress header has flags that no version defines.
    #[error("unknown flags {0:#04x} in the header")]
    Flags(u8),
    /// A compress header gives a width outside 9 to 16.
    #[error("codes of up to {0} bits, where the format has 9 to 16")]
    Width(u8),
    /// A pack header gives a depth outside 1 to 25.
    #[error("a tree of depth {0}, where the format has 1 to 25")]
    Depth(u8),
    /// A pack tree has two leaves for one byte.
    #[error("the tree holds a byte twice")]
    RepeatedLeaf,
    /// A code or a tree has a fault that a `.huf` file can have too.
    #[error(transparent)]
    Code(#[from] Damage),
}
