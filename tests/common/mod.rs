//! What the integration tests share.

// Each test program uses its own part of this.
#![allow(dead_code)]

pub mod adaptors;
pub mod arrays;
pub mod columns;
pub mod far;
pub mod forge;
pub mod matches;
pub mod near_tables;
pub mod rows;
pub mod samples;
#[path = "../../src/testing.rs"]
mod testing;
pub mod versions;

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
    files_in(&corpus().join(folder))
}

/// The data files in `folder` and below it, in order of name.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter();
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

/// The name and the content of each file.
pub fn named_contents(paths: Vec<PathBuf>) -> Vec<(String, Vec<u8>)> {
    let name = |path: &Path| path.file_name().expect("a file").to_string_lossy().into_owned();
    paths.iter().map(|path| (name(path), std::fs::read(path).expect("a readable file"))).collect()
}

/// Twelve real tables and logs.
pub fn the_twelve() -> Vec<(String, Vec<u8>)> {
    let records =
        ["birdstrikes.csv", "earthquakes.json"].map(|it| corpus().join("records").join(it));
    named_contents([corpus_files("tables"), records.to_vec()].concat())
}

/// The Silesia five, three files of records, and 16 MiB each of this system's C headers and compiler.
pub fn everyday_ten() -> Vec<(String, Vec<u8>)> {
    let records = ["birdstrikes.csv", "earthquakes.json", "gsm8k_test.jsonl"];
    let mut paths = corpus_files("silesia");
    paths.extend(records.map(|name| corpus().join("records").join(name)));
    let made = [
        ("include.tar", "tar --sort=name --mtime=@0 --owner=0 --group=0 -cf - -C /usr include"),
        ("cc1", "cat \"$(gcc -print-prog-name=cc1)\""),
    ];
    let made = made.map(|(name, command)| {
        let mut shell = std::process::Command::new("sh");
        let output =
            shell.args(["-c", &format!("{command} | head -c 16M")]).output().expect("a shell");
        assert!(!output.stdout.is_empty(), "{command}");
        (name.to_owned(), output.stdout)
    });
    named_contents(paths).into_iter().chain(made).collect()
}
