//! A tally's Huffman tree, from the compressor's own builder, with its codes and their cost.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use bitvec::vec::BitVec;

use super::Codebook;
use super::draw::{DrawnKind, DrawnNode};
use super::label::Label;
use super::tally::{self, Tally};
use super::weight::Weight;
use crate::code::{CodeLengths, MAX_CODE_BITS, MAX_SERIAL_BITS, NodeId, Tree};

/// A tally with its tree. Every symbol of a tally occurs, so its index is its leaf's number.
#[derive(Debug)]
pub struct Huffman {
    pub tally: Tally,
    tree: Tree,
    /// The path to each leaf.
    pub codes: Vec<BitVec>,
}

/// The heap at the start, or after a merge.
#[derive(Debug)]
pub struct Heap {
    /// The two nodes that were taken, and their new parent.
    pub merge: Option<[NodeId; 3]>,
    /// The lightest nodes, in the order in which they would be taken.
    pub lightest: Vec<NodeId>,
    pub size: usize,
}

impl Huffman {
    pub fn new(tally: Tally) -> Self {
        let (tree, leaf_count) = (Tree::build(&tally.counts), tally.labels.len());
        let mut codes = vec![BitVec::repeat(false, (leaf_count == 1).into()); tree.weights().len()];
        for (index, children) in tree.merges().iter().enumerate().rev() {
            for (&child, bit) in children.iter().zip([false, true]) {
                codes[child as usize] = codes[leaf_count + index].clone();
                codes[child as usize].push(bit);
            }
        }
        codes.truncate(leaf_count);
        Self { tally, tree, codes }
    }

