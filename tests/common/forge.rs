//! `.huf` data built field by field: its checksums are valid, whatever else it says.

pub const SHORT_START: &[u8] = b"\xF9HF\x10";
pub const LONG_START: &[u8] = b"\xF9HF\x11";
pub const HEADER_BYTES: usize = 32;

/// The method bytes.
pub mod method {
    pub const STORED: u8 = 0;
    pub const BLOCK: u8 = 1;
    pub const PLANES: u8 = 2;
    pub const ADAPTIVE: u8 = 3;
    pub const PAIR: u8 = 4;
    pub const LZW: u8 = 5;
    pub const TABLE: u8 = 6;
    pub const LZ: u8 = 7;
    pub const BWT: u8 = 8;
    pub const LONG_LZ: u8 = 9;
    pub const RECORDS: u8 = 10;
    pub const BASE: u8 = 11;
    pub const COLUMNS: u8 = 12;
    pub const FAR: u8 = 13;
    pub const DICTIONARY: u8 = 14;
    pub const BUILT_IN: u8 = 128;
}

/// The kinds of header.
pub mod kind {
    pub const CHUNK: u8 = 0;
    pub const LIVE: u8 = 1;
    pub const END: u8 = 2;
    pub const GROUP: u8 = 3;
    pub const LINK: u8 = 4;
    pub const SEAL: u8 = 5;
    pub const FAR_GROUP: u8 = 6;
}

pub fn crc(so_far: u32, parts: &[&[u8]]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(so_far);
    parts.iter().for_each(|part| hasher.update(part));
    hasher.finalize()
}

pub fn varint(value: usize) -> Vec<u8> {
    match value {
        ..0x80 => vec![value as u8],
        _ => [vec![value as u8 | 0x80], varint(value >> 7)].concat(),
    }
}

/// A bit string that is being written.
#[derive(Clone, Default)]
pub struct Bits(Vec<bool>);

impl Bits {
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends the zeros and ones of `text`, first to last, and ignores all else.
    pub fn spelled(mut self, text: &str) -> Self {
        self.0.extend(text.chars().filter_map(|c| c.to_digit(2)).map(|bit| bit == 1));
        self
    }

    pub fn field(mut self, value: usize, len_bits: u32) -> Self {
        self.0.extend((0..len_bits).map(|bit| value >> bit & 1 == 1));
        self
    }

    pub fn unary(mut self, zeros: usize) -> Self {
        self.0.extend((0..=zeros).map(|index| index == zeros));
        self
    }

    pub fn gamma(self, value: usize) -> Self {
        self.unary(value.ilog2() as usize).field(value, value.ilog2())
    }

    /// Appends a code table of one run of symbols from `first` on.
    pub fn table(self, first: usize, lengths: &[u8]) -> Self {
        let start = self.field(0, 2).gamma(first + 1).gamma(lengths.len());
        let steps = lengths.iter().zip([8].iter().chain(lengths));
        steps.fold(start, |bits, (&len, &before)| {
            bits.unary(2 * usize::from(len.abs_diff(before)) - usize::from(len < before))
        })
    }

    /// Appends the start of a directory entry. The last block has no `len`.
    pub fn entry(self, len: Option<usize>, block_kind: usize) -> Self {
        match len {
            Some(len) => self.field(0, 5).gamma(len).field(block_kind, 2),
            None => self.field(1, 1).field(block_kind, 2),
        }
    }

    /// The bits and their padding.
    pub fn bytes(&self) -> Vec<u8> {
        let byte = |bits: &[bool]| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit));
        self.0.chunks(8).map(byte).collect()
    }

    /// As a directory, after its size.
    pub fn directory(&self) -> Vec<u8> {
        [varint(self.0.len().div_ceil(8)), self.bytes()].concat()
    }
}

/// A short frame that claims `content`. Its payload is `description` and then `bodies`.
pub fn short_frame(method: u8, description: &[u8], bodies: &[u8], content: &[u8]) -> Vec<u8> {
    let mut head = [SHORT_START, &[method], &varint(content.len())].concat();
    if method != method::STORED {
        head.extend(varint(description.len() + bodies.len()));
    }
    let check = crc(0, &[description, content, &head]);
    [&head, description, bodies, &check.to_le_bytes()].concat()
}

