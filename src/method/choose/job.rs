//! A window that is being coded, and how each codec writes a range of it. Nothing here chooses.

use std::ops::Range;

use super::output::{Mark, Output};
use crate::buffer::Buffer;
use crate::code::CodeLengths;
use crate::entropy::{self, BlockStrategy};
use crate::kernel::Kernel;
use crate::limits::{MAX_CHUNK_BYTES, MAX_WINDOW_BYTES};
use crate::method::codec::planes::PlaneLayout;
use crate::method::codec::records::Layout;
use crate::method::codec::records::find::LayoutFinder;
use crate::method::codec::table::Table;
use crate::method::codec::texture::Texture;
use crate::method::codec::{Coding, adaptive, bwt, columns, lz, lzw, pair, planes, records};
use crate::method::coder::{Effort, Memory, Writer};
use crate::method::options::Options;

/// One thread's working memory for the codecs.
#[derive(Debug, Default)]
pub struct Scratch {
    /// The search of the window, and a second one. They alone last from one range to the next.
    pub lz: lz::Encoder,
    other_lz: lz::Encoder,
    pub nested: Memory,
    pub planes: planes::Encoder,
    pub layouts: LayoutFinder,
    pub pair: pair::Encoder,
    lzw: lzw::Encoder,
    pub sample: Vec<u8>,
    /// A sample, coded.
    pub trial: Buffer,
}

impl Scratch {
    pub fn forget_window(&mut self) {
        self.lz.reset();
        self.other_lz.reset();
    }

    /// Frees the trees and suffix arrays, if two of them for a window of `len` bytes would exceed
    /// the budget.
    pub fn release_if_large(&mut self, len: usize) {
        if len > MAX_WINDOW_BYTES / 4 {
            (self.lz, self.nested, self.pair) = Default::default();
        }
    }
}

/// A window that is being coded. Each method appends the chunks for a range of it to `out`.
pub struct Job<'a, 'o> {
    pub window: &'a [u8],
    pub options: &'a Options,
    pub effort: &'static Effort,
    /// The code of the whole input, for [`Method::Static`](crate::Method::Static).
    pub whole_code: Option<&'a CodeLengths>,
    pub scratch: &'a mut Scratch,
    pub out: &'a mut Output<'o>,
}

impl<'a, 'o> Job<'a, 'o> {
    pub fn kernel(&self) -> Kernel {
        self.options.kernel
    }

