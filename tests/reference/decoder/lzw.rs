//! "LZW".

use std::ops::Range;

use super::reader::Reader;
use super::{Feature, Features, Rule};

const RESET: usize = 256;
const CODES: usize = 131_072;

pub fn decode(payload: &mut Reader, len: usize, seen: &mut Features) -> Result<Vec<u8>, Rule> {
    let mut content = Vec::new();
    // An entry is a string and the byte that came after it, so it is a range of the content.
    let mut entries: Vec<Range<usize>> = Vec::new();
    let (mut m, mut string_before) = (0, 0..0);
    while content.len() < len {
        let code = truncated_binary(payload, CODES.min(257 + m))?;
        if code == RESET {
            Rule::UnknownCode.refuse_if(m == 0)?;
            entries.clear();
            m = 0;
            seen.insert(Feature::Reset);
            continue;
        }
        if 256 + m >= CODES {
            seen.insert(Feature::FullDictionary);
        } else if m >= 1 {
            entries.push(string_before.start..string_before.end + 1);
            seen.extend((code == 256 + m).then_some(Feature::EntryNamesItself));
        }
        let start = content.len();
        match u8::try_from(code) {
            Ok(byte) => content.push(byte),
            Err(_) => entries[code - 257].clone().for_each(|index| content.push(content[index])),
        }
        Rule::LongPayload.refuse_if(content.len() > len)?;
        string_before = start..content.len();
        m += 1;
    }
    payload.finish()?;
    Ok(content)
}

/// Reads one of `n` codes.
fn truncated_binary(bits: &mut Reader, n: usize) -> Result<usize, Rule> {
    let k = n.ilog2() as usize;
    let short = (1 << (k + 1)) - n;
    let code = bits.bits(k)?;
    Ok(if code >= short && bits.bit()? { code + (1 << k) - short } else { code })
}
