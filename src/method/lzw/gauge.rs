//! When a dictionary has stopped paying.

/// How much input is judged at a time.
const WINDOW_BYTES: u64 = 8192;

/// What a stretch of input took.
#[derive(Clone, Copy, Debug, Default)]
struct Cost {
    bytes: u64,
    bits: u64,
}

/// Compares each window's cost with the average of those before it since the last reset.
///
/// That average includes the time of learning, so it is about what a new dictionary would cost.
#[derive(Debug, Default)]
pub struct Gauge {
    earlier: Cost,
    window: Cost,
}

impl Gauge {
    /// Notes that `len` bytes took `len_bits` bits.
    #[inline(always)]
    pub fn add(&mut self, len: usize, len_bits: u32) {
        self.window.bytes += len as u64;
        self.window.bits += u64::from(len_bits);
    }

    /// Whether to keep the dictionary for another code.
    #[inline(always)]
    pub fn still_pays(&mut self, is_full: bool) -> bool {
        if self.window.bytes < WINDOW_BYTES {
            return true;
        }
        let (earlier, window) = (self.earlier, std::mem::take(&mut self.window));
        self.earlier =
            Cost { bytes: earlier.bytes + window.bytes, bits: earlier.bits + window.bits };
        // One that is full of noise makes any data look no worse than the average.
        if is_full && window.bits > 7 * window.bytes {
            return false;
        }
        // One that still grows can learn the new data too, so it gets more patience.
        let sixteenths = if is_full { 17 } else { 20 };
        16 * window.bits * earlier.bytes <= sixteenths * earlier.bits * window.bytes
    }
}
