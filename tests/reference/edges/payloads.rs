//! The rules of each method.

use super::{CHECKSUM, SERIAL, TABLE, bits, expect, frame, gamma, live_frame, segment, varint};
use crate::common::Random;
use crate::decoder::Rule;
use crate::decoders::Decoders;

fn blocks(directory: &str, bodies: &[u8]) -> Vec<u8> {
    let directory = bits(directory);
    [&varint(directory.len()), &directory, bodies].concat()
}

/// A code table with k = 0 and one run.
fn table(first: usize, lengths: &[usize]) -> String {
    let (mut table, mut before) = (format!("00{}{}", gamma(first + 1), gamma(lengths.len())), 8);
    for &length in lengths {
        let zigzag =
            if length >= before { 2 * (length - before) } else { 2 * (before - length) - 1 };
        table += &format!("{}1", "0".repeat(zigzag));
        before = length;
    }
    table
}

/// The lengths 1, 2, 3 and so on, with the last one twice.
fn ladder(longest: usize) -> Vec<usize> {
    (1..=longest).chain([longest]).collect()
}

#[test]
fn the_directory_of_blocks() {
    let frame = |len, directory: &str, bodies: &[u8]| frame(1, len, &blocks(directory, bodies));
    expect(frame(3, "0 1000 1 00  1 00", b"abc"), Ok(b"abc"));
    expect(frame(3, "0 0000 010 00  1 00", b"abc"), Ok(b"abc"));
    expect(frame(2, "0 1000 1 00  1 00", b"ab"), Err(Rule::Size));
    expect(frame(2, &format!("0 1111 {} 00  1 00", gamma(1 << 17)), b"ab"), Err(Rule::Size));
    expect(frame(2, &format!("0 0000 {} 00  1 00", gamma(1 << 28)), b"ab"), Err(Rule::Size));
    expect(frame(2, "1 00", b"a"), Err(Rule::ShortPayload));
    expect(frame(1, "1 00", b"ab"), Err(Rule::LongPayload));
    expect(frame(1, "1 00 00000 00000000", b"a"), Err(Rule::LongPayload));
    expect(frame(1, "1 00 00001", b"a"), Err(Rule::Padding));
    expect(frame(1, "1 11", &[0]), Err(Rule::NoTableToReuse));

    let reuse = format!("0 0000 {} 01 {TABLE}  0 0000 1 00  1 11", gamma(11));
    let bodies = [&bits(SERIAL)[..], b" ", &bits("100 0 111")].concat();
    expect(frame(15, &reuse, &bodies), Ok(b"abracadabra bar"));
    expect(frame(2, &format!("1 01 {TABLE}"), &bits("100 0 0001")), Err(Rule::Padding));
}

#[test]
fn fields_that_are_cut_off_or_malformed() {
    let huge_gamma = format!("1 01 00 {} 1 1", gamma(1 << 28));
    let directories = ["", "0 0000 1 00", "1 10 10000", "1 01 00 1 1 1", &huge_gamma];
    let directories = directories.map(|directory| (1, blocks(directory, b"ab")));
    let others = [(1, vec![]), (1, vec![9, 1, 97, 98]), (2, vec![0x20]), (4, bits(TABLE))];
    let mut decoders = Decoders::new();
    for (method, payload) in directories.into_iter().chain(others) {
        let (stream, name) =
            (decoders.fix_checksums(frame(method, 2, &payload)), format!("{payload:02X?}"));
        assert!(decoders.decode(&stream, &name).is_err(), "{name}");
    }
}

#[test]
fn the_lengths_of_a_code_table() {
    let frame = |first, lengths: &[usize], body: &str| {
        frame(1, 1, &blocks(&format!("1 01 {}", table(first, lengths)), &bits(body)))
    };
    expect(frame(254, &[1, 1], "1"), Ok(&[255]));
    expect(frame(255, &[1, 1], "0"), Err(Rule::IncompleteTable));
    expect(frame(0, &[1, 1, 15], "0"), Err(Rule::OverfullTable));
    expect(frame(0, &[0], ""), Err(Rule::CodeLength));
    expect(frame(0, &ladder(15), &"1".repeat(15)), Ok(&[15]));
    expect(frame(0, &ladder(16), "0"), Err(Rule::CodeLength));
}

#[test]
fn the_last_slice_of_a_block() {
    let frame = |last_slice: &[u8]| {
        let slices = [&[0; 4096], last_slice].concat();
        frame(1, 32_768 + 11, &blocks(&format!("1 01 {TABLE}"), &slices))
    };
    expect(frame(&[0x56, 0x03, 0x9C, 0x0C]), Ok(&[&[b'a'; 32_768][..], b"abracadabra"].concat()));
    expect(frame(&[0x56, 0x83, 0x9C, 0x0C]), Err(Rule::Padding));
    expect(frame(&[0x56, 0x03, 0x9C, 0x1C]), Err(Rule::Padding));
    expect(frame(&[0x56, 0x03, 0x9C]), Err(Rule::ShortPayload));
    expect(frame(&[0x56, 0x03, 0x9C, 0x0C, 0]), Err(Rule::LongPayload));
}

