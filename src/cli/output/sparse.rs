//! Writing a new file with holes where it has long runs of zeros.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

/// The file is judged in aligned cells of this size. Ordinary data shows in a cell's first bytes,
/// so the search reads a few hundred bytes of each mebibyte.
const CELL_BYTES: usize = 32 << 10;

/// A shorter hole frees no block of a file system.
const MIN_HOLE_BYTES: usize = 4 << 10;

/// The state of a file that is written from its start.
#[derive(Debug, Default)]
pub struct Sparse {
    size_bytes: u64,
    /// Whether the last bytes were skipped, so that the file's position and size lag behind.
    is_in_hole: bool,
}

impl Sparse {
    /// Skips the zeros that `bytes` starts with, or writes up to the next hole.
    /// Returns how many bytes that took care of.
    pub fn write(&mut self, mut file: &File, bytes: &[u8]) -> io::Result<usize> {
        let to_boundary = CELL_BYTES - (self.size_bytes % CELL_BYTES as u64) as usize;
        let (first, rest) = bytes.split_at(to_boundary.min(bytes.len()));
        let mut len = first.len();
        if is_hole(first) {
            self.is_in_hole = true;
        } else {
            if self.is_in_hole {
                file.seek(SeekFrom::Start(self.size_bytes))?;
                self.is_in_hole = false;
            }
            let data = rest.chunks(CELL_BYTES).take_while(|cell| !is_hole(cell));
            len = file.write(&bytes[..len + data.map(<[u8]>::len).sum::<usize>()])?;
        }
        self.size_bytes += len as u64;
        Ok(len)
    }

    /// Gives a file that ends in a hole its full size.
    pub fn end(self, file: &File) -> io::Result<()> {
        if self.is_in_hole { file.set_len(self.size_bytes) } else { Ok(()) }
    }
}

fn is_hole(cell: &[u8]) -> bool {
    static ZEROS: [u8; MIN_HOLE_BYTES] = [0; MIN_HOLE_BYTES];
    cell.len() >= MIN_HOLE_BYTES
        && cell.chunks(ZEROS.len()).all(|part| *part == ZEROS[..part.len()])
}
