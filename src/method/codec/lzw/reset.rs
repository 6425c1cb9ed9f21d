//! When the encoder resets its dictionary.

/// The input between two decisions.
const INTERVAL_BYTES: u64 = 8192;

/// The size of a range of input, and of its codes.
#[derive(Clone, Copy, Debug, Default)]
struct Rate {
    bytes: u64,
    bits: u64,
}

/// Compares each interval's bits per byte with the average since the last reset.
///
/// That average includes the learning phase, so it is about what a new dictionary would cost.
#[derive(Debug, Default)]
pub struct ResetPolicy {
    earlier: Rate,
    interval: Rate,
}

impl ResetPolicy {
    /// Records that `len` bytes took `len_bits` bits.
    #[inline(always)]
    pub fn add(&mut self, len: usize, len_bits: u32) {
        self.interval.bytes += len as u64;
        self.interval.bits += u64::from(len_bits);
    }

    /// Whether to keep the dictionary for another code.
    #[inline(always)]
    pub fn should_keep(&mut self, is_full: bool) -> bool {
        if self.interval.bytes < INTERVAL_BYTES {
            return true;
        }
        let (earlier, interval) = (self.earlier, std::mem::take(&mut self.interval));
        self.earlier =
            Rate { bytes: earlier.bytes + interval.bytes, bits: earlier.bits + interval.bits };
        // After noise has filled the dictionary, any data looks no worse than the average.
        if is_full && interval.bits > 7 * interval.bytes {
            return false;
        }
        // A dictionary that still grows can learn the new data too, so its threshold is higher.
        let sixteenths = if is_full { 17 } else { 20 };
        16 * interval.bits * earlier.bytes <= sixteenths * earlier.bits * interval.bytes
    }
}
