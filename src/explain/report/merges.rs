//! The steps of Huffman's algorithm.

use serde::Serialize;

use super::{Detail, stop_note};
use crate::code::NodeId;
use crate::explain::Picture;
use crate::explain::draw::Panel;
use crate::explain::huffman::{Heap, Huffman};
use crate::explain::label::Label;
use crate::explain::layout;
use crate::explain::weight::Weight;
use crate::limits::MAX_TRACE_STEPS;
use crate::text::{Grouped, count_of};

/// The most heap nodes that are listed. This covers any heap of bytes.
const MAX_LISTED_NODES: usize = 256;

/// A node with at most this many leaves is named by its symbols.
const MAX_NAMED_LEAVES: usize = 6;

/// With more symbols than this, a panel shows only the newest tree and the two to be merged next,
/// folded.
const MAX_UNFOLDED_LEAVES: usize = 32;
const FOLDED_TREES: usize = 2;

const RULE: &str = "Each step takes the two lightest nodes from the heap, and puts back their \
    parent. The first goes left (0), the second right (1). Of equal weights the older goes first, \
    and symbols are older than parents.";

#[derive(Serialize)]
pub struct StepJson<'a> {
    left: HeapNode<'a>,
    right: HeapNode<'a>,
    weight: Weight,
    heap: Vec<HeapNode<'a>>,
    heap_size: usize,
}

/// A leaf, or an internal node with the step that made it, counted from 1.
#[derive(Serialize)]
#[serde(untagged)]
enum HeapNode<'a> {
    Leaf {
        weight: Weight,
        #[serde(flatten)]
        symbol: &'a Label,
    },
    Parent {
        weight: Weight,
        step: usize,
    },
}

fn heaps(huffman: &Huffman, max_listed: usize) -> impl Iterator<Item = Heap> {
    huffman.heaps(max_listed.min(MAX_LISTED_NODES)).take(1 + MAX_TRACE_STEPS)
}

/// A note, if not all merges are shown.
pub fn stop(huffman: &Huffman) -> Option<String> {
    stop_note(MAX_TRACE_STEPS, huffman.codes.len().saturating_sub(1) as u64, "merge")
}

pub fn steps(huffman: &Huffman) -> Vec<StepJson<'_>> {
    let entry = |id: NodeId| match (huffman.merge_of(id), huffman.weight(id)) {
        (Some(merge), weight) => HeapNode::Parent { weight, step: merge + 1 },
        (None, weight) => HeapNode::Leaf { weight, symbol: &huffman.tally.labels[id as usize] },
    };
    let step = |Heap { merge, lightest, size }| {
        let [left, right, made] = merge?;
        Some(StepJson {
            left: entry(left),
            right: entry(right),
            weight: huffman.weight(made),
            heap: lightest.into_iter().map(entry).collect(),
            heap_size: size,
        })
    };
    heaps(huffman, MAX_LISTED_NODES).filter_map(step).collect()
}

pub fn text(huffman: &Huffman, detail: &Detail) -> String {
    let (charset, arrow) = (detail.charset, detail.charset.draw("→"));
    let name = |id: NodeId| {
        let leaves = huffman.leaves(id).take(MAX_NAMED_LEAVES + 1).map(|label| charset.show(label));
        match (huffman.merge_of(id), leaves.collect::<Vec<_>>(), huffman.weight(id)) {
            (None, leaves, weight) => format!("{}:{weight}", leaves[0]),
            (Some(merge), leaves, weight) if leaves.len() > MAX_NAMED_LEAVES => {
                format!("{{from step {}}}:{weight}", merge + 1)
            }
            (_, leaves, weight) => format!("{{{}}}:{weight}", leaves.join(" ")),
        }
    };
    let mut lines = Vec::new();
    for (number, heap) in heaps(huffman, detail.max_rows()).enumerate() {
        lines.push(heap.merge.map_or("start".to_owned(), |[left, right, made]| {
            format!("step {number}: {} + {} {arrow} {}", name(left), name(right), name(made))
        }));
        let more = (heap.size - heap.lightest.len()) as u64;
        let more = (more > 0).then(|| charset.draw(&format!("… and {} more", Grouped(more))));
        lines.push(layout::wrap("  heap  ", heap.lightest.into_iter().map(name).chain(more), "  "));
    }
    lines.extend(stop(huffman));
    layout::sections([layout::paragraph(RULE), lines.join("\n")])
}

/// The forest at each step, with the newest node marked.
pub fn picture(huffman: &Huffman) -> Picture {
    let is_folded = huffman.codes.len() > MAX_UNFOLDED_LEAVES;
    let panel = |(number, mut heap): (usize, Heap)| {
        let made = heap.merge.map(|[.., made]| made);
        heap.lightest.extend(made.filter(|made| !heap.lightest.contains(made)));
        let first_open_merge = if is_folded { number.saturating_sub(1) } else { 0 };
        let tree = |&id: &NodeId| {
            let mut tree = huffman.subtree(id, first_open_merge);
            tree.is_marked = Some(id) == made;
            tree
        };
        let mut caption = heap.merge.map_or("Start".to_owned(), |merge| {
            let [left, right, made] = merge.map(|id| huffman.weight(id));
            format!("Step {number}: {left} + {right} = {made}")
        });
        if heap.size > heap.lightest.len() {
            caption += &format!(" ({})", count_of(heap.size - heap.lightest.len(), "more tree"));
        }
        let trees = heap.lightest.iter().map(tree).collect();
        Panel { caption, trees, has_codes: heap.size == 1 && !is_folded }
    };
    let max_listed = if is_folded { FOLDED_TREES } else { MAX_UNFOLDED_LEAVES };
    let panels = heaps(huffman, max_listed).enumerate().map(panel).collect();
    Picture { panels, footnote: stop(huffman) }
}
