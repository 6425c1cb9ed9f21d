//! The native half of the Python module. `huff/__init__.py` is what users call.
//!
//! Only `bytes` are coded where they lie. Any other buffer is copied a window at a time, because
//! another thread may write to it while the GIL is released.

mod errors;
mod file;
mod functions;
mod options;
mod streams;

#[pyo3::pymodule]
mod _huff {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::errors::HuffError;
    #[pymodule_export]
    use crate::functions::{compress, decompress};
    #[pymodule_export]
    use crate::options::{Base, Options, Table};
    #[pymodule_export]
    use crate::streams::{Reader, Writer};

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        crate::errors::is_finalizing(module.py()).map(drop)
    }
}
