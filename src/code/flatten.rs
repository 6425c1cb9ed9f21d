//! Giving up a little size for a tree with fewer forks.
//!
//! In sliced order a symbol costs time at each fork that it passes, and next to none in a flat
//! subtree. So lengths that come in groups of 2, 4, 8... symbols are faster to encode and to
//! decode. On text this takes a third of the forks away for about 0.3 % in size.

use smallvec::smallvec;

use super::{CodeLengths, MAX_CODE_BITS, PerSymbol, Tree};
use crate::kernel::{LOG_BITS, log2};

/// The relative costs of a bit and a fork: a codeword may grow by one bit to pass sixteen fewer
/// forks. Weighing forks more heavily finds hardly any fewer.
const BIT: u64 = 16;
const FORK: u64 = 1;

/// This many more flat subtrees take as long as one more fork for every symbol.
const SUBTREES_PER_FORK: u64 = 32;

/// Among this many of the heaviest symbols, a subtree may end anywhere.
const FINE_SYMBOLS: usize = 32;

/// The whole code space (a Kraft sum of 1), in units of the longest codeword's share.
const WHOLE_ROOM: u32 = 1 << MAX_CODE_BITS;

/// Symbols that are neighbours by weight and make one flat subtree.
#[derive(Clone, Copy, Debug, Default)]
struct Subtree {
    index_bits: u8,
    /// The depth of its root.
    depth: u8,
}

/// The cheapest known split into subtrees of a prefix of the symbols, heaviest first.
#[derive(Clone, Copy, Debug)]
struct PartialCode {
    /// The cost of those symbols, plus what the others lose by having less room.
    score: u64,
    cost: u64,
    /// What is left of [`WHOLE_ROOM`]: always enough for the other symbols.
    room: u32,
    last: Subtree,
}

impl Tree {
    /// Lengths within [`MAX_CODE_BITS`] for a tree of two or more bytes that weighs at most 2^24,
    /// chosen for size and speed. They cost at most 1 % more than the optimal ones.
    pub fn flat_lengths(&self) -> CodeLengths {
        let (leaves, weights) = self.leaves_by_weight();
        let mut before: PerSymbol<u32> = smallvec![0; weights.len() + 1];
        for (index, &weight) in weights.iter().rev().enumerate() {
            before[index + 1] = before[index] + weight as u32;
        }
        let (mut lengths, mut cost_bits) = (PerSymbol::from_elem(0, leaves.len()), 0);
        let mut subtrees = cheapest_subtrees(&before);
        fill_room(&mut subtrees);
        let mut lightest_first = leaves.iter();
        for (Subtree { index_bits, depth }, weight) in subtrees {
            cost_bits += u64::from(weight) * u64::from(depth + index_bits);
            for &leaf in lightest_first.by_ref().take(1 << index_bits) {
                lengths[leaf] = depth + index_bits;
            }
        }
        // A symbol pays a bit at each internal node above it.
        let optimal_bits: u64 = self.weights()[leaves.len()..].iter().sum();
        if cost_bits <= optimal_bits + optimal_bits / 100 {
            self.with_lengths(lengths)
        } else {
            self.lengths(MAX_CODE_BITS)
        }
    }
}

/// The flat subtrees with their weights, lightest first. `before` has the prefix sums of the
/// symbols' weights, heaviest first.
///
/// This is a shortest-path search that keeps one path to each symbol. A subtree's share of the
/// remaining code space is its share of the remaining weight, rounded to a power of two.
fn cheapest_subtrees(before: &[u32]) -> PerSymbol<(Subtree, u32)> {
    let symbols = before.len() - 1;
    let total = before[symbols];
    let subtree_penalty = (u64::from(total) << LOG_BITS) * FORK / SUBTREES_PER_FORK;
    // Lighter symbols are cut more coarsely. Counted from the lightest, so that those fill whole
    // subtrees.
    let may_cut =
        |end: usize| (symbols - end) & ((end / FINE_SYMBOLS + 1).next_power_of_two() - 1) == 0;
    let unreached =
        PartialCode { score: u64::MAX, cost: 0, room: WHOLE_ROOM, last: Subtree::default() };
    let mut best: PerSymbol<PartialCode> = smallvec![unreached; symbols + 1];
    let best = &mut best[..];
    best[0].score = 0;
    for first in 0..symbols {
        let PartialCode { score, cost, room, .. } = best[first];
        if score == u64::MAX {
            continue;
        }
        let room_per_weight = log2(room) as i32 - log2(total - before[first]) as i32;
        for index_bits in 0..=(symbols - first).ilog2() {
            let end = first + (1 << index_bits);
            if !may_cut(end) {
                continue;
            }
            let weight = before[end] - before[first];
            let fair_bits =
                (room_per_weight + log2(weight) as i32 + (15 << (LOG_BITS - 5))) >> LOG_BITS;
            let most_bits = (room - (symbols - end) as u32).ilog2();
            let share_bits = (fair_bits.max(index_bits as i32) as u32).min(most_bits);
            let (room, depth) = (room - (1 << share_bits), u32::from(MAX_CODE_BITS) - share_bits);
            let each = BIT * u64::from(index_bits) + (BIT + FORK) * u64::from(depth);
            let cost = cost + ((u64::from(weight) * each) << LOG_BITS) + subtree_penalty;
            let loss = (u32::from(MAX_CODE_BITS) << LOG_BITS).wrapping_sub(log2(room));
            let score = cost + (BIT + FORK) * u64::from(total - before[end]) * u64::from(loss);
            let last = Subtree { index_bits: index_bits as u8, depth: depth as u8 };
            let code = PartialCode { score, cost, room, last };
            best[end] = std::hint::select_unpredictable(score < best[end].score, code, best[end]);
        }
    }
    let (mut subtrees, mut end) = (PerSymbol::new(), symbols);
    while end > 0 {
        let (subtree, first) = (best[end].last, end - (1 << best[end].last.index_bits));
        subtrees.push((subtree, before[end] - before[first]));
        end = first;
    }
    subtrees
}

/// Completes the code, each time by lifting the heaviest subtree for which there is room.
fn fill_room(subtrees: &mut [(Subtree, u32)]) {
    let share = |subtree: &Subtree| WHOLE_ROOM >> subtree.depth;
    let mut room = WHOLE_ROOM - subtrees.iter().map(|(subtree, _)| share(subtree)).sum::<u32>();
    // The room is a multiple of the smallest share, so some subtree fits until there is none.
    while let Some((subtree, _)) = subtrees
        .iter_mut()
        .filter(|(subtree, _)| share(subtree) <= room)
        .max_by_key(|(_, weight)| *weight)
    {
        room -= share(subtree);
        subtree.depth -= 1;
    }
}
