//! The decoder's dictionary: from a code to its bytes.

use crate::error::Damage;

/// The most bytes that an entry holds inline.
const TAIL_BYTES: usize = 8;

/// A string, as a prefix whose length is a multiple of [`TAIL_BYTES`], and a tail.
///
/// So it is written a word at a time, and needs none of the earlier output.
#[derive(Clone, Copy, Debug, Default)]
struct ChainedString {
    /// The last bytes, little-endian and padded with zeros.
    tail: u64,
    /// The prefix's code. Unused if the tail is the whole string.
    head: u32,
    len: u32,
}

impl ChainedString {
    /// This string, whose code is `code`, and then `byte`.
    #[inline(always)]
    fn followed_by(self, code: u32, byte: u8) -> Self {
        let used_bits = self.len % TAIL_BYTES as u32 * 8;
        let (head, tail) = if used_bits == 0 { (code, 0) } else { (self.head, self.tail) };
        Self { tail: tail | u64::from(byte) << used_bits, head, len: self.len + 1 }
    }
}

/// The strings that an encoder's [`Trie`](super::Trie) holds, rebuilt from its codes.
#[derive(Debug, Default)]
pub struct Strings {
    entries: Vec<ChainedString>,
    code_limit: usize,
    /// The last code and its first byte, if the next code will complete an entry.
    pending: Option<(u32, u8)>,
}

impl Strings {
    /// How far [`write`](Self::write) may store past a string's end.
    pub const SLACK_BYTES: usize = TAIL_BYTES - 1;

    /// Keeps only the single bytes. New entries get the `codes`, in order. The codes from 256 up to
    /// their start are reserved for the caller, and must not be passed to [`write`](Self::write).
    pub fn reset(&mut self, codes: std::ops::Range<u32>) {
        if self.entries.is_empty() {
            self.entries.extend((0..256).map(|byte| ChainedString { tail: byte, head: 0, len: 1 }));
        }
        self.entries.resize(codes.start as usize, ChainedString::default());
        (self.code_limit, self.pending) = (codes.end as usize, None);
    }

    /// The code of the next entry to be completed.
    #[inline(always)]
    pub fn next_code(&self) -> u32 {
        self.entries.len() as u32
    }

    /// How many values the next code can have: the encoder is one entry ahead.
    #[inline(always)]
    pub fn code_count(&self) -> u32 {
        self.next_code() + u32::from(self.pending.is_some())
    }

    /// Writes the string of `code` to the start of `out`, and returns its length. Fails unless
    /// `out` has room for the string and [`SLACK_BYTES`](Self::SLACK_BYTES) more.
    #[inline(always)]
    pub fn write(&mut self, code: u32, out: &mut [u8]) -> Result<usize, Damage> {
        let entry = match (self.entries.get(code as usize), self.pending) {
            (Some(&entry), _) => entry,
            // The code is used in the step that defines it, so it ends with its own first byte
            // (KwKwK).
            (None, Some((last, first_byte))) if code as usize == self.entries.len() => {
                self.entries[last as usize].followed_by(last, first_byte)
            }
            _ => return Err(Damage::UnknownCode),
        };
        let len = entry.len as usize;
        let room = out.get_mut(..len + Self::SLACK_BYTES).ok_or(Damage::LongPayload)?;
        let mut part = entry;
        if let Some((first_word, later_words)) = room.as_chunks_mut().0.split_first_mut() {
            for word in later_words.iter_mut().rev() {
                *word = part.tail.to_le_bytes();
                part = self.entries[part.head as usize];
            }
            *first_word = part.tail.to_le_bytes();
        }
        let first_byte = part.tail as u8;
        if let Some((last, _)) = self.pending {
            self.entries.push(self.entries[last as usize].followed_by(last, first_byte));
        }
        self.pending = (self.entries.len() < self.code_limit).then_some((code, first_byte));
        Ok(len)
    }
}
