//! `--output-dir`: recreating the inputs' tree in another directory.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};

use super::directory_of;
use crate::cli::message::Name;
use crate::cli::os;

/// The directory for all outputs of a command.
pub struct Folder<'a> {
    root: &'a Path,
    /// Whether to sync new directories before they are used, since `--rm` will remove the inputs.
    is_durable: bool,
    /// Keeps a thread from using a directory that another has created and not yet synced.
    creating: Mutex<()>,
}

impl<'a> Folder<'a> {
    pub fn new(root: &'a Path, is_durable: bool) -> Self {
        Self { root, is_durable, creating: Mutex::default() }
    }

    /// Maps the default output path `beside` into this directory. Its last `depth` parent
    /// directories are kept, and created.
    pub fn place(&self, beside: &Path, depth: usize) -> Result<PathBuf> {
        let _guard = self.creating.lock().unwrap_or_else(PoisonError::into_inner);
        let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.is_dir();
        let missing: Vec<_> = self.root.ancestors().take_while(is_missing).collect();
        for path in missing.into_iter().rev() {
            self.create(path, || fs::create_dir(path))?;
        }
        let mut path = self.root.to_owned();
        let sources: Vec<_> = beside.ancestors().skip(1).take(depth).collect();
        for source in sources.into_iter().rev() {
            path.extend(source.file_name());
            self.create(&path, || os::create_directory_like(&path, &source.metadata()?))?;
        }
        path.extend(beside.file_name());
        Ok(path)
    }

    fn create(&self, path: &Path, create: impl FnOnce() -> io::Result<()>) -> Result<()> {
        if path.is_dir() {
            return Ok(());
        }
        match create() {
            // Another process created it first.
            Err(_) if path.is_dir() => Ok(()),
            Ok(()) if self.is_durable => {
                os::sync_directory(directory_of(path), || fs::File::open(path))
            }
            outcome => outcome,
        }
        .with_context(|| format!("{}: cannot create the directory", Name(path)))
    }
}
