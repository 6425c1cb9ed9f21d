//! Writing a file with holes where it has long runs of zeros.

use std::fs::{File, Metadata};
use std::io::{self, Seek, SeekFrom, Write};

use crate::cli::os;

/// Holes are detected in aligned cells of this size. Ordinary data has a nonzero byte near a cell's
/// start, so the search reads only a few hundred bytes of each MiB.
const CELL_BYTES: usize = 32 << 10;

/// A shorter hole frees no block of a file system.
const MIN_HOLE_BYTES: usize = 4 << 10;

/// The state of a file that is written sequentially. Other processes may share its file offset, so
/// this only seeks forward from the current position, and never truncates.
#[derive(Debug, Default)]
pub struct Sparse {
    offset: u64,
    /// The pending zeros: the file's position and size are this much less than `offset`.
    skipped_bytes: i64,
}

impl Sparse {
    /// Continues an inherited file, if skipped bytes will read as zeros.
    pub fn resume(mut file: &File) -> Option<Self> {
        let metadata = os::metadata(file).ok()?.filter(Metadata::is_file)?;
        let offset = file.stream_position().ok()?;
        (offset == metadata.len() && !os::may_append(file))
            .then_some(Self { offset, skipped_bytes: 0 })
    }

    /// Skips the zeros that `bytes` starts with, or writes up to the next hole. Returns the number
    /// of bytes consumed.
    pub fn write(&mut self, mut file: &File, bytes: &[u8]) -> io::Result<usize> {
        let to_boundary = CELL_BYTES - (self.offset % CELL_BYTES as u64) as usize;
        let (first, rest) = bytes.split_at(to_boundary.min(bytes.len()));
        let mut len = first.len();
        if is_hole(first) {
            self.skipped_bytes += len as i64;
        } else {
            if self.skipped_bytes > 0 {
                file.seek(SeekFrom::Current(self.skipped_bytes))?;
                self.skipped_bytes = 0;
            }
            let data = rest.chunks(CELL_BYTES).take_while(|cell| !is_hole(cell));
            len = file.write(&bytes[..len + data.map(<[u8]>::len).sum::<usize>()])?;
        }
        self.offset += len as u64;
        Ok(len)
    }

    /// Gives a file that ends in a hole its full size.
    pub fn end(self, mut file: &File) -> io::Result<()> {
        if self.skipped_bytes > 0 {
            file.seek(SeekFrom::Current(self.skipped_bytes - 1))?;
            file.write_all(&[0])?;
        }
        Ok(())
    }
}

fn is_hole(cell: &[u8]) -> bool {
    static ZEROS: [u8; MIN_HOLE_BYTES] = [0; MIN_HOLE_BYTES];
    cell.len() >= MIN_HOLE_BYTES
        && cell.chunks(ZEROS.len()).all(|part| *part == ZEROS[..part.len()])
}
