//! Sets of positions in a piece of text, with a bit for each byte.

use super::super::list::List;
use crate::kernel::Kernel;
use crate::kernel::text::ByteSet;

/// A quote that stays open for this many blocks of 64 bytes was not meant as one.
const MAX_QUOTED_BLOCKS: usize = 64;

/// Its blocks cover the text and the position after it, and have a block of zeros on either side.
#[derive(Debug, Default)]
pub struct Mask(List<u64>);

/// A block of a mask with its neighbours.
#[derive(Clone, Copy)]
pub struct Around {
    before: u64,
    pub here: u64,
    after: u64,
}

impl Around {
    /// The positions that come `distance` after a member.
    #[inline(always)]
    pub fn follows(self, distance: u32) -> u64 {
        self.here << distance | self.before >> (64 - distance)
    }

    /// The positions that come `distance` before a member.
    #[inline(always)]
    pub fn precedes(self, distance: u32) -> u64 {
        self.here >> distance | self.after << (64 - distance)
    }
}

impl Mask {
    /// Becomes the positions of `text` that hold one of `set`.
    pub fn mark(&mut self, kernel: Kernel, text: &[u8], set: ByteSet) {
        let len = text.len() / 64 + 3;
        let blocks = self.0.resized(len);
        (blocks[0], blocks[len - 2], blocks[len - 1]) = (0, 0, 0);
        kernel.mark(text, set, &mut blocks[1..]);
    }

    #[inline(always)]
    pub fn blocks(&self) -> &[u64] {
        &self.0[1..self.0.len() - 1]
    }

    /// Replaces each block with what `rule` makes of it and those of the `others`.
    #[inline(always)]
    pub fn update<const N: usize>(
        &mut self,
        others: [&Self; N],
        mut rule: impl FnMut(u64, [Around; N]) -> u64,
    ) {
        let len = self.0.len();
        let (blocks, others) = (&mut self.0[..len], others.map(|other| &other.0[..len]));
        for index in 1..len - 1 {
            let mut around = [Around { before: 0, here: 0, after: 0 }; N];
            for (around, other) in around.iter_mut().zip(others) {
                *around = Around {
                    before: other[index - 1],
                    here: other[index],
                    after: other[index + 1],
                };
            }
            blocks[index] = rule(blocks[index], around);
        }
    }

    /// Removes the positions from `len` on, which is the length of the text.
    #[inline(always)]
    pub fn end_at(&mut self, len: usize) {
        self.0[1 + len / 64] &= (1 << (len % 64)) - 1;
    }

    /// Grows each member backwards, to the start of its run in `runs`, of which it is a subset.
    #[inline(always)]
    pub fn grow_backwards(&mut self, runs: &Self) {
        // Within blocks first, which vectorises, and then across them.
        self.update([runs], |mut block, [runs]| {
            let mut runs = runs.here;
            for distance in [1, 2, 4, 8, 16, 32] {
                block |= runs & block >> distance;
                runs &= runs >> distance;
            }
            block
        });
        let mut carry = 0;
        for (block, &runs) in self.0.iter_mut().zip(runs.0.iter()).rev() {
            *block |= !u64::MAX.unbounded_shr(runs.leading_ones()) & carry;
            carry = (*block & 1).wrapping_neg();
        }
    }

    /// Grows each member forwards, to the end of its run in `runs`, of which it is a subset.
    #[inline(always)]
    pub fn grow_forwards(&mut self, runs: &Self) {
        let mut carry = 0;
        self.update([runs], |block, [runs]| {
            let seeds = block | carry & runs.here;
            let grown = (runs.here.wrapping_add(seeds) ^ runs.here | seeds) & runs.here;
            carry = grown >> 63;
            grown
        });
    }

    /// Turns quotation marks into the strings that they enclose, marks included.
    ///
    /// A mark opens a string only after one of `edges` or at the start, and closes one only before
    /// one of them. `breaks` close a string too. So a stray mark misleads for only a short way.
    #[inline(always)]
    pub fn enclose(&mut self, edges: &Self, breaks: Option<&Self>) {
        let (mut carry, mut open_blocks, mut at_start) = (0_u64, 0, 1);
        let has_breaks = if breaks.is_some() { u64::MAX } else { 0 };
        self.update(
            [edges, breaks.unwrap_or(edges)],
            #[inline(always)]
            |mut marks, [edges, breaks]| {
                let may_open = edges.follows(1) | std::mem::take(&mut at_start);
                let breaks = breaks.here & has_breaks;
                loop {
                    let inside =
                        [1, 2, 4, 8, 16, 32].iter().fold(marks, |sum, shift| sum ^ sum << shift)
                            ^ carry;
                    let strays =
                        marks & !breaks & (inside & !may_open | !inside & !edges.precedes(1));
                    let wrong = strays | breaks & inside;
                    if wrong == 0 {
                        open_blocks = (open_blocks + 1) * usize::from(inside == u64::MAX);
                        carry = (inside >> 63 & u64::from(open_blocks < MAX_QUOTED_BLOCKS))
                            .wrapping_neg();
                        return (inside | marks) & !breaks;
                    }
                    // A stray mark is dropped, and a break within a string becomes a mark.
                    marks ^= wrong & wrong.wrapping_neg();
                }
            },
        );
    }

    /// Appends `base` plus each position to `out`.
    pub fn list(&self, kernel: Kernel, base: usize, out: &mut List<u32>) {
        for (blocks, base) in self.blocks().chunks(128).zip((base as u32..).step_by(128 * 64)) {
            let count = kernel.positions(blocks, base, out.room(64 * blocks.len() + 64));
            out.set_len(out.len() + count);
        }
    }

    /// Sets `out` to the number of members up to and including each of `positions`, from which
    /// `base` is taken first.
    #[inline(always)]
    pub fn count_up_to(
        &self,
        positions: &[u32],
        base: usize,
        sums: &mut List<u32>,
        out: &mut List<u32>,
    ) {
        let (blocks, mut sum) = (self.blocks(), 0);
        let sums = sums.set(blocks.iter().map(|block| {
            sum += block.count_ones();
            sum
        }));
        out.set(positions.iter().map(|&position| {
            let position = position as usize - base;
            sums[position / 64] - (blocks[position / 64] >> 1 >> (position % 64)).count_ones()
        }));
    }
}
