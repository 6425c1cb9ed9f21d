//! The columns that are coded already, and which of them best predicts the next.

use std::ops::Range;

use smallvec::SmallVec;

use super::super::grid::{Grid, Source};
use super::super::list::List;
use super::super::steps::Writer;
use super::super::steps::head::Relation;

/// The most relations that get a full estimate.
const MAX_TRIALS: usize = 8;

/// The bounds on how many values are scored.
const MIN_SCORED_VALUES: usize = 64;
const MAX_SCORED_VALUES: usize = 64 << 10;

/// A relation is tried if its score is below this share of the column's own. With each further trial
/// that the effort allows, it may be five points higher.
const MAX_SCORE_PERCENT: u64 = 95;

/// A column that later ones may refer to.
#[derive(Clone, Debug)]
pub struct Coded {
    /// Its number in the grid, which also has the constant columns.
    pub column: usize,
    /// Where the number of each entry is, if it has numbers.
    pub numbers: Range<usize>,
    /// Where the key of each entry is, if it has picks.
    pub keys: Range<usize>,
    /// Whether its values recur only in runs.
    pub is_partial: bool,
}

#[derive(Debug, Default)]
pub struct Sources {
    pub coded: Vec<Coded>,
    /// The id of the entry of every value in the grid.
    pub ids: List<u32>,
    pub numbers: List<i64>,
    /// The numbers that the decoder knows the entries by.
    pub keys: List<u32>,
}

impl Sources {
    /// Starts a grid of so many `values`.
    pub fn reset(&mut self, values: usize) {
        self.coded.clear();
        self.ids.resized(values);
        self.numbers.set_len(0);
        self.keys.set_len(0);
    }

    fn index(&self, column: usize) -> usize {
        self.coded.partition_point(|coded| coded.column < column)
    }

    /// How many coded columns back `column` is.
    pub fn distance(&self, column: usize) -> usize {
        self.coded.len() - self.index(column)
    }

    pub fn numbers_of(&self, column: usize) -> &[i64] {
        &self.numbers[self.coded[self.index(column)].numbers.clone()]
    }

    /// Fills `out` with the key that `source` has for each value of `column`. Returns their limit.
    pub fn keys(&self, grid: &mut Grid, column: usize, source: Source, out: &mut [u32]) -> usize {
        grid.pair(column, source, &self.ids, out);
        let Source::Column(source) = source else { return grid.templates.len() };
        let keys = &self.keys[self.coded[self.index(source)].keys.clone()];
        out.iter_mut().for_each(|id| *id = keys[*id as usize]);
        keys.len()
    }

    /// The relations that are worth an estimate for `column`, whose entries may have `numbers`.
    ///
    /// Each is scored on the column's first values, by how far they are from what it predicts: the
    /// last value with the same key, or the same difference as before.
    pub fn likeliest(
        &self,
        writer: &Writer,
        grid: &mut Grid,
        column: usize,
        numbers: Option<&[i64]>,
        partners: &mut List<u32>,
        memory: &mut List<i64>,
    ) -> SmallVec<[Relation; MAX_TRIALS]> {
        let (effort, ids) = (writer.effort, &self.ids[grid.values(column)]);
        let len = (2 * ids.len() / effort.sample_one_in)
            .clamp(MIN_SCORED_VALUES, MAX_SCORED_VALUES)
            .min(ids.len());
        let mut scores = SmallVec::<[(u64, usize, Relation); 64]>::new();
        let partners = partners.resized(len);
        writer.kernel.vectorized(
            #[inline(always)]
            || {
                let most_keys = grid.templates.len().max(
                    self.coded
                        .iter()
                        .rev()
                        .take(effort.sources)
                        .map(|it| it.keys.len())
                        .max()
                        .unwrap_or(0),
                );
                let (values, last) = memory.resized(len + most_keys).split_at_mut(len);
                for (value, &id) in values.iter_mut().zip(ids) {
                    *value = numbers.map_or(i64::from(id), |numbers| numbers[id as usize]);
                }
                let is_numeric = numbers.is_some();
                let alone = values
                    .windows(2)
                    .map(|pair| miss_bits(pair[1] - pair[0], is_numeric))
                    .sum::<u64>();
                let earlier = self.coded.iter().rev().take(effort.sources).map(Some);
                for coded in [None].into_iter().chain(earlier) {
                    let (source, keys) = match coded {
                        Some(coded) => (
                            Source::Column(coded.column),
                            if coded.is_partial { 0 } else { coded.keys.len() },
                        ),
                        None if grid.templates.len() > 4 => (Source::Rows, grid.templates.len()),
                        None => continue,
                    };
                    let others = coded
                        .filter(|_| is_numeric)
                        .map_or(&[][..], |it| &self.numbers[it.numbers.clone()]);
                    let may_sort = keys > 0 && 2 * keys <= ids.len();
                    if !(grid.may_pair(column, source) && (may_sort || !others.is_empty())) {
                        continue;
                    }
                    grid.pair(column, source, &self.ids, partners);
                    if may_sort {
                        let (last, mut before, mut score) = (&mut last[..keys], values[0], 0);
                        partners.iter().for_each(|&key| last[key as usize] = i64::MIN);
                        for (&value, &key) in values.iter().zip(&*partners) {
                            let known = std::mem::replace(&mut last[key as usize], value);
                            score += miss_bits(
                                value
                                    - std::hint::select_unpredictable(
                                        known == i64::MIN,
                                        before,
                                        known,
                                    ),
                                is_numeric,
                            );
                            before = value;
                        }
                        scores.push((score, scores.len(), Relation::GroupedBy(source)));
                    }
                    if let Some(coded) = coded.filter(|_| !others.is_empty()) {
                        let (mut before, mut plain, mut delta) =
                            (values[0] - others[partners[0] as usize], 0, 0);
                        for (&value, &id) in values.iter().zip(&*partners) {
                            let difference = value - others[id as usize];
                            (plain, delta) = (
                                plain + miss_bits(difference, true),
                                delta + miss_bits(difference - before, true),
                            );
                            before = difference;
                        }
                        scores.push((
                            u64::min(plain, delta),
                            scores.len(),
                            Relation::Less(coded.column),
                        ));
                    }
                }
                scores.retain(|(score, ..)| {
                    100 * *score < (MAX_SCORE_PERCENT + 5 * (effort.trials as u64 - 1)) * alone
                });
            },
        );
        scores.sort_unstable_by_key(|&(score, index, _)| (score, index));
        scores.iter().take(effort.trials).map(|&(.., relation)| relation).collect()
    }
}

/// Roughly what it costs that a value is `difference` from its prediction.
#[inline(always)]
fn miss_bits(difference: i64, is_numeric: bool) -> u64 {
    let size_bits = if is_numeric { 64 - difference.unsigned_abs().leading_zeros() } else { 0 };
    u64::from(size_bits + 3 * u32::from(difference != 0))
}
