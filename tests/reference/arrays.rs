//! What the library writes for arrays, the reference decodes, and every kernel writes the same.

use huff::internal::Kernel;
use huff::{Method, Options};

use crate::common::Random;
use crate::common::arrays::{Array, ELEMENTS, Recipe};
use crate::common::samples::{flushed, text};
use crate::decoder::Feature;
use crate::decoders::Decoders;
use crate::written::with;

fn array(seed: u64, len: usize) -> Array {
    Recipe(&Random::new(seed).bytes(200)).array(len)
}

/// `options`, and the true width or type of `array`, or both.
fn stating(array: &Array, options: Options, seed: u64) -> Options {
    let (element, width) = array.element;
    match seed % 3 {
        0 => options.record(array.record_bytes),
        1 if array.record_bytes.is_multiple_of(width) => {
            options.record(array.record_bytes).element(element)
        }
        _ => options.element(element),
    }
}

impl Decoders {
    #[track_caller]
    pub fn round_trip_on_every_kernel(&mut self, content: &[u8], options: &Options, name: &str) {
        // Shown if the library panics.
        println!("{name}");
        let packed = huff::compress_with(content, options).unwrap();
        self.assert_decodes(&packed, content, name);
        for kernel in Kernel::available() {
            let options = options.clone().kernel(kernel);
            assert!(
                huff::compress_with(content, &options).unwrap() == packed,
                "{name} on {kernel}"
            );
            assert!(
                huff::decompress_with(&packed, &options).unwrap() == content,
                "{name} on {kernel}"
            );
        }
    }

    #[track_caller]
    pub fn assert_covered_all_of_records(&self) {
        self.assert_covered((0..=12).map(|tag| Feature::Step { tag }));
        self.assert_covered(
            [1, 2, 3, 4, 8].map(|width| Feature::Field { width, big_endian: false }),
        );
        self.assert_covered([2, 3, 4, 8].map(|width| Feature::Field { width, big_endian: true }));
        self.assert_covered([1, 2].map(|index_bytes| Feature::Dictionary { index_bytes }));
        self.assert_covered([4, 8].map(|w| Feature::Decimal { w }));
        self.assert_covered([0, 1, 2].map(|up_to_two| Feature::Lag { up_to_two }));
        self.assert_covered([Feature::LaterField, Feature::RecordsLead, Feature::RecordsTail]);
    }
}

#[test]
fn the_default_uses_every_step_and_field() {
    let mut decoders = Decoders::new();
    for seed in 0..200 {
        let content = array(seed, 32_768 + 331 * seed as usize).bytes;
        decoders.round_trip_on_every_kernel(&content, &Options::new(), &format!("seed {seed}"));
    }
    decoders.assert_covered_all_of_records();
}

#[test]
fn short_arrays_at_every_level_with_and_without_their_shape() {
    let mut decoders = Decoders::new();
    for seed in 0..300 {
        let array = array(1000 + seed, (seed * seed / 10) as usize);
        let level = Options::new().level(1 + (seed / 3 % 9) as u8);
        for options in [stating(&array, level.clone(), seed), level] {
            decoders.round_trip_on_every_kernel(&array.bytes, &options, &format!("seed {seed}"));
        }
    }
    decoders.assert_covered([Feature::ShortFrame { method: 10 }]);
}

#[test]
fn any_shape_may_be_stated_for_any_input() {
    use huff::Element::{Bf16, F16, F32, F64, I16, I32, I64};

    let mut decoders = Decoders::new();
    for (seed, record_bytes) in (2000..).zip([1, 2, 3, 5, 24, 521, 4095, 4096]) {
        for records in [0, 1, 18, 19, 20, 21] {
            for len in [records * record_bytes, records * record_bytes + 1] {
                let (content, options) =
                    (array(seed, len).bytes, Options::new().record(record_bytes));
                decoders.round_trip(&content, &options, &format!("{len} bytes in {record_bytes}s"));
            }
        }
    }
    for (seed, (element, _)) in (3000..).zip(ELEMENTS) {
        for content in [array(seed, 5001).bytes, text(seed, 999), vec![0xFF; 999]] {
            let name = format!("{element:?}");
            decoders.round_trip(&content, &Options::new().element(element), &name);
            if matches!(element, Bf16 | F16 | F32 | F64 | I16 | I32 | I64) {
                decoders.round_trip(&content, &with(Method::Planes).element(element), &name);
            }
        }
    }
}

/// Arrays and text, one after another, each of less than `max_piece_bytes`.
fn archive(seed: u64, len: usize, max_piece_bytes: usize) -> Vec<u8> {
    let (mut random, mut content) = (Random::new(seed), Vec::new());
    while content.len() < len {
        let (seed, len) = (random.next(), random.below(max_piece_bytes));
        content.extend(if seed % 8 == 0 { text(seed, len) } else { array(seed, len).bytes });
    }
    content.truncate(len);
    content
}

#[test]
fn shapes_that_change_inside_a_chunk() {
    let mut decoders = Decoders::new();
    for (seed, level) in (0..).zip([2, 3, 3, 3, 4, 6, 7]) {
        let (content, options) = (archive(seed, 300_000, 90_000), Options::new().level(level));
        for options in [options.clone().record(4), options] {
            decoders.round_trip_on_every_kernel(&content, &options, &format!("seed {seed}"));
        }
    }
    decoders.assert_covered([Feature::Chunk { method: 10 }, Feature::ChunkInGroup { method: 10 }]);
}

#[test]
fn flushed_arrays() {
    let mut decoders = Decoders::new();
    for seed in 0..12 {
        let array = array(4000 + seed, 50_000);
        let options = stating(&array, Options::new().level(1 + (seed % 9) as u8), seed);
        let stream = flushed(&array.bytes, [2000, 40_000][seed as usize % 2], &options);
        decoders.assert_decodes(&stream, &array.bytes, &format!("seed {seed}"));
    }
}

#[test]
fn a_stated_shape_is_tried_on_just_the_chunk_that_level_9_has_cut() {
    // The slow methods lose to two chunks, the first of which is stored.
    let counter = (0..20_000_u32).flat_map(|number| (1009 * number).to_le_bytes());
    let content: Vec<u8> = Random::new(1).bytes(40_000).into_iter().chain(counter).collect();
    let mut decoders = Decoders::new();
    decoders.round_trip(&content, &Options::new().level(9).record(4), "noise and a counter");
    decoders.assert_covered([Feature::Chunk { method: 0 }]);
}
