//! Finding numbers that are close to the base's, with no knowledge of any file format.
//!
//! Tuned weights share no bytes with the base, but most of their signs survive. So the signs of 32
//! numbers serve as a key, and a hit is tested by whether the numbers are closer to those of the
//! base than to their neighbours there.

use std::ops::Range;

use super::index::{Keys, mix};
use super::pages::{Pages, VIEW_BYTES};
use super::spans::Diagonal;
use super::{bit_len, difference, element};
use crate::bits::zigzag;
use crate::error::Error;
use crate::kernel::Width;

/// The distance in bytes between the numbers of a key. It is a multiple of every width.
const PERIOD: usize = 8;
const KEY_BITS: usize = u32::BITS as usize;

/// The input that a key needs: the top two bytes of its numbers and of one more, at any phase.
const KEY_BYTES: usize = PERIOD * (KEY_BITS + 2);

/// From one number to the next, a byte that holds an exponent changes by less than this on average.
const MAX_EXPONENT_CHANGE: u16 = 12;

/// The number of elements in one test of whether a region continues.
const TESTED_ELEMENTS: usize = 63;
/// The largest distance between two such tests.
const MAX_STEP_BYTES: usize = 32 << 10;

/// The distance between tests in data that equals the base. A prime, so that it aliases with no row
/// size.
const EQUAL_STEP_BYTES: usize = 16_381;

/// A range of whole elements of the input that are close to the base's.
#[derive(Clone, Debug)]
pub struct Region {
    pub range: Range<usize>,
    pub diagonal: Diagonal,
    pub width: Width,
}

/// If `bytes` start with floats, their hash and the offset of the first one's top two bytes.
pub fn sample(bytes: &[u8]) -> Option<(u64, usize)> {
    let changes = exponent_changes(bytes.first_chunk()?);
    let (_, phase) = (0..PERIOD).filter_map(|phase| Some((changes[phase]?, phase))).min()?;
    keys(&bytes[phase..]).next().map(|hash| (hash, phase))
}

/// Whether `bytes` seem to be floats nearly throughout.
pub fn are_floats(bytes: &[u8]) -> bool {
    const SAMPLES: usize = 16;
    let is_float = |sample: usize| {
        let key = bytes[sample * bytes.len() / SAMPLES..].first_chunk();
        key.is_some_and(|key| exponent_changes(key).iter().any(Option::is_some))
    };
    (0..SAMPLES).filter(|&sample| is_float(sample)).count() >= SAMPLES - 2
}

/// For each phase, the total change of the top byte from number to number, or `None` if that byte
/// does not behave like an exponent.
fn exponent_changes(bytes: &[u8; KEY_BYTES]) -> [Option<u16>; PERIOD] {
    if bytes.is_ascii() {
        return [None; PERIOD];
    }
    let rows = bytes[1..].as_chunks::<{ 2 * PERIOD }>().0.iter();
    let (mut changes, mut any) = ([0; 2 * PERIOD], [0; 2 * PERIOD]);
    for (row, next) in rows.zip(bytes[1 + PERIOD..].as_chunks::<{ 2 * PERIOD }>().0) {
        for lane in 0..2 * PERIOD {
            changes[lane] += u16::from((row[lane] & 0x7F).abs_diff(next[lane] & 0x7F));
            any[lane] |= row[lane] ^ next[lane];
        }
    }
    std::array::from_fn(|phase| {
        let sum = changes[phase] + changes[PERIOD + phase];
        (sum < MAX_EXPONENT_CHANGE * KEY_BITS as u16 && any[phase] != 0).then_some(sum)
    })
}

/// The hash at every [`PERIOD`] of `bytes`. Where all signs are equal, the key instead has a bit
/// for whether each number is above the one before.
fn keys(bytes: &[u8]) -> impl Iterator<Item = u64> {
    let (mut signs, mut rises, mut last) = (0_u32, 0_u32, 0);
    let keys = bytes.as_chunks::<PERIOD>().0.iter().map(move |row| {
        let top = u16::from_le_bytes([row[0], row[1]]);
        signs = signs << 1 | u32::from(top >> 15);
        rises = rises << 1 | u32::from(top > std::mem::replace(&mut last, top));
        if signs.wrapping_add(1) < 2 { rises } else { signs }
    });
    keys.skip(KEY_BITS).map(|key| mix(0, key.into()))
}

