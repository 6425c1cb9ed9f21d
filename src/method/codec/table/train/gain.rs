//! What a symbol saves, in integer arithmetic so that every machine learns the same table.
//!
//! Symbols with the counts `c`, which add up to `n`, take `n log n - Σ c log c` bits.

use crate::code::{Counts, Symbol};

/// A number of bits in fixed point, with [`FRACTION_BITS`] fractional bits.
pub type Bits = i64;

const FRACTION_BITS: u32 = 26;

/// The bits saved if `count` occurrences of `parts` in a row became a new symbol.
pub fn of_joining(parts: &[Symbol], count: u64, counts: &Counts, total: u64) -> Bits {
    // In a run of one symbol the pairs overlap.
    let count = if parts[0] == parts[1] { count.min(counts[parts[0] as usize] / 2) } else { count };
    saving(parts, count, total, |part, _| counts[part as usize])
}

/// The bits that a symbol with `count` occurrences saves over its parse into `parts`.
pub fn of_keeping(parts: &[Symbol], count: u64, counts: &Counts, total: u64) -> Bits {
    let total_apart = total + count * (parts.len() as u64 - 1);
    saving(parts, count, total_apart, |part, inside| counts[part as usize] + inside)
}

/// The saving from a state with `total` symbols before joining. `count_apart(part, inside)` is the
/// count of a part in that state, where `inside` of its occurrences go into the joined symbol.
fn saving(
    parts: &[Symbol],
    count: u64,
    total: u64,
    count_apart: impl Fn(Symbol, u64) -> u64,
) -> Bits {
    let total_joined = total - count * (parts.len() as u64 - 1);
    let mut saving = times_log2(total) - times_log2(total_joined) + times_log2(count);
    for (index, &part) in parts.iter().enumerate() {
        if !parts[..index].contains(&part) {
            let inside = count * parts.iter().filter(|&&other| other == part).count() as u64;
            let apart = count_apart(part, inside);
            saving -= times_log2(apart) - times_log2(apart - inside);
        }
    }
    // A string is in the samples because it occurred, so its first occurrence promises nothing
    // about other messages.
    saving - saving / count.max(1) as Bits
}

/// `value * log2(value)` for a value below 2^32. The differences above need far more digits than
/// the kernel's estimate of entropy has.
fn times_log2(value: u64) -> Bits {
    let Some(whole) = value.checked_ilog2() else { return 0 };
    // Squaring doubles the logarithm, which brings its next bit before the point.
    let (mut mantissa, mut log) = (value << (31 - whole), u64::from(whole));
    for _ in 0..FRACTION_BITS {
        mantissa *= mantissa;
        let bit = mantissa >> 63;
        mantissa >>= 31 + bit;
        log = log << 1 | bit;
    }
    (value * log) as Bits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithm_is_right_to_seven_places() {
        for value in [1, 2, 3, 1000, 65_537, 4_000_001] {
            let log = times_log2(value) as f64 / value as f64 / f64::from(1 << FRACTION_BITS);
            assert!((log - (value as f64).log2()).abs() < 1e-7, "{value}");
        }
    }

    #[test]
    fn joining_saves_what_keeping_does() {
        let (apart, joined) = ([50, 40, 910], [20, 10, 910, 30]);
        let joining = of_joining(&[0, 1], 30, &apart.into_iter().collect(), 1000);
        assert_eq!(joining, of_keeping(&[0, 1], 30, &joined.into_iter().collect(), 970));
        // 525.7 bits become 412.3, and 29 of the 30 occurrences count.
        assert_eq!(joining >> FRACTION_BITS, 109);
    }
}
