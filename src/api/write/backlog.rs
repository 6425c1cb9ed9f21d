//! An output that never fails, so that the frame writer never stops inside a chunk.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, IoSlice, Write};
use std::panic::AssertUnwindSafe;

use super::write_some;

/// Passes bytes straight to `out`. Once that has failed, it keeps them for [`drain`](Self::drain).
pub struct Backlog<W> {
    pub out: W,
    kept: VecDeque<u8>,
    /// The failure that has not been reported yet.
    error: Option<AssertUnwindSafe<io::Error>>,
}

impl<W: Write> Backlog<W> {
    pub fn new(out: W) -> Self {
        Self { out, kept: VecDeque::new(), error: None }
    }

    /// How many bytes `out` has yet to take.
    pub fn kept_bytes(&self) -> usize {
        self.kept.len()
    }

    /// Reports a new failure, or else writes all that was kept.
    pub fn drain(&mut self) -> io::Result<()> {
        self.error.take().map_or(Ok(()), |error| Err(error.0))?;
        while !self.kept.is_empty() {
            let len = write_some(&mut self.out, self.kept.as_slices().0)?;
            self.kept.drain(..len);
        }
        Ok(())
    }
}

impl<W: Write> Write for Backlog<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_vectored(&[IoSlice::new(bytes)])
    }

    fn write_vectored(&mut self, slices: &[IoSlice]) -> io::Result<usize> {
        let kept_bytes = self.kept.len();
        if kept_bytes == 0 {
            self.error = Some(AssertUnwindSafe(match self.out.write_vectored(slices) {
                Ok(0) => ErrorKind::WriteZero.into(),
                Err(error) if error.kind() != ErrorKind::Interrupted => error,
                outcome => return outcome,
            }));
        }
        slices.iter().for_each(|slice| self.kept.extend(&**slice));
        Ok(self.kept.len() - kept_bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.drain().and_then(|()| self.out.flush())
    }
}
