//! As much of an input as a comparison keeps in memory.

use crate::bits::Buffer;
use crate::error::Error;
use crate::frame::source::{Input, Source};
use crate::limits::{CHUNK_BYTES, MAX_COMPARED_BYTES};

const MAX_CHUNKS: u64 = (MAX_COMPARED_BYTES / CHUNK_BYTES) as u64;

/// All of a small input, chunks from all over a large file, or the start of a long stream.
///
/// Chunks are coded each on its own, so those of a sample take what they take in the whole.
#[derive(Debug)]
pub struct Sample {
    pub(super) content: Vec<u8>,
    pub(super) input_bytes: Option<u64>,
}

impl Sample {
    /// Reads what it keeps, and no more.
    pub fn read(input: Input) -> Result<Self, Error> {
        let (mut content, mut buffer) = (Vec::new(), Buffer::default());
        if let Input::File { file, size_bytes } = input
            && size_bytes > MAX_COMPARED_BYTES as u64
        {
            let chunk_count = size_bytes / CHUNK_BYTES as u64;
            for index in 0..MAX_CHUNKS {
                let offset = (2 * index + 1) * chunk_count / (2 * MAX_CHUNKS) * CHUNK_BYTES as u64;
                let mut source: Source =
                    Source::starting_at(Input::File { file, size_bytes }, offset);
                content.extend(source.take(CHUNK_BYTES, &mut buffer)?.fetch(&mut buffer)?);
            }
            return Ok(Self { content, input_bytes: Some(size_bytes) });
        }
        let mut source = Source::new(input);
        while !source.has_ended() && content.len() < MAX_COMPARED_BYTES {
            content.extend(source.take(CHUNK_BYTES, &mut buffer)?.fetch(&mut buffer)?);
        }
        let is_whole = source.peek(1)?.is_empty();
        Ok(Self { input_bytes: is_whole.then_some(content.len() as u64), content })
    }

    /// How many bytes it has.
    pub fn size_bytes(&self) -> u64 {
        self.content.len() as u64
    }
}

#[cfg(test)]
mod tests {
    use std::io;

    use super::*;
    use crate::explain::Comparison;
    use crate::frame::source::{Blocking, ReadAt};

    /// An endless file in which each byte is the number of its chunk.
    struct Numbered;

    impl ReadAt for Numbered {
        fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
            buffer.fill((offset / CHUNK_BYTES as u64) as u8);
            Ok(buffer.len())
        }
    }

    fn heading(sample: &Sample) -> String {
        let (input_bytes, compared_bytes) = (sample.input_bytes, sample.size_bytes());
        Comparison { input_bytes, compared_bytes, ..Comparison::default() }.heading()
    }

    #[test]
    fn a_large_file_is_sampled_from_end_to_end_and_that_is_said() {
        let sample = Sample::read(Input::File { file: &Numbered, size_bytes: 256 << 20 }).unwrap();
        assert!(sample.content.iter().copied().step_by(CHUNK_BYTES).eq((4..=255).step_by(8)));
        assert!(heading(&sample).starts_with("A sample only: 33,554,432 bytes, taken evenly"));
    }

    #[test]
    fn an_endless_stream_is_cut_off_and_that_is_said() {
        let sample = Sample::read(Input::Stream(&mut Blocking(io::repeat(7)))).unwrap();
        assert!(heading(&sample).starts_with("The start only: the first 33,554,432 bytes"));
    }
}
