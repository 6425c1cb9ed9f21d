//! SVG and DOT.

use super::common::Random;
use super::odd_input::ODD;
use super::*;

/// The number in the first attribute called `name`.
fn attribute(element: &str, name: &str) -> usize {
    element
        .split(&format!(" {name}=\""))
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap()
        .parse()
        .unwrap()
}

fn input_of(leaf_count: usize) -> Vec<u8> {
    let mut input = Random::new(8).skewed(20_000, leaf_count);
    input.extend((0..leaf_count).map(|byte| byte as u8));
    input
}

#[test]
fn the_picture_in_the_readme_is_what_the_command_prints() {
    let picture = include_str!("../../docs/tree.svg").replace("\r\n", "\n");
    assert_eq!(explain(&["--counts", TEXTBOOK, "--svg"], b""), picture);
}

#[test]
fn every_node_and_edge_is_drawn_and_no_two_nodes_overlap() {
    for leaf_count in [1, 2, 6, 20, 70, 256] {
        let (input, edge_count) = (input_of(leaf_count), (2 * leaf_count - 2).max(1));
        assert_eq!(explain(&["--dot"], &input).matches(" -> ").count(), edge_count);
        let svg = explain(&["--svg"], &input);
        assert_eq!(svg.matches("class=\"bit\"").count(), edge_count);
        let nodes = svg.lines().filter(|line| line.starts_with("<rect") && line.contains(" x="));
        let boxes: Vec<_> = nodes
            .map(|node| ["x", "y", "width", "height"].map(|key| attribute(node, key)))
            .collect();
        assert_eq!(boxes.len(), edge_count + 1);
        for (index, &[x, y, width, height]) in boxes.iter().enumerate() {
            assert!(x + width < attribute(&svg, "width") && y + height < attribute(&svg, "height"));
            let is_apart = |&[left, top, across, down]: &[usize; 4]| {
                x + width < left || left + across < x || y + height < top || top + down < y
            };
            assert!(boxes[..index].iter().all(is_apart), "{leaf_count} leaves");
        }
    }
}

#[test]
fn steps_have_a_panel_each() {
    for leaf_count in [6, 256] {
        let svg = explain(&["--steps", "--svg"], &input_of(leaf_count));
        assert_eq!(svg.matches("class=\"frame\"").count(), leaf_count);
        assert_eq!(svg.matches("class=\"marked\"").count(), leaf_count - 1);
        let dot = explain(&["--steps", "--dot"], &input_of(leaf_count));
        assert_eq!(dot.matches("subgraph").count(), leaf_count);
    }
}

#[test]
fn all_steps_of_a_large_files_tree_fit_in_one_picture() {
    let counts: Vec<_> = (1..=256_u64).map(|number| (number * 30_011).to_string()).collect();
    let svg = explain(&["--counts", &counts.join(","), "--steps", "--svg"], b"");
    assert_eq!(svg.matches("class=\"frame\"").count(), 256);
}

#[test]
fn a_picture_stops_before_it_is_too_large_to_render() {
    let input = Random::new(9).bytes(2000);
    let svg = explain(&["--method", "adaptive", "--steps", "--svg"], &input);
    assert!(attribute(&svg, "height") < 32_767);
    assert_has(&svg, "The picture stops after");
    assert_has(
        &explain(&["--method", "adaptive", "--steps", "--dot"], &input),
        "picture stops after",
    );
}

#[test]
fn markup_in_a_symbol_stays_text() {
    let counts = r#"</text><script>=1,"];x[a\="=2,&lt;=3,\N=4,\x00=5"#;
    let svg = explain(&["--counts", counts, "--svg"], b"");
    for text in [">&lt;/text&gt;&lt;script&gt;<", ">&amp;lt;<", r">\x00<"] {
        assert_has(&svg, text);
    }
    let dot = explain(&["--counts", counts, "--dot"], b"");
    for label in [r#""\"];x[a=\" : 2"#, r#""&amp;lt; : 3"#, r#""\\\\N : 4"#] {
        assert_has(&dot, label);
    }
}

#[test]
fn only_a_prefix_code_is_drawn() {
    assert_has(&explain(&["--code", "a=0,b=10", "--svg"], b""), "(not used)");
    assert_has(&refusal(&["--code", "a=0,b=01", "--svg"], b"", 1), "a begins b");
}

#[test]
#[ignore = "needs rsvg-convert and dot"]
fn renderers_take_every_picture_without_a_warning() {
    let inputs = [0, 1, 6, 70, 256].map(|n| if n == 0 { ODD.into() } else { input_of(n) });
    for (input, detail) in inputs.iter().flat_map(|input| [(input, "--all"), (input, "--steps")]) {
        for (form, program, flag) in [("--svg", "rsvg-convert", "-fpdf"), ("--dot", "dot", "-Tsvg")]
        {
            let picture = explain(&[form, detail], input);
            assert_cmd::Command::new(program)
                .arg(flag)
                .write_stdin(picture)
                .assert()
                .success()
                .stderr("");
        }
    }
}
