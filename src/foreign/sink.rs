//! Where output goes, a piece at a time.

use std::io::Write;

use crate::error::Error;

/// An output that counts its bytes.
pub struct Sink<'a> {
    out: &'a mut (dyn Write + Send),
    written_bytes: u64,
}

impl<'a> Sink<'a> {
    pub fn new(out: &'a mut (dyn Write + Send)) -> Self {
        Self { out, written_bytes: 0 }
    }

    pub fn written_bytes(&self) -> u64 {
        self.written_bytes
    }

    /// Writes and flushes `bytes`.
    pub fn send(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.written_bytes += bytes.len() as u64;
        self.out.write_all(bytes).and_then(|()| self.out.flush()).map_err(Error::Write)
    }
}