    /// The symbols' indices, the commonest first.
    pub fn by_weight(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.codes.len()).collect();
        order.sort_by_key(|&index| (Reverse(self.tally.counts[index]), self.codes[index].len()));
        order
    }

    pub fn codebook(&self) -> Codebook {
        Codebook::new(self.tally.labels.iter().cloned().zip(self.codes.iter().cloned()).collect())
    }

    /// The canonical codewords, unless the tree is too deep to have any.
    pub fn canonical(&self) -> Option<Vec<BitVec>> {
        (self.depth() <= CodeLengths::MAX_BITS.into()).then(|| {
            let lengths = self.tree.lengths(CodeLengths::MAX_BITS);
            lengths.codewords().map(|(_, codeword)| codeword.bits()).collect()
        })
    }

    pub fn depth(&self) -> usize {
        self.codes.iter().map(|code| code.len()).max().unwrap_or(0)
    }

    /// The longest codeword that the compressor allows such an alphabet.
    pub fn limit_bits(&self) -> u8 {
        let fits_a_byte = self.codes.len() <= 256 && self.tally.noun != Tally::PAIR;
        if fits_a_byte { MAX_CODE_BITS } else { MAX_SERIAL_BITS }
    }

    /// The lengths that the compressor would use.
    pub fn limited(&self) -> CodeLengths {
        self.tree.lengths(self.limit_bits())
    }

    /// The size of the table that the compressor would store. `None` if the symbols have no
    /// numbers, or there is only one.
    pub fn header_bits(&self) -> Option<u64> {
        let numbers = self.tally.numbers.as_ref().filter(|numbers| numbers.len() > 1)?;
        let (alphabet_size, lengths) = (*numbers.last()? as usize + 1, self.limited());
        Some(
            CodeLengths::new(alphabet_size, numbers.clone(), lengths.lengths().to_vec())
                .header_bits(),
        )
    }

    /// The bits that all symbols take, with codewords of these lengths.
    pub fn cost(&self, lengths: impl IntoIterator<Item = usize>) -> Weight {
        let products =
            self.tally.counts.iter().zip(lengths).map(|(&n, len)| n as u128 * len as u128);
        self.tally.scale.of(products.sum::<u128>())
    }

    /// The bits that all symbols take in another `code`, or the symbols that it has no codeword
    /// for.
    pub fn cost_in(&self, code: &Codebook) -> Result<Weight, Vec<&Label>> {
        let (codewords, labels) = (code.by_label(), self.tally.labels.iter());
        let missing: Vec<_> =
            labels.clone().filter(|label| !codewords.contains_key(label)).collect();
        match missing[..] {
            [] => Ok(self.cost(labels.map(|label| codewords[label].len()))),
            _ => Err(missing),
        }
    }

    pub fn total_bits(&self) -> Weight {
        self.cost(self.codes.iter().map(|code| code.len()))
    }

    pub fn limited_bits(&self) -> Weight {
        self.cost(self.limited().lengths().iter().map(|&len| len.into()))
    }

    /// The length of the codewords of a fixed-length code.
    pub fn fixed_length(&self) -> usize {
        self.codes.len().next_power_of_two().ilog2().max(1) as usize
    }

    pub fn fixed_bits(&self) -> Weight {
        self.cost(std::iter::repeat(self.fixed_length()))
    }

    /// `amount` as a share of the weight of all symbols.
    pub fn share(&self, amount: Weight) -> f64 {
        amount.units as f64 / self.tree.weights().last().map_or(1.0, |&total| total as f64)
    }

    pub fn entropy(&self) -> f64 {
        tally::entropy(&self.tally.counts)
    }

    /// The entropy over the average length of a code that takes `bits`; 0 without symbols.
    pub fn efficiency(&self, bits: Weight) -> f64 {
        self.entropy() / self.share(bits).max(1.0)
    }

    pub fn weight(&self, id: NodeId) -> Weight {
        self.tally.scale.of(self.tree.weights()[id as usize])
    }

    /// The index of the merge that made a node, or `None` for a leaf.
    pub fn merge_of(&self, id: NodeId) -> Option<usize> {
        (id as usize).checked_sub(self.codes.len())
    }

    /// The symbols below a node, from left to right.
    pub fn leaves(&self, id: NodeId) -> impl Iterator<Item = &Label> {
        let mut pending = vec![id];
        std::iter::from_fn(move || {
            loop {
                let id = pending.pop()?;
                match self.merge_of(id) {
                    Some(merge) => pending.extend(self.tree.merges()[merge].iter().rev()),
                    None => return Some(&self.tally.labels[id as usize]),
                }
            }
        })
    }

    /// The tree below a node. The subtrees from merges before `first_open_merge` are folded.
    pub fn subtree(&self, id: NodeId, first_open_merge: usize) -> DrawnNode {
        let kind = match self.merge_of(id) {
            None => DrawnKind::Symbol(self.tally.labels[id as usize].clone()),
            Some(merge) if merge < first_open_merge => DrawnKind::Folded(self.leaves(id).count()),
            Some(merge) => DrawnKind::Children(
                self.tree.merges()[merge].map(|id| self.subtree(id, first_open_merge)).into(),
            ),
        };
        DrawnNode::new(Some(self.weight(id)), kind)
    }

    /// The whole tree, with its lightest branches folded until it has at most `max_leaves` leaves.
    pub fn root(&self, max_leaves: usize) -> Option<DrawnNode> {
        let id = self.tree.weights().len().checked_sub(1)? as NodeId;
        let root = self.subtree(id, self.codes.len().saturating_sub(max_leaves));
        Some(if id == 0 {
            DrawnNode::new(root.weight, DrawnKind::Children(vec![root]))
        } else {
            root
        })
    }

    /// The heap at the start and after each merge: the nodes made and not yet taken.
    pub fn heaps(&self, max_listed: usize) -> impl Iterator<Item = Heap> {
        let key = |id: NodeId| (self.tree.weights()[id as usize], id);
        let leaf_count = self.codes.len() as NodeId;
        let mut waiting: BTreeSet<_> = (0..leaf_count).map(key).collect();
        let merges = self.tree.merges().iter().zip(leaf_count..);
        let merges = merges.map(|(&[left, right], made)| Some([left, right, made]));
        std::iter::once(None).chain(merges).map(move |merge| {
            if let Some([left, right, made]) = merge {
                waiting.remove(&key(left));
                waiting.remove(&key(right));
                waiting.insert(key(made));
            }
            let lightest = waiting.iter().take(max_listed).map(|&(_, id)| id).collect();
            Heap { merge, lightest, size: waiting.len() }
        })
    }
}
