//! The stages of block sorting, for `huff explain`.

use super::ranks::{Far, List};
use super::{tokens, transform};
use crate::buffer::Buffer;
use crate::kernel::Kernel;

/// One sorted chunk.
#[derive(Debug)]
pub struct Trace {
    /// The last column, without the row of the whole content.
    pub column: Vec<u8>,
    /// The row of the whole content.
    pub start_row: usize,
    /// The payload after its start rows.
    pub parts: Buffer,
}

impl Trace {
    /// Sorts `input`, which is at most a window and not empty.
    pub fn of(kernel: Kernel, input: &[u8]) -> Self {
        let (mut rows, mut parts) = (Buffer::default(), Buffer::default());
        let column = transform(input, &mut Vec::new(), &mut rows);
        tokens::write(kernel, &column, &mut parts);
        let start_row = 1 + u32::from_le_bytes([rows[0], rows[1], rows[2], 0]) as usize;
        Self { column, start_row, parts }
    }

    /// For the first `max_rows` rows, the offset in the input at which each starts. The inverse
    /// transform visits the rows from the last offset to the first.
    pub fn offsets(&self, max_rows: usize) -> Vec<usize> {
        let mut next_rows = [0_u32; 256];
        self.column.iter().for_each(|&byte| next_rows[usize::from(byte)] += 1);
        next_rows.iter_mut().fold(1, |row, count| row + std::mem::replace(count, row));
        let row_of = |&byte: &u8| {
            next_rows[usize::from(byte)] += 1;
            next_rows[usize::from(byte)] - 1
        };
        let earlier_rows: Vec<u32> = self.column.iter().map(row_of).collect();
        let (mut offsets, mut row) = (vec![0; max_rows.min(self.column.len() + 1)], 0);
        for offset in (1..=self.column.len()).rev() {
            offsets.get_mut(row).into_iter().for_each(|known| *known = offset);
            row = earlier_rows[row - usize::from(row > self.start_row)] as usize;
        }
        offsets
    }

    /// The rank of each byte of the column.
    pub fn ranks(&self) -> impl Iterator<Item = u8> {
        let (mut list, mut far, mut rank) = (List::default(), Far::default(), 1);
        self.column.iter().map(move |&byte| {
            let is_after_run = rank == 0;
            rank = if byte == list.front { 0 } else { list.rank_of(&far, byte) };
            if rank > 0 {
                list.visit(&mut far, rank, is_after_run);
            }
            rank as u8
        })
    }
}
