//! Opening a base: bytes, a file, or a `.huf` file that stands for its content.

mod compressed;

use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::sync::Arc;
use std::time::SystemTime;

use compressed::CompressedFile;

use super::decompress;
use crate::error::Error;
use crate::frame::MAGIC;
use crate::method::base::{Base, BaseContent};
use crate::parallel::source::{Input, ReadAt};

impl Base {
    /// A base in memory. If `bytes` are `.huf` data, they are decompressed and stand for their
    /// content.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, Error> {
        let content = if bytes.starts_with(&MAGIC) { decompress(&bytes) } else { Ok(bytes) };
        content.map(Self::of).map_err(unusable)
    }

    /// A base that is read as it is needed, from any file that can seek. A `.huf` file stands for
    /// its content, and must not need a base or a table file itself.
    ///
    /// If such a file is read so far out of order that it has been decoded several times over, its
    /// content is copied to a temporary file.
    ///
    /// A job fails with [`Error::Base`] once the file's size or time of modification has changed.
    pub fn from_file(file: File) -> Result<Self, Error> {
        Self::from_file_until(file, || Ok(()))
    }

    /// Like [`from_file`](Self::from_file), but each read first calls `check_cancelled` and fails
    /// if that does. Indexing a large base takes a while.
    #[doc(hidden)]
    pub fn from_file_until(
        mut file: File,
        check_cancelled: fn() -> io::Result<()>,
    ) -> Result<Self, Error> {
        let stamp = stamp_of(&file).map_err(Error::Base)?;
        // The metadata of a block device has no size.
        let size_bytes = file.seek(SeekFrom::End(0)).map_err(|error| match error.kind() {
            ErrorKind::NotSeekable => {
                refusal("it is a pipe or the like, and a base must be seekable")
            }
            _ => Error::Base(error),
        })?;
        let plain = PlainFile { file: Arc::new(file), size_bytes, stamp, check_cancelled };
        let start = &mut [0; MAGIC.len()][..size_bytes.min(MAGIC.len() as u64) as usize];
        plain.read(start, 0).map_err(Error::Base)?;
        if *start != MAGIC {
            return Ok(Self::of(plain));
        }
        let summary =
            Input::File { file: &*plain.file, size_bytes }.summarize().map_err(unusable)?;
        if !summary.bases.is_empty() {
            return Err(refusal("it needs a base itself, so decompress it first"));
        } else if !summary.tables.is_empty() {
            return Err(refusal("it needs a table file, so decompress it first"));
        }
        CompressedFile::new(plain, summary.content_bytes).map(Self::of).map_err(Error::Base)
    }
}

fn unusable(error: Error) -> Error {
    Error::Base(error.into())
}

fn refusal(reason: &'static str) -> Error {
    Error::Base(io::Error::new(ErrorKind::InvalidInput, reason))
}

impl BaseContent for Vec<u8> {
    fn size_bytes(&self) -> u64 {
        self.len() as u64
    }

    fn read(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        buffer.copy_from_slice(&self[offset as usize..][..buffer.len()]);
        Ok(())
    }

    fn check_unchanged(&self) -> io::Result<()> {
        Ok(())
    }

    fn may_fail(&self) -> bool {
        false
    }
}

/// The size and modification time of a file, to detect a change.
type Stamp = (u64, Option<SystemTime>);

fn stamp_of(file: &File) -> io::Result<Stamp> {
    file.metadata().map(|metadata| (metadata.len(), metadata.modified().ok()))
}

/// A base file that is not compressed.
#[derive(Clone)]
struct PlainFile {
    file: Arc<File>,
    size_bytes: u64,
    stamp: Stamp,
    check_cancelled: fn() -> io::Result<()>,
}

impl BaseContent for PlainFile {
    fn size_bytes(&self) -> u64 {
        self.size_bytes
    }

    fn read(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        (self.check_cancelled)().and_then(|()| read_exact_at(&self.file, buffer, offset))
    }

    fn check_unchanged(&self) -> io::Result<()> {
        let is_same = stamp_of(&self.file)? == self.stamp;
        if is_same { Ok(()) } else { Err(io::Error::other("it changed while it was read")) }
    }
}

fn read_exact_at(file: &File, mut buffer: &mut [u8], mut offset: u64) -> io::Result<()> {
    while !buffer.is_empty() {
        match ReadAt::read_at(file, buffer, offset) {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Ok(len) => (buffer, offset) = (&mut buffer[len..], offset + len as u64),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
