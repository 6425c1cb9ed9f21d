//! Giving up a little size for a tree with fewer forks.
//!
//! In sliced order a symbol costs time at each fork that it passes, and next to none in a flat
//! subtree. So lengths that come in groups of 2, 4, 8... symbols are quicker both ways. On text
//! this takes a fifth of the forks away for about 0.2 % in size.

use super::{CodeLengths, Counts, MAX_CODE_BITS, Tree};

/// What a bit and a fork are worth: a symbol may grow by one bit to pass twenty forks less.
const BIT: u64 = 20;
const FORK: u64 = 1;

/// The most index bits of a flat subtree of bytes.
const MAX_INDEX_BITS: usize = 8;

impl Tree {
    /// Lengths within [`MAX_CODE_BITS`] for a tree of two or more bytes, chosen for size and speed.
    pub fn flat_lengths(&self) -> CodeLengths {
        let (leaves, weights) = self.leaves_by_weight();
        let depths = self.leaf_depths();
        let optimal: Vec<u8> = leaves.iter().map(|&leaf| depths[leaf]).collect();
        match grouped_lengths(&weights)
            .filter(|flat| price(&weights, flat) < price(&weights, &optimal))
        {
            Some(flat) => {
                let mut lengths = depths;
                leaves.into_iter().zip(flat).for_each(|(leaf, len)| lengths[leaf] = len);
                self.with_lengths(lengths)
            }
            None => self.lengths(MAX_CODE_BITS),
        }
    }
}

/// Lengths for ascending `weights`: they are cut into groups, which get a Huffman code.
fn grouped_lengths(weights: &[u64]) -> Option<Vec<u8>> {
    // Rare symbols count for a little more, which keeps them within the limit.
    let floor = weights.iter().sum::<u64>() >> (MAX_CODE_BITS - 1);
    let mut before = vec![0; weights.len() + 1];
    for (index, &weight) in weights.iter().enumerate() {
        before[index + 1] = before[index] + weight.max(floor);
    }
    let groups = cheapest_groups(&before);
    let group_weights: Counts =
        groups.iter().map(|&(end, bits)| before[end] - before[end - (1 << bits)]).collect();
    let depths = if groups.len() > 1 { Tree::build(&group_weights).leaf_depths() } else { vec![0] };
    let mut lengths = vec![0; weights.len()];
    for ((end, index_bits), depth) in groups.into_iter().zip(depths) {
        let len = Some(depth + index_bits).filter(|&len| len <= MAX_CODE_BITS)?;
        lengths[end - (1 << index_bits)..end].fill(len);
    }
    Some(lengths)
}

/// The end and index bits of each group, given the weight `before` each symbol.
///
/// A group at depth `d` takes the share `2^-d` of the code. With a price on that share, which
/// stands in for Kraft's sum, each group can choose its depth alone, and the best cut into groups
/// is a shortest path. At the optimum the whole code's price is the total weight over ln 2.
fn cheapest_groups(before: &[u64]) -> Vec<(usize, u8)> {
    let symbols = before.len() - 1;
    let code_price = before[symbols] * 23 / 16;
    // For each end: the cost up to there, above the last group's index bits.
    let mut best = vec![0; symbols + 1];
    // Groups of one size only get heavier, and so shallower.
    let mut depths: [usize; MAX_INDEX_BITS + 1] =
        std::array::from_fn(|bits| usize::from(MAX_CODE_BITS) - bits);
    for end in 1..=symbols {
        let mut cheapest = u64::MAX;
        for (index_bits, depth) in depths[..=end.ilog2() as usize].iter_mut().enumerate() {
            let start = end - (1 << index_bits);
            let weight = before[end] - before[start];
            while weight > code_price >> *depth {
                *depth -= 1;
            }
            let prefix = weight * *depth as u64 + (code_price >> *depth);
            let cost =
                (best[start] >> 4) + BIT * weight * index_bits as u64 + (BIT + FORK) * prefix;
            cheapest = cheapest.min(cost << 4 | index_bits as u64);
        }
        best[end] = cheapest;
    }
    let group_ending_at = |end: usize| (end > 0).then(|| (end, best[end] as u8 % 16));
    std::iter::successors(group_ending_at(symbols), |&(end, bits)| {
        group_ending_at(end - (1 << bits))
    })
    .collect()
}

/// The bits and forks of a code, in one figure.
fn price(weights: &[u64], lengths: &[u8]) -> u64 {
    let mut of_length = [(0, 0); CodeLengths::MAX_BITS as usize + 1];
    for (weight, &len) in weights.iter().zip(lengths) {
        let (symbols, total) = &mut of_length[usize::from(len)];
        *symbols += 1;
        *total += weight;
    }
    let price_of = |(len, (symbols, weight)): (u64, (u64, u64))| {
        let index_bits: u64 =
            (1..=MAX_INDEX_BITS as u64).map(|bits| bits * (symbols & 1 << bits)).sum();
        (BIT + FORK) * weight * len - FORK * weight * index_bits / symbols
    };
    (0..).zip(of_length).filter(|&(_, (symbols, _))| symbols > 0).map(price_of).sum()
}
