//! Payloads of the lz method and groups, built field by field.

pub use super::forge::kind::GROUP;
pub use super::forge::method::LZ;
use super::forge::{Bits, Header, LongFrame, crc, kind, varint};

/// The parts of a payload.
#[derive(Clone, Copy, Default)]
pub struct Streams<'a> {
    pub long_lengths: &'a [u8],
    pub tokens: &'a [u8],
    pub literal_extras: &'a [u8],
    pub match_extras: &'a [u8],
    pub offset_codes: &'a [u8],
    pub literals: &'a [u8],
    pub offset_bits: &'a [u8],
}

impl Streams<'_> {
    /// With each stream as one stored block.
    pub fn payload(self) -> Vec<u8> {
        let Self { tokens, literal_extras, match_extras, offset_codes, literals, .. } = self;
        let sizes = [tokens, literal_extras, match_extras, literals, self.long_lengths];
        let mut payload = sizes.map(|stream| varint(stream.len())).concat();
        payload.extend(self.long_lengths);
        for stream in [tokens, literal_extras, match_extras, offset_codes, literals] {
            if !stream.is_empty() {
                payload.extend([&Bits::new().entry(None, 0).bytes(), stream].concat());
            }
        }
        [&payload, self.offset_bits].concat()
    }
}

/// Makes a group of the last `count` chunks of `frame`, and lets `edit` change its header.
pub fn grouped(mut frame: LongFrame, count: usize, edit: impl FnOnce(&mut Header)) -> LongFrame {
    let first = frame.parts.len() - count;
    let mut header = Header { kind: GROUP, ..frame.next };
    for chunk in &frame.parts[first..] {
        header.len += u32::from_le_bytes(*chunk[16..].first_chunk().unwrap());
        header.size += chunk.len() as u32;
    }
    header.start = u64::from_le_bytes(*frame.parts[first][8..].first_chunk().unwrap());
    let chunks = frame.parts[1..].iter().filter(|part| part[2] == kind::CHUNK);
    header.check = chunks.fold(0, |chain, chunk| crc(chain, &[&chunk[24..28]]));
    edit(&mut header);
    frame.parts.insert(first, header.bytes());
    frame
}
