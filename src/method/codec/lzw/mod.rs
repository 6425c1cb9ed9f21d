//! The LZW method: each code names the longest string in a dictionary, which grows by one string
//! per code. The `.Z` format shares its [`Trie`] and [`Strings`].

mod dictionary;
mod reset;
mod strings;
#[cfg(test)]
mod tests;

pub use dictionary::{Phrase, Trie};
use reset::ResetPolicy;
pub use strings::Strings;

use super::Coding;
use crate::bits::{BitReader, BitWriter};
use crate::buffer::Buffer;
use crate::error::Damage;

/// The code that empties the dictionary. Those below it are the single bytes.
pub const RESET_CODE: u32 = 256;

/// The code of the first string that is learnt.
pub const FIRST_CODE: u32 = RESET_CODE + 1;

/// One past the last code. A 17th bit saves about 4 % on a chunk of text, an 18th only 0.5 %.
const CODE_LIMIT: u32 = 1 << 17;

/// The method byte.
pub const CODING: Coding = Coding(5);

/// One code that the encoder sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SentCode {
    /// Where its string starts in the input.
    pub start: usize,
    /// The string's length: 0 for [`RESET_CODE`].
    pub len: usize,
    /// The code.
    pub code: u32,
    /// The field that is written for it, first bit lowest.
    pub field: u32,
    /// The field's width.
    pub len_bits: u32,
    /// The code of the entry that this step makes: its string and the next input byte.
    pub defined: Option<u32>,
}

/// Calls `visit` for each code that the encoder sends for `input`, which is at most a chunk.
pub fn trace(input: &[u8], visit: impl FnMut(SentCode)) {
    Encoder::default().parse(input, visit);
}

/// One thread's working memory for coding.
#[derive(Debug, Default)]
pub struct Encoder {
    dictionary: Trie,
}

impl Encoder {
    /// Appends the payload for `input`.
    pub fn encode(&mut self, input: &[u8], out: &mut Buffer) {
        // At worst every byte takes a code.
        let mut writer = BitWriter::new(out.room(3 * input.len()));
        self.parse(input, |step| writer.write(step.field.into(), step.len_bits));
        let size_bytes = writer.finish();
        out.advance(size_bytes);
    }

    #[inline(always)]
    fn parse(&mut self, input: &[u8], mut visit: impl FnMut(SentCode)) {
        let dictionary = &mut self.dictionary;
        let mut start = 0;
        loop {
            // A short input gets a small table: it cannot make more entries than it has bytes.
            let rest = (input.len() - start) as u32;
            dictionary.reset(FIRST_CODE..CODE_LIMIT.min(FIRST_CODE + rest));
            let mut policy = ResetPolicy::default();
            while start < input.len() && policy.should_keep(dictionary.is_full()) {
                let code_count = dictionary.next_code();
                let Phrase { code, len } = dictionary.take_phrase(&input[start..]);
                let (field, len_bits) = field_of(code, code_count);
                let defined = (dictionary.next_code() > code_count).then_some(code_count);
                visit(SentCode { start, len, code, field, len_bits, defined });
                policy.add(len, len_bits);
                start += len;
            }
            if start == input.len() {
                return;
            }
            let (field, len_bits) = field_of(RESET_CODE, dictionary.next_code());
            visit(SentCode { start, len: 0, code: RESET_CODE, field, len_bits, defined: None });
        }
    }
}

/// One thread's working memory for decoding.
#[derive(Debug, Default)]
pub struct Decoder {
    strings: Strings,
}

impl Decoder {
    /// Appends the `len` bytes that `payload` codes.
    pub fn decode(&mut self, payload: &[u8], len: usize, out: &mut Buffer) -> Result<(), Damage> {
        let (strings, room) = (&mut self.strings, &mut out.room(len)[..len + Strings::SLACK_BYTES]);
        let (mut reader, mut done) = (BitReader::new(payload), 0);
        strings.reset(FIRST_CODE..CODE_LIMIT);
        while done < len {
            let code_count = strings.code_count();
            match read_code(&mut reader, code_count) {
                _ if reader.position_bits() > 8 * payload.len() => {
                    return Err(Damage::ShortPayload);
                }
                // The only invalid code is a reset of an empty dictionary.
                RESET_CODE if code_count == FIRST_CODE => return Err(Damage::UnknownCode),
                RESET_CODE => strings.reset(FIRST_CODE..CODE_LIMIT),
                code => done += strings.write(code, &mut room[done..])?,
            }
        }
        reader.finish_exactly()?;
        out.advance(len);
        Ok(())
    }
}

/// The field for one of `code_count` codes, in truncated binary: for each value that the full width
/// would leave unused, one of the lowest codes is a bit shorter.
#[inline(always)]
fn field_of(code: u32, code_count: u32) -> (u32, u32) {
    let short_bits = code_count.ilog2();
    let short_count = (2 << short_bits) - code_count;
    let field = if code >> short_bits == 0 { code } else { code + short_count };
    (field, short_bits + u32::from(code >= short_count))
}

/// Reads what [`field_of`] gave.
#[inline(always)]
fn read_code(reader: &mut BitReader, code_count: u32) -> u32 {
    let short_bits = code_count.ilog2();
    let short_count = (2 << short_bits) - code_count;
    let bits = reader.peek() as u32;
    let low = bits & ((1 << short_bits) - 1);
    let is_long = u32::from(low >= short_count);
    reader.skip(short_bits + is_long);
    low + (bits >> short_bits & is_long) * ((1 << short_bits) - short_count)
}
