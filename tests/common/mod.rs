//! What the integration tests share.

// Each test program uses its own part of this.
#![allow(dead_code)]

pub mod forge;
pub mod samples;
#[path = "../../src/testing.rs"]
mod testing;

use std::path::{Path, PathBuf};

#[allow(unused_imports)]
pub use testing::Random;

/// The folder of real test data: `HUFF_CORPUS`, or `../shared/corpus` beside the project.
pub fn corpus() -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus");
    std::env::var_os("HUFF_CORPUS").map_or_else(beside, PathBuf::from)
}

/// The content of a corpus file, such as `canterbury/alice29.txt`.
pub fn corpus_file(name: &str) -> Vec<u8> {
    std::fs::read(corpus().join(name)).unwrap_or_else(|error| panic!("corpus file {name}: {error}"))
}

/// The data files in a corpus folder and below it, in order of name; `""` gives them all.
pub fn corpus_files(folder: &str) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(corpus().join(folder)).sort_by_file_name().into_iter();
    entries
        .map(|entry| entry.expect("the corpus").into_path())
        .filter(|path| path.is_file() && !path.ends_with("SOURCES.md"))
        .collect()
}

/// The eleven files of the Canterbury corpus proper.
pub fn canterbury() -> Vec<PathBuf> {
    let mut files = corpus_files("canterbury");
    files.retain(|path| path.parent().is_some_and(|folder| folder.ends_with("canterbury")));
    files
}
