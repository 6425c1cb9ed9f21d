//! Summaries, ranges, seeking and salvage on groups, whose chunks depend on each other.

use std::io::{Cursor, Read, Seek, SeekFrom};
use std::sync::LazyLock;

use huff::{Decoder, Error, SeekDecoder};

use super::common::matches::GROUP;
use super::common::samples::half_repeats;
use super::*;

/// The content of a chunk with matches, and of a group at level 2.
const LZ_CHUNK: usize = 256 << 10;
const WINDOW: usize = 2 << 20;

/// Two whole groups and part of a third, with a region of noise in the second.
static CONTENT: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let noise = Random::new(1).bytes(2 * LZ_CHUNK);
    [half_repeats(1, WINDOW + 2 * LZ_CHUNK), noise, half_repeats(2, 7 * LZ_CHUNK - 1000)].concat()
});

static PACKED: LazyLock<Vec<u8>> =
    LazyLock::new(|| huff::compress_with(&CONTENT, &Options::new().level(2)).unwrap());

/// A header with its payload.
struct Part {
    input: Range<usize>,
    /// Empty unless this is a chunk.
    content: Range<usize>,
    is_group: bool,
}

fn parts() -> Vec<Part> {
    let mut places = headers(&PACKED);
    places.push(PACKED.len());
    let part = |pair: &[usize]| {
        let word =
            |at: usize| u32::from_le_bytes(*PACKED[pair[0] + at..].first_chunk().unwrap()) as usize;
        let is_group = PACKED[pair[0] + 2] == GROUP;
        let len = if is_group { 0 } else { word(16) };
        Part { input: pair[0]..pair[1], content: word(8)..word(8) + len, is_group }
    };
    let parts: Vec<_> = places.windows(2).map(part).collect();
    let groups = parts.iter().filter(|part| part.is_group).map(|part| part.content.start);
    assert!(groups.eq([0, WINDOW, 2 * WINDOW]));
    parts
}

/// The output for `range`, and the error after it, which are the same on every input and any threads.
fn ranged(packed: &[u8], range: Range<usize>, options: &Options) -> (Vec<u8>, Option<String>) {
    let [first, second] = [1, 3].map(|threads| {
        on_every_input(packed, |input| {
            let (range, mut out) = (range.start as u64..range.end as u64, Vec::new());
            let outcome =
                input.decompress_range(range, &mut out, &options.clone().threads(threads));
            (out, outcome.err().map(|error| error.to_string()))
        })
    });
    assert!(first == second);
    first
}

fn read_at(reader: &mut (impl Read + Seek), offset: usize, len: usize) -> std::io::Result<Vec<u8>> {
    let mut out = Vec::new();
    reader.seek(SeekFrom::Start(offset as u64))?;
    reader.take(len as u64).read_to_end(&mut out).map(|_| out)
}

#[test]
fn a_summary_counts_the_content_of_groups_once() {
    let joined = PACKED.repeat(2);
    let summary = on_every_input(&joined, |input| input.summarize().unwrap());
    assert_eq!((summary.content_bytes, summary.frames), (2 * CONTENT.len() as u64, 2));
    assert_eq!(summary.compressed_bytes, joined.len() as u64);
    assert_eq!(Vec::from_iter(summary.methods()), ["stored", "lz"]);
}

#[test]
fn ranges_and_seeks_may_start_and_end_anywhere_in_a_group() {
    let (packed, content) = (PACKED.repeat(2), CONTENT.repeat(2));
    let mut decoder = SeekDecoder::new(Cursor::new(&packed)).unwrap();
    for start in [
        2 * WINDOW + 5,
        0,
        WINDOW - 1,
        WINDOW,
        LZ_CHUNK,
        CONTENT.len() - 1,
        CONTENT.len() + WINDOW + 9,
    ] {
        for len in [0, 1, 2, LZ_CHUNK + 1] {
            let expected = &content[start..start + len];
            assert!(
                ranged(&packed, start..start + len, &Options::new()) == (expected.into(), None)
            );
            assert_same(&read_at(&mut decoder, start, len).unwrap(), expected, (start, len));
        }
    }
    assert_eq!(decoder.seek(SeekFrom::End(0)).unwrap(), content.len() as u64);
}

#[test]
fn ranges_and_seeks_are_spared_damage_after_them_and_in_other_groups() {
    let chunk = parts().into_iter().find(|part| part.content.start == WINDOW + LZ_CHUNK).unwrap();
    let damaged = flipped(&PACKED, &[chunk.input.start + 5000]);
    let mut decoder = SeekDecoder::new(Cursor::new(&damaged)).unwrap();
    for start in [WINDOW, 0, chunk.content.start - 100, 2 * WINDOW] {
        let error = read_at(&mut decoder, chunk.content.start - 1, 2).unwrap_err().to_string();
        assert!(error.starts_with("damaged at byte"), "{error}");
        let expected = &CONTENT[start..start + 100];
        assert!(ranged(&damaged, start..start + 100, &Options::new()) == (expected.into(), None));
        assert_same(&read_at(&mut decoder, start, 100).unwrap(), expected, start);
        assert_same(&read_at(&mut decoder, start + 50, 50).unwrap(), &expected[50..], start);
    }
}

