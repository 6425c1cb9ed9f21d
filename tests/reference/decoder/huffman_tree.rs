//! "The Huffman tree".

use std::collections::BTreeSet;

/// The weight and number of each node, in the order in which they are taken, and then the root's.
///
/// The leaves are numbered from 0, and the children of node `weights.len() + i` are the nodes at
/// `2 * i` and `2 * i + 1` of the result.
pub fn taken(weights: &[u64]) -> Vec<(u64, usize)> {
    let mut left: BTreeSet<(u64, usize)> = weights.iter().copied().zip(0..).collect();
    let mut taken = Vec::new();
    while let Some(lightest) = left.pop_first() {
        let number = weights.len() + taken.len() / 2;
        taken.push(lightest);
        if let Some(next) = left.pop_first() {
            taken.push(next);
            left.insert((lightest.0 + next.0, number));
        }
    }
    taken
}

/// The depth of each leaf.
pub fn depths(weights: &[u64]) -> Vec<usize> {
    let taken = taken(weights);
    let mut depths = vec![0; taken.len()];
    for (index, &(_, number)) in taken.iter().enumerate().rev().skip(1) {
        depths[number] = depths[weights.len() + index / 2] + 1;
    }
    depths.truncate(weights.len());
    depths
}
