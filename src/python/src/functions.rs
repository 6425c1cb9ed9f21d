//! Coding `bytes` in one call.

use std::io::{self, Write};
use std::panic::resume_unwind;
use std::sync::{OnceLock, mpsc};
use std::thread;
use std::time::Duration;

use huff::internal::limits::MAX_WINDOW_BYTES;
use huff::{Decompressor, Error, Input, Totals};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::detached;
use crate::file::File;
use crate::options::Options;

/// Up to this much content needs no second thread, and no look at signals.
const SHORT_BYTES: u64 = 1 << 20;

/// How often a call on several threads handles signals.
const SIGNAL_POLL: Duration = Duration::from_millis(50);

#[pyfunction]
pub fn compress(py: Python, data: &[u8], options: &Options) -> PyResult<Py<PyAny>> {
    if data.len() as u64 <= SHORT_BYTES {
        let packed = detached(py, || huff::compress_with(data, &options.options))?;
        return Ok(PyBytes::new(py, &packed).into_any().unbind());
    }
    streamed(py, options, |out| Input::Memory(data).compress(out, &options.options))
}

/// The headers are believed for up to a window of content, which is then allocated once.
#[pyfunction]
pub fn decompress(py: Python, data: &[u8], options: &Options) -> PyResult<Py<PyAny>> {
    let Options { options: chosen, has_threads, max_size } = options;
    let most_bytes =
        if *has_threads { SHORT_BYTES } else { MAX_WINDOW_BYTES as u64 }.min(*max_size);
    if data.len() <= MAX_WINDOW_BYTES
        && let Ok(size_bytes) = huff::content_size(data)
        && size_bytes <= most_bytes
    {
        let decode = |out: &mut [u8]| Decompressor::new(chosen).decompress_to_buffer(data, out);
        let fill = |out: &mut [u8]| detached(py, || decode(out)).map(drop);
        // Damaged headers may understate the size, so an error is left to the general path.
        if let Ok(content) = PyBytes::new_with(py, size_bytes as usize, fill) {
            return Ok(content.into_any().unbind());
        }
    }
    streamed(py, options, |out| Input::Memory(data).decompress(out, chosen))
}

/// Collects what `job` writes in a `BytesIO`, which grows in place and gives up its `bytes` without
/// a copy. So the result is held once, and a lack of memory is a `MemoryError`.
fn streamed(
    py: Python,
    options: &Options,
    job: impl FnOnce(Stoppable) -> Result<Totals, Error> + Send,
) -> PyResult<Py<PyAny>> {
    let (result, signal) = (py.import("io")?.call_method0("BytesIO")?, OnceLock::new());
    let out = Stoppable(File::new(result.clone())?, &signal);
    let outcome = detached(py, || match options.has_threads {
        true => watched(&signal, || job(out)),
        false => job(out),
    });
    signal.into_inner().map_or(outcome, Err)?;
    Ok(result.call_method0("getvalue")?.unbind())
}

/// Runs `job` on a thread of its own, and keeps the first exception of a signal handler. Only the
/// main thread runs handlers, and as one worker of many it might never be the one that writes.
fn watched<T: Send>(signal: &OnceLock<PyErr>, job: impl FnOnce() -> T + Send) -> T {
    let (running, end) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let worker = scope.spawn(move || (job(), drop(running)).0);
        while end.recv_timeout(SIGNAL_POLL) == Err(mpsc::RecvTimeoutError::Timeout) {
            if let Err(exception) = Python::attach(|py| py.check_signals()) {
                _ = signal.set(exception);
            }
        }
        worker.join().unwrap_or_else(|panic| resume_unwind(panic))
    })
}

/// An output that fails once a signal handler has raised an exception.
struct Stoppable<'a>(File, &'a OnceLock<PyErr>);

impl Write for Stoppable<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.1.get().is_some() { Err(io::Error::other("stopped")) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
