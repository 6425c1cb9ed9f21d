//! The tree builder: Huffman's algorithm on a binary heap.

use super::heap::LeafHeap;
use super::{CodeLengths, Counts, Symbol, limit};

/// A node's number. The leaves come first, in symbol order, then the inner nodes as they were made.
pub type NodeId = u32;

/// A Huffman tree, with the order in which it was built.
#[derive(Clone, Debug)]
pub struct Tree {
    alphabet_size: usize,
    symbols: Vec<Symbol>,
    weights: Vec<u64>,
    merges: Vec<[NodeId; 2]>,
}

impl Tree {
    /// The largest total of counts that [`build`](Self::build) takes for so many leaves.
    pub fn max_weight(leaf_count: usize) -> u64 {
        LeafHeap::max_weight(leaf_count)
    }

    /// Merges the two lightest nodes until one is left. Symbols that do not occur get no leaf.
    pub fn build(counts: &Counts) -> Self {
        let symbols = counts.present();
        let mut weights = Vec::with_capacity(2 * symbols.len());
        weights.extend(symbols.iter().map(|&symbol| counts[symbol as usize]));
        assert!(weights.iter().sum::<u64>() <= Self::max_weight(symbols.len()));

        // Ties go to the older node, which keeps the tree shallow and the output reproducible.
        let mut leaves = LeafHeap::new(&weights);
        // No merged node is lighter than an earlier one, so they wait in line beside the heap.
        let mut next_merged = symbols.len();
        let mut merges = Vec::with_capacity(symbols.len());
        for _ in 1..symbols.len() {
            let mut children = [0; 2];
            for child in &mut children {
                if weights.get(next_merged).is_some_and(|&merged| merged < leaves.lightest_weight())
                {
                    *child = next_merged as NodeId;
                    next_merged += 1;
                } else {
                    *child = leaves.pop();
                }
            }
            weights.push(weights[children[0] as usize] + weights[children[1] as usize]);
            merges.push(children);
        }
        Self { alphabet_size: counts.len(), symbols, weights, merges }
    }

    /// The symbol of each leaf, by node number.
    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// The weight of each node, by node number. The last is the root's.
    pub fn weights(&self) -> &[u64] {
        &self.weights
    }

    /// The left and right child of each inner node: merge `i` made node `symbols().len() + i`.
    pub fn merges(&self) -> &[[NodeId; 2]] {
        &self.merges
    }

    /// The lengths of the cheapest code in which none is above `max_bits`. A lone symbol gets
    /// one bit. `max_bits` must leave a codeword for each leaf.
    pub fn lengths(&self, max_bits: u8) -> CodeLengths {
        let mut lengths = self.leaf_depths();
        if lengths.iter().fold(0, |longest, &len| len.max(longest)) > max_bits {
            let (leaves, weights) = self.leaves_by_weight();
            for (leaf, len) in leaves.into_iter().zip(limit::package_merge(&weights, max_bits)) {
                lengths[leaf] = len;
            }
        }
        self.with_lengths(lengths)
    }

    /// The leaves in the order in which the heap gave them out, and their weights, which ascend.
    pub(super) fn leaves_by_weight(&self) -> (Vec<usize>, Vec<u64>) {
        let taken = self.merges.as_flattened().iter().map(|&id| id as usize);
        taken.filter(|&id| id < self.symbols.len()).map(|leaf| (leaf, self.weights[leaf])).unzip()
    }

    /// The code with these lengths, by leaf.
    pub(super) fn with_lengths(&self, lengths: Vec<u8>) -> CodeLengths {
        CodeLengths::new(self.alphabet_size, self.symbols.clone(), lengths)
    }

    /// How far each leaf lies from the root.
    pub(super) fn leaf_depths(&self) -> Vec<u8> {
        let leaf_count = self.symbols.len();
        let mut depths = vec![u8::from(leaf_count == 1); self.weights.len()];
        for (index, &[left, right]) in self.merges.iter().enumerate().rev() {
            let depth = depths[leaf_count + index] + 1;
            depths[left as usize] = depth;
            depths[right as usize] = depth;
        }
        depths.truncate(leaf_count);
        depths
    }
}
