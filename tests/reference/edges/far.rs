//! The rules of far groups and far chunks.

use super::{RUN, expect};
use crate::common::Random;
use crate::common::far::{LEAST_REACH, MOST_REACH, Span, backups, payload};
use crate::common::forge::{LongFrame, method};
use crate::decoder::{CHUNK_BYTES, Feature, Rule};
use crate::decoders::Decoders;

fn old() -> Vec<u8> {
    (1..=200).collect()
}

/// A frame whose first far group stores [`old`].
fn started() -> LongFrame {
    LongFrame::new(1).far_group(LEAST_REACH, |frame| frame.stored(&old()))
}

fn then(frame: LongFrame, rest: &[u8], spans: &[Span]) -> LongFrame {
    frame.far_group(LEAST_REACH, |frame| frame.far(rest, spans))
}

#[test]
fn a_span_copies_from_far_groups_before_it() {
    let old = old();
    let content = [&old[..], b"ab", &old[100..], b"c"].concat();
    expect(then(started(), b"abc", &[(2, 100, &old[100..])]).end(), Ok(&content));
    // It may run on into its own group, up to its own start.
    let across = [&old[102..], b"ab"].concat();
    expect(
        then(started(), b"ab", &[(2, 102, &across)]).end(),
        Ok(&[&old[..], b"ab", &across].concat()),
    );
    expect(then(started(), b"ab", &[(2, 103, &across)]).end(), Err(Rule::Span));
    expect(then(LongFrame::new(1).stored(&old), b"", &[(0, 0, &old)]).end(), Err(Rule::Span));
    let other_frame = then(LongFrame::new(2), b"", &[(0, 0, &old)]).end();
    expect([started().end(), other_frame].concat(), Err(Rule::Span));
}

#[test]
fn a_span_is_zeros_to_later_spans() {
    let (old, image) = (old(), [&b"a"[..], &[0; 200], b"b"].concat());
    let frame = then(then(started(), b"ab", &[(1, 0, &old)]), b"", &[(0, 200, &image)]);
    expect(frame.end(), Ok(&[&old[..], b"a", &old, b"b", &image].concat()));
}

#[test]
fn the_horizon_follows_the_reach_and_never_moves_back() {
    let (old, filler) = (old(), vec![b'a'; CHUNK_BYTES - 100]);
    let filled = || started().chunk(method::BLOCK, RUN, b"", &filler);
    let content = [&old[..], &filler, &old[100..]].concat();
    expect(then(filled(), b"", &[(0, 100, &old[100..])]).end(), Ok(&content));
    expect(then(filled(), b"", &[(0, 99, &old[99..])]).end(), Err(Rule::Span));
    let widened = |frame: LongFrame| frame.far_group(MOST_REACH, |it| it.far(b"", &[(0, 0, &old)]));
    expect(widened(filled()).end(), Ok(&[&old[..], &filler, &old].concat()));
    expect(widened(filled().far_group(LEAST_REACH, |it| it.stored(b"a"))).end(), Err(Rule::Span));
    expect(started().far_group(MOST_REACH + 1, |it| it.stored(b"a")).end(), Err(Rule::Size));
}

#[test]
fn the_fields_of_a_payload() {
    let (old, rest) = (old(), [b'a'; 9]);
    let with = |payload: &[u8], len| {
        started().far_group(LEAST_REACH, |frame| frame.far_payload(payload, &rest, len)).end()
    };
    let of = |method, inner: &[u8]| payload(method, inner, &[(0, 0, &old)]);
    expect(with(&of(method::BLOCK, RUN), 209), Ok(&[&old[..], &old, &rest].concat()));
    expect(with(&of(method::BLOCK, RUN), 203), Err(Rule::Size));
    expect(with(&of(method::BLOCK, RUN), 201 + CHUNK_BYTES), Err(Rule::Size));
    expect(with(&of(method::BLOCK, RUN), 199), Err(Rule::Overrun));
    expect(with(&of(method::STORED, &rest), 210), Err(Rule::Size));
    expect(with(&of(method::FAR, RUN), 209), Err(Rule::Unsupported));
    expect(with(&[of(method::BLOCK, RUN), vec![0]].concat(), 209), Err(Rule::LongPayload));
    expect(with(&payload(method::BLOCK, RUN, &[]), 209), Err(Rule::Size));
    let short = Vec::from_iter((0..4).map(|index| (25 * index, 0, &old[..25])));
    expect(with(&payload(method::BLOCK, RUN, &short), 109), Err(Rule::Size));
}

#[test]
fn a_far_chunk_needs_a_far_group() {
    expect(started().far(b"", &[(0, 0, &old())]).end(), Err(Rule::Unsupported));
    let frame = LongFrame::new(1).stored(&old()).far(b"", &[(0, 0, &old())]);
    expect(frame.grouped().end(), Err(Rule::Unsupported));
}

#[test]
fn both_agree_on_what_the_library_writes_and_on_damage() {
    let mut decoders = Decoders::new();
    decoders.round_trip(&backups(1, 800_000, 3), &huff::Options::new().level(2).long(1 << 21), "");
    decoders
        .assert_covered([false, true].map(|is_in_own_group| Feature::FarSpan { is_in_own_group }));

    let (old, mut random) = (old(), Random::new(1));
    let valid = then(started(), b"abc", &[(1, 0, &old[..90]), (92, 100, &old[100..])]).end();
    let outcomes = std::collections::BTreeSet::from_iter((0..1000).map(|round| {
        let mut stream = valid.clone();
        stream[268 + random.below(valid.len() - 300)] ^= 1 << random.below(8);
        let stream = decoders.fix_checksums(stream);
        decoders.decode(&stream, &format!("round {round}")).err()
    }));
    assert!(outcomes.len() >= 9 && outcomes.contains(&Some(Rule::Span)), "{outcomes:?}");
}
