//! The records method, and the search for records.
//!
//! An input is a mode. After [`PAYLOAD`] come a length in three bytes, and the payload of a chunk of
//! that length. After any other come the options, recipes for arrays, and edits to their bytes.

#![no_main]

use std::sync::LazyLock;

use huff::internal::Kernel;
use huff::internal::limits::MAX_RECORD_BYTES;
use huff::{Element, Options};
use huff_fuzz::arrays::{ELEMENTS, Recipe};
use huff_fuzz::forge::method::RECORDS;
use huff_fuzz::method::Subject;
use huff_fuzz::{Random, capped, seed};

/// The mode in which [`Subject`] decodes a chunk.
const PAYLOAD: u8 = 0;

/// Few arrays are long enough for a raster or for the default level, as those slow the search.
const MAX_LENS: [usize; 8] = [256, 1024, 1024, 2048, 2048, 2048, 4096, 4096];
const MAX_LONG_BYTES: usize = 100_000;

static SUBJECT: LazyLock<Subject> = LazyLock::new(|| Subject::new(RECORDS, Options::new()));

libfuzzer_sys::fuzz_target!(init: seed("records", seeds()), |input: &[u8]| fuzz(input));

fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for seed in 0..100 {
        let recipe = Random::new(seed).bytes(100);
        let (content, options) = (Recipe(&recipe).array(3000).bytes, Options::new().level(7));
        seeds.extend(SUBJECT.chunk_seeds(&content, &options));
        seeds.push([&[1], &recipe[..]].concat());
    }
    seeds
}

fn fuzz(input: &[u8]) {
    match input {
        [] => {}
        [mode, rest @ ..] if mode % 2 == PAYLOAD => SUBJECT.fuzz(&[&[PAYLOAD], rest].concat()),
        [_, recipe @ ..] => round_trip(Recipe(recipe)),
    }
}

fn round_trip(mut recipe: Recipe) {
    let (level, stated) = (recipe.one_of(&[4, 4, 4, 4, 4, 1, 3, 7]), recipe.below(5));
    let kernel = recipe.one_of(&Vec::from_iter(Kernel::available()));
    let max_width = recipe.one_of(&[16, 64, MAX_RECORD_BYTES]);
    let (any_element, any_width) = (recipe.one_of(&ELEMENTS), up_to(&mut recipe, max_width));
    let mut arrays = (0..=recipe.below(3)).map(|_| {
        let is_long = recipe.below(256) == 255;
        let max_len = if is_long { MAX_LONG_BYTES } else { recipe.one_of(&MAX_LENS) };
        let len = 1 + capped(up_to(&mut recipe, max_len) - 1, 4);
        recipe.array(len)
    });
    let first = arrays.next().unwrap();
    let mut content: Vec<u8> =
        first.bytes.into_iter().chain(arrays.flat_map(|array| array.bytes)).collect();
    while !recipe.0.is_empty() {
        let at = up_to(&mut recipe, content.len()) - 1;
        content[at] = recipe.below(256) as u8;
    }

    let options = Options::new().level(level);
    let both = |(element, width): (Element, usize), record_bytes: usize| {
        options.clone().element(element).record((record_bytes / width).max(1) * width)
    };
    let options = match stated {
        0 => both(first.element, first.record_bytes),
        1 => both(any_element, any_width),
        2 => options.record(first.record_bytes),
        3 => options.record(any_width),
        _ => options,
    };
    let packed = huff::compress_with(&content, &options).unwrap();
    let options = options.kernel(kernel);
    assert!(huff::compress_with(&content, &options).unwrap() == packed);
    assert!(huff::decompress_with(&packed, &options).unwrap() == content);
}

/// A number from 1 to `most`.
fn up_to(recipe: &mut Recipe, most: usize) -> usize {
    1 + (256 * recipe.below(256) + recipe.below(256)) * most / 65_536
}
