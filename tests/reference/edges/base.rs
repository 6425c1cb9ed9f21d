//! The rules of the base method.

use super::{CHECKSUM, RUN, bits, live_frame, segment, stream, varint, whole};
use crate::decoder::Rule;
use crate::decoder::crc::crc;
use crate::decoder::xxh64::xxh64;
use crate::decoders::Decoders;

fn base() -> Vec<u8> {
    (0..=255).cycle().take(1000).collect()
}

/// A head whose spans have these gaps, sizes and jumps, and take `bytes`.
fn head(spans: &[[usize; 3]], bytes: &[u8]) -> Vec<u8> {
    let field = |index: usize| {
        let numbers = spans.iter().map(|span| varint(span[index]));
        let first = numbers.clone().map(|number| number[0]).collect();
        [first, numbers.flat_map(|number| number[1..].to_vec()).collect()]
    };
    head_of(spans.len(), [0, 1, 2].map(field), bytes)
}

fn head_of(n: usize, fields: [[Vec<u8>; 2]; 3], bytes: &[u8]) -> Vec<u8> {
    let fields =
        fields.map(|[first, later]| [varint(later.len()), stream(&first), stream(&later)].concat());
    let hash = xxh64(bytes).to_le_bytes();
    [&1000_u64.to_le_bytes()[..], &varint(n), &fields.concat(), &hash, CHECKSUM].concat()
}

#[track_caller]
fn expect(len: usize, payload: &[&[u8]], outcome: Result<&[u8], Rule>) {
    super::expect_of(Decoders::new().with_base(base()), whole(11, len, &payload.concat()), outcome);
}

#[test]
fn the_hash_is_xxh64() {
    assert_eq!([xxh64(b""), xxh64(b"abc")], [0xEF46_DB37_51D8_E999, 0x44BC_2CF5_AD77_0999]);
}

#[test]
fn spans_lie_within_the_chunk_and_the_base() {
    let (base, last) = (base(), &base()[900..]);
    expect(100, &[&head(&[[0, 198, 1800]], last)], Ok(last));
    expect(100, &[&head(&[[0, 198, 1802]], last)], Err(Rule::Span));
    expect(100, &[&head(&[[0, 198, 1]], last)], Err(Rule::Span));
    expect(100, &[&head(&[[0, 198, 1798]], last)], Err(Rule::WrongBase));
    expect(100, &[&head(&[[1, 198, 0]], last)], Err(Rule::Overrun));
    expect(100, &[&head(&[[usize::MAX >> 1, usize::MAX >> 1, 0]], last)], Err(Rule::Overrun));
    expect(100, &[&head(&[[0, 198, 1800]], last), &[0]], Err(Rule::LongPayload));
    let twice = base[..50].repeat(2);
    expect(100, &[&head(&[[0, 98, 0], [0, 98, 99]], &twice)], Ok(&twice));
    expect(100, &[&head(&[], &[])], Err(Rule::Size));
    expect(100, &[&head(&[[0; 3]; 100], &base[..100])], Ok(&base[..100]));
    expect(100, &[&head(&[[0; 3]; 101], &base[..101])], Err(Rule::Size));
}

#[test]
fn the_bytes_of_a_field() {
    let content = &base()[..128];
    let with_gaps = |first: [u8; 2], later: &[u8]| {
        let fields = [[first.into(), later.into()], [vec![126; 2], vec![]], [vec![0; 2], vec![]]];
        head_of(2, fields, content)
    };
    let padded = |len: usize| [vec![128; len - 1], vec![0]].concat();
    expect(128, &[&with_gaps([128, 0], &padded(8))], Ok(content));
    expect(128, &[&with_gaps([128, 0], &padded(9))], Err(Rule::Size));
    expect(128, &[&with_gaps([128, 0], &[])], Err(Rule::Streams));
    expect(128, &[&with_gaps([0, 0], &[0])], Err(Rule::Streams));
    expect(128, &[&with_gaps([128, 128], &padded(17))], Err(Rule::Streams));
}

