//! The two decoders refuse the same damaged streams, and decode the others alike.

use std::collections::BTreeSet;

use huff::{Method, Options};

use crate::common::Random;
use crate::common::samples::{calls, flushed, text};
use crate::decoder::Rule;
use crate::decoders::Decoders;
use crate::edges;
use crate::written::{each_method, with};

/// Small streams of each method in a short frame and in a live chunk, with their names.
fn valid_streams(decoders: &Decoders) -> Vec<(String, Vec<u8>)> {
    let mut cases = each_method(decoders, 200);
    cases.retain(|&(method, ..)| method <= 128);
    let mut streams = Vec::new();
    for (method, options, content) in cases {
        let short = huff::compress_with(&content, &options).unwrap();
        assert_eq!(short[4], method);
        streams.push((format!("method {method}"), short));
        let live = flushed(&[&content[..], b"\xFF"].concat(), 200, &options);
        streams.push((format!("live method {method}"), live));
    }
    let blocks = [Random::new(1).skewed(4096, 5), vec![7; 8192], text(1, 100)].concat();
    streams.push(("blocks".into(), huff::compress_with(&blocks, &with(Method::Block)).unwrap()));
    let repeats = [Random::new(2).bytes(300), text(2, 1500).repeat(3)].concat();
    for method in [Method::Lz, Method::Bwt] {
        let packed = huff::compress_with(&repeats, &with(method)).unwrap();
        streams.push((format!("long lengths by {method:?}"), packed));
    }
    let segments = [&repeats[..], &repeats[100..700]].concat();
    streams.push(("a long segment".into(), flushed(&segments, repeats.len(), &with(Method::Lz))));
    let calls = huff::compress_with(&calls(1, 600), &Options::new().level(9)).unwrap();
    streams.push(("calls".into(), calls));
    streams.push(("a group".into(), edges::groups::sample()));
    streams.push(("long-lz".into(), edges::lz::long_sample()));
    streams.push(("records".into(), edges::records::sample()));
    streams.push(("columns".into(), edges::columns::sample()));
    streams.push(("stored".into(), huff::compress(b"\xFF\x00\x80")));
    streams
}

#[test]
fn both_refuse_any_flipped_bit_and_any_cut() {
    let mut decoders = Decoders::new();
    for (name, stream) in valid_streams(&decoders) {
        for offset in 0..stream.len() {
            let name = format!("{name} at byte {offset}");
            let mut flipped = stream.clone();
            flipped[offset] ^= 1 << (offset % 8);
            assert!(decoders.decode(&flipped, &name).is_err(), "{name}");
            assert!(decoders.decode(&stream[..offset], &name).is_err(), "{name}");
        }
    }
}

fn damage(stream: &mut Vec<u8>, random: &mut Random) {
    // Heads, directories and code tables are near the start.
    let reach = if random.below(2) == 0 { stream.len().min(60) } else { stream.len() };
    let offset = random.below(reach);
    match random.below(10) {
        0 => stream.insert(offset, 0),
        1 => drop(stream.remove(offset)),
        2 => stream[offset] = [0, 0xFF][random.below(2)],
        3 => stream[offset] = stream[offset].wrapping_add([1, 0xFF][random.below(2)]),
        4 => stream[offset] = random.below(256) as u8,
        _ => stream[offset] ^= 1 << random.below(8),
    }
}

fn agree_on_damage_with_valid_checksums(seed: u64, rounds: usize) {
    let (mut decoders, mut random) = (Decoders::new(), Random::new(seed));
    let (mut rules, mut other_contents) = (BTreeSet::new(), 0);
    for (name, valid) in valid_streams(&decoders) {
        let content = decoders.decode(&valid, &name).unwrap();
        for _ in 0..rounds {
            let mut stream = valid.clone();
            (0..=random.below(2)).for_each(|_| damage(&mut stream, &mut random));
            let stream = decoders.fix_checksums(stream);
            match decoders.decode(&stream, &format!("{name} as {stream:02X?}")) {
                Ok(other) => other_contents += usize::from(other != content),
                Err(rule) => drop(rules.insert(rule)),
            }
        }
    }
    assert!(other_contents > rounds, "only {other_contents} streams have another content");
    assert!(rules.len() >= 25 && !rules.contains(&Rule::Checksum), "{rules:?}");
}

#[test]
fn both_agree_on_damage_with_the_checksums_recomputed() {
    agree_on_damage_with_valid_checksums(1, 600);
}

#[test]
#[ignore = "takes some seconds"]
fn both_agree_on_much_more_damage() {
    agree_on_damage_with_valid_checksums(2, 5000);
}
