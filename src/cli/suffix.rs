//! How the names of compressed files and of their content follow from each other.

use std::path::{Path, PathBuf};

use huff::internal::foreign::Format;

/// The extensions of compressed files, in any case, each with that of its content.
const EXTENSIONS: [(&str, &str); 5] =
    [("huf", ""), ("gz", ""), ("z", ""), ("tgz", "tar"), ("taz", "tar")];

fn of(format: Option<Format>) -> &'static str {
    format.map_or(".huf", Format::suffix)
}

/// The name for `path` once it is compressed to `format`, or to `.huf`.
pub fn add(path: &Path, format: Option<Format>) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(of(format));
    name.into()
}

/// The name for the content of `path`, if that has the suffix of a compressed file.
pub fn remove(path: &Path) -> Option<PathBuf> {
    let extension = path.extension()?;
    let (_, inner) = EXTENSIONS.iter().find(|(outer, _)| extension.eq_ignore_ascii_case(outer))?;
    // "..huf" and "...huf" would name directories.
    let stem = path.file_stem().filter(|&stem| stem != "." && stem != "..")?;
    let mut name = stem.to_owned();
    if !inner.is_empty() {
        name.push(format!(".{inner}"));
    }
    Some(path.with_file_name(name))
}

/// Whether `path` has the suffix of any format that is read.
pub fn is_compressed(path: &Path) -> bool {
    remove(path).is_some()
}

/// Whether `path` has the suffix of `format`, or of `.huf`.
pub fn has(path: &Path, format: Option<Format>) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(&of(format)[1..]))
}

/// Whether `path` has the suffix of a compressed file, and that says `.huf` where `format` is
/// another, or the other way round.
pub fn names_other_format(path: &Path, format: Option<Format>) -> bool {
    is_compressed(path) && has(path, None) != format.is_none()
}
