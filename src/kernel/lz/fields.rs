//! How sequences are coded as byte streams. `docs/format.md` specifies them.

use crate::bits::{BitWriter, varint};

/// The shortest match.
pub const MIN_MATCH_BYTES: usize = 3;

/// An extra byte with this value is continued by a varint.
pub const LONG_LENGTH: u8 = 255;

/// Offset codes below this are repeat offsets: each names the offset of an earlier sequence.
pub const RECENT_OFFSETS: usize = 8;

/// The code of the offsets just below 2^24.
pub const MAX_OFFSET_CODE: u8 = 183;

/// How many sequences are packed or unpacked at a time.
pub const SEQUENCE_BATCH: usize = 1024;

/// Some literals, and then a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence {
    /// How many literals there are.
    pub literals: u32,
    /// The length of the match.
    pub len: u32,
    /// How far back its source starts.
    pub offset: u32,
}

/// The bits of a token that hold a length.
#[derive(Clone, Copy, Debug)]
pub struct LengthField {
    pub shift: u32,
    /// Its largest value, which says that the length is in an extra byte.
    pub full: u8,
}

/// The number of literals.
pub const LITERAL_FIELD: LengthField = LengthField { shift: 0, full: 7 };
/// The length of the match, less [`MIN_MATCH_BYTES`].
pub const MATCH_FIELD: LengthField = LengthField { shift: 3, full: 31 };

impl LengthField {
    /// Its value in `token`.
    #[inline(always)]
    pub fn of(self, token: u8) -> u8 {
        token >> self.shift & self.full
    }

    /// Its part of the token for `length`.
    #[inline(always)]
    pub fn to_token(self, length: u32) -> u8 {
        (length.min(self.full.into()) as u8) << self.shift
    }
}

/// An offset's size class and low three bits, or the number of a recent offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OffsetCode(pub u8);

impl OffsetCode {
    /// The code that spells out `offset`, which is below 2^24.
    #[inline(always)]
    pub fn of(offset: u32) -> Self {
        // Converting to a float finds the highest bit, and vectorises on every CPU.
        let log = (((offset | 4) as i32 as f32).to_bits() >> 23) - 127;
        Self((8 * (log - 1) + offset % 8) as u8)
    }

    /// How many bits follow in the stream of offset bits.
    #[inline(always)]
    pub fn extra_bits(self) -> u32 {
        (self.0 / 8).saturating_sub(2).into()
    }

    /// The extra bits of `offset`.
    #[inline(always)]
    pub fn extra_of(self, offset: u32) -> u32 {
        offset >> 3 & ((1 << self.extra_bits()) - 1)
    }

    /// The offset with these `extra` bits. Not for the code of a recent offset.
    #[inline(always)]
    pub fn offset(self, extra: u32) -> u32 {
        (u32::from(self.0 >= 16) << self.extra_bits() | extra) << 3 | u32::from(self.0 % 8)
    }
}

/// A stream that is being written, with room for its worst case and one vector more.
pub struct StreamWriter<'a> {
    room: &'a mut [u8],
    len: usize,
}

impl StreamWriter<'_> {
    /// What was written.
    pub fn bytes(&self) -> &[u8] {
        &self.room[..self.len]
    }
}

/// Splits the sequences of a chunk into its streams.
pub struct Packer<'a> {
    /// The content that no sequence has covered yet.
    content: &'a [u8],
    pub tokens: StreamWriter<'a>,
    pub literal_extras: StreamWriter<'a>,
    pub match_extras: StreamWriter<'a>,
    pub offset_codes: StreamWriter<'a>,
    pub literals: StreamWriter<'a>,
    pub long_lengths: StreamWriter<'a>,
    offset_bits: BitWriter<'a>,
    recent: [u32; RECENT_OFFSETS],
}

