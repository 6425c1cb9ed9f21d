//! An arbitrary code, which need not be prefix-free: its clashes, ambiguity and decoding.

use std::collections::VecDeque;
use std::collections::hash_map::{Entry, HashMap};

use bitvec::slice::BitSlice;
use bitvec::vec::BitVec;

use super::draw::{DrawnKind, DrawnNode};
use super::label::Label;
use super::weight::{Weight, WeightScale};
use crate::code::CodeLengths;

const ROOT: usize = 0;

/// Symbols with their codewords.
#[derive(Debug)]
pub struct Codebook {
    pub(super) entries: Vec<(Label, BitVec)>,
    trie: Vec<Prefix>,
}

/// A trie node: a prefix of one or more codewords.
#[derive(Debug, Default)]
struct Prefix {
    children: [Option<usize>; 2],
    /// The entries whose codeword ends at this node.
    entries: Vec<usize>,
}

/// The decodings of a bit string.
#[derive(Debug)]
pub struct Readings {
    /// One parse of the longest decodable prefix, as indices of entries, and a second if there is
    /// one.
    pub parses: Vec<Vec<usize>>,
    /// The bits after that prefix.
    pub rest: BitVec,
    /// Whether `rest` is the start of a codeword.
    pub is_cut_short: bool,
}

impl Codebook {
    /// No codeword may be empty.
    pub(super) fn new(entries: Vec<(Label, BitVec)>) -> Self {
        let mut trie = vec![Prefix::default()];
        for (index, (_, codeword)) in entries.iter().enumerate() {
            let end = codeword.iter().by_vals().fold(ROOT, |at, bit| {
                let unused = trie.len();
                let child = *trie[at].children[usize::from(bit)].get_or_insert(unused);
                trie.resize_with(unused.max(child + 1), Prefix::default);
                child
            });
            trie[end].entries.push(index);
        }
        Self { entries, trie }
    }

    /// Each symbol's codeword.
    pub(super) fn by_label(&self) -> HashMap<&Label, &BitSlice> {
        self.entries.iter().map(|(label, codeword)| (label, codeword.as_bitslice())).collect()
    }

    /// The trie nodes along `bits`, until the path leaves the trie.
    fn walk(&self, bits: &BitSlice) -> impl Iterator<Item = &Prefix> {
        bits.iter().by_vals().scan(&self.trie[ROOT], |at, bit| {
            *at = &self.trie[at.children[usize::from(bit)]?];
            Some(*at)
        })
    }

    /// The pairs of entries in which the first codeword is a prefix of the second, or equals it.
    /// Each entry is second at most once.
    pub(super) fn clashes(&self) -> Vec<[usize; 2]> {
        let clash = |(index, (_, codeword)): (usize, &(Label, BitVec))| {
            let first = self.walk(codeword).find_map(|prefix| prefix.entries.first())?;
            (*first != index).then_some([*first, index])
        };
        self.entries.iter().enumerate().filter_map(clash).collect()
    }

    /// The sum of 2^-length, for codewords of at most [`CodeLengths::MAX_BITS`].
    pub(super) fn kraft_sum(&self) -> Weight {
        let one = 1_u128 << CodeLengths::MAX_BITS;
        let units: u128 = self.entries.iter().map(|(_, codeword)| one >> codeword.len()).sum();
        WeightScale::shares_of(one).of(units).reduced()
    }

