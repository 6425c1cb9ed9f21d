//! "Table files". Each function gives `None` for what is refused.

use std::collections::{BTreeMap, BTreeSet};

use super::huffman_tree;

const BLANKS: [char; 2] = [' ', '\t'];

/// The code length of each string.
pub fn code_lengths(file: &[u8]) -> Option<BTreeMap<Vec<u8>, usize>> {
    require(file.len() <= 16 << 20)?;
    let text = text(file)?;
    let mut lines = text.split(['\n', '\r']).filter_map(word_and_value);
    let (word, value) = lines.next()?;
    require(word.eq_ignore_ascii_case("huff"))?;
    let heading = value.to_ascii_lowercase();
    let (words, values): (Vec<&str>, Vec<&str>) = lines.unzip();
    let weights = match heading.split_ascii_whitespace().collect::<Vec<_>>()[..] {
        ["table", "1", "lengths"] => weights_of_lengths(&values)?,
        ["table", "1", "weights"] => weights_of_numbers(&values)?,
        _ => return None,
    };

    let mut table = BTreeMap::new();
    for (word, weight) in words.into_iter().zip(weights) {
        require(table.insert(string(word)?, weight).is_none())?;
    }
    require(!table.is_empty())?;
    for byte in 0..=255 {
        table.entry(vec![byte]).or_insert(0);
    }
    require(table.len() <= 65_536)?;
    let (strings, weights): (Vec<Vec<u8>>, Vec<u128>) = table.into_iter().unzip();
    let depths = (0..).find_map(|t| depths(&weights, t))?;
    Some(strings.into_iter().zip(depths).collect())
}

fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}

fn text(file: &[u8]) -> Option<String> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (units, odd_byte) = bytes.as_chunks();
        require(odd_byte.is_empty())?;
        char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok).collect()
    };
    match file {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8(rest.to_vec()).ok(),
    }
}

/// Gives `None` for a blank line or a comment.
fn word_and_value(line: &str) -> Option<(&str, &str)> {
    let line = line.trim_start_matches(BLANKS);
    require(!line.is_empty() && !line.starts_with('#'))?;
    let (word, rest) = line.split_once(BLANKS).unwrap_or((line, ""));
    Some((word, rest.split('#').next()?.trim_ascii()))
}

fn string(word: &str) -> Option<Vec<u8>> {
    let (mut bytes, mut string) = (word.bytes(), Vec::new());
    while let Some(byte) = bytes.next() {
        string.push(match byte {
            b'\\' => match bytes.next()? {
                b's' => b' ',
                b't' => b'\t',
                b'n' => b'\n',
                b'r' => b'\r',
                byte @ (b'#' | b'\\') => byte,
                b'x' => {
                    let mut digit = || char::from(bytes.next()?).to_digit(16);
                    (16 * digit()? + digit()?) as u8
                }
                _ => return None,
            },
            _ => byte,
        });
    }
    require(string.len() <= 255)?;
    Some(string)
}

fn all_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn weights_of_lengths(values: &[&str]) -> Option<Vec<u128>> {
    let weight = |value: &&str| {
        require(all_digits(value.strip_prefix('+').unwrap_or(value)))?;
        let length: u32 = value.parse().ok()?;
        (1..=24).contains(&length).then(|| 1 << (39 - length))
    };
    let weights: Vec<u128> = values.iter().map(weight).collect::<Option<_>>()?;
    require(weights.iter().sum::<u128>() <= 1 << 39)?;
    Some(weights)
}

fn weights_of_numbers(values: &[&str]) -> Option<Vec<u128>> {
    let (mut weights, mut with_percent) = (Vec::new(), BTreeSet::new());
    for value in values {
        let number = value.strip_suffix('%').map(str::trim_end);
        let weight = weight(number.unwrap_or(value))?;
        if weight != 0 {
            with_percent.insert(number.is_some());
        }
        weights.push(weight);
    }
    require(with_percent.len() <= 1)?;
    Some(weights)
}

/// A decimal number times 10^12, rounded down.
fn weight(number: &str) -> Option<u128> {
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    require(all_digits(&digits))?;
    let significant = digits.trim_start_matches('0');
    let shift = i64::from(exponent.parse::<i8>().ok()?) + 12 - fraction.len() as i64;
    if significant.is_empty() {
        return Some(0);
    }
    let digits_kept = significant.len() as i64 + shift;
    require(digits_kept <= 18 + 12)?;
    let digits = significant.bytes().chain(std::iter::repeat(b'0'));
    let kept = digits.take(digits_kept.max(0) as usize);
    Some(kept.fold(0, |weight, digit| 10 * weight + u128::from(digit - b'0')))
}

/// The depths of the leaves, if the weights meet both limits once halved `t` times.
fn depths(weights: &[u128], t: u32) -> Option<Vec<usize>> {
    let halved = weights.iter().map(|weight| (weight >> t).max(1));
    require(halved.clone().sum::<u128>() < 1 << 40)?;
    let depths = huffman_tree::depths(&halved.map(|weight| weight as u64).collect::<Vec<_>>());
    require(depths.iter().all(|&depth| depth <= 24))?;
    Some(depths)
}
