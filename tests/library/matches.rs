//! What the lz method and the levels that use it promise.

use std::io::Write;

use huff::internal::limits::MAX_GROUP_BYTES;
use huff::{Compressor, Damage, Decompressor, Element, Encoder, Error, Method, Options};

use crate::common::forge::{Header, LongFrame, method, short_frame, varint};
use crate::common::matches::{LZ, Streams, grouped};
use crate::common::samples::{flushed, half_repeats, text, walks, weights};
use crate::common::{Random, corpus_file, everyday_ten};
use crate::refusals::{damage_of, payload_damage};
use crate::{CHUNK, Kernel, round_trip, size, with};

const KIB: usize = 1 << 10;

/// The content of a chunk with matches.
const LZ_CHUNK: usize = 256 * KIB;

fn level(level: u8) -> Options {
    Options::new().level(level)
}

/// Regions of text, noise, numbers, runs and copies, each of up to `max_region_bytes`.
fn mixture(seed: u64, len: usize, max_region_bytes: usize) -> Vec<u8> {
    let (mut random, mut bytes) = (Random::new(seed), text(seed, 100));
    while bytes.len() < len {
        let (seed, len) = (random.next(), 1 + random.below(max_region_bytes));
        let region = match random.below(7) {
            0 => random.bytes(len),
            1 => weights(seed, Element::Bf16, len / 2),
            2 => walks(seed, 4, 2, len / 8),
            3 => vec![seed as u8; len],
            4 => half_repeats(seed, len),
            5 => bytes[random.below(bytes.len())..].iter().copied().take(len).collect(),
            _ => text(seed, len),
        };
        bytes.extend(region);
    }
    bytes.truncate(len);
    bytes
}

#[test]
fn every_kernel_writes_the_same_bytes_at_every_level() {
    for input in [text(1, 3000), text(2, 300_000), mixture(1, 600_000, 20_000)] {
        for number in 1..=6 {
            round_trip(&input, &level(number));
            round_trip(&input, &level(number).method(Method::Lz));
        }
    }
}

#[test]
fn every_kernel_flushes_the_same_bytes() {
    let input = mixture(2, 60_000, 3000);
    for (number, segment_len) in [(2, 1), (3, 77), (3, 4095), (3, 4096), (6, 500), (6, 20_000)] {
        let packed = flushed(&input, segment_len, &level(number));
        for options in Kernel::available().map(|kernel| level(number).kernel(kernel)) {
            assert!(flushed(&input, segment_len, &options) == packed, "{segment_len}: {options:?}");
            assert!(huff::decompress_with(&packed, &options).unwrap() == input, "{options:?}");
        }
    }
}

#[test]
fn threads_streams_and_an_encoder_change_no_byte() {
    let whole = mixture(3, 17 * CHUNK, 400_000);
    for options in [level(2), level(3), level(6), with(Method::Lz)] {
        let input = &whole[..2 * options.budget().window_bytes + 300_000];
        let packed = huff::compress_with(input, &options).unwrap();
        let threaded = options.clone().threads(3);
        assert!(huff::compress_with(input, &threaded).unwrap() == packed, "{options:?}");
        assert!(huff::decompress_with(&packed, &threaded).unwrap() == input, "{options:?}");
        let (mut streamed, mut content) = (Vec::new(), Vec::new());
        huff::compress_stream(input, &mut streamed, &threaded).unwrap();
        huff::decompress_stream(&packed[..], &mut content, &threaded).unwrap();
        assert!(streamed == packed && content == input, "{options:?}");
        for options in [options, threaded] {
            let mut encoder = Encoder::with_options(Vec::new(), &options).unwrap();
            input.chunks(700_001).for_each(|piece| encoder.write_all(piece).unwrap());
            assert!(encoder.finish().unwrap() == packed, "{options:?}");
        }
    }
}

