//! Numbers as people and spreadsheets write them.

use crate::explain::Invalid;
use crate::explain::label::quoted;
use crate::explain::weight::{Notation, Weight, WeightScale};

/// Thousands separators that no locale uses as a decimal mark.
const GROUP_MARKS: [char; 7] = [' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’', '_'];

const MINUS_SIGNS: [char; 2] = ['-', '−'];

/// The decimal separator. The other character may separate thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// Whether `text` was meant as a number, even if it is malformed.
pub fn looks_numeric(text: &str) -> bool {
    let digits = text.trim().trim_start_matches(['+', '-', '−', '.', ',']);
    digits.starts_with(|first: char| first.is_ascii_digit())
}

/// Reads a whole number, a decimal, a percentage or a fraction.
pub fn parse(text: &str, mark: DecimalMark) -> Result<Weight, Invalid> {
    let text = text.trim();
    let magnitude = text.strip_prefix(MINUS_SIGNS).or(text.strip_prefix('+')).unwrap_or(text);
    let problem = match unsigned(magnitude, mark) {
        Some(weight) if weight.units == 0 || !text.starts_with(MINUS_SIGNS) => return Ok(weight),
        Some(_) => "is negative, and a weight cannot be",
        None if text.is_empty() => return Err(Invalid::new("the weight is missing")),
        None => "is not a weight such as 45, 0.45, 45% or 9/20, of at most 38 digits",
    };
    Err(Invalid::new(format!("{} {problem}", quoted(text))))
}

fn unsigned(text: &str, mark: DecimalMark) -> Option<Weight> {
    if let Some((numerator, denominator)) = text.split_once('/') {
        let denominator = denominator.trim().parse().ok().filter(|&number| number > 0)?;
        let scale = WeightScale { denominator, notation: Notation::Fraction };
        return Some(scale.of(numerator.trim().parse::<u128>().ok()?));
    }
    let (text, notation, percent_places) = match text.strip_suffix('%') {
        Some(number) => (number.trim_end(), Notation::Percent, 2),
        None => (text, Notation::Decimal, 0),
    };
    let (text, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (point, group_mark) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (whole, decimals) = text.split_once(point).unwrap_or((text, ""));
    let whole = ungrouped(whole, group_mark)?;
    let mut digits = whole.bytes().chain(decimals.bytes()).peekable();
    if digits.peek().is_none() || !digits.all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    let decimals = decimals.trim_end_matches('0');
    let units: u128 = format!("0{whole}{decimals}").parse().ok()?;
    let places = decimals.len() as i64 - i64::from(exponent.parse::<i8>().ok()?);
    let power = |exponent: i64| 10_u128.checked_pow(exponent.max(0) as u32);
    let scale = WeightScale { denominator: power(places.max(0) + percent_places)?, notation };
    Some(scale.of(units.checked_mul(power(-places)?)?))
}

/// `text` without its thousands separators, if they are in valid positions.
fn ungrouped(text: &str, group_mark: char) -> Option<String> {
    let groups: Vec<&str> = text.split(|c| c == group_mark || GROUP_MARKS.contains(&c)).collect();
    let is_regular = match groups[..] {
        [first, ref middle @ .., last] => {
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                // India has groups of two.
                && middle.iter().all(|group| (2..=3).contains(&group.len()))
                && last.len() == 3
        }
        _ => true,
    };
    is_regular.then(|| groups.concat())
}

/// Refuses a list in which `30` beside `50%` may mean 30 % or 3000 %. `first` remembers the
/// first weight above zero.
pub fn check_alike(first: &mut Option<Weight>, weight: Weight) -> Result<(), Invalid> {
    let is_percent = |weight: Weight| weight.scale.notation == Notation::Percent;
    if weight.units == 0 {
        return Ok(());
    }
    match *first.get_or_insert(weight) {
        first if is_percent(first) == is_percent(weight) => Ok(()),
        first => Err(Invalid::new(format!(
            "{weight} stands beside {first}: give all weights with %, or none"
        ))),
    }
}
