//! Coding a live chunk: short segments, each sent as soon as its input arrives.
//!
//! The chunk's preamble holds what all its segments share: an adaptive window, or a table's
//! identity. Adaptive trees and the match window carry over from segment to segment; with any other
//! method, segments are independent.

use super::choose::ChunkEncoder;
use super::codec::table::{self, Table};
use super::codec::{Coding, adaptive, lz};
use super::coder::{Carry, ChunkDecoder, Payload};
use super::options::{Method, Options};
use crate::bits::varint;
use crate::buffer::Buffer;
use crate::error::{Damage, Error};
use crate::limits::MAX_CHUNK_BYTES;

/// The state that carries over between the segments of a live chunk.
#[derive(Debug)]
enum LiveState<Lz> {
    Adaptive(Box<adaptive::Model>),
    Table(Table),
    Lz(Box<Lz>),
    /// Each segment is its content size, and then a payload in the format of a chunk's.
    Stateless,
}

/// Codes the segments of one live chunk.
#[derive(Debug)]
pub struct LiveEncoder {
    coding: Coding,
    state: LiveState<lz::LiveEncoder>,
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
        let codec = method.row().writes.expect("each of these has a payload of its own").codec();
        let (coding, state) = match (&options.table, codec.carry) {
            (Some(table), _) => {
                table.write_identity(preamble);
                (table.coding(), LiveState::Table(table.clone()))
            }
            (None, Some(Carry::AdaptiveTree)) => {
                let window = options.window_or_default();
                preamble.push_varint(window as usize);
                (codec.coding, LiveState::Adaptive(Box::new(adaptive::Model::new(window))))
            }
            (None, Some(Carry::Window)) => (codec.coding, LiveState::Lz(Box::default())),
            (None, Some(Carry::Nothing)) => (codec.coding, LiveState::Stateless),
            (None, Some(Carry::Table) | None) => unreachable!("no method writes these"),
        };
        Self {
            coding,
            state,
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
        match &mut self.state {
            LiveState::Adaptive(model) => model.encode_segment(segment, out),
            LiveState::Table(table) => {
                out.push_varint(segment.len());
                table.encode(segment, out);
            }
            LiveState::Lz(model) => {
                return model.encode(
                    self.options.kernel,
                    &self.options.effort().lz.search,
                    segment,
                    out,
                );
            }
            LiveState::Stateless => {
                out.push_varint(segment.len());
                let mut coding = Coding::STORED;
                self.chunks.encode(segment, &self.options, None, 0, out, |coded, _, _| {
                    coding = coded.coding
                });
                if coding != self.coding {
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
    state: LiveState<lz::LiveDecoder>,
    chunks: ChunkDecoder,
    len: usize,
}

impl LiveDecoder {
    /// Starts the chunk at the input offset `at`.
    pub fn new(
        coding: Coding,
        mut preamble: &[u8],
        options: &Options,
        at: u64,
    ) -> Result<Self, Error> {
        let state = match coding.codec().carry {
            Some(Carry::AdaptiveTree) => {
                let window =
                    adaptive::take_window(&mut preamble).map_err(|damage| damage.at(at))?;
                LiveState::Adaptive(Box::new(adaptive::Model::new(window)))
            }
            Some(Carry::Table) => LiveState::Table(
                table::named_by(coding, &mut preamble, options.table.as_ref(), at)?.clone(),
            ),
            Some(Carry::Window) => LiveState::Lz(Box::default()),
            Some(Carry::Nothing) => LiveState::Stateless,
            None => {
                let value = coding.to_byte();
                return Err(Error::Unsupported { offset: at, field: "live method", value });
            }
        };
        if !preamble.is_empty() {
            return Err(Damage::LongPayload.at(at));
        }
        Ok(Self { coding, state, chunks: ChunkDecoder::default(), len: 0 })
    }

    /// Appends the content of the segment at the input offset `at`. The caller verifies the
    /// checksum.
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
        let len = match self.state {
            _ if is_stored => payload.len(),
            // An adaptive segment declares no content size.
            LiveState::Adaptive(_) => max_len,
            LiveState::Table(_) | LiveState::Lz(_) | LiveState::Stateless => {
                varint::take(&mut payload).map_err(damaged)?
            }
        };
        if !(1..=max_len).contains(&len) {
            return Err(damaged(Damage::Size));
        }
        match &mut self.state {
            LiveState::Adaptive(model) if is_stored => {
                model.learn(payload);
                out.extend(payload);
            }
            LiveState::Lz(model) if is_stored => {
                model.learn(payload);
                out.extend(payload);
            }
            _ if is_stored => out.extend(payload),
            LiveState::Lz(model) => {
                model.decode(options.kernel, payload, len, out).map_err(damaged)?
            }
            LiveState::Adaptive(model) => {
                model.decode_segment(payload, len, out).map_err(damaged)?
            }
            LiveState::Table(table) => table.decode(payload, len, out).map_err(damaged)?,
            LiveState::Stateless => {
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
