//! Finding the cheapest ways with one look-up a byte, and almost no branches.

use super::super::vocabulary::{MAX_TABLE_BITS, Strings};
use super::search::Search;
use super::transitions::{State, Transitions};
use super::{Ahead, Step, Way, ahead, cheapest};
use crate::code::Symbol;

/// Steps of three or more bytes that are tried together, without a branch.
const GROUP: usize = 2;

/// A step that is dearer than single bytes, and so never taken. It is as long as that allows, so
/// that it does not wait for a way that was only just found.
const FILLER: Step = Step::new(0, (u8::MAX / MAX_TABLE_BITS) as usize, u8::MAX);

/// The steps of a symbol and of its prefixes.
#[derive(Clone, Copy)]
struct Choices {
    /// The longest first.
    group: [Step; GROUP],
    two_bytes: Step,
    /// The prefix whose group has the steps that did not fit, or 0.
    overflow: u16,
}

pub struct Automaton {
    transitions: Transitions,
    /// For each byte, its own step.
    singles: [Step; 256],
    choices: Vec<Choices>,
}

impl Automaton {
    /// The automaton for `strings`, unless it is too large.
    pub fn new(strings: &Strings, search: &Search) -> Option<Self> {
        let transitions = Transitions::new(strings)?;
        let mut singles = [FILLER; 256];
        let none = Choices { group: [FILLER; GROUP], two_bytes: FILLER, overflow: 0 };
        let mut all = vec![none; strings.len()];
        for ((symbol, string), choices) in (0 as Symbol..).zip(strings.iter()).zip(&mut all) {
            for (index, step) in search.prefixes(symbol).enumerate() {
                match step.size_bytes() {
                    1 => singles[usize::from(string[0])] = step,
                    2 => choices.two_bytes = step,
                    _ if index < GROUP => choices.group[index] = step,
                    _ if index == GROUP => choices.overflow = step.symbol() as u16,
                    _ => {}
                }
            }
        }
        Some(Self { transitions, singles, choices: all })
    }

    /// Fills in the cheapest way on from each position of `input`.
    ///
    /// Each move of the automaton waits for the one before. So while the second half gets its ways,
    /// the first is read alongside, as if the input ended with it, and its states are noted.
    pub(super) fn find_ways(&self, input: &[u8], ways: &mut [Way]) {
        let next = |state: State, position: usize| self.transitions.next(state, input[position]);
        let (mut state, mut early, mut last_two) = (State::default(), State::default(), [0; 2]);
        let half = input.len() / 2;
        for position in (half..input.len()).rev() {
            early = next(early, position - half);
            ways[position - half] = early.0.into();
            state = next(state, position);
            self.add_way(state, input[position], ahead(ways, position), &mut last_two);
        }
        // A note is wrong while a symbol reaches into the second half. From the first that is
        // right, all are.
        let mut end = half;
        while end > 0 && Way::from(next(state, end - 1).0) != ways[end - 1] {
            end -= 1;
            state = next(state, end);
            self.add_way(state, input[end], ahead(ways, end), &mut last_two);
        }
        for (position, &byte) in input[..end].iter().enumerate().rev() {
            let ahead = ahead(ways, position);
            self.add_way(State(ahead[0] as u32), byte, ahead, &mut last_two);
        }
    }

    /// Fills in the way from the position of `byte`. The ways from the two positions behind it
    /// are kept at hand, as memory would not give them back in time.
    #[inline(always)]
    fn add_way(&self, state: State, byte: u8, ahead: &mut Ahead, last_two: &mut [Way; 2]) {
        let mut choices = &self.choices[self.transitions.longest(state)];
        let mut best = choices.two_bytes.before(last_two[1]);
        loop {
            best = best.min(cheapest(choices.group.into_iter(), ahead));
            if choices.overflow == 0 {
                break;
            }
            choices = &self.choices[usize::from(choices.overflow)];
        }
        best = best.min(self.singles[usize::from(byte)].before(last_two[0]));
        (ahead[0], *last_two) = (best, [best, last_two[0]]);
    }
}
