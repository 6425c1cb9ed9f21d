//! Writing `.Z`: up to 16 bits, in block mode.

use std::ops::Range;

use super::{BLOCK_MODE, GROUP_CODES, MAX_STRING_BYTES, MAX_WIDTH_BITS};
use crate::bits::BitWriter;
use crate::buffer::BitPieces;
use crate::error::Error;
use crate::foreign::{Format, Sink};
use crate::method::lzw::{FIRST_CODE, RESET_CODE, Trie};
use crate::parallel::BUFFER_BYTES;
use crate::parallel::source::{Input, Source};

const CODE_LIMIT: u32 = 1 << MAX_WIDTH_BITS;

/// How often the ratio is checked once the dictionary is full.
const CHECK_GAP_BYTES: u64 = 10_000;

/// Compresses `input`, and returns its size.
pub fn write(input: Input, sink: &mut Sink) -> Result<u64, Error> {
    let (mut source, mut pieces) = (Source::new(input), BitPieces::default());
    // An input shorter than a window cannot make more entries than it has bytes.
    let known_bytes = source.peek(BUFFER_BYTES)?.len().min(BUFFER_BYTES) as u32;
    let mut encoder = Encoder::new(FIRST_CODE..CODE_LIMIT.min(FIRST_CODE + known_bytes));
    let [first, second] = Format::Compress.magic();
    sink.send(&[first, second, BLOCK_MODE | MAX_WIDTH_BITS as u8])?;
    loop {
        let (read_bytes, written_bytes) = (source.offset(), sink.written_bytes());
        let ahead = source.peek(BUFFER_BYTES)?;
        let (window, is_last) =
            (&ahead[..ahead.len().min(BUFFER_BYTES)], ahead.len() < BUFFER_BYTES);
        // A phrase that starts near the window's end might continue past it.
        let end = if is_last { window.len() } else { window.len() - MAX_STRING_BYTES };
        let mut done = 0;
        // Two bytes a byte at worst, and room for the clears.
        sink.send(pieces.add(3 * window.len(), |writer| {
            while done < end {
                done += encoder.write_phrase(&window[done..], writer);
                let written_bytes = written_bytes + writer.len_bits() as u64 / 8;
                if done < window.len() {
                    // `compress` has read one byte more by now.
                    encoder.clear_if_worse(read_bytes + done as u64 + 1, written_bytes, writer);
                }
            }
            if is_last {
                writer.write(0, writer.padding_bits());
            }
        }))?;
        source.consume(done);
        if is_last {
            return Ok(source.offset());
        }
    }
}

struct Encoder {
    dictionary: Trie,
    codes_written: usize,
    next_check: u64,
    /// The compression ratio at the last check since a clear, in 256ths.
    last_ratio: u64,
}

impl Encoder {
    fn new(codes: Range<u32>) -> Self {
        let mut dictionary = Trie::default();
        dictionary.reset(codes);
        Self { dictionary, codes_written: 0, next_check: CHECK_GAP_BYTES, last_ratio: 0 }
    }

    /// Writes the code for the start of `input`, and returns how many bytes it stands for.
    ///
    /// In block mode each width has a whole number of groups, so growing needs no padding.
    #[inline(always)]
    fn write_phrase(&mut self, input: &[u8], writer: &mut BitWriter) -> usize {
        let width_bits = (self.dictionary.next_code() - 1).ilog2() + 1;
        let phrase = self.dictionary.take_phrase(input);
        writer.write(phrase.code.into(), width_bits);
        self.codes_written = self.codes_written.wrapping_add(1);
        phrase.len
    }

    /// Clears a full dictionary when the ratio of the whole file has fallen.
    ///
    /// This is the rule of `compress`. The `lzw` method's rule is better overall but worse on some
    /// files, and nobody who replaces `compress` should get a larger file.
    #[inline(always)]
    fn clear_if_worse(&mut self, read_bytes: u64, written_bytes: u64, writer: &mut BitWriter) {
        if read_bytes < self.next_check || !self.dictionary.is_full() {
            return;
        }
        self.next_check = read_bytes + CHECK_GAP_BYTES;
        // From 8 MiB on, `compress` rounds differently to stay within 32 bits.
        let ratio = match read_bytes {
            ..0x80_0000 => (read_bytes << 8) / written_bytes,
            _ => read_bytes / (written_bytes >> 8),
        };
        if ratio >= std::mem::replace(&mut self.last_ratio, ratio) {
            return;
        }
        writer.write(RESET_CODE.into(), MAX_WIDTH_BITS);
        for _ in self.codes_written % GROUP_CODES + 1..GROUP_CODES {
            writer.write(0, MAX_WIDTH_BITS);
        }
        self.dictionary.reset(FIRST_CODE..CODE_LIMIT);
        (self.codes_written, self.last_ratio) = (0, 0);
    }
}
