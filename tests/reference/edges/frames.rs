//! The rules of the container.

use super::{
    RUN, bits, coded, expect, header, live_frame, long_frame, segment, short_frame, varint,
};
use crate::decoder::{CHUNK_BYTES, Decoder, Rule};
use crate::decoders::{Decoders, is_named};

fn run_segment(len: usize) -> Vec<u8> {
    coded(len, RUN)
}

#[test]
fn the_start_and_end_of_a_stream() {
    let frame = huff::compress(b"a");
    expect(Vec::new(), Err(Rule::Empty));
    expect(vec![0; 40], Err(Rule::NotHuf));
    expect([&[0], &frame[..]].concat(), Err(Rule::NotHuf));
    expect(b"\xF9H".into(), Err(Rule::Truncated));
    expect([&frame[..], b"\xF9H"].concat(), Err(Rule::Truncated));
    expect([&frame[..], b"\xF9h"].concat(), Err(Rule::TrailingData));
    expect([&frame[..], &[0], &frame].concat(), Err(Rule::TrailingData));
    for (byte, rule) in [(0, Rule::Unsupported), (0x12, Rule::Unsupported), (0x20, Rule::Version)] {
        expect([&frame[..3], &[byte], &frame[4..]].concat(), Err(rule));
    }
}

#[test]
fn the_head_of_a_short_frame() {
    expect(short_frame(1, &[4, 3], RUN), Ok(b"aaaa"));
    expect(short_frame(1, &[3, 3], RUN), Err(Rule::Size));
    expect(short_frame(5, &[0, 0], &[]), Err(Rule::Size));
    expect(short_frame(1, &[0x84, 0, 3], RUN), Err(Rule::Size));
    expect(short_frame(1, &[0x84, 0x80, 0x80, 0x80, 1, 3], RUN), Err(Rule::Size));
    expect(short_frame(1, &[0x80, 0x80, 0x40, 3], RUN), Ok(&vec![b'a'; CHUNK_BYTES]));
    expect(short_frame(1, &[0x81, 0x80, 0x40, 3], RUN), Err(Rule::Size));
    for method in [15, 127, 134, 255] {
        expect(short_frame(method, &[4, 3], RUN), Err(Rule::Unsupported));
    }
}

#[test]
fn the_headers_of_a_long_frame() {
    let chunk = |kind, method, start, len| [&header(kind, method, start, len, 3), RUN].concat();
    expect(long_frame(&[], 0), Ok(b""));
    expect(long_frame(&[chunk(0, 1, 0, 4), chunk(0, 1, 4, 5)].concat(), 9), Ok(b"aaaaaaaaa"));
    expect(long_frame(&chunk(0, 0, 0, 3), 3), Ok(RUN));
    expect(long_frame(&chunk(0, 0, 0, 4), 4), Err(Rule::Size));
    expect(long_frame(&chunk(0, 1, 0, 3), 3), Err(Rule::Size));
    expect(long_frame(&chunk(0, 1, 0, CHUNK_BYTES + 1), CHUNK_BYTES + 1), Err(Rule::Size));
    expect(long_frame(&header(0, 0, 0, 0, 0), 0), Err(Rule::Size));
    expect(long_frame(&chunk(7, 1, 0, 4), 4), Err(Rule::Unsupported));
    expect(long_frame(&chunk(0, 1, 1, 4), 5), Err(Rule::Sequence));
    expect(long_frame(&chunk(0, 1, 0, 4), 5), Err(Rule::Sequence));
    for end in [header(2, 1, 0, 0, 0), header(2, 0, 0, 1, 0), header(2, 0, 0, 0, 1)] {
        expect([b"\xF9HF\x11", &end[..]].concat(), Err(Rule::Size));
    }
    for (offset, rule) in [(1, Rule::Header), (4, Rule::ForeignChunk)] {
        let mut first = chunk(0, 1, 0, 4);
        first[offset] ^= 1;
        expect(long_frame(&first, 4), Err(rule));
    }
}

