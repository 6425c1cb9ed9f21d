//! Adaptors that are written to, and that write to an inner writer.
//!
//! [`WouldBlock`](ErrorKind::WouldBlock) or a timeout of the inner writer is passed on and loses
//! nothing: the call has taken none of its bytes, and may be repeated.

mod backlog;
mod decoder;
mod encoder;
mod workers;

use std::io::{self, ErrorKind, Write};

pub use decoder::Decoder;
pub use encoder::Encoder;

/// Writes at least one of `bytes`, and returns how many.
fn write_some(out: &mut impl Write, bytes: &[u8]) -> io::Result<usize> {
    loop {
        match out.write(bytes) {
            Ok(0) => return Err(ErrorKind::WriteZero.into()),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

/// The error for a write to an adaptor whose stream was ended.
fn already_finished() -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, "the stream is already finished")
}
