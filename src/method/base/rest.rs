//! The content that no span covers, as parts that each have one of the other methods.

use super::CODING;
use super::spans::take;
use crate::bits::varint;
use crate::buffer::Buffer;
use crate::error::{Damage, Error};
use crate::method::{ChunkDecoder, ChunkEncoder, Coding, Method, Options, Payload, lz};

/// A shorter rest cannot gain enough from matches to pay for indexing the copies.
const MIN_MATCHED_BYTES: usize = 64;

/// Appends `rest`, coded without reference to the copies.
pub fn write_alone(
    encoder: &mut ChunkEncoder,
    rest: &[u8],
    options: &Options,
    scratch: &mut Buffer,
    out: &mut Buffer,
) {
    let mut start = 0;
    while start < rest.len() {
        scratch.clear();
        let coded = encoder.encode(rest, start, options, None, scratch);
        write_part(coded.coding, &rest[start..][..coded.len], scratch, out);
        start += coded.len;
    }
}

/// Appends the rest, which follows `copied_bytes` of copies in `window`. It is coded both alone and
/// with matches that reach into the copies, and the smaller result is kept.
pub fn write(
    encoder: &mut ChunkEncoder,
    window: &[u8],
    copied_bytes: usize,
    options: &Options,
    scratch: &mut Buffer,
    out: &mut Buffer,
) {
    let (first, rest) = (out.len(), &window[copied_bytes..]);
    write_alone(encoder, rest, options, scratch, out);
    let has_matches = match options.method {
        Method::Auto => options.level_number() > 1,
        method => matches!(method, Method::Lz | Method::Best),
    };
    if !has_matches || copied_bytes == 0 || rest.len() < MIN_MATCHED_BYTES {
        return;
    }
    let (second, kernel, level) = (out.len(), options.kernel, options.effort());
    encoder.lz.reset();
    for range in [0..copied_bytes, copied_bytes..window.len()] {
        for start in range.clone().step_by(lz::CHUNK_BYTES) {
            let part = start..range.end.min(start + lz::CHUNK_BYTES);
            // The copies are searched only so that they are indexed.
            encoder.lz.find(kernel, level, window, part.clone(), &mut encoder.positions);
            if start >= copied_bytes {
                scratch.clear();
                encoder.lz.write(kernel, &window[part.clone()], level.boundaries, scratch);
                write_part(lz::CODING, &window[part], scratch, out);
            }
        }
    }
    let size_bytes = (out.len() - second).min(second - first);
    if size_bytes < second - first {
        out.copy_within(second.., first);
    }
    out.truncate(first + size_bytes);
}

fn write_part(coding: Coding, content: &[u8], payload: &[u8], out: &mut Buffer) {
    let is_stored = coding == Coding::STORED || payload.len() >= content.len();
    out.extend(&[if is_stored { Coding::STORED } else { coding }.to_byte()]);
    out.push_varint(content.len());
    if !is_stored {
        out.push_varint(payload.len());
    }
    out.extend(if is_stored { content } else { payload });
}

/// Decodes the rest, and appends it to `out`. `out` must end with the copies, which are the match
/// history.
pub fn read(decoder: &mut ChunkDecoder, payload: Payload, out: &mut Buffer) -> Result<(), Error> {
    let Payload { mut bytes, len: mut left, mut history_bytes, at, .. } = payload;
    while left > 0 {
        let (coding, len, bytes) = take_part(&mut bytes, left, at)?;
        decoder.decode(Payload { coding, bytes, len, history_bytes, ..payload }, out)?;
        (left, history_bytes) = (left - len, history_bytes + len);
    }
    if bytes.is_empty() { Ok(()) } else { Err(Damage::LongPayload.at(at)) }
}

/// The method, size and payload of a part with at most `left` bytes of content.
fn take_part<'a>(
    bytes: &mut &'a [u8],
    left: usize,
    at: u64,
) -> Result<(Coding, usize, &'a [u8]), Error> {
    let damaged = |damage: Damage| damage.at(at);
    let [method] = take(bytes).map_err(damaged)?;
    let coding = Coding::from_byte(method)
        .filter(|coding| ![CODING, Coding::USER_TABLE].contains(coding))
        .ok_or(Error::Unsupported { offset: at, field: "method", value: method })?;
    let len = varint::take(bytes).map_err(damaged)?;
    let is_stored = coding == Coding::STORED;
    let size_bytes = if is_stored { len } else { varint::take(bytes).map_err(damaged)? };
    if !(1..=left).contains(&len) || (!is_stored && size_bytes >= len) {
        return Err(damaged(Damage::Size));
    }
    Ok((coding, len, bytes.split_off(..size_bytes).ok_or(damaged(Damage::ShortPayload))?))
}
