//! "Heads and picks".

use super::Parts;
use crate::decoder::{Feature, Rule};

pub struct Head {
    pub picking: usize,
    pub has_runs: bool,
    pub has_numbers: bool,
    pub relation: Relation,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    None,
    GroupedByRows,
    Grouped { k: usize },
    Less { k: usize },
}

impl Parts<'_> {
    pub(super) fn head(&mut self) -> Result<Head, Rule> {
        let (form, number) = (self.directory.varint()?, self.directory.varint()?);
        let (picking, has_runs, has_numbers) = (form / 4, form & 2 != 0, form & 1 != 0);
        Rule::Columns.refuse_if(picking > 5)?;
        let (relation, with_k_of_1) = match number {
            0 => (Relation::None, 0),
            1 => (Relation::GroupedByRows, 1),
            _ if number % 2 == 0 => (Relation::Less { k: number / 2 }, 2),
            _ => (Relation::Grouped { k: number / 2 }, 3),
        };
        self.seen.extend([Feature::Picking { picking }, Feature::Relation { with_k_of_1 }]);
        self.seen.extend(has_runs.then_some(Feature::Runs));
        Ok(Head { picking, has_runs, has_numbers, relation })
    }

    /// The picks of `n` values, and the number of entries.
    pub(super) fn picks(&mut self, head: &Head, n: usize) -> Result<(Vec<usize>, usize), Rule> {
        let starts_run = if head.has_runs { self.mask(n - 1, 0)? } else { vec![true; n - 1] };
        let m = 1 + starts_run.iter().filter(|&&bit| bit).count();
        let (of_runs, d) = match head.picking {
            0 => (Vec::from_iter(0..m), m),
            picking => {
                let d = self.directory.varint()?;
                Rule::Columns.refuse_if(d > m)?;
                let integers = self.integers(m)?.into_iter().map(usize::try_from);
                let integers: Vec<_> = integers.collect::<Result<_, _>>().or(Err(Rule::Index))?;
                let picks = if picking == 1 { integers } else { follow(picking, &integers, d)? };
                Rule::Index.refuse_if(picks.iter().any(|&pick| pick >= d))?;
                (picks, d)
            }
        };
        let (mut picks, mut run) = (vec![of_runs[0]], 0);
        for bit in starts_run {
            run += usize::from(bit);
            picks.push(of_runs[run]);
        }
        Ok((picks, d))
    }
}

/// The picks that `codes` stand for, in the pickings 2 to 5.
fn follow(picking: usize, codes: &[usize], d: usize) -> Result<Vec<usize>, Rule> {
    let (mut used, mut before, mut successor) = (0, 0, vec![0; codes.len()]);
    let mut picks = Vec::new();
    for (i, &code) in codes.iter().enumerate() {
        let pick = match (code, picking) {
            (0, 2 | 3) => before,
            (0, _) => successor[before],
            (1, _) => used,
            (_, 2 | 4) => code - 2,
            _ => picks[i.checked_sub(code - 1).ok_or(Rule::Index)?],
        };
        used += usize::from(code == 1);
        Rule::Index.refuse_if(pick >= used)?;
        successor[before] = pick;
        before = pick;
        picks.push(pick);
    }
    Rule::Index.refuse_if(used != d)?;
    Ok(picks)
}
