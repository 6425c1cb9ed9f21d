//! The symbols to be coded, with their weights.

use super::label::Label;
use super::weight::{self, Weight, WeightScale};
use super::{Invalid, layout};
use crate::code::{Counts, Symbol};
use crate::limits::MAX_EXPLAINED_SYMBOLS;
use crate::text::Grouped;

/// Symbols with weights above zero, in the order that breaks ties.
#[derive(Debug)]
pub struct Tally {
    pub(super) labels: Vec<Label>,
    pub(super) counts: Counts,
    pub(super) scale: WeightScale,
    /// What one symbol is called, such as "byte".
    pub(super) noun: &'static str,
    /// The symbols' numbers in their alphabet, if they have any, as a stored table lists them.
    pub(super) numbers: Option<Vec<Symbol>>,
    /// Notes for the user on how the weights were interpreted.
    pub(super) notes: Vec<String>,
}

impl Tally {
    pub(super) const PAIR: &str = "pair";

    pub(super) fn of_counts(labels: Vec<Label>, counts: Counts, noun: &'static str) -> Self {
        Self { labels, counts, scale: WeightScale::WHOLE, noun, numbers: None, notes: Vec::new() }
    }

    pub(super) fn of_weights(entries: Vec<(Label, Weight)>) -> Result<Self, Invalid> {
        let (absent, present): (Vec<_>, Vec<_>) =
            entries.into_iter().partition(|(_, weight)| weight.units == 0);
        if present.is_empty() {
            return Err(Invalid::new("no weight is above zero"));
        }
        check_symbol_count(present.len())?;
        let (labels, weights): (Vec<_>, Vec<_>) = present.into_iter().unzip();
        let mut notes = Vec::new();
        if !absent.is_empty() {
            let names = layout::some_of(absent.iter().map(|(label, _)| label), ", ");
            notes.push(format!("A weight of zero gets no codeword: {names}."));
        }
        let (counts, scale) = match weight::exact(&weights) {
            Some(exact) => exact,
            None => weight::rounded(&weights).inspect(|(_, scale)| {
                let places = scale.denominator.ilog10();
                notes.push(format!("The weights are rounded to {places} decimal places."));
            })?,
        };
        let total = scale.of(counts.total());
        if scale != WeightScale::WHOLE && (total.value() - 1.0).abs() > 1e-9 {
            notes.push(format!("The weights add up to {total}; probabilities are shares of that."));
        }
        Ok(Self { scale, notes, ..Self::of_counts(labels, counts, "symbol") })
    }

    /// Every ordered pair of symbols, with the product of their probabilities.
    pub fn pairs(self) -> Result<Self, Invalid> {
        check_symbol_count(self.labels.len().saturating_pow(2))?;
        let joint = if self.labels.iter().all(Label::is_single) { "" } else { "·" };
        let scale = WeightScale::shares_of(u128::from(self.counts.total()).pow(2));
        let symbols = || self.labels.iter().zip(self.counts.iter().map(|&n| u128::from(n)));
        let products = symbols().flat_map(|(first, first_count)| {
            symbols().map(move |(second, second_count)| {
                let label = Label([&first.0, joint.as_bytes(), &second.0].concat());
                (label, scale.of(first_count * second_count))
            })
        });
        let pairs = Self::of_weights(products.collect())?;
        Ok(Self { noun: Self::PAIR, notes: [self.notes, pairs.notes].concat(), ..pairs })
    }

    /// Whether a symbol has a multi-byte character, which a message split into bytes would not
    /// match.
    pub fn has_wide_characters(&self) -> bool {
        self.labels.iter().any(|label| str::from_utf8(&label.0).is_ok_and(|text| !text.is_ascii()))
    }

    /// Whether the weights count occurrences, so that a total of bits means something.
    pub(super) fn is_whole(&self) -> bool {
        self.scale.denominator == 1
    }
}

pub(super) fn check_symbol_count(symbol_count: usize) -> Result<(), Invalid> {
    if symbol_count <= MAX_EXPLAINED_SYMBOLS {
        return Ok(());
    }
    Err(Invalid::new(format!(
        "{} distinct symbols are more than the limit of {}",
        Grouped(symbol_count as u64),
        Grouped(MAX_EXPLAINED_SYMBOLS as u64)
    )))
}

/// The order-0 entropy of `counts`, in bits a symbol.
pub(super) fn entropy(counts: &Counts) -> f64 {
    let total = counts.total() as f64;
    let shares = counts.iter().filter(|&&count| count > 0).map(|&count| count as f64 / total);
    shares.fold(0.0, |sum, share| sum + share * share.recip().log2())
}
