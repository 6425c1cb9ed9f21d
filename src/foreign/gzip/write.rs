//! Writing one gzip member, on many threads.

use crc32fast::Hasher;

use super::deflate;
use crate::bits::Buffer;
use crate::entropy::Search;
use crate::error::Error;
use crate::foreign::{Format, Sink};
use crate::method::{Method, Options};
use crate::parallel::pipeline::{self, Job};
use crate::parallel::source::{Claim, Input, Source};

/// What follows the magic number: Deflate, no fields, no time, no hint and an unknown system.
const HEADER_REST: [u8; 8] = [8, 0, 0, 0, 0, 0, 0, 255];

/// What a thread codes at a time. With its output, it stays in the second-level cache.
const PIECE_BYTES: usize = 256 << 10;

/// For the fastest level: few boundaries to weigh, and few tables to build.
const COARSE: Search = Search { granule_bytes: 64 << 10, ..Search::CLOSE };

/// [`PIECE_BYTES`] of input, or less at the end or when it has waited long enough.
struct Piece<'a> {
    content: Claim<'a>,
    is_first: bool,
    is_last: bool,
    crc: Hasher,
}

impl Job for Piece<'_> {
    fn is_large(&self) -> bool {
        self.content.size_bytes() == PIECE_BYTES
    }

    fn thread_bytes(&self) -> usize {
        8 * PIECE_BYTES
    }
}

/// Compresses `input`, and returns its size.
pub fn write(input: Input, sink: &mut Sink, options: &Options) -> Result<u64, Error> {
    let search = match (options.method, options.level_number()) {
        (Method::Sampled, _) | (Method::Auto, 1) => COARSE,
        (Method::Auto | Method::Best, 7..) => Search::THOROUGH,
        _ => Search::CLOSE,
    };
    let (mut source, mut crc, mut size_bytes) = (Source::new(input), Hasher::new(), 0_u64);
    pipeline::run(
        &options.crew,
        &source.status(),
        |(buffer, _): &mut (Buffer, Buffer)| {
            if source.has_ended() {
                return Ok(None);
            }
            let is_first = source.offset() == 0;
            let content = source.take_within(PIECE_BYTES, options.flush_after, buffer)?;
            Ok(Some(Piece { content, is_first, is_last: source.has_ended(), crc: Hasher::new() }))
        },
        |(): &mut (), (buffer, coded), piece| {
            let content = piece.content.fetch(buffer)?;
            piece.crc.update(content);
            coded.clear();
            if piece.is_first {
                coded.extend(&Format::Gzip.magic());
                coded.extend(&HEADER_REST);
            }
            deflate::encode(options.kernel, content, search, piece.is_last, coded);
            Ok(())
        },
        |(_, coded), piece| {
            crc.combine(&piece.crc);
            size_bytes += piece.content.size_bytes() as u64;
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
