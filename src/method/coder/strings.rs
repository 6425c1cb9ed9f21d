//! Nested strings that share a window, and the payloads of columns that nest them.
//!
//! Each string is its length, a method byte and then, for `block`, a stream; for `lz`, a payload for
//! every 256 KiB; and for `bwt` and `columns`, one payload. Each payload follows its size.

use super::decode::{Reader, take_sized};
use super::encode::Writer;
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::method::codec::columns::{self, Dialect, Rows};
use crate::method::codec::nest::{Coder, Decoder};
use crate::method::codec::{Coding, bwt, lz};

/// A shorter string cannot pay for the sizes of the streams of matches, or of block sorting.
const MIN_SEARCHED_BYTES: usize = 48;

/// Nor can a shorter one pay for templates and steps.
const MIN_COLUMNS_BYTES: usize = 4 << 10;

#[derive(Debug, Default)]
pub struct Memory {
    columns: [Option<Box<columns::Encoder>>; columns::MAX_DEPTH],
    /// For each depth, the best coding of each string by itself, after its size.
    alone: [Buffer; columns::MAX_DEPTH + 1],
}

impl Writer<'_> {
    /// The encoder of columns at this depth, unless they may not nest here.
    fn columns_encoder(&mut self) -> Option<&mut columns::Encoder> {
        Some(self.memory.strings.columns.get_mut(self.columns_depth)?.get_or_insert_default())
    }

    /// The dialect of the start of `text`, unless it has no columns.
    pub fn sniff(&mut self, text: &[u8]) -> Option<Dialect> {
        let (kernel, effort) = (self.kernel, self.effort.columns);
        self.columns_encoder()?.sniff(kernel, effort, text)
    }

    /// Cuts a start of `text` into rows, unless they are too irregular.
    pub fn cut_rows(&mut self, dialect: Dialect, text: &[u8]) -> Option<Rows> {
        let (kernel, effort) = (self.kernel, self.effort.columns);
        self.columns_encoder()?.cut(kernel, effort, dialect, text)
    }

    /// Appends a payload of columns for the `rows` that were last cut, from `text`.
    pub fn columns(&mut self, rows: Rows, text: &[u8], out: &mut Buffer) -> Option<()> {
        let (mut encoder, effort) =
            (self.memory.strings.columns[self.columns_depth].take()?, self.effort.columns);
        self.columns_depth += 1;
        let outcome = encoder.encode(self, effort, rows, text, out);
        self.columns_depth -= 1;
        self.memory.strings.columns[self.columns_depth] = Some(encoder);
        outcome
    }

    pub(super) fn write_strings(&mut self, bytes: &[u8], ends: &[usize], out: &mut Buffer) {
        let ranges = [0].iter().chain(ends).zip(ends).map(|(&start, &end)| start..end);
        // The search must not be interrupted by another, or by a sort, which share its memory.
        let mut alone = std::mem::take(&mut self.memory.strings.alone[self.columns_depth]);
        alone.clear();
        ranges.clone().for_each(|range| self.without_matches(&bytes[range], &mut alone));
        self.memory.lz.reset();
        let mut rivals = &alone[..];
        for range in ranges {
            let (string, rival) =
                (&bytes[range.clone()], take_sized(&mut rivals).expect("one for each"));
            out.push_varint(string.len());
            let (first, texture) = (out.len(), self.texture(string));
            if string.len() >= MIN_SEARCHED_BYTES {
                attempt(lz::CODING, first, out, |out| {
                    let (kernel, effort, lz) = (self.kernel, &self.effort.lz, &mut self.memory.lz);
                    for chunk in lz::chunks(range) {
                        let start = out.len();
                        lz.find(kernel, effort, bytes, chunk.clone(), texture);
                        lz.write(kernel, &bytes[chunk], effort.boundaries, out);
                        out.insert_size(start);
                    }
                    true
                });
            }
            if let Some((&method, payload)) = rival.split_first() {
                attempt(Coding::from_byte(method).expect("it is ours"), first, out, |out| {
                    out.extend(payload);
                    true
                });
            }
            // The entropy stage alone has no chance against three quarters of the order-0 entropy.
            let entropy_bytes = texture.size_bytes(string.len());
            if out.len() == first || out.len() - first > entropy_bytes * 3 / 4 {
                attempt(Coding::BLOCK, first, out, |out| {
                    self.stream(string, out);
                    true
                });
            }
        }
        self.memory.strings.alone[self.columns_depth] = alone;
    }

    /// Appends the size of the best coding of `string` by columns or by sorting, if any, and then it.
    fn without_matches(&mut self, string: &[u8], out: &mut Buffer) {
        let first = out.len();
        if string.len() >= MIN_COLUMNS_BYTES
            && (self.effort.columns.is_thorough || has_many_digits(string))
            && let Some(dialect) = self.sniff(string)
            && let Some(rows) =
                self.cut_rows(dialect, string).filter(|rows| rows.len == string.len())
        {
            attempt(columns::CODING, first, out, |out| {
                let start = out.len();
                let is_coded = self.columns(rows, string, out).is_some();
                out.insert_size(start);
                is_coded
            });
        }
        if self.effort.is_thorough && string.len() >= MIN_SEARCHED_BYTES {
            attempt(bwt::CODING, first, out, |out| {
                let start = out.len();
                bwt::encode(self.kernel, string, &mut self.memory.lz.links, out);
                out.insert_size(start);
                true
            });
        }
        out.insert_size(first);
    }
}

