//! The one way into the library: without the GIL, and with its failures turned into exceptions.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

pyo3::create_exception!(
    huff,
    HuffError,
    PyException,
    "The data is damaged, truncated or too large, or its base or table is missing or wrong."
);

/// Runs `job` while other Python threads run.
pub fn detached<T: Send, E: Into<io::Error> + Send>(
    py: Python,
    job: impl FnOnce() -> Result<T, E> + Send,
) -> PyResult<T> {
    let job = || catch_unwind(AssertUnwindSafe(job));
    // Files that were left open are closed as the interpreter ends, when the GIL cannot be retaken.
    match if is_finalizing(py)? { job() } else { py.detach(job) } {
        Ok(outcome) => outcome.map_err(|error| exception(error.into())),
        // PyO3's own exception for a panic would pass through `except Exception`.
        Err(_) => Err(HuffError::new_err("internal error: please report the panic shown above")),
    }
}

/// The first call imports `sys`, so the module makes it when it is loaded.
pub fn is_finalizing(py: Python) -> PyResult<bool> {
    static FUNCTION: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    FUNCTION.import(py, "sys", "is_finalizing")?.call0()?.is_truthy()
}

/// An exception of a file object comes back as it was raised.
pub fn exception(error: io::Error) -> PyErr {
    match error.downcast() {
        Ok(huff::Error::Options(conflict)) => PyValueError::new_err(conflict),
        Ok(error) => HuffError::new_err(error.to_string()),
        Err(error) => error.into(),
    }
}
