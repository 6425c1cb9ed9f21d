//! A FILE argument or `-`, opened as the library's [`Input`].

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use huff::internal::Source;
use huff::{Input, ReadAt, Stream};

use super::message::Name;
use super::progress::Progress;
use super::{os, signals};

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call the input at `path`.
pub fn name_of(path: &Path) -> Name<'_> {
    Name(if is_standard(path) { Path::new("stdin") } else { path })
}

/// The state of the input at `path`, without opening it.
pub fn metadata_of(path: &Path) -> io::Result<Metadata> {
    if is_standard(path) { os::duplicate(io::stdin())?.metadata() } else { path.metadata() }
}

/// An open input.
pub struct InputFile<'a> {
    path: &'a Path,
    file: File,
    metadata: Metadata,
    /// Where it starts, if it can be read at any offset. Standard input may be part read.
    start: Option<u64>,
    /// What [`head`](Self::head) took from a stream, to be read again.
    unread: Vec<u8>,
    /// Whether a stream has met its end. A terminal would wait for a second one.
    has_ended: bool,
    progress: Option<&'a Progress>,
}

impl<'a> InputFile<'a> {
    /// Opens `path`, or standard input for `-`. A FIFO is waited for. Errors name the file.
    pub fn open(path: &'a Path) -> Result<Self> {
        Self::open_unnamed(path).with_context(|| name_of(path).to_string())
    }

    fn open_unnamed(path: &'a Path) -> Result<Self> {
        let mut file =
            if is_standard(path) { os::duplicate(io::stdin()) } else { File::open(path) }?;
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            bail!("is a directory");
        } else if os::is_pipe(&metadata) {
            os::enlarge_pipe(&file);
        }
        // Files in `/proc` claim to be empty, and may change from one read to the next.
        let start = match metadata.is_file() && metadata.len() > 0 {
            true if is_standard(path) => file.stream_position().ok(),
            is_seekable => is_seekable.then_some(0),
        };
        Ok(Self {
            path,
            file,
            metadata,
            start,
            unread: Vec::new(),
            has_ended: false,
            progress: None,
        })
    }

    /// Counts all that is read from now on in `progress`.
    pub fn with_progress(mut self, progress: &'a Progress) -> Self {
        self.progress = Some(progress);
        self
    }

    /// The argument that it was opened by.
    pub fn path(&self) -> &'a Path {
        self.path
    }

    /// What messages call it.
    pub fn name(&self) -> Name<'a> {
        name_of(self.path)
    }

    /// Its state when it was opened.
    pub fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    /// The same, if it is a regular file with a name, whose mode and times an output takes over.
    pub fn named_file(&self) -> Option<&Metadata> {
        (self.metadata.is_file() && !is_standard(self.path)).then_some(&self.metadata)
    }

    /// The file itself.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Its size, unless it is a stream.
    pub fn size_bytes(&self) -> Option<u64> {
        self.start.map(|start| self.metadata.len().saturating_sub(start))
    }

    /// Whether somebody would have to type it.
    pub fn is_terminal(&self) -> bool {
        self.start.is_none() && self.file.is_terminal()
    }

    /// Its bytes: a file's from the start each time, and a stream's only once.
    pub fn input(&mut self) -> Input<'_> {
        match self.size_bytes() {
            Some(size_bytes) => Input::File { file: self, size_bytes },
            None => Input::Stream(self),
        }
    }

    /// Its first `len` bytes or more, or all if it has fewer. [`input`](Self::input) gives them again.
    pub fn head(&mut self, len: usize) -> Result<Vec<u8>, huff::Error> {
        let progress = self.progress.take();
        let head = Source::new(self.input()).peek(len).map(<[u8]>::to_vec);
        self.progress = progress;
        if self.start.is_none() {
            self.unread.splice(..0, head.iter().flatten().copied());
        }
        head
    }

    fn count(&self, size_bytes: usize) -> io::Result<usize> {
        self.progress.inspect(|progress| progress.advance(size_bytes as u64));
        signals::check().map(|()| size_bytes)
    }
}

impl ReadAt for InputFile<'_> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        self.count(self.file.read_at(buffer, offset.saturating_add(self.start.unwrap_or(0)))?)
    }
}

impl Read for InputFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.unread.is_empty() || self.has_ended {
            let size_bytes = self.unread.as_slice().read(buffer)?;
            self.unread.drain(..size_bytes);
            return self.count(size_bytes);
        }
        loop {
            match self.file.read(buffer) {
                // Whoever shares the pipe may have made it non-blocking.
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.wait(Duration::from_secs(1))?
                }
                result => {
                    self.has_ended = matches!(result, Ok(0)) && !buffer.is_empty();
                    return self.count(result?);
                }
            };
        }
    }
}

impl Stream for InputFile<'_> {
    fn wait(&mut self, timeout: Duration) -> io::Result<bool> {
        self.count(0)?;
        Ok(!self.unread.is_empty() || self.has_ended || os::wait_readable(&self.file, timeout)?)
    }
}

impl Drop for InputFile<'_> {
    /// Leaves standard input as plain reads would have, for whoever reads it next.
    fn drop(&mut self) {
        if is_standard(self.path) && self.start.is_some() {
            _ = self.file.seek(SeekFrom::End(0));
        }
    }
}
