//! Which entry of a column each of its values is.

use super::super::list::List;
use super::integers::Mode;
use super::runs::Runs;
use super::{Reader, Writer};
use crate::error::Damage;

/// The code for an entry that was guessed, and for the next unused one. Higher codes name an old one.
const GUESSED: i64 = 0;
const NEW: i64 = 1;

const MAX_FEW_ENTRIES: usize = 4;

/// How the values pick their entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Picks {
    /// Each value is the next entry.
    All,
    /// Each has the number of its entry. The encoder sorts the entries.
    Numbered,
    /// The entries are in order of first use, and each value has a code.
    Coded(Guess, Old),
}

/// Which entry a value is expected to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guess {
    /// That of the value before.
    Same,
    /// The one that followed that entry last time.
    Successor,
}

/// How an entry that was used before is named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Old {
    Number,
    /// By how many values ago it last came.
    Distance,
}

impl Picks {
    /// In the order of their numbers in the format.
    pub const ALL: [Self; 6] = [
        Self::All,
        Self::Numbered,
        Self::Coded(Guess::Same, Old::Number),
        Self::Coded(Guess::Same, Old::Distance),
        Self::Coded(Guess::Successor, Old::Number),
        Self::Coded(Guess::Successor, Old::Distance),
    ];

    pub fn number(self) -> u8 {
        Self::ALL.iter().position(|&picks| picks == self).expect("all are listed") as u8
    }
}

/// The picks of a column, in some order of its values, with all that their codes follow from.
#[derive(Debug, Default)]
pub struct History {
    /// The id of each value's entry.
    pub ids: List<u32>,
    /// The runs that were taken out of `ids`.
    pub runs: Runs,
    /// The ids in order of first use, and for each id its place in that order.
    pub order: List<u32>,
    pub numbers: List<u32>,
    /// For each value, twice its distance (0 for a first use), plus 1 if it is the successor.
    traces: List<u32>,
    /// For each id, one more than the index of its last use, and its successor.
    last: List<(u32, u32)>,
}

/// A way to code a history.
#[derive(Clone, Copy, Debug)]
pub struct Coding {
    pub guess: Guess,
    pub old: Old,
    /// Whether right guesses get their code. If not, the common entries keep theirs short.
    pub is_guessing: bool,
}

impl History {
    /// Traces `ids`, in which each of `count` entries occurs.
    pub fn trace(&mut self, count: usize) {
        let (last, traces) =
            (self.last.filled(count, (0, u32::MAX)), self.traces.resized(self.ids.len()));
        let (order, mut used, mut before) = (self.order.resized(count + 1), 0, self.ids[0]);
        for ((&id, trace), end) in self.ids.iter().zip(traces).zip(1..) {
            let is_successor = std::mem::replace(&mut last[before as usize].1, id) == id;
            let last_end = std::mem::replace(&mut last[id as usize].0, end);
            *trace = if last_end == 0 { 0 } else { 2 * (end - last_end) + u32::from(is_successor) };
            order[used] = id;
            used += usize::from(last_end == 0);
            before = id;
        }
        self.order.set_len(count);
        let numbers = self.numbers.resized(count);
        self.order.iter().zip(0..).for_each(|(&id, number)| numbers[id as usize] = number);
    }

    /// How many values are the one before, and how many its successor.
    #[inline(always)]
    pub fn right_guesses(&self) -> (usize, usize) {
        let (mut same, mut successors) = (0_u32, 0_u32);
        for &trace in self.traces.iter() {
            (same, successors) = (same + u32::from(trace / 2 == 1), successors + trace % 2);
        }
        (same as usize, successors as usize)
    }

    #[inline(always)]
    fn code(trace: u32, number: impl FnOnce() -> u32, coding: Coding) -> i64 {
        let is_guessed = if coding.guess == Guess::Same { trace / 2 == 1 } else { trace % 2 == 1 };
        let old = match coding.old {
            Old::Number => number() + 2,
            Old::Distance => trace / 2 + 1,
        };
        let known = if is_guessed & coding.is_guessing { GUESSED } else { old.into() };
        if trace == 0 { NEW } else { known }
    }

    /// The estimated size of the codes, in bits.
    #[inline(always)]
    pub fn estimate(&self, coding: Coding, writer: &mut Writer) -> u64 {
        let (traces, ids, numbers) = (&*self.traces, &*self.ids, &*self.numbers);
        writer.estimate(
            ids.len(),
            Mode::Plain,
            #[inline(always)]
            |index| Some(Self::code(traces[index], || numbers[ids[index] as usize], coding)),
        )
    }

