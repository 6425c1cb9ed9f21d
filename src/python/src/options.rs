//! The choices of one call or one file.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use huff::internal::limits::MAX_TABLE_FILE_BYTES;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{HuffError, detached, exception};

/// Opens `path`, or fails with an error that names it.
pub fn open(path: &Path) -> io::Result<File> {
    File::open(path)
        .map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", path.display())))
}

#[pyclass(frozen, subclass)]
pub struct Base(huff::Base);

#[pymethods]
impl Base {
    /// `source` is the content as `bytes`, or else a path.
    #[new]
    fn new(py: Python, source: &Bound<PyAny>) -> PyResult<Self> {
        if let Ok(bytes) = source.extract::<&[u8]>() {
            return detached(py, || huff::Base::from_bytes(bytes.to_vec())).map(Self);
        }
        let file = open(&source.extract::<PathBuf>()?)?;
        detached(py, || huff::Base::from_file(file)).map(Self)
    }
}

/// A table for short messages: the name of a built-in one, or the path of a table file.
///
/// A file is parsed once, so make one for all calls that share it.
#[pyclass(frozen, module = "huff")]
pub struct Table(huff::Table);

#[pymethods]
impl Table {
    #[new]
    fn new(py: Python, source: &Bound<PyAny>) -> PyResult<Self> {
        if let Some(table) = source.extract().ok().and_then(huff::Table::built_in) {
            return Ok(Self(table));
        }
        // One byte past the limit is enough for the parser to refuse the file.
        let mut file = open(&source.extract::<PathBuf>()?)?.take(MAX_TABLE_FILE_BYTES as u64 + 1);
        let mut text = Vec::new();
        let table = detached(py, || file.read_to_end(&mut text).map(|_| huff::Table::parse(text)))?;
        table.map(Self).map_err(|error| HuffError::new_err(format!("{source}: {error}")))
    }
}

#[pyclass(frozen)]
pub struct Options {
    pub options: huff::Options,
    pub has_threads: bool,
    pub max_size: u64,
}

#[pymethods]
impl Options {
    #[new]
    fn new(
        level: Option<i64>,
        threads: i64,
        base: Option<&Base>,
        table: Option<&Table>,
        max_size: Option<i128>,
    ) -> PyResult<Self> {
        let mut options = huff::Options::new();
        options = match level {
            Some(level @ 1..=9) => options.level(level as u8),
            Some(_) => return Err(PyValueError::new_err("level must be from 1 to 9")),
            None => options,
        };
        let threads = match threads {
            0 => std::thread::available_parallelism()?.get(),
            1..=256 => threads as usize,
            _ => return Err(PyValueError::new_err("threads must be from 0 to 256")),
        };
        let max_size = max_size.map_or(Ok(u64::MAX), u64::try_from);
        let max_size =
            max_size.map_err(|_| PyValueError::new_err("max_size must be from 0 to 2**64 - 1"))?;
        if let Some(Base(base)) = base {
            options = options.base(base.clone());
        }
        if let Some(Table(table)) = table {
            options = options.table(table.clone());
        }
        Ok(Self {
            options: options.threads(threads).max_size(max_size),
            has_threads: threads > 1,
            max_size,
        })
    }

    /// Refuses choices that contradict each other in compressing.
    fn check(&self) -> PyResult<()> {
        self.options.check().map_err(|error| exception(error.into()))
    }
}
