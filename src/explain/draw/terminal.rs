//! A tree in box-drawing characters, or in ASCII.

use unicode_width::UnicodeWidthStr;

use super::{DrawnKind, DrawnNode, Placed};
use crate::explain::Charset;
use crate::explain::layout::{LINE_WIDTH, digits};

/// `tree` from the top down, as a textbook has it, or as an outline if that would be too wide.
pub fn draw(tree: &DrawnNode, charset: Charset) -> String {
    let nodes = tree.nodes();
    let weight_width = nodes.iter().map(|at| at.node.weight_text().len()).max().unwrap_or(0);
    let text_width =
        |leaf: &DrawnNode| name_of(leaf, charset).map_or(0, |name| name.width()).max(weight_width);
    let roomy = tree.place(|leaf, _| (text_width(leaf) + 2).max(8).next_multiple_of(2));
    let tight = tree.place(|leaf, _| (text_width(leaf) + 1).max(4));
    let fitting = [roomy, tight].into_iter().find(|&(_, width)| width <= LINE_WIDTH);
    fitting
        .map_or_else(|| outline(&nodes, charset), |(nodes, _)| top_down(&nodes, charset))
        .join("\n")
}

fn name_of(node: &DrawnNode, charset: Charset) -> Option<String> {
    node.name().map(|name| charset.show(name))
}

/// Two lines for each level: the weights, and below each its two edges or a leaf's name.
fn top_down(nodes: &[Placed], charset: Charset) -> Vec<String> {
    let depth = nodes.iter().map(|at| at.path.len()).max().unwrap_or(0);
    let mut lines = vec![String::new(); 2 * depth + 2];
    // Pre-order reaches the nodes of one level from left to right.
    let mut put = |line: usize, start: usize, text: &str| {
        let padding = " ".repeat(start.saturating_sub(lines[line].width()));
        lines[line].extend([padding.as_str(), text]);
    };
    for (index, at) in nodes.iter().enumerate() {
        let start = |text: &str| at.centre.saturating_sub(text.width() / 2);
        let line = 2 * at.path.len();
        let (top, bottom) = match (at.node.weight_text(), name_of(at.node, charset)) {
            (weight, name) if !weight.is_empty() => (weight, name),
            (_, Some(name)) => (name, None),
            (_, None) => (charset.draw("•"), None),
        };
        put(line, start(&top), &top);
        let children = nodes.iter().filter(|child| child.parent == Some(index));
        match (&children.map(|child| child.centre).collect::<Vec<_>>()[..], bottom) {
            (&[left, right], _) => {
                let (zero, one) = (at.centre - left - 1, right - at.centre - 1);
                put(line + 1, left, &charset.draw(&format!("┌{:─^zero$}┴{:─^one$}┐", 0, 1)));
            }
            ([_], _) => put(line + 1, at.centre, &charset.draw("│0")),
            (_, Some(name)) => put(line + 1, start(&name), &name),
            _ => {}
        }
    }
    lines.retain(|line| !line.is_empty());
    lines
}

/// A line for each node, with the branch 0 above the branch 1, and each leaf's path at its right.
fn outline(nodes: &[Placed], charset: Charset) -> Vec<String> {
    let line = |at: &Placed| {
        let mut line = String::new();
        if let Some((last, before)) = at.path.split_last() {
            line.extend(before.iter().by_vals().map(|bit| if bit { "   " } else { "│  " }));
            line += if *last { "└1─" } else { "├0─" };
        }
        let weight = at.node.weight_text();
        charset.draw(&line)
            + &match name_of(at.node, charset) {
                Some(name) if weight.is_empty() => name,
                Some(name) => format!("{weight}  {name}"),
                None if weight.is_empty() => charset.draw("•"),
                None => weight,
            }
    };
    let lines: Vec<String> = nodes.iter().map(line).collect();
    let width = lines.iter().map(|line| line.width()).max().unwrap_or(0);
    let with_path = |(line, at): (String, &Placed)| {
        let (padding, path) = (" ".repeat(width - line.width()), digits(&at.path));
        match at.node.kind {
            DrawnKind::Children(_) => line,
            DrawnKind::Folded(_) => format!("{line}{padding}  {path}{}", charset.draw("…")),
            DrawnKind::Symbol(_) | DrawnKind::Special(_) => format!("{line}{padding}  {path}"),
        }
    };
    lines.into_iter().zip(nodes).map(with_path).collect()
}
