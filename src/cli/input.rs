//! A FILE argument or `-`, opened as the library's [`Input`].

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use huff::internal::Source;
use huff::{Input, ReadAt, Stream};

use super::message::Name;
use super::pipe::Throughput;
use super::progress::ProgressMeter;
use super::{os, signals};

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call the input at `path`.
pub fn name_of(path: &Path) -> Name<'_> {
    Name(if is_standard(path) { Path::new("stdin") } else { path })
}

/// The metadata of the input at `path`, without opening it. On Windows a stream has none.
pub fn metadata_of(path: &Path) -> io::Result<Option<Metadata>> {
    match is_standard(path) {
        true => os::metadata(&os::duplicate(io::stdin())?),
        false => path.metadata().map(Some),
    }
}

/// An input file whose permissions and times are copied to its output.
#[derive(Clone, Copy)]
pub struct Original<'a> {
    pub file: &'a File,
    /// The metadata at the time of opening.
    pub metadata: &'a Metadata,
}

/// An open input.
pub struct InputFile<'a> {
    path: &'a Path,
    file: File,
    metadata: Option<Metadata>,
    /// The file offset at which the input starts, if it is seekable. Standard input may have been
    /// partly read already.
    start: Option<u64>,
    /// What [`head`](Self::head) took from a stream, to be read again.
    unread: Vec<u8>,
    /// Whether a stream has hit EOF. Reading a terminal again would wait for a second EOF.
    has_ended: bool,
    throughput: Throughput,
    progress: Option<&'a ProgressMeter>,
}

impl<'a> InputFile<'a> {
    /// Opens `path`, or standard input for `-`. A FIFO is waited for. Errors name the file.
    pub fn open(path: &'a Path) -> Result<Self> {
        Self::open_unnamed(path).with_context(|| name_of(path).to_string())
    }

    fn open_unnamed(path: &'a Path) -> Result<Self> {
        let mut file =
            if is_standard(path) { os::duplicate(io::stdin()) } else { File::open(path) }?;
        let metadata = os::metadata(&file)?;
        if metadata.as_ref().is_some_and(Metadata::is_dir) {
            bail!("is a directory");
        }
        // Files in `/proc` claim to be empty, and may change from one read to the next.
        let start = match metadata.as_ref().is_some_and(|file| file.is_file() && file.len() > 0) {
            true if is_standard(path) => file.stream_position().ok(),
            is_seekable => is_seekable.then_some(0),
        };
        Ok(Self {
            path,
            file,
            throughput: Throughput::new(metadata.as_ref()),
            metadata,
            start,
            unread: Vec::new(),
            has_ended: false,
            progress: None,
        })
    }

    /// Counts all that is read from now on in `progress`.
    pub fn with_progress(mut self, progress: &'a ProgressMeter) -> Self {
        self.progress = Some(progress);
        self
    }

    /// The path as it was given, or `-`.
    pub fn path(&self) -> &'a Path {
        self.path
    }

    /// The input's name in messages.
    pub fn name(&self) -> Name<'a> {
        name_of(self.path)
    }

    /// The metadata at the time of opening. On Windows a stream has none.
    pub fn metadata(&self) -> Option<&Metadata> {
        self.metadata.as_ref()
    }

    /// Whether it is a regular file, whose content is still there once it has been read.
    pub fn is_regular(&self) -> bool {
        self.metadata().is_some_and(Metadata::is_file)
    }

    /// The source of the output's permissions and times, if this is a named regular file.
    pub fn named_file(&self) -> Option<Original<'_>> {
        let metadata = self.metadata().filter(|_| self.is_regular() && !is_standard(self.path))?;
        Some(Original { file: &self.file, metadata })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// The size, unless this is a stream.
    pub fn size_bytes(&self) -> Option<u64> {
        Some(self.metadata()?.len().saturating_sub(self.start?))
    }

    pub fn is_terminal(&self) -> bool {
        self.start.is_none() && self.file.is_terminal()
    }

    /// The content. A file is read from its start on each call, and a stream only once.
    pub fn input(&mut self) -> Input<'_> {
        match self.size_bytes() {
            Some(size_bytes) => Input::File { file: self, size_bytes },
            None => Input::Stream(self),
        }
    }

    /// Peeks at the first `len` bytes or more, or at all if there are fewer. [`input`](Self::input)
    /// still returns them.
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
        let offset = offset.saturating_add(self.start.unwrap_or(0));
        let size_bytes = self.file.read_at(buffer, offset)?;
        // An early EOF alone does not mean that the file shrank: files in `/sys` overstate their
        // size.
        let claimed_bytes = self.metadata().map_or(0, Metadata::len);
        if size_bytes == 0 && offset < claimed_bytes && self.file.metadata()?.len() < claimed_bytes
        {
            return Err(io::Error::other("the file shrank while it was read"));
        }
        self.count(size_bytes)
    }

    fn is_hole(&self, offset: u64, len: usize) -> io::Result<bool> {
        let start = offset.saturating_add(self.start.unwrap_or(0));
        let range = start..start.saturating_add(len as u64);
        let is_hole =
            self.metadata().is_some_and(|metadata| os::is_hole(&self.file, metadata, range));
        self.count(if is_hole { len } else { 0 }).map(|_| is_hole)
    }
}

impl Read for InputFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.has_ended |= signals::end_input();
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
                    let size_bytes = result?;
                    self.throughput.count(&self.file, size_bytes);
                    return self.count(size_bytes);
                }
            };
        }
    }
}

impl Stream for InputFile<'_> {
    fn wait(&mut self, timeout: Duration) -> io::Result<bool> {
        self.count(0)?;
        self.has_ended |= signals::end_input();
        Ok(!self.unread.is_empty() || self.has_ended || os::wait_readable(&self.file, timeout)?)
    }
}

impl Drop for InputFile<'_> {
    /// Moves standard input to its end, as sequential reads would have, for the next process.
    fn drop(&mut self) {
        if is_standard(self.path) && self.start.is_some() {
            _ = self.file.seek(SeekFrom::End(0));
        }
    }
}
