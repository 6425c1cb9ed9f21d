//! Finding the cheapest ways with one look-up a byte, and almost no branches.

use super::super::vocabulary::{MAX_TABLE_BITS, Strings};
use super::search::Search;
use super::transitions::{State, Transitions};
use super::{Step, Way, ahead, cheapest};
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
    pub(super) fn find_ways(&self, input: &[u8], ways: &mut [Way]) {
        let mut state = State::default();
        let (mut next, mut second_next) = (0, 0);
        for (position, &byte) in input.iter().enumerate().rev() {
            state = self.transitions.next(state, byte);
            let (ahead, mut choices) =
                (ahead(ways, position), &self.choices[self.transitions.longest(state)]);
            let mut best = choices.two_bytes.before(second_next);
            loop {
                best = best.min(cheapest(choices.group.into_iter(), ahead));
                if choices.overflow == 0 {
                    break;
                }
                choices = &self.choices[usize::from(choices.overflow)];
            }
            best = best.min(self.singles[usize::from(byte)].before(next));
            (ahead[0], next, second_next) = (best, best, next);
        }
    }
}
