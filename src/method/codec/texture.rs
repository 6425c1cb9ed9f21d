//! What a small sample says of some bytes: their entropy, and whether they are text.

use crate::entropy::{run_starts, sample_of};
use crate::kernel::Kernel;

/// Each test reads this many samples of this size.
const SAMPLES: usize = 16;
const SAMPLE_BYTES: usize = 64;

/// The order-0 statistics of some bytes.
#[derive(Clone, Copy, Debug)]
pub struct Texture {
    /// The entropy of a byte, in thousandths of a bit.
    pub millibits: usize,
    /// The range of the middle three quarters of the byte values.
    pub spread: u8,
    pub is_text: bool,
    /// How many different bytes there are.
    symbols: u32,
}

impl Texture {
    /// Stands for bytes that were not sampled. Any code may gain on them.
    pub const UNKNOWN: Self = Self { millibits: 0, spread: 0, is_text: false, symbols: 256 };

    /// Samples a 128th of `input`, but at least 2 KiB, into `scratch`.
    pub fn of(kernel: Kernel, input: &[u8], scratch: &mut Vec<u8>) -> Self {
        let sample = match (input.len() / (2 * SAMPLES)).min(128 * SAMPLE_BYTES) {
            ..=SAMPLE_BYTES => input,
            stride_bytes => sample_of(input, SAMPLE_BYTES, stride_bytes, scratch),
        };
        let counts = kernel.count(sample);
        let estimate = kernel.estimate(&counts);
        let millibits = 1000 * estimate.sampled_bits() / sample.len().max(1) as u64;
        let (mut below, mut spread) = (0, 0_u8);
        // Only the search of a long input needs the spread.
        for &count in counts.iter().take_while(|_| sample.len() < input.len()) {
            below += count as usize;
            spread = spread
                .saturating_add(u8::from((sample.len()..7 * sample.len()).contains(&(8 * below))));
        }
        Self {
            millibits: millibits.min(8000) as usize,
            spread,
            is_text: is_text(input),
            symbols: estimate.symbols,
        }
    }

    /// The entropy of `len` such bytes.
    pub fn size_bytes(self, len: usize) -> usize {
        (len as u64 * self.millibits as u64 / 8000) as usize
    }

    /// How many bytes of this entropy hold `len_bits` of information.
    pub fn bytes_for(self, len_bits: usize) -> usize {
        (1000 * len_bits).div_ceil(self.millibits.max(1))
    }

    /// Whether a few letters make up nearly all of the bytes, as in DNA.
    pub fn has_small_alphabet(self) -> bool {
        self.millibits < 2500 && self.spread > 0 && (self.is_text || self.symbols <= 6)
    }

    /// Whether no code gains on the bytes. It takes the sample of a whole chunk to tell.
    pub fn is_noise(self) -> bool {
        self.millibits > 7990
    }
}

/// Whether `input` has almost no control characters, and has separators among any non-ASCII bytes.
pub fn is_text(input: &[u8]) -> bool {
    let (mut controls, mut zeros, mut high, mut spaces) = (0, 0, 0, 0);
    for sample in samples::<SAMPLE_BYTES>(input) {
        // Archives pad text with zeros.
        let is_padded =
            sample.as_chunks().0.contains(&[0; 8]) && count(sample, |byte| byte > 0x7F) == 0;
        controls += count(sample, |byte| matches!(byte, 1..9 | 14..27));
        controls += if is_padded { 0 } else { count(sample, |byte| byte == 0) };
        zeros += count(sample, |byte| byte == 0);
        high += count(sample, |byte| byte > 0x7F);
        spaces += count(sample, |byte| matches!(byte, b' ' | b'\n' | b','));
    }
    controls <= 2 && 8 * zeros < 7 * SAMPLES * SAMPLE_BYTES && (high == 0 || 16 * spaces >= high)
}

fn samples<const BYTES: usize>(input: &[u8]) -> impl Iterator<Item = &[u8; BYTES]> {
    let starts = run_starts(input.len().max(SAMPLES * BYTES), SAMPLES, BYTES);
    starts.filter_map(|start| input.get(start..)?.first_chunk())
}

fn count<const BYTES: usize>(sample: &[u8; BYTES], is_counted: impl Fn(u8) -> bool) -> usize {
    const { assert!(BYTES <= u8::MAX as usize) };
    sample.iter().map(|&byte| u8::from(is_counted(byte))).sum::<u8>().into()
}
