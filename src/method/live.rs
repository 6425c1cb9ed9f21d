//! Coding a live chunk: short segments, each sent as soon as it is there.
//!
//! The chunk's preamble holds what all its segments share: an adaptive window, or a table's
//! identity. Adaptive trees and the window of matches carry from segment to segment; any other
//! segment stands alone.

use super::table::{self, Table};
use super::{Carry, ChunkDecoder, ChunkEncoder, Coding, Method, Options, Payload, adaptive, lz};
use crate::bits::{Buffer, varint};
use crate::error::{Damage, Error};
use crate::limits::MAX_CHUNK_BYTES;

/// What carries across the segments of a live chunk.
#[derive(Debug)]
enum Model<Lz> {
    Adaptive(Box<adaptive::Model>),
    Table(Table),
    Lz(Box<Lz>),
    /// Nothing: a segment is its length and a payload as a chunk has it.
    Fresh,
}

/// Codes the segments of one live chunk.
#[derive(Debug)]
pub struct LiveEncoder {
    coding: Coding,
    model: Model<lz::LiveEncoder>,
    options: Options,
    chunks: ChunkEncoder,
}

impl LiveEncoder {
    /// Starts a chunk, and appends its preamble.
    pub fn new(options: &Options, preamble: &mut Buffer) -> Self {
        let method = match options.method.row().writes {
            Some(_) => options.method,
            None if options.states_shape() => Method::Planes,
            None if options.level_number() == 1 => Method::Sampled,
            None => Method::Lz,
        };
        let codec = method.row().writes.expect("each of these has a payload of its own");
        let (coding, model) = match (&options.table, codec.carry) {
            (Some(table), _) => {
                table.write_identity(preamble);
                (table.coding(), Model::Table(table.clone()))
            }
            (None, Some(Carry::AdaptiveTree)) => {
                let window = options.window_or_default();
                preamble.push_varint(window as usize);
                (codec.coding, Model::Adaptive(Box::new(adaptive::Model::new(window))))
            }
            (None, Some(Carry::Window)) => (codec.coding, Model::Lz(Box::default())),
            (None, Some(Carry::Nothing)) => (codec.coding, Model::Fresh),
            (None, Some(Carry::Table) | None) => unreachable!("no method writes these"),
        };
        Self {
            coding,
            model,
            options: options.clone().method(method),
            chunks: ChunkEncoder::default(),
        }
    }

    /// The chunk's method.
    pub fn coding(&self) -> Coding {
        self.coding
    }

    /// Codes the next segment into `out`. Returns false if it is to be stored instead.
    pub fn encode(&mut self, segment: &[u8], out: &mut Buffer) -> bool {
        out.clear();
        match &mut self.model {
            Model::Adaptive(model) => model.encode_segment(segment, out),
            Model::Table(table) => {
                out.push_varint(segment.len());
                table.encode(segment, out);
            }
            Model::Lz(model) => {
                return model.encode(
                    self.options.kernel,
                    &self.options.effort().search,
                    segment,
                    out,
                );
            }
            Model::Fresh => {
                out.push_varint(segment.len());
                if self.chunks.encode(segment, 0, &self.options, None, out).coding != self.coding {
                    return false;
                }
            }
        }
        out.len() < segment.len()
    }
}

/// Decodes the segments of one live chunk.
#[derive(Debug)]
pub struct LiveDecoder {
    coding: Coding,
    model: Model<lz::LiveDecoder>,
    chunks: ChunkDecoder,
    len: usize,
}

impl LiveDecoder {
    /// Starts the chunk at offset `at`.
    pub fn new(
        coding: Coding,
        mut preamble: &[u8],
        options: &Options,
        at: u64,
    ) -> Result<Self, Error> {
        let model = match coding.codec().carry {
            Some(Carry::AdaptiveTree) => {
                let window =
                    adaptive::take_window(&mut preamble).map_err(|damage| damage.at(at))?;
                Model::Adaptive(Box::new(adaptive::Model::new(window)))
            }
            Some(Carry::Table) => {
                Model::Table(table::named_by(coding, &mut preamble, options, at)?.clone())
            }
            Some(Carry::Window) => Model::Lz(Box::default()),
            Some(Carry::Nothing) => Model::Fresh,
            None => {
                let value = coding.to_byte();
                return Err(Error::Unsupported { offset: at, field: "live method", value });
            }
        };
        if !preamble.is_empty() {
            return Err(Damage::LongPayload.at(at));
        }
        Ok(Self { coding, model, chunks: ChunkDecoder::default(), len: 0 })
    }

    /// Appends the content of the segment at offset `at`, unchecked.
    pub fn decode(
        &mut self,
        mut payload: &[u8],
        is_stored: bool,
        options: &Options,
        at: u64,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let (start, max_len) = (out.len(), MAX_CHUNK_BYTES - self.len);
        let damaged = |damage: Damage| damage.at(at);
        let len = match self.model {
            _ if is_stored => payload.len(),
            // Its length shows only in decoding.
            Model::Adaptive(_) => max_len,
            Model::Table(_) | Model::Lz(_) | Model::Fresh => {
                varint::take(&mut payload).map_err(damaged)?
            }
        };
        if !(1..=max_len).contains(&len) {
            return Err(damaged(Damage::Size));
        }
        match &mut self.model {
            Model::Adaptive(model) if is_stored => {
                model.learn(payload);
                out.extend(payload);
            }
            Model::Lz(model) if is_stored => {
                model.learn(payload);
                out.extend(payload);
            }
            _ if is_stored => out.extend(payload),
            Model::Lz(model) => model.decode(options.kernel, payload, len, out).map_err(damaged)?,
            Model::Adaptive(model) => model.decode_segment(payload, len, out).map_err(damaged)?,
            Model::Table(table) => table.decode(payload, len, out).map_err(damaged)?,
            Model::Fresh => {
                let (coding, history_bytes) = (self.coding, 0);
                self.chunks.decode(
                    Payload { coding, bytes: payload, len, history_bytes, options, at },
                    out,
                )?;
            }
        }
        self.len += out.len() - start;
        if out.len() == start { Err(damaged(Damage::Size)) } else { Ok(()) }
    }
}
