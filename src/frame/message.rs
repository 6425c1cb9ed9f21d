//! A short cut for one message in memory with a table.
//!
//! Setting up a source, a pipeline and a walker takes as long as coding a hundred bytes. The bytes
//! here are those of the general way, which also takes over to name any fault.

use std::cell::RefCell;

use super::layout::{FRAME_START_BYTES, SHORT_FORM, crc, frame_start};
use super::writer::{FrameWriter, Sealed};
use crate::bits::{Buffer, varint};
use crate::error::Error;
use crate::limits::CHUNK_BYTES;
use crate::method::{ChunkEncoder, Coding, Options, table_for};

/// The longest message for which a thread keeps working memory, some six times as much.
const MAX_MESSAGE_BYTES: usize = 4 << 10;

thread_local!(static ENCODER: RefCell<ChunkEncoder> = RefCell::default());

/// Appends the frame for `input`, if it is short and the options have a table.
pub fn compress(input: &[u8], out: &mut Vec<u8>, options: &Options) -> Option<Result<(), Error>> {
    let write = |encoder: &RefCell<ChunkEncoder>| {
        options.check()?;
        let mut encoder = encoder.borrow_mut();
        let chunk = Sealed::new(&mut encoder, input, options, None);
        FrameWriter::new(out).write_chunk(chunk, encoder.payload(input))
    };
    (options.table.is_some() && input.len() <= MAX_MESSAGE_BYTES)
        .then(|| ENCODER.try_with(write).ok())?
}

/// Fills the empty `out`, if `input` is exactly one sound short frame that a table coded.
/// Otherwise `out` may have anything.
pub fn decompress(input: &[u8], out: &mut Buffer, options: &Options) -> Option<()> {
    let (frame, recorded) = input.split_last_chunk()?;
    let (start, mut payload) = frame.split_first_chunk::<FRAME_START_BYTES>()?;
    let coding = Coding::from_byte(*payload.split_off_first()?)?;
    let (len, payload_bytes) = (varint::take(&mut payload).ok()?, varint::take(&mut payload).ok()?);
    let is_message = *start == frame_start(SHORT_FORM)
        && matches!(coding, Coding::UserTable | Coding::BuiltIn(_))
        && payload_bytes == payload.len()
        && (payload_bytes + 1..=CHUNK_BYTES).contains(&len)
        && len as u64 <= options.max_size;
    if !is_message {
        return None;
    }
    let (head, mut codes) = (&frame[..frame.len() - payload_bytes], payload);
    table_for(coding, &mut codes, options, 0).ok()?.decode(codes, len, out).ok()?;
    (crc(0, &[payload, out, head]) == u32::from_le_bytes(*recorded)).then_some(())
}