#[test]
fn reused_contexts_give_what_new_ones_do() {
    for options in [level(1), level(2), level(3), level(5), level(6), with(Method::Lz)] {
        let (mut compressor, mut decompressor) =
            (Compressor::new(&options).unwrap(), Decompressor::default());
        let (mut random, mut packed, mut content) = (Random::new(4), Vec::new(), Vec::new());
        for round in 0..60 {
            let len = random.below(2 << (round * 7 % 20));
            let input = mixture(round % 5, len, 1 + len / 3);
            compressor.compress_into(&input, &mut packed);
            assert!(packed == huff::compress_with(&input, &options).unwrap(), "{len}: {options:?}");
            decompressor.decompress_into(&packed, &mut content).unwrap();
            assert!(content == input, "{len}: {options:?}");
        }
    }
}

#[test]
fn every_size_around_a_boundary_round_trips() {
    let boundaries =
        [256, 512, 2048, 2112, 4096, 32 * KIB, 128 * KIB, LZ_CHUNK, 2 * LZ_CHUNK, CHUNK];
    let around = |boundary: usize| [boundary - 1, boundary, boundary + 1, boundary + 5];
    let (words, period) = (text(1, CHUNK + 5), text(2, 1001).repeat(8400));
    for options in [level(2), level(3), level(6), with(Method::Lz)] {
        for len in (0..200).chain(boundaries.into_iter().flat_map(around)) {
            size(&words[..len], &options);
            size(&period[..len], &options);
        }
        for len in around(options.budget().window_bytes) {
            assert!(size(&period[..len], &options) < len / 100, "{len}: {options:?}");
        }
    }
}

#[test]
fn hard_inputs_round_trip_and_shrink() {
    const LEN: usize = 600_000;
    let mut random = Random::new(1);
    let mut near_repeats = random.bytes(5000).repeat(LEN / 5000);
    (0..LEN / 3000).for_each(|_| near_repeats[random.below(LEN)] ^= 1);
    let mut fibonacci = (b"a".to_vec(), b"ab".to_vec());
    while fibonacci.1.len() < LEN {
        fibonacci = (fibonacci.1.clone(), [fibonacci.1, fibonacci.0].concat());
    }
    let mut inputs = vec![
        ("two letters".into(), random.bytes(LEN).iter().map(|byte| b'a' + byte % 2).collect(), 25),
        ("near repeats".into(), near_repeats, 3),
        ("Fibonacci word".into(), fibonacci.1, 13),
        ("growing runs".into(), (0..1100).flat_map(|len| vec![len as u8; len]).collect(), 2),
    ];
    for period in [1, 2, 3, 7, 8, 31, 64, 65, 2048] {
        inputs.push((format!("period {period}"), random.bytes(period).repeat(LEN / period), 1));
    }
    for (name, input, most_percent) in inputs {
        for options in (2..=6).flat_map(|number| [level(number), level(number).method(Method::Lz)])
        {
            let size_bytes = size(&input, &options);
            assert!(
                100 * size_bytes <= most_percent * input.len(),
                "{name}: {size_bytes}, {options:?}"
            );
        }
    }
}

#[test]
fn a_megabyte_of_noise_that_comes_twice_is_stored_once() {
    for (seed, len) in [(1, 1_000_000), (2, CHUNK)] {
        let twice = Random::new(seed).bytes(len).repeat(2);
        for number in 2..=6 {
            let size_bytes = size(&twice, &level(number));
            assert!(size_bytes <= len + len / 100, "level {number}: {size_bytes} for {len}");
        }
    }
}

/// Lines that differ in a few digits, between which a match goes on at the same offset.
fn regular_log() -> Vec<u8> {
    let line = |id: usize| {
        let (minute, second, worker) = (id / 60 % 60, id % 60, id % 8);
        format!(
            "2024-03-01T09:{minute:02}:{second:02}Z INFO worker-{worker} request id={id} status=200 ok\n"
        )
    };
    (0..5000).flat_map(|id| line(id).into_bytes()).collect()
}

