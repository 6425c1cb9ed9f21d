//! Writing a payload: the search, then the streams.

use std::ops::Range;

use super::finder::{Finder, HashSearch, Texture};
use super::probe::Probe;
use crate::bits::Buffer;
use crate::entropy::{self, Plan, Search, sample_of};
use crate::kernel::Kernel;
use crate::kernel::lz::{Packer, SEQUENCE_BATCH, Sequence};

/// A chunk's texture is judged from so many stretches of so many bytes.
const SAMPLE_STRETCHES: usize = 32;
const STRETCH_BYTES: usize = 64;

/// A shorter stream would gain next to nothing from a table.
const MIN_CODED_BYTES: usize = 48;

/// One thread's working memory for coding with matches.
#[derive(Debug, Default)]
pub struct Encoder {
    pub probe: Probe,
    /// The order-0 entropy of a byte of the last chunk, in half bits.
    pub entropy: u16,
    pub(super) finder: Finder,
    /// Those of the last chunk.
    pub(super) sequences: Vec<Sequence>,
    sample: Vec<u8>,
    streams: Buffer,
    offset_bits: Buffer,
    plan: Plan,
    scratch: Buffer,
}

impl Encoder {
    /// Forgets the last window.
    pub fn reset(&mut self) {
        self.finder.reset();
    }

    /// What a sample of `input` is like.
    pub fn texture(&mut self, kernel: Kernel, input: &[u8]) -> Texture {
        let stride_bytes = input.len() / SAMPLE_STRETCHES;
        if stride_bytes <= STRETCH_BYTES {
            return Texture::of(kernel, input);
        }
        Texture::of(kernel, sample_of(input, STRETCH_BYTES, stride_bytes, &mut self.sample))
    }

    /// Finds the sequences of `chunk` of `window`, and says whether there are any.
    pub fn find(
        &mut self,
        kernel: Kernel,
        search: &HashSearch,
        window: &[u8],
        chunk: Range<usize>,
    ) -> bool {
        let texture = self.texture(kernel, &window[chunk.clone()]);
        self.entropy = texture.entropy;
        self.sequences.clear();
        self.finder.prepare(search, window.len(), texture);
        self.finder.find(kernel, search, window, chunk, texture, &mut self.sequences);
        !self.sequences.is_empty()
    }

    /// Appends the payload for the last chunk that was searched, which has the content `input`.
    pub fn write(&mut self, kernel: Kernel, input: &[u8], boundaries: Search, out: &mut Buffer) {
        let Self { sequences, streams, offset_bits, plan, scratch, .. } = self;
        let room = streams.room(Packer::room_bytes(input.len(), sequences.len()));
        let mut packer =
            Packer::new(input, sequences.len(), room, offset_bits.room(3 * sequences.len()));
        sequences
            .chunks(SEQUENCE_BATCH)
            .for_each(|batch| kernel.pack_sequences(&mut packer, batch));
        let bits_bytes = packer.finish();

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
        for stream in [tokens, literal_extras, match_extras, offset_codes, literals] {
            plan.clear();
            match stream.bytes().len() {
                len @ ..MIN_CODED_BYTES => plan.add_stored(len),
                _ => plan.add_searched(kernel, stream.bytes(), boundaries),
            }
            entropy::encode_stream(kernel, stream.bytes(), plan, scratch, out);
        }
        out.extend(&offset_bits.room(bits_bytes)[..bits_bytes]);
    }
}