    /// The coding with the least estimate, and that estimate.
    #[inline(always)]
    pub fn best(&self, writer: &mut Writer) -> (Coding, u64) {
        let ((same, successors), len) = (self.right_guesses(), self.ids.len());
        let is_successor_ahead = 8 * (len - successors) < 7 * (len - same);
        let guess = if is_successor_ahead { Guess::Successor } else { Guess::Same };
        let right = if is_successor_ahead { successors } else { same };
        // Guessing is certain to be best if it is nearly always right, and costs nothing if it never
        // is. Distances pay only among many entries.
        let codings = [
            (Coding { guess, old: Old::Number, is_guessing: true }, true),
            (
                Coding { guess: Guess::Same, old: Old::Number, is_guessing: false },
                right > 0 && 4 * right < 3 * len,
            ),
            (
                Coding { guess, old: Old::Distance, is_guessing: true },
                self.order.len() > MAX_FEW_ENTRIES,
            ),
        ];
        let mut best = (codings[0].0, u64::MAX);
        for (coding, is_likely) in codings {
            let bits = if is_likely { self.estimate(coding, writer) } else { u64::MAX };
            if bits < best.1 {
                best = (coding, bits);
            }
        }
        best
    }

    pub fn write(&self, coding: Coding, codes: &mut List<i64>, writer: &mut Writer) {
        let (numbers, codes) = (&*self.numbers, codes.resized(self.ids.len()));
        writer.kernel.vectorized(
            #[inline(always)]
            || {
                let values = codes.iter_mut().zip(self.traces.iter()).zip(self.ids.iter());
                // Unless the values were grouped, an id is its number, and this loop vectorises.
                if coding.old == Old::Distance || numbers.is_sorted() {
                    for ((code, &trace), &id) in values {
                        *code = Self::code(trace, || id, coding);
                    }
                } else {
                    for ((code, &trace), &id) in values {
                        *code = Self::code(trace, || numbers[id as usize], coding);
                    }
                }
            },
        );
        writer.integers(codes, Mode::Plain);
    }
}

impl Reader<'_> {
    /// Fills `out` with the number of each value's entry, and returns the number of entries.
    pub fn picks(
        &mut self,
        picks: Picks,
        has_runs: bool,
        out: &mut [u32],
    ) -> Result<usize, Damage> {
        if !has_runs {
            return self.each_pick(picks, out);
        }
        let (mut runs, mut heads) =
            (std::mem::take(&mut self.memory.runs), std::mem::take(&mut self.memory.heads));
        let len = runs.read(self, out.len())?;
        let count = self.each_pick(picks, heads.resized(len))?;
        self.kernel.vectorized(
            #[inline(always)]
            || runs.repeat(&heads, out),
        );
        (self.memory.runs, self.memory.heads) = (runs, heads);
        Ok(count)
    }

    fn each_pick(&mut self, picks: Picks, out: &mut [u32]) -> Result<usize, Damage> {
        if picks == Picks::All {
            out.iter_mut().zip(0..).for_each(|(pick, number)| *pick = number);
            return Ok(out.len());
        }
        let mut list = std::mem::take(&mut self.memory.integers);
        let (count, codes) = (self.count(out.len())?, list.resized(out.len()));
        self.integers(codes)?;
        let successors = &mut self.memory.successors;
        let is_valid = self.kernel.vectorized(
            #[inline(always)]
            || {
                let limit = if picks == Picks::Numbered { count } else { out.len() + 2 };
                let mut largest = 0;
                for (pick, &code) in out.iter_mut().zip(&*codes) {
                    (*pick, largest) = (code as u32, largest.max(code as u64));
                }
                largest < limit as u64
                    && match picks {
                        Picks::Coded(Guess::Same, Old::Number) => {
                            resolve::<false, false>(out, &mut [], count)
                        }
                        Picks::Coded(Guess::Same, Old::Distance) => {
                            resolve::<false, true>(out, &mut [], count)
                        }
                        Picks::Coded(_, Old::Number) => {
                            resolve::<true, false>(out, successors.filled(count + 1, 0), count)
                        }
                        Picks::Coded(_, Old::Distance) => {
                            resolve::<true, true>(out, successors.filled(count + 1, 0), count)
                        }
                        _ => true,
                    }
            },
        );
        self.memory.integers = list;
        if is_valid { Ok(count) } else { Err(Damage::Index) }
    }
}

/// Turns codes into the numbers of entries. Returns whether they are valid, and use `count` entries.
#[inline(always)]
fn resolve<const SUCCESSOR: bool, const DISTANCE: bool>(
    picks: &mut [u32],
    successors: &mut [u32],
    count: usize,
) -> bool {
    use std::hint::select_unpredictable as select;
    let (mut used, mut before, mut is_valid) = (0, 0, true);
    for index in 0..picks.len() {
        let code = picks[index];
        let is_old = i64::from(code) > NEW;
        let old = if DISTANCE {
            let distance = select(is_old, code.wrapping_sub(1), 0) as usize;
            picks.get(index.wrapping_sub(distance)).copied().unwrap_or(u32::MAX)
        } else {
            code.wrapping_sub(2)
        };
        let named = select(is_old, old, used);
        used += u32::from(i64::from(code) == NEW);
        if SUCCESSOR {
            let Some(successor) = successors.get_mut(before as usize) else { return false };
            before = select(i64::from(code) == GUESSED, *successor, named);
            *successor = before;
        } else {
            before = select(i64::from(code) == GUESSED, before, named);
        }
        is_valid &= before < used;
        picks[index] = before;
    }
    is_valid && used as usize == count
}
