//! Exact weights: whole numbers of units, for the tree builder, with the size of a unit.

use std::fmt;

use serde::{Serialize, Serializer};

use super::Invalid;
use crate::code::{Counts, Tree};
use crate::text::Grouped;

/// Weights that cannot be kept exactly are rounded so that their total has this many digits.
const ROUNDED_DIGITS: i32 = 13;

/// How a number was written, and so how sums of such numbers are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Notation {
    /// Over a power of ten.
    Decimal,
    /// Over a power of ten from 100 up.
    Percent,
    /// Over any number.
    Fraction,
}

/// What one unit of a tree's weights is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WeightScale {
    /// The number of units in a weight of 1.
    pub denominator: u128,
    /// How weights are shown.
    pub notation: Notation,
}

/// A rational number that is not negative.
#[derive(Clone, Copy, Debug)]
pub struct Weight {
    /// The numerator.
    pub units: u128,
    /// The denominator.
    pub scale: WeightScale,
}

impl WeightScale {
    /// The scale of whole counts.
    pub const WHOLE: Self = Self { denominator: 1, notation: Notation::Decimal };

    /// Shares of `denominator`, as decimals if that is a power of ten.
    pub fn shares_of(denominator: u128) -> Self {
        let is_decimal = 10_u128.pow(denominator.ilog10()) == denominator;
        let notation = if is_decimal { Notation::Decimal } else { Notation::Fraction };
        Self { denominator, notation }
    }

    /// A weight of `units`.
    pub fn of(self, units: impl Into<u128>) -> Weight {
        Weight { units: units.into(), scale: self }
    }
}

impl Weight {
    /// The nearest float.
    pub fn value(self) -> f64 {
        self.units as f64 / self.scale.denominator as f64
    }

    /// The same number in lowest terms, as a fraction.
    pub fn reduced(self) -> Self {
        let divisor = gcd(self.units, self.scale.denominator);
        let denominator = self.scale.denominator / divisor;
        WeightScale { denominator, notation: Notation::Fraction }.of(self.units / divisor)
    }
}

/// `weights` in their largest common unit, if their sum fits the tree builder's limit.
pub fn exact(weights: &[Weight]) -> Option<(Counts, WeightScale)> {
    let mut scale = WeightScale::WHOLE;
    for Weight { scale: WeightScale { denominator, notation }, .. } in weights {
        let factor = denominator / gcd(*denominator, scale.denominator);
        scale.denominator = scale.denominator.checked_mul(factor)?;
        scale.notation = scale.notation.max(*notation);
    }
    let mut room = Tree::max_weight(weights.len());
    let units = |weight: &Weight| {
        let units = weight.units.checked_mul(scale.denominator / weight.scale.denominator)?;
        let units = u64::try_from(units).ok()?;
        room = room.checked_sub(units)?;
        Some(units)
    };
    Some((weights.iter().map(units).collect::<Option<_>>()?, scale))
}

/// `weights` rounded to some decimal place, for when [`exact`] fails.
pub fn rounded(weights: &[Weight]) -> Result<(Counts, WeightScale), Invalid> {
    let total: f64 = weights.iter().map(|weight| weight.value()).sum();
    let places = ROUNDED_DIGITS - 1 - total.log10().floor() as i32;
    let Some(denominator) = u32::try_from(places).ok().and_then(|n| 10_u128.checked_pow(n)) else {
        let most = Grouped(Tree::max_weight(weights.len()));
        return Err(Invalid::new(format!(
            "the weights have too many digits: without the decimal point, they may add up to {most}"
        )));
    };
    let units = |weight: &Weight| match (weight.value() * denominator as f64).round() as u64 {
        0 => Err(Invalid::new(format!(
            "the weights are too far apart: the least is below 1e-{ROUNDED_DIGITS} of their total"
        ))),
        units => Ok(units),
    };
    Ok((weights.iter().map(units).collect::<Result<_, _>>()?, WeightScale::shares_of(denominator)))
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl fmt::Display for Weight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { units, scale: WeightScale { denominator, notation } } = *self;
        let (one, suffix) = match notation {
            Notation::Fraction if units % denominator != 0 => {
                return write!(f, "{units}/{denominator}");
            }
            Notation::Percent => (denominator / 100, "%"),
            _ => (denominator, ""),
        };
        match u64::try_from(units / one) {
            Ok(whole) => write!(f, "{}", Grouped(whole))?,
            Err(_) => write!(f, "{}", units / one)?,
        }
        if units % one != 0 {
            let decimals = format!("{:0places$}", units % one, places = one.ilog10() as usize);
            write!(f, ".{}", decimals.trim_end_matches('0'))?;
        }
        f.write_str(suffix)
    }
}

impl Serialize for Weight {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.units % self.scale.denominator {
            0 => serializer.serialize_u128(self.units / self.scale.denominator),
            _ => serializer.serialize_f64(self.value()),
        }
    }
}
