//! Salvage of live streams.

use super::*;

const SEGMENT: usize = 2000;

/// The stream of `content`, and where its segment `number` starts, if that is in its first chunk.
fn stream(content: &[u8], method: Method) -> (Vec<u8>, impl Fn(usize) -> usize) {
    let options = Options::new().method(method);
    let file = flushed(content, SEGMENT, &options);
    (file, move |number| flushed(&content[..number * SEGMENT], SEGMENT, &options).len() - 33)
}

#[test]
fn an_adaptive_chunk_is_kept_up_to_its_damage_and_the_next_in_full() {
    let content = text(1, CHUNK + 3 * SEGMENT);
    let (file, start_of) = stream(&content, Method::Adaptive);
    let lost = 5 * SEGMENT..CHUNK;
    assert_eq!(assert_salvages(&flipped(&file, &[start_of(5) + 9]), &content, &[lost]), []);
}

#[test]
fn segments_that_stand_alone_keep_their_offsets_after_damage() {
    let content = text(1, 20 * SEGMENT);
    let (file, start_of) = stream(&content, Method::Block);
    let segments = |numbers: Range<usize>| numbers.start * SEGMENT..numbers.end * SEGMENT;
    for (damaged, lost) in [
        (flipped(&file, &[start_of(3) + 99, start_of(9) + 99]), vec![3..4, 9..10]),
        (flipped(&file, &[start_of(3)]), vec![3..4; 1]),
        (flipped(&file, &[start_of(4) - 1]), vec![3..5; 1]),
        (flipped(&file, &[start_of(19) + 99]), vec![19..20; 1]),
        (spliced(&file, start_of(3) + 9..start_of(7) + 9, b""), vec![3..8; 1]),
    ] {
        let lost: Vec<_> = lost.into_iter().map(segments).collect();
        assert_eq!(assert_salvages(&damaged, &content, &lost), []);
    }
}

#[test]
fn a_damaged_live_header_costs_only_its_chunk() {
    let content = text(1, 2 * CHUNK + 99);
    let (file, _) = stream(&content, Method::Block);
    for (number, header) in headers(&file)[..2].iter().enumerate() {
        let lost = number * CHUNK..(number + 1) * CHUNK;
        assert_eq!(assert_salvages(&flipped(&file, &[header + 9]), &content, &[lost]), []);
    }
}

#[test]
fn streams_that_were_killed_and_appended_to_keep_every_segment() {
    for method in [Method::Adaptive, Method::Block] {
        for cut_bytes in [0, 500] {
            let (mut file, mut expected) = (Vec::new(), Vec::<u8>::new());
            for seed in 0..4 {
                let content = text(seed, 9 * SEGMENT);
                let (whole, start_of) = stream(&content, method);
                file.extend(&whole[..start_of(8) + cut_bytes]);
                expected.extend(&content[..8 * SEGMENT]);
            }
            assert_eq!(assert_salvages(&file, &expected, &[]).len(), 4);
        }
    }
}

#[test]
fn a_file_inside_a_killed_stream_stays_its_content() {
    let inner = flushed(&Random::new(1).bytes(900), 100, &Options::new());
    let segment = [&inner[..], &Random::new(2).bytes(SEGMENT - inner.len())].concat();
    let content = segment.repeat(4);
    let (file, start_of) = stream(&content, Method::Block);
    for cut_bytes in [0, 500, SEGMENT] {
        assert_salvages(&file[..start_of(3) + cut_bytes], &content[..3 * SEGMENT], &[]);
    }
}
