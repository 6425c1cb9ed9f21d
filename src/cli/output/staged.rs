//! A temporary file that is renamed or removed.
//!
//! The `tempfile` crate makes every path absolute, which fails in a working directory whose
//! parents the user may not enter.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::cli::message::Name;
use crate::cli::os::{self, RemovedOnExhaustion};
use crate::cli::signals::{self, Delay};

/// The directory that holds `path`.
pub fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A temporary name is these around 16 hexadecimal digits.
const PREFIX: &str = ".huff-";
const SUFFIX: &str = ".tmp";

/// Whether `path` has the name of a temporary file, which another process may be writing.
pub fn is_temporary(path: &Path) -> bool {
    let digits = || path.file_name()?.to_str()?.strip_prefix(PREFIX)?.strip_suffix(SUFFIX);
    digits().is_some_and(|digits| digits.len() == 16 && u64::from_str_radix(digits, 16).is_ok())
}

/// The name of a temporary file. Dropping it removes the file.
pub struct Staged {
    /// `None` once it is renamed.
    path: Option<PathBuf>,
    _on_exhaustion: RemovedOnExhaustion,
    _delay: Delay,
}

impl Staged {
    /// Creates a file in the directory of `target`. Its name is short, whatever the length of the
    /// target's.
    pub fn beside(
        target: &Path,
        create: fn(&Path) -> io::Result<File>,
    ) -> io::Result<(File, Self)> {
        let delay = Delay::new()?;
        let random = RandomState::new().hash_one(());
        let path = directory_of(target).join(format!("{PREFIX}{random:016x}{SUFFIX}"));
        let _on_exhaustion =
            RemovedOnExhaustion::new(&path, format!("huff: {}: not written\n", Name(target)));
        Ok((create(&path)?, Self { path: Some(path), _on_exhaustion, _delay: delay }))
    }

    /// Moves the file to `target`. Unless `may_replace`, a file that has appeared there stays.
    pub fn rename(mut self, target: &Path, may_replace: bool) -> io::Result<()> {
        signals::check()?;
        let path = self.path.as_ref().expect("only this call takes the path");
        if may_replace {
            fs::rename(path, target)?;
        } else {
            os::rename_if_free(path, target).unwrap_or_else(|| {
                match target.symlink_metadata() {
                    Ok(_) => Err(ErrorKind::AlreadyExists.into()),
                    Err(_) => fs::rename(path, target),
                }
            })?;
        }
        self.path = None;
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if let Some(path) = &self.path {
            _ = fs::remove_file(path);
        }
    }
}
