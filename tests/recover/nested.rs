//! Files stored inside a damaged file stay its content.

use super::*;

/// Frames of both forms, alone and in a row, that do not compress and so are stored as they are.
fn inner_files() -> Vec<Vec<u8>> {
    let short = packed(&Random::new(1).bytes(3000));
    let long = packed(&vec![b'x'; 2 * CHUNK + 1]);
    let live = flushed(&Random::new(2).bytes(3000), 500, &Options::new());
    vec![[&short[..], &long, &short].concat(), short, long, live]
}

/// Noise of `len` bytes with `inner` at each of `places`, and its frame, in which all are visible.
fn outer(len: usize, inner: &[u8], places: &[usize]) -> (Vec<u8>, Vec<u8>) {
    let mut content = Random::new(3).bytes(len);
    for &at in places {
        content[at..at + inner.len()].copy_from_slice(inner);
    }
    let file = packed(&content);
    assert!(file.len() > len);
    (content, file)
}

#[test]
fn a_file_inside_a_damaged_chunk_is_not_taken_for_a_frame() {
    const LEN: usize = 2 * CHUNK + 50_000;
    for inner in inner_files() {
        let places = [0, CHUNK - inner.len() / 2, CHUNK + 20_000, 2 * CHUNK, LEN - inner.len()];
        let (content, file) = outer(LEN, &inner, &places);
        let at = headers(&file);
        assert_eq!(assert_salvages(&file, &content, &[]), []);
        for (damaged, lost) in [
            (flipped(&file, &[9]), 0..CHUNK),
            (flipped(&file, &[0, 9, at[1] + 9]), 0..2 * CHUNK),
            (spliced(&file, 0..20, b""), 0..CHUNK),
            (flipped(&file, &[at[1] + 9]), CHUNK..2 * CHUNK),
            (spliced(&file, at[1] + 9000..at[1] + 9999, b""), CHUNK..2 * CHUNK),
            (flipped(&file, &[at[2] + 9]), 2 * CHUNK..LEN),
            (file[..at[3] - 1].to_vec(), 2 * CHUNK..LEN),
        ] {
            assert_salvages(&damaged, &content, &[lost]);
        }
        let headless = flipped(&file[..at[2] + 30_000], &[9]);
        assert_salvages(&headless, &content, &[0..CHUNK, 2 * CHUNK..LEN]);
        assert_salvages(&flipped(&file, &[at[2] + 9, at[3] + 9]), &content[..2 * CHUNK], &[]);
    }
}

#[test]
fn a_file_inside_a_damaged_short_frame_is_not_taken_for_a_frame() {
    let later = text(1, 500);
    for inner in inner_files() {
        let (_, file) = outer(inner.len() + 30_000, &inner, &[0, 30_000]);
        let damaged = (4..8).map(|at| flipped(&file, &[at]));
        let others =
            [zeroed(&file, &[0..4, 4..8]), flipped(&file, &[20_000]), file[..25_000].to_vec()];
        for (case, damaged) in damaged.chain(others).enumerate() {
            let (out, losses) = salvaged(&[damaged, packed(&later)].concat());
            let before = out.strip_suffix(&later[..]).unwrap();
            assert!(before.iter().all(|&byte| byte == 0) && !losses.is_empty(), "case {case}");
        }
    }
}

#[test]
fn a_file_compressed_twice_is_unpacked_once() {
    let inner = packed(&Random::new(1).bytes(2 * CHUNK + 99));
    let (file, first) = (packed(&inner), 0..CHUNK);
    assert_salvages(&flipped(&file, &[9]), &inner, &[first]);
}

#[test]
fn a_valid_file_may_hold_one_with_its_own_tag() {
    let noise = Random::new(1).bytes(CHUNK + 9);
    let content = [&noise[..], &packed(&noise)].concat();
    assert_eq!(assert_salvages(&packed(&content), &content, &[]), []);
}

#[test]
fn a_run_that_is_longer_than_a_chunk_is_kept_between_junk() {
    let between_junk = |file: &[u8]| [b"junk", file, b"junk"].concat();
    let content = Random::new(1).bytes(3 * CHUNK + 9);
    let short_frames: Vec<u8> = content.chunks(CHUNK / 2).flat_map(packed).collect();
    assert_salvages(&between_junk(&short_frames), &content, &[]);
    let long = packed(&content);
    let damaged = flipped(&long, &[headers(&long)[1] + 9]);
    assert_salvages(&between_junk(&damaged), &content, std::slice::from_ref(&(CHUNK..2 * CHUNK)));
}

#[test]
fn frames_that_were_appended_to_a_cut_one_are_all_kept() {
    let (cut, later) = (packed(&text(1, 50_000)), [text(2, 100), text(3, 100)]);
    let (out, _) = salvaged(&[&cut[..100], &packed(&later[0]), &packed(&later[1])].concat());
    assert!(out.ends_with(&later.concat()));
}

#[test]
fn a_valid_frame_may_hold_a_cut_one_that_seems_to_end_the_input() {
    let inner = packed(&Random::new(1).bytes(3000));
    let content = &inner[..inner.len() - 4];
    assert_eq!(assert_salvages(&packed(content), content, &[]), []);
}
