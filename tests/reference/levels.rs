//! What the library writes at each level, and with matches or block sorting, the reference decodes.

use huff::{Method, Options};

use crate::common::Random;
use crate::common::samples::{calls, flushed, text, walks};
use crate::decoder::{CHUNK_BYTES, Feature, WINDOW_BYTES};
use crate::decoders::Decoders;
use crate::written::with;

/// Noise, and copies of it from up to eight distances in turn, in lengths of every magnitude.
fn repeats(seed: u64, len: usize) -> Vec<u8> {
    let mut random = Random::new(seed);
    let mut bytes = random.bytes(1000);
    let mut offsets = [1, 3, 7, 8, 100, 333, 600, 1000];
    while bytes.len() < len {
        let [run, length] = [0; 2].map(|_| {
            let magnitude = random.below(11);
            random.below(1 << magnitude)
        });
        bytes.extend(random.bytes(run));
        if random.below(4) == 0 {
            offsets[random.below(8)] = 1 + random.below(bytes.len());
        }
        let offset = offsets[random.below(8)];
        (0..4 + length).for_each(|_| bytes.push(bytes[bytes.len() - offset]));
    }
    bytes.truncate(len);
    bytes
}

fn coded_segment(is_long: bool) -> Feature {
    Feature::LzSegment { is_long, is_stored: false }
}

fn levels_and_methods() -> Vec<(String, Options)> {
    let levels = (1..=9).map(|level| (format!("level {level}"), Options::new().level(level)));
    let lz = [2, 5, 9].map(|level| (format!("lz at {level}"), with(Method::Lz).level(level)));
    levels.chain(lz).chain([("bwt".into(), with(Method::Bwt))]).collect()
}

#[test]
fn every_level_on_one_chunk() {
    let mut decoders = Decoders::new();
    let mut inputs = vec![repeats(1, 60_000), calls(1, 20_000), walks(1, 2, 2, 2000), vec![7; 999]];
    inputs.extend([0, 1, 40, 700, 16_384, 16_385].map(|len| text(1, len)));
    for (name, options) in levels_and_methods() {
        for (index, content) in inputs.iter().enumerate() {
            decoders.round_trip(content, &options, &format!("input {index}, {name}"));
        }
    }
    decoders.assert_covered([7, 8, 9].map(|method| Feature::ShortFrame { method }));
    decoders.assert_covered((0..8).map(|code| Feature::RecentOffset { code }));
    decoders.assert_covered([Feature::LongLiteralRun, Feature::LongMatch]);
    decoders.assert_covered([Feature::LaterWalk, Feature::LongRun, Feature::RankExtra]);
    decoders.assert_covered([Feature::Filter { filter: 1 }]);
}

#[test]
fn every_level_on_several_chunks() {
    let (mut decoders, mut random) = (Decoders::new(), Random::new(1));
    let first = [text(1, 20_000), repeats(2, 20_000), vec![0; 222_144]].concat();
    let content = [&first[..], &first, &random.skewed(9000, 200)].concat();
    for (name, options) in levels_and_methods() {
        decoders.round_trip(&content, &options, &name);
    }
    let content = [text(2, 1 << 18), random.skewed(9000, 200)].concat();
    decoders.round_trip(&content, &Options::new(), "matches, then blocks");
    decoders.assert_covered([1, 7].map(|method| Feature::ChunkInGroup { method }));
    decoders.assert_covered([Feature::MatchIntoEarlierPayload]);
}

#[test]
fn every_level_flushed() {
    let mut decoders = Decoders::new();
    let noise = Random::new(1).bytes(10_000);
    let content = [&text(1, 5000)[..], &noise, &repeats(3, 9000), &noise[..900]].concat();
    for (name, options) in levels_and_methods() {
        for segment_len in [61, 1500, 4095, 4096] {
            let stream = flushed(&content, segment_len, &options);
            decoders.assert_decodes(&stream, &content, &format!("{name} in {segment_len}s"));
        }
    }
    decoders.assert_covered([false, true].map(coded_segment));
    decoders.assert_covered([Feature::GammaLength]);
    decoders
        .assert_covered([Feature::StoredSegment { method: 7 }, Feature::MatchIntoEarlierPayload]);
}

#[test]
fn the_trees_of_short_segments_are_rescaled() {
    let mut decoders = Decoders::new();
    let content = [Random::new(1).skewed(30_000, 200), text(1, 120_000)].concat();
    decoders.assert_decodes(&flushed(&content, 1000, &with(Method::Lz)), &content, "live lz");
    decoders.assert_covered([coded_segment(false), Feature::Rescale]);
}

#[test]
fn live_chunks_and_groups_in_one_frame() {
    let mut decoders = Decoders::new();
    let content = repeats(4, 9000).repeat(700);
    for segment_len in [300_000, 4 * CHUNK_BYTES + 1000] {
        let stream = flushed(&content, segment_len, &Options::new());
        decoders.assert_decodes(&stream, &content, &format!("in {segment_len}s"));
    }
    decoders.assert_covered([Feature::ChunkInGroup { method: 7 }, coded_segment(true)]);
}

#[test]
fn long_lz_with_and_without_the_filter() {
    let mut decoders = Decoders::new();
    for content in [calls(2, 270_000), Random::new(5).bytes(3000).repeat(90)] {
        decoders.round_trip(&content, &Options::new().level(9), "level 9");
    }
    decoders.assert_covered([0, 1].map(|filter| Feature::Filter { filter }));
    decoders.assert_covered([Feature::LaterPiece, Feature::MatchIntoEarlierPayload]);
}

#[test]
fn bwt_in_several_parts_and_streams() {
    let (mut decoders, mut random) = (Decoders::new(), Random::new(2));
    let large = [text(1, 200_000), random.skewed(324_289, 200)].concat();
    for content in [text(1, 500), text(1, 30_000), large] {
        decoders.round_trip(&content, &with(Method::Bwt), &format!("{} bytes", content.len()));
    }
    decoders.assert_covered([1, 8].map(|count| Feature::TokenStreams { count }));
    decoders.assert_covered([Feature::LaterPart]);
}

#[test]
fn bwt_in_a_long_frame() {
    let mut decoders = Decoders::new();
    let content = [vec![b' '; CHUNK_BYTES], text(1, 1000)].concat();
    decoders.round_trip(&content, &with(Method::Bwt), "bwt");
    decoders.assert_covered([Feature::Chunk { method: 8 }]);
}

#[test]
#[ignore = "takes some seconds"]
fn more_than_the_largest_window() {
    let mut decoders = Decoders::new();
    let content = [calls(3, 500_000), repeats(6, 500_000)].concat().repeat(17);
    assert!(content.len() > WINDOW_BYTES);
    for level in [3, 6, 7, 9] {
        decoders.round_trip(&content, &Options::new().level(level), &format!("level {level}"));
    }
    decoders.round_trip(&content, &with(Method::Bwt), "bwt");
}
