//! Whatever the format forbids is refused by name, with its offset.

use huff::{Damage, Error, Options, Table};

use crate::CHUNK;
use crate::common::forge::{
    Bits, Header, LONG_START, LongFrame, SHORT_START, kind, method, short_frame, varint,
};
use crate::common::samples::{Sample, small_files, user_table};

/// Stands before each bad frame, so that no offset is right by being 0.
const SOUND_FRAME_BYTES: u64 = 15;

/// The error for `frame` after a valid one, which is the same from a slice and from a stream.
#[track_caller]
fn error_of(frame: &[u8]) -> Error {
    let stream = [&short_frame(method::STORED, b"", b"first", b"first"), frame].concat();
    let (error, mut out) = (huff::decompress(&stream).unwrap_err(), Vec::new());
    let streamed = huff::decompress_stream(&stream[..], &mut out, &Options::new().threads(2));
    assert_eq!(streamed.unwrap_err().to_string(), error.to_string());
    assert!(out.starts_with(b"first"));
    error
}

/// The damage in `frame`, and its offset there.
#[track_caller]
pub fn damage_of(frame: &[u8]) -> (u64, Damage) {
    match error_of(frame) {
        Error::Damaged { offset, damage, .. } => (offset - SOUND_FRAME_BYTES, damage),
        other => panic!("{other}"),
    }
}

/// The damage in a payload for `len` bytes.
#[track_caller]
pub fn payload_damage(method: u8, payload: &[u8], len: usize) -> Damage {
    let (offset, damage) = damage_of(&short_frame(method, payload, b"", &vec![0; len]));
    assert_eq!(offset, 0);
    damage
}

fn one_header(header: Header) -> Vec<u8> {
    [LONG_START, &header.bytes()].concat()
}

#[test]
fn every_truncation_of_a_small_file_is_refused_as_that() {
    let options = Sample::options();
    for Sample { name, packed, .. } in small_files() {
        for len in 1..packed.len() {
            match huff::decompress_with(&packed[..len], &options) {
                Err(Error::Truncated { offset, needed, remaining, .. }) => {
                    assert_eq!(offset + remaining, len as u64, "{name}");
                    assert!(remaining < needed && offset + needed <= packed.len() as u64, "{name}");
                }
                other => panic!("{name} cut to {len}: {:?}", other.map(|out| out.len())),
            }
        }
    }
}

