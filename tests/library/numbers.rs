//! Arrays of numbers: every bit pattern comes back, and the default finds the layout by itself.

use huff::{Element, Method, Options};

use crate::common::samples::{text, walks, weights};
use crate::common::{Random, corpus_file, corpus_files};
use crate::{CHUNK, round_trip, size, with};

/// Each type, its width, and the most that [`array`] should take of its size, in percent.
const TYPES: [(Element, usize, usize); 7] = [
    (Element::Bf16, 2, 68),
    (Element::F16, 2, 87),
    (Element::F32, 4, 84),
    (Element::F64, 8, 91),
    (Element::I16, 2, 33),
    (Element::I32, 4, 17),
    (Element::I64, 8, 9),
];

/// Weights of a float type, or a random walk of an integer type.
fn array(element: Element, width: usize, size_bytes: usize) -> Vec<u8> {
    match element {
        Element::I16 | Element::I32 | Element::I64 => walks(1, width, 1, size_bytes / width),
        _ => weights(1, element, size_bytes / width),
    }
}

#[test]
fn the_default_does_as_well_on_every_type_as_when_it_is_told() {
    for (element, width, most_percent) in TYPES {
        let input = array(element, width, 400_000);
        let guessed = round_trip(&input, &Options::new()).len();
        let told = round_trip(&input, &Options::new().element(element)).len();
        assert!((told..=told + told / 500).contains(&guessed), "{element:?}: {guessed} and {told}");
        assert!(100 * guessed <= most_percent * input.len(), "{element:?}: {guessed}");
        assert!(guessed < size(&input, &with(Method::Block)), "{element:?}");
    }
}

#[test]
fn a_header_of_any_length_costs_at_most_0_2_points() {
    for (element, width, _) in TYPES {
        let input = array(element, width, CHUNK + 200_000);
        let aligned = size(&input, &Options::new());
        for header_len in (1..width).chain([1001]) {
            let shifted = size(&[&text(1, header_len), &input[..]].concat(), &Options::new());
            let most = aligned + header_len + input.len() / 500;
            assert!(shifted <= most, "{element:?} after {header_len}: {shifted} and {aligned}");
        }
    }
}

#[test]
fn lengths_and_offsets_that_are_no_multiple_of_the_width_round_trip() {
    for (element, width, _) in TYPES {
        let (input, told) = (array(element, width, 20_000), Options::new().element(element));
        for (lead, cut) in (0..width).flat_map(|lead| (0..width).map(move |cut| (lead, cut))) {
            let input = &input[lead..input.len() - cut];
            assert!(round_trip(input, &told).len() < input.len());
        }
        (0..40 * width).for_each(|len| drop(round_trip(&input[..len], &told)));
    }
}

#[test]
fn nan_payloads_zeros_denormals_and_extremes_round_trip() {
    let mut random = Random::new(1);
    for (element, width, _) in TYPES {
        let sign = 1_u64 << (8 * width - 1);
        let mut input = array(element, width, 100_000);
        for bytes in input.chunks_mut(width).step_by(37) {
            // Eleven ones after the sign fill the exponent of every type of float.
            let (payload, top_ones) = (random.next() % (sign >> 11), sign - (sign >> 11));
            let patterns = [0, 1, payload, top_ones, top_ones | payload, sign - 1];
            let value = patterns[random.below(patterns.len())] | random.next() & sign;
            bytes.copy_from_slice(&value.to_le_bytes()[..width]);
        }
        for options in [Options::new(), Options::new().element(element)] {
            assert!(round_trip(&input, &options).len() < input.len());
        }
    }
}

#[test]
fn every_16_bit_pattern_round_trips_as_every_type() {
    let input: Vec<u8> = (0..=u16::MAX).flat_map(u16::to_le_bytes).chain([0; 200_000]).collect();
    for (element, ..) in TYPES {
        assert!(round_trip(&input, &Options::new().element(element)).len() < input.len());
    }
}

#[test]
fn interleaved_channels_take_as_little_as_one_channel() {
    for width in [2, 4, 8] {
        let alone = size(&walks(1, width, 1, 84_000), &Options::new());
        for channels in 2..=8 {
            let input = walks(2, width, channels, 84_000 / channels);
            let mixed = round_trip(&input, &Options::new()).len();
            assert!(mixed <= alone + alone / 50, "{channels} of width {width}: {mixed}, {alone}");
        }
    }
}

#[test]
fn channels_at_unlike_levels_are_found() {
    let mut random = Random::new(1);
    for channels in 2..=8 {
        let mut levels: Vec<u16> = (0..channels).map(|_| random.next() as u16).collect();
        let mut next = |index: usize| {
            let level = &mut levels[index % channels];
            *level = level.wrapping_add(random.below(15) as u16).wrapping_sub(7);
            level.to_le_bytes()
        };
        let input: Vec<u8> = (0..84_000).flat_map(&mut next).collect();
        // Fifteen steps take four bits of the sixteen.
        let size_bytes = round_trip(&input, &Options::new()).len();
        assert!(100 * size_bytes <= 26 * input.len(), "{channels} channels: {size_bytes}");
    }
}

#[test]
fn each_chunk_of_a_file_that_mixes_types_gets_its_own_layout() {
    let mut parts: Vec<_> = TYPES.map(|(element, width, _)| array(element, width, CHUNK)).into();
    parts.insert(3, text(1, CHUNK));
    let apart: usize = parts.iter().map(|part| size(part, &Options::new())).sum();
    let joined = size(&parts.concat(), &Options::new());
    assert!(joined <= apart + apart / 1000, "{joined} and {apart}");
}

#[test]
fn types_that_share_a_chunk_round_trip_and_take_no_more_than_with_block() {
    let mut random = Random::new(1);
    for round in 0..40 {
        let mut input = Vec::new();
        for _ in 0..2 + random.below(3) {
            let (element, width, _) = TYPES[random.below(TYPES.len())];
            input.extend(text(round, random.below(2000)));
            input.extend(array(element, width, random.below(100_000)));
        }
        let default = round_trip(&input, &Options::new()).len();
        let block = size(&input, &with(Method::Block));
        assert!(default <= block, "round {round}: {default} and {block}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn no_corpus_file_is_larger_by_default_than_with_block() {
    for path in corpus_files("") {
        let input = std::fs::read(&path).unwrap();
        let (default, block) = (size(&input, &Options::new()), size(&input, &with(Method::Block)));
        assert!(default <= block, "{path:?}: {default} and {block}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn speech_takes_at_most_74_percent_and_a_scan_35_6() {
    for (name, most_permille) in [("records/jfk.wav", 740), ("silesia/mr", 356)] {
        let input = corpus_file(name);
        let size_bytes = size(&input, &Options::new());
        println!("{name}: {size_bytes} of {} bytes", input.len());
        assert!(1000 * size_bytes <= most_permille * input.len());
    }
}
