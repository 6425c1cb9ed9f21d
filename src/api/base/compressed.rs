//! A `.huf` file as a base: its content at any offset, in bounded memory and time.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::{Plain, read_exact_at};
use crate::api::SeekDecoder;
use crate::method::base::Content;

/// So many blocks of so many bytes are kept of the content.
const KEPT_BLOCKS: usize = 32;
const BLOCK_BYTES: u64 = 256 << 10;

/// Compressing in order takes up to three passes: one for each index, and one for the chunks.
const MAX_PASSES: u64 = 4;

pub struct Compressed {
    plain: Plain,
    size_bytes: u64,
    /// One serves all threads, which bounds the memory.
    reader: Mutex<Reader>,
    /// All of the content, once there were too many passes: each miss decodes a whole window.
    copy: OnceLock<File>,
}

struct Reader {
    decoder: SeekDecoder<Cursor>,
    /// With their offsets, the most recently used first.
    blocks: VecDeque<(u64, Vec<u8>)>,
}

impl Compressed {
    /// For a file whose content has `size_bytes`.
    pub(super) fn new(plain: Plain, size_bytes: u64) -> io::Result<Self> {
        let decoder = SeekDecoder::new(Cursor { plain: plain.clone(), offset: 0, read_bytes: 0 })?;
        let reader = Mutex::new(Reader { decoder, blocks: VecDeque::new() });
        Ok(Self { plain, size_bytes, reader, copy: OnceLock::new() })
    }
}

impl Content for Compressed {
    fn size_bytes(&self) -> u64 {
        self.size_bytes
    }

    fn read(&self, mut buffer: &mut [u8], mut offset: u64) -> io::Result<()> {
        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(copy) = self.copy.get() {
            drop(reader);
            return read_exact_at(copy, buffer, offset);
        }
        while !buffer.is_empty() {
            let len = reader.block_from(offset, self.size_bytes)?.read(buffer)?;
            (buffer, offset) = (&mut buffer[len..], offset + len as u64);
        }
        if reader.decoder.get_ref().read_bytes / MAX_PASSES > self.plain.size_bytes
            && self.size_bytes > KEPT_BLOCKS as u64 * BLOCK_BYTES
        {
            _ = self.copy.set(reader.copy()?);
        }
        Ok(())
    }

    fn check_unchanged(&self) -> io::Result<()> {
        self.plain.check_unchanged()
    }
}

impl Reader {
    /// The content from `offset` to the end of its block.
    fn block_from(&mut self, offset: u64, size_bytes: u64) -> io::Result<&[u8]> {
        let start = offset - offset % BLOCK_BYTES;
        let kept = self.blocks.iter().position(|block| block.0 == start);
        let (_, mut bytes) =
            self.blocks.remove(kept.unwrap_or(KEPT_BLOCKS - 1)).unwrap_or_default();
        if kept.is_none() {
            bytes.resize((size_bytes - start).min(BLOCK_BYTES) as usize, 0);
            self.decoder.seek(SeekFrom::Start(start))?;
            self.decoder.read_exact(&mut bytes)?;
        }
        self.blocks.push_front((start, bytes));
        Ok(&self.blocks[0].1[(offset - start) as usize..])
    }

    fn copy(&mut self) -> io::Result<File> {
        self.blocks.clear();
        self.decoder.rewind()?;
        let copied = tempfile::tempfile().and_then(|file| {
            let mut out = io::BufWriter::with_capacity(BLOCK_BYTES as usize, file);
            io::copy(&mut self.decoder, &mut out)?;
            Ok(out.into_inner()?)
        });
        copied.map_err(|cause| {
            io::Error::new(
                cause.kind(),
                format!("cannot decompress it to a temporary file: {cause}"),
            )
        })
    }
}

/// A position in the file.
struct Cursor {
    plain: Plain,
    offset: u64,
    read_bytes: u64,
}

impl Read for Cursor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.plain.size_bytes.saturating_sub(self.offset).min(buffer.len() as u64);
        self.plain.read(&mut buffer[..len as usize], self.offset)?;
        (self.offset, self.read_bytes) = (self.offset + len, self.read_bytes + len);
        Ok(len as usize)
    }
}

impl Seek for Cursor {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.offset = match to {
            SeekFrom::Start(offset) => offset,
            SeekFrom::Current(distance) => self.offset.saturating_add_signed(distance),
            SeekFrom::End(distance) => self.plain.size_bytes.saturating_add_signed(distance),
        };
        Ok(self.offset)
    }
}
