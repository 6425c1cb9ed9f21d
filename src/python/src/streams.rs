//! The library's adaptors over a file object. `huff/_file.py` adds the buffering and its lock.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use huff::internal::MAGIC;
use huff::{Decoder, Encoder, SeekDecoder};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyMemoryView, PySlice, PyString};

use crate::errors::{detached, exception};
use crate::file::File;
use crate::options::{Options, open};

/// The first `len` bytes of a flat view.
fn prefix(view: &Bound<PyMemoryView>, len: usize) -> PyResult<PyBuffer<u8>> {
    PyBuffer::get(&view.get_item(PySlice::new(view.py(), 0, len as isize, 1))?)
}

#[pyclass]
pub struct Reader {
    content: Content,
    /// Whether decoded bytes are left. Giving up the GIL for those would only mean waiting for it.
    has_piece: bool,
}

enum Content {
    Seeking(SeekDecoder<Box<dyn Seekable>>),
    InOrder(Decoder<File>),
}

trait Seekable: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Seekable for T {}

#[pymethods]
impl Reader {
    /// `file` is a file object, or the path of a regular file, which is read with one copy less.
    #[new]
    fn new(file: Bound<PyAny>, can_seek: bool, options: &Options) -> PyResult<Self> {
        let seeking = |file: Box<dyn Seekable>| SeekDecoder::with_options(file, &options.options);
        let content = match file.cast::<PyString>() {
            Ok(path) => Content::Seeking(seeking(Box::new(open(&path.extract::<PathBuf>()?)?))?),
            Err(_) if can_seek => Content::Seeking(seeking(Box::new(File::new(file)?))?),
            Err(_) => Content::InOrder(Decoder::with_options(File::new(file)?, &options.options)),
        };
        Ok(Self { content, has_piece: false })
    }

    fn readinto(&mut self, py: Python, view: &Bound<PyMemoryView>) -> PyResult<usize> {
        py.check_signals()?;
        let content: &mut (dyn BufRead + Send) = match &mut self.content {
            Content::Seeking(decoder) => decoder,
            Content::InOrder(decoder) => decoder,
        };
        let piece =
            if self.has_piece { content.fill_buf()? } else { detached(py, || content.fill_buf())? };
        let len = piece.len().min(view.len()?);
        prefix(view, len)?.copy_from_slice(py, &piece[..len])?;
        self.has_piece = len < piece.len();
        content.consume(len);
        Ok(len)
    }

    fn seek(&mut self, py: Python, offset: i64, whence: u8) -> PyResult<u64> {
        let to = match (whence, u64::try_from(offset)) {
            (0, Ok(offset)) => SeekFrom::Start(offset),
            (1, _) => SeekFrom::Current(offset),
            (2, _) => SeekFrom::End(offset),
            _ => return Err(PyValueError::new_err("negative position, or unsupported whence")),
        };
        self.has_piece = false;
        detached(py, || match &mut self.content {
            Content::Seeking(decoder) => decoder.seek(to),
            Content::InOrder(_) => Err(ErrorKind::NotSeekable.into()),
        })
    }

    fn tell(&mut self) -> io::Result<u64> {
        match &mut self.content {
            Content::Seeking(decoder) => decoder.stream_position(),
            Content::InOrder(decoder) => Ok(decoder.total_out()),
        }
    }
}

#[pyclass]
pub struct Writer(Encoder<File>);

#[pymethods]
impl Writer {
    #[new]
    fn new(file: Bound<PyAny>, options: &Options) -> PyResult<Self> {
        let encoder = Encoder::with_options(File::new(file)?, &options.options);
        encoder.map(Self).map_err(|error| exception(error.into()))
    }

    /// Takes up to a window of a flat `memoryview`.
    fn write(&mut self, py: Python, view: Py<PyMemoryView>) -> PyResult<usize> {
        let len = view.bind(py).len()?;
        let copy = |room: &mut [u8]| {
            Python::attach(|py| prefix(view.bind(py), room.len())?.copy_to_slice(py, room))?;
            Ok(room.len())
        };
        detached(py, || self.0.write_with(len, copy))
    }

    fn tell(&self) -> u64 {
        self.0.total_in()
    }

    fn sync(&mut self, py: Python) -> PyResult<()> {
        detached(py, || self.0.flush())
    }

    fn finish(&mut self, py: Python) -> PyResult<()> {
        detached(py, || self.0.try_finish())
    }

    /// Begins the frame if nothing was sent, so that what it is appended to does not read as whole.
    fn begin(&mut self) -> io::Result<()> {
        if self.0.total_out() == 0 { self.0.get_mut().write_all(&MAGIC) } else { Ok(()) }
    }
}