#[test]
fn levels_that_skip_positions_find_the_fields_of_a_regular_log() {
    let log = regular_log();
    let matches = |number| size(&log, &level(number).method(Method::Lz));
    let every_position = matches(4);
    for number in [2, 3] {
        assert!(matches(number) < every_position * 3 / 2, "-{number}");
    }
}

#[test]
fn level_9_is_no_larger_than_level_8_on_a_regular_log() {
    let log = regular_log();
    assert!(size(&log, &level(9)) <= size(&log, &level(8)));
}

#[test]
fn a_short_period_before_noise_is_found_in_a_short_input() {
    for seed in 0..8 {
        let mut random = Random::new(seed);
        let input = [random.bytes(37).repeat(270), random.bytes(90_000)];
        assert!(size(&input.concat(), &level(3)) < 91_000, "{seed}");
    }
}

#[test]
fn level_1_finds_numbers_and_no_matches() {
    let methods = |input: &[u8]| {
        let packed = huff::compress_with(input, &level(1)).unwrap();
        Vec::from_iter(huff::Input::Memory(&packed).summarize().unwrap().methods())
    };
    assert_eq!(methods(&text(1, 1000).repeat(300)), ["block"]);
    assert_eq!(methods(&weights(1, Element::Bf16, 300_000)), ["planes"]);
}

#[test]
#[ignore = "needs the corpus, tar and gcc"]
fn each_level_is_smaller_than_the_one_before_on_the_everyday_ten() {
    let files = everyday_ten();
    let total = |number| files.iter().map(|(_, content)| size(content, &level(number))).sum();
    let totals: Vec<usize> = (1..=6).map(total).collect();
    println!("{totals:?}");
    assert!(totals.is_sorted_by(|lower, higher| higher < lower), "{totals:?}");
}

#[test]
fn matches_reach_back_across_flushes() {
    for (number, segment_len) in
        [2, 3, 6].into_iter().flat_map(|n| [(n, 300), (n, 4095), (n, 9000)])
    {
        // The first segment is stored.
        let input = Random::new(1).bytes(segment_len).repeat(20);
        let packed = flushed(&input, segment_len, &level(number));
        assert!(packed.len() < segment_len + 20 * 40, "level {number}: {}", packed.len());
        assert!(huff::decompress(&packed).unwrap() == input);
    }
}

#[test]
fn flushes_of_any_size_round_trip_and_are_readable_at_once() {
    let (input, mut random) = (mixture(5, 3 * CHUNK, 30_000), Random::new(5));
    let (mut encoder, mut sent_bytes) = (Encoder::new(Vec::new()), 0);
    for round in 0.. {
        let len = (1 + random.below(1 << (round % 19))).min(input.len() - sent_bytes);
        encoder.write_all(&input[sent_bytes..][..len]).and_then(|()| encoder.flush()).unwrap();
        sent_bytes += len;
        if round % 37 == 0 {
            let mut out = Vec::new();
            let outcome =
                huff::decompress_stream(&encoder.get_ref()[..], &mut out, &Options::new());
            assert!(matches!(outcome, Err(Error::Truncated { .. })) && out == input[..sent_bytes]);
        }
        if sent_bytes == input.len() {
            break;
        }
    }
    assert!(huff::decompress(&encoder.finish().unwrap()).unwrap() == input);
}

#[test]
#[ignore = "needs the corpus"]
fn records_flushed_after_every_line_take_at_most_1_25_of_zstd_flushed_alike() {
    use zstd_safe::{CCtx, InBuffer, OutBuffer};

    let content = corpus_file("records/birdstrikes.csv");
    let (mut encoder, mut zstd) = (Encoder::new(Vec::new()), CCtx::create());
    zstd.init(3).unwrap();
    let mut room = vec![0; 2 * content.len()];
    let mut out = OutBuffer::around(&mut room[..]);
    for line in content.split_inclusive(|&byte| byte == b'\n') {
        encoder.write_all(line).and_then(|()| encoder.flush()).unwrap();
        zstd.compress_stream(&mut out, &mut InBuffer::around(line)).unwrap();
        assert_eq!(zstd.flush_stream(&mut out), Ok(0));
    }
    assert_eq!(zstd.end_stream(&mut out), Ok(0));
    let packed = encoder.finish().unwrap();
    println!("{} bytes against {}", packed.len(), out.pos());
    assert!(huff::decompress(&packed).unwrap() == content);
    assert!(4 * packed.len() <= 5 * out.pos());
}