#[test]
fn sections() {
    // The elements 0x0100, 0x0302, 0x0504 and 0x0706, and then a copy.
    let (base, head) = (base(), head(&[[0, 15, 0], [0, 182, 0]], &base()[..100]));
    let escape = [stream(&[0x23]), stream(&[0x44])].concat();
    let body = |raw: &str| [stream(&[0, 2, 129, 255]), escape.clone(), bits(raw)].concat();
    let section =
        |count: u8, scale: [u8; 4], raw: &str| [&[count][..], &scale, &[6, 0], &body(raw)].concat();
    // With k = 2, z = 4 + 1 + 1 gives 3. With k = 1, z = 2 + 1 gives -2. Both are doubled.
    let content = [&[0x00, 0x01, 0x08, 0x03, 0x00, 0x85, 0x11, 0xA2], &base[8..100]].concat();
    expect(100, &[&head, &section(4, [2, 8, 1, 2], "10 1")], Ok(&content));
    expect(100, &[&head, &section(4, [2, 8, 1, 2], "10 1 1")], Err(Rule::Padding));
    expect(100, &[&head, &section(4, [2, 8, 1, 2], "")], Err(Rule::ShortPayload));
    expect(100, &[&head, &section(5, [2, 8, 1, 2], "10 1")], Err(Rule::Overrun));
    expect(100, &[&head, &section(0, [2, 8, 1, 2], "10 1")], Err(Rule::Size));
    for scale in [[1, 0, 0, 0], [3, 8, 1, 2], [2, 16, 1, 2], [2, 8, 16, 2], [2, 8, 1, 15]] {
        expect(100, &[&head, &section(4, scale, "10 1")], Err(Rule::Size));
    }
    expect(100, &[&head], Err(Rule::ShortPayload));
}

#[test]
fn parts() {
    let (copy, head) = (&base()[..80], head(&[[10, 158, 19]], &base()[..80]));
    let content = |rest: &[u8]| [&rest[..10], copy, &rest[10..]].concat();
    expect(100, &[&head, &[1, 19, 3], RUN, &[0, 1, b'b']], Ok(&content(b"aaaaaaaaaaaaaaaaaaab")));
    expect(100, &[&head, &[1, 19, 3], RUN], Err(Rule::ShortPayload));
    for sizes in [[21, 3], [0, 3], [3, 3]] {
        expect(100, &[&head, &[1], &sizes, RUN], Err(Rule::Size));
    }
    for method in [6, 11, 13, 14, 127] {
        expect(100, &[&head, &[method, 20, 3], RUN], Err(Rule::Unsupported));
    }
    // One match of 20 bytes, at offset 80 or 81.
    let lz = |code: u8| {
        [&[7, 20, 10, 1, 0, 0, 0, 0][..], &stream(&[17 << 3]), &stream(&[code]), &[2]].concat()
    };
    expect(100, &[&head, &lz(40)], Ok(&content(&copy[..20])));
    expect(100, &[&head, &lz(41)], Err(Rule::Offset));
}

#[test]
fn a_missing_base_and_a_live_chunk() {
    let stream = whole(11, 100, &head(&[[0, 198, 0]], &base()[..100]));
    super::expect(stream.clone(), Err(Rule::MissingBase));
    super::expect_of(Decoders::new().with_base(base()[..999].into()), stream, Err(Rule::WrongBase));
    super::expect(live_frame(11, &[], &segment(true, b"a"), 1), Err(Rule::Unsupported));
}

#[test]
fn the_pages_of_a_dictionary() {
    let base = Vec::from_iter((0..50_000_u32).map(|n| (n + n / 4096) as u8));
    let check = |numbers: &[usize], bytes: &[u8], body: &[u8], outcome: Result<&[u8], Rule>| {
        let numbers = numbers.iter().flat_map(|&number| varint(number));
        let head = Vec::from_iter(numbers.chain((xxh64(bytes) as u32).to_le_bytes()));
        let payload = [&head, &crc(&[&head]).to_le_bytes()[..2], body].concat();
        super::expect_of(Decoders::new().with_base(base.clone()), whole(14, 33, &payload), outcome);
    };
    // One match of 33 bytes at offset 80, alone or as a part.
    let lz = [&[1, 0, 0, 0, 0][..], &stream(&[30 << 3]), &stream(&[40]), &[2]].concat();
    let (part, end) = ([&[7, 33, 10][..], &lz].concat(), &base[49_920..][..33]);
    check(&[50_000, 0], &base, &lz, Ok(end));
    check(&[50_000, 1], &base, &part, Ok(end));
    check(&[50_000, 1], &base, &[&part[..], &[0]].concat(), Err(Rule::LongPayload));
    check(&[50_000, 4, 0, 0, 11, 0], &[&base[..4096], &base[49_152..]].concat(), &lz, Ok(end));
    check(&[50_000, 2, 0, 7], &base[..32_768], &lz, Ok(&base[32_688..][..33]));
    check(&[50_000, 2, 0, 8], &base[..36_864], &lz, Err(Rule::Size));
    check(&[50_000, 2, 13, 0], &[], &lz, Err(Rule::Span));
    check(&[4_194_305, 0], &base, &lz, Err(Rule::Size));
    check(&[50_001, 0], &base, &lz, Err(Rule::WrongBase));
    check(&[50_000, 0], &base[1..], &lz, Err(Rule::WrongBase));
    super::expect(whole(14, 33, &[[0; 8].as_slice(), &lz].concat()), Err(Rule::Header));
    super::expect(live_frame(14, &[], &segment(true, b"a"), 1), Err(Rule::Unsupported));
}
