//! The binary heap from which the tree builder takes its leaves.
//!
//! For a short block `BinaryHeap` takes longer than all the coding. This heap is branchless, and
//! chains all the rare symbols of one weight under one key.

use smallvec::smallvec;

use super::{NodeId, PerNode, PerSymbol};

/// Fills the slots after the last key, so that each slot has two children to compare.
const SENTINEL: u64 = u64::MAX;

/// Below this weight, leaves of equal weight are common enough to chain.
const CHAINED_WEIGHTS: usize = 256;

/// Yields leaves by ascending weight, and those of one weight by ascending number.
#[derive(Debug)]
pub struct LeafHeap<'a> {
    /// The root is slot 1, and the children of slot `i` are `2 i` and `2 i + 1`. A key has a weight
    /// in its high bits and a leaf's number in its low bits, so one comparison orders both.
    keys: &'a mut [u64],
    len: usize,
    id_bits: u32,
    /// For each leaf, the distance to the next leaf in its chain, or 0 at the end of the chain.
    gaps: &'a mut [NodeId],
}

/// The storage for a heap's keys and gaps.
pub type HeapStorage = (PerNode<u64>, PerSymbol<NodeId>);

impl<'a> LeafHeap<'a> {
    /// The largest weight that a key has room for.
    pub fn max_weight(leaf_count: usize) -> u64 {
        (SENTINEL >> id_bits(leaf_count)) - 1
    }

    /// A heap in which leaf `i` has `weights[i]`. No weight may be zero.
    pub fn new(weights: &[u64], (keys, gaps): &'a mut HeapStorage) -> Self {
        let (leaf_count, id_bits) = (weights.len(), id_bits(weights.len()));
        *keys = smallvec![SENTINEL; (leaf_count + 2).next_power_of_two()];
        *gaps = smallvec![0; leaf_count + 1];
        let (keys, gaps) = (&mut keys[..], &mut gaps[..]);
        let (mut len, none) = (0, leaf_count as NodeId);
        let mut last_of_weight = [none; CHAINED_WEIGHTS];
        for (leaf, &weight) in (0..).zip(weights) {
            let shared = if weight < CHAINED_WEIGHTS as u64 { weight as usize } else { 0 };
            let last = std::mem::replace(&mut last_of_weight[shared], leaf);
            last_of_weight[0] = none;
            gaps[last as usize] = leaf.wrapping_sub(last);
            keys[len + 1] = weight << id_bits | u64::from(leaf);
            len += usize::from(last == none);
        }
        keys[len + 1] = SENTINEL;
        let mut heap = Self { keys, len, id_bits, gaps };
        for slot in (1..=len / 2).rev() {
            heap.sift_down(slot, heap.keys[slot]);
        }
        heap
    }

    /// The weight of the next leaf, or more than any weight if the heap is empty.
    #[inline]
    pub fn lightest_weight(&self) -> u64 {
        self.keys[1] >> self.id_bits
    }

    /// Removes the lightest leaf. The heap must not be empty.
    #[inline(always)]
    pub fn pop(&mut self) -> NodeId {
        let leaf = self.keys[1] & ((1 << self.id_bits) - 1);
        match self.gaps[leaf as usize] {
            0 => {
                let last = std::mem::replace(&mut self.keys[self.len], SENTINEL);
                self.len -= 1;
                if self.len > 0 {
                    self.sift_down(1, last);
                }
            }
            gap => self.keys[1] += u64::from(gap),
        }
        leaf as NodeId
    }

    /// Puts `key` at `slot` and sifts it down. The loop always goes to the bottom, leaving the
    /// smaller key at each level and carrying the larger one on.
    #[inline(always)]
    fn sift_down(&mut self, mut slot: usize, mut key: u64) {
        for _ in slot.ilog2()..self.len.ilog2() {
            let [left, right] = self.keys.as_chunks().0[slot];
            let child = left.min(right);
            self.keys[slot] = key.min(child);
            key = key.max(child);
            slot = 2 * slot + usize::from(right < left);
        }
        self.keys[slot] = key;
    }
}

fn id_bits(leaf_count: usize) -> u32 {
    leaf_count.next_power_of_two().ilog2()
}