#[test]
fn every_flipped_bit_of_a_small_file_is_refused_before_a_wrong_byte_is_written() {
    let (options, mut out) = (Sample::options(), Vec::new());
    for Sample { name, content, mut packed } in small_files() {
        for bit in 0..8 * packed.len() {
            packed[bit / 8] ^= 1 << (bit % 8);
            out.clear();
            let outcome = huff::decompress_stream(&packed[..], &mut out, &options);
            assert!(outcome.is_err() && content.starts_with(&out), "{name}, bit {bit}");
            packed[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

#[test]
fn what_is_not_a_frame_is_named() {
    assert!(matches!(huff::decompress(b""), Err(Error::Empty)));
    for other in [&b"plain text"[..], &[0; 100], b"\xF9HG\x10"] {
        assert!(matches!(huff::decompress(other), Err(Error::NotHuf)));
    }
    for trailing in [&b"\n"[..], b"\0\0\0\x01", &[&[0][..], &huff::compress(b"")].concat()] {
        assert!(matches!(error_of(trailing), Error::TrailingData { offset: 15, .. }));
    }
}

#[test]
fn a_newer_version_and_every_reserved_value_are_named() {
    assert_eq!(
        error_of(b"\xF9HF\x20").to_string(),
        "the frame at byte 15 is format version 2, which needs a newer huff"
    );
    let stored_live = LongFrame::new(1).live(method::STORED, b"", &[(None, b"a")]).end();
    for (frame, start) in [
        (b"\xF9HF\x00".to_vec(), "version 0 at byte 15"),
        (b"\xF9HF\x12".to_vec(), "frame form 2 at byte 15"),
        (short_frame(100, b"", b"", b"a"), "method 100 at byte 15"),
        (short_frame(255, b"", b"", b"a"), "method 255 at byte 15"),
        (LongFrame::new(1).chunk(127, b"", b"", b"a").end(), "method 127 at byte 19"),
        (one_header(Header { kind: 7, ..Header::default() }), "chunk kind 7 at byte 19"),
        (stored_live, "live method 0 at byte 19"),
    ] {
        let expected = format!("unknown {start}: damaged, or written by a newer huff");
        assert_eq!(error_of(&frame).to_string(), expected);
    }
}

#[test]
fn a_truncated_chunk_is_reported_with_what_it_needs() {
    let frame = LongFrame::new(1).stored(&[1; 2000]).stored(&[2; 412_003]).end();
    assert_eq!(
        error_of(&frame[..11_150]).to_string(),
        "truncated: the chunk at byte 2,051 needs 412,035 bytes and 9,114 remain"
    );
}

#[test]
fn a_wrong_checksum_is_reported_with_both_values() {
    let header = Header { len: 9, size: 9, check: 0xABC, ..Header::default() };
    assert_eq!(
        error_of(&[&one_header(header)[..], b"123456789"].concat()).to_string(),
        "damaged at byte 19: checksum mismatch: recorded 00000abc, computed cbf43926"
    );
    let mut frame = LongFrame::new(1).stored(b"abc").stored(b"def").end();
    frame[50] ^= 1;
    assert_eq!(damage_of(&frame), (39, Damage::Header));
}

#[test]
fn a_dropped_repeated_swapped_or_foreign_chunk_is_noticed() {
    let parts_of = |tag, last| LongFrame::new(tag).stored(b"abc").stored(last).into_parts();
    let parts = parts_of(1, b"defg");
    let in_order = |order: &[usize]| order.iter().flat_map(|&n| parts[n].clone()).collect();
    for (order, offset, due, given) in [
        (&[0, 2, 3][..], 4, 0, 3),
        (&[0, 1, 3], 39, 3, 7),
        (&[0, 1, 1, 2, 3], 39, 3, 0),
        (&[0, 2, 1, 3], 4, 0, 3),
    ] {
        let frame: Vec<u8> = in_order(order);
        let (at, Damage::Sequence { expected, found, .. }) = damage_of(&frame) else { panic!() };
        assert_eq!((at, expected, found), (offset, due, given));
    }
    for (tag, offset) in [(2, 39), (1, 75)] {
        let mut mixed = parts.clone();
        mixed[2] = parts_of(tag, b"DEFG").remove(2);
        assert_eq!(damage_of(&mixed.concat()), (offset, Damage::ForeignChunk));
    }
}

#[test]
fn a_dropped_or_swapped_segment_is_noticed() {
    let frame = LongFrame::new(1).live(method::BLOCK, b"", &[(None, b"a"), (None, b"b")]).end();
    assert_eq!(huff::decompress(&frame).unwrap(), b"ab");
    let (start, a, b, end) = (&frame[..36], &frame[36..42], &frame[42..48], &frame[48..]);
    assert!(matches!(damage_of(&[start, b, a, end].concat()), (36, Damage::Checksum { .. })));
    assert!(matches!(damage_of(&[start, a, end].concat()), (43, Damage::Sequence { .. })));
}

#[test]
fn impossible_sizes_are_refused_before_their_bytes_are_awaited() {
    for fields in [
        &[&[method::STORED][..], &varint(CHUNK + 1)].concat()[..],
        &[method::BLOCK, 5, 5],
        &[method::BLOCK, 0, 0],
        &[method::STORED, 0x81, 0],
        &[method::STORED, 0xFF, 0xFF, 0xFF, 0xFF],
    ] {
        assert_eq!(damage_of(&[SHORT_START, fields].concat()), (0, Damage::Size));
    }
    for (kind, method, len, size) in [
        (kind::CHUNK, method::STORED, 0, 0),
        (kind::CHUNK, method::STORED, 5, 4),
        (kind::CHUNK, method::BLOCK, u32::MAX, 1),
        (kind::CHUNK, method::BLOCK, 5, u32::MAX),
        (kind::LIVE, method::BLOCK, 1, 0),
        (kind::LIVE, method::BLOCK, 0, u32::MAX),
        (kind::END, 1, 0, 0),
        (kind::END, 0, 1, 0),
        (kind::END, 0, 0, 1),
    ] {
        let header = Header { kind, method, len, size, ..Header::default() };
        assert_eq!(damage_of(&one_header(header)), (4, Damage::Size), "{header:?}");
    }
}

#[test]
fn a_live_chunk_has_one_to_a_chunk_of_bytes_and_each_segment_has_some() {
    let live = |segments: &[_]| LongFrame::new(1).live(method::BLOCK, b"", segments);
    let mut claiming = live(&[]);
    claiming.next.start = 5;
    assert_eq!(damage_of(&claiming.end()), (36, Damage::Size));
    for empty in [(None, &b""[..]), (Some(&[0, 0][..]), b"")] {
        assert_eq!(damage_of(&live(&[empty]).end()), (36, Damage::Size));
    }
    let most = vec![1; CHUNK - 1];
    let too_long = live(&[(None, &most), (None, b"ab")]).end();
    assert_eq!(damage_of(&too_long), (36 + 7 + most.len() as u64, Damage::Size));
    let with_preamble = LongFrame::new(1).live(method::BLOCK, b"?", &[(None, b"a")]).end();
    assert_eq!(damage_of(&with_preamble), (4, Damage::LongPayload));
}

#[test]
fn an_impossible_code_table_is_named() {
    for (first, lengths, damage) in [
        (0, &[1, 2, 1][..], Damage::OverfullTable),
        (0, &[1, 2], Damage::IncompleteTable),
        (0, &[1], Damage::IncompleteTable),
        (255, &[1, 1], Damage::IncompleteTable),
        (0, &[0, 1], Damage::CodeLength),
        (0, &[1, 16], Damage::CodeLength),
    ] {
        let directory = Bits::new().entry(None, 2).table(first, lengths).directory();
        assert_eq!(payload_damage(method::BLOCK, &directory, 100), damage, "{lengths:?}");
    }
}

#[test]
fn a_directory_and_its_bodies_must_fit_exactly() {
    let run = || Bits::new().entry(None, 1).field(0, 8);
    let two_symbols = Bits::new().entry(None, 2).table(0, &[1, 1]).directory();
    let mut cases = vec![
        (Bits::new().entry(None, 3).directory(), 99, Damage::NoTableToReuse),
        (Bits::new().entry(Some(99), 0).directory(), 99, Damage::Size),
        (vec![9, 0], 99, Damage::Size),
        (run().field(1, 1).directory(), 99, Damage::Padding),
        (run().field(0, 8).directory(), 99, Damage::LongPayload),
        (Bits::new().entry(None, 1).directory(), 99, Damage::ShortPayload),
        (Bits::new().entry(None, 0).directory(), 99, Damage::ShortPayload),
    ];
    // In serial order, and in sliced order.
    for len in [2047, 2049] {
        let body = |len_bits: usize, tail: &str| {
            [&two_symbols[..], &Bits::new().spelled(&"0".repeat(len_bits)).spelled(tail).bytes()]
                .concat()
        };
        cases.push((body(len - 8, ""), len, Damage::ShortPayload));
        cases.push((body(len + 8, ""), len, Damage::LongPayload));
        cases.push((body(len, "1"), len, Damage::Padding));
    }
    for (payload, len, damage) in cases {
        assert_eq!(payload_damage(method::BLOCK, &payload, len), damage);
    }
}

#[test]
fn the_rules_of_the_other_methods_are_named() {
    let adaptive = |bits: &str| [varint(512), Bits::new().spelled(bits).bytes()].concat();
    for (method, payload, damage) in [
        (method::PLANES, vec![0x30, 0], Damage::Planes),
        (method::PLANES, vec![0x22, 0], Damage::Planes),
        (method::PLANES, vec![0x20, 10], Damage::Planes),
        (method::ADAPTIVE, varint(511), Damage::Window),
        (method::ADAPTIVE, varint((1 << 24) + 1), Damage::Window),
        (method::ADAPTIVE, adaptive("0"), Damage::EndOfStream),
        (method::ADAPTIVE, adaptive("1 01100001 00 01100001"), Damage::RepeatedEscape),
        (method::PAIR, Bits::new().table(0, &[1, 1, 1]).bytes(), Damage::OverfullTable),
        (method::LZW, Bits::new().field(511, 9).bytes(), Damage::UnknownCode),
        (method::LZW, vec![0], Damage::ShortPayload),
        (method::BUILT_IN, vec![0], Damage::ShortPayload),
    ] {
        assert_eq!(payload_damage(method, &payload, 100), damage, "{payload:?}");
    }
}

#[test]
fn a_missing_or_wrong_table_is_not_called_damage() {
    let (right, wrong) = (user_table(), Table::parse("huff table 1 weights\na 1\n").unwrap());
    for Sample { packed, .. } in small_files().iter().filter(|file| file.name.ends_with("table")) {
        let at = if packed.starts_with(LONG_START) { 4 } else { 0 };
        let Error::MissingTable { offset, needed, .. } = error_of(packed) else { panic!() };
        assert_eq!((offset, needed), (SOUND_FRAME_BYTES + at, right.identity()));
        let error = huff::decompress_with(packed, &Options::new().table(wrong.clone()));
        let Err(Error::WrongTable { offset, needed, given, .. }) = error else { panic!() };
        assert_eq!((offset, needed, given), (at, right.identity(), wrong.identity()));
    }
}
