//! Zigzag coding, which gives signed numbers near zero small unsigned ones.

/// Maps 0, -1, 1, -2... to 0, 1, 2, 3...
#[inline(always)]
pub fn zigzag(value: i64) -> u64 {
    (value << 1 ^ value >> 63) as u64
}

/// Undoes [`zigzag`]. The result is in two's complement.
#[inline(always)]
pub fn unzigzag(value: u64) -> u64 {
    value >> 1 ^ (value & 1).wrapping_neg()
}
