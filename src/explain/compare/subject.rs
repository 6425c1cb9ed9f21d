//! The input of a comparison, which is reread many times in bounded memory.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering};

use crate::buffer::Buffer;
use crate::error::Error;
use crate::limits::MAX_COMPARED_IN_MEMORY_BYTES;
use crate::parallel::passes::{Spool, for_each_chunk};
use crate::parallel::source::{Input, ReadAt, Source};

/// A sample consists of this many evenly spaced regions.
const SAMPLE_REGIONS: u64 = 4;

/// A callback that gets the number of bytes done since its last call.
pub type OnProgress<'a> = &'a (dyn Fn(u64) + Sync);

/// Bytes in memory, which spill to a temporary file above [`MAX_COMPARED_IN_MEMORY_BYTES`].
#[derive(Default)]
pub struct Store {
    memory: Vec<u8>,
    spool: Option<Spool>,
    size_bytes: u64,
}

impl Store {
    pub fn clear(&mut self) {
        self.memory.clear();
        (self.spool, self.size_bytes) = (None, 0);
    }

    pub fn size_bytes(&self) -> u64 {
        self.size_bytes
    }

    pub fn input(&self) -> Input<'_> {
        self.spool.as_ref().map_or(Input::Memory(&self.memory), Spool::input)
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.size_bytes += bytes.len() as u64;
        if self.spool.is_none() && self.size_bytes > MAX_COMPARED_IN_MEMORY_BYTES as u64 {
            self.spool.insert(Spool::new()?).append(&std::mem::take(&mut self.memory))?;
        }
        match &mut self.spool {
            Some(spool) => spool.append(bytes)?,
            None => self.memory.extend_from_slice(bytes),
        }
        Ok(())
    }
}

impl Write for Store {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.append(bytes) {
            Ok(()) => Ok(bytes.len()),
            Err(Error::Spool(cause)) => Err(io::Error::other(format!("a temporary file: {cause}"))),
            Err(error) => Err(error.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The input of a comparison.
pub struct Subject<'a>(Storage<'a>);

enum Storage<'a> {
    Copy(Store),
    File(&'a dyn ReadAt, u64),
}

impl<'a> Subject<'a> {
    /// Leaves a large file where it is, and copies any other input.
    pub fn of(input: Input<'a>) -> Result<Self, Error> {
        match input {
            Input::File { file, size_bytes }
                if size_bytes > MAX_COMPARED_IN_MEMORY_BYTES as u64 =>
            {
                Ok(Self(Storage::File(file, size_bytes)))
            }
            _ => Self::copy_of(input),
        }
    }

    /// Reads `input` to its end.
    pub fn copy_of(input: Input) -> Result<Self, Error> {
        let mut store = Store::default();
        for_each_chunk(input, |chunk| store.append(chunk))?;
        Ok(Self(Storage::Copy(store)))
    }

    /// The size of the input.
    pub fn size_bytes(&self) -> u64 {
        match &self.0 {
            Storage::Copy(store) => store.size_bytes,
            Storage::File(_, size_bytes) => *size_bytes,
        }
    }

    /// A sample of `size_bytes`, which must be less than the subject's size.
    pub(super) fn sample(&self, size_bytes: u64) -> Result<Subject<'static>, Error> {
        // Whole pages, so that the elements of an array keep their alignment.
        const ALIGNMENT_BYTES: u64 = 4096;
        let (mut store, mut buffer) = (Store::default(), Buffer::default());
        let (len, stride) = (size_bytes / SAMPLE_REGIONS, self.size_bytes() / SAMPLE_REGIONS);
        self.pass(&|_| (), |content| {
            let mut source = Source::new(content.input());
            (0..SAMPLE_REGIONS).try_for_each(|index| {
                let start = (index * stride + (stride - len) / 2) / ALIGNMENT_BYTES;
                source.restart_at(start * ALIGNMENT_BYTES);
                store.append(source.take(len as usize, &mut buffer)?.fetch(&mut buffer)?)
            })
        })?;
        Ok(Subject(Storage::Copy(store)))
    }

    /// Lets `job` read the bytes as often as it likes. `on_progress` counts each byte once.
    pub(super) fn pass<T>(&self, on_progress: OnProgress, job: impl FnOnce(&dyn Reread) -> T) -> T {
        let input = match self.0 {
            Storage::Copy(ref store) => store.input(),
            Storage::File(file, size_bytes) => Input::File { file, size_bytes },
        };
        match input {
            Input::File { file, size_bytes } => {
                job(&Watched { file, size_bytes, reached: AtomicU64::new(0), on_progress })
            }
            Input::Memory(bytes) => {
                let outcome = job(&bytes);
                on_progress(bytes.len() as u64);
                outcome
            }
            Input::Stream(_) => unreachable!("a stream is copied"),
        }
    }
}

/// An input that can be read more than once.
pub trait Reread {
    /// The input, from its start.
    fn input(&self) -> Input<'_>;
}

impl Reread for &[u8] {
    fn input(&self) -> Input<'_> {
        Input::Memory(self)
    }
}

/// A file that reports progress. It is cut to its initial size, so that all methods see the same
/// bytes of a growing log.
struct Watched<'a> {
    file: &'a dyn ReadAt,
    size_bytes: u64,
    /// The furthest offset that was read up to.
    reached: AtomicU64,
    on_progress: OnProgress<'a>,
}

impl Reread for Watched<'_> {
    fn input(&self) -> Input<'_> {
        Input::File { file: self, size_bytes: self.size_bytes }
    }
}

impl ReadAt for Watched<'_> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let len = self.size_bytes.saturating_sub(offset).min(buffer.len() as u64) as usize;
        let len = self.file.read_at(&mut buffer[..len], offset)?;
        let end = offset + len as u64;
        (self.on_progress)(end.saturating_sub(self.reached.fetch_max(end, Ordering::Relaxed)));
        Ok(len)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A file that never reaches EOF.
    struct Endless;

    impl ReadAt for Endless {
        fn read_at(&self, buffer: &mut [u8], _: u64) -> io::Result<usize> {
            Ok(buffer.len())
        }
    }

    #[test]
    fn a_growing_file_keeps_its_size_and_progress_counts_each_byte_once() {
        let size_bytes = MAX_COMPARED_IN_MEMORY_BYTES as u64 + 5;
        let subject = Subject::of(Input::File { file: &Endless, size_bytes }).unwrap();
        let done_bytes = AtomicU64::new(0);
        let on_progress = |more| _ = done_bytes.fetch_add(more, Ordering::Relaxed);
        let sizes = subject.pass(&on_progress, |content| {
            [(); 2].map(|()| Subject::copy_of(content.input()).unwrap().size_bytes())
        });
        assert_eq!((sizes, done_bytes.into_inner()), ([size_bytes; 2], size_bytes));
    }
}
