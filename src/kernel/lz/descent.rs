//! Inserting positions into the binary trees of the strongest match finder.
//!
//! Every step misses the cache, so several descents are interleaved, each with its next node
//! prefetched.

use std::hint::select_unpredictable;

use super::super::prefetch::prefetch_l1;
use super::search::common_prefix;

/// How many descents are interleaved.
pub const TREE_LANES: usize = 32;

/// Strings are ordered by at most this many bytes, and a longer match is recorded with this length.
pub const MAX_COMPARED_BYTES: usize = 255;

/// The most matches that are kept for a position: the longest, and the nearest of the others.
pub const MAX_MATCHES: usize = 8;

/// No position. Links are signed because they share their memory with the suffix sort.
pub const NO_NODE: i32 = -1;

/// A length in the top 8 bits, and an offset in the low 24.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Match(pub u32);

impl Match {
    /// `len` is at most [`MAX_COMPARED_BYTES`], and `offset` is below 2^24.
    #[inline(always)]
    pub fn new(len: usize, offset: usize) -> Self {
        Self((len << 24 | offset) as u32)
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        (self.0 >> 24) as usize
    }

    #[inline(always)]
    pub fn offset(self) -> u32 {
        self.0 % (1 << 24)
    }
}

/// The limits of a descent.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reach {
    /// The most nodes that it visits.
    pub depth: usize,
    /// Nodes further back are cut off, with all below them, which are older still.
    pub max_offset: usize,
}

/// A position that becomes the root of its tree.
#[derive(Clone, Copy, Debug, Default)]
pub struct Descent {
    pub position: u32,
    node: i32,
    /// For the smaller and the larger strings: the link to set next, and the length of the prefix
    /// that they share with this position.
    links: [u32; 2],
    common: [u32; 2],
    /// How many of `matches` there are before the longest.
    found: u32,
    pub longest: Match,
    /// In order of increasing length and offset.
    matches: [Match; MAX_MATCHES],
}

impl Descent {
    /// Starts at the old `root`. Only matches longer than `known` count. An offset of 0 makes
    /// `known` a mere minimum length.
    #[inline(always)]
    pub fn start(&mut self, position: usize, root: i32, known: Match) {
        let position = position as u32;
        (self.position, self.node, self.links) = (position, root, [2 * position, 2 * position + 1]);
        (self.common, self.found, self.longest) = ([0; 2], 0, known);
    }

    /// The array of matches, and how many of its entries are in use.
    #[inline(always)]
    pub fn matches(&mut self) -> (&[Match; MAX_MATCHES], usize) {
        self.matches[self.found as usize % MAX_MATCHES] = self.longest;
        (&self.matches, self.found as usize + usize::from(self.longest.offset() > 0))
    }
}

/// Takes each lane down as far as `reach` allows, and splits its tree around its position. No two
/// lanes share a tree. Position `p` has the `links` at `2 p` and `2 p + 1`.
#[inline(always)]
pub(super) fn descend(
    window: &[u8],
    links: &mut [i32],
    lanes: &mut [Descent],
    reach: Reach,
    differences: impl Fn(&[u8; 32], &[u8; 32]) -> u32,
) {
    let (window_start, links_start) = (window.as_ptr().addr(), links.as_ptr().addr());
    let prefetch = |node: i32, known: u32| {
        prefetch_l1(links_start.wrapping_add((node as usize).wrapping_mul(8)));
        prefetch_l1(window_start.wrapping_add(node as usize).wrapping_add(known as usize));
    };
    // One bound for all lanes, that of the last. It is above `NO_NODE` too.
    let last_position = lanes.last().map_or(0, |lane| lane.position);
    let oldest = last_position.saturating_sub(reach.max_offset as u32) as i32;
    let (mut active, mut count) = ([0_u8; TREE_LANES], 0);
    for (index, lane) in lanes.iter().enumerate() {
        prefetch(lane.node, 0);
        active[count % TREE_LANES] = index as u8;
        count += usize::from(lane.node >= oldest);
    }
    let mut replaced = 0_u32;
    for _ in 0..reach.depth {
        for turn in 0..std::mem::take(&mut count) {
            let index = active[turn % TREE_LANES];
            let lane = &mut lanes[usize::from(index)];
            let (position, node) = (lane.position as usize, lane.node as usize);
            let max_len = MAX_COMPARED_BYTES.min(window.len() - position);
            let mut len = lane.common[0].min(lane.common[1]) as usize;
            loop {
                let (own, other) = (&window[position + len..], &window[node + len..]);
                let (Some(own_step), Some(other_step)) = (own.first_chunk(), other.first_chunk())
                else {
                    len += common_prefix(own, other);
                    break;
                };
                let mask = differences(own_step, other_step);
                len += mask.trailing_zeros() as usize;
                if mask != 0 || len >= max_len {
                    break;
                }
            }
            let len = len.min(max_len);
            let is_longer = len > lane.longest.len();
            lane.matches[lane.found as usize % MAX_MATCHES] = lane.longest;
            lane.found += u32::from(
                is_longer & (lane.longest.offset() > 0) & (lane.found < MAX_MATCHES as u32 - 1),
            );
            lane.longest =
                select_unpredictable(is_longer, Match::new(len, position - node), lane.longest);
            if len == max_len {
                // The strings are equal in all compared bytes, so the new node replaces the old
                // one.
                links[lane.links[0] as usize] = links[2 * node];
                links[lane.links[1] as usize] = links[2 * node + 1];
                replaced |= 1 << index;
                continue;
            }
            let side = usize::from(window[node + len] > window[position + len]);
            let (next_link, other_common) = (2 * node + 1 - side, lane.common[1 - side]);
            links[lane.links[side] as usize] = node as i32;
            (lane.links[side], lane.common[side], lane.node) =
                (next_link as u32, len as u32, links[next_link]);
            prefetch(lane.node, other_common.min(len as u32));
            active[count % TREE_LANES] = index;
            count += usize::from(lane.node >= oldest);
        }
        if count == 0 {
            break;
        }
    }
    for (_, lane) in lanes.iter().enumerate().filter(|(index, _)| replaced >> index & 1 == 0) {
        lane.links.iter().for_each(|&link| links[link as usize] = NO_NODE);
    }
}
