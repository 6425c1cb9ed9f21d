//! Decoding a whole file: its members in any format, the padding, and the limit on the output.

use super::reader::{Member, MemberReader, WINDOW_BYTES};
use super::{Error, Fault, Format, Sink, compress, gzip, pack};
use crate::buffer::Buffer;
use crate::method::Options;
use crate::parallel::pipeline::{self, Job};
use crate::parallel::source::Source;
use crate::parallel::{BUFFER_BYTES, Crew, Totals};

/// The size of some decoded content, and the error that followed it, if any.
struct DecodedPiece {
    len: usize,
    outcome: Result<(), Error>,
}

impl Job for DecodedPiece {
    fn thread_bytes(&self) -> usize {
        4 * BUFFER_BYTES
    }

    fn is_large(&self) -> bool {
        self.len >= WINDOW_BYTES
    }
}

/// What follows the last member, if that is more than zeros.
pub struct Trailing<'a> {
    /// For a caller that does not accept it.
    pub error: Error,
    /// How many zeros it starts with that `source` has passed already.
    pub zero_bytes: u64,
    /// The input, at the rest of it.
    pub source: Source<'a>,
}

/// Decodes all members. Decoding is sequential, but a second thread can write meanwhile.
pub fn decode<'a>(
    mut reader: MemberReader<'a>,
    mut sink: Sink,
    options: &Options,
) -> Result<(Totals, Option<Trailing<'a>>), Error> {
    let mut member: Option<Box<dyn Member>> = None;
    let (mut has_failed, mut end) = (false, 0);
    pipeline::run(
        &Crew { threads: options.crew.threads.min(2), ..options.crew.clone() },
        &reader.source.status(),
        |content: &mut Buffer| {
            end = reader.source.offset();
            if has_failed || (member.is_none() && !finds_member(&mut reader)?) {
                return Ok(None);
            }
            let mut current = member.take().map_or_else(|| start_member(&mut reader), Ok)?;
            content.clear();
            let outcome = current.decode(&mut reader, content);
            has_failed = outcome.is_err();
            let outcome = outcome.map(|has_ended| member = (!has_ended).then_some(current));
            Ok(Some(DecodedPiece { len: content.len(), outcome }))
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
    let has_trailing = skip_zeros(&mut reader)?;
    let MemberReader { format, source, .. } = reader;
    let totals = Totals { read_bytes: source.offset(), written_bytes: sink.written_bytes() };
    let (error, zero_bytes) = (Error::TrailingData { format, offset: end }, source.offset() - end);
    Ok((totals, has_trailing.then_some(Trailing { error, zero_bytes, source })))
}

fn start_member(reader: &mut MemberReader) -> Result<Box<dyn Member>, Error> {
    Ok(match reader.format {
        Format::Gzip => Box::new(gzip::Decoder::start(reader)?),
        Format::Compress => Box::new(compress::Decoder::start(reader)?),
        Format::Pack => Box::new(pack::Decoder::start(reader)?),
    })
}

/// Whether a member starts here.
fn finds_member(reader: &mut MemberReader) -> Result<bool, Error> {
    let (format, offset) = (reader.format, reader.source.offset());
    let ahead = reader.source.peek(Format::MAGIC_BYTES)?;
    if offset > 0
        && let Some(next) = Format::of_magic(ahead)
    {
        reader.format = next;
        return Ok(true);
    }
    // A partial magic number is a truncated member.
    if !ahead.is_empty()
        && format.magic().starts_with(&ahead[..ahead.len().min(Format::MAGIC_BYTES)])
    {
        return Ok(true);
    }
    if offset == 0 { Err(reader.damaged(0, Fault::Magic)) } else { Ok(false) }
}

/// Skips padding. Returns whether the input has anything else left.
fn skip_zeros(reader: &mut MemberReader) -> Result<bool, Error> {
    loop {
        let ahead = reader.ready()?;
        if ahead.iter().any(|&byte| byte != 0) {
            return Ok(true);
        }
        match ahead.len() {
            0 => return Ok(false),
            len => reader.source.consume(len),
        }
    }
}
