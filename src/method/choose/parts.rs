//! The content that no span of a base covers, as parts that each have one of the other methods.

use super::levels::DEFAULT_LEVEL;
use super::{ChunkEncoder, Coded};
use crate::buffer::Buffer;
use crate::kernel::Kernel;
use crate::method::codec::Coding;
use crate::method::codec::nest::PartCoder;
use crate::method::options::{Method, Options};

/// Shorter content cannot gain enough from matches to pay for indexing the history.
const MIN_MATCHED_BYTES: usize = 64;

impl ChunkEncoder {
    /// This encoder, as the base method is handed it.
    pub fn for_parts<'a>(&'a mut self, options: &'a Options) -> impl PartCoder {
        Parts { encoder: self, options }
    }
}

struct Parts<'a> {
    encoder: &'a mut ChunkEncoder,
    options: &'a Options,
}

impl PartCoder for Parts<'_> {
    fn kernel(&self) -> Kernel {
        self.options.kernel
    }

    /// Codes the content both alone and with matches that reach into the history, and keeps the
    /// smaller.
    fn parts(&mut self, window: &[u8], history_bytes: usize, out: &mut Buffer) {
        let (first, content, options) = (out.len(), &window[history_bytes..], self.options);
        if content.is_empty() {
            return;
        }
        let mut payloads = std::mem::take(&mut self.encoder.parts);
        payloads.clear();
        self.encoder.encode(content, options, None, 0, &mut payloads, |coded, _, payload| {
            write(coded, payload, out)
        });
        let has_matches = match options.method {
            Method::Auto => options.level_number() > 1,
            method => matches!(method, Method::Lz | Method::Best),
        };
        if has_matches && history_bytes > 0 && content.len() >= MIN_MATCHED_BYTES {
            let second = out.len();
            payloads.clear();
            self.encoder.encode_after(
                window,
                history_bytes,
                options,
                &mut payloads,
                |coded, _, payload| write(coded, payload, out),
            );
            out.keep_shorter(first, second);
        }
        self.encoder.parts = payloads;
    }

    fn quick_parts(&mut self, content: &[u8], out: &mut Buffer) {
        let options = &self.options.clone().method(Method::Auto).level(DEFAULT_LEVEL);
        Parts { encoder: self.encoder, options }.parts(content, 0, out);
    }
}

fn write(Coded { coding, len, .. }: Coded, payload: &[u8], out: &mut Buffer) {
    out.extend(&[coding.to_byte()]);
    out.push_varint(len);
    if coding != Coding::STORED {
        out.push_varint(payload.len());
    }
    out.extend(payload);
}
