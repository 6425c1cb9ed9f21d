//! A fast path for decoding one table-coded message in memory.
//!
//! Setting up a source and a walker takes as long as decoding a hundred bytes. On any fault, the
//! general path takes over and reports it.

use super::layout::{FRAME_START_BYTES, SHORT_FORM, crc, frame_start};
use crate::bits::varint;
use crate::buffer::Buffer;
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::{Coding, Options, table};

/// Decodes into the empty `out`, if `input` is exactly one valid, table-coded short frame.
/// Otherwise returns `None`, and the content of `out` is unspecified.
pub fn decompress(input: &[u8], out: &mut Buffer, options: &Options) -> Option<()> {
    let (frame, recorded) = input.split_last_chunk()?;
    let (start, mut payload) = frame.split_first_chunk::<FRAME_START_BYTES>()?;
    let coding = Coding::from_byte(*payload.split_off_first()?)?;
    let (len, payload_bytes) = (varint::take(&mut payload).ok()?, varint::take(&mut payload).ok()?);
    let is_message = *start == frame_start(SHORT_FORM)
        && coding.is_table()
        && payload_bytes == payload.len()
        && (payload_bytes + 1..=MAX_CHUNK_BYTES).contains(&len)
        && len as u64 <= options.max_size;
    if !is_message {
        return None;
    }
    let (head, mut codes) = (&frame[..frame.len() - payload_bytes], payload);
    table::named_by(coding, &mut codes, options.table.as_ref(), 0)
        .ok()?
        .decode(codes, len, out)
        .ok()?;
    (crc(0, &[payload, out, head]) == u32::from_le_bytes(*recorded)).then_some(())
}
