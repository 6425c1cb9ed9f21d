//! Text that is nearly a table, through the columns method and back.
//!
//! An input is a level, a size, and a recipe for the text. With the size 0 the recipe is the text.

#![no_main]

use huff::internal::Kernel;
use huff::{Method, Options};
use huff_fuzz::arrays::Recipe;
use huff_fuzz::near_tables::recipe;
use huff_fuzz::{capped, rows, seed};

/// Few tables are long enough for several pieces or for nested columns, as those slow the search.
const ROWS: [usize; 8] = [5, 9, 17, 26, 40, 70, 140, 300];
const LONG_ROWS: usize = 3000;

libfuzzer_sys::fuzz_target!(init: seed("near_tables", seeds()), |input: &[u8]| fuzz(input));

fn seeds() -> Vec<Vec<u8>> {
    let recipes = (0..40).map(|seed| [vec![seed, 1 + seed], recipe(seed.into())].concat());
    let texts = rows::layouts(1, 9).into_iter().map(|(_, text)| [vec![0, 0], text].concat());
    recipes.chain(texts).collect()
}

fn fuzz(input: &[u8]) {
    let [level, size, ref recipe @ ..] = *input else { return };
    let content = match size {
        0 => recipe.to_vec(),
        255 => Recipe(recipe).near_table(capped(LONG_ROWS, 1)),
        _ => Recipe(recipe).near_table(ROWS[usize::from(size % 8)] + usize::from(size / 8)),
    };
    let level = [3, 3, 3, 4, 5, 6, 7, 3, 3, 9][usize::from(level % 10)];
    let mut frames = Kernel::available().map(|kernel| {
        let options = Options::new().method(Method::Columns).level(level).kernel(kernel);
        let packed = huff::compress_with(&content, &options).unwrap();
        assert!(huff::decompress_with(&packed, &options).unwrap() == content);
        packed
    });
    let scalar = frames.next().unwrap();
    assert!(frames.all(|packed| packed == scalar));
}
