//! Where the content ends, even in a file that is cut or still being written.

use super::decode::Workspace;
use super::reader::FrameReader;
use super::walker::{Record, Walker};
use crate::buffer::Buffer;
use crate::error::Error;
use crate::method::Options;
use crate::parallel::source::{Input, Source};

/// The end of an input's content.
#[derive(Debug)]
pub struct ContentEnd {
    /// The size of the content, or of as much as can be verified.
    pub offset: u64,
    /// The error that comes after that content, if the input is cut.
    pub truncation: Option<Error>,
}

impl ContentEnd {
    /// Walks through the input that `again` gives. If that is cut, decodes from its last chunk on,
    /// since only decoding tells the size of a live chunk.
    pub fn find<'a>(again: &dyn Fn() -> Input<'a>, options: &Options) -> Result<Self, Error> {
        let (mut walker, mut buffer) = (Walker::new(Source::new(again())), Buffer::default());
        let (mut frame_start, mut offset) = (0, 0);
        loop {
            match walker.next(&mut buffer) {
                Ok(None) => return Ok(Self { offset: frame_start, truncation: None }),
                Ok(Some(Record::FrameEnd { len })) => frame_start += len,
                Ok(Some(Record::Chunk(chunk))) => offset = frame_start + chunk.start,
                Ok(Some(Record::Live { start, .. })) => offset = frame_start + start,
                Ok(Some(Record::Group(_) | Record::Segment(_))) => {}
                Err(Error::Truncated { .. }) => break,
                Err(error) => return Err(error),
            }
        }
        let mut reader = FrameReader::new(Source::new(again()), offset..u64::MAX);
        let (mut workspace, options) = (Workspace::default(), options.clone().max_size(u64::MAX));
        loop {
            buffer.clear();
            match reader.decode_next(&mut workspace, &options, &mut buffer) {
                Ok(Some(wanted)) => offset += wanted.len() as u64,
                Ok(None) => return Ok(Self { offset, truncation: None }),
                Err(error @ Error::Truncated { .. }) => {
                    return Ok(Self { offset, truncation: Some(error) });
                }
                Err(error) => return Err(error),
            }
        }
    }
}