#[test]
fn every_layout_of_planes() {
    let (mut decoders, mut random) = (Decoders::new(), Random::new(1));
    let mut valid = 0;
    for (first, step, len) in (0..=255).flat_map(|first| {
        (0..=10).flat_map(move |step| [3, 100 + 31 * usize::from(step)].map(|n| (first, step, n)))
    }) {
        let payload = [vec![first, step], blocks("1 00", &random.bytes(len))].concat();
        let stream = decoders.fix_checksums(frame(2, len, &payload));
        match decoders.decode(&stream, &format!("{len} bytes as {first:02X} {step}")) {
            Ok(_) => valid += 1,
            Err(rule) => assert_eq!(rule, Rule::Planes),
        }
    }
    assert_eq!(valid, (2 + 4 + 8) * 10 * 2);
    expect(frame(2, 1, &[&[0x22, 0], &blocks("1 00", b"a")[..]].concat()), Err(Rule::Planes));
}

#[test]
fn the_end_of_adaptive_codes() {
    // Each further `a` is one bit, so that the payload is smaller than the content.
    let frame = |len, end: &str| {
        let codes = bits(&format!("1 01100001  01 1 {} {end}", "0".repeat(17)));
        [&b"\xF9HF\x10\x03"[..], &[len, codes.len() as u8 + 2], &varint(512), &codes, CHECKSUM]
            .concat()
    };
    expect(frame(20, "11"), Ok(&[b'a'; 20]));
    expect(frame(19, "11"), Err(Rule::EndOfStream));
    expect(frame(21, "11"), Err(Rule::EndOfStream));
    expect(frame(20, "11 1"), Err(Rule::Padding));
    expect(frame(20, "11 0 00000000"), Err(Rule::LongPayload));
    expect(frame(21, "10 01100001 11"), Err(Rule::RepeatedEscape));
}

#[test]
fn the_streams_of_pairs() {
    let frame = |len: usize, first, lengths: &[usize], streams: [&str; 4]| {
        let streams = streams.map(bits);
        let sizes = streams[..3].iter().flat_map(|stream| [stream.len() as u8, 0, 0]).collect();
        let fields = [vec![b'!'; len % 2], bits(&table(first, lengths)), sizes, streams.concat()];
        frame(4, len, &fields.concat())
    };
    expect(frame(1, 0, &[1, 1], [""; 4]), Ok(b"!"));
    expect(frame(11, 0x2061, &[1, 1], ["01", "10", "1", ""]), Ok(b"a b b a b !"));
    expect(frame(2, 0, &[1, 1], ["0", "", "", "0"]), Err(Rule::LongPayload));
    expect(frame(2, 0, &[1, 1], ["0", "0", "", ""]), Err(Rule::LongPayload));
    expect(frame(4, 0, &[1, 1], ["0", "", "", ""]), Err(Rule::ShortPayload));
    expect(frame(2, 0, &[1, 1], ["01", "", "", ""]), Err(Rule::Padding));
    expect(frame(2, 65_534, &[1, 1], ["1", "", "", ""]), Ok(&[255, 255]));
    expect(frame(2, 65_535, &[1, 1], ["0", "", "", ""]), Err(Rule::IncompleteTable));
    let longest = "1".repeat(25 * 8);
    expect(frame(64, 0, &ladder(25), [&longest; 4].map(String::as_str)), Ok(&[25, 0].repeat(32)));
    expect(frame(2, 0, &ladder(26), ["0", "", "", ""]), Err(Rule::CodeLength));
}

#[test]
fn the_codes_of_lzw() {
    let frame = |len, payload: &[u8]| frame(5, len, payload);
    let (a, first_reset, second_reset) = ("10000110", "11111111 1", "01111111 1");
    expect(frame(7, &[0x61, 0x62, 0xFE, 0xFF, 0x03]), Ok(b"abababa"));
    expect(frame(6, &[0x61, 0x62, 0xFE, 0xFF, 0x03]), Err(Rule::LongPayload));
    expect(frame(8, &[0x61, 0x62, 0xFE, 0xFF, 0x03]), Err(Rule::ShortPayload));
    expect(frame(7, &[0x61, 0x62, 0xFE, 0xFF, 0x83]), Err(Rule::Padding));
    expect(frame(2, &bits(&format!("{a} {second_reset} {a}"))), Ok(b"aa"));
    expect(frame(1, &bits(&format!("{a} {second_reset}"))), Err(Rule::LongPayload));
    expect(frame(1, &bits(&format!("{first_reset} {a}"))), Err(Rule::UnknownCode));
    let twice = format!("{a} {second_reset} {first_reset} {a}");
    expect(frame(2, &bits(&twice)), Err(Rule::UnknownCode));
}

#[test]
fn the_strings_of_a_table() {
    // `ab` has the codeword 0, and each single byte a one and its own eight bits.
    let mut decoders = Decoders::with_table(b"huff table 1 lengths\nab 1");
    let identity = decoders.table.identity.to_le_bytes();
    for (len, codewords, outcome) in [
        (3, "0 1 01100001", Ok(&b"aba"[..])),
        (2, "1 01100001 1 01100010", Ok(b"ab")),
        (1, "0", Err(Rule::LongPayload)),
        (2, "0 0000000 00000000", Err(Rule::LongPayload)),
        (18, "00000000", Err(Rule::ShortPayload)),
        (2, "0 1", Err(Rule::Padding)),
    ] {
        let segment = segment(false, &[varint(len), bits(codewords)].concat());
        let stream = decoders.fix_checksums(live_frame(6, &identity, &segment, len));
        match outcome {
            Ok(content) => decoders.assert_decodes(&stream, content, codewords),
            Err(rule) => decoders.assert_refuses(&stream, rule, codewords),
        }
    }
}
