//! What the library writes, the reference decodes.

use std::fs;

use huff::{Element, Method, Options, Table};

use crate::common::samples::{METHODS, flushed, text, walks, weights};
use crate::common::{Random, corpus_files};
use crate::decoder::table::BUILT_IN;
use crate::decoder::{BlockForm, CHUNK_BYTES, Feature};
use crate::decoders::Decoders;

const TABLE_NAMES: [&str; 6] = ["en", "pl", "pt", "ro", "ru", "c"];

pub fn with(method: Method) -> Options {
    Options::new().method(method)
}

/// For each method byte but stored and long-lz: options that choose it, and content that it shrinks.
pub fn each_method(decoders: &Decoders, len: usize) -> Vec<(u8, Options, Vec<u8>)> {
    let mut cases = vec![
        (1, with(Method::Block), text(1, len)),
        (2, with(Method::Planes).element(Element::I32), walks(2, 4, 2, len / 8)),
        (3, with(Method::Adaptive).window(512), text(3, len)),
        (4, with(Method::Pair), Random::new(4).skewed(len, 4)),
        (5, with(Method::Lzw), text(5, len / 8).repeat(8)),
        (6, decoders.options.clone(), text(6, len)),
        (7, with(Method::Lz), text(7, len / 4).repeat(4)),
        (8, with(Method::Bwt), text(8, len / 4).repeat(4)),
    ];
    for ((method, name), table) in (128..).zip(TABLE_NAMES).zip(&BUILT_IN) {
        let mut random = Random::new(method.into());
        let strings = std::iter::repeat_with(|| &table.strings[random.below(table.strings.len())]);
        let options = Options::new().table(Table::built_in(name).unwrap());
        cases.push((method, options, strings.flatten().copied().take(len).collect()));
    }
    cases
}

#[test]
fn every_method_in_a_short_frame() {
    let mut decoders = Decoders::new();
    for len in [0, 1, 301, 9000] {
        for (method, options, content) in each_method(&decoders, len) {
            decoders.round_trip(&content, &options, &format!("{len} bytes by method {method}"));
        }
        for method in METHODS {
            decoders.round_trip(
                &text(7, len),
                &with(method),
                &format!("{len} bytes by {method:?}"),
            );
        }
    }
    decoders.assert_covered((0..=8).chain(128..=133).map(|method| Feature::ShortFrame { method }));
    decoders.assert_covered([Feature::Rescale, Feature::OddByte, Feature::EntryNamesItself]);
}

#[test]
fn every_method_in_a_long_frame() {
    let mut decoders = Decoders::new();
    // The first chunk is the cheapest to decode, and the second has the method.
    for (method, options, content) in each_method(&decoders, 1000) {
        // A chunk of bwt is larger, so only a flush puts this much into a long frame.
        if method == 8 {
            continue;
        }
        let content = [vec![b' '; CHUNK_BYTES], content].concat();
        decoders.round_trip(&content, &options, &format!("method {method}"));
        decoders.assert_covered([Feature::LongFrame, Feature::Chunk { method }]);
    }
    decoders.round_trip(&Random::new(1).bytes(CHUNK_BYTES), &Options::new(), "noise");
    decoders.assert_covered([Feature::Chunk { method: 0 }]);
}

#[test]
fn every_method_in_a_live_chunk() {
    let mut decoders = Decoders::new();
    for (method, options, content) in each_method(&decoders, 1600) {
        let noise = Random::new(1).bytes(800);
        let content = [&content[..], &noise, &content, b"."].concat();
        let stream = flushed(&content, 800, &options);
        decoders.assert_decodes(&stream, &content, &format!("method {method}"));
        decoders
            .assert_covered([Feature::CodedSegment { method }, Feature::StoredSegment { method }]);
    }
}

#[test]
fn live_and_whole_chunks_in_one_frame() {
    let mut decoders = Decoders::new();
    let content = [text(1, 500), vec![0; 3 * CHUNK_BYTES], text(2, 500)].concat();
    let stream = flushed(&content, 2 * CHUNK_BYTES + 1000, &with(Method::Block));
    decoders.assert_decodes(&stream, &content, "mixed");
    decoders.assert_covered([Feature::Chunk { method: 1 }, Feature::CodedSegment { method: 1 }]);
}

#[test]
fn concatenated_frames_and_trailing_zeros() {
    let mut decoders = Decoders::new();
    let (mut stream, mut contents) = (huff::compress(b""), Vec::new());
    for (_, options, content) in each_method(&decoders, 400) {
        stream.extend(huff::compress_with(&content, &options).unwrap());
        stream.extend(flushed(&content, 300, &options));
        contents.extend(content.repeat(2));
    }
    for zeros in [0, 1, 3, 512] {
        let padded = [&stream[..], &vec![0; zeros]].concat();
        decoders.assert_decodes(&padded, &contents, &format!("{zeros} zeros"));
    }
    decoders.assert_covered([Feature::LaterFrame, Feature::TrailingZeros]);
}

