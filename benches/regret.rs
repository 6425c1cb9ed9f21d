//! Prints each breach of the rules for levels (`docs/methods.md`). It measures only sizes.
//!
//! `cargo bench --bench regret -- [SET...]` runs the sets `generated`, `corpus` and `system`, which
//! is some 300 files from `/usr`. Any other argument is a folder of files. It needs `gzip`.

#[path = "../tests/common/mod.rs"]
mod common;
#[path = "../tests/library/rules.rs"]
mod rules;

use std::collections::BTreeMap;
use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::Command;

use huff::internal::foreign::{self, Format};
use huff::{Input, Options};

const SYSTEM_FILES: usize = 300;

fn main() {
    let mut sets: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if sets.is_empty() {
        sets = ["generated", "corpus", "system"].map(String::from).into();
    }
    for set in sets {
        let files = match &*set {
            "generated" => rules::awkward_inputs(0, 3 << 20)
                .into_iter()
                .map(|(name, content)| (name.into(), content))
                .collect(),
            "corpus" => common::named_contents(common::corpus_files("")),
            "system" => common::named_contents(system_files()),
            folder => common::named_contents(common::files_in(folder.as_ref())),
        };
        let mut broken = 0;
        for (name, content) in &files {
            let size = |content: &[u8], options: &Options| {
                huff::compress_with(content, options).expect("valid options").len()
            };
            let mut breaches = rules::breaches(content, 0, size);
            for level in 2..=9 {
                let rule = format!("gzip format against gzip -{level}");
                rules::judge(&mut breaches, rule, gzip_sizes(content, level), 102);
            }
            breaches.iter().for_each(|breach| println!("{name:<32}{breach}"));
            broken += usize::from(!breaches.is_empty());
        }
        println!("{set}: {broken} of {} files break a rule\n", files.len());
    }
}

/// Ours, and gzip's.
fn gzip_sizes(content: &[u8], level: u8) -> [usize; 2] {
    let options = Options::new().level(level);
    let ours =
        foreign::compress(Format::Gzip, Input::Memory(content), &mut std::io::sink(), &options);
    let mut file = tempfile::tempfile().expect("a temporary file");
    file.write_all(content).and_then(|()| file.rewind()).expect("room for it");
    let theirs = Command::new("gzip").arg(format!("-n{level}")).stdin(file).output().expect("gzip");
    [ours.expect("valid options").written_bytes as usize, theirs.stdout.len()]
}

/// Files of 3 KB to 1.5 MB, at most one for each suffix and power of two in size.
fn system_files() -> Vec<PathBuf> {
    let mut kinds = BTreeMap::new();
    for entry in walkdir::WalkDir::new("/usr").sort_by_file_name().into_iter().flatten() {
        let len = entry.metadata().map_or(0, |metadata| metadata.len());
        if entry.file_type().is_file() && (3000..1_500_000).contains(&len) {
            kinds.insert(
                (entry.path().extension().map(ToOwned::to_owned), len.ilog2()),
                entry.into_path(),
            );
        }
    }
    let step = kinds.len().div_ceil(SYSTEM_FILES).max(1);
    kinds.into_values().step_by(step).collect()
}
