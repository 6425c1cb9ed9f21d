//! Inputs with more frames, chunks or losses than salvage holds at once.

use common::forge::{Header, LongFrame};

use super::*;

/// More than a batch of short frames or headers.
const MANY: usize = 300_000;

fn byte(index: usize) -> u8 {
    1 + (index % 251) as u8
}

#[test]
fn every_one_of_very_many_frames_comes_back_in_order() {
    let content: Vec<u8> = (0..MANY).map(byte).collect();
    let short = |byte: u8| huff::compress(&[byte]);
    let long = |byte: u8| LongFrame::new(1).stored(&[byte]).end();
    let without_magic = |byte: u8| flipped(&short(byte), &[0]);
    for frame_of in [&short as &dyn Fn(u8) -> Vec<u8>, &long, &without_magic] {
        let frames: Vec<_> = (0..=u8::MAX).map(frame_of).collect();
        let file: Vec<u8> =
            content.iter().flat_map(|&byte| &frames[usize::from(byte)]).copied().collect();
        assert_eq!(assert_salvages(&file, &content, &[]), []);
    }
}

#[test]
fn a_frame_of_very_many_chunks_loses_only_the_damaged_ones() {
    let content: Vec<u8> = (0..2 * MANY).map(byte).collect();
    let file = content.chunks(1).fold(LongFrame::new(1), LongFrame::stored).end();
    assert_eq!(assert_salvages(&file, &content, &[]), []);
    let lost = [5..6, MANY..MANY + 1, 2 * MANY - 9..2 * MANY - 8];
    let places = lost.clone().map(|chunk| 4 + chunk.start * (HEADER_BYTES + 1) + 9);
    assert_eq!(assert_salvages(&flipped(&file, &places), &content, &lost), []);
}

#[test]
fn matches_reach_back_into_an_earlier_batch() {
    // The first batch ends with the third chunk of the group that follows these.
    let filler = vec![b'x'; (1 << 18) - 4];
    let frame = filler.chunks(1).fold(LongFrame::new(1), LongFrame::stored).end();
    let content = text(1, 100_000).repeat(20);
    let group = huff::compress(&content);
    let mut file = frame[..frame.len() - HEADER_BYTES].to_vec();
    let at = headers(&group);
    for (&start, &end) in at.iter().zip(&at[1..]) {
        let field =
            |offset: usize| u32::from_le_bytes(group[start + offset..][..4].try_into().unwrap());
        let (kind, method) = (group[start + 2], group[start + 3]);
        let [offset, len, size, check] = [8, 16, 20, 24].map(field);
        let moved = filler.len() as u64 + u64::from(offset);
        file.extend(Header { kind, method, tag: 1, start: moved, len, size, check }.bytes());
        file.extend(&group[start + HEADER_BYTES..end]);
    }
    assert_same(&salvaged(&file).0, &[filler, content].concat(), "");
}

#[test]
fn losses_past_the_longest_list_are_counted() {
    let frame = huff::compress(b"a");
    let pair = [&flipped(&frame, &[frame.len() - 1])[..], &frame].concat();
    let (out, losses) = salvaged(&pair.repeat(100_050));
    assert_same(&out, &b"\0a".repeat(100_050), "");
    assert_eq!(losses[100_000..], [Loss::Unlisted { count: 50, zeroed_bytes: 50 }]);
}
