//! The content that no span covers, as parts that each have one of the other methods.

use super::ChunkEncoder;
use super::levels::DEFAULT_LEVEL;
use crate::buffer::Buffer;
use crate::kernel::Kernel;
use crate::method::codec::nest::PartCoder;
use crate::method::codec::{Coding, lz};
use crate::method::options::{Method, Options};

impl ChunkEncoder {
    /// This encoder, as the base method is handed it.
    pub fn for_parts<'a>(&'a mut self, options: &'a Options) -> impl PartCoder {
        Parts(self, options)
    }
}

struct Parts<'a>(&'a mut ChunkEncoder, &'a Options);

impl PartCoder for Parts<'_> {
    fn kernel(&self) -> Kernel {
        self.1.kernel
    }

    fn parts(&mut self, window: &[u8], history_bytes: usize, out: &mut Buffer) {
        let mut scratch = std::mem::take(&mut self.0.part);
        write(self.0, window, history_bytes, self.1, &mut scratch, out);
        self.0.part = scratch;
    }

    fn quick_parts(&mut self, content: &[u8], out: &mut Buffer) {
        let quick = self.1.clone().method(Method::Auto).level(DEFAULT_LEVEL);
        Parts(self.0, &quick).parts(content, 0, out);
    }
}

/// A shorter rest cannot gain enough from matches to pay for indexing the copies.
const MIN_MATCHED_BYTES: usize = 64;

/// Appends `rest`, coded without reference to the copies.
fn write_alone(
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
fn write(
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
    let (second, kernel, level) = (out.len(), options.kernel, &options.effort().lz);
    encoder.lz.reset();
    for range in [0..copied_bytes, copied_bytes..window.len()] {
        for start in range.clone().step_by(lz::CHUNK_BYTES) {
            let part = start..range.end.min(start + lz::CHUNK_BYTES);
            // The copies are searched only so that they are indexed.
            encoder.lz.find(kernel, level, window, part.clone());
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
