//! The tree builder: Huffman's algorithm on a binary heap.

use smallvec::smallvec;

use super::heap::LeafHeap;
use super::{CodeLengths, Counts, PerNode, PerSymbol, Symbol, limit};

/// A node's number. The leaves come first, in symbol order, then the internal nodes in the order of
/// their creation.
pub type NodeId = u32;

/// A Huffman tree, with the order in which it was built.
#[derive(Clone, Debug)]
pub struct Tree {
    alphabet_size: usize,
    symbols: PerSymbol<Symbol>,
    weights: PerNode<u64>,
    merges: PerSymbol<[NodeId; 2]>,
}

impl Tree {
    /// The largest total of counts that [`build`](Self::build) accepts for `leaf_count` leaves.
    pub fn max_weight(leaf_count: usize) -> u64 {
        LeafHeap::max_weight(leaf_count)
    }

    /// Merges the two lightest nodes until one is left. Symbols that do not occur get no leaf.
    #[inline(always)]
    pub fn build(counts: &Counts) -> Self {
        let symbols = counts.present();
        let leaf_count = symbols.len();
        let mut tree = Self {
            alphabet_size: counts.len(),
            symbols,
            weights: smallvec![0; (2 * leaf_count).saturating_sub(1)],
            merges: smallvec![[0; 2]; leaf_count.saturating_sub(1)],
        };
        let (weights, counts) = (&mut tree.weights[..], &counts[..]);
        for (weight, &symbol) in weights.iter_mut().zip(&tree.symbols) {
            *weight = counts[symbol as usize];
        }
        assert!(weights.iter().sum::<u64>() <= Self::max_weight(leaf_count));

        // Ties go to the older node, which keeps the tree shallow and the output reproducible.
        let mut memory = Default::default();
        let mut leaves = LeafHeap::new(&weights[..leaf_count], &mut memory);
        // No merged node is lighter than an earlier one, so they need only a FIFO queue, not the
        // heap.
        let mut next_merged = leaf_count;
        for (parent, children) in (leaf_count..).zip(&mut tree.merges) {
            for child in &mut *children {
                if next_merged < parent && weights[next_merged] < leaves.lightest_weight() {
                    *child = next_merged as NodeId;
                    next_merged += 1;
                } else {
                    *child = leaves.pop();
                }
            }
            weights[parent] = weights[children[0] as usize] + weights[children[1] as usize];
        }
        tree
    }

    /// The symbol of each leaf, by node number.
    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// The weight of each node, by node number. The last is the root's.
    pub fn weights(&self) -> &[u64] {
        &self.weights
    }

    /// The left and right child of each internal node: merge `i` made node `symbols().len() + i`.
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

    /// The leaves in the order in which the heap yielded them, and their weights, which ascend.
    pub(super) fn leaves_by_weight(&self) -> (PerSymbol<usize>, PerSymbol<u64>) {
        // Without a branch, as leaves and internal nodes alternate at random.
        let (leaf_count, mut len) = (self.symbols.len(), 0);
        let mut leaves: PerSymbol<usize> = smallvec![0; leaf_count];
        let places = &mut leaves[..];
        for &id in self.merges.as_flattened() {
            if let Some(place) = places.get_mut(len) {
                *place = id as usize;
            }
            len += usize::from((id as usize) < leaf_count);
        }
        let weights = leaves.iter().map(|&leaf| self.weights[leaf]).collect();
        (leaves, weights)
    }

    /// The code in which leaf `i` has `lengths[i]`.
    pub(super) fn with_lengths(&self, lengths: PerSymbol<u8>) -> CodeLengths {
        CodeLengths::new(self.alphabet_size, self.symbols.clone(), lengths)
    }

    /// The depth of each leaf. A lone leaf counts as depth 1.
    pub(super) fn leaf_depths(&self) -> PerSymbol<u8> {
        let leaf_count = self.symbols.len();
        let mut depths: PerNode<u8> = smallvec![u8::from(leaf_count == 1); self.weights.len()];
        let depths = &mut depths[..];
        for (index, &[left, right]) in self.merges.iter().enumerate().rev() {
            let depth = depths[leaf_count + index] + 1;
            depths[left as usize] = depth;
            depths[right as usize] = depth;
        }
        PerSymbol::from_slice(&depths[..leaf_count])
    }
}
