//! Splitting numbers into byte planes and joining them again.
//!
//! The loops have a fixed shape and no branches, so each kernel's copy is vector code of its own
//! instruction set.

/// The most interleaved channels.
pub const MAX_CHANNELS: u8 = 8;

/// The elements worked on at a time, few enough to stay in the first cache between passes.
const TILE: usize = 1024;

/// The size of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    /// 16 bits.
    Two = 2,
    /// 32 bits.
    Four = 4,
    /// 64 bits.
    Eight = 8,
}

impl Width {
    /// All of them, narrowest first.
    pub const ALL: [Self; 3] = [Self::Two, Self::Four, Self::Eight];

    /// In bytes.
    pub fn bytes(self) -> usize {
        self as usize
    }
}

/// What is done to each element before it is split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Nothing.
    Plain,
    /// It is rotated left by one bit, so that a float's exponent starts its top byte.
    Rotate,
    /// It becomes its difference from the element so many before it, with 0, -1, 1, -2...
    /// numbered 0, 1, 2, 3... Before the first element are zeros.
    Difference {
        /// From 1 to [`MAX_CHANNELS`].
        channels: u8,
    },
}

/// How little-endian elements become planes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lanes {
    /// Their size, and so the number of planes.
    pub width: Width,
    /// What comes first.
    pub step: Step,
}

#[inline(always)]
pub fn split(lanes: Lanes, elements: &[u8], planes: &mut [u8]) {
    match lanes.width {
        Width::Two => two::split(lanes.step, elements.as_chunks().0, planes),
        Width::Four => four::split(lanes.step, elements.as_chunks().0, planes),
        Width::Eight => eight::split(lanes.step, elements.as_chunks().0, planes),
    }
}

#[inline(always)]
pub fn join(lanes: Lanes, planes: &[u8], elements: &mut [u8]) {
    match lanes.width {
        Width::Two => two::join(lanes.step, planes, elements.as_chunks_mut().0),
        Width::Four => four::join(lanes.step, planes, elements.as_chunks_mut().0),
        Width::Eight => eight::join(lanes.step, planes, elements.as_chunks_mut().0),
    }
}

macro_rules! for_width {
    ($module:ident, $word:ty) => {
        mod $module {
            use super::{Step, TILE};

            type Word = $word;
            const WIDTH: usize = size_of::<Word>();
            type Element = [u8; WIDTH];

            #[inline(always)]
            pub fn split(step: Step, elements: &[Element], planes: &mut [u8]) {
                let mut words = [0; TILE];
                for (index, tile) in elements.chunks(TILE).enumerate() {
                    let (start, words) = (index * TILE, &mut words[..tile.len()]);
                    for (word, &element) in words.iter_mut().zip(tile) {
                        let value = Word::from_le_bytes(element);
                        *word = if step == Step::Rotate { value.rotate_left(1) } else { value };
                    }
                    if let Step::Difference { channels } = step {
                        let (channels, len) = (usize::from(channels), words.len());
                        let (first, later) =
                            words.split_at_mut(channels.saturating_sub(start).min(len));
                        first.iter_mut().for_each(|word| *word = zigzag(*word));
                        for (word, &before) in
                            later.iter_mut().zip(&elements[start.saturating_sub(channels)..])
                        {
                            *word = zigzag(word.wrapping_sub(Word::from_le_bytes(before)));
                        }
                    }
                    for plane in 0..WIDTH {
                        let bytes = &mut planes[plane * elements.len() + start..][..words.len()];
                        for (byte, &word) in bytes.iter_mut().zip(&*words) {
                            *byte = (word >> (8 * plane)) as u8;
                        }
                    }
                }
            }

            #[inline(always)]
            pub fn join(step: Step, planes: &[u8], elements: &mut [Element]) {
                let count = elements.len();
                for start in (0..count).step_by(TILE) {
                    let end = count.min(start + TILE);
                    let mut rows = [&planes[..0]; WIDTH];
                    for (plane, row) in rows.iter_mut().enumerate() {
                        *row = &planes[plane * count..][start..end];
                    }
                    let tile = &mut elements[start..end];
                    match step {
                        Step::Plain => gather(rows, tile, |word| word),
                        Step::Rotate => gather(rows, tile, |word| word.rotate_right(1)),
                        Step::Difference { channels } => {
                            gather(rows, tile, |word| word >> 1 ^ (word & 1).wrapping_neg());
                            let channels = usize::from(channels);
                            add_up(&mut elements[start.saturating_sub(channels)..end], channels);
                        }
                    }
                }
            }

            #[inline(always)]
            fn gather(mut rows: [&[u8]; WIDTH], tile: &mut [Element], undo: impl Fn(Word) -> Word) {
                rows.iter_mut().for_each(|row| *row = &row[..tile.len()]);
                for (index, element) in tile.iter_mut().enumerate() {
                    let word = (0..WIDTH).fold(0, |word, plane| {
                        word | Word::from(rows[plane][index]) << (8 * plane)
                    });
                    *element = undo(word).to_le_bytes();
                }
            }

            /// Turns differences into values, a channel at a time. Each one's first is a value.
            fn add_up(elements: &mut [Element], channels: usize) {
                let add = |sum: Word, element: &mut Element| {
                    let sum = sum.wrapping_add(Word::from_le_bytes(*element));
                    *element = sum.to_le_bytes();
                    sum
                };
                if channels == 1 {
                    elements.iter_mut().fold(0, add);
                    return;
                }
                for channel in 0..channels.min(elements.len()) {
                    elements[channel..].iter_mut().step_by(channels).fold(0, add);
                }
            }

            #[inline(always)]
            fn zigzag(difference: Word) -> Word {
                difference << 1 ^ (difference >> (Word::BITS - 1)).wrapping_neg()
            }
        }
    };
}

for_width!(two, u16);
for_width!(four, u32);
for_width!(eight, u64);
