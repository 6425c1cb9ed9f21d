//! Reading an input twice: first to count its bytes, then to code them.

use std::fs::File;
use std::io::Write;

use super::BUFFER_BYTES;
use super::source::{Input, Source};
use crate::buffer::Buffer;
use crate::code::Counts;
use crate::error::Error;
use crate::kernel::Kernel;

impl Input<'_> {
    /// Gives `job` a function that returns the whole input each time. A stream is copied to a
    /// temporary file for that.
    #[doc(hidden)]
    pub fn rereadable<T>(
        self,
        job: impl for<'a> FnOnce(&'a dyn Fn() -> Input<'a>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        match self {
            Input::Memory(bytes) => job(&|| Input::Memory(bytes)),
            Input::File { file, size_bytes } => job(&|| Input::File { file, size_bytes }),
            Input::Stream(_) => {
                let mut spool = Spool::new()?;
                for_each_chunk(self, |chunk| spool.append(chunk))?;
                job(&|| spool.input())
            }
        }
    }

    /// Counts the bytes, and gives `second_pass` the histogram and the input again. A stream is
    /// copied to a [`Spool`] for that. `admit` is called with the size so far, and may abort the
    /// job.
    pub(crate) fn in_two_passes<T, E: From<Error>>(
        self,
        kernel: Kernel,
        admit: impl Fn(u64) -> Result<(), E>,
        second_pass: impl FnOnce(&Counts, Input) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut size_bytes = 0;
        let mut admit_chunk = |chunk: &[u8]| {
            size_bytes += chunk.len() as u64;
            admit(size_bytes)
        };
        if let Some(again) = self.again() {
            return second_pass(&count(self, kernel, admit_chunk)?, again);
        }
        let mut spool = Spool::new()?;
        let counts = count(self, kernel, |chunk| -> Result<(), E> {
            admit_chunk(chunk)?;
            Ok(spool.append(chunk)?)
        })?;
        second_pass(&counts, spool.input())
    }
}

/// Visits `input` in pieces of [`BUFFER_BYTES`]. The last is short, or empty.
pub fn for_each_chunk<E: From<Error>>(
    input: Input,
    mut visit: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let (mut source, mut buffer) = (Source::new(input), Buffer::default());
    while !source.has_ended() {
        visit(source.take(BUFFER_BYTES, &mut buffer)?.fetch(&mut buffer)?)?;
    }
    Ok(())
}

/// The byte histogram of `input`. Also calls `visit` with each piece.
pub fn count<E: From<Error>>(
    input: Input,
    kernel: Kernel,
    mut visit: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<Counts, E> {
    let mut counts = Counts::new(256);
    for_each_chunk(input, |chunk| {
        counts.add_bytes(kernel, chunk);
        visit(chunk)
    })?;
    Ok(counts)
}

/// A temporary copy of a stream, for a second pass. The file has no name, so it cannot outlive the
/// process.
#[derive(Debug)]
pub struct Spool {
    file: File,
    size_bytes: u64,
}

impl Spool {
    pub fn new() -> Result<Self, Error> {
        Ok(Self { file: tempfile::tempfile().map_err(Error::Spool)?, size_bytes: 0 })
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.size_bytes += bytes.len() as u64;
        self.file.write_all(bytes).map_err(Error::Spool)
    }

    pub fn input(&self) -> Input<'_> {
        Input::File { file: &self.file, size_bytes: self.size_bytes }
    }
}
