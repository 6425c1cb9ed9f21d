//! What a codec is handed if it leaves part of its work to other codecs. `coder` implements it.

use std::ops::RangeInclusive;

use crate::buffer::Buffer;
use crate::error::{Damage, Error};
use crate::kernel::Kernel;

/// Codes what a codec has made of its content, with the effort of the level. Each call appends to
/// `out` something that ends by itself, given the size of its content.
pub trait Coder {
    fn kernel(&self) -> Kernel;

    /// Codes the strings of `bytes` that end at `ends`, at most a window in all. Each gets the best
    /// method for it, and its matches may reach into those before it.
    fn strings(&mut self, bytes: &[u8], ends: &[usize], out: &mut Buffer);

    /// Codes `bytes` by the entropy stage alone.
    fn stream(&mut self, bytes: &[u8], out: &mut Buffer);

    /// Codes `bytes` as one lz payload after its size, unless matches are not worth a search.
    fn matches(&mut self, bytes: &[u8], out: &mut Buffer) -> bool;

    /// Codes `bytes` as lz payloads of [`CHUNK_BYTES`](super::lz::CHUNK_BYTES), each after its size.
    fn long_matches(&mut self, bytes: &[u8], out: &mut Buffer);

    /// Notes at least the work that the decoder will count in [`Budget::enter`]. A payload that
    /// exceeds the budget is not used.
    fn spend(&mut self, size_bytes: usize);
}

/// Codes content as parts that each have a method byte, as the chunks of a window do.
pub trait PartCoder {
    fn kernel(&self) -> Kernel;

    /// Appends the parts for what follows `history_bytes` in `window`. Matches may reach into the
    /// history.
    fn parts(&mut self, window: &[u8], history_bytes: usize, out: &mut Buffer);

    /// Like [`parts`](Self::parts) with no history, at the default level.
    fn quick_parts(&mut self, content: &[u8], out: &mut Buffer);
}

/// Undoes a [`Coder`] and a [`PartCoder`]. Each call takes its input off the front of `payload`, and
/// appends its content to `out`.
pub trait Decoder {
    fn kernel(&self) -> Kernel;

    fn budget(&mut self) -> &mut Budget;

    /// Reads one string, with one of `lens`, whose matches may reach `history_bytes` back into `out`.
    fn string(
        &mut self,
        payload: &mut &[u8],
        history_bytes: usize,
        lens: RangeInclusive<usize>,
        out: &mut Buffer,
    ) -> Result<(), Damage>;

    fn stream(&mut self, payload: &mut &[u8], len: usize, out: &mut Buffer) -> Result<(), Damage>;

    /// Reads lz payloads that each have `part_bytes` of content, but for the last.
    fn matches(
        &mut self,
        payload: &mut &[u8],
        len: usize,
        part_bytes: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage>;

    /// Reads parts whose matches may reach `history_bytes` back into `out`.
    fn parts(
        &mut self,
        payload: &mut &[u8],
        len: usize,
        history_bytes: usize,
        out: &mut Buffer,
    ) -> Result<(), Error>;
}

/// What is left of the depth and the work that one payload may ask of the decoder. Together they
/// bound its time and memory, however it nests.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    depth: usize,
    work_bytes: usize,
}

impl Budget {
    /// The most steps from a payload to a stream.
    pub const MAX_DEPTH: usize = 20;

    /// The results of all steps together have at most this multiple of the content's size.
    const MAX_WORK_FACTOR: usize = 64;

    /// For a payload with `len` bytes of content.
    pub fn of(len: usize) -> Self {
        Self { depth: Self::MAX_DEPTH, work_bytes: Self::MAX_WORK_FACTOR * len }
    }

    /// Whether steps with results of `size_bytes` in all are within it.
    pub fn allows(self, size_bytes: usize) -> bool {
        size_bytes <= self.work_bytes
    }

    /// Begins a step whose result has `size_bytes`, if that is within the budget.
    pub fn enter(&mut self, size_bytes: usize) -> Option<()> {
        self.work_bytes = self.work_bytes.checked_sub(size_bytes)?;
        self.depth = self.depth.checked_sub(1)?;
        Some(())
    }

    /// Ends the last step that was entered.
    pub fn leave(&mut self) {
        self.depth += 1;
    }
}
