//! Content through a level and back.
//!
//! An input is a level, a number of copies, the size of a flushed segment or 0, and then content.

#![no_main]

use huff::Options;
use huff::internal::Kernel;
use huff_fuzz::samples::flushed;
use huff_fuzz::{capped, contents, seed};

/// Enough for a group of two chunks.
const MAX_GROWN_BYTES: usize = 270_000;

/// Flushing, and the levels above 6, are too slow for that much.
const MAX_SLOW_BYTES: usize = 20_000;

libfuzzer_sys::fuzz_target!(init: seed("levels", seeds()), |input: &[u8]| fuzz(input));

fn seeds() -> Vec<Vec<u8>> {
    let heads = [[0, 0, 0], [1, 0, 9], [2, 0, 0], [2, 255, 0], [4, 3, 70], [5, 1, 0], [8, 0, 0]];
    let seeds_of =
        |content: Vec<u8>| heads.map(|head| [&head, &content[..content.len().min(3000)]].concat());
    contents().into_iter().flat_map(seeds_of).collect()
}

fn fuzz(input: &[u8]) {
    let [level, copies, segment, ref bytes @ ..] = *input else { return };
    let (level, segment_len) = (1 + level % 9, usize::from(segment).pow(2));
    let max_len =
        capped(if level > 6 || segment_len > 0 { MAX_SLOW_BYTES } else { MAX_GROWN_BYTES }, 4);
    let mut content = bytes.to_vec();
    // Each copy differs from the one before it in a byte.
    for copy in 0..usize::from(copies) {
        if !bytes.is_empty() && content.len() < max_len {
            content.extend_from_within(content.len() - bytes.len()..);
            let at = content.len() - 1 - copy * 97 % bytes.len();
            content[at] ^= 1;
        }
    }
    let mut frames = Kernel::available().map(|kernel| {
        let options = Options::new().level(level).kernel(kernel);
        let packed = match segment_len {
            0 => huff::compress_with(&content, &options).unwrap(),
            _ => flushed(&content, segment_len, &options),
        };
        assert!(huff::decompress_with(&packed, &options).unwrap() == content);
        packed
    });
    let scalar = frames.next().unwrap();
    assert!(frames.all(|packed| packed == scalar));
}