impl<'a> Packer<'a> {
    /// The size of the room that [`new`](Self::new) takes, apart from that for offset bits.
    pub fn room_bytes(content_bytes: usize, sequences: usize) -> usize {
        Self::sizes(content_bytes, sequences).iter().sum()
    }

    fn sizes(content_bytes: usize, sequences: usize) -> [usize; 6] {
        let long_bytes = content_bytes / usize::from(LONG_LENGTH) * varint::MAX_BYTES;
        [sequences, sequences, sequences, sequences, content_bytes, long_bytes]
            .map(|size| size + 64)
    }

    /// For `content` with this number of `sequences`. `bits_room` has three bytes for each, and
    /// slack.
    pub fn new(
        content: &'a [u8],
        sequences: usize,
        mut room: &'a mut [u8],
        bits_room: &'a mut [u8],
    ) -> Self {
        let [tokens, literal_extras, match_extras, offset_codes, literals, long_lengths] =
            Self::sizes(content.len(), sequences).map(|size| StreamWriter {
                room: room.split_off_mut(..size).expect("room for all"),
                len: 0,
            });
        let (offset_bits, recent) = (BitWriter::new(bits_room), [0; _]);
        Self {
            content,
            tokens,
            literal_extras,
            match_extras,
            offset_codes,
            literals,
            long_lengths,
            offset_bits,
            recent,
        }
    }

    /// Adds the literals after the last match, and returns the size of the offset bits.
    pub fn finish(&mut self) -> usize {
        let StreamWriter { room, len } = &mut self.literals;
        room[*len..][..self.content.len()].copy_from_slice(self.content);
        *len += std::mem::take(&mut self.content).len();
        self.offset_bits.len_bits().div_ceil(8)
    }
}

/// `keep_extras(lengths, least, out)` writes the lengths of at least `least`, and returns their
/// number.
#[inline(always)]
pub(super) fn pack(
    packer: &mut Packer,
    sequences: &[Sequence],
    keep_extras: impl Fn(&[u8; 64], u8, &mut [u8]) -> usize,
) {
    let count = sequences.len();
    let mut offsets = [0; RECENT_OFFSETS + SEQUENCE_BATCH];
    offsets[..RECENT_OFFSETS].copy_from_slice(&packer.recent);
    pack_lengths(packer, sequences, &mut offsets[RECENT_OFFSETS..], keep_extras);
    pack_literals(packer, sequences);
    packer.recent.copy_from_slice(&offsets[count..][..RECENT_OFFSETS]);

    let codes = &mut packer.offset_codes.room[packer.offset_codes.len..][..count];
    packer.offset_codes.len += count;
    // Each has the number of extra bits in its low byte, and those bits above it.
    let mut fields = [0; SEQUENCE_BATCH];
    for index in 0..count.min(SEQUENCE_BATCH) {
        let offset = offsets[RECENT_OFFSETS + index];
        let mut code = u32::from(OffsetCode::of(offset).0);
        for age in (0..RECENT_OFFSETS).rev() {
            code =
                if offsets[RECENT_OFFSETS + index - 1 - age] == offset { age as u32 } else { code };
        }
        let code = OffsetCode(code as u8);
        codes[index] = code.0;
        fields[index] = code.extra_of(offset) << 8 | code.extra_bits();
    }
    // A copy of the writer can stay in registers.
    let mut writer = std::mem::replace(&mut packer.offset_bits, BitWriter::new(&mut []));
    for &[first, second] in &fields.as_chunks().0[..count.div_ceil(2)] {
        let bits = u64::from(second >> 8) << (first % 64) | u64::from(first >> 8);
        writer.write(bits, (first + second) % 256);
    }
    packer.offset_bits = writer;
}