    /// A shortest string of bits with two readings, if there is any: Sardinas and Patterson's test,
    /// as a breadth-first search over the pairs of trie nodes that two decoders of one string can
    /// reach.
    pub(super) fn ambiguous_bits(&self) -> Option<BitVec> {
        const START: [usize; 2] = [ROOT, ROOT];
        let mut reached_by = HashMap::from([(START, (START, false))]);
        let mut queue = VecDeque::from([START]);
        while let Some(readers) = queue.pop_front() {
            for bit in [false, true] {
                let next = readers.map(|at| self.trie[at].children[usize::from(bit)]);
                let [Some(one), Some(other)] = next else { continue };
                let [one_ends, other_ends] = [one, other].map(|at| self.trie[at].entries.len());
                if one_ends.min(other_ends) > usize::from(one == other) {
                    let back = |(from, _): &_| (*from != START).then(|| reached_by[from]);
                    let steps = std::iter::successors(Some((readers, bit)), back);
                    let mut bits: BitVec = steps.map(|(_, bit)| bit).collect();
                    bits.reverse();
                    return Some(bits);
                }
                let moves = [
                    ([one, other], true),
                    ([ROOT, other], one_ends > 0),
                    ([ROOT, one], other_ends > 0),
                ];
                for (places, _) in moves.into_iter().filter(|&(_, is_possible)| is_possible) {
                    if let Entry::Vacant(entry) = reached_by.entry(places) {
                        entry.insert((readers, bit));
                        queue.push_back(places);
                    }
                }
            }
        }
        None
    }

    /// Splits `bits` into codewords.
    pub(super) fn read(&self, bits: &BitSlice) -> Readings {
        // For each position, up to two entries with which a reading of all bits before it ends.
        let mut endings = vec![Vec::new(); bits.len() + 1];
        let mut end = 0;
        for start in 0..=bits.len() {
            if start == 0 || !endings[start].is_empty() {
                end = start;
                for (ending, prefix) in
                    endings[start + 1..].iter_mut().zip(self.walk(&bits[start..]))
                {
                    ending.extend(prefix.entries.iter().take(2 - ending.len()));
                }
            }
        }
        let parse = |mut choice: usize| {
            let (mut parse, mut at) = (Vec::new(), end);
            while at > 0 {
                let has_choice = endings[at].len() > 1;
                let entry: usize =
                    endings[at][if has_choice { std::mem::take(&mut choice) } else { 0 }];
                at -= self.entries[entry].1.len();
                parse.push(entry);
            }
            parse.reverse();
            parse
        };
        let (mut parses, rest) = (vec![parse(0), parse(1)], bits[end..].to_bitvec());
        parses.dedup();
        Readings { parses, is_cut_short: self.walk(&rest).count() == rest.len(), rest }
    }

    /// The code as a tree, if it is a prefix code.
    pub(super) fn tree(&self) -> Option<DrawnNode> {
        self.clashes().is_empty().then(|| self.subtree(Some(ROOT)))
    }

    fn subtree(&self, at: Option<usize>) -> DrawnNode {
        let kind =
            at.map_or(DrawnKind::Special("not used"), |at| match self.trie[at].entries.first() {
                Some(&entry) => DrawnKind::Symbol(self.entries[entry].0.clone()),
                None => {
                    DrawnKind::Children(self.trie[at].children.map(|at| self.subtree(at)).into())
                }
            });
        DrawnNode::new(None, kind)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    /// The number of readings, by trying every codeword at every place.
    fn reading_count(code: &Codebook, bits: &BitSlice) -> usize {
        let fitting = code.entries.iter().filter(|(_, codeword)| bits.starts_with(codeword));
        let count = fitting.map(|(_, codeword)| reading_count(code, &bits[codeword.len()..]));
        if bits.is_empty() { 1 } else { count.sum() }
    }

    #[test]
    fn readings_and_shortest_ambiguity_agree_with_trying_everything() {
        let bits_of = |number: usize| (0..number.ilog2()).map(|i| number >> i & 1 == 1).collect();
        let mut random = Random::new(3);
        for _ in 0..150 {
            let entries = (0..4).map(|name| (Label(vec![name]), bits_of(2 + random.below(22))));
            let (code, mut shortest) = (Codebook::new(entries.collect()), None);
            for bits in (2..256).map(bits_of) {
                let (count, readings) = (reading_count(&code, &bits), code.read(&bits));
                assert_eq!(readings.rest.is_empty(), count > 0);
                assert!(count == 0 || readings.parses.len() == count.min(2));
                shortest = shortest.or((count > 1).then_some(bits.len()));
            }
            let found = code.ambiguous_bits();
            assert!(found.iter().all(|bits| reading_count(&code, bits) > 1));
            assert_eq!(found.map(|bits| bits.len()).filter(|&len| len < 8), shortest);
        }
    }
}
