//! The summary of a file, from its headers alone.

use std::collections::BTreeSet;

use crate::bits::varint;
use crate::buffer::Buffer;
use crate::error::Error;
use crate::frame::walker::{Record, Walker};
use crate::method::far::Reach;
use crate::method::{Coding, base, columns, planes, records};
use crate::parallel::source::{Input, Source};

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
    /// How far back its [far repeats](crate::Options::long) may reach, if it allows any.
    pub reach_bytes: Option<u64>,
    codings: BTreeSet<Coding>,
    chunks: u64,
    /// The layout of each chunk of planes, records or columns, if layouts were asked for.
    #[doc(hidden)]
    pub layouts: Vec<ChunkLayout>,
}

/// The layout of a chunk of planes, records or columns. A live chunk has that of its first coded
/// segment.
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
                let (coding, skip) = chunk.inner(&mut buffer)?;
                let mut prefix = chunk.payload.prefix(match coding {
                    planes::CODING if with_layouts => skip + planes::LAYOUT_BYTES,
                    records::CODING if with_layouts => skip + records::DESCRIBED_BYTES,
                    columns::CODING if with_layouts => skip + columns::DESCRIBED_BYTES,
                    _ if coding.needs_a_file() => skip + base::dictionary::MAX_SIZE_BYTES,
                    _ => 0,
                });
                let payload = prefix.fetch(&mut buffer)?.get(skip..).unwrap_or_default();
                summary.codings.insert(chunk.coding);
                summary.add_chunk(coding, payload);
                let description = match coding {
                    planes::CODING if with_layouts => planes::describe(payload),
                    records::CODING if with_layouts => records::describe(payload),
                    columns::CODING if with_layouts => columns::describe(payload),
                    _ => None,
                };
                summary.add_layout(chunk.start, description);
            }
            Record::Live { start, coding, mut preamble, .. } => {
                summary.add_chunk(coding, preamble.fetch(&mut buffer)?);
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
            Record::Group(group) => {
                summary.reach_bytes = summary.reach_bytes.max(group.reach().map(Reach::size_bytes));
            }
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
    fn add_chunk(&mut self, coding: Coding, payload: &[u8]) {
        self.codings.insert(coding);
        self.chunks += 1;
        match coding {
            base::CODING => self.bases.extend(base::needed_bytes(payload)),
            base::dictionary::CODING => self.bases.extend(base::dictionary::needed_bytes(payload)),
            Coding::USER_TABLE => {
                self.tables.extend(payload.first_chunk().copied().map(u32::from_le_bytes))
            }
            _ => {}
        }
    }

    fn add_layout(&mut self, start: u64, description: Option<String>) {
        let content_offset = self.content_bytes + start;
        let chunk = self.chunks;
        let layout = |description| ChunkLayout { content_offset, chunk, description };
        self.layouts.extend(description.map(layout));
    }
}
