//! The steps, as the directory of a payload lists them.
//!
//! A step turns a column into other columns, each coded by a step of its own. A new step needs a
//! tag here, its loops in `steps`, an arm in `read` and `write`, and a rule in `choose`.

use std::fmt;

use crate::bits::varint;
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::method::codec::word::{Size, get_slice};

/// The most entries of a dictionary, whose indices have at most two bytes.
pub const MAX_ENTRIES: usize = 1 << 16;

/// The most digits after the point. A double holds such a power of ten exactly.
pub const MAX_DIGITS: u8 = 15;

/// How a column is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Bytes, through the entropy stage.
    Stream,
    /// Bytes, as an lz payload.
    Matches,
    /// One value, repeated.
    Constant(u64),
    /// A column for each byte of a word.
    Planes,
    /// The same values in smaller words.
    Narrow(Size),
    /// A bit for each value that is not `fill`, and then those values.
    Sparse { fill: u64 },
    /// The distinct values, and then an index for each value.
    Dictionary { len: usize },
    /// Remainders, and then quotients.
    Factor(u64),
    /// Corrections, and then the integers that give these floats when divided by a power of ten.
    Decimal { digits: u8 },
    /// Floats with their sign moved to the lowest bit, so that the exponent starts the top byte.
    Rotate,
    /// Floats mapped to integers that sort in the same order.
    Order,
    /// Differences from the value `lag` before, or from `start` where there is none or `lag` is 0.
    Difference { lag: usize, start: u64 },
    /// Signed values, numbered by their distance from zero.
    Zigzag,
}

impl Step {
    pub fn write(self, size: Size, directory: &mut Buffer) {
        let (tag, number, word) = match self {
            Self::Stream => (0, None, None),
            Self::Matches => (1, None, None),
            Self::Constant(value) => (2, None, Some(value)),
            Self::Planes => (3, None, None),
            Self::Narrow(size) => (4, Some(size.bytes()), None),
            Self::Sparse { fill } => (5, None, Some(fill)),
            Self::Dictionary { len } => (6, Some(len), None),
            Self::Factor(factor) => (7, None, Some(factor)),
            Self::Decimal { digits } => (8, Some(digits.into()), None),
            Self::Rotate => (9, None, None),
            Self::Order => (10, None, None),
            Self::Difference { lag, start } => (11, Some(lag), Some(start)),
            Self::Zigzag => (12, None, None),
        };
        directory.extend(&[tag]);
        if let Some(number) = number {
            directory.push_varint(number);
        }
        if let Some(word) = word {
            directory.extend(&word.to_le_bytes()[..size.bytes()]);
        }
    }

    /// Takes the step for a column of words of `size` off the front of `directory`.
    pub fn take(directory: &mut &[u8], size: Size) -> Result<Self, Damage> {
        let word = |directory: &mut &[u8]| -> Result<u64, Damage> {
            directory.split_off(..size.bytes()).map(get_slice).ok_or(Damage::ShortPayload)
        };
        Ok(match *directory.split_off_first().ok_or(Damage::ShortPayload)? {
            0 if size == Size::One => Self::Stream,
            1 if size == Size::One => Self::Matches,
            2 => Self::Constant(word(directory)?),
            3 if size > Size::One => Self::Planes,
            4 => match varint::take(directory)? {
                bytes @ (1 | 2 | 4) if bytes < size.bytes() => Self::Narrow(Size::holding(bytes)),
                _ => return Err(Damage::Records),
            },
            5 => Self::Sparse { fill: word(directory)? },
            6 => match varint::take(directory)? {
                len @ 1..=MAX_ENTRIES if size > Size::One => Self::Dictionary { len },
                _ => return Err(Damage::Records),
            },
            7 => match word(directory)? {
                0 => return Err(Damage::Factor),
                factor => Self::Factor(factor),
            },
            8 if size >= Size::Four => match u8::try_from(varint::take(directory)?) {
                Ok(digits @ ..=MAX_DIGITS) => Self::Decimal { digits },
                _ => return Err(Damage::Records),
            },
            9 => Self::Rotate,
            10 => Self::Order,
            11 => Self::Difference { lag: varint::take(directory)?, start: word(directory)? },
            12 => Self::Zigzag,
            _ => return Err(Damage::Records),
        })
    }

    /// The word sizes of the columns that this step makes of a column of `size`, the main one last.
    pub fn children(self, size: Size) -> impl Iterator<Item = Size> {
        let (sides, side, main) = match self {
            Self::Stream | Self::Matches | Self::Constant(_) => (0, size, None),
            Self::Planes => (size.bytes(), Size::One, None),
            Self::Narrow(narrow) => (0, size, Some(narrow)),
            Self::Sparse { .. } => (1, Size::One, Some(size)),
            Self::Dictionary { len } => (1, size, Some(index_size(len))),
            Self::Factor(_) | Self::Decimal { .. } => (1, size, Some(size)),
            Self::Rotate | Self::Order | Self::Difference { .. } | Self::Zigzag => {
                (0, size, Some(size))
            }
        };
        std::iter::repeat_n(side, sides).chain(main)
    }
}

/// The size of an index into a dictionary of `len` entries.
pub fn index_size(len: usize) -> Size {
    if len <= 256 { Size::One } else { Size::Two }
}

/// What `huff list -v` calls it. Steps that say nothing of the data have no name.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stream
            | Self::Planes
            | Self::Narrow(_)
            | Self::Zigzag
            | Self::Difference { lag: 0, .. } => Ok(()),
            Self::Matches => write!(f, "matches"),
            Self::Constant(_) => write!(f, "constant"),
            Self::Sparse { .. } => write!(f, "sparse"),
            Self::Dictionary { len } => write!(f, "dictionary of {len}"),
            Self::Factor(factor) => write!(f, "factor {factor}"),
            Self::Decimal { digits } => write!(f, "{digits}-digit decimals"),
            Self::Rotate | Self::Order => write!(f, "floats"),
            Self::Difference { lag: 1, .. } => write!(f, "differences"),
            Self::Difference { lag, .. } => write!(f, "differences at lag {lag}"),
        }
    }
}
