//! A `.huf` file as a base: random access to its content, in bounded memory and time.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Mutex, OnceLock};

use super::{PlainFile, read_exact_at};
use crate::api::SeekDecoder;
use crate::method::base::BaseContent;
use crate::parallel::pipeline::lock;

/// The size of the cache of decoded content, in blocks of [`BLOCK_BYTES`].
const CACHED_BLOCKS: usize = 32;
const BLOCK_BYTES: u64 = 256 << 10;

/// How many times over the file may be read before its content is copied. Compressing in order
/// takes up to three passes: one for each index, and one for the chunks.
const MAX_PASSES: u64 = 4;

pub struct CompressedFile {
    plain: PlainFile,
    size_bytes: u64,
    /// Shared by all threads, which bounds the memory.
    cache: Mutex<BlockCache>,
    /// A temporary copy of the content, made after [`MAX_PASSES`]. Without it, each cache miss
    /// decodes a whole window.
    copy: OnceLock<File>,
}

struct BlockCache {
    decoder: SeekDecoder<Cursor>,
    /// Decoded blocks with their content offsets, the most recently used first.
    blocks: VecDeque<(u64, Vec<u8>)>,
}

impl CompressedFile {
    /// For a file whose content has `size_bytes`.
    pub(super) fn new(plain: PlainFile, size_bytes: u64) -> io::Result<Self> {
        let decoder = SeekDecoder::new(Cursor { plain: plain.clone(), offset: 0, read_bytes: 0 })?;
        let cache = Mutex::new(BlockCache { decoder, blocks: VecDeque::new() });
        Ok(Self { plain, size_bytes, cache, copy: OnceLock::new() })
    }
}

impl BaseContent for CompressedFile {
    fn size_bytes(&self) -> u64 {
        self.size_bytes
    }

    fn read(&self, mut buffer: &mut [u8], mut offset: u64) -> io::Result<()> {
        let mut cache = lock(&self.cache);
        if let Some(copy) = self.copy.get() {
            drop(cache);
            return read_exact_at(copy, buffer, offset);
        }
        while !buffer.is_empty() {
            let len = cache.block_from(offset, self.size_bytes)?.read(buffer)?;
            (buffer, offset) = (&mut buffer[len..], offset + len as u64);
        }
        if cache.decoder.get_ref().read_bytes / MAX_PASSES > self.plain.size_bytes
            && self.size_bytes > CACHED_BLOCKS as u64 * BLOCK_BYTES
        {
            _ = self.copy.set(cache.copy()?);
        }
        Ok(())
    }

    fn check_unchanged(&self) -> io::Result<()> {
        self.plain.check_unchanged()
    }
}

impl BlockCache {
    /// The content from `offset` to the end of its block.
    fn block_from(&mut self, offset: u64, size_bytes: u64) -> io::Result<&[u8]> {
        let start = offset - offset % BLOCK_BYTES;
        let cached = self.blocks.iter().position(|block| block.0 == start);
        let (_, mut bytes) =
            self.blocks.remove(cached.unwrap_or(CACHED_BLOCKS - 1)).unwrap_or_default();
        if cached.is_none() {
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

/// A [`Read`] and [`Seek`] over the file, which counts the bytes read.
struct Cursor {
    plain: PlainFile,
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
