//! The rules of bwt.

use super::{expect, frame, stream, varint, whole};
use crate::common::Random;
use crate::decoder::{Rule, WINDOW_BYTES};
use crate::decoders::Decoders;

fn part(tokens: &[&[u8]], run_extras: &[u8], rank_extras: &[u8], long_runs: &[u8]) -> Vec<u8> {
    let streams = tokens.iter().copied().chain([run_extras, rank_extras]);
    let streams = streams.flat_map(|bytes| [varint(bytes.len()), stream(bytes)]).flatten();
    let b = tokens.len().ilog2() as u8;
    [b].into_iter().chain(streams).chain(long_runs.iter().copied()).collect()
}

fn payload(start_rows: &[usize], parts: &[u8]) -> Vec<u8> {
    let rows = start_rows.iter().flat_map(|row| (row - 1).to_le_bytes().into_iter().take(3));
    rows.chain(parts.iter().copied()).collect()
}

/// The start rows of content that is one byte, repeated: its suffixes sort by length.
fn rows_of_run(len: usize, s: usize) -> Vec<usize> {
    (0..len).step_by(s).map(|offset| len - offset).collect()
}

/// The token of no run and a rank extra.
const FAR: u8 = 248;

/// The tokens and rank extras of the column `annbaa`.
const TOKENS: [u8; 6] = [FAR, FAR, 0, FAR, 16, 0];
const RANKS: [u8; 3] = [97, 110, 99];

#[test]
fn the_start_row() {
    let banana = |row| frame(8, 6, &payload(&[row], &part(&[&TOKENS], &[], &RANKS, &[])));
    expect(banana(4), Ok(b"banana"));
    expect(banana(7), Err(Rule::StartRow));
    expect(banana(1 << 24), Err(Rule::StartRow));
    expect(frame(8, 6, &[3, 0]), Err(Rule::ShortPayload));
    expect(whole(8, 16_385, &payload(&[16_385, 16_386], &[])), Err(Rule::StartRow));
}

#[test]
fn the_number_of_start_rows() {
    for (len, s) in [(16_384, 16_384), (16_385, 16_384), (4 << 20, 16_384), ((4 << 20) + 1, 32_768)]
    {
        expect(whole(8, len, &payload(&rows_of_run(len, s), &[])), Ok(&vec![0; len]));
    }
}

#[test]
fn a_chunk_past_the_limit() {
    let rows = rows_of_run(WINDOW_BYTES, 1 << 17);
    expect(whole(8, WINDOW_BYTES + 1, &payload(&[rows, vec![1]].concat(), &[])), Err(Rule::Size));
}

#[test]
#[ignore = "takes some seconds"]
fn the_largest_chunk() {
    let payload = payload(&rows_of_run(WINDOW_BYTES, 1 << 16), &[]);
    expect(whole(8, WINDOW_BYTES, &payload), Ok(&vec![0; WINDOW_BYTES]));
}

#[test]
fn a_column_that_is_no_transform_fails_the_checksum() {
    let mut decoders = Decoders::new();
    let banana = |row, ranks| frame(8, 6, &payload(&[row], &part(&[&TOKENS], &[], ranks, &[])));
    let valid = decoders.fix_checksums(banana(4, &RANKS));
    // The segment's checksum, the zero byte and the end.
    let end = valid.len() - (4 + 1 + 32);
    for (row, ranks) in [(1, &RANKS), (2, &RANKS), (5, &RANKS), (4, &[110, 98, 99])] {
        let stream = [&valid[..36], &banana(row, ranks)[36..end], &valid[end..]].concat();
        decoders.assert_refuses(&stream, Rule::Checksum, &format!("row {row} of {ranks:?}"));
    }
}