/// Appends the regions of `input`. The `likely` diagonals are tried before the index.
pub fn find(
    input: &[u8],
    pages: &mut Pages,
    mut likely: [Diagonal; 2],
    regions: &mut Vec<Region>,
) -> Result<(), Error> {
    let scan_bytes = 4 * Keys::Signs.stride_bytes(pages.base);
    let mut search = RegionSearch { input, pages };
    // The end of the last region, the last position that resembled the base, and the position of
    // the search.
    let (mut done, mut related, mut at) = (0, 0, 0);
    while at + VIEW_BYTES <= input.len() {
        match search.seed(at..input.len().min(at + scan_bytes), likely)? {
            Seed::Close(mut region) => {
                search.grow(&mut region, done)?;
                (done, likely[0]) = (region.range.end, region.diagonal);
                (related, at) = (done, done);
                regions.push(region);
            }
            // Some rows of a tensor may be tuned, and others not.
            Seed::Equal(diagonal) => {
                (likely[0], related, at) = (diagonal, at, at + EQUAL_STEP_BYTES)
            }
            // The longer nothing is found, the more is skipped. Backward extension recovers the
            // skipped part of a region.
            Seed::Unrelated => at += scan_bytes + (at - related) / 4,
        }
    }
    Ok(())
}

/// How a view of the input compares with the base.
enum Seed {
    Close(Region),
    Equal(Diagonal),
    Unrelated,
}

struct RegionSearch<'a, 'b> {
    input: &'a [u8],
    pages: &'a mut Pages<'b>,
}

impl RegionSearch<'_, '_> {
    /// The first position in `range` at which the input is close or equal to the base.
    fn seed(&mut self, range: Range<usize>, likely: [Diagonal; 2]) -> Result<Seed, Error> {
        for diagonal in likely {
            match self.seed_at(range.start, diagonal)? {
                Seed::Unrelated => {}
                seed => return Ok(seed),
            }
        }
        let bytes = &self.input[range.clone()];
        let changes = exponent_changes(bytes.first_chunk().expect("a view is longer than a key"));
        for phase in (0..PERIOD).filter(|&phase| changes[phase].is_some()) {
            let index = self.pages.base.index(Keys::Signs)?;
            for (hash, at) in keys(&bytes[phase..]).zip((range.start + phase..).step_by(PERIOD)) {
                let Some(source) = index.get(hash) else { continue };
                match self.seed_at(at, Diagonal::through(at, source))? {
                    Seed::Unrelated => {}
                    seed => return Ok(seed),
                }
            }
        }
        Ok(Seed::Unrelated)
    }

    fn seed_at(&mut self, at: usize, diagonal: Diagonal) -> Result<Seed, Error> {
        let view = self.pages.view(diagonal.source(at))?;
        let (Some(new), Some(old)) =
            (self.input[at..].first_chunk::<VIEW_BYTES>(), view.first_chunk::<VIEW_BYTES>())
        else {
            return Ok(Seed::Unrelated);
        };
        if new == old {
            return Ok(Seed::Equal(diagonal));
        }
        // Text that was edited in place is better off with copies.
        let is_binary =
            |(&new, &old): (&u8, &u8)| new != old && !matches!(new, 0 | 9..=13 | 32..127);
        if new.iter().zip(old).map(|pair| u16::from(is_binary(pair))).sum::<u16>() < 8 {
            return Ok(Seed::Unrelated);
        }
        let layouts = Width::ALL
            .into_iter()
            .flat_map(|width| (0..width.bytes()).map(move |lead| (width, lead)));
        let len = VIEW_BYTES - PERIOD;
        let changes = exponent_changes(old.first_chunk().expect("a view is longer than a key"));
        let cost = |&(width, lead): &(Width, usize)| {
            // Where whole bytes are unchanged, only the position of the exponent gives the
            // alignment.
            let has_exponent = changes[(lead + width.bytes() - 2) % PERIOD].is_some();
            cost_bits(&new[lead..][..len], &old[lead..], width)
                + u32::from(!has_exponent) * len as u32 / 8
        };
        let (width, lead) = layouts.min_by_key(cost).expect("there are widths");
        let Closeness { closer, further, .. } =
            Closeness::of(&new[lead..][..len], &old[lead..], width);
        // Beyond chance by three standard deviations, and by enough to gain something.
        if closer < further + 3 * (closer + further).isqrt().max(4) || closer <= 2 * further {
            return Ok(Seed::Unrelated);
        }
        Ok(Seed::Close(Region { range: at + lead..at + lead + len, diagonal, width }))
    }

