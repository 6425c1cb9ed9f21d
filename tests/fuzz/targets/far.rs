//! Far repeats: content that is made of copies, through the search and back by every reader.
//!
//! An input is a mode and then four bytes for each piece: its source and its size. The `container`
//! target has the forged far groups.

#![no_main]

use std::sync::LazyLock;

use huff::internal::Kernel;
use huff::{Input, Options};
use huff_fuzz::far::backups;
use huff_fuzz::seed;

static SOURCE: LazyLock<Vec<u8>> = LazyLock::new(|| backups(1, 1 << 20, 1));

/// More than a window of level 2.
const MAX_CONTENT_BYTES: usize = 3 << 20;

libfuzzer_sys::fuzz_target!(init: seed("far", seeds()), |input: &[u8]| fuzz(input));

fn seeds() -> Vec<Vec<u8>> {
    [2, 9].map(|count| [&[count as u8][..], &[9, 0, 250, 10].repeat(count)].concat()).into()
}

fn fuzz(input: &[u8]) {
    let [mode, ref pieces @ ..] = *input else { return };
    let mut content = Vec::new();
    for &[low, high, size, shift] in pieces.as_chunks().0 {
        let source = &SOURCE[16 * usize::from(u16::from_le_bytes([low, high]))..];
        let len = (usize::from(size) << (shift % 13)).min(MAX_CONTENT_BYTES - content.len());
        content.extend(&source[..len.min(source.len())]);
    }
    let kernels = Vec::from_iter(Kernel::available());
    let kernel = kernels[usize::from(mode / 4) % kernels.len()];
    let options = Options::new().kernel(kernel).level(2).long(1 << (20 + mode % 2));
    let options = options.thread_memory(u64::from(mode / 2 % 2) << 30);
    let (packed, mut streamed) = (huff::compress_with(&content, &options).unwrap(), Vec::new());
    huff::compress_stream(&content[..], &mut streamed, &options).unwrap();
    assert!(streamed == packed && huff::decompress_with(&packed, &options).unwrap() == content);

    let (start, mut part, mut saved) = (content.len() * usize::from(mode) / 256, vec![], vec![]);
    Input::Memory(&packed).decompress_range(start as u64..u64::MAX, &mut part, &options).unwrap();
    Input::Memory(&packed).salvage(&mut saved, &options).unwrap();
    assert!(part == content[start..] && saved == content);
}
