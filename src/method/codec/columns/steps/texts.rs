//! Entries that are coded as text: one after another, with their lengths or with a terminator.

use super::{Reader, Writer};
use crate::error::Damage;
use crate::kernel::text::{ByteSet, Span, Text};

/// Less text than this goes into the directory, and shares its tables.
const MIN_PART_BYTES: usize = 512;

/// Matches can span a terminator, and so save a length that is hard to predict. Up to this many bits
/// for each length, lengths are cheaper.
const MAX_LENGTH_BITS: u64 = 2;

/// In place of a terminator, this says that the lengths are given.
const LENGTHS: u8 = 0x80;

impl Writer<'_> {
    /// Codes the entries with the `ids`, of which there is at least one.
    pub fn texts(&mut self, text: Text, entries: &[Span], ids: &[u32]) {
        let mut list = std::mem::take(&mut self.out.lengths);
        let lengths = list.set(ids.iter().map(|&id| entries[id as usize].len.into()));
        let len = lengths.iter().sum::<i64>() as usize;
        let (mode, length_bits) = self.best_mode(ids.len(), |index| Some(lengths[index]));
        let start = self.out.texts.len();
        let mut gather = |terminator: Option<u8>| {
            let (room, mut end) = (self.out.texts.room(len + ids.len()), 0);
            self.kernel.vectorized(
                #[inline(always)]
                || {
                    for &id in ids {
                        end = text.copy(entries[id as usize], room, end);
                        room[end] = terminator.unwrap_or(0);
                        end += usize::from(terminator.is_some());
                    }
                    let found = room[..end]
                        .iter()
                        .fold(0_u32, |sum, &byte| sum + u32::from(Some(byte) == terminator));
                    (terminator.is_none() || found as usize == ids.len())
                        .then_some((terminator, end))
                },
            )
        };
        let may_terminate = length_bits > MAX_LENGTH_BITS * ids.len() as u64;
        let terminators = [b'\n', 0].into_iter().filter(|_| may_terminate).map(Some);
        let (terminator, len) =
            terminators.chain([None]).find_map(&mut gather).expect("lengths always serve");
        let is_inline = len < MIN_PART_BYTES;
        self.bytes(&[terminator.unwrap_or(LENGTHS)]);
        self.count(2 * len + usize::from(is_inline));
        self.out.texts.advance(len);
        if is_inline {
            self.out.directory.extend(&self.out.texts[start..]);
            self.out.texts.truncate(start);
        } else {
            self.out.text_ends.push(start + len);
        }
        if terminator.is_none() {
            self.integers(lengths, mode);
        }
        self.out.lengths = list;
    }
}

impl Reader<'_> {
    /// Fills `out` with the places of entries in `text`, which is the decoded text.
    pub fn texts(&mut self, text: &[u8], out: &mut [Span]) -> Result<(), Damage> {
        let (terminator, head) = (self.byte()?, self.count(usize::MAX)?);
        let (mut start, len) = (self.offset(), head / 2);
        if head % 2 == 1 {
            self.bytes(len)?;
        } else if len <= self.texts.len() {
            start = self.texts.start;
            self.texts.start += len;
        } else {
            return Err(Damage::ShortPayload);
        }
        let end = match terminator {
            LENGTHS => self.by_lengths(start, out)?,
            ..LENGTHS => self.by_terminator(&text[..start + len], start, terminator, out)?,
            _ => return Err(Damage::Columns),
        };
        if end == start + len { Ok(()) } else { Err(Damage::Columns) }
    }

    /// Returns the end of the last entry, as does the next function.
    fn by_lengths(&mut self, start: usize, out: &mut [Span]) -> Result<usize, Damage> {
        let (mut lengths, mut end) = (std::mem::take(&mut self.memory.integers), start as u64);
        self.integers(lengths.resized(out.len()))?;
        for (entry, &len) in out.iter_mut().zip(lengths.iter()) {
            *entry = Span { start: end as u32, len: len as u32 };
            end = end.saturating_add(len as u64);
        }
        self.memory.integers = lengths;
        usize::try_from(end).map_err(|_| Damage::Columns)
    }

    fn by_terminator(
        &mut self,
        text: &[u8],
        start: usize,
        terminator: u8,
        mut out: &mut [Span],
    ) -> Result<usize, Damage> {
        const BLOCKS: usize = 16;
        let (mut ends, mut next) = ([0; 64 * BLOCKS + 64], start as u32);
        for (piece, base) in text[start..].chunks(64 * BLOCKS).zip((next..).step_by(64 * BLOCKS)) {
            let mut masks = [0; BLOCKS];
            self.kernel.mark(piece, ByteSet::of(&[terminator]), &mut masks);
            let count = self.kernel.positions(&masks, base, &mut ends);
            for (entry, &end) in
                out.split_off_mut(..count).ok_or(Damage::Columns)?.iter_mut().zip(&ends)
            {
                (*entry, next) = (Span::between(next, end), end + 1);
            }
        }
        if out.is_empty() { Ok(next as usize) } else { Err(Damage::Columns) }
    }
}
