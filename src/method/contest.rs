//! Coding a chunk: methods enter a contest, and the smallest payload is kept.

use super::{Coding, Options, auto, lz, lzw, pair, table};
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
    pub described_bytes: usize,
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
    pub(super) lz: lz::Encoder,
    pub(super) pair: pair::Encoder,
    pub(super) lzw: lzw::Encoder,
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
        if start == 0 {
            self.findings = auto::Findings::default();
            self.lz.reset();
        }
        let input = &window[start..window.len().min(start + MAX_CHUNK_BYTES)];
        let best = Coded { coding: Coding::STORED, len: input.len(), described_bytes: 0 };
        let mut contest = Contest {
            window,
            start,
            input,
            options,
            whole_code,
            tools: self,
            payload_start: out.len(),
            out,
            best,
        };
        match &options.table {
            _ if input.is_empty() => {}
            Some(table) => table::enter(&mut contest, table),
            None => (options.method.row().enter)(&mut contest),
        }
        contest.best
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
    pub tools: &'a mut ChunkEncoder,
    out: &'a mut Buffer,
    payload_start: usize,
    best: Coded,
}

impl Contest<'_> {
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
        self.attempt(coding, |tools, out| {
            let start = out.len();
            encode(tools, out);
            out.len() - start
        });
    }

    /// Keeps what `encode` appends if it is the smallest so far. It returns the described bytes.
    pub fn attempt(
        &mut self,
        coding: Coding,
        encode: impl FnOnce(&mut ChunkEncoder, &mut Buffer) -> usize,
    ) {
        let (best_bytes, best_end) = (self.best_bytes(), self.out.len());
        let described_bytes = encode(self.tools, self.out);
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
        self.best = Coded { coding, described_bytes, ..self.best };
    }

    /// The size of the best coded payload so far.
    pub fn best_bytes(&self) -> Option<usize> {
        (self.best.coding != Coding::STORED).then_some(self.out.len() - self.payload_start)
    }
}
