//! Coding the byte strings that a codec nests.

use crate::buffer::Buffer;
use crate::entropy::{self, BlockStrategy, Search};
use crate::kernel::Kernel;
use crate::method::codec::nest::{Budget, Coder};
use crate::method::codec::repeats::{self, Repeat};
use crate::method::codec::texture::Texture;
use crate::method::codec::{columns, lz, records};

/// From this size on, a test for repeats takes much less time than a search.
const MIN_PROBED_BYTES: usize = 16 << 10;

/// A search is worth its time from this percentage of repeats on.
const MIN_REPEATS: usize = 15;

/// How hard a level tries within a method.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub lz: lz::Effort,
    /// A lower effort that is sometimes better.
    pub plainer: Option<&'static Self>,
    /// Whether every nested string is searched for matches and sorted, and gets the finest search
    /// for block boundaries.
    pub is_thorough: bool,
    pub columns: columns::Effort,
}

/// One thread's working memory for nested strings. None of it lasts from one call to the next.
#[derive(Debug, Default)]
pub struct Memory {
    pub stage: entropy::Encoder,
    pub lz: lz::Encoder,
    records: records::Encoder,
    pub(super) strings: super::strings::Memory,
    sample: Vec<u8>,
}

/// The coder of one payload, as its codec is handed it.
pub struct Writer<'a> {
    pub(super) memory: &'a mut Memory,
    pub(super) kernel: Kernel,
    pub(super) effort: &'a Effort,
    /// How many payloads of columns it is within.
    pub(super) columns_depth: usize,
    work_bytes: usize,
}

impl<'a> Writer<'a> {
    pub fn new(memory: &'a mut Memory, kernel: Kernel, effort: &'a Effort) -> Self {
        Self { memory, kernel, effort, columns_depth: 0, work_bytes: 0 }
    }

    /// Whether the decoder will accept what was written as the payload for `len` bytes.
    pub fn is_within_budget(&self, len: usize) -> bool {
        Budget::of(len).allows(self.work_bytes)
    }

    /// Runs `encode` with the memory of the records method, which is moved out meanwhile.
    pub fn with_records(&mut self, encode: impl FnOnce(&mut records::Encoder, &mut Self)) {
        let mut records = std::mem::take(&mut self.memory.records);
        encode(&mut records, self);
        self.memory.records = records;
    }

    pub(super) fn texture(&mut self, bytes: &[u8]) -> Texture {
        Texture::of(self.kernel, bytes, &mut self.memory.sample)
    }

    /// The texture of `bytes`, if they are worth a search for matches and have `min_bytes`.
    fn if_repetitive(&mut self, bytes: &[u8], min_bytes: usize) -> Option<Texture> {
        let may_search = bytes.len() >= min_bytes && !self.effort.lz.search.tables.is_empty();
        may_search.then(|| self.texture(bytes)).filter(|&texture| {
            self.effort.is_thorough
                || bytes.len() < MIN_PROBED_BYTES
                || repeats::percent(bytes, 0, Repeat::unlikely_in(texture, false)) >= MIN_REPEATS
        })
    }

    fn plan(&mut self, bytes: &[u8]) {
        let search =
            if self.effort.is_thorough { Search::THOROUGH } else { Search::quick(bytes.len()) };
        self.memory.stage.plan.clear();
        self.memory.stage.plan.add_unless_noise(
            self.kernel,
            bytes,
            BlockStrategy::Searched(search),
        );
    }
}

impl Coder for Writer<'_> {
    fn kernel(&self) -> Kernel {
        self.kernel
    }

    fn strings(&mut self, bytes: &[u8], ends: &[usize], out: &mut Buffer) {
        self.write_strings(bytes, ends, out);
    }

    fn stream(&mut self, bytes: &[u8], out: &mut Buffer) {
        self.plan(bytes);
        self.memory.stage.planned_stream(self.kernel, bytes, out);
    }

    fn matches(&mut self, bytes: &[u8], out: &mut Buffer) -> bool {
        let min_bytes = if self.effort.is_thorough { 256 } else { MIN_PROBED_BYTES };
        let Some(texture) = self.if_repetitive(bytes, min_bytes) else { return false };
        let (start, boundaries) = (out.len(), Search::quick(bytes.len()));
        let effort = lz::Effort { tree: None, boundaries, ..self.effort.lz };
        self.memory.lz.encode_alone(self.kernel, &effort, bytes, texture, out);
        out.insert_size(start);
        true
    }

    fn long_matches(&mut self, bytes: &[u8], out: &mut Buffer) {
        let (kernel, effort) = (self.kernel, &self.effort.lz);
        self.memory.lz.reset();
        for chunk in lz::chunks(0..bytes.len()) {
            let (start, input) = (out.len(), &bytes[chunk.clone()]);
            let texture = self.texture(input);
            self.memory.lz.find(kernel, effort, bytes, chunk, texture);
            self.memory.lz.write(kernel, input, effort.boundaries, out);
            out.insert_size(start);
        }
    }

    fn spend(&mut self, size_bytes: usize) {
        self.work_bytes += size_bytes;
    }
}
