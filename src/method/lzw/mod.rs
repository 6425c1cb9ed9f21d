//! The LZW method: each code names the longest string in a dictionary, which grows by one string
//! a code. The `.Z` format shares its [`Dictionary`] and [`Strings`].

mod dictionary;
mod strings;

pub use dictionary::Dictionary;
pub use strings::Strings;

use crate::bits::{BitReader, BitWriter, Buffer};
use crate::error::Damage;

/// The code that empties the dictionary. Those below it are the single bytes.
pub const RESET_CODE: u32 = 256;

/// The code of the first string that is learnt.
pub const FIRST_CODE: u32 = RESET_CODE + 1;

/// The widest code.
const MAX_CODE_BITS: u32 = 18;

/// One code that the encoder sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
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
    /// The code of the entry that this step makes: its string and the byte behind that.
    pub defined: Option<u32>,
}

/// Shows `visit` each step that the encoder takes on `input`, at most a chunk.
pub fn trace(input: &[u8], visit: impl FnMut(Step)) {
    Encoder::default().parse(input, visit);
}

/// One thread's working memory for coding.
#[derive(Debug, Default)]
pub struct Encoder {
    dictionary: Dictionary,
}

impl Encoder {
    /// Appends the payload for `input`.
    pub fn encode(&mut self, input: &[u8], out: &mut Buffer) {
        let mut writer = BitWriter::new(out.room(3 * input.len()));
        self.parse(input, |step| writer.write(step.field.into(), step.len_bits));
        let size_bytes = writer.finish();
        out.advance(size_bytes);
    }

    #[inline(always)]
    fn parse(&mut self, input: &[u8], mut visit: impl FnMut(Step)) {
        let dictionary = &mut self.dictionary;
        dictionary.reset(FIRST_CODE..(FIRST_CODE + input.len() as u32).min(1 << MAX_CODE_BITS));
        let mut start = 0;
        while start < input.len() {
            let code_count = dictionary.next_code();
            let phrase = dictionary.take_phrase(&input[start..]);
            let (field, len_bits) = field_of(phrase.code, code_count);
            let defined = (dictionary.next_code() > code_count).then_some(code_count);
            visit(Step { start, len: phrase.len, code: phrase.code, field, len_bits, defined });
            start += phrase.len;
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
        let (strings, room) = (&mut self.strings, &mut out.room(len)[..len + 7]);
        let (mut reader, mut done) = (BitReader::new(payload), 0);
        strings.reset(FIRST_CODE..1 << MAX_CODE_BITS);
        while done < len {
            match read_code(&mut reader, strings.code_count()) {
                RESET_CODE => strings.reset(FIRST_CODE..1 << MAX_CODE_BITS),
                code => done += strings.write(code, &mut room[done..])?,
            }
        }
        reader.finish_exactly()?;
        out.advance(len);
        Ok(())
    }
}

#[inline(always)]
fn field_of(code: u32, code_count: u32) -> (u32, u32) {
    let short_bits = code_count.ilog2();
    let short_count = (2 << short_bits) - code_count;
    let field = if code >> short_bits == 0 { code } else { code + short_count };
    (field, short_bits + u32::from(code >= short_count))
}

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
