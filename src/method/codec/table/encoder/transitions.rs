//! Aho and Corasick's automaton for the reversed symbols, small enough to stay in cache.
//!
//! It reads the input backwards, so its state tells the longest symbol that starts there. A row of
//! transitions for every state would take megabytes. But most states have a single child in the
//! trie, and otherwise the transitions of their failure state. So a state is stored as one
//! exceptional transition and a shared row.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::hint::select_unpredictable;
use std::iter::successors;

use super::super::vocabulary::StringPool;

/// The most cells, of ten bytes each.
const MAX_CELLS: usize = 1 << 22;

/// A state, as the index of a cell that describes it.
#[derive(Clone, Copy, Default)]
pub struct StateId(pub u32);

/// A state's transitions. A row holds copies of these, so that a move takes one look-up.
#[derive(Clone, Copy)]
struct Cell {
    row: u32,
    /// The exception's target cell in the high 24 bits, and its byte in the low 8.
    exception: u32,
}

const _: () = assert!(MAX_CELLS <= 1 << 24);

pub struct Transitions {
    /// For each byte, its cell in a row.
    columns: [u32; 256],
    /// A cell for each state, the initial state first; then the rows.
    cells: Vec<Cell>,
    longest: Vec<u16>,
}

impl Transitions {
    /// The transitions for `strings`, unless they are too many.
    pub fn new(strings: &StringPool) -> Option<Self> {
        let (columns, width) = columns_for(strings);
        let mut trie = Trie { columns, width, nodes: vec![TrieNode::default()], rows: Vec::new() };
        for (symbol, string) in strings.iter().enumerate().filter(|(_, string)| string.len() > 1) {
            trie.insert(string, symbol as u16)?;
        }
        trie.link()?;
        let Trie { nodes, rows, .. } = trie;
        let describe = |&TrieNode { row, exception: (byte, target), longest, .. }: &TrieNode| {
            (
                Cell { row: nodes.len() as u32 + row, exception: target << 8 | u32::from(byte) },
                longest,
            )
        };
        let in_rows = rows.iter().map(|&target| &nodes[target as usize]);
        let (cells, longest) = nodes.iter().chain(in_rows).map(describe).unzip();
        Some(Self { columns, cells, longest })
    }

    /// The state at `byte`, given the state at the byte after it.
    #[inline(always)]
    pub fn next(&self, state: StateId, byte: u8) -> StateId {
        let Cell { row, exception } = self.cells[state.0 as usize];
        let in_row = row + self.columns[usize::from(byte)];
        StateId(select_unpredictable(exception as u8 == byte, exception >> 8, in_row))
    }

    /// The longest symbol of two or more bytes that starts in `state`. Symbol 0 is a single byte,
    /// and so stands for none.
    #[inline(always)]
    pub fn longest(&self, state: StateId) -> usize {
        self.longest[state.0 as usize].into()
    }
}

/// Each byte's column, and the width of a row. Frequent bytes come first, to share cache lines.
/// The bytes that are in no longer symbol share the last column.
fn columns_for(strings: &StringPool) -> ([u32; 256], usize) {
    let mut counts = [0_u32; 256];
    let longer = strings.iter().filter(|string| string.len() > 1);
    longer.flatten().for_each(|&byte| counts[usize::from(byte)] += 1);
    let mut used: Vec<usize> = (0..256).filter(|&byte| counts[byte] > 0).collect();
    used.sort_by_key(|&byte| Reverse(counts[byte]));
    let mut columns = [used.len() as u32; 256];
    used.iter().zip(0..).for_each(|(&byte, column)| columns[byte] = column);
    (columns, used.len() + 1)
}

/// A node of the trie of reversed symbols, which is a suffix of a symbol. Node 0 is the root,
/// so as a child or sibling 0 means none.
#[derive(Clone, Copy, Default)]
struct TrieNode {
    byte: u8,
    first_child: u32,
    next_sibling: u32,
    longest: u16,
    exception: (u8, u32),
    row: u32,
    /// Whether the row has the exception too.
    is_row_complete: bool,
}

struct Trie {
    columns: [u32; 256],
    width: usize,
    nodes: Vec<TrieNode>,
    rows: Vec<u32>,
}

impl Trie {
    fn children(&self, node: usize) -> impl Iterator<Item = usize> {
        let sibling = |&child: &usize| Some(self.nodes[child].next_sibling as usize);
        successors(Some(self.nodes[node].first_child as usize), sibling).take_while(|&n| n != 0)
    }

    fn insert(&mut self, string: &[u8], symbol: u16) -> Option<()> {
        let mut node = 0;
        for &byte in string.iter().rev() {
            let found = self.children(node).find(|&child| self.nodes[child].byte == byte);
            node = found.unwrap_or_else(|| {
                let child = self.nodes.len();
                let next_sibling =
                    std::mem::replace(&mut self.nodes[node].first_child, child as u32);
                self.nodes.push(TrieNode { byte, next_sibling, ..TrieNode::default() });
                child
            });
        }
        self.nodes[node].longest = symbol;
        (self.nodes.len() <= MAX_CELLS / 4).then_some(())
    }

    /// Completes each node's transitions from those of its failure node, `fallback`. The order is
    /// breadth-first, so that node is already complete.
    fn link(&mut self) -> Option<()> {
        self.rows.resize(self.width, 0);
        let (mut queue, mut children) = (VecDeque::from([(0, 0)]), Vec::new());
        while let Some((node, fallback)) = queue.pop_front() {
            children.clear();
            children
                .extend(self.children(node).map(|child| (self.nodes[child].byte, child as u32)));
            for &(byte, child) in &children {
                let inherited = if node == 0 { 0 } else { self.next(fallback, byte) };
                queue.push_back((child as usize, inherited));
            }
            let like = self.nodes[fallback];
            let row = match children[..] {
                [] => like.row,
                [(byte, _)] if byte == like.exception.0 => like.row,
                [_] => self.complete_row(fallback),
                _ => self.add_row(like, &children),
            };
            let own = &mut self.nodes[node];
            own.row = row;
            own.exception = children.first().copied().unwrap_or(like.exception);
            own.is_row_complete =
                children.len() > 1 || (children.is_empty() && like.is_row_complete);
            own.longest = if own.longest == 0 { like.longest } else { own.longest };
            if self.nodes.len() + self.rows.len() > MAX_CELLS {
                return None;
            }
        }
        Some(())
    }

    fn cell(&self, row: u32, byte: u8) -> usize {
        row as usize + self.columns[usize::from(byte)] as usize
    }

    fn next(&self, node: usize, byte: u8) -> usize {
        let TrieNode { exception: (special, target), row, .. } = self.nodes[node];
        (if byte == special { target } else { self.rows[self.cell(row, byte)] }) as usize
    }

    /// A row with all transitions of `node`, which is cached in the node.
    fn complete_row(&mut self, node: usize) -> u32 {
        if !self.nodes[node].is_row_complete {
            self.nodes[node].row = self.add_row(self.nodes[node], &[]);
            self.nodes[node].is_row_complete = true;
        }
        self.nodes[node].row
    }

    /// A new row with the transitions of `like`, except for `changes`.
    fn add_row(&mut self, like: TrieNode, changes: &[(u8, u32)]) -> u32 {
        let row = self.rows.len() as u32;
        self.rows.extend_from_within(like.row as usize..like.row as usize + self.width);
        for &(byte, target) in [like.exception].iter().chain(changes) {
            let cell = self.cell(row, byte);
            self.rows[cell] = target;
        }
        row
    }
}