/// A header of a long frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Header {
    pub kind: u8,
    pub method: u8,
    pub tag: u32,
    pub start: u64,
    pub len: u32,
    pub size: u32,
    pub check: u32,
}

impl Header {
    pub fn bytes(self) -> Vec<u8> {
        let Self { kind, method, tag, start, len, size, check } = self;
        let words =
            [tag, start as u32, (start >> 32) as u32, len, size, check].map(u32::to_le_bytes);
        let fields = [&[0xF9, b'c', kind, method], words.as_flattened()];
        [&fields.concat()[..], &crc(0, &fields).to_le_bytes()].concat()
    }
}

/// A long frame that is being written. Its chunks may have any size.
pub struct LongFrame {
    /// Its start, and then each chunk.
    pub parts: Vec<Vec<u8>>,
    /// The tag and start of the next header.
    pub next: Header,
    pub chain: u32,
}

/// The payload of a coded segment, if it is one, and the content that it claims.
pub type Segment<'a> = (Option<&'a [u8]>, &'a [u8]);

impl LongFrame {
    pub fn new(tag: u32) -> Self {
        Self {
            parts: vec![LONG_START.to_vec()],
            next: Header { tag, ..Header::default() },
            chain: 0,
        }
    }

    pub fn chunk(self, method: u8, description: &[u8], bodies: &[u8], content: &[u8]) -> Self {
        let (len, size) = (content.len() as u32, (description.len() + bodies.len()) as u32);
        let check = crc(0, &[description, content]);
        let header = Header { kind: kind::CHUNK, method, len, size, check, ..self.next };
        self.push([&header.bytes(), description, bodies].concat(), content.len(), check)
    }

    pub fn stored(self, content: &[u8]) -> Self {
        self.chunk(method::STORED, &[], content, content)
    }

    pub fn live(self, method: u8, preamble: &[u8], segments: &[Segment]) -> Self {
        let (size, check) = (preamble.len() as u32, crc(0, &[preamble]));
        let header = Header { kind: kind::LIVE, method, size, check, ..self.next };
        let mut bytes = [&header.bytes(), preamble].concat();
        let (mut check, mut len) = (crc(0, &[&bytes[4..16]]), 0);
        for &(coded, content) in segments {
            let payload = coded.unwrap_or(content);
            let head = varint(2 * payload.len() + usize::from(coded.is_none()));
            check = crc(check, &[coded.unwrap_or_default(), content, &head]);
            bytes.extend([&head, payload, &check.to_le_bytes()].concat());
            len += content.len();
        }
        bytes.push(0);
        self.push(bytes, len, check)
    }

    /// Makes all chunks so far one group.
    pub fn grouped(mut self) -> Self {
        let chunks = self.parts.split_off(1).concat();
        let (len, size, check) = (self.next.start as u32, chunks.len() as u32, self.chain);
        let header = Header { kind: kind::GROUP, start: 0, len, size, check, ..self.next };
        self.parts.push([header.bytes(), chunks].concat());
        self
    }

    /// The parts, with the end as the last.
    pub fn into_parts(mut self) -> Vec<Vec<u8>> {
        self.parts.push(Header { kind: kind::END, check: self.chain, ..self.next }.bytes());
        self.parts
    }

    pub fn end(self) -> Vec<u8> {
        self.into_parts().concat()
    }

    pub fn push(mut self, bytes: Vec<u8>, len: usize, check: u32) -> Self {
        self.parts.push(bytes);
        self.next.start += len as u64;
        self.chain = crc(self.chain, &[&check.to_le_bytes()]);
        self
    }
}

/// The frames of a series, which store `contents`.
pub fn series(contents: &[&[u8]]) -> Vec<Vec<u8>> {
    let (mut link, mut seal, mut frames) = (0, 0, Vec::new());
    for content in contents {
        let mut frame = LongFrame::new(crc(0, &[content]));
        frame.parts.push(Header { kind: kind::LINK, check: link, ..frame.next }.bytes());
        if frames.len() + 1 == contents.len() {
            frame.parts.push(Header { kind: kind::SEAL, check: seal, ..frame.next }.bytes());
        }
        let frame = if content.is_empty() { frame } else { frame.stored(content) };
        (link, seal) = (frame.chain, crc(seal, &[&frame.chain.to_le_bytes()]));
        frames.push(frame.end());
    }
    frames
}
