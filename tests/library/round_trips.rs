//! Ordinary inputs come back as they went in, with every method and kernel.

use std::io::{self, Read};

use huff::internal::SLICE_BYTES;
use huff::{Method, Options};

use crate::common::samples::{METHODS, text};
use crate::common::{Random, corpus_files};
use crate::{CHUNK, round_trip, with};

/// Byte `n` as often as the `n`th Fibonacci number, shuffled: the deepest tree for its size.
fn fibonacci(symbols: u8) -> Vec<u8> {
    let counts = std::iter::successors(Some((1, 1)), |&(count, next)| Some((next, count + next)));
    let runs = (0..symbols).zip(counts).map(|(byte, (count, _))| vec![byte; count]);
    let (mut bytes, mut random) = (runs.collect::<Vec<_>>().concat(), Random::new(1));
    for index in 1..bytes.len() {
        bytes.swap(index, random.below(index + 1));
    }
    bytes
}

#[test]
fn the_ordinary_inputs_round_trip_with_every_method() {
    let mut random = Random::new(1);
    let inputs = [
        Vec::new(),
        vec![b'x'],
        vec![0; 70_000],
        b"ab".to_vec(),
        random.bytes(70_000).iter().map(|byte| byte & 0x80).collect(),
        (0..=255).collect(),
        (0..=255).cycle().take(256 * 200).collect(),
        fibonacci(23),
        text(1, 50_000),
        random.bytes(50_000),
    ];
    for method in METHODS {
        inputs.iter().for_each(|input| drop(round_trip(input, &with(method))));
    }
}

#[test]
fn every_short_length_round_trips_with_every_method() {
    let inputs = [text(1, 140), Random::new(1).skewed(140, 3)];
    for (method, input) in
        METHODS.into_iter().flat_map(|method| inputs.each_ref().map(|i| (method, i)))
    {
        (0..=input.len()).for_each(|len| drop(round_trip(&input[..len], &with(method))));
    }
}

#[test]
fn sizes_on_either_side_of_every_slice_and_block_boundary_round_trip() {
    let input = Random::new(1).skewed(8 * SLICE_BYTES + 1, 200);
    let powers = (8..15).map(|bits| 1 << bits);
    for boundary in powers.chain((1..=8).map(|slices| slices * SLICE_BYTES)) {
        for len in boundary - 1..=boundary + 1 {
            for method in [Method::Auto, Method::Static, Method::Sampled] {
                round_trip(&input[..len], &with(method));
            }
        }
    }
}

#[test]
fn a_last_slice_of_any_size_round_trips() {
    let input = text(1, SLICE_BYTES + 130);
    (SLICE_BYTES..input.len())
        .for_each(|len| drop(round_trip(&input[..len], &with(Method::Static))));
}

#[test]
fn sizes_on_either_side_of_a_chunk_boundary_round_trip() {
    let input = text(1, 2 * CHUNK + 1);
    for len in [CHUNK - 1, CHUNK, CHUNK + 1] {
        for method in METHODS {
            crate::size(&input[..len], &with(method));
        }
        round_trip(&input[..CHUNK + len], &Options::new());
    }
}

#[test]
fn unlike_regions_of_any_length_round_trip() {
    let mut random = Random::new(1);
    for _ in 0..60 {
        let mut input = Vec::new();
        for _ in 0..=random.below(8) {
            let (scale_bits, alphabet_size) = (random.below(17), 1 + random.below(256));
            let (len, first) = (random.below(1 << scale_bits), random.next() as u8);
            let region = match random.below(4) {
                0 => vec![0; len],
                1 => random.bytes(len),
                _ => random.skewed(len, alphabet_size),
            };
            input.extend(region.iter().map(|byte| byte.wrapping_add(first)));
        }
        round_trip(&input, &Options::new());
        round_trip(&input, &with(METHODS[random.below(METHODS.len())]));
    }
}

#[test]
fn concatenated_frames_decode_as_one_and_zeros_may_follow() {
    let contents = [text(1, 90), Vec::new(), text(2, CHUNK + 5), Vec::new(), text(3, 5000)];
    let methods = [Method::Auto, Method::Auto, Method::Block, Method::Lzw, Method::Pair];
    let frames = contents.iter().zip(methods).map(|(part, m)| huff::compress_with(part, &with(m)));
    let mut packed = frames.collect::<Result<Vec<_>, _>>().unwrap().concat();
    for zeros in [0, 1, 10_240] {
        packed.extend(vec![0; zeros]);
        for threads in [1, 3] {
            let unpacked = huff::decompress_with(&packed, &Options::new().threads(threads));
            assert!(unpacked.unwrap() == contents.concat());
        }
    }
}

#[test]
fn a_vector_that_is_used_again_keeps_nothing_of_its_old_content() {
    let (mut packed, mut unpacked) = (vec![1; 99], vec![2; 99]);
    for len in [5000, 10, CHUNK + 1, 0, 300] {
        let input = text(len as u64, len);
        huff::compress_into(&input, &mut packed, &Options::new()).unwrap();
        huff::decompress_into(&packed, &mut unpacked, &Options::new()).unwrap();
        assert!(packed == huff::compress(&input) && unpacked == input);
    }
    packed.push(1);
    assert!(huff::decompress_into(&packed, &mut unpacked, &Options::new()).is_err());
    assert_eq!(unpacked, b"");
}

#[test]
#[ignore = "takes some seconds"]
fn a_stream_of_more_than_4_gib_round_trips() {
    const ZEROS: u64 = (1 << 32) + 12_345;
    let (tail, mut packed) = (text(1, 2 * CHUNK), Vec::new());
    let input = io::repeat(0).take(ZEROS).chain(&tail[..]);
    huff::compress_stream(input, &mut packed, &with(Method::Sampled).threads(2)).unwrap();

    let mut decoder = huff::Decoder::new(&packed[..]);
    let (mut part, zeros) = (Vec::new(), vec![0; CHUNK]);
    for start in (0..ZEROS).step_by(CHUNK) {
        part.resize((ZEROS - start).min(CHUNK as u64) as usize, 1);
        decoder.read_exact(&mut part).unwrap();
        assert!(part == zeros[..part.len()]);
    }
    part.clear();
    decoder.read_to_end(&mut part).unwrap();
    assert!(part == tail);
}

#[test]
#[ignore = "needs the corpus"]
fn every_corpus_file_round_trips_on_every_kernel() {
    for path in corpus_files("") {
        let input = std::fs::read(path).unwrap();
        for method in [Method::Auto, Method::Block, Method::Sampled, Method::Planes] {
            round_trip(&input, &with(method).threads(2));
        }
    }
}

#[test]
fn periodic_input_of_every_length_modulo_4_is_sorted_and_comes_back() {
    for period in [&b"ba"[..], b"b\0", b"cabab\0\0"] {
        for len in (5..9).chain(40_969..40_973) {
            round_trip(&period.repeat(len)[..len], &with(Method::Bwt));
        }
    }
}
