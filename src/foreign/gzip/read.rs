//! Reading gzip, whoever wrote it. flate2 does the work, header and trailer included.

use flate2::{Decompress, DecompressError, FlushDecompress, Status};

use crate::buffer::Buffer;
use crate::foreign::reader::{Member, MemberReader};
use crate::foreign::{Error, Fault};
use crate::parallel::BUFFER_BYTES;

/// The largest window that Deflate has.
const WINDOW_BITS: u8 = 15;

pub struct Decoder(Decompress);

impl Member for Decoder {
    fn start(_: &mut MemberReader) -> Result<Self, Error> {
        Ok(Self(Decompress::new_gzip(WINDOW_BITS)))
    }

    fn decode(&mut self, reader: &mut MemberReader, out: &mut Buffer) -> Result<bool, Error> {
        let Self(inflater) = self;
        let (read_before, written_before) = (inflater.total_in(), inflater.total_out());
        let (input, room) = (reader.ready()?, &mut out.room(BUFFER_BYTES)[..BUFFER_BYTES]);
        let is_at_end = input.is_empty();
        let status = inflater.decompress(input, room, FlushDecompress::None);
        reader.source.consume((inflater.total_in() - read_before) as usize);
        out.advance((inflater.total_out() - written_before) as usize);
        match status {
            Ok(Status::StreamEnd) => Ok(true),
            Ok(_) if is_at_end && out.is_empty() => Err(reader.truncated(0, "member")),
            Ok(_) => Ok(false),
            Err(error) => Err(reader.damaged(reader.source.offset(), fault_of(&error))),
        }
    }
}

fn fault_of(error: &DecompressError) -> Fault {
    match error.message() {
        Some("incorrect data check") => Fault::Checksum,
        Some("incorrect length check") => Fault::Size,
        message => Fault::Deflate(message.unwrap_or("invalid block").to_owned()),
    }
}