    /// A job that codes `window` afresh with `effort`, to the same output.
    pub fn afresh<'b>(&'b mut self, window: &'b [u8], effort: &'static Effort) -> Job<'b, 'o> {
        self.scratch.forget_window();
        let Self { options, whole_code, .. } = *self;
        Job { window, options, effort, whole_code, scratch: self.scratch, out: self.out }
    }

    /// The content of `range`, in pieces that fit a chunk.
    pub fn chunks(&self, range: Range<usize>) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.window[range].chunks(MAX_CHUNK_BYTES)
    }

    pub fn texture(&mut self, range: Range<usize>) -> Texture {
        Texture::of(self.kernel(), &self.window[range], &mut self.scratch.sample)
    }

    /// The entropy stage alone, in the blocks that `plan` adds. Writes nothing unless those take
    /// less than `max_bytes`.
    pub fn planned_blocks(
        &mut self,
        input: &[u8],
        max_bytes: usize,
        plan: impl FnOnce(&mut entropy::Encoder),
    ) {
        let (kernel, stage) = (self.kernel(), &mut self.scratch.nested.stage);
        stage.plan.clear();
        plan(stage);
        let size_bytes = (stage.plan.cost_bits() / 8) as usize;
        if size_bytes < max_bytes.min(input.len()) {
            self.out.try_push(Coding::BLOCK, input, |out| {
                Some(stage.planned_payload(kernel, input, out))
            });
        }
    }

    /// Like [`planned_blocks`](Self::planned_blocks), with blocks by `strategy`.
    pub fn blocks(&mut self, input: &[u8], strategy: BlockStrategy, max_bytes: usize) {
        let kernel = self.kernel();
        self.planned_blocks(input, max_bytes, |stage| stage.plan.add(kernel, input, strategy));
    }

    /// One chunk of at most [`lz::CHUNK_BYTES`], whose matches reach back through the window.
    pub fn matches(&mut self, chunk: Range<usize>, texture: Texture) {
        let (kernel, effort, lz) = (self.kernel(), &self.effort.lz, &mut self.scratch.lz);
        let input = &self.window[chunk.clone()];
        lz.find(kernel, effort, self.window, chunk, texture);
        self.out.push(lz::CODING, input, |out| lz.write(kernel, input, effort.boundaries, out));
    }

    /// Like [`matches`](Self::matches), by a second search of the window with its own `effort`.
    pub fn other_matches(&mut self, chunk: Range<usize>, texture: Texture, effort: &lz::Effort) {
        let (kernel, lz, input) =
            (self.kernel(), &mut self.scratch.other_lz, &self.window[chunk.clone()]);
        lz.find(kernel, effort, self.window, chunk, texture);
        self.out.push(lz::CODING, input, |out| lz.write(kernel, input, effort.boundaries, out));
    }

    /// Lets matches reach into the first `len` bytes of the window, which are coded otherwise.
    pub fn index(&mut self, len: usize) {
        for chunk in lz::chunks(0..len) {
            let texture = self.texture(chunk.clone());
            self.scratch.lz.find(self.options.kernel, &self.effort.lz, self.window, chunk, texture);
        }
    }

    /// Any range, as chunks of [`matches`](Self::matches).
    pub fn all_matches(&mut self, range: Range<usize>) {
        for chunk in lz::chunks(range) {
            let texture = self.texture(chunk.clone());
            self.matches(chunk, texture);
        }
    }

    pub fn planes(&mut self, input: &[u8], layout: PlaneLayout, strategy: BlockStrategy) {
        let (kernel, Scratch { planes, nested, .. }) = (self.options.kernel, &mut *self.scratch);
        self.out.try_push(planes::CODING, input, |out| {
            Some(planes.encode(kernel, input, layout, strategy, &mut nested.stage, out))
        });
    }

    /// A chunk of a codec that nests, which `encode` writes with the coder that it is handed.
    pub fn nesting(
        &mut self,
        coding: Coding,
        input: &[u8],
        encode: impl FnOnce(&mut Writer, &mut Buffer),
    ) {
        let mut writer = Writer::new(&mut self.scratch.nested, self.options.kernel, self.effort);
        self.out.try_push(coding, input, |out| {
            let start = out.len();
            encode(&mut writer, out);
            writer.is_within_budget(input.len()).then_some(out.len() - start)
        });
    }

    pub fn records(&mut self, input: &[u8], layout: &Layout) {
        self.nesting(records::CODING, input, |writer, out| {
            writer.with_records(|records, coder| records.encode(coder, input, layout, out));
        });
    }

    fn writer(&mut self) -> Writer<'_> {
        Writer::new(&mut self.scratch.nested, self.options.kernel, self.effort)
    }

    /// The dialect of the start of `range`, unless it has no columns.
    pub fn sniff(&mut self, range: Range<usize>) -> Option<columns::Dialect> {
        let text = &self.window[range];
        self.writer().sniff(text)
    }

    /// Cuts as much from `start` on into rows as one chunk of columns may have.
    pub fn cut_rows(&mut self, start: usize, dialect: columns::Dialect) -> Option<columns::Rows> {
        let text = &self.window[start..];
        self.writer().cut_rows(dialect, text)
    }

    /// One chunk for the `rows` that were last cut, from `start` on. Writes nothing if that fails.
    pub fn columns(&mut self, start: usize, rows: columns::Rows) {
        let (text, mark) = (&self.window[start..], self.out.mark());
        let mut writer = Writer::new(&mut self.scratch.nested, self.options.kernel, self.effort);
        self.out.try_push(columns::CODING, &text[..rows.len], |out| {
            let start = out.len();
            writer.columns(rows, text, out).map(|()| out.len() - start)
        });
        if self.out.since(mark)[0].coding != columns::CODING {
            self.out.truncate(mark);
        }
    }

    /// The whole window as one chunk of matches.
    pub fn long_matches(&mut self, is_x86: bool) {
        let input = self.window;
        self.nesting(lz::long::CODING, input, |coder, out| {
            lz::long::encode(coder, input, is_x86, out)
        });
    }

    /// One chunk of up to a window.
    pub fn sorted(&mut self, input: &[u8]) {
        let (kernel, positions) = (self.kernel(), &mut self.scratch.nested.lz.links);
        self.out.push(bwt::CODING, input, |out| bwt::encode(kernel, input, positions, out));
    }

    pub fn table(&mut self, input: &[u8], table: &Table) {
        self.out.push(table.coding(), input, |out| {
            table.write_identity(out);
            table.encode(input, out);
        });
    }

    pub fn adaptive(&mut self, input: &[u8]) {
        let window = self.options.window_or_default();
        self.out.push(adaptive::CODING, input, |out| adaptive::encode(input, window, out));
    }

    pub fn pairs(&mut self, input: &[u8]) {
        self.out.push(pair::CODING, input, |out| self.scratch.pair.encode(input, out));
    }

    pub fn lzw(&mut self, input: &[u8]) {
        self.out.push(lzw::CODING, input, |out| self.scratch.lzw.encode(input, out));
    }

    /// Runs `encode`, and keeps what it writes if that is smaller than the chunks after `start`,
    /// which have the same content. Returns whether it was.
    pub fn attempt(&mut self, start: Mark, encode: impl FnOnce(&mut Self)) -> bool {
        let second = self.out.mark();
        encode(self);
        self.out.keep_smaller(start, second, self.effort.columns.margin_percent)
    }
}
