//! Trees as drawings: for a terminal, as SVG, and in Graphviz's DOT language.

mod dot;
mod svg;
pub mod terminal;

use bitvec::vec::BitVec;
use serde::Serialize;

use super::label::Label;
use super::weight::Weight;
use crate::text::count_of;

/// A tree, whichever coder it comes from.
#[derive(Clone, Debug, Serialize)]
pub struct DrawnNode {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<Weight>,
    #[serde(flatten)]
    pub kind: DrawnKind,
    /// Whether the displayed step created or changed this node.
    #[serde(skip)]
    pub is_marked: bool,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum DrawnKind {
    /// A leaf that stands for no input, such as an escape.
    Special(&'static str),
    /// A subtree that is not drawn, with its number of leaves.
    Folded(usize),
    /// The branch 0 and the branch 1. Only the root above a lone symbol has no second.
    Children(Vec<DrawnNode>),
    #[serde(untagged)]
    Symbol(Label),
}

/// Trees side by side, under a caption.
#[derive(Debug)]
pub struct Panel {
    pub caption: String,
    pub trees: Vec<DrawnNode>,
    /// Whether the paths to the leaves are codewords yet.
    pub has_codes: bool,
}

/// One tree, or the trees of each step.
#[derive(Debug)]
pub struct Picture {
    pub(super) panels: Vec<Panel>,
    /// What is left out, if anything.
    pub(super) footnote: Option<String>,
}

/// A node with its place in a drawing.
struct Placed<'a> {
    node: &'a DrawnNode,
    /// The bits from the root to this node. Their number is its depth.
    path: BitVec,
    /// The position of the node's centre along the row of leaves.
    centre: usize,
    parent: Option<usize>,
}

impl DrawnNode {
    pub fn new(weight: Option<Weight>, kind: DrawnKind) -> Self {
        Self { weight, kind, is_marked: false }
    }

    pub fn leaf_count(&self) -> usize {
        self.children().iter().map(Self::leaf_count).sum::<usize>().max(1)
    }

    fn children(&self) -> &[Self] {
        if let DrawnKind::Children(children) = &self.kind { children } else { &[] }
    }

    /// A leaf's name. Symbols never show a real space, so none looks like a folded subtree.
    fn name(&self) -> Option<String> {
        match &self.kind {
            DrawnKind::Symbol(label) => Some(label.to_string()),
            DrawnKind::Special(name) => Some(format!("({name})")),
            DrawnKind::Folded(leaf_count) => Some(count_of(*leaf_count, "symbol")),
            DrawnKind::Children(_) => None,
        }
    }

    fn weight_text(&self) -> String {
        self.weight.map(|weight| weight.to_string()).unwrap_or_default()
    }

    /// The nodes in pre-order, for a drawing that needs no centres.
    fn nodes(&self) -> Vec<Placed<'_>> {
        self.place(|_, _| 0).0
    }

    /// The nodes in pre-order, and their total breadth. Each leaf has the room that `breadth` gives
    /// it at its depth, and each parent is midway between its children.
    fn place(&self, breadth: impl Fn(&Self, usize) -> usize) -> (Vec<Placed<'_>>, usize) {
        let (mut placed, mut end) = (Vec::new(), 0);
        let mut pending = vec![Placed { node: self, path: BitVec::new(), centre: 0, parent: None }];
        while let Some(mut next) = pending.pop() {
            for (bit, node) in next.node.children().iter().enumerate().rev() {
                let mut path = next.path.clone();
                path.push(bit == 1);
                pending.push(Placed { node, path, centre: 0, parent: Some(placed.len()) });
            }
            if next.node.children().is_empty() {
                let room = breadth(next.node, next.path.len());
                next.centre = end + room / 2;
                end += room;
            }
            placed.push(next);
        }
        // Backwards, so that a node has the sum of its children's centres when its turn comes.
        for index in (0..placed.len()).rev() {
            placed[index].centre /= placed[index].node.children().len().max(1);
            if let Some(parent) = placed[index].parent {
                placed[parent].centre += placed[index].centre;
            }
        }
        (placed, end)
    }
}

impl Placed<'_> {
    /// The digit on the edge from its parent.
    fn digit(&self) -> char {
        if self.path.last().is_some_and(|bit| *bit) { '1' } else { '0' }
    }
}

impl Picture {
    /// The picture of one finished tree, or of none.
    pub(super) fn of_tree(tree: Option<DrawnNode>) -> Self {
        let caption = if tree.is_some() { "" } else { "There are no symbols, and so no tree." };
        let panel =
            Panel { caption: caption.to_owned(), trees: Vec::from_iter(tree), has_codes: true };
        Self { panels: vec![panel], footnote: None }
    }

    /// The footnote for a drawing that has room for only `panel_count` panels.
    fn footnote_after(&self, panel_count: usize) -> Option<String> {
        let stop = || format!("The picture stops after {}.", count_of(panel_count, "panel"));
        (panel_count < self.panels.len()).then(stop).or(self.footnote.clone())
    }
}
