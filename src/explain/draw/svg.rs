//! A picture as SVG. It brings its own background, so it reads on a light or a dark page.

use unicode_width::UnicodeWidthStr;

use super::{DrawnKind, DrawnNode, Panel, Picture, Placed};
use crate::explain::layout::digits;

/// Trees and panels wrap at this width, and a wider tree grows to the right instead of down.
const PAGE_WIDTH: usize = 1200;

/// Renderers refuse an image of more than 32,767 pixels a side.
const MAX_HEIGHT: usize = 32_000;

const MARGIN: usize = 16;
const CAPTION_HEIGHT: usize = 30;
const NODE_HEIGHT: usize = 24;
/// A leaf of an upright tree has its name below its weight.
const NAME_HEIGHT: usize = 18;
const LEVEL_HEIGHT: usize = 62;

const STYLE: &str = "\
text{font:14px 'DejaVu Sans Mono',Menlo,Consolas,monospace;text-anchor:middle;fill:#1f2328}
path{fill:none;stroke:#6e7781;stroke-width:1.4}
.page,circle{fill:#fff}.frame{fill:none;stroke:#d0d7de}
.fork,.other{fill:#f1f3f6;stroke:#6e7781}.other{stroke-dasharray:3 2}
.leaf{fill:#def;stroke:#2f6fbd}.marked{fill:#ffe9b8;stroke:#b86e00;stroke-width:1.6}
.name{font-weight:bold}.bit,.code{font-size:12px;fill:#a3300f}.start{text-anchor:start}
@media(prefers-color-scheme:dark){
text{fill:#e6edf3}path{stroke:#9198a1}.page,circle{fill:#0d1117}.frame{stroke:#3d444d}
.fork,.other{fill:#212830;stroke:#9198a1}.leaf{fill:#12304f;stroke:#58a6ff}
.marked{fill:#4a3405;stroke:#e3b341}.bit,.code{fill:#ffa680}}";

/// Elements whose top left corner is at the origin.
#[derive(Default)]
struct Figure {
    markup: String,
    width: usize,
    height: usize,
}

impl Picture {
    /// The picture as an SVG document.
    pub fn svg(&self) -> String {
        let is_framed = self.panels.len() > 1;
        let panels = self.panels.iter().map(|panel| panel_figure(panel, is_framed));
        let (mut page, panel_count) = flow(panels, MARGIN);
        if let Some(footnote) = self.footnote_after(panel_count) {
            page.add(caption(&footnote), 0, page.height + MARGIN);
        }
        let Figure { markup, width, height } = page.padded();
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\">\n\
             <title>Code tree</title>\n<style>\n{STYLE}\n</style>\n\
             <rect class=\"page\" width=\"{width}\" height=\"{height}\" rx=\"8\"/>\n{markup}</svg>"
        )
    }
}

impl Figure {
    fn add(&mut self, part: Self, x: usize, y: usize) {
        self.markup += &match (x, y) {
            (0, 0) => part.markup,
            _ => format!("<g transform=\"translate({x} {y})\">\n{}</g>\n", part.markup),
        };
        self.cover(x + part.width, y + part.height);
    }

    fn cover(&mut self, x: usize, y: usize) {
        (self.width, self.height) = (self.width.max(x), self.height.max(y));
    }

    fn padded(self) -> Self {
        let mut padded = Self::default();
        padded.add(self, MARGIN, MARGIN);
        padded.cover(padded.width + MARGIN, padded.height + MARGIN);
        padded
    }

    /// Text whose line has its middle at `y`.
    fn text(&mut self, class: &str, (x, y): (usize, usize), text: &str) {
        if !text.is_empty() {
            let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            let class =
                if class.is_empty() { String::new() } else { format!(" class=\"{class}\"") };
            self.markup += &format!("<text{class} x=\"{x}\" y=\"{}\">{text}</text>\n", y + 5);
        }
    }

    fn outline(
        &mut self,
        node: &DrawnNode,
        (x, y): (usize, usize),
        (width, height): (usize, usize),
    ) {
        let radius = if node.children().is_empty() { 4 } else { NODE_HEIGHT / 2 };
        let class = match node.kind {
            _ if node.is_marked => "marked",
            DrawnKind::Children(_) => "fork",
            DrawnKind::Symbol(_) => "leaf",
            DrawnKind::Special(_) | DrawnKind::Folded(_) => "other",
        };
        self.markup += &format!(
            "<rect class=\"{class}\" x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" \
             rx=\"{radius}\"/>\n"
        );
        self.cover(x + width, y + height);
    }

    /// An edge along `path`, with its digit in a gap at `x` and `y`.
    fn edge(&mut self, path: &str, digit: char, (x, y): (usize, usize)) {
        self.markup += &format!("<path d=\"{path}\"/><circle cx=\"{x}\" cy=\"{y}\" r=\"7\"/>");
        self.text("bit", (x, y - 1), &digit.to_string());
    }
}

/// Lays out as many figures as fit, in rows, and returns their number too.
fn flow(parts: impl Iterator<Item = Figure>, gap: usize) -> (Figure, usize) {
    let (mut whole, mut count) = (Figure::default(), 0);
    let (mut x, mut y) = (0, 0);
    for part in parts {
        if x > 0 && x + part.width > PAGE_WIDTH {
            (x, y) = (0, whole.height + gap);
        }
        if count > 0 && y + part.height > MAX_HEIGHT {
            break;
        }
        let next_x = x + part.width + gap;
        whole.add(part, x, y);
        (x, count) = (next_x, count + 1);
    }
    (whole, count)
}

fn panel_figure(panel: &Panel, is_framed: bool) -> Figure {
    let trees = panel.trees.iter().map(|tree| match upright(tree, panel.has_codes) {
        figure if figure.width <= PAGE_WIDTH => figure,
        _ => sideways(tree, panel.has_codes),
    });
    let mut figure =
        if panel.caption.is_empty() { Figure::default() } else { caption(&panel.caption) };
    figure.add(flow(trees, MARGIN / 2).0, 0, figure.height);
    if is_framed {
        figure = figure.padded();
        let Figure { width, height, .. } = figure;
        figure.markup +=
            &format!("<rect class=\"frame\" width=\"{width}\" height=\"{height}\" rx=\"6\"/>\n");
    }
    figure
}

fn caption(text: &str) -> Figure {
    let mut figure = Figure::default();
    figure.text("start", (0, 8), text);
    figure.cover(text_width(text), CAPTION_HEIGHT);
    figure
}

/// A fixed-width font of 14 pixels advances by 8.4.
fn text_width(text: &str) -> usize {
    (text.width() * 17).div_ceil(2)
}

fn code_width(len_bits: usize) -> usize {
    (len_bits * 22).div_ceil(3)
}

/// The width of a node with its name, if any, below its weight.
fn box_width(node: &DrawnNode) -> usize {
    let name_width = node.name().map_or(0, |name| text_width(&name));
    (name_width.max(text_width(&node.weight_text())) + 14).max(NODE_HEIGHT).next_multiple_of(2)
}

fn widest_internal_node(tree: &DrawnNode) -> usize {
    let children = tree.children().iter().map(widest_internal_node);
    children.max().map_or(0, |widest| widest.max(box_width(tree)))
}

/// The root at the top, and the branch 0 to the left.
fn upright(tree: &DrawnNode, has_codes: bool) -> Figure {
    let least = widest_internal_node(tree).max(if tree.children().is_empty() { 0 } else { 36 });
    let (nodes, width) = tree.place(|leaf, depth| {
        box_width(leaf).max(least).max(if has_codes { code_width(depth) } else { 0 }) + 10
    });
    let middle = |at: &Placed| (at.centre, at.path.len() * LEVEL_HEIGHT + NODE_HEIGHT / 2);
    let mut figure = Figure { width, ..Figure::default() };
    for at in &nodes {
        let Some(parent) = at.parent else { continue };
        let ((x0, y0), (x1, y1)) = (middle(&nodes[parent]), middle(at));
        let y1 = y1 - NODE_HEIGHT / 2;
        let digit_at = ((2 * x0 + 3 * x1) / 5, (2 * y0 + 3 * y1) / 5);
        figure.edge(&format!("M{x0} {y0}L{x1} {y1}"), at.digit(), digit_at);
    }
    for at in &nodes {
        let ((x, y), width, name) = (middle(at), box_width(at.node), at.node.name());
        let drop = if name.is_some() && at.node.weight.is_some() { NAME_HEIGHT } else { 0 };
        figure.outline(at.node, (x - width / 2, y - NODE_HEIGHT / 2), (width, NODE_HEIGHT + drop));
        figure.text("", (x, y), &at.node.weight_text());
        let Some(name) = name else { continue };
        figure.text(name_class(at.node), (x, y + drop), &name);
        if has_codes {
            figure.text("code", (x, y + drop + 22), &digits(&at.path));
            figure.cover(x, y + drop + 30);
        }
    }
    figure
}

/// The root at the left, the branch 0 above the branch 1, and a line for each leaf.
fn sideways(tree: &DrawnNode, has_codes: bool) -> Figure {
    let (nodes, _) = tree.place(|_, _| NODE_HEIGHT + 8);
    // Each level is as wide as its internal nodes need.
    let mut starts = vec![0; nodes.iter().map(|at| at.path.len()).max().unwrap_or(0) + 2];
    for at in nodes.iter().filter(|at| !at.node.children().is_empty()) {
        starts[at.path.len() + 1] = starts[at.path.len() + 1].max(box_width(at.node) + 20);
    }
    (1..starts.len()).for_each(|depth| starts[depth] += starts[depth - 1]);
    let mut figure = Figure::default();
    for at in &nodes {
        let Some(parent) = at.parent.map(|parent| &nodes[parent]) else { continue };
        let (x0, y0) = (starts[parent.path.len()] + NODE_HEIGHT / 2, parent.centre);
        let (x1, y1) = (starts[at.path.len()], at.centre);
        figure.edge(&format!("M{x0} {y0}V{y1}H{x1}"), at.digit(), (x1 - 11, y1));
    }
    for at in &nodes {
        let (x, y, weight) = (starts[at.path.len()], at.centre, at.node.weight_text());
        let name = at.node.name().unwrap_or_default();
        let gap = if name.is_empty() || weight.is_empty() { 0 } else { 12 };
        let name_x = x + 7 + text_width(&weight) + gap;
        let end = (name_x + text_width(&name) + 7).max(x + NODE_HEIGHT);
        figure.outline(at.node, (x, y - NODE_HEIGHT / 2), (end - x, NODE_HEIGHT));
        figure.text("start", (x + 7, y), &weight);
        figure.text(name_class(at.node), (name_x + text_width(&name) / 2, y), &name);
        if has_codes && !name.is_empty() {
            figure.text("code start", (end + 8, y - 1), &digits(&at.path));
            figure.cover(end + 8 + code_width(at.path.len()), y);
        }
    }
    figure
}

fn name_class(node: &DrawnNode) -> &'static str {
    if matches!(node.kind, DrawnKind::Symbol(_)) { "name" } else { "" }
}
