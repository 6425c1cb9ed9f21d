//! Adding and removing the suffixes of compressed files.

use std::path::{self, Path, PathBuf};
use std::str::FromStr;

use huff::internal::foreign::Format;

use super::os;

/// The extensions of compressed files, matched in any case, each with its replacement on
/// decompression.
const EXTENSIONS: [(&str, &str); 6] =
    [("huf", ""), ("gz", ""), ("bgz", ""), ("z", ""), ("tgz", "tar"), ("taz", "tar")];

/// The suffix that `-S` gives.
#[derive(Clone, Debug)]
pub struct Custom(String);

impl FromStr for Custom {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_valid = !text.is_empty() && !text.contains(path::is_separator);
        is_valid.then(|| Self(text.into())).ok_or("a suffix is not empty, and has no slash")
    }
}

impl Custom {
    /// `path` without this suffix, if it ends in exactly this and a file name remains.
    pub fn strip(&self, path: &Path) -> Option<PathBuf> {
        let stem = path.file_name()?.as_encoded_bytes().strip_suffix(self.0.as_bytes())?;
        let is_file_name = !matches!(stem, b"" | b"." | b"..");
        Some(path.with_file_name(os::path_from(stem).filter(|_| is_file_name)?))
    }
}

fn of(format: Option<Format>) -> &'static str {
    format.map_or(".huf", Format::suffix)
}

/// The name for `path` once it is compressed to `format`, or to `.huf`.
pub fn add(path: &Path, format: Option<Format>, custom: Option<&Custom>) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(custom.map_or(of(format), |custom| &custom.0));
    name.into()
}

/// The name for the content of `path`, if that has the suffix of a compressed file.
pub fn remove(path: &Path, custom: Option<&Custom>) -> Option<PathBuf> {
    custom.and_then(|custom| custom.strip(path)).or_else(|| remove_known(path))
}

fn remove_known(path: &Path) -> Option<PathBuf> {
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
    remove_known(path).is_some()
}

/// Whether `path` has the suffix of `format`, or of `.huf`.
pub fn has(path: &Path, format: Option<Format>) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(&of(format)[1..]))
}

/// Whether `path` has a known suffix that contradicts `format`: `.huf` for a foreign format, or the
/// reverse.
pub fn names_other_format(path: &Path, format: Option<Format>) -> bool {
    is_compressed(path) && has(path, None) != format.is_none()
}
