//! Where the bytes of a compressed file went.

use std::cmp::Reverse;

use serde::Serialize;

use super::Charset;
use super::fields::PayloadFields;
use super::layout::{self, percent};
use crate::buffer::Buffer;
use crate::error::Error;
use crate::frame::{Record, Walker};
use crate::method::{ChunkDecoder, Options, Payload, bwt, columns};
use crate::parallel::source::{Input, Source};
use crate::text::Grouped;

const BAR_WIDTH: usize = 24;

/// The part for code tables and the other header bytes of a payload.
const TABLES: &str = "tables";

/// The parts of a file, the largest first. Every byte is in one of them.
#[derive(Debug, Default, Serialize)]
#[serde(transparent)]
pub struct Breakdown {
    parts: Vec<FilePart>,
    /// The first chunk of columns, with the sizes of its content and its payload.
    #[serde(skip)]
    pub(super) columns: Option<(columns::Trace, usize, usize)>,
}

#[derive(Debug, Serialize)]
struct FilePart {
    part: String,
    bytes: u64,
}

impl Breakdown {
    /// Reads `frame`, which was written with `options` and never flushed.
    pub fn of(frame: Input, options: &Options) -> Result<Self, Error> {
        let (mut walker, mut breakdown) = (Walker::new(Source::new(frame)), Self::default());
        let (mut buffer, mut content) = (Buffer::default(), Buffer::default());
        let mut decoder = ChunkDecoder::default();
        while let Some(record) = walker.next(&mut buffer)? {
            let Record::Chunk(mut chunk) = record else { continue };
            let (coding, len, at) = (chunk.coding, chunk.len, chunk.at);
            let bytes = chunk.payload.fetch(&mut buffer)?;
            let payload = Payload { coding, bytes, len, history_bytes: 0, options, at };
            breakdown.add_payload(payload, &mut decoder, &mut content)?;
        }
        breakdown.add("frame", (walker.offset() - breakdown.size_bytes()) as usize);
        breakdown.parts.sort_by_key(|part| Reverse(part.bytes));
        Ok(breakdown)
    }

    pub fn size_bytes(&self) -> u64 {
        self.parts.iter().map(|part| part.bytes).sum()
    }

    /// A row for each part, with its share.
    pub fn table(&self, charset: Charset) -> String {
        let size_bytes = self.size_bytes() as f64;
        let rows = self.parts.iter().map(|FilePart { part, bytes }| {
            let share = *bytes as f64 / size_bytes;
            let bar = charset.bar(share, BAR_WIDTH);
            vec![part.clone(), Grouped(*bytes).to_string(), percent(share), bar]
        });
        layout::table(&["where they went", ">bytes", ">share", ""], rows)
    }

    fn add_payload(
        &mut self,
        payload: Payload,
        decoder: &mut ChunkDecoder,
        content: &mut Buffer,
    ) -> Result<(), Error> {
        let Payload { coding, bytes, len, options, at, .. } = payload;
        let (method, mut fields) = (coding.to_string(), PayloadFields::new(options.kernel));
        match method.as_str() {
            "lz" => fields.add_lz(bytes),
            "long-lz" => fields.add_long_lz(bytes),
            "bwt" => fields.add_bwt(&bytes[bwt::rows_bytes(len)..]),
            _ => {
                // The checksummed prefix counts as tables, unless it is the whole payload.
                content.clear();
                let checked_prefix_bytes = decoder.decode(payload, content)?;
                if coding == columns::CODING && self.columns.is_none() {
                    self.columns = decoder.columns_trace().map(|trace| (trace, len, bytes.len()));
                }
                let table_bytes =
                    if checked_prefix_bytes < bytes.len() { checked_prefix_bytes } else { 0 };
                self.add(&format!("{method} data"), bytes.len() - table_bytes);
                self.add(TABLES, table_bytes);
                return Ok(());
            }
        }
        .map_err(|damage| damage.at(at))?;
        fields.list.iter().for_each(|field| self.add(field.part, field.size_bytes));
        let field_bytes: usize = fields.list.iter().map(|field| field.size_bytes).sum();
        self.add(TABLES, bytes.len() - field_bytes);
        Ok(())
    }

    fn add(&mut self, name: &str, size_bytes: usize) {
        let bytes = size_bytes as u64;
        match self.parts.iter_mut().find(|part| part.part == name) {
            Some(part) => part.bytes += bytes,
            None => {
                self.parts.extend((bytes > 0).then(|| FilePart { part: name.to_owned(), bytes }))
            }
        }
    }
}
