//! The summary of a file, from its headers alone.

use std::collections::BTreeSet;

use crate::bits::varint;
use crate::buffer::Buffer;
use crate::error::Error;
use crate::frame::walker::{Record, Walker};
use crate::method::{Coding, base, planes, records};
use crate::parallel::source::{Claim, Input, Source};

/// What the headers of all frames of an input say. [`Input::summarize`] makes it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The size of the input.
    pub compressed_bytes: u64,
    /// The size of its content.
    pub content_bytes: u64,
    /// How many frames it has.
    pub frames: u64,
    /// The identities of the table files that it needs.
    pub tables: BTreeSet<u32>,
    /// The sizes of the bases that it needs.
    pub bases: BTreeSet<u64>,
    codings: BTreeSet<Coding>,
    chunks: u64,
    /// The layout of each chunk of planes or records, if layouts were asked for.
    #[doc(hidden)]
    pub layouts: Vec<ChunkLayout>,
}

/// The layout of a chunk of planes or records. A live chunk has that of its first coded segment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChunkLayout {
    /// Where the chunk starts in the content of all frames together.
    pub content_offset: u64,
    /// The chunk's number, counted from 1 across all frames.
    pub chunk: u64,
    /// Such as "2-byte floats".
    pub description: String,
}

/// Walks through `input` and decodes nothing, so damage inside a payload goes unnoticed.
pub fn summarize(input: Input, with_layouts: bool) -> Result<Summary, Error> {
    let (mut walker, mut buffer) = (Walker::new(Source::new(input)), Buffer::default());
    let mut summary = Summary::default();
    // The content offset of a live chunk whose first coded segment is still to come.
    let mut undescribed = None;
    while let Some(record) = walker.next(&mut buffer)? {
        match record {
            Record::Chunk(chunk) => {
                summary.add_chunk(chunk.coding, chunk.payload, &mut buffer)?;
                let description = match chunk.coding {
                    planes::CODING if with_layouts => planes::describe(
                        chunk.payload.prefix(planes::LAYOUT_BYTES).fetch(&mut buffer)?,
                    ),
                    records::CODING if with_layouts => records::describe(
                        chunk.payload.prefix(records::DESCRIBED_BYTES).fetch(&mut buffer)?,
                    ),
                    _ => None,
                };
                summary.add_layout(chunk.start, description);
            }
            Record::Live { start, coding, preamble, .. } => {
                summary.add_chunk(coding, preamble, &mut buffer)?;
                undescribed = (with_layouts && coding == planes::CODING).then_some(start);
            }
            Record::Segment(segment) => {
                if let Some(start) = undescribed.take_if(|_| !segment.is_stored) {
                    let mut first =
                        segment.payload.prefix(varint::MAX_BYTES + planes::LAYOUT_BYTES);
                    let mut payload = first.fetch(&mut buffer)?;
                    varint::take(&mut payload).map_err(|damage| damage.at(segment.at))?;
                    summary.add_layout(start, planes::describe(payload));
                }
            }
            Record::Group(_) => {}
            Record::FrameEnd { len } => {
                summary.frames += 1;
                summary.content_bytes += len;
            }
        }
    }
    Ok(Summary { compressed_bytes: walker.offset(), ..summary })
}

impl Summary {
    /// The names of the methods that its chunks have, as `huff list` shows them.
    pub fn methods(&self) -> impl Iterator<Item = String> {
        self.codings.iter().map(Coding::to_string)
    }

    /// Counts a chunk with this payload or preamble.
    fn add_chunk(
        &mut self,
        coding: Coding,
        payload: Claim,
        buffer: &mut Buffer,
    ) -> Result<(), Error> {
        self.codings.insert(coding);
        self.chunks += 1;
        if coding == base::CODING {
            self.bases.extend(base::needed_bytes(payload.prefix(base::SIZE_BYTES).fetch(buffer)?));
        }
        self.tables.extend(table_identity(coding, payload, buffer)?);
        Ok(())
    }

    fn add_layout(&mut self, start: u64, description: Option<String>) {
        let content_offset = self.content_bytes + start;
        let chunk = self.chunks;
        let layout = |description| ChunkLayout { content_offset, chunk, description };
        self.layouts.extend(description.map(layout));
    }
}

/// The identity of the table file that a chunk with this payload or preamble needs.
fn table_identity(
    coding: Coding,
    payload: Claim,
    buffer: &mut Buffer,
) -> Result<Option<u32>, Error> {
    if coding != Coding::USER_TABLE {
        return Ok(None);
    }
    let identity = payload.prefix(size_of::<u32>()).fetch(buffer)?.first_chunk().copied();
    Ok(identity.map(u32::from_le_bytes))
}
