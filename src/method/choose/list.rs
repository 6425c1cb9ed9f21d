//! The methods. Everything that lists them or tells them apart uses this table.

use super::levels::Budget;
use super::{Contest, auto, block, enter};
use crate::method::codec::{Coding, adaptive, bwt, lz, lzw, pair, planes};
use crate::method::options::Method;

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
    pub(crate) writes: Option<Coding>,
    /// Its window and memory, or `None` if the level decides them.
    pub(super) budget: Option<Budget>,
}

/// Every method, in the order of [`Method`].
pub static METHODS: [Row; 12] = [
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
        writes: Some(Coding::BLOCK),
        budget: Some(Budget::LIGHT),
    },
    Row {
        method: Method::Static,
        name: "static",
        help: "one table for the whole input, in two passes",
        enter: block::enter_static,
        writes: Some(Coding::BLOCK),
        budget: Some(Budget::LIGHT),
    },
    Row {
        method: Method::Sampled,
        name: "sampled",
        help: "tables from a sample of each block; the fastest",
        enter: block::enter_sampled,
        writes: Some(Coding::BLOCK),
        budget: Some(Budget::LIGHT),
    },
    Row {
        method: Method::Adaptive,
        name: "adaptive",
        help: "one pass, and no table is sent",
        enter: enter::adaptive,
        writes: Some(adaptive::CODING),
        budget: Some(Budget::HEAVY),
    },
    Row {
        method: Method::Pair,
        name: "pair",
        help: "two bytes as one symbol",
        enter: enter::pair,
        writes: Some(pair::CODING),
        budget: Some(Budget::HEAVY),
    },
    Row {
        method: Method::Lzw,
        name: "lzw",
        help: "a dictionary of repeated strings",
        enter: enter::lzw,
        writes: Some(lzw::CODING),
        budget: Some(Budget::HEAVY),
    },
    Row {
        method: Method::Planes,
        name: "planes",
        help: "arrays of numbers, a plane for each byte of an element",
        enter: enter::planes_alone,
        writes: Some(planes::CODING),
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
        enter: enter::lz,
        writes: Some(lz::CODING),
        budget: None,
    },
    Row {
        method: Method::Bwt,
        name: "bwt",
        help: "block sorting, as in bzip2; the smallest for most text",
        enter: enter::bwt,
        writes: Some(bwt::CODING),
        budget: Some(Budget::WIDEST),
    },
    Row {
        method: Method::Columns,
        name: "columns",
        help: "tables, JSON and logs as templates and columns; the level sets the effort",
        enter: enter::columns,
        writes: None,
        budget: None,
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
    pub(crate) fn row(self) -> &'static Row {
        &METHODS[self as usize]
    }
}
