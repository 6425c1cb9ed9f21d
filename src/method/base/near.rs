//! Finding numbers that are close to the base's, with no knowledge of any file format.
//!
//! Tuned weights share no bytes with the base, but most of their signs survive. So the signs of 32
//! numbers serve as a key, and a hit is tested by whether the numbers are closer to those of the
//! base than to their neighbours there.

use std::ops::Range;

use super::index::{Keys, mix};
use super::pages::{Pages, VIEW_BYTES};
use super::spans::Diagonal;
use super::{bit_len, difference, element, zigzag};
use crate::error::Error;
use crate::kernel::Width;

/// The numbers of a key are this far apart, which is a multiple of every width.
const PERIOD: usize = 8;
const KEY_BITS: usize = u32::BITS as usize;

/// What a key is made from: the top two bytes of its numbers and of one more, at any phase.
const KEY_BYTES: usize = PERIOD * (KEY_BITS + 2);

/// From one number to the next, a byte that holds an exponent changes by less than this on average.
const MAX_EXPONENT_CHANGE: u16 = 12;

/// So many elements decide whether a stretch goes on, and no two such tests are further apart.
const TESTED_ELEMENTS: usize = 63;
const MAX_STEP_BYTES: usize = 32 << 10;

/// Whole elements of the input that are close to the base's.
#[derive(Clone, Debug)]
pub struct Stretch {
    pub range: Range<usize>,
    pub diagonal: Diagonal,
    pub width: Width,
}

/// The hash of the numbers that `bytes` start with, if they do, and where its first one lies.
pub fn sample(bytes: &[u8]) -> Option<(u64, usize)> {
    let changes = exponent_changes(bytes.first_chunk()?);
    let (_, phase) = (0..PERIOD).filter_map(|phase| Some((changes[phase]?, phase))).min()?;
    keys(&bytes[phase..]).next().map(|hash| (hash, phase))
}

/// For each phase at which numbers seem to have their top two bytes, how much the top one changes.
fn exponent_changes(bytes: &[u8; KEY_BYTES]) -> [Option<u16>; PERIOD] {
    if bytes.is_ascii() {
        return [None; PERIOD];
    }
    let (mut changes, mut any) = ([0; PERIOD], [0; PERIOD]);
    let rows = &bytes[1..].as_chunks::<PERIOD>().0[..=KEY_BITS];
    for (row, next) in rows.iter().zip(&rows[1..]) {
        for phase in 0..PERIOD {
            changes[phase] += u16::from((row[phase] & 0x7F).abs_diff(next[phase] & 0x7F));
            any[phase] |= row[phase] ^ next[phase];
        }
    }
    let limit = MAX_EXPONENT_CHANGE * KEY_BITS as u16;
    std::array::from_fn(|phase| Some(changes[phase]).filter(|&sum| sum < limit && any[phase] != 0))
}

/// The hash at every [`PERIOD`] of `bytes`. Where the signs are all alike, it is that of whether
/// each number is above the one before.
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

/// Replaces `stretches` with those of `input`. The base may well go on along one of `likely`.
pub fn find(
    input: &[u8],
    pages: &mut Pages,
    mut likely: [Diagonal; 2],
    stretches: &mut Vec<Stretch>,
) -> Result<(), Error> {
    stretches.clear();
    let scan_bytes = 4 * Keys::Signs.stride_bytes(pages.base);
    let mut search = Search { input, pages };
    let (mut done, mut at) = (0, 0);
    while at + VIEW_BYTES <= input.len() {
        let Some(mut stretch) = search.seed(at..input.len().min(at + scan_bytes), likely)? else {
            // The longer nothing is found, the more is skipped. A stretch reaches back over that.
            at += scan_bytes + (at - done) / 4;
            continue;
        };
        search.grow(&mut stretch, done)?;
        (done, at, likely[0]) = (stretch.range.end, stretch.range.end, stretch.diagonal);
        stretches.push(stretch);
    }
    Ok(())
}

struct Search<'a, 'b> {
    input: &'a [u8],
    pages: &'a mut Pages<'b>,
}

