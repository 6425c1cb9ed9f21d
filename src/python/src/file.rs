//! A Python file object as a Rust reader or writer. Each call takes the GIL, and handles signals.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use pyo3::exceptions::PyException;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyType};

/// The most that one `bytes` object carries, so that it stays in L2 until it is copied again.
const PIECE_BYTES: usize = 120 << 10;

pub struct File {
    object: Py<PyAny>,
    /// `read1` if the object has that, as it does not wait for more than has arrived.
    read_name: &'static str,
    /// A raw stream returns `None` if it would block, and has written nothing if it raises. After
    /// any other object has raised, the frame cannot be continued.
    is_raw: bool,
    /// The error for the next call, after one that stopped part of the way.
    deferred: Option<io::Error>,
}

impl File {
    pub fn new(object: Bound<PyAny>) -> PyResult<Self> {
        static RAW: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let is_raw = object.is_instance(RAW.import(object.py(), "io", "RawIOBase")?)?;
        // The abstract base class has a `read1` too, which only raises.
        let is_buffered = object.hasattr("peek")? && object.hasattr("read1")?;
        let read_name = if is_buffered { "read1" } else { "read" };
        Ok(Self { object: object.unbind(), read_name, is_raw, deferred: None })
    }

    /// Moves up to `len` bytes under one hold of the GIL, until a piece is short.
    fn in_pieces(
        &mut self,
        len: usize,
        mut move_piece: impl FnMut(&Self, Python, Range<usize>) -> io::Result<usize>,
    ) -> io::Result<usize> {
        attached(|py| {
            self.deferred.take().map_or(Ok(()), Err)?;
            let mut done = 0;
            for start in (0..len).step_by(PIECE_BYTES) {
                match move_piece(self, py, start..len.min(start + PIECE_BYTES)) {
                    Ok(moved) => done += moved,
                    Err(error) if done == 0 => return Err(error),
                    Err(error) => self.deferred = Some(error),
                }
                if done < start + PIECE_BYTES {
                    break;
                }
            }
            Ok(done)
        })
    }

    fn read_piece(&self, py: Python, piece: &mut [u8]) -> io::Result<usize> {
        let bytes = self.object.call_method1(py, self.read_name, (piece.len(),))?;
        let bytes: Option<PyBackedBytes> = bytes.extract(py).map_err(PyErr::from)?;
        (&*bytes.ok_or(ErrorKind::WouldBlock)?).read(piece)
    }

    fn write_piece(&self, py: Python, piece: &[u8]) -> io::Result<usize> {
        let len = self.object.call_method1(py, intern!(py, "write"), (PyBytes::new(py, piece),));
        match len.and_then(|len| len.extract::<Option<usize>>(py)) {
            Ok(None) if self.is_raw => Err(ErrorKind::WouldBlock.into()),
            Ok(len) => Ok(len.unwrap_or(usize::MAX).min(piece.len())),
            Err(exception) if !self.is_raw => Err(io::Error::other(exception)),
            Err(exception) if exception.is_instance_of::<PyException>(py) => Err(exception.into()),
            Err(ctrl_c) => Err(resumable(ctrl_c)),
        }
    }
}

/// An error that leaves an encoder usable. `Interrupted` would do so too, but never be reported.
fn resumable(exception: PyErr) -> io::Error {
    io::Error::new(ErrorKind::WouldBlock, exception)
}

fn attached<T>(call: impl FnOnce(Python) -> io::Result<T>) -> io::Result<T> {
    Python::attach(|py| py.check_signals().map_err(resumable).and_then(|()| call(py)))
}

impl Read for File {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.in_pieces(out.len(), |file, py, range| file.read_piece(py, &mut out[range]))
    }
}

impl Seek for File {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let to = match to {
            SeekFrom::Start(offset) => (i128::from(offset), 0),
            SeekFrom::Current(distance) => (distance.into(), 1),
            SeekFrom::End(distance) => (distance.into(), 2),
        };
        // Not every `seek` returns the position.
        attached(|py| {
            self.object.call_method1(py, "seek", to)?;
            Ok(self.object.call_method0(py, "tell")?.extract::<u64>(py)?)
        })
    }
}

impl Write for File {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.in_pieces(bytes.len(), |file, py, range| file.write_piece(py, &bytes[range]))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
