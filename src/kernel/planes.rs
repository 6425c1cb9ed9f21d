//! Splitting numbers into byte planes and joining them again.
//!
//! The loops have a fixed shape and no branches, so the compiler vectorises each kernel's copy for
//! its instruction set.

/// The most interleaved channels.
pub const MAX_CHANNELS: u8 = 8;

/// The elements worked on at a time, few enough to stay in L1 between passes.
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
pub enum Transform {
    /// Nothing.
    Plain,
    /// It is rotated left by one bit, so that a float's exponent starts its top byte.
    Rotate,
    /// It becomes its zigzag-coded difference from the element `channels` before it. Elements
    /// before the first count as zero.
    Difference {
        /// From 1 to [`MAX_CHANNELS`].
        channels: u8,
    },
}

/// How little-endian elements become planes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lanes {
    /// The element size, and so the number of planes.
    pub width: Width,
    /// What is applied before the split.
    pub transform: Transform,
}

#[inline(always)]
pub fn split(lanes: Lanes, elements: &[u8], planes: &mut [u8]) {
    match lanes.width {
        Width::Two => two::split(lanes.transform, elements.as_chunks().0, planes),
        Width::Four => four::split(lanes.transform, elements.as_chunks().0, planes),
        Width::Eight => eight::split(lanes.transform, elements.as_chunks().0, planes),
    }
}

#[inline(always)]
pub fn join(lanes: Lanes, planes: &[u8], elements: &mut [u8]) {
    match lanes.width {
        Width::Two => two::join(lanes.transform, planes, elements.as_chunks_mut().0),
        Width::Four => four::join(lanes.transform, planes, elements.as_chunks_mut().0),
        Width::Eight => eight::join(lanes.transform, planes, elements.as_chunks_mut().0),
    }
}

macro_rules! for_width {
    ($module:ident, $word:ty) => {
        mod $module {
            use std::array::from_fn;

            use super::{TILE, Transform};

            type Word = $word;
            const WIDTH: usize = size_of::<Word>();
            type Element = [u8; WIDTH];
            const ROW: usize = 32 / WIDTH;

            #[inline(always)]
            pub fn split(transform: Transform, elements: &[Element], planes: &mut [u8]) {
                let mut words = [0; TILE];
                for (index, tile) in elements.chunks(TILE).enumerate() {
                    let (start, words) = (index * TILE, &mut words[..tile.len()]);
                    for (word, &element) in words.iter_mut().zip(tile) {
                        let value = Word::from_le_bytes(element);
                        *word = if transform == Transform::Rotate {
                            value.rotate_left(1)
                        } else {
                            value
                        };
                    }
                    if let Transform::Difference { channels } = transform {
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
            pub fn join(transform: Transform, planes: &[u8], elements: &mut [Element]) {
                let count = elements.len();
                for start in (0..count).step_by(TILE) {
                    let end = count.min(start + TILE);
                    let mut rows = [&planes[..0]; WIDTH];
                    for (plane, row) in rows.iter_mut().enumerate() {
                        *row = &planes[plane * count..][start..end];
                    }
                    let tile = &mut elements[start..end];
                    match transform {
                        Transform::Plain => gather(rows, tile, |word| word),
                        Transform::Rotate => gather(rows, tile, |word| word.rotate_right(1)),
                        Transform::Difference { channels } => {
                            gather(rows, tile, |word| word >> 1 ^ (word & 1).wrapping_neg());
                            let channels = usize::from(channels);
                            add_up(&mut elements[start.saturating_sub(channels)..end], channels);
                        }
                    }
                }
            }

            #[inline(always)]
            fn gather(rows: [&[u8]; WIDTH], tile: &mut [Element], undo: impl Fn(Word) -> Word) {
                let element = |rows: [&[u8]; WIDTH], index: usize| {
                    let byte = |plane: usize| Word::from(rows[plane][index]) << (8 * plane);
                    undo((0..WIDTH).fold(0, |word, plane| word | byte(plane))).to_le_bytes()
                };
                // With a length that it knows, the compiler leaves no elements to scalar code.
                if let Some(tile) = tile.first_chunk_mut::<TILE>() {
                    let rows = from_fn(|plane| &rows[plane][..TILE]);
                    (0..TILE).for_each(|index| tile[index] = element(rows, index));
                } else {
                    (0..tile.len()).for_each(|index| tile[index] = element(rows, index));
                }
            }

            /// Turns differences into values by a prefix sum. The first element of each channel is
            /// already a value.
            #[inline(always)]
            fn add_up(elements: &mut [Element], channels: usize) {
                let done = match channels {
                    1 if WIDTH < 8 => add_up_rows::<1>(elements),
                    2 if WIDTH < 8 => add_up_rows::<2>(elements),
                    _ => channels,
                };
                for first in done - channels..done.min(elements.len()) {
                    elements[first..].iter_mut().step_by(channels).fold(0, |sum: Word, element| {
                        let sum = sum.wrapping_add(Word::from_le_bytes(*element));
                        *element = sum.to_le_bytes();
                        sum
                    });
                }
            }

            /// The prefix sum for whole rows of elements. Each row is added to itself, shifted by
            /// one, two, four... times `CHANNELS`. Returns how many elements are then values.
            #[inline(always)]
            fn add_up_rows<const CHANNELS: usize>(elements: &mut [Element]) -> usize {
                let Some((first, rest)) = elements.split_first_chunk_mut::<CHANNELS>() else {
                    return CHANNELS;
                };
                let rows = rest.as_chunks_mut::<ROW>().0;
                let mut before: [Word; ROW] =
                    from_fn(|index| Word::from_le_bytes(first[index % CHANNELS]));
                for row in rows.iter_mut() {
                    let mut sums: [Word; ROW] = from_fn(|index| Word::from_le_bytes(row[index]));
                    for step in 0..(ROW / CHANNELS).ilog2() {
                        let distance = CHANNELS << step;
                        let moved: [Word; ROW] =
                            from_fn(
                                |index| if index < distance { 0 } else { sums[index - distance] },
                            );
                        sums = from_fn(|index| sums[index].wrapping_add(moved[index]));
                    }
                    *row = from_fn(|index| sums[index].wrapping_add(before[index]).to_le_bytes());
                    before = from_fn(|index| {
                        before[index].wrapping_add(sums[ROW - CHANNELS + index % CHANNELS])
                    });
                }
                CHANNELS + ROW * rows.len()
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