#[test]
fn every_block_kind_in_both_orders() {
    let (mut decoders, mut random) = (Decoders::new(), Random::new(1));
    for len in [2047, 2048, 32_768, 32_769] {
        decoders.round_trip(&text(1, len), &with(Method::Block), &format!("{len} bytes"));
    }
    for last_len in [1000, 16_384] {
        let parts = [text(1, 16_384), vec![7; 16_384], random.bytes(16_384), text(1, last_len)];
        decoders.round_trip(&parts.concat(), &with(Method::Block), "every kind");
        let parts = [text(1, 32_768), vec![7; 32_768], text(1, last_len)];
        decoders.round_trip(&parts.concat(), &with(Method::Block), "one table");
    }
    decoders.assert_covered(BlockForm::ALL.map(Feature::Block));
    decoders.assert_covered([Feature::LaterSlice]);
}

#[test]
fn sliced_trees_of_many_shapes() {
    let (mut decoders, mut random) = (Decoders::new(), Random::new(2));
    for symbols in 2..=256 {
        let content = random.skewed(2500, symbols);
        decoders.round_trip(&content, &with(Method::Block), &format!("{symbols} symbols"));
    }
    let halving: Vec<u8> = (1..1u32 << 16).map(|index| index.trailing_zeros() as u8).collect();
    decoders.round_trip(&halving, &with(Method::Static), "the deepest tree");
    decoders.assert_covered([1, 15].map(|bits| Feature::LongestCodeword { bits }));
}

#[test]
fn every_planes_width_and_step() {
    let mut decoders = Decoders::new();
    for (width, integer, float) in [
        (2, Element::I16, Element::Bf16),
        (4, Element::I32, Element::F32),
        (8, Element::I64, Element::F64),
    ] {
        let name = format!("width {width}");
        let mut random = Random::new(1);
        let flags: Vec<u8> = (0..3000 * width).map(|at| random.below(2 + at % 2) as u8).collect();
        decoders.round_trip(&flags, &with(Method::Planes).element(integer), &name);
        let byte = |at: usize| (40 * (at % width) + random.below(3)) as u8;
        decoders.round_trip(
            &(0..3000 * width).map(byte).collect::<Vec<_>>(),
            &with(Method::Planes),
            &name,
        );
        let floats = weights(1, float, 3000);
        decoders.round_trip(&floats, &with(Method::Planes).element(float), &name);
        decoders.round_trip(&floats[1..floats.len() - 1], &with(Method::Planes), &name);
        for channels in 1..=8 {
            let levels: Vec<u64> = (0..channels).map(|_| random.next()).collect();
            let element = |i: usize| levels[i % channels].wrapping_sub(13 * i as u64);
            let bytes = |i| element(i).to_le_bytes().into_iter().take(width);
            let integers: Vec<u8> = (0..3000).flat_map(bytes).collect();
            for integers in [integers, walks(1, width, channels, 1000)] {
                decoders.round_trip(&integers, &with(Method::Planes).element(integer), &name);
            }
        }
    }
    let doubles = include_bytes!("../golden/inputs/f64");
    decoders.round_trip(doubles, &with(Method::Planes).element(Element::F64), "doubles");
    for width in [2, 4, 8] {
        decoders.assert_covered((0..=9).map(|step| Feature::Planes { width, step }));
    }
    decoders.assert_covered([Feature::Lead, Feature::Tail]);
}

#[test]
fn adaptive_trees_with_every_byte() {
    let (mut decoders, mut random) = (Decoders::new(), Random::new(3));
    let content = [text(1, 6000), (0..=255).collect(), random.skewed(12_000, 90)].concat();
    for window in [512, 513, 4096, 1 << 24] {
        decoders.seen.clear();
        decoders.round_trip(&content, &with(Method::Adaptive).window(window), &format!("{window}"));
        decoders.assert_covered([Feature::ShortFrame { method: 3 }]);
    }
}

#[test]
fn an_lzw_dictionary_that_fills_and_is_reset() {
    let (mut decoders, mut random) = (Decoders::new(), Random::new(4));
    let letters: Vec<u8> = (0..600_000).map(|_| random.below(16) as u8).collect();
    decoders.round_trip(&[letters, text(1, 100_000)].concat(), &with(Method::Lzw), "lzw");
    decoders.assert_covered([Feature::FullDictionary, Feature::Reset]);
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_files_by_every_method() {
    let mut decoders = Decoders::new();
    for path in corpus_files("") {
        let content = fs::read(&path).unwrap();
        let name = path.display();
        decoders.round_trip(&content, &Options::new(), &format!("{name}"));
        // The reference takes too long for every method on all of each file.
        let start = &content[..content.len().min(100_000)];
        for method in METHODS {
            decoders.round_trip(start, &with(method), &format!("{name} by {method:?}"));
        }
        for level in 1..=9 {
            decoders.round_trip(start, &Options::new().level(level), &format!("{name} at {level}"));
        }
        let live = flushed(start, 1000, &Options::new());
        decoders.assert_decodes(&live, start, &format!("{name}, live"));
    }
    decoders.assert_covered((0..=5).chain([7, 8]).map(|method| Feature::ShortFrame { method }));
}