/// Three literals, and a match of 33 bytes at offset 3.
const ABC: Streams = Streams {
    long_lengths: &[],
    tokens: &[0xF3],
    literal_extras: &[],
    match_extras: &[],
    offset_codes: &[0x0B],
    literals: b"ABC",
    offset_bits: &[],
};

/// No literals, and a match of 33 bytes at offset 3.
const AGAIN: Streams = Streams { tokens: &[0xF0], literals: &[], ..ABC };

#[test]
fn each_fault_of_a_payload_is_named_with_its_offset() {
    let content = b"ABC".repeat(12);
    assert_eq!(huff::decompress(&short_frame(LZ, &ABC.payload(), b"", &content)).unwrap(), content);
    let long_match = Streams { tokens: &[0xFB], match_extras: &[255], ..ABC };
    let cases = [
        (Streams { offset_codes: &[8], ..ABC }, 36, Damage::Offset),
        (Streams { offset_codes: &[0], ..ABC }, 36, Damage::Offset),
        (Streams { offset_codes: &[12], ..ABC }, 36, Damage::Offset),
        (Streams { offset_codes: &[183], offset_bits: &[255, 255, 15], ..ABC }, 36, Damage::Offset),
        (Streams { offset_codes: &[184], offset_bits: &[0; 3], ..ABC }, 36, Damage::Offset),
        (AGAIN, 33, Damage::Offset),
        (ABC, 35, Damage::Overrun),
        (Streams { tokens: &[0xF7], literal_extras: &[200], ..ABC }, 36, Damage::Overrun),
        (Streams { long_lengths: &[255, 255, 255, 127], ..long_match }, 999, Damage::Overrun),
        (ABC, 37, Damage::Streams),
        (Streams { literals: b"ABCD", ..ABC }, 36, Damage::Streams),
        (Streams { literals: b"AB", ..ABC }, 36, Damage::Streams),
        (Streams { tokens: &[0xF7], ..ABC }, 36, Damage::Streams),
        (Streams { tokens: &[0xFB], ..ABC }, 36, Damage::Streams),
        (Streams { literal_extras: &[9], ..ABC }, 36, Damage::Streams),
        (Streams { match_extras: &[40], ..ABC }, 36, Damage::Streams),
        (Streams { match_extras: &[40, 40], ..long_match }, 46, Damage::Streams),
        (Streams { long_lengths: &[0], ..ABC }, 36, Damage::Streams),
        (long_match, 261, Damage::Streams),
        (Streams { offset_codes: &[24], ..ABC }, 36, Damage::ShortPayload),
        (Streams { offset_bits: &[0], ..ABC }, 36, Damage::LongPayload),
    ];
    for (index, (streams, len, damage)) in cases.into_iter().enumerate() {
        assert_eq!(payload_damage(LZ, &streams.payload(), len), damage, "case {index}");
    }
}

/// A stored chunk at byte 4, and after it one whose match reaches into that.
fn two_chunks() -> LongFrame {
    LongFrame::new(1).stored(b"ABC").chunk(LZ, &AGAIN.payload(), b"", &b"ABC".repeat(11))
}

