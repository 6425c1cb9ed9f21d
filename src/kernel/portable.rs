//! Primitives in plain Rust. Each kernel compiles its own copy, for its own instruction set.

use super::{ByteCounts, Estimate};

/// Counts into several tables in turn, so that equal bytes in a row do not wait for each other.
#[inline(always)]
pub fn count(bytes: &[u8]) -> ByteCounts {
    const TABLES: usize = 8;
    if bytes.len() < 512 {
        let mut counts = [0; 256];
        bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        return counts;
    }
    // Tables 4 KiB apart would look like one to the CPU's check for a pending store.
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
    std::array::from_fn(|byte| tables.iter().map(|table| table[byte]).sum())
}

/// The fraction bits of a logarithm.
const LOG_BITS: u32 = 15;

#[inline(always)]
pub fn estimate(counts: &ByteCounts) -> Estimate {
    let (mut total, mut largest, mut symbols, mut weighted_logs) = (0, 0, 0, 0);
    for &count in counts {
        total += count;
        largest = count.max(largest);
        symbols += u32::from(count > 0);
        weighted_logs += times_log2(count);
    }
    // A byte that is more than half of all still takes a whole bit, and adds one to the others.
    let scaled_bits = if largest > total / 2 {
        (u64::from(total) << LOG_BITS) + times_log2(total - largest) + times_log2(largest)
    } else {
        times_log2(total)
    };
    Estimate { payload_bits: scaled_bits.saturating_sub(weighted_logs) >> LOG_BITS, symbols }
}

/// `value * log2(value)`, with the logarithm right to about 0.001.
#[inline(always)]
fn times_log2(value: u32) -> u64 {
    // Up to 2^24 the conversion is exact, so it only finds the highest bit, as all CPUs can in
    // vectors. Exponent and mantissa side by side are a straight line through the powers of two.
    let line = ((value as i32 as f32).to_bits() >> (23 - LOG_BITS)).wrapping_sub(127 << LOG_BITS);
    let fraction = line % (1 << LOG_BITS);
    // log2(1 + f) is close to f + f (1 - f) (0.4229 - 0.1592 f).
    let arch = (fraction * ((1 << LOG_BITS) - fraction)) >> LOG_BITS;
    let bend = (arch * (13_858 - ((5_217 * fraction) >> LOG_BITS))) >> LOG_BITS;
    u64::from(value) * u64::from(line.wrapping_add(bend))
}

#[inline(always)]
pub fn ones(words: &[[u8; 8]]) -> usize {
    words.iter().map(|&word| u64::from_le_bytes(word).count_ones() as usize).sum()
}

/// The ones in each byte, for CPUs that are slow to count them in a general register.
pub static ONES: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < 256 {
        table[byte] = byte.count_ones() as u8;
        byte += 1;
    }
    table
};