    /// Extends `region` in both directions, but not before `floor`. The distance between tests
    /// doubles while they pass.
    fn grow(&mut self, region: &mut Region, floor: usize) -> Result<(), Error> {
        let Region { range, diagonal, width } = region.clone();
        let before = ((range.start - floor) as u64).min(diagonal.source(range.start));
        let base_left = self.pages.base.size_bytes() - diagonal.source(range.end);
        let after = ((self.input.len() - range.end) as u64).min(base_left);
        let tested_bytes = TESTED_ELEMENTS * width.bytes();
        let mut reach = |room_bytes: u64, start_of: &dyn Fn(usize) -> usize| {
            let room_bytes = room_bytes as usize / width.bytes() * width.bytes();
            let (mut reached, mut step) = (0, VIEW_BYTES);
            while reached < room_bytes && step >= VIEW_BYTES / 2 {
                let distance = room_bytes.min(reached + step);
                let start = start_of(distance);
                let old = self.pages.view(diagonal.source(start))?;
                let closeness = Closeness::of(&self.input[start..][..tested_bytes], old, width);
                if closeness.equal + closeness.closer >= 2 * closeness.further {
                    (reached, step) = (distance, MAX_STEP_BYTES.min(2 * step));
                } else {
                    step /= 4;
                }
            }
            Ok::<_, Error>(reached)
        };
        region.range.start -= reach(before, &|distance| range.start - distance)?;
        region.range.end += reach(after, &|distance| range.end + distance - tested_bytes)?;
        Ok(())
    }
}

/// About how many bits the differences take at this width. Sizes that vary cost more, as those of
/// the halves of wider numbers do.
fn cost_bits(new: &[u8], old: &[u8], width: Width) -> u32 {
    let (mut unequal, mut sum, mut squares, mut any) = (0, 0, 0, 0);
    for start in (0..new.len()).step_by(width.bytes()) {
        let [new, old] = [new, old].map(|bytes| element(&bytes[start..], width.bytes()));
        let magnitude = difference(new, old, 8 * width.bytes() - 1).unsigned_abs();
        unequal += u32::from(magnitude != 0);
        sum += bit_len(magnitude);
        squares += bit_len(magnitude).pow(2);
        any |= magnitude;
    }
    let spread_bits =
        (u64::from(unequal) * u64::from(squares) - u64::from(sum).pow(2)).isqrt() as u32;
    (new.len() / width.bytes()) as u32 + sum + 2 * unequal + spread_bits / 2
        - unequal * any.trailing_zeros()
}

/// Counts of the input's elements: those that equal their counterpart in the base, those closer to
/// the counterpart than to the element before it, and all others.
#[derive(Default)]
struct Closeness {
    equal: u32,
    closer: u32,
    further: u32,
}

impl Closeness {
    fn of(new: &[u8], old: &[u8], width: Width) -> Self {
        let (mut closeness, width_bytes) = (Self::default(), width.bytes());
        for start in (width_bytes..new.len()).step_by(width_bytes) {
            let new = element(&new[start..], width_bytes);
            let [own, other] = [start, start - width_bytes].map(|start| {
                zigzag(difference(new, element(&old[start..], width_bytes), 8 * width_bytes))
            });
            closeness.equal += u32::from(own == 0);
            closeness.closer += u32::from(own != 0 && own < other);
            closeness.further += u32::from(own != 0 && own >= other);
        }
        closeness
    }
}
