//! The move-to-front list, in which each byte of the last column has a rank.
//!
//! A byte moves to the second place, and to the front only if it comes again at once. That is
//! Balkenhol's variant of move-to-front, in which one stray byte does not end a run twice.

/// How many places after the front are held in one `u128`.
const NEAR_PLACES: usize = 16;

/// For each number of places, a mask of their bytes.
static PLACES: [u128; NEAR_PLACES] = {
    let (mut masks, mut place) = ([0; NEAR_PLACES], 0);
    while place < NEAR_PLACES {
        masks[place] = u128::MAX >> (8 * (NEAR_PLACES - 1 - place));
        place += 1;
    }
    masks
};

/// The bytes that are not near the front. They are kept separately so that a [`List`] stays in
/// registers.
pub struct Far([u8; 255 - NEAR_PLACES]);

impl Default for Far {
    fn default() -> Self {
        Self(std::array::from_fn(|place| (1 + NEAR_PLACES + place) as u8))
    }
}

/// All 256 bytes, at first in order.
#[derive(Clone, Copy)]
pub struct List {
    /// The byte of rank 0.
    pub front: u8,
    /// The bytes of ranks 1 to 16, with rank 1 in the lowest byte.
    near: u128,
}

impl Default for List {
    fn default() -> Self {
        Self { front: 0, near: u128::from_le_bytes(std::array::from_fn(|place| 1 + place as u8)) }
    }
}

impl List {
    /// The rank of a byte that is not at the front.
    #[inline(always)]
    pub fn rank_of(self, far: &Far, byte: u8) -> usize {
        const ONES: u128 = u128::from_le_bytes([1; _]);
        let differences = self.near ^ u128::from_le_bytes([byte; _]);
        // The lowest byte that is zero is the lowest to get its top bit from a borrow.
        match differences.wrapping_sub(ONES) & !differences & ONES << 7 {
            0 => 1 + NEAR_PLACES + far.place_of(byte),
            zeros => 1 + zeros.trailing_zeros() as usize / 8,
        }
    }

    /// Moves the byte of `rank`, from 1 to 255, and returns it. `is_after_run` says whether the
    /// rank before was 0.
    #[inline(always)]
    pub fn visit(&mut self, far: &mut Far, rank: usize, is_after_run: bool) -> u8 {
        let (byte, moved) = match PLACES.get(rank - 1) {
            Some(&moved) => ((self.near >> (8 * (rank - 1))) as u8, moved),
            None => (far.replace(rank - 1 - NEAR_PLACES, (self.near >> 120) as u8), u128::MAX),
        };
        let goes_to_front = (rank == 1) & !is_after_run;
        let second = std::hint::select_unpredictable(goes_to_front, self.front, byte);
        self.front = std::hint::select_unpredictable(goes_to_front, byte, self.front);
        self.near = self.near & !moved | self.near << 8 & moved | u128::from(second);
        byte
    }
}

impl Far {
    fn place_of(&self, byte: u8) -> usize {
        let has_byte =
            |step: &[u8; 16]| step.iter().fold(false, |has, &other| has | (other == byte));
        let start = 16 * self.0.as_chunks().0.iter().take_while(|step| !has_byte(step)).count();
        start + self.0[start..].iter().take_while(|&&other| other != byte).count()
    }

    /// Takes out the byte at `place`, and puts `first` before the others.
    fn replace(&mut self, place: usize, first: u8) -> u8 {
        let byte = self.0[place];
        self.0.copy_within(..place, 1);
        self.0[0] = first;
        byte
    }
}
