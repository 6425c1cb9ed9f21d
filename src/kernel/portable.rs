//! Primitives in plain Rust. Each kernel compiles its own copy, for its own instruction set.

use super::ByteCounts;

/// Counts into several tables in turn, so that a run of equal bytes does not stall on one counter.
#[inline(always)]
pub fn count(bytes: &[u8]) -> ByteCounts {
    const TABLES: usize = 8;
    let mut counts = [0; 256];
    if bytes.len() < 512 {
        bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        return counts;
    }
    // 16-bit counters would be quicker to clear, but Zen 3 increments them at half the speed. The
    // padding keeps stores to one table from falsely aliasing loads from another.
    let mut tables = [[0_u32; 256 + 8]; TABLES];
    let (steps, rest) = bytes.as_chunks::<{ 2 * TABLES }>();
    for step in steps {
        for (index, &byte) in step.iter().enumerate() {
            tables[index % TABLES][usize::from(byte)] += 1;
        }
    }
    for &byte in rest {
        tables[0][usize::from(byte)] += 1;
    }
    for (byte, count) in counts.iter_mut().enumerate() {
        *count = tables.iter().map(|table| table[byte]).sum();
    }
    counts
}

/// The estimated coded size of a histogram.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Estimate {
    /// Its entropy times its total, but with at least one bit for each byte, as in any prefix code.
    pub payload_bits: u64,
    /// How many of its counts are not zero.
    pub symbols: u32,
}

impl Estimate {
    /// `payload_bits`, corrected for a histogram of a sample. A sample always seems to have less
    /// entropy than its source, by about 0.72 bits for each symbol in it (Miller and Madow).
    pub fn sampled_bits(self) -> u64 {
        if self.symbols < 2 { 0 } else { self.payload_bits + u64::from(self.symbols) * 3 / 4 }
    }
}

/// The fractional bits of a fixed-point logarithm.
pub const LOG_BITS: u32 = 15;

/// The largest total for [`estimate`], which sums counts times 10-bit factors in 32 bits.
pub const MAX_ESTIMATED_BYTES: usize = 1 << 22;
const _: () = assert!(MAX_ESTIMATED_BYTES.ilog2() + 10 <= u32::BITS);

#[inline(always)]
pub fn estimate(counts: &ByteCounts) -> Estimate {
    let (mut total, mut largest, mut symbols) = (0, 0, 0);
    // The sum of `count * log2(count)` in two parts, so that each stays in 32-bit lanes.
    let (mut high, mut low) = (0, 0);
    let has_top_half = counts[128..].iter().fold(0, |any, &count| any | count) != 0;
    for half in &counts.as_chunks::<128>().0[..1 + usize::from(has_top_half)] {
        for &count in half {
            let log = log2(count);
            total += count;
            largest = count.max(largest);
            symbols += u32::from(count > 0);
            high += count * (log >> 10);
            low += count * (log % (1 << 10));
        }
    }
    assert!(total as usize <= MAX_ESTIMATED_BYTES);
    let weighted_logs = (u64::from(high) << 10) + u64::from(low);
    let times_log2 = |value: u32| u64::from(value) * u64::from(log2(value));
    // A byte that is more than half of all still takes a whole bit, and adds one to the others.
    let scaled_bits = if largest > total / 2 {
        (u64::from(total) << LOG_BITS) + times_log2(total - largest) + times_log2(largest)
    } else {
        times_log2(total)
    };
    Estimate { payload_bits: scaled_bits.saturating_sub(weighted_logs) >> LOG_BITS, symbols }
}

/// The fixed-point logarithm of a number from 1 to 2^24, accurate to about 0.001 and the same on
/// every CPU.
#[inline(always)]
pub fn log2(value: u32) -> u32 {
    // Up to 2^24 the conversion is exact, and it vectorises on every CPU. Exponent and mantissa
    // together interpolate the logarithm linearly between powers of two.
    let line = ((value as i32 as f32).to_bits() >> (23 - LOG_BITS)).wrapping_sub(127 << LOG_BITS);
    let fraction = line % (1 << LOG_BITS);
    // log2(1 + f) is close to f + f (1 - f) (0.4229 - 0.1592 f).
    let arch = (fraction * ((1 << LOG_BITS) - fraction)) >> LOG_BITS;
    line.wrapping_add((arch * (13_858 - ((5_217 * fraction) >> LOG_BITS))) >> LOG_BITS)
}

#[inline(always)]
pub fn ones(words: &[[u8; 8]]) -> usize {
    words.iter().map(|&word| u64::from_le_bytes(word).count_ones() as usize).sum()
}

/// The popcount of each byte, for CPUs that have no fast scalar instruction for it.
pub static ONES: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < 256 {
        table[byte] = byte.count_ones() as u8;
        byte += 1;
    }
    table
};