#[test]
fn any_column_gives_both_decoders_the_same_bytes() {
    let (mut decoders, mut random) = (Decoders::new(), Random::new(1));
    for len in (1..100).chain([16_385, 40_000]) {
        let tokens: Vec<u8> = (0..len).map(|_| 8 * random.below(4) as u8).collect();
        let rows: Vec<_> = (0..len).step_by(16_384).map(|_| 1 + random.below(len)).collect();
        let stream = decoders.fix_checksums(frame(
            8,
            len,
            &payload(&rows, &part(&[&tokens], &[], &[], &[])),
        ));
        assert!(decoders.decode(&stream, &format!("{len} bytes")).is_ok());
    }
}

#[test]
fn runs_end_inside_the_column() {
    // The column of a one and then zeros is the zeros and then the one.
    let frame = |len, part: &[u8]| frame(8, len, &payload(&[len], part));
    for (run, part) in [
        (6, part(&[&[6]], &[], &[], &[])),
        (2, part(&[&[7]], &[2], &[], &[])),
        (254, part(&[&[7]], &[254], &[], &[])),
        (255, part(&[&[7]], &[255], &[], &[0])),
        (1255, part(&[&[7]], &[255], &[], &varint(1000))),
    ] {
        expect(frame(run + 1, &part), Ok(&[vec![1], vec![0; run]].concat()));
        expect(frame(run, &part), Err(Rule::Overrun));
    }
    expect(frame(9, &part(&[&[7]], &[255], &[], &varint((1 << 28) - 1))), Err(Rule::Overrun));
    expect(frame(300, &part(&[&[7]], &[255], &[], &[])), Err(Rule::ShortPayload));
    expect(frame(2, &part(&[&[0; 3]], &[], &[], &[])), Err(Rule::Overrun));
}

#[test]
fn the_streams_of_a_part() {
    let frame = |parts: &[u8]| frame(8, 6, &payload(&[4], parts));
    let plain = |tokens: &[&[u8]], ranks: &[u8]| part(tokens, &[], ranks, &[]);
    // The heat before each token is 0, 144, 252, 243, 327 and 318.
    let [a, b, c, d, e, f] = TOKENS;
    expect(frame(&plain(&[&[a, b, c, d], &[e, f]], &RANKS)), Ok(b"banana"));
    expect(frame(&plain(&[&[a], &[b, c, d], &[e, f], &[]], &RANKS)), Ok(b"banana"));
    let eight: [&[u8]; 8] = [&[a], &[], &[b], &[c, d], &[f], &[e], &[], &[]];
    expect(frame(&plain(&eight, &RANKS)), Ok(b"banana"));
    let two_parts = [plain(&[&[a, b, c]], &RANKS[..2]), plain(&[&[d], &[e, f]], &RANKS[2..])];
    expect(frame(&two_parts.concat()), Ok(b"banana"));

    expect(frame(&plain(&[&TOKENS, &[]], &RANKS)), Err(Rule::Streams));
    expect(frame(&plain(&[&TOKENS], &RANKS[..2])), Err(Rule::Streams));
    expect(frame(&plain(&[&TOKENS], &[97, 110, 99, 99])), Err(Rule::Streams));
    expect(frame(&plain(&[&[7]], &[])), Err(Rule::Streams));
    expect(frame(&part(&[&TOKENS], &[7], &RANKS, &[])), Err(Rule::Streams));
    expect(frame(&plain(&[&TOKENS], &[97, 110, 0])), Err(Rule::Size));
    expect(frame(&plain(&[&[a][..]; 16], &[])), Err(Rule::Size));
    expect(frame(&plain(&[&[]], &[])), Err(Rule::Size));
    expect(frame(&plain(&[&[a]], &[97, 97])), Err(Rule::Streams));
    expect(frame(&part(&[&[7]], &[1, 1], &[], &[])), Err(Rule::Streams));
}

#[test]
fn the_most_tokens_of_a_part() {
    let mut decoders = Decoders::new();
    let frame = |len| {
        whole(8, len, &payload(&rows_of_run(len, 16_384), &part(&[&vec![0; len]], &[], &[], &[])))
    };
    let full = decoders.fix_checksums(frame(262_144));
    assert!(decoders.decode(&full, "a full part").is_ok());
    expect(frame(262_145), Err(Rule::Size));
}
