//! The tree that encoder and decoder update in lockstep: Faller, Gallager and Knuth's algorithm.
//!
//! The nodes are kept in a list, heaviest first: the root at place 0, then pairs of siblings at
//! places 1 and 2, 3 and 4, and so on. A tree that can be listed so has the sibling property, and
//! is a Huffman tree for its weights. The first of two siblings is reached by a 0 bit.

use crate::bits::BitReader;
use crate::code::{Codeword, Counts, Tree};
use crate::error::Damage;

/// The two symbols after the 256 bytes.
const END: u16 = 256;
const ESCAPE: u16 = 257;
const SYMBOLS: usize = 258;

const ROOT: usize = 0;

/// A power of two above the number of nodes, so that a mask replaces a bounds check.
const PLACES: usize = (2 * SYMBOLS).next_power_of_two();

/// Marks a link as a leaf's symbol.
const LEAF: u16 = 1 << 15;

/// A node of the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WeightedNode {
    /// A leaf's count, or the sum of the children's weights.
    pub weight: u32,
    /// Whether it is an internal node, or which symbol it is the leaf of.
    pub kind: NodeKind,
}

/// An internal node, or the leaf of a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    /// The parent of the nodes at these places, which the bits 0 and 1 lead to.
    Inner([usize; 2]),
    /// A byte that has been seen.
    Byte(u8),
    /// Any byte that has not been seen.
    Escape,
    /// The end of the stream.
    End,
}

/// What coding one byte did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SentByte {
    /// All bits sent: the byte's codeword, or the escape's and then the byte, highest bit first.
    pub sent: Codeword,
    /// Whether the byte was new, so that the last 8 bits sent are the byte itself.
    pub is_escaped: bool,
    /// Whether the root then reached the window, so that the weights were halved.
    pub is_rescaled: bool,
}

/// An adaptive Huffman tree.
#[derive(Clone, Debug)]
pub struct Model {
    weights: [u32; PLACES],
    parents: [u16; PLACES],
    /// The place of a node's first child, or [`LEAF`] plus its symbol.
    links: [u16; PLACES],
    /// The place of each symbol's leaf, or [`ROOT`] if the symbol has not been seen.
    leaves: [u16; SYMBOLS],
    node_count: usize,
    window: u32,
}

impl Model {
    /// The tree of end-of-stream and escape alone, which rescales when its root weighs `window`,
    /// a value in [`WINDOW_RANGE`](crate::limits::WINDOW_RANGE).
    pub fn new(window: u32) -> Self {
        let mut model = Self {
            weights: [0; PLACES],
            parents: [0; PLACES],
            links: [0; PLACES],
            leaves: [0; SYMBOLS],
            node_count: 3,
            window,
        };
        model.weights[..3].copy_from_slice(&[2, 1, 1]);
        for (place, link) in [1, LEAF | END, LEAF | ESCAPE].into_iter().enumerate() {
            model.attach(place, link);
        }
        model
    }

