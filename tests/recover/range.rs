use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};

use huff::ReadAt;

use super::*;

fn part(input: Input, range: Range<usize>, options: &Options) -> Result<Vec<u8>, String> {
    let (mut out, range) = (Vec::new(), range.start as u64..range.end as u64);
    let totals = input.decompress_range(range, &mut out, options).map_err(|e| e.to_string())?;
    assert_eq!(totals.written_bytes, out.len() as u64);
    Ok(out)
}

#[test]
fn any_range_is_the_same_part_of_the_content_across_frames_and_live_chunks() {
    let parts = [text(1, 2 * CHUNK + 9), text(2, 300), text(3, 2 * CHUNK + 70), text(4, 900)];
    let file = [
        packed(&parts[0]),
        packed(&parts[1]),
        packed(b""),
        flushed(&parts[2], 50_000, &Options::new()),
        flushed(&parts[3], 70, &Options::new()),
    ]
    .concat();
    let (content, options) = (parts.concat(), Options::new().threads(2));
    let edges = [0, CHUNK, 2 * CHUNK + 9, 2 * CHUNK + 309, 3 * CHUNK + 309, 4 * CHUNK + 379];
    for edge in edges.into_iter().chain([content.len()]) {
        for range in
            [edge..edge, edge..edge + 1, edge.max(1) - 1..edge + 400, edge + 5..edge + 60_000]
        {
            let found = on_every_input(&file, |input| part(input, range.clone(), &options));
            let clipped = range.start.min(content.len())..range.end.min(content.len());
            assert_same(&found.unwrap(), &content[clipped], range);
        }
    }
    assert_same(&part(Input::Memory(&file), 7..usize::MAX, &options).unwrap(), &content[7..], ());
}

#[test]
fn only_damage_in_the_chunks_needed_is_an_error() {
    let content = text(1, 3 * CHUNK);
    for file in [packed(&content), flushed(&content, 300_000, &Options::new())] {
        let headers = headers(&file);
        let file = flipped(&file, &[headers[0] + 999, headers[2] + 9]);
        let part = |range| part(Input::Memory(&file), range, &Options::new());
        assert_same(&part(CHUNK..2 * CHUNK).unwrap(), &content[CHUNK..2 * CHUNK], ());
        assert!(part(CHUNK - 1..CHUNK).unwrap_err().starts_with("damaged"));
        assert!(part(CHUNK..2 * CHUNK + 1).unwrap_err().starts_with("damaged"));
    }
}

#[test]
fn a_damaged_size_before_the_range_does_not_shift_it() {
    let file = [packed(&text(1, 1000)), packed(&text(2, 1000))].concat();
    assert!(part(Input::Memory(&flipped(&file, &[5])), 1500..1600, &Options::new()).is_err());
}

#[test]
fn the_payloads_of_other_chunks_are_not_read() {
    struct Counted(Vec<u8>, AtomicUsize);
    impl ReadAt for Counted {
        fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
            let len = io::Read::read(&mut &self.0[offset as usize..], buffer)?;
            self.1.fetch_add(len, Ordering::Relaxed);
            Ok(len)
        }
    }
    let file = Counted(packed(&text(1, 6 * CHUNK)), AtomicUsize::new(0));
    let input = Input::File { file: &file, size_bytes: file.0.len() as u64 };
    assert_eq!(part(input, 4 * CHUNK..5 * CHUNK, &Options::new()).unwrap().len(), CHUNK);
    assert!(file.1.into_inner() < file.0.len() / 5);
}

#[test]
fn the_size_limit_is_on_the_range_alone() {
    let (file, options) = (packed(&text(1, CHUNK + 99)), Options::new().max_size(10));
    assert!(part(Input::Memory(&file), CHUNK..CHUNK + 10, &options).is_ok());
    let error = part(Input::Memory(&file), CHUNK..CHUNK + 11, &options).unwrap_err();
    assert_eq!(error, "the output would pass the limit of 10 bytes");
}

#[test]
fn even_an_empty_range_needs_a_huf_file() {
    assert!(part(Input::Memory(b"plain text"), 0..0, &Options::new()).is_err());
}
