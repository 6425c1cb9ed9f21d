//! The inverse transform.
//!
//! Each step of a walk misses the cache, so many walks are interleaved, each backwards through its
//! own part of the content. Every step lands on some row whatever the column holds, and the number
//! of steps is fixed: a forged permutation gives wrong bytes, which the chunk's checksum catches.

use super::MAX_WALKS;
use crate::kernel::{prefetch_item, zeroed};

/// A run is written in steps of this many entries.
const RUN_STEP: usize = 8;

/// Each walk buffers this many bytes before it writes them. The walks' outputs lie a power of two
/// apart, and would otherwise evict each other from the cache.
const ROUND_BYTES: usize = 64;

/// The memory for the last column. An entry has a byte in its low 8 bits, and above them the number
/// of earlier occurrences of that byte.
#[derive(Debug, Default)]
pub struct Column(Vec<u32>);

/// A column that is being filled.
pub struct LastColumnWriter<'a> {
    entries: &'a mut [u32],
    filled: usize,
    len: usize,
    /// The next entry for each byte.
    next: [u32; 256],
}

impl Column {
    /// Starts a column of `len` bytes. Its memory costs nothing until it is filled.
    pub fn start(&mut self, len: usize) -> LastColumnWriter<'_> {
        if self.0.len() < len + RUN_STEP {
            self.0 = Vec::new();
            self.0 = zeroed(len + RUN_STEP);
        }
        LastColumnWriter {
            entries: &mut self.0,
            filled: 0,
            len,
            next: std::array::from_fn(|byte| byte as u32),
        }
    }
}

impl LastColumnWriter<'_> {
    /// How many bytes remain to be written.
    #[inline(always)]
    pub fn room(&self) -> usize {
        self.len - self.filled
    }

    /// Adds a byte, for which there is room.
    #[inline(always)]
    pub fn push(&mut self, byte: u8) {
        let next = &mut self.next[usize::from(byte)];
        self.entries[self.filled] = std::mem::replace(next, next.wrapping_add(1 << 8));
        self.filled += 1;
    }

    /// Adds a run of `times` bytes, for which there is room.
    #[inline(always)]
    pub fn push_run(&mut self, byte: u8, times: usize) {
        let (first, mut done) = (self.next[usize::from(byte)], 0);
        loop {
            let step: [u32; RUN_STEP] =
                std::array::from_fn(|index| first.wrapping_add(((done + index) << 8) as u32));
            self.entries[self.filled + done..][..RUN_STEP].copy_from_slice(&step);
            done += RUN_STEP;
            if done >= times {
                break;
            }
        }
        self.next[usize::from(byte)] = first.wrapping_add((times << 8) as u32);
        self.filled += times;
    }

    /// Writes the content of the full column. `rows` are those of every `stride`-th suffix, each
    /// from 1 to the column's size, and `stride` is a power of two.
    pub fn invert(self, rows: &[u32], stride: usize, out: &mut [u8]) {
        let Some(&whole_row) = rows.first() else { return };
        // Row 0 is the empty suffix. The count of a byte that fills 2^24 rows wraps harmlessly.
        let (mut first_rows, mut row) = ([0; 256], 1);
        for (first_row, next) in first_rows.iter_mut().zip(self.next) {
            *first_row = row;
            row += next >> 8;
        }
        let entries = &self.entries[..self.len];
        // The row of the whole content has no byte before it, and no entry.
        let index_of = |row: u32| row - u32::from(row >= whole_row);
        let step = |index: &mut u32| {
            let entry = entries[*index as usize];
            *index = index_of(first_rows[usize::from(entry as u8)] + (entry >> 8));
            if let Some(next) = entries.get(*index as usize) {
                prefetch_item(next);
            }
            entry as u8
        };
        let mut indices = [0; MAX_WALKS];
        indices.iter_mut().zip(&rows[1..]).for_each(|(index, &row)| *index = index_of(row));

        let (last, rounded_len) = (rows.len() - 1, out.len() / ROUND_BYTES * ROUND_BYTES);
        out[rounded_len..].iter_mut().rev().for_each(|byte| *byte = step(&mut indices[last]));
        let mut gathered = [[0; ROUND_BYTES]; MAX_WALKS];
        for start in (0..stride).step_by(ROUND_BYTES).rev() {
            let walks = last + usize::from(last * stride + start < rounded_len);
            for place in (0..ROUND_BYTES).rev() {
                for (index, gathered) in indices[..walks].iter_mut().zip(&mut gathered) {
                    gathered[place] = step(index);
                }
            }
            for (walk, gathered) in gathered[..walks].iter().enumerate() {
                out[walk * stride + start..][..ROUND_BYTES].copy_from_slice(gathered);
            }
        }
    }
}
