//! Coding a chunk: methods enter a contest, and the smallest payload is kept.

use super::{auto, best, enter, survey};
use crate::bits::varint;
use crate::buffer::Buffer;
use crate::code::CodeLengths;
use crate::limits::MAX_CHUNK_BYTES;
use crate::method::codec::{Coding, base, lz, lzw, pair, planes};
use crate::method::coder::Memory;
use crate::method::options::Options;

/// What a chunk was coded as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coded {
    /// The payload's method.
    pub coding: Coding,
    /// The size of its content.
    pub len: usize,
    /// The size of the payload's checksummed prefix. Any change to the rest of the payload changes
    /// the content, which the checksum covers too.
    pub checked_prefix_bytes: usize,
}

/// One thread's working memory for coding chunks.
#[derive(Debug, Default)]
pub struct ChunkEncoder {
    pub(super) nested: Memory,
    pub(super) sample: Vec<u8>,
    /// A trial payload.
    pub(super) payload: Buffer,
    /// The payload of a part of a base chunk.
    pub(super) part: Buffer,
    pub(super) findings: auto::Findings,
    pub(super) best: best::BestState,
    pub(super) lz: lz::Encoder,
    pub(super) surveyor: survey::Surveyor,
    pub(super) planes: planes::Encoder,
    pub(super) pair: pair::Encoder,
    pub(super) lzw: lzw::Encoder,
    /// Moved out while in use, since it calls this encoder for the bytes that the base lacks.
    pub(crate) base: Option<Box<base::Encoder>>,
    /// The content of a window that no far span covers.
    pub(crate) rest: Buffer,
}

impl ChunkEncoder {
    /// Codes the chunk that starts at `start` in `window`, which is one job's input, and appends
    /// its payload unless it is stored. The chunks of a window are coded in order, with one
    /// encoder.
    ///
    /// `whole_code` is the code of the whole input, for [`Method::Static`](crate::Method::Static).
    pub fn encode(
        &mut self,
        window: &[u8],
        start: usize,
        options: &Options,
        whole_code: Option<&CodeLengths>,
        out: &mut Buffer,
    ) -> Coded {
        let enter = match options.table {
            _ if window.is_empty() => |_: &mut Contest| {},
            Some(_) => enter::given_table,
            None => options.method.row().enter,
        };
        Contest { whole_code, ..Contest::new(self, window, start, options, out) }.run(enter)
    }

    /// Like [`encode`](Self::encode), with the candidates of `enter`.
    pub(super) fn encode_by(
        &mut self,
        enter: fn(&mut Contest),
        window: &[u8],
        start: usize,
        options: &Options,
        out: &mut Buffer,
    ) -> Coded {
        Contest::new(self, window, start, options, out).run(enter)
    }
}

/// The methods' attempts at one chunk. Each attempt is appended after the best payload so far, and
/// is then dropped or moved into that payload's place.
pub struct Contest<'a> {
    /// The input of the job, which holds the chunk.
    pub window: &'a [u8],
    /// Where the chunk starts in the window.
    pub start: usize,
    /// The chunk's content.
    pub input: &'a [u8],
    pub options: &'a Options,
    /// See [`ChunkEncoder::encode`].
    pub whole_code: Option<&'a CodeLengths>,
    pub context: &'a mut ChunkEncoder,
    out: &'a mut Buffer,
    /// Where the best payload starts in `out`.
    payload_start: usize,
    best: Coded,
}

impl<'a> Contest<'a> {
    fn new(
        context: &'a mut ChunkEncoder,
        window: &'a [u8],
        start: usize,
        options: &'a Options,
        out: &'a mut Buffer,
    ) -> Self {
        if start == 0 {
            context.findings = auto::Findings::default();
            context.lz.reset();
        }
        let input = &window[start..window.len().min(start + MAX_CHUNK_BYTES)];
        let best = Coded { coding: Coding::STORED, len: input.len(), checked_prefix_bytes: 0 };
        Self {
            window,
            start,
            input,
            options,
            whole_code: None,
            context,
            payload_start: out.len(),
            out,
            best,
        }
    }

    fn run(mut self, enter: impl FnOnce(&mut Contest)) -> Coded {
        enter(&mut self);
        self.best
    }

    /// Runs `enter` with other `options`, as if the window were split into windows of
    /// `window_bytes`. No payload may have been kept yet.
    pub fn within(
        &mut self,
        window_bytes: usize,
        options: &Options,
        enter: impl FnOnce(&mut Contest),
    ) {
        let window = self
            .window
            .chunks(window_bytes)
            .nth(self.start / window_bytes)
            .expect("it has the chunk");
        self.best =
            Contest::new(self.context, window, self.start % window_bytes, options, self.out)
                .run(enter);
        self.input = &self.window[self.start..][..self.best.len];
    }

    /// Forgets the payload that was kept.
    pub fn drop_best(&mut self) {
        self.out.truncate(self.payload_start);
        self.best = Coded { coding: Coding::STORED, checked_prefix_bytes: 0, ..self.best };
    }

    /// Sets the chunk's size to `len`, or to the rest of the window if that is less. No payload may
    /// have been kept yet.
    pub fn resize(&mut self, len: usize) {
        debug_assert!(self.best_bytes().is_none());
        self.input = &self.window[self.start..self.window.len().min(self.start + len)];
        self.best.len = self.input.len();
    }

    /// Like [`attempt`](Self::attempt), for a method whose whole payload is checksummed.
    pub fn attempt_whole(
        &mut self,
        coding: Coding,
        encode: impl FnOnce(&mut ChunkEncoder, &mut Buffer),
    ) {
        self.attempt(coding, |context, out| {
            let start = out.len();
            encode(context, out);
            out.len() - start
        });
    }

    /// Keeps the payload that `encode` appends if it is the smallest so far. `encode` returns the
    /// size of the checksummed prefix.
    pub fn attempt(
        &mut self,
        coding: Coding,
        encode: impl FnOnce(&mut ChunkEncoder, &mut Buffer) -> usize,
    ) {
        let (best_bytes, best_end) = (self.best_bytes(), self.out.len());
        let checked_prefix_bytes = encode(self.context, self.out);
        let size_bytes = self.out.len() - best_end;
        // In a short frame a coded payload needs a size field, which a stored one does not.
        let size_field_bytes = varint::size_bytes(size_bytes);
        if size_bytes >= best_bytes.unwrap_or(self.input.len().saturating_sub(size_field_bytes)) {
            return self.out.truncate(best_end);
        }
        if best_end > self.payload_start {
            self.out.copy_within(best_end.., self.payload_start);
            self.out.truncate(self.payload_start + size_bytes);
        }
        self.best = Coded { coding, checked_prefix_bytes, ..self.best };
    }

    /// The size of the best coded payload so far.
    pub fn best_bytes(&self) -> Option<usize> {
        (self.best.coding != Coding::STORED).then_some(self.out.len() - self.payload_start)
    }

    /// The size of the best coded payload so far, or else of the content.
    pub fn best_or_stored_bytes(&self) -> usize {
        self.best_bytes().unwrap_or(self.input.len())
    }
}
