//! Fuzzing one method below the container, where there is no checksum to get past.
//!
//! An input is a mode, a length in three bytes, and then the bytes that the mode works on.

use huff::Options;
use huff::internal::limits::MAX_CHUNK_BYTES;
use huff::internal::{
    Buffer, ChunkDecoder, ChunkEncoder, Coding, Kernel, LiveDecoder, LiveEncoder, Payload,
};

use crate::capped;
use crate::forge::method;
use crate::samples::calls;

/// The bytes are the payload of a chunk of that length.
const CHUNK: u8 = 0;
/// They are a coded segment, which comes twice around a stored one.
const LIVE: u8 = 1;
/// They are content, and have to come back. For the methods with kernels they are repeated up to that length.
const CONTENT: u8 = 2;

/// A little more than two slices. Longer content only slows the search.
const MAX_ENCODED_BYTES: usize = 70_000;

/// The same for level 9, which tries everything on a short input.
const MAX_BEST_BYTES: usize = 5000;

/// A method, and the options that write it.
pub struct Subject {
    coding: Coding,
    options: Options,
}

impl Subject {
    pub fn new(method_byte: u8, options: Options) -> Self {
        Self { coding: Coding::from_byte(method_byte).unwrap(), options }
    }

    pub fn seeds(&self) -> Vec<Vec<u8>> {
        let mut seeds = Vec::new();
        let code = self.is_long_lz().then(|| [calls(1, 900), calls(2, 2000).repeat(140)]);
        for content in crate::contents().into_iter().chain(code.into_iter().flatten()) {
            let input = |mode: u8, bytes: &[u8]| input(mode, content.len(), bytes);
            seeds.extend(self.chunk_seeds(&content, &self.options));
            let mut segment = Buffer::default();
            if !self.is_long_lz() && self.live_start().0.encode(&content, &mut segment) {
                seeds.push(input(LIVE, &segment));
            }
            seeds.push(input(CONTENT, &content[..content.len().min(3000)]));
        }
        seeds
    }

    /// An input for each chunk of this method that `options` give `content`.
    pub fn chunk_seeds(&self, content: &[u8], options: &Options) -> Vec<Vec<u8>> {
        let (mut seeds, mut payloads) = (Vec::new(), Buffer::default());
        ChunkEncoder::default().encode(
            content,
            options,
            None,
            0,
            &mut payloads,
            |coded, _, payload| {
                seeds.extend(
                    (coded.coding == self.coding).then(|| input(CHUNK, coded.len, payload)),
                );
            },
        );
        seeds
    }

    /// Runs `input` on every kernel that the method uses, and compares all that they give.
    pub fn fuzz(&self, input: &[u8]) {
        let [mode, low, middle, high, ref bytes @ ..] = *input else { return };
        let len =
            capped(u32::from_le_bytes([low, middle, high, 0]) as usize, 32) % MAX_CHUNK_BYTES + 1;
        let uses_kernels = matches!(
            self.coding.to_byte(),
            method::BLOCK
                | method::PLANES
                | method::LZ
                | method::BWT
                | method::LONG_LZ
                | method::RECORDS
                | method::COLUMNS
        );
        let kernels = Kernel::available().take(if uses_kernels { usize::MAX } else { 1 });
        let mut outcomes = kernels.map(|kernel| {
            let options = self.options.clone().kernel(kernel);
            match mode % 3 {
                CHUNK => self.chunk(bytes, len, &options),
                LIVE if self.is_long_lz() => self.chunk(bytes, len, &options),
                LIVE => self.live(bytes, &options),
                _ if self.is_long_lz() => round_trip(bytes, len % MAX_BEST_BYTES, &options),
                _ if uses_kernels => round_trip(bytes, len % MAX_ENCODED_BYTES, &options),
                _ => round_trip(bytes, bytes.len(), &options),
            }
            .map_err(|error| error.to_string())
        });
        let scalar = outcomes.next().unwrap();
        assert!(outcomes.all(|outcome| outcome == scalar));
    }

    /// That method has no live chunks.
    fn is_long_lz(&self) -> bool {
        self.coding.to_byte() == method::LONG_LZ
    }

    fn chunk(&self, payload: &[u8], len: usize, options: &Options) -> Result<Vec<u8>, huff::Error> {
        // The payload is its own history, as any bytes will do for matches to reach into.
        let (mut out, history_bytes) = (Buffer::default(), payload.len());
        out.extend(payload);
        let chunk =
            Payload { coding: self.coding, bytes: payload, len, history_bytes, options, at: 0 };
        let prefix_bytes = ChunkDecoder::default().decode(chunk, &mut out)?;
        assert!(
            out.starts_with(payload)
                && out.len() == history_bytes + len
                && prefix_bytes <= payload.len()
        );
        Ok(out.into_vec())
    }

    fn live(&self, payload: &[u8], options: &Options) -> Result<Vec<u8>, huff::Error> {
        let mut decoder = LiveDecoder::new(self.coding, &self.live_start().1, options, 0).unwrap();
        let mut out = Buffer::default();
        for is_stored in [false, true, false] {
            decoder.decode(payload, is_stored, options, 0, &mut out)?;
        }
        assert!(out.len() <= MAX_CHUNK_BYTES);
        Ok(out.into_vec())
    }

    /// The encoder of a live chunk, and its preamble.
    fn live_start(&self) -> (LiveEncoder, Buffer) {
        let mut preamble = Buffer::default();
        (LiveEncoder::new(&self.options, &mut preamble), preamble)
    }
}

pub fn input(mode: u8, len: usize, bytes: &[u8]) -> Vec<u8> {
    [&[mode], &(len - 1).to_le_bytes()[..3], bytes].concat()
}

fn round_trip(bytes: &[u8], len: usize, options: &Options) -> Result<Vec<u8>, huff::Error> {
    let len = capped(len, 2);
    let mut content = bytes.repeat(len.div_ceil(bytes.len().max(1)));
    content.truncate(len);
    let packed = huff::compress_with(&content, options).unwrap();
    assert!(huff::decompress_with(&packed, options).unwrap() == content);
    Ok(packed)
}

/// Defines the target of this name for a method.
#[macro_export]
macro_rules! method_target {
    ($method_byte:expr, $options:expr) => {
        static SUBJECT: std::sync::LazyLock<$crate::method::Subject> =
            std::sync::LazyLock::new(|| $crate::method::Subject::new($method_byte, $options));

        libfuzzer_sys::fuzz_target!(
            init: $crate::seed(env!("CARGO_BIN_NAME"), SUBJECT.seeds()),
            |input: &[u8]| SUBJECT.fuzz(input)
        );
    };
}
