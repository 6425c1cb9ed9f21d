//! Which files a command works on: its arguments, a list of names, and directory walks.

use std::fs::{self, Metadata};
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use huff::internal::Grouped;

use super::flags::Inputs;
use super::input::{self, InputFile};
use super::message::Name;
use super::{os, output};

/// The longest name in a list. No system takes a longer path.
const MAX_NAME_BYTES: u64 = 128 << 10;

/// A file to work on.
pub struct FoundFile {
    pub path: PathBuf,
    /// The size, if this is a regular file.
    pub size_bytes: Option<u64>,
    pub tree: Tree,
}

/// What `--output-dir` recreates of a file's parent directories.
#[derive(Clone, Copy, Default)]
pub struct Tree {
    /// How many of them it creates inside the output directory.
    pub depth: usize,
    /// Whether the output directory itself stands for the walked one, as it does for `logs/.`.
    pub has_root: bool,
}

impl FoundFile {
    fn new(path: PathBuf, metadata: Option<Metadata>, tree: Tree) -> Self {
        Self { path, size_bytes: metadata.filter(Metadata::is_file).map(|file| file.len()), tree }
    }
}

/// Lists all files before any is written, so that no output is taken for an input. `is_wanted`
/// filters the files in directories, and `fail` gets the errors of the walk.
pub fn find(
    flags: &Inputs,
    is_wanted: &dyn Fn(&Path) -> bool,
    fail: impl Fn(anyhow::Error),
) -> Result<Vec<FoundFile>> {
    let more = match &flags.files_from {
        Some(list) => read_list(InputFile::open(list)?, flags.null)
            .with_context(|| input::name_of(list).to_string())?,
        None => flags.files.is_empty().then(|| "-".into()).into_iter().collect(),
    };
    let mut entries = Vec::new();
    for path in flags.files.iter().cloned().chain(more) {
        let metadata = input::metadata_of(&path).ok().flatten();
        if input::is_standard(&path) || !metadata.as_ref().is_some_and(Metadata::is_dir) {
            entries.push(FoundFile::new(path, metadata, Tree::default()));
        } else if flags.recursive {
            walk(&path, is_wanted, &mut entries, &fail);
        } else {
            fail(anyhow!("{}: is a directory\n-r works on the files in it", Name(&path)));
        }
    }
    Ok(entries)
}

/// The names in `list`, each on a line or, if `is_null`, ended by a NUL and taken exactly.
fn read_list(list: InputFile, is_null: bool) -> Result<Vec<PathBuf>> {
    let (mut list, mut paths) = (BufReader::new(list), Vec::new());
    let end = if is_null { 0 } else { b'\n' };
    for number in 1.. {
        let mut record = Vec::new();
        let mut bounded = list.by_ref().take(MAX_NAME_BYTES + 1);
        if bounded.read_until(end, &mut record).context("cannot read")? == 0 {
            break;
        }
        let mut name = record.strip_suffix(&[end]).unwrap_or(&record);
        if !is_null {
            // Editors on Windows add a CR and a byte-order mark.
            name = name.strip_suffix(b"\r").unwrap_or(name);
            name = name.strip_prefix("\u{feff}".as_bytes()).filter(|_| number == 1).unwrap_or(name);
        }
        if !is_null && number == 1 && matches!(name, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) {
            bail!("the list is in UTF-16\nsave it as UTF-8");
        } else if name.contains(&0) {
            bail!("line {number} holds a NUL\n--null reads names that end in one");
        } else if name.len() as u64 > MAX_NAME_BYTES {
            bail!("name {number} is longer than {} bytes", Grouped(MAX_NAME_BYTES));
        } else if !name.is_empty() {
            let name = if name == b"-" { b"./-" } else { name };
            paths.push(os::path_from(name).with_context(|| format!("name {number} is not UTF-8"))?);
        }
    }
    Ok(paths)
}

fn walk(
    root: &Path,
    is_wanted: &dyn Fn(&Path) -> bool,
    entries: &mut Vec<FoundFile>,
    fail: impl Fn(anyhow::Error),
) {
    let by_name = |a: &walkdir::DirEntry, b: &walkdir::DirEntry| {
        a.path().as_os_str().cmp(b.path().as_os_str())
    };
    // As for `cp -r`, `logs/.` stands for what is in `logs`.
    let is_named =
        root.file_name().is_some() && !root.as_os_str().as_encoded_bytes().ends_with(b"/.");
    for found in walkdir::WalkDir::new(root).sort_by(by_name) {
        match found {
            Ok(found) if output::is_temporary(found.path()) => {}
            Ok(found) if found.file_type().is_file() && is_wanted(found.path()) => {
                let metadata = fs::symlink_metadata(found.path()).ok();
                let depth = found.depth().saturating_sub(usize::from(!is_named));
                let tree = Tree { depth, has_root: !is_named };
                entries.push(FoundFile::new(found.into_path(), metadata, tree));
            }
            Ok(_) => {}
            Err(error) => {
                let cause = error.io_error().map_or(error.to_string(), ToString::to_string);
                fail(anyhow!("{}: {cause}", Name(error.path().unwrap_or(root))));
            }
        }
    }
}
