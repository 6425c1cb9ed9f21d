//! The rules of groups.

use super::lz::{Lz, long_lz};
use super::{RUN, expect, header, long_frame, segment};
use crate::common::forge::LongFrame;
use crate::decoder::{CHUNK_BYTES, Rule, WINDOW_BYTES};
use crate::decoders::Decoders;

fn chunk(method: u8, start: usize, len: usize, payload: &[u8]) -> Vec<u8> {
    [&header(0, method, start, len, payload.len()), payload].concat()
}

fn group(start: usize, len: usize, chunks: &[Vec<u8>]) -> Vec<u8> {
    let chunks = chunks.concat();
    [header(3, 0, start, len, chunks.len()), chunks].concat()
}

/// A chunk that is one match of 40 bytes.
fn copy(start: usize, offset: usize) -> Vec<u8> {
    chunk(7, start, 40, &Lz::of(b"", &[(0, 40, offset)]).bytes())
}

/// A chunk, and then a group of three with different methods.
pub fn sample() -> Vec<u8> {
    let chunks = [chunk(0, 4, 3, b"xyz"), chunk(1, 7, 9, RUN), copy(16, 11)];
    Decoders::new()
        .fix_checksums(long_frame(&[chunk(1, 0, 4, RUN), group(4, 52, &chunks)].concat(), 56))
}

#[test]
fn a_match_reaches_back_to_the_start_of_its_group() {
    let (first, second) = (chunk(0, 0, 2, b"ab"), chunk(0, 2, 2, b"cd"));
    let frame = |offset| {
        let group = group(2, 42, &[second.clone(), copy(4, offset)]);
        long_frame(&[first.clone(), group].concat(), 44)
    };
    expect(frame(2), Ok(&[&b"ab"[..], &b"cd".repeat(21)].concat()));
    expect(frame(3), Err(Rule::Offset));
    let grouped = group(0, 2, std::slice::from_ref(&first));
    for before in [first, grouped] {
        for after in [copy(2, 1), group(2, 40, &[copy(2, 1)])] {
            expect(long_frame(&[before.clone(), after].concat(), 42), Err(Rule::Offset));
        }
    }
}

#[test]
fn a_group_holds_chunks_of_any_method() {
    let frame = |len, chunks: &[Vec<u8>]| long_frame(&group(0, len, chunks), len);
    // A match copies the content of a chunk of long-lz, and not its filtered bytes.
    let call = long_lz(1, &[Lz::of(b"\0\xE8\x24\0\0\0", &[(1, 34, 1)])]);
    let content = [&[0; 35][..], b"\xE8\x01\0\0\0"].concat();
    expect(frame(80, &[chunk(9, 0, 40, &call), copy(40, 40)]), Ok(&content.repeat(2)));

    let reaching = long_lz(0, &[Lz::of(b"", &[(0, 40, 1)])]);
    expect(frame(44, &[chunk(1, 0, 4, RUN), chunk(9, 4, 40, &reaching)]), Err(Rule::Offset));

    let len = CHUNK_BYTES + 1;
    expect(
        frame(len + 40, &[chunk(8, 0, len, &[0; 3 * 65]), copy(len, len)]),
        Ok(&vec![0; len + 40]),
    );
    expect(frame(len, &[chunk(1, 0, len, RUN)]), Err(Rule::Size));
}

#[test]
fn the_window_of_a_group() {
    let content = vec![b'a'; WINDOW_BYTES];
    let add = |frame: LongFrame, run| frame.chunk(1, RUN, &[], run);
    let full = || content.chunks(CHUNK_BYTES).fold(LongFrame::new(1), add);
    Decoders::new().assert_decodes(&full().grouped().end(), &content, "the largest group");
    expect(full().stored(b"a").grouped().end(), Err(Rule::WindowSize));
    for len in [0, u32::MAX as usize] {
        expect(long_frame(&group(0, len, &[chunk(1, 0, 4, RUN)]), 4), Err(Rule::WindowSize));
    }
}

#[test]
fn the_size_of_a_group() {
    // Fixing checksums decodes once for each checksum, so these frames get theirs as they are made.
    let frame =
        |len| (0..len).fold(LongFrame::new(1), |frame, _| frame.stored(b"a")).grouped().end();
    expect(frame(2048), Ok(&[b'a'; 2048]));
    expect(frame(2049), Err(Rule::Size));
    expect(long_frame(&group(0, 1, &[]), 1), Err(Rule::Size));
}

#[test]
fn its_chunks_fill_a_group_exactly() {
    let chunks = [chunk(1, 0, 4, RUN), chunk(1, 4, 5, RUN)].concat();
    let frame = |method, len, size| {
        long_frame(&[header(3, method, 0, len, size), chunks.clone()].concat(), 9)
    };
    expect(frame(0, 9, 70), Ok(b"aaaaaaaaa"));
    expect(frame(0, 4, 35), Ok(b"aaaaaaaaa"));
    expect(frame(1, 9, 70), Err(Rule::Size));
    for (len, size) in [(8, 70), (10, 70), (4, 70), (9, 31), (9, 35), (9, 69), (9, 71), (9, 102)] {
        expect(frame(0, len, size), Err(Rule::Size));
    }
}

#[test]
fn the_headers_in_a_group() {
    let frame = |inner| long_frame(&group(0, 4, &[inner]), 4);
    let valid = chunk(1, 0, 4, RUN);
    expect(frame(group(0, 4, std::slice::from_ref(&valid))), Err(Rule::Size));
    expect(
        frame([header(1, 1, 0, 0, 0), segment(true, b"aaaa"), vec![0]].concat()),
        Err(Rule::Size),
    );
    expect(frame(header(2, 0, 0, 0, 0)), Err(Rule::Size));
    expect(frame(chunk(100, 0, 4, RUN)), Err(Rule::Unsupported));
    expect(frame(chunk(1, 1, 4, RUN)), Err(Rule::Sequence));
    for (offset, rule) in [(1, Rule::Header), (4, Rule::ForeignChunk)] {
        let mut inner = valid.clone();
        inner[offset] ^= 1;
        expect(frame(inner), Err(rule));
    }
}

#[test]
fn the_checksum_of_a_group_covers_the_chunks_before_it() {
    let mut decoders = Decoders::new();
    let [ours, other] = [b"ab", b"cd"].map(|first| {
        let chunks = [chunk(0, 0, 2, first), group(2, 4, &[chunk(1, 2, 4, RUN)])];
        decoders.fix_checksums(long_frame(&chunks.concat(), 6))
    });
    let header = 4 + 34..4 + 34 + 32;
    let mixed = [&ours[..header.start], &other[header.clone()], &ours[header.end..]].concat();
    decoders.assert_refuses(&mixed, Rule::ForeignChunk, "the header of another group");
}
