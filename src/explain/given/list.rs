//! Lists on the command line: `a=45,b=13` and `a=0,b=10`, or with `:` for `=`.

use bitvec::vec::BitVec;

use super::number::{self, DecimalMark, looks_numeric};
use super::{Names, automatic_name};
use crate::code::CodeLengths;
use crate::explain::label::{Label, quoted};
use crate::explain::{Codebook, Invalid, Tally};

/// The separators between a symbol and its value. No value contains either.
const SIGNS: [char; 2] = ['=', ':'];

/// Reads `a=45,b=13`, `a:45,b:13`, or `45,13`.
pub fn weights(list: &str) -> Result<Tally, Invalid> {
    let mut first = None;
    let weights = entries(list, |text| {
        let weight = number::parse(text, DecimalMark::Point)?;
        number::check_alike(&mut first, weight)?;
        Ok(weight)
    })?;
    Tally::of_weights(weights)
}

/// Reads `a=0,b=10`, or `0,10`.
pub fn codewords(list: &str) -> Result<Codebook, Invalid> {
    const MAX_BITS: usize = CodeLengths::MAX_BITS as usize;
    let codeword = |text: &str| match bit_string(text)? {
        bits if (1..=MAX_BITS).contains(&bits.len()) => Ok(bits),
        _ => Err(Invalid::new(format!("a codeword has from 1 to {MAX_BITS} bits"))),
    };
    entries(list, codeword).map(Codebook::new)
}

/// Reads zeros and ones, which blanks may split.
pub fn bit_string(text: &str) -> Result<BitVec, Invalid> {
    let bit = |digit: char| match digit {
        '0' | '1' => Ok(digit == '1'),
        _ => Err(Invalid::new(format!("{} is not a bit", quoted(&digit.to_string())))),
    };
    text.chars().filter(|digit| !digit.is_whitespace()).map(bit).collect()
}

fn entries<T>(
    list: &str,
    mut parse: impl FnMut(&str) -> Result<T, Invalid>,
) -> Result<Vec<(Label, T)>, Invalid> {
    let items = items(list);
    if items.is_empty() {
        return Err(Invalid::new("the list is empty"));
    }
    let has_names = list.contains(SIGNS);
    let mut names = Names::default();
    let mut entry = |index: usize, item: &str| match item.rsplit_once(SIGNS) {
        Some((name, _)) if holds_a_value(name, '=') => {
            Err(Invalid::new("commas separate the symbols; write an `=` inside a symbol as `\\=`"))
        }
        Some((name, _)) if item[name.len()..].starts_with(':') && holds_a_value(name, ':') => {
            Err(Invalid::new("commas separate the symbols; after one with a `:` in it, write `=`"))
        }
        Some((name, value)) => Ok((names.add(name)?, parse(value)?)),
        None if has_names => Err(Invalid::new(
            "no `=`; commas separate the symbols, so write 0.5 and 1000, not 0,5 and 1,000",
        )),
        None => Ok((names.add(&automatic_name(index, items.len()))?, parse(item)?)),
    };
    let placed = |(index, item): (usize, &&str)| {
        entry(index, item).map_err(|problem: Invalid| problem.at(format!("in {}", quoted(item))))
    };
    items.iter().enumerate().map(placed).collect()
}

/// Whether `name` is more likely `a=45 b`, from a list without commas, than one symbol.
fn holds_a_value(name: &str, sign: char) -> bool {
    name.match_indices(sign).any(|(index, _)| {
        index > 0 && !name[..index].ends_with('\\') && looks_numeric(&name[index + 1..])
    })
}

/// Splits at each comma that is neither escaped nor, as in `a=1,,=2`, a symbol itself. A heap
/// as it is printed, `a:1  b:2`, splits at its blanks.
fn items(list: &str) -> Vec<&str> {
    let is_entry = |word: &str| word.rfind(':').is_some_and(|at| at > 0 && at + 1 < word.len());
    if !list.contains([',', '=']) && list.split_whitespace().all(is_entry) {
        return list.split_whitespace().collect();
    }
    let (mut items, mut start, mut is_escaped) = (Vec::new(), 0, false);
    for (index, character) in list.char_indices() {
        let is_symbol = || {
            let after = list[index + 1..].split(',').next().unwrap_or_default();
            let has_sign = after.starts_with('=') || after.rfind(SIGNS) == Some(0);
            has_sign && list[start..index].trim().is_empty()
        };
        if character == ',' && !is_escaped && !is_symbol() {
            items.push(&list[start..index]);
            start = index + 1;
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    items.push(&list[start..]);
    items.retain(|item| !item.trim().is_empty());
    items
}
