//! Reading a payload: the spans' bytes from the base, then the differences and the rest.

use std::ops::Range;

use super::Base;
use super::differences::Sections;
use super::spans::{PayloadHead, SpanKind, hash};
use crate::buffer::Buffer;
use crate::error::{Damage, Error};
use crate::method::codec::nest;

/// Spans are fetched in one read if the gaps between them in the base are at most this...
const MAX_SKIPPED_BYTES: u64 = 1024;
/// ...and the read is at most this long.
const MAX_JOINED_BYTES: u64 = 64 << 10;

/// One thread's working memory for decoding against a base.
#[derive(Debug, Default)]
pub struct Decoder {
    head: PayloadHead,
    sections: Sections,
    /// For each span, its offset in the base and its range in `sorted`.
    reads: Vec<(u64, Range<usize>)>,
    joined: Buffer,
    /// The chunk's bytes, grouped by origin: differences, then copies, then the rest.
    sorted: Buffer,
}

impl Decoder {
    /// Appends the `len` bytes that the payload `bytes` codes. Errors name the input `offset`.
    pub fn decode(
        &mut self,
        decoder: &mut dyn nest::Decoder,
        base: Option<&Base>,
        mut bytes: &[u8],
        len: usize,
        offset: u64,
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let damaged = |damage: Damage| damage.at(offset);
        self.head.read(decoder, &mut bytes, len).map_err(damaged)?;
        let (base, wrong_base) = Base::of_size(base, self.head.base_bytes, offset)?;
        let numbers = self.head.list.spans.iter().filter(|span| span.kind == SpanKind::Differences);
        let numbers_bytes = numbers.map(|span| span.len).sum();
        self.sorted.clear();
        self.sorted.reserve(len);
        self.gather(base, numbers_bytes)?;
        if hash(&self.sorted) != self.head.hash {
            return Err(wrong_base);
        }

        let Self { head, sections, sorted, .. } = self;
        let (spans_bytes, numbers) = (sorted.len(), &mut sorted[..numbers_bytes]);
        sections.read(decoder, &mut bytes, numbers).map_err(damaged)?;
        let (len, history_bytes) = (len - spans_bytes, spans_bytes - numbers_bytes);
        decoder.parts(&mut bytes, len, history_bytes, sorted)?;
        if !bytes.is_empty() {
            return Err(damaged(Damage::LongPayload));
        }

        let (mut next, mut next_rest, mut end) = (Cursors::new(numbers_bytes), spans_bytes, 0);
        for span in &head.list.spans {
            out.extend(&sorted[next_rest..][..span.start - end]);
            out.extend(&sorted[next.take(span.kind, span.len)]);
            (next_rest, end) = (next_rest + span.start - end, span.end());
        }
        out.extend(&sorted[next_rest..]);
        Ok(())
    }

    /// Reads the spans' bytes into `sorted`. It reads the base in order of offset, which is much
    /// faster for a disk and for a compressed base.
    fn gather(&mut self, base: &Base, numbers_bytes: usize) -> Result<(), Error> {
        let Self { head, reads, joined, sorted, .. } = self;
        let mut next = Cursors::new(numbers_bytes);
        reads.clear();
        reads.extend(
            head.list.spans.iter().map(|span| (span.source, next.take(span.kind, span.len))),
        );
        reads.sort_unstable_by_key(|&(source, _)| source);
        sorted.grow_by(next.copies);
        let mut reads = &reads[..];
        while let Some(&(start, ref target)) = reads.first() {
            let (mut end, mut count) = (start + target.len() as u64, 1);
            while let Some(&(source, ref target)) = reads.get(count)
                && let later_end = end.max(source + target.len() as u64)
                && source <= end + MAX_SKIPPED_BYTES
                && later_end - start <= MAX_JOINED_BYTES
            {
                (end, count) = (later_end, count + 1);
            }
            if count == 1 {
                base.read(&mut sorted[target.clone()], start)?;
            } else {
                let len = (end - start) as usize;
                let joined = &mut joined.room(len)[..len];
                base.read(joined, start)?;
                for (source, target) in &reads[..count] {
                    let bytes = &joined[(source - start) as usize..][..target.len()];
                    sorted[target.clone()].copy_from_slice(bytes);
                }
            }
            reads = &reads[count..];
        }
        base.check_unchanged()
    }
}

/// The offset in [`Decoder::sorted`] of the next span of each kind.
struct Cursors {
    numbers: usize,
    copies: usize,
}

impl Cursors {
    fn new(numbers_bytes: usize) -> Self {
        Self { numbers: 0, copies: numbers_bytes }
    }

    fn take(&mut self, kind: SpanKind, len: usize) -> Range<usize> {
        let next = if kind == SpanKind::Copy { &mut self.copies } else { &mut self.numbers };
        *next += len;
        *next - len..*next
    }
}
