//! The methods. Everything that lists them or tells them apart uses this table.

use super::levels::Budget;
use super::{Codec, Contest, adaptive, auto, block, bwt, lz, lzw, pair, planes};

/// How the input is modelled. Decompressing needs no method: the data names its own.
///
/// ```
/// use huff::{Method, Options};
///
/// let text = b"to be, or not to be, ".repeat(100);
/// let best = huff::compress_with(&text, &Options::new().method(Method::Best))?;
/// assert!(best.len() <= huff::compress(&text).len());
/// assert_eq!(huff::decompress(&best)?, text);
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// What suits each part of the input, with the effort that the
    /// [level](crate::Options::level) sets.
    #[default]
    Auto,
    /// A table for each region of similar data.
    Block,
    /// One table for the whole input, in two passes. A stream is copied to a temporary file.
    Static,
    /// A table for each block, from a sample of it. The fastest.
    Sampled,
    /// A tree that changes after every byte, so that no table is sent.
    Adaptive,
    /// Two bytes as one symbol.
    Pair,
    /// A dictionary of repeated strings.
    Lzw,
    /// Arrays of numbers, with a plane for each byte of an element.
    Planes,
    /// [`Auto`](Self::Auto) at level 9: the smallest of several methods for each chunk.
    Best,
    /// Matches of repeated strings (LZ77), with the effort that the
    /// [level](crate::Options::level) sets.
    Lz,
    /// Block sorting (the Burrows-Wheeler transform), on up to 16 MiB at a time.
    Bwt,
}

/// A row of [`METHODS`].
pub struct Row {
    /// The method.
    pub method: Method,
    /// What `--method` and `huff compare` call it.
    pub name: &'static str,
    /// What it does, in a few words.
    pub help: &'static str,
    /// Tries the method on a chunk.
    pub(super) enter: fn(&mut Contest),
    /// Its kind of payload, unless it chooses among those of other methods.
    pub(super) writes: Option<&'static Codec>,
    /// Its window and memory, or `None` if the level decides them.
    pub(super) budget: Option<Budget>,
}

/// Every method, in the order of [`Method`].
pub static METHODS: [Row; 11] = [
    Row {
        method: Method::Auto,
        name: "auto",
        help: "what the default level chooses for each part of the input",
        enter: auto::enter,
        writes: None,
        budget: None,
    },
    Row {
        method: Method::Block,
        name: "block",
        help: "a table for each region of similar data",
        enter: block::enter,
        writes: Some(&block::CODEC),
        budget: Some(Budget::LIGHT),
    },
    Row {
        method: Method::Static,
        name: "static",
        help: "one table for the whole input, in two passes",
        enter: block::enter_static,
        writes: Some(&block::CODEC),
        budget: Some(Budget::LIGHT),
    },
    Row {
        method: Method::Sampled,
        name: "sampled",
        help: "tables from a sample of each block; the fastest",
        enter: block::enter_sampled,
        writes: Some(&block::CODEC),
        budget: Some(Budget::LIGHT),
    },
    Row {
        method: Method::Adaptive,
        name: "adaptive",
        help: "one pass, and no table is sent",
        enter: adaptive::enter,
        writes: Some(&adaptive::CODEC),
        budget: Some(Budget::HEAVY),
    },
    Row {
        method: Method::Pair,
        name: "pair",
        help: "two bytes as one symbol",
        enter: pair::enter,
        writes: Some(&pair::CODEC),
        budget: Some(Budget::HEAVY),
    },
    Row {
        method: Method::Lzw,
        name: "lzw",
        help: "a dictionary of repeated strings",
        enter: lzw::enter,
        writes: Some(&lzw::CODEC),
        budget: Some(Budget::HEAVY),
    },
    Row {
        method: Method::Planes,
        name: "planes",
        help: "arrays of numbers, a plane for each byte of an element",
        enter: planes::enter_alone,
        writes: Some(&planes::CODEC),
        budget: Some(Budget::LIGHT),
    },
    Row {
        method: Method::Best,
        name: "best",
        help: "auto at level 9",
        enter: auto::enter,
        writes: None,
        budget: None,
    },
    Row {
        method: Method::Lz,
        name: "lz",
        help: "matches of repeated strings; the level sets the effort",
        enter: lz::enter,
        writes: Some(&lz::CODEC),
        budget: None,
    },
    Row {
        method: Method::Bwt,
        name: "bwt",
        help: "block sorting, as in bzip2; the smallest for most text",
        enter: bwt::enter,
        writes: Some(&bwt::CODEC),
        budget: Some(Budget::WIDEST),
    },
];

const _: () = {
    let mut index = 0;
    while index < METHODS.len() {
        assert!(METHODS[index].method as usize == index);
        index += 1;
    }
};

impl Method {
    pub(super) fn row(self) -> &'static Row {
        &METHODS[self as usize]
    }
}