#[test]
fn the_links_and_the_seal_of_a_series() {
    let [link, seal] = [4, 5].map(|kind| header(kind, 0, 0, 0, 0));
    let run = [&header(0, 1, 0, 4, 3), RUN].concat();
    let frame = |headers: &[&[u8]]| long_frame(&[&headers.concat()[..], &run].concat(), 4);
    let (plain, linked, sealed) = (frame(&[]), frame(&[&link]), frame(&[&link, &seal]));
    let empty = long_frame(&[&link[..], &seal].concat(), 0);
    expect(sealed.clone(), Ok(b"aaaa"));
    expect([&linked[..], &linked, &empty, &[0]].concat(), Ok(&[b'a'; 8]));
    expect([&linked[..], &sealed, &plain, &linked, &sealed].concat(), Ok(&[b'a'; 20]));
    expect(linked.clone(), Err(Rule::Truncated));
    for next in [vec![0; 99], plain, huff::compress(b"a"), frame(&[&seal])] {
        expect([linked.clone(), next].concat(), Err(Rule::Series));
    }
    for headers in [&[&seal[..]][..], &[&link, &link], &[&link, &seal, &seal]] {
        expect(frame(headers), Err(Rule::Series));
    }
    for kind in [4, 5] {
        let late = [&link[..], &run, &header(kind, 0, 4, 0, 0)].concat();
        expect(long_frame(&late, 4), Err(Rule::Series));
    }
    for (method, len, size) in [(1, 0, 0), (0, 1, 0), (0, 0, 1)] {
        expect(frame(&[&header(4, method, 0, len, size), &seal]), Err(Rule::Size));
        expect(frame(&[&link, &header(5, method, 0, len, size)]), Err(Rule::Size));
    }
}

#[test]
fn the_segments_of_a_live_chunk() {
    let stored = segment(true, b"a");
    expect(live_frame(1, &[], &stored, 1), Ok(b"a"));
    for method in [0, 9, 10, 11] {
        expect(live_frame(method, &[], &stored, 1), Err(Rule::Unsupported));
    }
    expect(long_frame(&[&header(1, 1, 0, 1, 0), &stored[..], &[0]].concat(), 1), Err(Rule::Size));
    expect(live_frame(1, &[], &[], 0), Err(Rule::Size));
    expect(live_frame(1, &[], &segment(true, b""), 0), Err(Rule::Size));
    expect(live_frame(1, &[], &run_segment(0), 0), Err(Rule::Size));
    expect(live_frame(1, &[], &run_segment(1), 1), Ok(b"a"));

    let full = vec![b'a'; CHUNK_BYTES];
    let [all, all_but_one] = [&full[..], &full[1..]].map(|content| segment(true, content));
    expect(live_frame(1, &[], &[all_but_one, stored.clone()].concat(), CHUNK_BYTES), Ok(&full));
    expect(live_frame(1, &[], &all, CHUNK_BYTES), Err(Rule::Size));
    expect(live_frame(1, &[], &run_segment(CHUNK_BYTES), CHUNK_BYTES), Ok(&full));
    for one_more in [stored, run_segment(1)] {
        let segments = [run_segment(CHUNK_BYTES), one_more].concat();
        expect(live_frame(1, &[], &segments, CHUNK_BYTES + 1), Err(Rule::Size));
    }
}

#[test]
fn the_preamble_of_a_live_chunk() {
    let frame = |method, preamble: &[u8]| live_frame(method, preamble, &segment(true, b"a"), 1);
    let identity = Decoders::new().table.identity.to_le_bytes();
    for (method, preamble) in
        [(1, &[][..]), (3, &varint(512)), (6, &identity), (7, &[]), (8, &[]), (128, &[])]
    {
        expect(frame(method, preamble), Ok(b"a"));
        expect(frame(method, &[preamble, &[0]].concat()), Err(Rule::LongPayload));
    }
    expect(frame(3, &[]), Err(Rule::Window));
    expect(frame(3, &[0x80, 0x84, 0]), Err(Rule::Window));
    expect(frame(6, &identity[..3]), Err(Rule::ShortPayload));
    expect(frame(3, &varint(1 << 24)), Ok(b"a"));
    expect(frame(3, &varint(511)), Err(Rule::Window));
    expect(frame(3, &varint((1 << 24) + 1)), Err(Rule::Window));
    expect(frame(6, b"else"), Err(Rule::WrongTable));

    let needs_table = Decoders::new().fix_checksums(frame(6, &identity));
    assert_eq!(Decoder::new(None).decode(&needs_table), Err(Rule::MissingTable.into()));
    assert!(is_named(&huff::decompress(&needs_table).unwrap_err(), Rule::MissingTable));
}

#[test]
fn the_end_of_an_adaptive_segment() {
    let frame = |codes, len| live_frame(3, &varint(512), &segment(false, &bits(codes)), len);
    expect(frame("1 01100001  01  00 01100010  1", 3), Ok(b"aab"));
    expect(frame("1", 0), Err(Rule::Size));
    expect(frame("1 01100001  1 000000 00000000", 1), Err(Rule::EndOfStream));
    expect(frame("1 0110000  1", 1), Err(Rule::ShortPayload));
    expect(frame("1 01100001  01  00 01100010  000  1", 3), Err(Rule::EndOfStream));
}