#[test]
fn a_match_reaches_the_start_of_its_group_and_no_further() {
    assert_eq!(
        huff::decompress(&grouped(two_chunks(), 2, |_| ()).end()).unwrap(),
        b"ABC".repeat(12)
    );
    assert_eq!(damage_of(&two_chunks().end()), (39, Damage::Offset));
    assert_eq!(damage_of(&grouped(two_chunks(), 1, |_| ()).end()), (71, Damage::Offset));
    let after_group = grouped(LongFrame::new(1).stored(b"ABC"), 1, |_| ());
    let after_group = after_group.chunk(LZ, &AGAIN.payload(), b"", &b"ABC".repeat(11));
    assert_eq!(damage_of(&after_group.end()), (71, Damage::Offset));
}

#[test]
fn a_match_reaches_the_start_of_its_live_chunk_and_no_further() {
    let long_lengths = &varint(4098 - 258);
    let streams = Streams { long_lengths, tokens: &[0xF8], match_extras: &[255], ..AGAIN };
    let (payload, content) = ([varint(4098), streams.payload()].concat(), b"ABC".repeat(1366));
    let segments = [(None, &b"ABC"[..]), (Some(&payload[..]), &content)];
    let whole = LongFrame::new(1).live(LZ, b"", &segments);
    assert_eq!(huff::decompress(&whole.end()).unwrap(), b"ABC".repeat(1367));
    let apart = LongFrame::new(1).live(LZ, b"", &segments[..1]).live(LZ, b"", &segments[1..]);
    assert_eq!(damage_of(&apart.end()), (77, Damage::Offset));
}

#[test]
fn each_fault_of_a_group_is_named_with_its_offset() {
    let damage = |edit: fn(&mut Header)| damage_of(&grouped(two_chunks(), 2, edit).end());
    assert_eq!(damage(|header| header.len = 0), (4, Damage::WindowSize));
    assert_eq!(damage(|header| header.len = MAX_GROUP_BYTES as u32 + 1), (4, Damage::WindowSize));
    assert_eq!(damage(|header| header.method = method::BLOCK), (4, Damage::Size));
    assert_eq!(damage(|header| header.size = 31), (4, Damage::Size));
    assert_eq!(damage(|header| header.size = header.len + 65_537), (4, Damage::Size));
    assert_eq!(damage(|header| header.len = 3), (36, Damage::Size));
    assert_eq!(damage(|header| header.size = 35), (36, Damage::Size));
    assert_eq!(damage(|header| header.len -= 1), (71, Damage::Size));
    assert_eq!(damage(|header| header.len += 1), (71, Damage::Size));
    assert_eq!(damage(|header| header.size -= 1), (71, Damage::Size));
    assert_eq!(damage(|header| header.size += 1), (71, Damage::Size));
    assert_eq!(damage(|header| header.check ^= 1), (71, Damage::ForeignChunk));
    let nested = grouped(grouped(two_chunks(), 2, |_| ()), 3, |header| header.len = 36);
    assert_eq!(damage_of(&nested.end()), (36, Damage::Size));
}

#[test]
fn no_stale_byte_of_a_reused_buffer_reaches_the_output() {
    let secret = b"ABC".repeat(12);
    let valid = short_frame(LZ, &ABC.payload(), b"", &secret);
    // Each has the checksum that it would pass with what the valid frame leaves in the buffers.
    let forgeries = [
        (Streams { literals: &[], ..ABC }, &secret[..]),
        (Streams { offset_codes: &[8], ..AGAIN }, &secret[..33]),
        (Streams { offset_codes: &[0], ..ABC }, &secret),
        (AGAIN, &secret[..33]),
        (Streams::default(), &secret),
    ];
    for kernel in Kernel::available() {
        let (mut decompressor, mut out) =
            (Decompressor::new(&Options::new().kernel(kernel)), Vec::new());
        for (streams, content) in forgeries {
            let forged = short_frame(LZ, &streams.payload(), b"", content);
            for input in [[&valid[..], &forged].concat(), forged] {
                decompressor.decompress_into(&valid, &mut out).unwrap();
                let error = decompressor.decompress_into(&input, &mut out).unwrap_err();
                assert!(matches!(
                    error,
                    Error::Damaged { damage: Damage::Offset | Damage::Streams, .. }
                ));
            }
        }
    }
}
