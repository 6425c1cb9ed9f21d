//! The optimal parse with one look-up per byte, and almost no branches.

use super::super::vocabulary::{MAX_TABLE_BITS, StringPool};
use super::search::BinarySearch;
use super::transitions::{StateId, Transitions};
use super::{Edge, Path, Reachable, cheapest, reachable};
use crate::code::Symbol;

/// How many edges of three or more bytes are tried together, without a branch.
const GROUP: usize = 2;

/// An edge that costs more than single bytes, and so is never taken. It is as long as that allows,
/// so that it does not depend on a path that was only just stored.
const FILLER: Edge = Edge::new(0, (u8::MAX / MAX_TABLE_BITS) as usize, u8::MAX);

/// The edges of a symbol and of its prefixes.
#[derive(Clone, Copy)]
struct Choices {
    /// The longest first.
    group: [Edge; GROUP],
    two_bytes: Edge,
    /// The prefix whose group has the edges that did not fit, or 0.
    overflow: u16,
}

pub struct Automaton {
    transitions: Transitions,
    /// The edge of each single byte.
    singles: [Edge; 256],
    choices: Vec<Choices>,
}

impl Automaton {
    /// The automaton for `strings`, unless it is too large.
    pub fn new(strings: &StringPool, search: &BinarySearch) -> Option<Self> {
        let transitions = Transitions::new(strings)?;
        let mut singles = [FILLER; 256];
        let none = Choices { group: [FILLER; GROUP], two_bytes: FILLER, overflow: 0 };
        let mut all = vec![none; strings.len()];
        for ((symbol, string), choices) in (0 as Symbol..).zip(strings.iter()).zip(&mut all) {
            for (index, edge) in search.prefixes(symbol).enumerate() {
                match edge.size_bytes() {
                    1 => singles[usize::from(string[0])] = edge,
                    2 => choices.two_bytes = edge,
                    _ if index < GROUP => choices.group[index] = edge,
                    _ if index == GROUP => choices.overflow = edge.symbol() as u16,
                    _ => {}
                }
            }
        }
        Some(Self { transitions, singles, choices: all })
    }

    /// Fills in the cheapest path from each position of `input`.
    ///
    /// Each transition depends on the one before. So while the second half gets its paths, the
    /// automaton also runs speculatively over the first half, as if the input ended there, and
    /// saves its states in `paths`.
    pub(super) fn find_paths(&self, input: &[u8], paths: &mut [Path]) {
        let next = |state: StateId, position: usize| self.transitions.next(state, input[position]);
        let (mut state, mut speculative, mut last_two) =
            (StateId::default(), StateId::default(), [0; 2]);
        let half = input.len() / 2;
        for position in (half..input.len()).rev() {
            speculative = next(speculative, position - half);
            paths[position - half] = speculative.0.into();
            state = next(state, position);
            self.add_path(state, input[position], reachable(paths, position), &mut last_two);
        }
        // A saved state is wrong while a symbol reaches into the second half. Once one is right, so
        // are all at earlier positions.
        let mut end = half;
        while end > 0 && Path::from(next(state, end - 1).0) != paths[end - 1] {
            end -= 1;
            state = next(state, end);
            self.add_path(state, input[end], reachable(paths, end), &mut last_two);
        }
        for (position, &byte) in input[..end].iter().enumerate().rev() {
            let reachable = reachable(paths, position);
            self.add_path(StateId(reachable[0] as u32), byte, reachable, &mut last_two);
        }
    }

    /// Fills in the path from the position of `byte`. The paths from the next two positions stay in
    /// registers, which avoids the latency of store forwarding.
    #[inline(always)]
    fn add_path(
        &self,
        state: StateId,
        byte: u8,
        reachable: &mut Reachable,
        last_two: &mut [Path; 2],
    ) {
        let mut choices = &self.choices[self.transitions.longest(state)];
        let mut best = choices.two_bytes.before(last_two[1]);
        loop {
            best = best.min(cheapest(choices.group.into_iter(), reachable));
            if choices.overflow == 0 {
                break;
            }
            choices = &self.choices[usize::from(choices.overflow)];
        }
        best = best.min(self.singles[usize::from(byte)].before(last_two[0]));
        (reachable[0], *last_two) = (best, [best, last_two[0]]);
    }
}
