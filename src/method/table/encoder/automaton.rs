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

/// The cell of a row for the bytes that are in no longer symbol. It leads to state 0.
const OTHER: u16 = 0;

/// The parts of an input that are read side by side, so that their look-ups wait together.
const LANES: usize = 4;

type State = u32;

/// Steps that are tried together, without a branch.
const GROUP: usize = 4;

pub struct Automaton {
    /// For each byte, its cell in a row and its own step.
    bytes: [(u16, Step); 256],
    /// A row for each state, with the next state for each kind of byte.
    cells: Vec<State>,
    width: usize,
    /// For each state, its longest symbol of two or more bytes. Symbol 0 is a single byte, and
    /// so stands for none.
    longest: Vec<u16>,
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
            width: usize::from(OTHER) + 1,
            longest: Vec::new(),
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
        for byte in (0..256).filter(|&byte| in_longer[byte]) {
            this.bytes[byte].0 = this.width as u16;
            this.width += 1;
        }
        this.build_trie(strings)?;
        this.complete_rows();
        Some(this)
    }

    /// Makes a state for each ending of a symbol. A transition that is still 0 is missing.
    fn build_trie(&mut self, strings: &Strings) -> Option<()> {
        self.add_state()?;
        for (symbol, string) in strings.iter().enumerate().filter(|(_, string)| string.len() > 1) {
            let mut state = 0;
            for &byte in string.iter().rev() {
                let cell = self.cell(state, byte);
                if self.cells[cell] == 0 {
                    self.cells[cell] = self.add_state()?;
                }
                state = self.cells[cell];
            }
            self.longest[state as usize] = symbol as u16;
        }
        Some(())
    }

    fn add_state(&mut self) -> Option<State> {
        let cell_count = self.cells.len() + self.width;
        (cell_count <= MAX_CELLS).then(|| {
            self.cells.resize(cell_count, 0);
            self.longest.push(0);
            (self.longest.len() - 1) as State
        })
    }

    /// Gives each state what it lacks from its fallback: the state that has read the same bytes
    /// without as few of the earliest as it takes. That is shallower, and so complete already.
    fn complete_rows(&mut self) {
        let children = self.cells[..self.width].iter().filter(|&&state| state != 0);
        let mut queue: VecDeque<_> = children.map(|&state| (state as usize, 0)).collect();
        while let Some((state, fallback)) = queue.pop_front() {
            if self.longest[state] == 0 {
                self.longest[state] = self.longest[fallback];
            }
            for cell in 0..self.width {
                let inherited = self.cells[fallback * self.width + cell];
                match &mut self.cells[state * self.width + cell] {
                    own @ 0 => *own = inherited,
                    child => queue.push_back((*child as usize, inherited as usize)),
                }
            }
        }
    }

    #[inline(always)]
    fn cell(&self, state: State, byte: u8) -> usize {
        state as usize * self.width + usize::from(self.bytes[usize::from(byte)].0)
    }

    /// Fills in the cheapest way on from each position of `input`.
    pub(super) fn find_ways(&self, input: &[u8], ways: &mut [Way]) {
        self.find_states(input, &mut ways[..input.len()]);
        for way in &mut ways[..input.len()] {
            *way = self.longest[*way as usize].into();
        }
        let mut best = 0;
        for position in (0..input.len()).rev() {
            let ahead = ahead(ways, position);
            let mut symbol = ahead[0] as usize;
            best = self.bytes[usize::from(input[position])].1.before(best);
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

    /// Fills in the state at each position of `input`.
    fn find_states(&self, input: &[u8], states: &mut [Way]) {
        let next = |state: State, position: usize| self.cells[self.cell(state, input[position])];
        let (lane_len, mut lanes) = (input.len() / LANES, [0; LANES]);
        for position in (LANES * lane_len..input.len()).rev() {
            lanes[LANES - 1] = next(lanes[LANES - 1], position);
            states[position] = lanes[LANES - 1].into();
        }
        for offset in (0..lane_len).rev() {
            for (lane, state) in lanes.iter_mut().enumerate() {
                *state = next(*state, lane * lane_len + offset);
                states[lane * lane_len + offset] = (*state).into();
            }
        }
        // Each lane but the last began as if the input ended there. The lane after it reads on
        // until the two agree, which takes no more bytes than a symbol has.
        for start in (1..LANES).rev().map(|lane| lane * lane_len) {
            for position in (0..start).rev() {
                let state = next(states[position + 1] as State, position).into();
                if std::mem::replace(&mut states[position], state) == state {
                    break;
                }
            }
        }
    }
}