/// Whether a fifth of the start of `string` is digits. Columns seldom beat matches on other strings.
fn has_many_digits(string: &[u8]) -> bool {
    let start = &string[..MIN_COLUMNS_BYTES];
    5 * start.iter().filter(|byte| byte.is_ascii_digit()).count() > start.len()
}

/// Keeps the method byte and what `encode` appends if that succeeds, and is shorter than any coding
/// that `out` has from `first` on.
fn attempt(
    coding: Coding,
    first: usize,
    out: &mut Buffer,
    encode: impl FnOnce(&mut Buffer) -> bool,
) {
    let second = out.len();
    out.extend(&[coding.to_byte()]);
    if !encode(out) {
        out.truncate(second);
    }
    out.keep_shorter(first, second);
}

impl Reader<'_> {
    /// Appends the `len` bytes that a `payload` of columns codes.
    pub(super) fn columns(
        &mut self,
        payload: &[u8],
        len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let memory = self.memory.columns.get_mut(self.columns_depth).ok_or(Damage::Columns)?;
        let mut decoder = memory.take().unwrap_or_default();
        self.columns_depth += 1;
        let outcome = decoder.decode(self, payload, len, out);
        self.columns_depth -= 1;
        self.memory.columns[self.columns_depth] = Some(decoder);
        outcome
    }

    /// Appends the `len` bytes of the string whose method byte starts `payload`.
    pub(super) fn read_string(
        &mut self,
        payload: &mut &[u8],
        history_bytes: usize,
        len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let kernel = self.kernel();
        match Coding::from_byte(*payload.split_off_first().ok_or(Damage::ShortPayload)?) {
            Some(Coding::BLOCK) => self.stream(payload, len, out),
            Some(lz::CODING) => (0..len).step_by(lz::CHUNK_BYTES).try_for_each(|offset| {
                let len = lz::CHUNK_BYTES.min(len - offset);
                self.memory.lz.decode(
                    kernel,
                    take_sized(payload)?,
                    len,
                    history_bytes + offset,
                    out,
                )
            }),
            Some(bwt::CODING) => self.memory.bwt.decode(kernel, take_sized(payload)?, len, out),
            Some(columns::CODING) => self.columns(take_sized(payload)?, len, out),
            _ => Err(Damage::Columns),
        }
    }
}
