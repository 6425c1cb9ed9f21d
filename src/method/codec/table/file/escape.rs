//! How a table file spells the bytes of a symbol.

/// Each byte with an escape of its own, and the letter after the backslash.
const NAMED: [(u8, u8); 6] =
    [(b' ', b's'), (b'\t', b't'), (b'\n', b'n'), (b'\r', b'r'), (b'#', b'#'), (b'\\', b'\\')];

/// `symbol` as one word of visible characters.
pub fn escaped(symbol: &[u8]) -> String {
    let hex = |byte: &u8| format!("\\x{byte:02x}");
    let mut word = String::new();
    for chunk in symbol.utf8_chunks() {
        for c in chunk.valid().chars() {
            match NAMED.iter().find(|&&(byte, _)| char::from(byte) == c) {
                Some((b'#', _)) if !word.is_empty() => word.push(c),
                Some(&(_, letter)) => word.extend(['\\', letter.into()]),
                None if is_visible(c) => word.push(c),
                None => word.extend(c.to_string().as_bytes().iter().map(hex)),
            }
        }
        word.extend(chunk.invalid().iter().map(hex));
    }
    word
}

/// Whether `c` is printable, and neither combines with nor reorders its neighbours. The ranges are
/// spelled out so that a table's text does not depend on a version of Unicode.
fn is_visible(c: char) -> bool {
    !matches!(c,
        '\0'..=' ' | '\u{7f}'..='\u{a0}' | '\u{ad}' | '\u{300}'..='\u{36f}' | '\u{61c}'
        | '\u{1680}' | '\u{180e}' | '\u{2000}'..='\u{200f}' | '\u{2028}'..='\u{202f}'
        | '\u{205f}'..='\u{206f}' | '\u{3000}' | '\u{e000}'..='\u{f8ff}'
        | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{fff0}'..='\u{ffff}' | '\u{e0000}'..)
}

/// Appends the bytes that `word` spells, unless it has a bad escape.
#[inline]
pub fn unescape(mut word: &[u8], symbol: &mut Vec<u8>) -> Option<()> {
    let digit = |digit: &u8| char::from(*digit).to_digit(16).map(|value| value as u8);
    loop {
        let byte;
        (byte, word) = match word {
            [] => return Some(()),
            [b'\\', b'x', high, low, rest @ ..] => (digit(high)? << 4 | digit(low)?, rest),
            [b'\\', letter, rest @ ..] => (NAMED.iter().find(|named| named.1 == *letter)?.0, rest),
            [b'\\'] => return None,
            [byte, rest @ ..] => (*byte, rest),
        };
        symbol.push(byte);
    }
}
