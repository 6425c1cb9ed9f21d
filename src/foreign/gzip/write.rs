//! Writing one gzip member, on many threads.

use crc32fast::Hasher;

use super::deflate::Encoder;
use super::levels::Strategy;
use super::search::Window;
use super::tokens::MAX_OFFSET;
use crate::buffer::Buffer;
use crate::error::Error;
use crate::foreign::{Format, Sink};
use crate::method::Options;
use crate::parallel::pipeline::{self, Job};
use crate::parallel::source::{Claim, Input, Source};

/// What follows the magic number: Deflate, no fields, no time, no hint and an unknown system.
const HEADER_REST: [u8; 8] = [8, 0, 0, 0, 0, 0, 0, 255];

/// The input of one job. With its output, it stays in L2.
const PIECE_BYTES: usize = 256 << 10;

/// [`PIECE_BYTES`] of input, or less at the end, at a content-defined cut, or after the flush
/// timeout.
struct PieceJob<'a> {
    /// The history that matches may refer to, followed by the piece's content.
    window: Claim<'a>,
    history_bytes: usize,
    strategy: Strategy,
    is_first: bool,
    is_last: bool,
    crc: Hasher,
}

impl PieceJob<'_> {
    fn content_bytes(&self) -> usize {
        self.window.size_bytes() - self.history_bytes
    }

    /// Puts `history` before the content in `buffer`, and replaces it with the next piece's
    /// history.
    ///
    /// Reading the history from the file again would give wrong matches if the file had changed
    /// meanwhile.
    fn prepend(&mut self, history: &mut Buffer, buffer: &mut Buffer) -> Result<(), Error> {
        if let Claim::Borrowed(content) = self.window {
            buffer.clear();
            buffer.extend(content);
        }
        self.window.fetch(buffer)?;
        buffer.insert_gap(0, history.len());
        buffer[..history.len()].copy_from_slice(history);
        (self.window, self.history_bytes) = (Claim::Buffered(buffer.len()), history.len());
        history.clear();
        history.extend(&buffer[buffer.len().saturating_sub(MAX_OFFSET)..]);
        Ok(())
    }
}

impl Job for PieceJob<'_> {
    fn is_large(&self) -> bool {
        !self.is_last && self.content_bytes() >= PIECE_BYTES / 3
    }

    fn thread_bytes(&self) -> usize {
        self.strategy.thread_bytes()
    }
}

/// Compresses `input`, and returns its size.
pub fn write(input: Input, sink: &mut Sink, options: &Options) -> Result<u64, Error> {
    let (strategy, mut history) = (Strategy::of(options), Buffer::default());
    let (mut source, mut crc, mut size_bytes) = (Source::new(input), Hasher::new(), 0_u64);
    pipeline::run(
        &options.crew,
        &source.status(),
        |(buffer, _): &mut (Buffer, Buffer)| {
            if source.has_ended() {
                return Ok(None);
            }
            let is_first = source.offset() == 0;
            let window = if options.is_rsyncable {
                source.take_to_cut(PIECE_BYTES, buffer)?
            } else {
                source.take_within(PIECE_BYTES, options.flush_after, buffer)?
            };
            let (is_last, crc) = (source.has_ended(), Hasher::new());
            let mut piece = PieceJob { window, history_bytes: 0, strategy, is_first, is_last, crc };
            if let Strategy::Matches(_) = strategy {
                piece.prepend(&mut history, buffer)?;
            }
            Ok(Some(piece))
        },
        |encoder: &mut Encoder, (buffer, coded), piece| {
            let window = Window { bytes: piece.window.fetch(buffer)?, start: piece.history_bytes };
            piece.crc.update(window.content());
            coded.clear();
            if piece.is_first {
                coded.extend(&Format::Gzip.magic());
                coded.extend(&HEADER_REST);
            }
            encoder.encode(options.kernel, strategy, window, piece.is_last, coded);
            Ok(())
        },
        |(_, coded), piece| {
            crc.combine(&piece.crc);
            size_bytes += piece.content_bytes() as u64;
            if piece.is_last {
                coded.extend(&crc.clone().finalize().to_le_bytes());
                // The format keeps the size modulo 2^32.
                coded.extend(&(size_bytes as u32).to_le_bytes());
            }
            sink.send(coded)
        },
    )?;
    Ok(size_bytes)
}