#[test]
fn the_size_limit_is_exact_and_counts_only_what_is_wanted() {
    let limit = |size_bytes: usize| Options::new().max_size(size_bytes as u64);
    for range in [0..CONTENT.len(), WINDOW + 5..WINDOW + 105] {
        assert!(
            ranged(&PACKED, range.clone(), &limit(range.len()))
                == (CONTENT[range.clone()].into(), None)
        );
        let (out, error) = ranged(&PACKED, range.clone(), &limit(range.len() - 1));
        assert!(out.len() < range.len() && error.unwrap().contains("limit"));
    }
    let error = salvage_with(Input::Memory(&PACKED), &limit(CONTENT.len() - 1)).unwrap_err();
    assert!(error.contains("limit"), "{error}");
}

#[test]
fn a_cut_loses_only_the_chunk_that_it_falls_in() {
    for Part { input, content, .. } in parts() {
        for cut in [input.start + 9, input.end - 1] {
            let (packed, kept) = (&PACKED[..cut], &CONTENT[..content.start]);
            let (mut streamed, mut read) = (Vec::new(), Vec::new());
            let outcome =
                huff::decompress_stream(packed, &mut streamed, &Options::new().threads(2));
            assert!(matches!(outcome, Err(Error::Truncated { .. })), "{cut}");
            let outcome = Decoder::new(packed).read_to_end(&mut read).unwrap_err().downcast();
            assert!(matches!(outcome, Ok(Error::Truncated { .. })), "{cut}");
            assert_same(&streamed, kept, cut);
            assert_same(&read, kept, cut);
            let (out, losses) = salvaged(packed);
            assert!(
                out.starts_with(kept) && out.len() <= content.end && !losses.is_empty(),
                "{cut}"
            );
        }
    }
}

#[test]
fn a_cut_loses_at_most_256_kib_at_levels_2_to_6() {
    let prose = crate::common::samples::text(1, CHUNK - 60_000);
    // Each cut lies in the last chunk.
    for (content, deepest) in [(&prose, 100), (&half_repeats(1, CHUNK), 1000)] {
        for level in 2..=6 {
            let packed = huff::compress_with(content, &Options::new().level(level)).unwrap();
            for lost_bytes in [20, 33, deepest] {
                let (out, _) = salvaged(&packed[..packed.len() - lost_bytes]);
                assert!(
                    out.starts_with(&content[..content.len() - LZ_CHUNK]),
                    "{level}, {lost_bytes}"
                );
            }
        }
    }
}

#[test]
fn damage_costs_no_more_than_the_rest_of_its_window() {
    for Part { input, content, .. } in parts().into_iter().filter(|part| !part.content.is_empty()) {
        let middle = input.start.midpoint(input.end);
        for damaged in [
            flipped(&PACKED, &[input.start + 9]),
            flipped(&PACKED, &[middle]),
            spliced(&PACKED, middle..middle + 100, b""),
            spliced(&PACKED, input.clone(), b""),
        ] {
            let (out, losses) = salvaged(&damaged);
            let at_risk = content.start..(content.start + 1).next_multiple_of(WINDOW);
            let lost = losses.iter().map(|loss| match loss {
                Loss::Zeroed(range) => range.start as usize..range.end as usize,
                other => panic!("{content:?}: {other}"),
            });
            let lost: Vec<_> = lost.collect();
            assert!(
                lost[0].start == at_risk.start && lost[lost.len() - 1].end <= at_risk.end,
                "{lost:?}"
            );
            assert_same(&out, &zeroed(&CONTENT, &lost), &content);
        }
    }
}

#[test]
fn damage_to_group_headers_costs_no_content() {
    let groups: Vec<_> = parts().into_iter().filter(|part| part.is_group).collect();
    let places: Vec<_> = groups.iter().map(|group| group.input.start + 17).collect();
    for places in places.chunks(1).chain([&places[..]]) {
        let damaged = flipped(&PACKED, places);
        assert!(huff::decompress(&damaged).is_err());
        let (out, _) =
            on_every_input(&damaged, |input| salvage_with(input, &Options::new())).unwrap();
        assert_same(&out, &CONTENT, places);
    }
}

#[test]
fn salvage_puts_swapped_chunks_of_a_group_back() {
    let parts = parts();
    let (first, second, mut swapped) = (&parts[2].input, &parts[3].input, PACKED.clone());
    swapped[first.start..second.end].rotate_left(first.len());
    assert!(huff::decompress(&swapped).is_err());
    assert_eq!(assert_salvages(&swapped, &CONTENT, &[]), []);
    assert_eq!(assert_salvages(&PACKED.repeat(2), &CONTENT.repeat(2), &[]), []);
}
