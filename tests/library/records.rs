//! Records of any shape: the default finds their width, fields and steps by itself.

use huff::internal::summarize;
use huff::{Element, Input, Method, Options};

use crate::common::samples::{bell, text, walks, weights};
use crate::common::{Random, corpus_file, corpus_files};
use crate::{round_trip, size, with};

fn default_size(input: &[u8]) -> usize {
    size(input, &Options::new())
}

/// What `huff list -v` says of the first chunk.
fn found(input: &[u8], options: &Options) -> String {
    let packed = round_trip(input, options);
    summarize(Input::Memory(&packed), true).unwrap().layouts.remove(0).description
}

fn swapped(input: &[u8], width: usize) -> Vec<u8> {
    input.chunks(width).flat_map(|element| element.iter().rev().copied()).collect()
}

fn timestamps(count: i64) -> Vec<u8> {
    (1_700_000_000..)
        .take(count as usize)
        .flat_map(|s: i64| (s * 1_000_000_000).to_le_bytes())
        .collect()
}

/// A noisy sine, in the low `width` bytes of each sample.
fn sine(width: usize, count: usize) -> Vec<u8> {
    let mut random = Random::new(1);
    let mut sample =
        |index: usize| ((index as f64 / 37.1).sin() * 3e6 + 300.0 * bell(&mut random)) as i32;
    (0..count).flat_map(|index| sample(index).to_le_bytes().into_iter().take(width)).collect()
}

/// Amounts in cents, as doubles, of which one in 50 is missing.
fn prices(count: usize) -> Vec<u8> {
    let mut random = Random::new(2);
    let mut price = || match random.below(50) {
        0 => f64::NAN,
        _ => (100_000 + random.below(1 << 20)) as f64 / 100.0,
    };
    (0..count).flat_map(|_| price().to_le_bytes()).collect()
}

/// Packed structs of 15 bytes, which hold 3 + 4 + 2 bits of noise each.
fn structs(count: usize) -> Vec<u8> {
    let (mut random, mut time, mut level) = (Random::new(3), 1_u64 << 60, 5000_u16);
    let codes: Vec<u32> = (0..4).map(|_| random.next() as u32).collect();
    let mut record = || {
        time += 60_000 * random.below(8) as u64;
        level = level.wrapping_add(random.below(16) as u16).wrapping_sub(7);
        [
            &time.to_le_bytes()[..],
            &level.to_be_bytes(),
            &codes[random.below(4)].to_le_bytes(),
            b"\n",
        ]
        .concat()
    };
    (0..count).flat_map(|_| record()).collect()
}

#[test]
fn timestamps_a_second_apart_take_under_a_kilobyte() {
    let input = timestamps(131_072);
    assert!(round_trip(&input, &Options::new()).len() < 1000);
    assert!(
        found(&input, &Options::new()).starts_with("8-byte records: 8 (factor 1000000000, diff")
    );
    assert!(default_size(&[&text(1, 77), &input[..]].concat()) < 1000);
}

#[test]
fn samples_of_24_bits_take_what_they_do_in_32() {
    let (narrow, wide) = (sine(3, 100_000), default_size(&sine(4, 100_000)));
    assert!(8 * wide < 13 * 100_000, "{wide}");
    for input in [swapped(&narrow, 3), narrow] {
        assert!(100 * round_trip(&input, &Options::new()).len() <= 103 * wide);
    }
}

#[test]
fn each_field_of_a_struct_takes_little_more_than_its_noise() {
    let input = structs(30_000);
    for header in [0, 1, 14, 200] {
        let size_bytes =
            round_trip(&[&text(1, header), &input[..]].concat(), &Options::new()).len();
        assert!(8 * size_bytes < 30_000 * 10, "after {header}: {size_bytes}");
    }
}

#[test]
fn records_of_any_width_take_what_their_columns_do() {
    for (width, channels) in [(1, 3), (2, 11), (3, 2), (4, 25), (4, 64), (8, 32)] {
        let frames = 600_000 / (width * channels);
        let alone = default_size(&walks(1, width, 1, channels * frames));
        let mixed = round_trip(&walks(2, width, channels, frames), &Options::new()).len();
        assert!(mixed <= alone + alone / 10, "{channels} of width {width}: {mixed} and {alone}");
    }
}

#[test]
fn decimals_take_the_bits_of_their_digits_in_either_byte_order() {
    let input = prices(50_000);
    assert!(found(&input, &Options::new()).contains("2-digit decimals"));
    for input in [swapped(&input, 8), input] {
        assert!(8 * round_trip(&input, &Options::new()).len() < 50_000 * 41 / 2);
    }
}

#[test]
fn quantised_and_pruned_weights_take_little_more_than_their_entropy() {
    let (mut random, count) = (Random::new(4), 200_000);
    let levels: Vec<u8> = (0..count)
        .flat_map(|_| ((42.0 * bell(&mut random)).round() as f32 * 0.0013).to_le_bytes())
        .collect();
    assert!(found(&levels, &Options::new()).contains("dictionary"));
    assert!(8 * default_size(&levels) < count * 76 / 10);
    let mut pruned = weights(1, Element::F32, count);
    pruned.chunks_mut(4).filter(|_| random.below(10) > 0).for_each(|weight| weight.fill(0));
    // 0.47 bits say where a weight is, and a tenth of them have 26.6.
    assert!(8 * round_trip(&pruned, &Options::new()).len() < count * 33 / 10);
}

