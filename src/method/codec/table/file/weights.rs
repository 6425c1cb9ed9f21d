//! Weights: how they are written, and the code lengths that they stand for.
//!
//! All of this is part of the format. A file of weights must give the same code for ever.

use super::super::vocabulary::MAX_TABLE_BITS;
use crate::code::{CodeLengths, Counts, Tree};

/// A weight in units of 10^-12.
pub type Weight = u128;

const FRACTION_DIGITS: i32 = 12;
const LIMIT: Weight = 10_u128.pow(18 + FRACTION_DIGITS as u32);

/// Weights are halved until their total is below this.
const TOTAL_LIMIT: Weight = 1 << 40;

/// Reads digits with an optional point and exponent, exactly. Digits below the unit are dropped.
pub fn parse(text: &str) -> Option<Weight> {
    let (digits, exponent) = match text.split_once(['e', 'E']) {
        Some((digits, exponent)) => (digits, exponent.parse::<i8>().ok()?),
        None => (text, 0),
    };
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let digits = whole.bytes().chain(fraction.bytes());
    if digits.clone().next().is_none() || !digits.clone().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    let places =
        whole.len().saturating_add_signed((FRACTION_DIGITS + i32::from(exponent)) as isize);
    digits.chain(std::iter::repeat(b'0')).take(places).try_fold(0, |weight, digit| {
        Some(10 * weight + Weight::from(digit - b'0')).filter(|&weight| weight < LIMIT)
    })
}

/// The weight for which Huffman's algorithm gives this length, if the code is complete.
pub fn of_length(len_bits: u8) -> Weight {
    TOTAL_LIMIT >> 1 >> len_bits
}

/// The inverse of [`of_length`].
pub fn to_length(weight: Weight) -> u8 {
    (of_length(0).ilog2() - weight.ilog2()) as u8
}

/// The lengths of the Huffman code for `weights`, halved as often as it takes to keep their
/// total and the longest codeword within bounds. No weight falls below 1.
pub fn lengths(weights: &[Weight]) -> Vec<u8> {
    let halved = |times: u32| weights.iter().map(move |weight| (weight >> times).max(1));
    (0..Weight::BITS)
        .filter(|&times| halved(times).sum::<Weight>() < TOTAL_LIMIT)
        .map(|times| halved(times).map(|weight| weight as u64).collect::<Counts>())
        .map(|counts| Tree::build(&counts).lengths(CodeLengths::MAX_BITS))
        .find(|code| code.longest_bits() <= MAX_TABLE_BITS)
        .expect("equal weights give at most 16 bits")
        .lengths()
        .to_vec()
}