    /// The nodes by place: the root, then pairs of siblings, heaviest first.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = WeightedNode> {
        (0..self.node_count).map(|place| {
            let link = self.links[place];
            let kind = match link.checked_sub(LEAF) {
                None => NodeKind::Inner([link.into(), usize::from(link) + 1]),
                Some(END) => NodeKind::End,
                Some(ESCAPE) => NodeKind::Escape,
                Some(byte) => NodeKind::Byte(byte as u8),
            };
            WeightedNode { weight: self.weights[place], kind }
        })
    }

    /// The bits that would end the stream now.
    pub fn end_codeword(&self) -> Codeword {
        self.codeword(self.leaves[usize::from(END)].into())
    }

    /// Codes `byte` and updates the tree.
    #[inline(always)]
    pub fn step(&mut self, byte: u8) -> SentByte {
        let leaf = usize::from(self.leaves[usize::from(byte)]);
        if leaf == ROOT {
            let escape = self.codeword(self.leaves[usize::from(ESCAPE)].into());
            let value = escape.value << 8 | u64::from(byte);
            let sent = Codeword { value, len_bits: escape.len_bits + 8 };
            return SentByte { sent, is_escaped: true, is_rescaled: self.introduce(byte) };
        }
        SentByte { sent: self.codeword(leaf), is_escaped: false, is_rescaled: self.count(leaf) }
    }

    /// Reads a byte and updates the tree, or reads the end of the stream.
    #[inline(always)]
    pub(super) fn read(&mut self, reader: &mut BitReader) -> Result<Option<u8>, Damage> {
        let (mut bits, mut len_bits, mut place, mut link) = (reader.peek(), 0, ROOT, 1);
        while link < LEAF {
            place = usize::from(link) + (bits & 1) as usize;
            link = self.links[place % PLACES];
            bits >>= 1;
            len_bits += 1;
        }
        reader.skip(len_bits);
        match link - LEAF {
            END => Ok(None),
            ESCAPE => {
                let byte = (reader.read(8) as u8).reverse_bits();
                if usize::from(self.leaves[usize::from(byte)]) != ROOT {
                    return Err(Damage::RepeatedEscape);
                }
                self.introduce(byte);
                Ok(Some(byte))
            }
            byte => {
                self.count(place);
                Ok(Some(byte as u8))
            }
        }
    }

    #[inline(always)]
    fn codeword(&self, mut place: usize) -> Codeword {
        let (mut value, mut len_bits) = (0, 0);
        while place != ROOT {
            value |= (!place as u64 & 1) << len_bits;
            len_bits += 1;
            place = self.parents[place % PLACES].into();
        }
        Codeword { value, len_bits }
    }

    /// Gives the lightest leaf a sibling for `byte`, and counts the new leaf. Returns whether it
    /// rescaled.
    #[cold]
    fn introduce(&mut self, byte: u8) -> bool {
        let (last, first_child) = (self.node_count - 1, self.node_count);
        self.node_count += 2;
        self.weights[first_child] = self.weights[last];
        self.attach(first_child, self.links[last]);
        self.attach(first_child + 1, LEAF | u16::from(byte));
        self.attach(last, first_child as u16);
        self.count(first_child + 1)
    }

    /// Adds one to the weights from a leaf up to the root. Returns whether it rescaled.
    #[inline(always)]
    fn count(&mut self, mut place: usize) -> bool {
        while place != ROOT {
            let weight = self.weights[place % PLACES];
            if self.weights[(place - 1) % PLACES] == weight {
                place = self.swap_with_leader(place);
            }
            self.weights[place % PLACES] = weight + 1;
            place = self.parents[place % PLACES].into();
        }
        self.weights[ROOT] += 1;
        let is_full = self.weights[ROOT] >= self.window;
        if is_full {
            self.rescale();
        }
        is_full
    }

    /// Swaps a node with the leader of its block, the first node of equal weight, so that the list
    /// stays sorted when its weight grows. The leader is never its ancestor, whose weight also
    /// includes a sibling's weight of 1 or more.
    #[inline(always)]
    fn swap_with_leader(&mut self, place: usize) -> usize {
        let weight = self.weights[place % PLACES];
        let mut first = place - 1;
        while self.weights[(first - 1) % PLACES] == weight {
            first -= 1;
        }
        let (gaining, displaced) = (self.links[place % PLACES], self.links[first % PLACES]);
        self.attach(first, gaining);
        self.attach(place, displaced);
        first
    }

    /// Puts a leaf, or the parent of two siblings, at `place`.
    #[inline(always)]
    fn attach(&mut self, place: usize, link: u16) {
        self.links[place % PLACES] = link;
        match link.checked_sub(LEAF) {
            Some(symbol) => self.leaves[usize::from(symbol)] = place as u16,
            None => self.parents[link.into()..][..2].fill(place as u16),
        }
    }

    /// Halves the leaves' weights and rebuilds the tree. Huffman's algorithm takes siblings
    /// lightest first, which is the list in reverse.
    #[cold]
    fn rescale(&mut self) {
        let halved = |&leaf: &u16| match leaf.into() {
            ROOT => 0,
            place => u64::from(self.weights[place] / 2).max(1),
        };
        let tree = Tree::build(&self.leaves.iter().map(halved).collect::<Counts>());
        let (leaf_count, last) = (tree.symbols().len(), self.node_count - 1);
        let taken = tree.merges().as_flattened().iter().map(|&id| id as usize);
        for (place, id) in (0..=last).rev().zip(taken.chain([last])) {
            let link = match id.checked_sub(leaf_count) {
                None => LEAF | tree.symbols()[id] as u16,
                Some(merge) => (last - 2 * merge - 1) as u16,
            };
            self.weights[place] = tree.weights()[id] as u32;
            self.attach(place, link);
        }
    }
}
