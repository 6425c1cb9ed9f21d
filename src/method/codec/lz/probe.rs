//! Estimates how much of a chunk repeats earlier content, in a small part of the time that a search
//! takes.
//!
//! Only anchors are looked up: positions chosen by a hash of their own bytes. A string that repeats
//! has its anchors twice, however far apart, so their share of hits is that of all positions.

use crate::kernel::Kernel;

/// The table has an entry for about each anchor of a window.
const BYTES_PER_ENTRY: usize = 256;

/// The distance between the probes for runs. A prime, so as not to alias with any block size.
const RUN_STRIDE_BYTES: usize = 1021;

/// The hashes of the anchors of a window.
#[derive(Debug, Default)]
pub struct Probe {
    tags: Vec<u16>,
    anchors: Vec<u32>,
}

impl Probe {
    /// Forgets the last window. The next has `window_bytes`.
    pub fn reset(&mut self, window_bytes: usize) {
        self.tags.clear();
        self.tags.resize((window_bytes / BYTES_PER_ENTRY + 2).next_power_of_two(), 0);
    }

    /// Like [`repeated_percent`](Self::repeated_percent), but in half the time, from half of chunk
    /// number `index`. Which half varies, so that a repeat at any distance is met about half of the
    /// time.
    pub fn rough_percent(&mut self, kernel: Kernel, chunk: &[u8], index: usize) -> usize {
        const HALVES: [u8; 7] = [0x2D, 0x93, 0x6A, 0xC5, 0x1E, 0xB1, 0x74];
        let stripes = chunk.chunks(chunk.len().div_ceil(8)).enumerate();
        let picked = stripes.filter(|(stripe, _)| HALVES[index % HALVES.len()] >> stripe & 1 == 1);
        (picked.map(|(_, bytes)| self.repeated_percent(kernel, bytes)).sum::<usize>() / 2).min(100)
    }

    /// The percentage of `chunk` that was seen before, in it or in the chunks before it.
    pub fn repeated_percent(&mut self, kernel: Kernel, chunk: &[u8]) -> usize {
        self.anchors.resize(self.anchors.len().max(chunk.len() / 64), 0);
        let count = kernel.anchors(&chunk[..chunk.len().saturating_sub(8)], &mut self.anchors);
        let (mut hits, shift) = (0, u64::BITS - self.tags.len().ilog2() - u16::BITS);
        for &anchor in &self.anchors[..count] {
            let word =
                u64::from_le_bytes(*chunk[anchor as usize..].first_chunk().expect("8 bytes"));
            let hash = (word << 16).wrapping_mul(0x9E37_79B1_85EB_CA87) >> shift;
            let seen = std::mem::replace(&mut self.tags[(hash >> u16::BITS) as usize], hash as u16);
            hits += usize::from(seen == hash as u16);
        }
        // Runs have no anchors to speak of, and nor has content with few distinct strings.
        let probes = chunk.chunks_exact(RUN_STRIDE_BYTES);
        let runs = probes.filter(|probe| probe[..8] == probe[8..16]).count();
        let missing = (chunk.len() / 400).saturating_sub(count).max(runs * RUN_STRIDE_BYTES / 290);
        100 * (hits + missing) / (count + missing).max(1)
    }
}
