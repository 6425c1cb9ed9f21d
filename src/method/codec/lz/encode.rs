//! Writing a payload: the search, then the streams.

use std::ops::Range;

use super::finder::{Finder, HashSearch};
use super::optimal::{Found, Parser};
use super::prices::Prices;
use super::streams::Stream;
use super::tree::{Matches, TreeFinder, TreeSearch};
use crate::buffer::Buffer;
use crate::entropy::{self, Search};
use crate::kernel::Kernel;
use crate::kernel::lz::{
    MAX_WINDOW_BYTES, Packer, RECENT_OFFSETS, Reach, SEQUENCE_BATCH, Sequence,
};
use crate::method::codec::texture::Texture;

/// How many bytes are hashed to choose a tree in binary data.
const BINARY_KEY_BYTES: usize = 4;

/// How hard to look for matches, and for the boundaries of blocks in their streams.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub search: HashSearch,
    /// The binary-tree search for the price-based parse, which replaces `search`.
    pub tree: Option<TreeSearch>,
    pub boundaries: Search,
}

/// One thread's working memory for coding with matches.
#[derive(Debug, Default)]
pub struct Encoder {
    pub(super) finder: Finder,
    /// The sequences of the last chunk.
    pub sequences: Vec<Sequence>,
    tree: TreeFinder,
    /// The links of the trees. Between windows it can hold a suffix array.
    pub links: Vec<i32>,
    matches: Matches,
    parser: Parser,
    /// The prices from the last parse in this window.
    prices: Option<Box<Prices>>,
    streams: Buffer,
    offset_bits: Buffer,
    stage: entropy::Encoder,
}

impl Encoder {
    /// Forgets the last window.
    pub fn reset(&mut self) {
        self.finder.reset();
        self.tree.reset();
        self.prices = None;
    }

    /// Appends the payload for `input`, which has no history.
    pub fn encode_alone(
        &mut self,
        kernel: Kernel,
        effort: &Effort,
        input: &[u8],
        texture: Texture,
        out: &mut Buffer,
    ) {
        self.reset();
        self.find(kernel, effort, input, 0..input.len(), texture);
        self.write(kernel, input, effort.boundaries, out);
    }

    /// Finds the sequences of `chunk` of `window`.
    pub fn find(
        &mut self,
        kernel: Kernel,
        effort: &Effort,
        window: &[u8],
        chunk: Range<usize>,
        texture: Texture,
    ) {
        match &effort.tree {
            Some(search) => self.find_cheapest(kernel, search, window, chunk, texture.is_text),
            None => {
                self.finder.prepare(&effort.search, window.len(), texture);
                self.finder.find(
                    kernel,
                    &effort.search,
                    window,
                    chunk,
                    texture,
                    &mut self.sequences,
                );
            }
        }
    }

    fn find_cheapest(
        &mut self,
        kernel: Kernel,
        search: &TreeSearch,
        window: &[u8],
        chunk: Range<usize>,
        is_text: bool,
    ) {
        let input = &window[chunk.clone()];
        self.tree.prepare(
            window.len(),
            if is_text { search.text_key_bytes } else { BINARY_KEY_BYTES },
            Reach { depth: search.depth, max_offset: MAX_WINDOW_BYTES },
            &mut self.links,
        );
        self.tree.find(kernel, window, chunk.clone(), &mut self.links, &mut self.matches);
        let Self { matches, parser, prices, sequences, streams, offset_bits, .. } = self;
        let found = Found { window, chunk, matches, search };
        let mut prices_of = |sequences: &[Sequence]| {
            Prices::of(kernel, &pack(kernel, input, sequences, streams, offset_bits).0)
        };
        // The first chunk takes an extra pass, as its first prices are rough.
        let passes = search.passes + usize::from(prices.is_none());
        let prices = prices.get_or_insert_with(|| {
            found.parse_greedily(sequences);
            Box::new(prices_of(sequences))
        });
        for _ in 0..passes {
            parser.parse(&found, prices, sequences);
            **prices = prices_of(sequences);
        }
    }

    /// How many of the last sequences that were found have a recent offset, in percent.
    pub fn recent_percent(&self) -> usize {
        let groups = self.sequences.windows(1 + RECENT_OFFSETS).rev().take(400);
        let is_recent = |group: &&[Sequence]| {
            group[..RECENT_OFFSETS]
                .iter()
                .any(|earlier| earlier.offset == group[RECENT_OFFSETS].offset)
        };
        groups.filter(is_recent).count() / 4
    }

    /// Appends the payload for the last chunk that was searched, which has the content `input`.
    pub fn write(&mut self, kernel: Kernel, input: &[u8], boundaries: Search, out: &mut Buffer) {
        let Self { sequences, streams, offset_bits, stage, .. } = self;
        let (packer, bits_bytes) = pack(kernel, input, sequences, streams, offset_bits);
        let Packer {
            tokens,
            literal_extras,
            match_extras,
            offset_codes,
            literals,
            long_lengths,
            ..
        } = packer;
        for stream in [&tokens, &literal_extras, &match_extras, &literals, &long_lengths] {
            out.push_varint(stream.bytes().len());
        }
        out.extend(long_lengths.bytes());
        for (stream, filled) in Stream::ALL.into_iter().zip([
            tokens,
            literal_extras,
            match_extras,
            offset_codes,
            literals,
        ]) {
            stream.encode(kernel, filled.bytes(), boundaries, stage, out);
        }
        out.extend(&offset_bits.room(bits_bytes)[..bits_bytes]);
    }
}

/// Splits `sequences` into streams. Returns the streams, and the size of the offset bits.
fn pack<'a>(
    kernel: Kernel,
    input: &'a [u8],
    sequences: &[Sequence],
    streams: &'a mut Buffer,
    offset_bits: &'a mut Buffer,
) -> (Packer<'a>, usize) {
    let room = streams.room(Packer::room_bytes(input.len(), sequences.len()));
    let mut packer =
        Packer::new(input, sequences.len(), room, offset_bits.room(3 * sequences.len()));
    sequences.chunks(SEQUENCE_BATCH).for_each(|batch| kernel.pack_sequences(&mut packer, batch));
    let bits_bytes = packer.finish();
    (packer, bits_bytes)
}
