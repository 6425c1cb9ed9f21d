//! "Adaptive".

use super::reader::Reader;
use super::{Feature, Features, Rule, huffman_tree};

const END_OF_STREAM: usize = 256;
const ESCAPE: usize = 257;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Node {
    Leaf {
        symbol: usize,
    },
    /// Its children are at the odd place `children` and the next.
    Parent {
        children: usize,
    },
}

pub struct Tree {
    /// The weight and the node at each place.
    places: Vec<(u64, Node)>,
    window: u64,
}

pub fn decode(payload: &mut Reader, len: usize, seen: &mut Features) -> Result<Vec<u8>, Rule> {
    let mut tree = Tree::new(payload)?;
    let mut content = Vec::new();
    while let Some(byte) = tree.decode(payload, seen)? {
        Rule::EndOfStream.refuse_if(content.len() == len)?;
        content.push(byte);
    }
    Rule::EndOfStream.refuse_if(content.len() < len)?;
    payload.finish()?;
    Ok(content)
}

impl Tree {
    /// Reads the window, and makes the first tree.
    pub fn new(bytes: &mut Reader) -> Result<Self, Rule> {
        let window = bytes.varint().map_err(|_| Rule::Window)?;
        Rule::Window.refuse_if(!(512..=16_777_216).contains(&window))?;
        Ok(Self::with_window(window))
    }

    pub fn with_window(window: usize) -> Self {
        let places = vec![
            (2, Node::Parent { children: 1 }),
            (1, Node::Leaf { symbol: END_OF_STREAM }),
            (1, Node::Leaf { symbol: ESCAPE }),
        ];
        Self { places, window: window as u64 }
    }

    /// Reads and counts a byte, or gives `None` at end-of-stream.
    pub fn decode(&mut self, bits: &mut Reader, seen: &mut Features) -> Result<Option<u8>, Rule> {
        let mut place = 0;
        let byte = loop {
            match self.places[place].1 {
                Node::Parent { children } => place = children + usize::from(bits.bit()?),
                Node::Leaf { symbol: END_OF_STREAM } => return Ok(None),
                Node::Leaf { symbol: ESCAPE } => {
                    let byte = bits.u8()?.reverse_bits();
                    let leaf = self.place_of(Node::Leaf { symbol: byte.into() });
                    Rule::RepeatedEscape.refuse_if(leaf.is_some())?;
                    break byte;
                }
                Node::Leaf { symbol } => break symbol as u8,
            }
        };
        self.update(byte, seen);
        Ok(Some(byte))
    }

    /// Changes the tree as decoding `byte` does.
    pub fn update(&mut self, byte: u8, seen: &mut Features) {
        let leaf = Node::Leaf { symbol: byte.into() };
        let place = self.place_of(leaf).unwrap_or_else(|| {
            let n = self.places.len();
            self.places.extend([self.places[n - 1], (0, leaf)]);
            self.places[n - 1].1 = Node::Parent { children: n };
            n + 1
        });
        self.count(place);
        if self.places[0].0 >= self.window {
            self.rescale();
            seen.insert(Feature::Rescale);
        }
    }

    fn place_of(&self, node: Node) -> Option<usize> {
        self.places.iter().position(|&(_, other)| other == node)
    }

    fn count(&mut self, mut place: usize) {
        while place != 0 {
            let weight = self.places[place].0;
            let first = self.places.iter().position(|other| other.0 == weight).unwrap();
            self.places.swap(first, place);
            self.places[first].0 += 1;
            let children = if first % 2 == 1 { first } else { first - 1 };
            place = self.place_of(Node::Parent { children }).unwrap();
        }
        self.places[0].0 += 1;
    }

    fn rescale(&mut self) {
        let halved = |&(weight, node): &(u64, Node)| match node {
            Node::Leaf { symbol } => Some((symbol, (weight / 2).max(1))),
            Node::Parent { .. } => None,
        };
        let mut leaves: Vec<(usize, u64)> = self.places.iter().filter_map(halved).collect();
        leaves.sort();
        let (symbols, weights): (Vec<usize>, Vec<u64>) = leaves.into_iter().unzip();
        let highest = self.places.len() - 1;
        for (index, (weight, number)) in huffman_tree::taken(&weights).into_iter().enumerate() {
            let node = match number.checked_sub(symbols.len()) {
                None => Node::Leaf { symbol: symbols[number] },
                Some(i) => Node::Parent { children: highest - (2 * i + 1) },
            };
            self.places[highest - index] = (weight, node);
        }
    }
}