#[test]
fn the_rows_of_a_raster_are_found() {
    let mut random = Random::new(5);
    let columns: Vec<u16> = (0..333)
        .scan(0, |level, _| {
            *level += random.below(60) as u16;
            Some(*level)
        })
        .collect();
    let raster: Vec<u8> = (0..100_000)
        .flat_map(|at| (columns[at % 333] + (at / 333 * 7 + random.below(4)) as u16).to_be_bytes())
        .collect();
    assert!(found(&raster, &Options::new()).contains("big-endian, differences at lag "));
    assert!(8 * default_size(&raster) < 100_000 * 3);
}

#[test]
fn an_array_that_comes_twice_is_stored_once() {
    for input in [sine(4, 100_000), prices(150_000)] {
        let (once, twice) = (default_size(&input), default_size(&input.repeat(2)));
        assert!(twice < once + once / 3, "{once} and {twice}");
    }
}

#[test]
fn an_archive_of_arrays_takes_nearly_what_its_parts_do() {
    let parts = [
        structs(15_000),
        prices(30_000),
        text(1, 90_000),
        sine(3, 70_001),
        timestamps(20_000),
        weights(1, Element::F32, 50_000),
    ];
    let apart: usize = parts.iter().map(|part| default_size(part)).sum();
    let joined = round_trip(&parts.join(&text(2, 131)[..]), &Options::new()).len();
    assert!(joined <= apart + apart / 20, "{joined} and {apart}");
}

#[test]
fn stating_a_type_or_a_width_never_gives_a_larger_file() {
    let smooth: Vec<u8> =
        (0..50_000).flat_map(|index| (index as f32 / 999.0).sin().to_le_bytes()).collect();
    let options = Options::new;
    for (input, told) in [
        (swapped(&smooth, 4), options().element(Element::F32Be)),
        (smooth, options().element(Element::F32)),
        (sine(3, 30_000), options().element(Element::I24)),
        (structs(9000), options().record(15)),
        (walks(1, 1, 3, 30_000), options().element(Element::U8).record(3)),
        (text(1, 50_000), options().element(Element::I64)),
    ] {
        for level in [1, 3, 6, 9] {
            assert!(
                size(&input, &told.clone().level(level)) <= size(&input, &options().level(level)),
                "{told:?}"
            );
        }
    }
}

#[test]
fn a_record_too_wide_to_be_found_can_be_stated() {
    let mut random = Random::new(6);
    let levels = random.bytes(1001);
    let input: Vec<u8> =
        (0..250_250).map(|at| levels[at % 1001].wrapping_add(random.below(4) as u8)).collect();
    let told = Options::new().record(1001);
    assert!(found(&input, &told).starts_with("1001-byte records"));
    assert!(size(&input, &told) < input.len() * 2 / 5);
    for wrong in [Options::new().record(0), Options::new().record(4097), told.element(Element::I16)]
    {
        assert!(matches!(huff::compress_with(&input, &wrong), Err(huff::Error::Options(_))));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_arrays_take_17_percent_and_16_at_best() {
    let arrays: Vec<_> =
        corpus_files("arrays").iter().map(|path| std::fs::read(path).unwrap()).collect();
    for (level, most_percent) in [(3, 17.0), (9, 16.0)] {
        let share =
            |input: &Vec<u8>| size(input, &Options::new().level(level)) as f64 / input.len() as f64;
        let mean = arrays.iter().map(share).product::<f64>().powf(1.0 / arrays.len() as f64);
        assert!(100.0 * mean <= most_percent, "level {level}: {mean}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn a_header_or_the_other_byte_order_costs_at_most_3_percent() {
    let mut random = Random::new(7);
    for (name, width) in [
        ("arrays/astronaut.rgb", 1),
        ("arrays/delay.f64", 8),
        ("arrays/departure.i64", 8),
        ("arrays/distance.i32", 4),
        ("arrays/flights.rec21", 1),
        ("arrays/weather-columns.f64", 8),
        ("arrays/weather-rows.f64x5", 8),
        ("records/jfk.wav", 2),
        ("silesia/mr", 2),
    ] {
        let input = corpus_file(name);
        let most = default_size(&input) * 103 / 100;
        assert!(default_size(&swapped(&input, width)) <= most, "{name}, swapped");
        for len in (1..=200).step_by(11).filter(|_| name.starts_with("arrays")) {
            let size_bytes = default_size(&[&random.bytes(len), &input[..]].concat());
            assert!(size_bytes <= most, "{name} after {len}: {size_bytes}, not {most}");
        }
    }
}

#[test]
fn an_image_whose_rows_start_with_zeros_is_not_taken_for_padded_text() {
    let mut image = walks(1, 2, 1, 128 << 10);
    image.chunks_mut(1024).for_each(|row| row[..128].fill(0));
    assert!(found(&image, &Options::new()).starts_with("2-byte records"));
}

#[test]
#[ignore = "needs the corpus"]
fn records_that_lose_one_chunk_to_the_parse_may_win_the_next() {
    let input = corpus_file("canterbury/kennedy.xls");
    assert!(size(&input, &Options::new().level(8)) < default_size(&input));
}

#[test]
#[ignore = "needs Debian's fonts-dejavu-core"]
fn short_tables_at_the_start_of_a_font_do_not_make_records_of_the_rest() {
    let font = std::fs::read("/usr/share/fonts/truetype/dejavu/DejaVuSerif-Bold.ttf").unwrap();
    assert!(default_size(&font) < size(&font, &with(Method::Lz)) * 101 / 100);
}
