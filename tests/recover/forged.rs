//! Headers that pass their header checksum and lie.

use super::*;

fn header(kind: u8, tag: u32, start: u64, len: u32) -> Vec<u8> {
    common::forge::Header { kind, tag, start, len, size: len, ..Default::default() }.bytes()
}

#[test]
fn a_forged_offset_is_reported_and_not_filled() {
    for start in [1 << 40, u64::MAX] {
        for kind in 0..3 {
            let (out, losses) = salvaged(&header(kind, 1, start, 0));
            assert!(out.is_empty());
            assert_eq!(losses[0], Loss::Unfilled { offset: 0, size_bytes: start });
        }
    }
}

#[test]
fn a_forged_header_among_valid_chunks_costs_none_of_them() {
    let content = text(1, 2 * CHUNK + 9);
    let file = packed(&content);
    let (at, tag) = (headers(&file)[1], u32::from_le_bytes(file[8..12].try_into().unwrap()));
    for start in [5, 1 << 27, u64::MAX] {
        assert_salvages(&spliced(&file, at..at, &header(0, tag, start, 0)), &content, &[]);
    }
}

/// Were each claim followed up, each of these inputs would cost some 30 GB of decoding.
#[test]
fn very_many_claims_on_the_same_bytes_cost_little_and_hide_no_later_frame() {
    let chunk = CHUNK as u32;
    let inputs: [Vec<u8>; 4] = [
        (0..30_000).flat_map(|n| header(0, 1, n * CHUNK as u64, chunk)).collect(),
        (0..30_000).flat_map(|n| header(0, n, 0, chunk)).collect(),
        (0..30_000).flat_map(|n| header(1, n, 0, 0)).collect(),
        b"\xF9HF\x10\0\x80\x80\x40".repeat(30_000),
    ];
    let later = [vec![1; CHUNK], packed(b"the last words")].concat();
    for forged in inputs {
        let (file, mut tail) = ([forged, later.clone()].concat(), Tail(Vec::new()));
        let salvaged = Input::Memory(&file).salvage(&mut tail, &Options::new()).unwrap();
        assert!(salvaged.totals.written_bytes < (256 << 20) + 65 * file.len() as u64);
        assert_eq!(tail.0, b"the last words");
    }
}

/// Keeps the last write, if it is short.
struct Tail(Vec<u8>);

impl Write for Tail {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0 = bytes[..bytes.len().min(99)].to_vec();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn random_damage_gives_no_wrong_byte_without_a_loss() {
    let content = text(1, 9000);
    let methods = [Method::Adaptive, Method::Block, Method::Pair];
    let frames = methods.map(|method| flushed(&content, 1500, &Options::new().method(method)));
    let (file, content) = ([frames.concat(), packed(&content)].concat(), content.repeat(4));
    let mut random = Random::new(1);
    for round in 0..400 {
        let mut damaged = file.clone();
        for _ in 0..=round % 3 {
            let (at, removed, inserted) =
                (random.below(damaged.len() - 40), random.below(40), random.below(3));
            damaged = spliced(&damaged, at..at + removed, &random.bytes(inserted));
        }
        if let Ok((out, losses)) = salvage_with(Input::Memory(&damaged), &Options::new()) {
            assert!(!losses.is_empty() || out == content, "round {round}");
        }
    }
}
