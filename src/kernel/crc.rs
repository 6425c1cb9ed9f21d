//! The CRC-32, and what a kernel needs to compute it beside other work.
//!
//! Carry-less multiplication folds a message into a shorter one with the same remainder (Gopal et
//! al., Intel, 2009). The crc32fast crate then takes the CRC of that.

use crc32fast::Hasher;

/// The size of a folded message: two vectors, so that their multiplications overlap.
pub(super) const FOLDED_BYTES: usize = 128;

/// The factors for the low and the high half of a 128-bit lane that fold it forward by
/// [`FOLDED_BYTES`].
#[cfg(target_arch = "x86_64")]
pub(super) const FOLD_FACTORS: [u64; 2] = {
    /// `x^exponent` modulo the polynomial, bit-reflected in 33 bits.
    const fn power(mut exponent: usize) -> u64 {
        let mut remainder = 1 << 31;
        while exponent > 0 {
            remainder = (remainder >> 1) ^ ((remainder & 1) * 0xEDB8_8320);
            exponent -= 1;
        }
        remainder << 1
    }
    [power(8 * FOLDED_BYTES + 32), power(8 * FOLDED_BYTES - 32)]
};

/// Continues the CRC-32 `so_far` over `parts`. The CRC-32 of nothing is 0.
pub fn crc(so_far: u32, parts: &[&[u8]]) -> u32 {
    let mut hasher = Hasher::new_with_initial(so_far);
    parts.iter().for_each(|part| hasher.update(part));
    hasher.finalize()
}
