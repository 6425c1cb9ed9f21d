//! Far groups built field by field, and inputs with far repeats.

use super::Random;
use super::forge::{Bits, HEADER_BYTES, Header, LongFrame, crc, kind, method, varint};
use super::samples::text;

/// A span's offset in its chunk, its source in the frame's content, and the bytes that it claims.
pub type Span<'a> = (usize, u64, &'a [u8]);

/// The method bytes of the least reach, 1 MiB, and of the most, 64 GiB.
pub const LEAST_REACH: u8 = 0;
pub const MOST_REACH: u8 = 128;

/// The payload of a far chunk whose rest has `method` and the payload `inner`.
pub fn payload(method: u8, inner: &[u8], spans: &[Span]) -> Vec<u8> {
    let (mut fields, mut end, mut shift) = (<[[Vec<u8>; 2]; 3]>::default(), 0, 0);
    for &(start, source, bytes) in spans {
        let jump = source as i64 - start as i64 - shift;
        let numbers = [start - end, 2 * (bytes.len() - 1), (jump << 1 ^ jump >> 63) as usize];
        for (number, [first, later]) in numbers.map(varint).into_iter().zip(&mut fields) {
            first.push(number[0]);
            later.extend(&number[1..]);
        }
        (end, shift) = (start + bytes.len(), shift + jump);
    }
    let stream = |bytes: &[u8]| match bytes {
        [] => Vec::new(),
        _ => [&Bits::new().entry(None, 0).bytes(), bytes].concat(),
    };
    let fields =
        fields.map(|[first, later]| [varint(later.len()), stream(&first), stream(&later)].concat());
    let copies = spans.iter().fold(0, |so_far, span| crc(so_far, &[span.2])).to_le_bytes();
    let size = (inner.len() as u32).to_le_bytes();
    [&[method][..], &size, inner, &varint(spans.len()), &fields.concat(), &copies].concat()
}

impl LongFrame {
    /// Adds a far chunk with a stored rest.
    pub fn far(self, rest: &[u8], spans: &[Span]) -> Self {
        let len = rest.len() + spans.iter().map(|span| span.2.len()).sum::<usize>();
        self.far_payload(&payload(method::STORED, rest, spans), rest, len)
    }

    /// Adds a far chunk that claims `len` bytes of content, and `rest` among them.
    pub fn far_payload(self, payload: &[u8], rest: &[u8], len: usize) -> Self {
        let (size, check) = (payload.len() as u32, crc(0, &[payload, rest]));
        let header = Header {
            kind: kind::CHUNK,
            method: method::FAR,
            len: len as u32,
            size,
            check,
            ..self.next
        };
        self.push([&header.bytes(), payload].concat(), len, check)
    }

    /// Adds the chunks that `add` adds as a far group.
    pub fn far_group(self, reach: u8, add: impl FnOnce(Self) -> Self) -> Self {
        let (first, before) = (self.parts.len(), self.next);
        let mut frame = add(self);
        let chunks = frame.parts.split_off(first).concat();
        let (len, size) = ((frame.next.start - before.start) as u32, chunks.len() as u32);
        let header = Header {
            kind: kind::FAR_GROUP,
            method: reach,
            len,
            size,
            check: frame.chain,
            ..before
        };
        frame.parts.push([header.bytes(), chunks].concat());
        frame
    }
}

/// The input offset of each far group of a frame.
pub fn groups(frame: &[u8]) -> Vec<usize> {
    let (mut at, mut found) = (4, Vec::new());
    while frame[at + 2] != kind::END {
        found.extend((frame[at + 2] == kind::FAR_GROUP).then_some(at));
        at += HEADER_BYTES + u32::from_le_bytes(frame[at + 20..][..4].try_into().unwrap()) as usize;
    }
    found
}

/// `count` versions of `len` bytes of noise and text, each with a few edits to the one before.
pub fn backups(seed: u64, len: usize, count: usize) -> Vec<u8> {
    let mut random = Random::new(seed);
    let (mut version, mut all) =
        ([random.bytes(len - len / 8), text(seed, len / 8)].concat(), Vec::new());
    for _ in 0..count {
        all.extend(&version);
        for _ in 0..5 {
            let (at, inserted) = (random.below(version.len() - 50), random.below(100));
            version.splice(at..at + 50, random.bytes(inserted));
        }
    }
    all
}
