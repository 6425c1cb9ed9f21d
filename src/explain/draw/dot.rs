//! A picture in Graphviz's DOT language.

use super::{DrawnKind, Panel, Picture, Placed};
use crate::explain::layout::digits;

/// Trees with more leaves grow to the right, so that a page can show them at full size.
const MAX_UPRIGHT_LEAVES: usize = 32;

/// Panels are added until they have this many nodes, which `dot` lays out in seconds.
const MAX_NODES: usize = 3000;

const STYLE: &str = r##"  graph [ordering=out, bgcolor=white, fontname="Helvetica", nodesep=0.2, ranksep=0.3, pad=0.2];
  node [fontname="Helvetica", style="filled,rounded", shape=box, fillcolor="#f1f3f6", color="#6e7781", width=0.4, height=0.3];
  edge [fontname="Helvetica", fontsize=12, arrowhead=none, color="#6e7781"];"##;

/// The statements of a graph, whose nodes are numbered as they come.
#[derive(Default)]
struct Graph {
    lines: Vec<String>,
    node_count: usize,
    is_sideways: bool,
}

impl Picture {
    /// The picture as a directed graph.
    pub fn dot(&self) -> String {
        let mut graph = Graph::default();
        let mut panel_count = 0;
        if let [panel] = &self.panels[..] {
            graph.is_sideways =
                panel.trees.iter().any(|tree| tree.leaf_count() > MAX_UPRIGHT_LEAVES);
            graph
                .lines
                .extend(graph.is_sideways.then(|| "graph [rankdir=LR, nodesep=0.08];".into()));
            graph.add_caption(&panel.caption);
            graph.add_trees(panel);
        } else {
            let mut deepest = None;
            while panel_count < self.panels.len() && graph.node_count < MAX_NODES {
                deepest = graph.add_cluster(&self.panels[panel_count], deepest);
                panel_count += 1;
            }
            graph.add_caption(&self.footnote_after(panel_count).unwrap_or_default());
        }
        format!("digraph huffman {{\n{STYLE}\n  {}\n}}", graph.lines.join("\n  "))
    }
}

impl Graph {
    fn add_caption(&mut self, text: &str) {
        self.lines.extend((!text.is_empty()).then(|| format!("label=\"{}\";", escaped(text))));
    }

    /// Adds a framed panel below the node `above`, and returns its own deepest node.
    fn add_cluster(&mut self, panel: &Panel, above: Option<usize>) -> Option<usize> {
        let top = format!("top{}", self.node_count);
        self.lines.push(format!("subgraph cluster_{top} {{ color=\"#d0d7de\";"));
        self.add_caption(&panel.caption);
        // Edges from a hidden point keep the trees in their order.
        self.lines.push(format!("{top} [style=invis, shape=point, height=0];"));
        let added = self.add_trees(panel);
        let roots = added.iter().filter(|&&(depth, _)| depth == 0);
        self.lines.extend(roots.map(|(_, root)| format!("{top} -> n{root} [style=invis];")));
        self.lines.push("}".to_owned());
        self.lines.extend(above.map(|above| format!("n{above} -> {top} [style=invis, weight=0];")));
        added.into_iter().max().map(|(_, id)| id)
    }

    /// Returns the depth and the number of each node.
    fn add_trees(&mut self, panel: &Panel) -> Vec<(usize, usize)> {
        let mut added = Vec::new();
        for tree in &panel.trees {
            let first = self.node_count;
            for (id, at) in (first..).zip(tree.nodes()) {
                let attributes = attributes(&at, panel.has_codes && !self.is_sideways);
                self.lines.push(format!("n{id} [{attributes}];"));
                self.lines.extend(at.parent.map(|parent| {
                    format!("n{} -> n{id} [label=\" {} \"];", first + parent, at.digit())
                }));
                added.push((at.path.len(), id));
                self.node_count += 1;
            }
        }
        added
    }
}

fn attributes(at: &Placed, has_code: bool) -> String {
    let name = at.node.name().map(|name| escaped(&name));
    let code = (has_code && name.is_some()).then(|| format!("\\n{}", digits(&at.path)));
    let parts = [name, at.node.weight.map(|weight| weight.to_string())];
    let label =
        parts.into_iter().flatten().collect::<Vec<_>>().join(" : ") + &code.unwrap_or_default();
    let shape = match at.node.kind {
        DrawnKind::Children(_) => ", shape=ellipse, margin=0.02",
        DrawnKind::Symbol(_) => r##", fillcolor="#ddeeff", color="#2f6fbd""##,
        DrawnKind::Special(_) | DrawnKind::Folded(_) => r#", style="filled,rounded,dashed""#,
    };
    let mark = if at.node.is_marked { r##", fillcolor="#ffe9b8", color="#b86e00""## } else { "" };
    format!("label=\"{label}\"{shape}{mark}")
}

/// Graphviz reads entities such as `&lt;` in plain labels too.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