/// Writes the tokens, the extras and the long lengths, and gathers the offsets.
#[inline(always)]
fn pack_lengths(
    packer: &mut Packer,
    sequences: &[Sequence],
    offsets: &mut [u32],
    keep_extras: impl Fn(&[u8; 64], u8, &mut [u8]) -> usize,
) {
    let tokens = &mut packer.tokens.room[packer.tokens.len..][..sequences.len()];
    packer.tokens.len += sequences.len();
    let mut lengths = [[0; SEQUENCE_BATCH]; 2];
    for index in 0..sequences.len().min(SEQUENCE_BATCH) {
        let Sequence { literals, len, offset } = sequences[index];
        let len = len - MIN_MATCH_BYTES as u32;
        tokens[index] = LITERAL_FIELD.to_token(literals) | MATCH_FIELD.to_token(len);
        lengths[0][index] = literals.min(LONG_LENGTH.into()) as u8;
        lengths[1][index] = len.min(LONG_LENGTH.into()) as u8;
        offsets[index] = offset;
    }
    let extras =
        [(LITERAL_FIELD, &mut packer.literal_extras), (MATCH_FIELD, &mut packer.match_extras)];
    for ((field, extras), lengths) in extras.into_iter().zip(&lengths) {
        for step in &lengths.as_chunks().0[..sequences.len().div_ceil(64)] {
            extras.len += keep_extras(step, field.full, &mut extras.room[extras.len..]);
        }
    }

    let longest =
        |lengths: &[u8; SEQUENCE_BATCH]| lengths.iter().fold(0, |most, &len| len.max(most));
    if lengths.iter().any(|lengths| longest(lengths) == LONG_LENGTH) {
        pack_long_lengths(&mut packer.long_lengths, sequences);
    }
}

fn pack_long_lengths(StreamWriter { room, len }: &mut StreamWriter, sequences: &[Sequence]) {
    for sequence in sequences {
        for length in [sequence.literals, sequence.len - MIN_MATCH_BYTES as u32] {
            if let Some(rest) = length.checked_sub(LONG_LENGTH.into()) {
                varint::write(rest as usize, |byte| (room[*len], *len) = (byte, *len + 1));
            }
        }
    }
}

#[inline(always)]
fn pack_literals(packer: &mut Packer, sequences: &[Sequence]) {
    const STEP: usize = 32;
    let (content, room) = (packer.content, &mut packer.literals.room[packer.literals.len..]);
    let room = &mut room[..content.len()];
    // With a narrower `usize`, a wrong length could wrap `from`, on which the copy below relies.
    assert!(usize::BITS >= 64 || sequences.iter().all(|it| it.len as usize <= content.len()));
    let (mut from, mut to) = (0, 0);
    for sequence in sequences {
        let literals = sequence.literals as usize;
        if literals <= STEP && from + STEP <= content.len() {
            // SAFETY: the step lies in `content`, and so in `room`, as `to` never passes `from`.
            unsafe {
                room.as_mut_ptr().add(to).copy_from_nonoverlapping(content.as_ptr().add(from), STEP)
            };
        } else {
            room[to..to + literals].copy_from_slice(&content[from..from + literals]);
        }
        (from, to) = (from + literals + sequence.len as usize, to + literals);
    }
    packer.content = &content[from..];
    packer.literals.len += to;
}

/// Writes the offset that each code of a recent offset refers to. `recent_mask` has a one for each
/// such code.
#[inline(always)]
pub(super) fn resolve_recent(
    codes: &[u8],
    out: &mut [u32],
    recent_mask: impl Fn(&[u8; 64]) -> u64,
) {
    for (step, codes) in codes.as_chunks().0.iter().enumerate() {
        let out: &mut [u32; RECENT_OFFSETS + 64] =
            out[64 * step..].first_chunk_mut().expect("room");
        let mut mask = recent_mask(codes);
        while mask != 0 {
            let index = mask.trailing_zeros() as usize % 64;
            out[RECENT_OFFSETS + index] =
                out[index + RECENT_OFFSETS - 1 - usize::from(codes[index]) % RECENT_OFFSETS];
            mask &= mask - 1;
        }
    }
}
