//! Opening a base: bytes, a file, or a `.huf` file that stands for its content.

use std::borrow::Borrow;
use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use super::{SeekDecoder, decompress};
use crate::error::Error;
use crate::frame::MAGIC;
use crate::method::base::{Base, Content};
use crate::parallel::source::{Input, ReadAt};

/// So many blocks of so many bytes are kept of the content of a compressed base.
const KEPT_BLOCKS: usize = 32;
const BLOCK_BYTES: u64 = 256 << 10;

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
    /// A job fails with [`Error::Base`] once the file's size or time of modification has changed.
    pub fn from_file(file: File) -> Result<Self, Error> {
        Self::from_file_until(file, || Ok(()))
    }

    /// The same, but a read fails if `go_on` does. Indexing a large base takes a while.
    #[doc(hidden)]
    pub fn from_file_until(mut file: File, go_on: fn() -> io::Result<()>) -> Result<Self, Error> {
        let stamp = stamp_of(&file).map_err(Error::Base)?;
        // The metadata of a block device has no size.
        let size_bytes = file.seek(SeekFrom::End(0)).map_err(|error| match error.kind() {
            ErrorKind::NotSeekable => {
                refusal("it is a pipe or the like, and a base must be seekable")
            }
            _ => Error::Base(error),
        })?;
        let plain = Plain { file: Arc::new(file), size_bytes, stamp, go_on };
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
        let decoder =
            SeekDecoder::new(Cursor { plain: plain.clone(), offset: 0 }).map_err(Error::Base)?;
        let state = Mutex::new((decoder, VecDeque::new()));
        Ok(Self::of(Compressed { plain, size_bytes: summary.content_bytes, state }))
    }
}

fn unusable(error: Error) -> Error {
    Error::Base(error.into())
}

fn refusal(reason: &'static str) -> Error {
    Error::Base(io::Error::new(ErrorKind::InvalidInput, reason))
}

impl Content for Vec<u8> {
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

/// What writing to a file changes.
type Stamp = (u64, Option<SystemTime>);

fn stamp_of(file: &File) -> io::Result<Stamp> {
    file.metadata().map(|metadata| (metadata.len(), metadata.modified().ok()))
}

/// A file that stands for its own bytes.
#[derive(Clone)]
struct Plain {
    file: Arc<File>,
    size_bytes: u64,
    stamp: Stamp,
    go_on: fn() -> io::Result<()>,
}

impl Content for Plain {
    fn size_bytes(&self) -> u64 {
        self.size_bytes
    }

    fn read(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        Cursor { plain: self, offset }.read_exact(buffer)
    }

    fn check_unchanged(&self) -> io::Result<()> {
        let is_same = stamp_of(&self.file)? == self.stamp;
        if is_same { Ok(()) } else { Err(io::Error::other("it changed while it was read")) }
    }
}

/// A position in a file that other threads read too.
struct Cursor<P> {
    plain: P,
    offset: u64,
}

impl<P: Borrow<Plain>> Read for Cursor<P> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Plain { file, go_on, .. } = self.plain.borrow();
        go_on()?;
        ReadAt::read_at(&**file, buffer, self.offset).inspect(|&len| self.offset += len as u64)
    }
}

impl Seek for Cursor<Plain> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.offset = match to {
            SeekFrom::Start(offset) => offset,
            SeekFrom::Current(distance) => self.offset.saturating_add_signed(distance),
            SeekFrom::End(distance) => self.plain.size_bytes.saturating_add_signed(distance),
        };
        Ok(self.offset)
    }
}

/// Blocks of content with their offsets, the most recently used first.
type Blocks = VecDeque<(u64, Vec<u8>)>;

/// A `.huf` file. One decoder serves all threads, which bounds the memory.
struct Compressed {
    plain: Plain,
    size_bytes: u64,
    state: Mutex<(SeekDecoder<Cursor<Plain>>, Blocks)>,
}

impl Content for Compressed {
    fn size_bytes(&self) -> u64 {
        self.size_bytes
    }

    fn read(&self, mut buffer: &mut [u8], mut offset: u64) -> io::Result<()> {
        let (decoder, blocks) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        while !buffer.is_empty() {
            let start = offset - offset % BLOCK_BYTES;
            let kept = blocks.iter().position(|block| block.0 == start);
            let (old_start, mut bytes) =
                blocks.remove(kept.unwrap_or(KEPT_BLOCKS - 1)).unwrap_or((u64::MAX, Vec::new()));
            if old_start != start {
                bytes.resize((self.size_bytes - start).min(BLOCK_BYTES) as usize, 0);
                decoder.seek(SeekFrom::Start(start))?;
                decoder.read_exact(&mut bytes)?;
            }
            let len = Read::read(&mut &bytes[(offset - start) as usize..], buffer)?;
            (buffer, offset) = (&mut buffer[len..], offset + len as u64);
            blocks.push_front((start, bytes));
        }
        Ok(())
    }

    fn check_unchanged(&self) -> io::Result<()> {
        self.plain.check_unchanged()
    }
}
