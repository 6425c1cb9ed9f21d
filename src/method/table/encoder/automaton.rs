//! Finding the symbols at each position with one look-up a byte.
//!
//! This is Aho and Corasick's automaton for the reversed symbols, with every transition written
//! out. It reads the input backwards, so its state tells the longest symbol that starts there.

use std::collections::VecDeque;

use super::super::vocabulary::Strings;
use super::search::Search;
use super::{Step, Way, ahead};
use crate::code::Symbol;

/// The most cells in all rows together.
const MAX_CELLS: usize = 1 << 23;

/// The cell of a row that holds its state's longest symbol of two or more bytes. Symbol 0 is a
/// single byte, and so stands for none.
const LONGEST: usize = 0;

/// The cell for the bytes that are in no longer symbol. It leads to the first row.
const OTHER: u16 = 1;

/// Steps that are tried together, without a branch.
const GROUP: usize = 4;

pub struct Automaton {
    /// For each byte, its cell in a row and its own step.
    bytes: [(u16, Step); 256],
    /// A row for each state: [`LONGEST`], then for each kind of byte where the next row starts.
    cells: Vec<u32>,
    /// For each symbol, its step and those of its longest prefixes but the single byte.
    groups: Vec<[Step; GROUP]>,
    /// For each symbol, the prefix whose group has the steps that did not fit, or 0.
    overflow: Vec<u16>,
}

impl Automaton {
    /// The automaton for `strings`, unless it is too large.
    pub fn new(strings: &Strings, search: &Search) -> Option<Self> {
        // Dearer than any two single bytes, so it is never taken.
        let filler = Step::new(0, 2, u8::MAX);
        let mut this = Self {
            bytes: [(OTHER, filler); 256],
            cells: Vec::new(),
            groups: vec![[filler; GROUP]; strings.len()],
            overflow: vec![0; strings.len()],
        };
        let mut in_longer = [false; 256];
        for (symbol, string) in strings.iter().enumerate() {
            let mut steps = search.prefixes(symbol as Symbol);
            if let &[byte] = string {
                this.bytes[usize::from(byte)].1 = steps.next()?;
                continue;
            }
            string.iter().for_each(|&byte| in_longer[usize::from(byte)] = true);
            let mut steps = steps.filter(|step| step.size_bytes() > 1);
            this.groups[symbol].iter_mut().zip(&mut steps).for_each(|(slot, step)| *slot = step);
            this.overflow[symbol] = steps.next().map_or(0, |step| step.symbol() as u16);
        }
        let mut width = OTHER + 1;
        for byte in (0..256).filter(|&byte| in_longer[byte]) {
            this.bytes[byte].0 = width;
            width += 1;
        }
        this.build_trie(strings, width.into())?;
        this.complete_rows(width.into());
        Some(this)
    }

    /// Makes a row for each ending of a symbol. A transition that is still 0 is missing.
    fn build_trie(&mut self, strings: &Strings, width: usize) -> Option<()> {
        self.cells.resize(width, 0);
        for (symbol, string) in (0..).zip(strings.iter()).filter(|(_, string)| string.len() > 1) {
            let mut row = 0;
            for &byte in string.iter().rev() {
                let (cell, end) =
                    (row + usize::from(self.bytes[usize::from(byte)].0), self.cells.len());
                if self.cells[cell] == 0 {
                    if end + width > MAX_CELLS {
                        return None;
                    }
                    self.cells[cell] = end as u32;
                    self.cells.resize(end + width, 0);
                }
                row = self.cells[cell] as usize;
            }
            self.cells[row + LONGEST] = symbol;
        }
        Some(())
    }

    /// Gives each row what it lacks from its fallback: the state that has read the same bytes
    /// without as few of the earliest as it takes. That is shallower, and so complete already.
    fn complete_rows(&mut self, width: usize) {
        let children = self.cells[..width].iter().filter(|&&row| row != 0);
        let mut queue: VecDeque<(u32, u32)> = children.map(|&row| (row, 0)).collect();
        while let Some((row, fallback)) = queue.pop_front() {
            for cell in 0..width {
                let inherited = self.cells[fallback as usize + cell];
                match &mut self.cells[row as usize + cell] {
                    own @ 0 => *own = inherited,
                    _ if cell == LONGEST => {}
                    child => queue.push_back((*child, inherited)),
                }
            }
        }
    }

    /// Fills in the cheapest way on from each position of `input`.
    pub(super) fn find_ways(&self, input: &[u8], ways: &mut [Way]) {
        let (mut row, mut best) = (0, 0);
        for (position, &byte) in input.iter().enumerate().rev() {
            let (cell, single) = self.bytes[usize::from(byte)];
            row = self.cells[row + usize::from(cell)] as usize;
            let (ahead, mut symbol) = (ahead(ways, position), self.cells[row + LONGEST] as usize);
            best = single.before(best);
            loop {
                let [a, b, c, d] = self.groups[symbol].map(|step| step.way(ahead));
                best = best.min(a.min(b).min(c.min(d)));
                symbol = self.overflow[symbol].into();
                if symbol == 0 {
                    break;
                }
            }
            ahead[0] = best;
        }
    }
}