impl Search<'_, '_> {
    /// A short stretch that starts within `range`.
    fn seed(
        &mut self,
        range: Range<usize>,
        likely: [Diagonal; 2],
    ) -> Result<Option<Stretch>, Error> {
        let bytes = &self.input[range.clone()];
        for diagonal in likely {
            if self.pages.view(diagonal.source(range.start))?.starts_with(&bytes[..VIEW_BYTES]) {
                return Ok(None);
            } else if let Some(stretch) = self.seed_at(range.start, diagonal)? {
                return Ok(Some(stretch));
            }
        }
        let changes = exponent_changes(bytes.first_chunk().expect("a view is longer than a key"));
        for phase in (0..PERIOD).filter(|&phase| changes[phase].is_some()) {
            let index = self.pages.base.index(Keys::Signs)?;
            for (hash, at) in keys(&bytes[phase..]).zip((range.start + phase..).step_by(PERIOD)) {
                if let Some(source) = index.get(hash)
                    && let Some(stretch) = self.seed_at(at, Diagonal::through(at, source))?
                {
                    return Ok(Some(stretch));
                }
            }
        }
        Ok(None)
    }

    /// The elements at `at`, if many of them differ from the base's, and not by much.
    fn seed_at(&mut self, at: usize, diagonal: Diagonal) -> Result<Option<Stretch>, Error> {
        let view = self.pages.view(diagonal.source(at))?;
        let (Some(new), Some(old)) =
            (self.input[at..].first_chunk::<VIEW_BYTES>(), view.first_chunk::<VIEW_BYTES>())
        else {
            return Ok(None);
        };
        // Text that was edited in place is better off with copies.
        let is_binary =
            |(&new, &old): (&u8, &u8)| new != old && !matches!(new, 0 | 9..=13 | 32..127);
        if new.iter().zip(old).map(|pair| u16::from(is_binary(pair))).sum::<u16>() < 8 {
            return Ok(None);
        }
        let layouts = Width::ALL
            .into_iter()
            .flat_map(|width| (0..width.bytes()).map(move |lead| (width, lead)));
        let len = VIEW_BYTES - PERIOD;
        let (width, lead) = layouts
            .min_by_key(|&(width, lead)| cost(&new[lead..][..len], &old[lead..], width))
            .expect("there are widths");
        let Tally { closer, further, .. } = Tally::of(&new[lead..][..len], &old[lead..], width);
        // Beyond chance by three standard deviations, and by enough to gain something.
        let is_close =
            closer >= further + 3 * (closer + further).isqrt().max(4) && closer > 2 * further;
        Ok(is_close.then_some(Stretch { range: at + lead..at + lead + len, diagonal, width }))
    }

    /// Extends `stretch` both ways, but not before `floor`. The steps between tests double while
    /// those pass.
    fn grow(&mut self, stretch: &mut Stretch, floor: usize) -> Result<(), Error> {
        let Stretch { range, diagonal, width } = stretch.clone();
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
                let tally = Tally::of(&self.input[start..][..tested_bytes], old, width);
                if tally.equal + tally.closer >= 2 * tally.further {
                    (reached, step) = (distance, MAX_STEP_BYTES.min(2 * step));
                } else {
                    step /= 4;
                }
            }
            Ok::<_, Error>(reached)
        };
        stretch.range.start -= reach(before, &|distance| range.start - distance)?;
        stretch.range.end += reach(after, &|distance| range.end + distance - tested_bytes)?;
        Ok(())
    }
}

/// About how many bits the differences take at this width. Among equals, the layout with more
/// zeros below them comes first, as that of floats that were widened.
fn cost(new: &[u8], old: &[u8], width: Width) -> (u32, u32) {
    let (mut bits, mut unequal, mut any) = (0, 0, 0);
    for start in (0..new.len()).step_by(width.bytes()) {
        let [new, old] = [new, old].map(|bytes| element(&bytes[start..], width.bytes()));
        let magnitude = difference(new, old, 8 * width.bytes() - 1).unsigned_abs();
        bits += 1 + bit_len(magnitude);
        unequal += u32::from(magnitude != 0);
        any |= magnitude;
    }
    (bits + 2 * unequal - unequal * any.trailing_zeros(), u64::BITS - any.trailing_zeros())
}

/// How many elements equal the base's, and how many are closer to it or further from it than from
/// its neighbour.
#[derive(Default)]
struct Tally {
    equal: u32,
    closer: u32,
    further: u32,
}

impl Tally {
    fn of(new: &[u8], old: &[u8], width: Width) -> Self {
        let (mut tally, width_bytes) = (Self::default(), width.bytes());
        for start in (width_bytes..new.len()).step_by(width_bytes) {
            let new = element(&new[start..], width_bytes);
            let [own, other] = [start, start - width_bytes].map(|start| {
                zigzag(difference(new, element(&old[start..], width_bytes), 8 * width_bytes))
            });
            tally.equal += u32::from(own == 0);
            tally.closer += u32::from(own != 0 && own < other);
            tally.further += u32::from(own != 0 && own >= other);
        }
        tally
    }
}
