//! Seeded inputs for the unit tests.

/// A small seeded generator (SplitMix64), so that a failing test fails the same way again.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.next() % limit as u64) as usize
    }

    /// Bytes that do not compress.
    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.next() as u8).collect()
    }

    /// Bytes below `alphabet_size`, the low ones much more often.
    pub fn skewed(&mut self, len: usize, alphabet_size: usize) -> Vec<u8> {
        (0..len)
            .map(|_| (0..3).fold(alphabet_size - 1, |limit, _| self.below(limit + 1)) as u8)
            .collect()
    }
}
