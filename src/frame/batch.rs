//! Coding one job's input as chunks: the loop that every way to compress goes through.

use smallvec::SmallVec;

use super::layout::{Header, crc};
use crate::bits::Buffer;
use crate::code::CodeLengths;
use crate::method::{ChunkEncoder, Coding, Options, lz};

/// A chunk that is coded and checked, but has no place in a frame yet.
#[derive(Clone, Copy, Debug)]
pub struct Sealed {
    pub coding: Coding,
    pub len: usize,
    pub payload_bytes: usize,
    pub check: u32,
}

/// The chunks of one job.
#[derive(Debug, Default)]
pub struct Batch {
    /// Those of a window of 8 MiB take no allocation.
    pub(super) chunks: SmallVec<[Sealed; 32]>,
    /// Whether they form a group, as they must if matches may reach from one into another.
    pub(super) is_group: bool,
    /// Their payloads.
    pub(super) bytes: Buffer,
    /// Whether `bytes` is the frame itself. Each header then has a gap left for it, and
    /// stored content is copied there too.
    pub(super) is_in_place: bool,
}

impl Batch {
    /// Codes `content`, which is at most a window. Empty content makes one empty chunk.
    pub fn encode(
        &mut self,
        encoder: &mut ChunkEncoder,
        content: &[u8],
        options: &Options,
        whole_code: Option<&CodeLengths>,
    ) {
        let Self { chunks, is_group, bytes, is_in_place } = self;
        chunks.clear();
        if !*is_in_place {
            bytes.clear();
        }
        let (mut start, first_byte) = (0, bytes.len());
        *is_group = false;
        while start < content.len() || chunks.is_empty() {
            if *is_in_place {
                bytes.extend(&[0; Header::BYTES]);
            }
            let payload_start = bytes.len();
            let coded = encoder.encode(content, start, options, whole_code, bytes);
            let (coding, len, chunk) = (coded.coding, coded.len, &content[start..][..coded.len]);
            let payload = &bytes[payload_start..];
            let check = crc(0, &[&payload[..coded.described_bytes], chunk]);
            let payload_bytes = if coding == Coding::STORED { len } else { payload.len() };
            if coding == Coding::STORED && *is_in_place {
                bytes.extend(chunk);
            }
            if coding == lz::CODING
                && len < content.len()
                && !std::mem::replace(is_group, true)
                && *is_in_place
            {
                bytes.insert_gap(first_byte, Header::BYTES);
            }
            chunks.push(Sealed { coding, len, payload_bytes, check });
            start += len;
        }
    }
}
