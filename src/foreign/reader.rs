//! What reading any of the formats takes: members, padding, offsets and the limit on the output.

use super::{Error, Fault, Format, Sink, compress, gzip, pack};
use crate::bits::Buffer;
use crate::method::Options;
use crate::parallel::Totals;
use crate::parallel::pipeline::{self, Job};
use crate::parallel::source::{Input, Source};
use crate::parallel::{BUFFER_BYTES, Crew};

/// How much input a decoder works on at a time.
pub const WINDOW_BYTES: usize = 256 << 10;

/// The decoder for a member: what one run of a compressor writes. A file may hold several.
pub trait Member: Send {
    /// Reads the header, at whose magic number `reader` stands.
    fn start(reader: &mut Reader) -> Result<Self, Error>
    where
        Self: Sized;

    /// Puts the next content, up to about a chunk, into the empty `out`, even if an error
    /// follows. Returns whether the member has ended.
    fn decode(&mut self, reader: &mut Reader, out: &mut Buffer) -> Result<bool, Error>;
}

/// Compressed input.
pub struct Reader<'a> {
    /// That of the current member.
    format: Format,
    is_stream: bool,
    pub source: Source<'a>,
}

/// Some content, and what came of decoding it.
struct Piece {
    len: usize,
    outcome: Result<(), Error>,
}

impl Job for Piece {
    fn thread_bytes(&self) -> usize {
        4 * BUFFER_BYTES
    }

    fn is_large(&self) -> bool {
        self.len >= WINDOW_BYTES
    }
}

impl<'a> Reader<'a> {
    pub fn new(format: Format, input: Input<'a>) -> Self {
        Self { format, is_stream: matches!(input, Input::Stream(_)), source: Source::new(input) }
    }

    /// Decodes all members. That goes in order, but a second thread can write meanwhile.
    pub fn decode(mut self, mut sink: Sink, options: &Options) -> Result<Totals, Error> {
        let mut member: Option<Box<dyn Member>> = None;
        let mut has_failed = false;
        pipeline::run(
            &Crew { threads: options.crew.threads.min(2), ..options.crew.clone() },
            &self.source.status(),
            |content: &mut Buffer| {
                if has_failed || (member.is_none() && !self.finds_member()?) {
                    return Ok(None);
                }
                let mut current = member.take().map_or_else(|| self.start_member(), Ok)?;
                content.clear();
                let outcome = current.decode(&mut self, content);
                has_failed = outcome.is_err();
                let outcome = outcome.map(|has_ended| member = (!has_ended).then_some(current));
                Ok(Some(Piece { len: content.len(), outcome }))
            },
            |(): &mut (), _, _| Ok(()),
            |content, piece| {
                if sink.written_bytes() + piece.len as u64 > options.max_size {
                    return Err(crate::Error::TooLarge { limit: options.max_size }.into());
                }
                sink.send(content)?;
                piece.outcome
            },
        )?;
        Ok(Totals { read_bytes: self.source.offset(), written_bytes: sink.written_bytes() })
    }

    fn start_member(&mut self) -> Result<Box<dyn Member>, Error> {
        Ok(match self.format {
            Format::Gzip => Box::new(gzip::Decoder::start(self)?),
            Format::Compress => Box::new(compress::Decoder::start(self)?),
            Format::Pack => Box::new(pack::Decoder::start(self)?),
        })
    }

    /// Whether a member starts here. If none does, only zeros may follow the last.
    fn finds_member(&mut self) -> Result<bool, Error> {
        let (format, offset) = (self.format, self.source.offset());
        let ahead = self.source.peek(2)?;
        if offset > 0
            && let Some(next) =
                Format::ALL.into_iter().find(|next| ahead.starts_with(&next.magic()))
        {
            self.format = next;
            return Ok(true);
        }
        // The start of a magic number is a member that was cut off.
        if !ahead.is_empty() && format.magic().starts_with(&ahead[..ahead.len().min(2)]) {
            return Ok(true);
        }
        if offset == 0 {
            return Err(self.damaged(0, Fault::Magic));
        }
        loop {
            let ahead = self.ready()?;
            if ahead.iter().any(|&byte| byte != 0) {
                return Err(Error::TrailingData { format, offset });
            }
            match ahead.len() {
                0 => return Ok(false),
                len => self.source.consume(len),
            }
        }
    }

    /// Some of the next bytes, unless none are left. A live stream is not held up for more.
    pub fn ready(&mut self) -> Result<&[u8], Error> {
        let is_drained = self.source.peek(0)?.is_empty();
        let ahead =
            self.source.peek(if is_drained && !self.is_stream { WINDOW_BYTES } else { 1 })?;
        Ok(&ahead[..ahead.len().min(BUFFER_BYTES)])
    }

    /// The next `len` bytes, or all that are left, without taking them.
    pub fn window(&mut self, len: usize) -> Result<&[u8], Error> {
        let ahead = self.source.peek(len)?;
        Ok(&ahead[..ahead.len().min(len)])
    }

    /// Takes the next `len` bytes, which belong to `part`.
    pub fn take(&mut self, len: usize, part: &'static str) -> Result<Vec<u8>, Error> {
        let bytes = self.window(len)?.to_vec();
        self.source.consume(bytes.len());
        if bytes.len() < len { Err(self.truncated(0, part)) } else { Ok(bytes) }
    }

    /// The error for an input that ends in `part`, `ahead_bytes` from here.
    pub fn truncated(&self, ahead_bytes: usize, part: &'static str) -> Error {
        let offset = self.source.offset() + ahead_bytes as u64;
        Error::Truncated { format: self.format, part, offset }
    }

    /// The error for a fault that shows at `offset`.
    pub fn damaged(&self, offset: u64, fault: impl Into<Fault>) -> Error {
        Error::Damaged { format: self.format, offset, fault: fault.into() }
    }
}
