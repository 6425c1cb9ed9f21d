//! Coding a chunk: methods enter a contest, and the smallest payload is kept.

use super::{Coding, Options, auto, base, best, lz, lzw, pair, records, table};
use crate::bits::{Buffer, varint};
use crate::code::CodeLengths;
use crate::entropy::Plan;
use crate::limits::MAX_CHUNK_BYTES;

/// What a chunk was coded as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coded {
    /// The payload's method.
    pub coding: Coding,
    /// The size of its content.
    pub len: usize,
    /// How much of the payload's start the chunk's check must cover. Any change to the rest
    /// changes the content, which the check covers too.
    pub checked_prefix_bytes: usize,
}

/// One thread's working memory for coding chunks.
#[derive(Debug, Default)]
pub struct ChunkEncoder {
    /// For the entropy stage.
    pub(super) scratch: Buffer,
    pub(super) plan: Plan,
    pub(super) sample: Vec<u8>,
    /// What the stage before the entropy stage gives to it.
    pub(super) streams: Buffer,
    pub(super) findings: auto::Findings,
    pub(super) best: best::BestState,
    /// The suffix array, or the trees of matches. A window needs one at a time.
    pub(super) positions: Vec<i32>,
    pub(super) lz: lz::Encoder,
    pub(super) surveyor: records::Surveyor,
    pub(super) records: records::Encoder,
    pub(super) pair: pair::Encoder,
    pub(super) lzw: lzw::Encoder,
    /// Taken out while it works, since it has the others code what the base lacks.
    pub(crate) base: Option<Box<base::Encoder>>,
}

impl ChunkEncoder {
    /// Codes the chunk that starts at `start` in `window`, which is one job's input, and appends
    /// its payload unless it is stored. The chunks of a window are coded in order, with one encoder.
    ///
    /// `whole_code` is the code of the whole input, for [`Method::Static`](super::Method::Static).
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
            Some(_) => table::enter_given,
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

/// The methods' attempts at one chunk. Each is written after the best so far, and then dropped
/// or moved into its place.
pub struct Contest<'a> {
    pub window: &'a [u8],
    /// Where the chunk starts in the window.
    pub start: usize,
    /// The chunk's content.
    pub input: &'a [u8],
    pub options: &'a Options,
    pub whole_code: Option<&'a CodeLengths>,
    pub context: &'a mut ChunkEncoder,
    out: &'a mut Buffer,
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

    /// Lets `enter` settle the contest as if the options were `options`, and the window were cut
    /// into smaller ones of `window_bytes`. No attempt was kept yet.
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

    /// Gives the chunk `len` bytes, or all that the window has left. No attempt was kept yet.
    pub fn resize(&mut self, len: usize) {
        debug_assert!(self.best_bytes().is_none());
        self.input = &self.window[self.start..self.window.len().min(self.start + len)];
        self.best.len = self.input.len();
    }

    /// Tries a method all of whose payload the check must cover.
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

    /// Keeps what `encode` appends if it is the smallest so far. It returns the size of the checksummed prefix.
    pub fn attempt(
        &mut self,
        coding: Coding,
        encode: impl FnOnce(&mut ChunkEncoder, &mut Buffer) -> usize,
    ) {
        let (best_bytes, best_end) = (self.best_bytes(), self.out.len());
        let checked_prefix_bytes = encode(self.context, self.out);
        let size_bytes = self.out.len() - best_end;
        // A short frame gives a coded payload's size too, which the payload must pay for.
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
}
