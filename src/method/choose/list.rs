//! The methods. Everything that lists them or tells them apart uses this table.

use std::ops::Range;

use super::job::Job;
use super::levels::Budget;
use crate::entropy::BlockStrategy;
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
    /// Codes a range of the size of a chunk, or `None` if the level chooses how. A range for which
    /// it writes nothing is stored.
    pub(super) encode: Option<fn(&mut Job, Range<usize>)>,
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
        help: "what the level chooses for each part of the input",
        encode: None,
        writes: None,
        budget: None,
    },
    Row {
        method: Method::Block,
        name: "block",
        help: "a table for each region of similar data",
        encode: Some(blocks),
        writes: Some(Coding::BLOCK),
        budget: Some(Budget::LIGHT),
    },
    Row {
        method: Method::Static,
        name: "static",
        help: "one table for the whole input, in two passes",
        encode: Some(static_blocks),
        writes: Some(Coding::BLOCK),
        budget: Some(Budget::LIGHT),
    },
    Row {
        method: Method::Sampled,
        name: "sampled",
        help: "tables from a sample of each block; the fastest",
        encode: Some(|job, range| {
            job.blocks(&job.window[range], BlockStrategy::Sampled, usize::MAX)
        }),
        writes: Some(Coding::BLOCK),
        budget: Some(Budget::LIGHT),
    },
    Row {
        method: Method::Adaptive,
        name: "adaptive",
        help: "one pass, and no table is sent",
        encode: Some(|job, range| job.adaptive(&job.window[range])),
        writes: Some(adaptive::CODING),
        budget: Some(Budget::HEAVY),
    },
    Row {
        method: Method::Pair,
        name: "pair",
        help: "two bytes as one symbol",
        encode: Some(|job, range| job.pairs(&job.window[range])),
        writes: Some(pair::CODING),
        budget: Some(Budget::HEAVY),
    },
    Row {
        method: Method::Lzw,
        name: "lzw",
        help: "a dictionary of repeated strings",
        encode: Some(|job, range| job.lzw(&job.window[range])),
        writes: Some(lzw::CODING),
        budget: Some(Budget::HEAVY),
    },
    Row {
        method: Method::Planes,
        name: "planes",
        help: "arrays of numbers, a plane for each byte of an element",
        encode: Some(guessed_planes),
        writes: Some(planes::CODING),
        budget: Some(Budget::LIGHT),
    },
    Row {
        method: Method::Best,
        name: "best",
        help: "auto at level 9",
        encode: None,
        writes: None,
        budget: None,
    },
    Row {
        method: Method::Lz,
        name: "lz",
        help: "matches of repeated strings; the level sets the effort",
        encode: Some(|job, range| job.all_matches(range)),
        writes: Some(lz::CODING),
        budget: None,
    },
    Row {
        method: Method::Bwt,
        name: "bwt",
        help: "block sorting, as in bzip2; the smallest for most text",
        encode: Some(|job, range| job.sorted(&job.window[range])),
        writes: Some(bwt::CODING),
        budget: Some(Budget::WIDEST),
    },
    Row {
        method: Method::Columns,
        name: "columns",
        help: "tables, JSON and logs as templates and columns; the level sets the effort",
        encode: Some(|job, range| {
            let start = job.out.mark();
            if let Some(dialect) = job.sniff(range.start..job.window.len())
                && let Some(rows) = job.cut_rows(range.start, dialect)
            {
                job.columns(range.start, rows);
            }
            if job.out.mark() == start {
                job.all_matches(range)
            }
        }),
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

fn blocks(job: &mut Job, range: Range<usize>) {
    job.blocks(&job.window[range.clone()], BlockStrategy::quick(range.len()), usize::MAX);
}

/// One table, from the code of the whole input if there is one.
fn static_blocks(job: &mut Job, range: Range<usize>) {
    let (kernel, input) = (job.kernel(), &job.window[range.clone()]);
    let Some(code) = job.whole_code else { return blocks(job, range) };
    job.planned_blocks(input, usize::MAX, |stage| stage.plan.add_with_code(kernel, input, code));
}

/// The smaller of the guessed layout and that of the stated element type.
fn guessed_planes(job: &mut Job, range: Range<usize>) {
    let (start, input, mut tried) = (job.out.mark(), &job.window[range], None);
    for element in std::iter::once(None).chain(job.options.element.map(Some)) {
        let layout = planes::guess(job.kernel(), input, element, &mut job.scratch.planes).layout;
        if tried.replace(layout) != Some(layout) {
            job.attempt(start, |job| job.planes(input, layout, BlockStrategy::quick(input.len())));
        }
    }
}
