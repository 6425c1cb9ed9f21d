//! Rsyncable output: a series of frames, of which none can go missing unnoticed.

use std::io::{Cursor, Read, Seek, SeekFrom};

use huff::{Decoder, SeekDecoder};

use super::common::forge::{LONG_START, series};
use super::*;

const CONTENTS: [&[u8]; 5] = [b"one", b"two", b"two", b"three", b"four"];

fn unknown_offsets(losses: &[Loss]) -> Vec<u64> {
    let offset = |loss: &Loss| match loss {
        Loss::Unknown { offset, .. } => *offset,
        other => panic!("{other:?}"),
    };
    losses.iter().map(offset).collect()
}

#[test]
fn only_whole_series_decode_and_salvage_reports_all_others() {
    let frames = series(&CONTENTS);
    let whole = [0, 1, 2, 3, 4];
    for (order, lost_at) in [
        (&whole[..], &[][..]),
        (&[0, 1, 2, 3, 4, 0, 1, 2, 3, 4], &[]),
        (&[0], &[3]),
        (&[0, 1, 2, 3], &[14]),
        (&[1, 2, 3, 4], &[0]),
        (&[4], &[0]),
        (&[0, 1, 2, 4], &[9]),
        (&[0, 3, 1, 2, 4], &[3, 8, 14]),
        (&[0, 1, 0, 1, 2, 3, 4], &[6]),
        // Among equal frames every link fits, and only the seal tells.
        (&[0, 1, 3, 4], &[11]),
        (&[0, 1, 2, 2, 3, 4], &[17]),
    ] {
        let file = Vec::from_iter(order.iter().flat_map(|&index| frames[index].clone()));
        let content = Vec::from_iter(order.iter().flat_map(|&index| CONTENTS[index].to_vec()));
        for file in [[&file[..], &[0; 200]].concat(), file] {
            let expected = lost_at.is_empty().then_some(&content);
            assert_eq!(huff::decompress(&file).ok().as_ref(), expected, "{order:?}");
            assert_eq!(Input::Memory(&file).summarize().is_ok(), lost_at.is_empty(), "{order:?}");
            let (out, losses) = salvaged(&file);
            assert_eq!((&out, &unknown_offsets(&losses)[..]), (&content, lost_at), "{order:?}");
        }
    }
}

#[test]
fn no_cut_passes_for_the_end() {
    let file = series(&CONTENTS).concat();
    for len in LONG_START.len()..file.len() {
        assert!(huff::decompress(&file[..len]).is_err(), "{len}");
        let mut single = Decoder::new(&file[..len]).single_frame();
        assert!(single.read_to_end(&mut Vec::new()).is_err(), "{len}");
        assert!(!salvaged(&file[..len]).1.is_empty(), "{len}");
    }
}

#[test]
fn a_damaged_link_or_seal_costs_no_content() {
    let frames = series(&CONTENTS);
    let (file, last) = (frames.concat(), frames[..4].concat().len());
    for (at, lost_at) in [(9, 0), (frames[0].len() + 9, 3), (last + 9, 14), (last + 41, 18)] {
        let others = assert_salvages(&flipped(&file, &[at]), &CONTENTS.concat(), &[]);
        assert_eq!(unknown_offsets(&others), [lost_at], "{at}");
    }
}

#[test]
fn ranges_and_seeks_cross_frames_but_not_a_missing_one() {
    let (content, mut file) = (text(1, 3 * CHUNK), Vec::new());
    Input::Memory(&content).compress(&mut file, &Options::new().level(1).rsyncable(true)).unwrap();
    let mut decoder = SeekDecoder::new(Cursor::new(&file)).unwrap();
    for start in [2 * CHUNK, 9, CHUNK] {
        let mut rest = Vec::new();
        decoder.seek(SeekFrom::Start(start as u64)).unwrap();
        decoder.read_to_end(&mut rest).unwrap();
        assert_same(&rest, &content[start..], start);
    }
    let part = |file: &[u8]| {
        let mut out = Vec::new();
        Input::Memory(file)
            .decompress_range(999_999..1_000_999, &mut out, &Options::new())
            .map(|_| out)
    };
    assert_same(&part(&file).unwrap(), &content[999_999..1_000_999], ());
    let second = (1..file.len()).find(|&at| file[at..].starts_with(LONG_START)).unwrap();
    assert!(part(&file[second..]).is_err());
}
