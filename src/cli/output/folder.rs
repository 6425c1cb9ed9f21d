//! `--output-dir`: recreating the inputs' tree in another directory.

use std::fs::{self, File, Metadata};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};

use super::{copy_metadata, directory_of};
use crate::cli::find::Tree;
use crate::cli::input::Original;
use crate::cli::message::Name;
use crate::cli::os;

/// The directory for all outputs of a command.
///
/// A new directory that stands for one of the inputs' is private until this is dropped. Only then
/// does it get that one's owner, who could otherwise swap its entries while they are written.
pub struct Folder<'a> {
    root: &'a Path,
    /// Whether to sync new directories before they are used, since `--rm` will remove the inputs.
    is_durable: bool,
    /// In order of creation. The lock also keeps a thread from using a directory that another has
    /// created and not yet synced.
    copies: Mutex<Vec<DirectoryCopy>>,
}

/// A new directory, and the one that it stands for.
struct DirectoryCopy {
    path: PathBuf,
    source: PathBuf,
    /// That of `source`, before `--rm` changes its times.
    metadata: Metadata,
}

impl<'a> Folder<'a> {
    pub fn new(root: &'a Path, is_durable: bool) -> Self {
        Self { root, is_durable, copies: Mutex::default() }
    }

    /// Maps the default output path `beside` into this directory, and creates the parent directories
    /// that `tree` keeps.
    pub fn place(&self, beside: &Path, tree: Tree) -> Result<PathBuf> {
        let mut copies = self.copies.lock().unwrap_or_else(PoisonError::into_inner);
        let sources = std::iter::successors(Some(beside), |path| Some(directory_of(path)));
        let mut sources: Vec<_> = sources.skip(1).take(tree.depth + 1).collect();
        let root_source = sources.pop().filter(|_| tree.has_root);
        let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.is_dir();
        let missing: Vec<_> = self.root.ancestors().take_while(is_missing).collect();
        for path in missing.into_iter().rev() {
            copies.extend(self.create(path, root_source.filter(|_| path == self.root))?);
        }
        let mut path = self.root.to_owned();
        for source in sources.into_iter().rev() {
            path.extend(source.file_name());
            copies.extend(self.create(&path, Some(source))?);
        }
        path.extend(beside.file_name());
        Ok(path)
    }

    /// Creates the directory `path` unless it exists. It is private if it stands for a `source`.
    fn create(&self, path: &Path, source: Option<&Path>) -> Result<Option<DirectoryCopy>> {
        if path.is_dir() {
            return Ok(None);
        }
        let created = match source {
            Some(source) => source.metadata().and_then(|metadata| {
                os::create_private_directory(path)?;
                Ok(Some(DirectoryCopy { path: path.into(), source: source.into(), metadata }))
            }),
            None => fs::create_dir(path).map(|()| None),
        };
        match created {
            // Another process created it first.
            Err(_) if path.is_dir() => Ok(None),
            Ok(copy) if self.is_durable => {
                os::sync_directory(directory_of(path), || File::open(path)).map(|()| copy)
            }
            outcome => outcome,
        }
        .with_context(|| format!("{}: cannot create the directory", Name(path)))
    }
}

impl Drop for Folder<'_> {
    /// Gives each new directory the permissions and times of its source, children before parents.
    fn drop(&mut self) {
        let copies = self.copies.get_mut().unwrap_or_else(PoisonError::into_inner);
        for DirectoryCopy { path, source, metadata } in copies.iter().rev() {
            if let (Ok(directory), Ok(file)) = (File::open(path), &File::open(source)) {
                copy_metadata(&directory, Original { file, metadata });
            }
        }
    }
}
