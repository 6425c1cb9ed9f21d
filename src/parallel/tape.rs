//! A long stretch of a stream that is kept for random access.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use crate::error::Error;
use crate::kernel::zeroed;

const BLOCK_BYTES: u64 = 4 << 20;

/// Bytes that are appended at the end and forgotten from the start. What does not fit in its memory
/// goes to a temporary file, which has no name.
#[derive(Debug)]
pub struct Tape {
    blocks: VecDeque<Block>,
    /// Forgotten blocks, which are used again before any is added.
    free: Vec<Block>,
    /// The offsets of the first block, and of the end.
    start: u64,
    end: u64,
    memory_left_bytes: u64,
    file: Option<File>,
    file_bytes: u64,
}

#[derive(Debug)]
enum Block {
    Memory(Vec<u8>),
    /// At this offset in the file.
    Spilled(u64),
}

impl Tape {
    pub fn new(memory_bytes: u64) -> Self {
        let (blocks, free, file) = Default::default();
        Self {
            blocks,
            free,
            start: 0,
            end: 0,
            memory_left_bytes: memory_bytes,
            file,
            file_bytes: 0,
        }
    }

    /// The offset of the next byte to be appended.
    pub fn end(&self) -> u64 {
        self.end
    }

    pub fn append(&mut self, mut bytes: &[u8]) -> Result<(), Error> {
        while !bytes.is_empty() {
            let skip = self.end % BLOCK_BYTES;
            if skip == 0 {
                let block = self.free.pop().unwrap_or_else(|| self.new_block());
                self.blocks.push_back(block);
            }
            let part;
            (part, bytes) = bytes.split_at(bytes.len().min((BLOCK_BYTES - skip) as usize));
            match self.blocks.back_mut().expect("a block has room") {
                Block::Memory(block) => block[skip as usize..][..part.len()].copy_from_slice(part),
                &mut Block::Spilled(at) => self.in_file(at + skip, |file| file.write_all(part))?,
            }
            self.end += part.len() as u64;
        }
        Ok(())
    }

    /// Fills `buffer` from `offset` on. None of those bytes may have been forgotten.
    pub fn read(&mut self, mut buffer: &mut [u8], mut offset: u64) -> Result<(), Error> {
        while !buffer.is_empty() {
            let (skip, part);
            skip = offset % BLOCK_BYTES;
            (part, buffer) = buffer.split_at_mut(buffer.len().min((BLOCK_BYTES - skip) as usize));
            match self.blocks[((offset - self.start) / BLOCK_BYTES) as usize] {
                Block::Memory(ref block) => {
                    part.copy_from_slice(&block[skip as usize..][..part.len()]);
                }
                Block::Spilled(at) => self.in_file(at + skip, |file| file.read_exact(part))?,
            }
            offset += part.len() as u64;
        }
        Ok(())
    }

    /// Lets go of the bytes before `offset`, which is at most the [`end`](Self::end).
    pub fn forget_before(&mut self, offset: u64) {
        while self.start + BLOCK_BYTES <= offset {
            self.free.extend(self.blocks.pop_front());
            self.start += BLOCK_BYTES;
        }
    }

    fn new_block(&mut self) -> Block {
        let Some(left_bytes) = self.memory_left_bytes.checked_sub(BLOCK_BYTES) else {
            self.file_bytes += BLOCK_BYTES;
            return Block::Spilled(self.file_bytes - BLOCK_BYTES);
        };
        self.memory_left_bytes = left_bytes;
        Block::Memory(zeroed(BLOCK_BYTES as usize))
    }

    fn in_file(
        &mut self,
        at: u64,
        access: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> Result<(), Error> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile().map_err(Error::Spool)?),
        };
        file.seek(SeekFrom::Start(at)).and_then(|_| access(file)).map_err(Error::Spool)
    }
}
