//! The binary heap from which the tree builder takes its leaves.
//!
//! For a short block the standard heap takes longer than all the coding. This one never branches
//! on a comparison, and has one entry for all the rare symbols of one weight.

use smallvec::smallvec;

use super::{NodeId, PerNode, PerSymbol};

/// Stands in the places behind the last key, so that each place has two children to compare.
const NOTHING: u64 = u64::MAX;

/// Below this weight, equal leaves are common enough to look for.
const SHARED_WEIGHTS: usize = 256;

/// Gives out leaves by ascending weight, and those of one weight by ascending number.
#[derive(Debug)]
pub struct LeafHeap<'a> {
    /// The root is place 1, and the children of place `i` are `2 i` and `2 i + 1`. A key is a
    /// weight above a leaf's number, so one comparison orders both.
    keys: &'a mut [u64],
    len: usize,
    id_bits: u32,
    /// For each leaf, how many numbers on the next of its weight is. Zero if that has its own key.
    gaps: &'a mut [NodeId],
}

/// Where a heap keeps its keys and gaps.
pub type Memory = (PerNode<u64>, PerSymbol<NodeId>);

impl<'a> LeafHeap<'a> {
    /// The largest weight that a key has room for.
    pub fn max_weight(leaf_count: usize) -> u64 {
        (NOTHING >> id_bits(leaf_count)) - 1
    }

    /// A heap of leaves numbered as their `weights` are, none of which is zero.
    pub fn new(weights: &[u64], (keys, gaps): &'a mut Memory) -> Self {
        let (leaf_count, id_bits) = (weights.len(), id_bits(weights.len()));
        *keys = smallvec![NOTHING; (leaf_count + 2).next_power_of_two()];
        *gaps = smallvec![0; leaf_count + 1];
        let (keys, gaps) = (&mut keys[..], &mut gaps[..]);
        let (mut len, none) = (0, leaf_count as NodeId);
        let mut last_of_weight = [none; SHARED_WEIGHTS];
        for (leaf, &weight) in (0..).zip(weights) {
            let shared = if weight < SHARED_WEIGHTS as u64 { weight as usize } else { 0 };
            let last = std::mem::replace(&mut last_of_weight[shared], leaf);
            last_of_weight[0] = none;
            gaps[last as usize] = leaf.wrapping_sub(last);
            keys[len + 1] = weight << id_bits | u64::from(leaf);
            len += usize::from(last == none);
        }
        keys[len + 1] = NOTHING;
        let mut heap = Self { keys, len, id_bits, gaps };
        for place in (1..=len / 2).rev() {
            heap.sink(place, heap.keys[place]);
        }
        heap
    }

    /// The weight of the next leaf, or more than any if none is left.
    #[inline]
    pub fn lightest_weight(&self) -> u64 {
        self.keys[1] >> self.id_bits
    }

    /// Takes the next leaf. There is one.
    #[inline(always)]
    pub fn pop(&mut self) -> NodeId {
        let leaf = self.keys[1] & ((1 << self.id_bits) - 1);
        match self.gaps[leaf as usize] {
            0 => {
                let last = std::mem::replace(&mut self.keys[self.len], NOTHING);
                self.len -= 1;
                if self.len > 0 {
                    self.sink(1, last);
                }
            }
            gap => self.keys[1] += u64::from(gap),
        }
        leaf as NodeId
    }

    /// Puts `key` at `place` and lets it sink. The walk always goes to the bottom, leaving the
    /// smaller key at each level and carrying the larger one on.
    #[inline(always)]
    fn sink(&mut self, mut place: usize, mut key: u64) {
        for _ in place.ilog2()..self.len.ilog2() {
            let [left, right] = self.keys.as_chunks().0[place];
            let child = left.min(right);
            self.keys[place] = key.min(child);
            key = key.max(child);
            place = 2 * place + usize::from(right < left);
        }
        self.keys[place] = key;
    }
}

fn id_bits(leaf_count: usize) -> u32 {
    leaf_count.next_power_of_two().ilog2()
}
