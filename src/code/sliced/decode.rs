//! Reading sliced order: from the leaves up, each fork merges the symbols of its children.

use super::{Flat, Node, SLICE_BYTES, SlicedCode, aligned};
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::kernel::{CACHE_LINE_BYTES, Child, Kernel, LEAD_BYTES, Prefetch, crc};

impl SlicedCode {
    /// Appends a block of `len` bytes, taking its code off the front of `payload`. Continues
    /// `checksum`, if given, over those bytes.
    pub fn decode(
        &self,
        kernel: Kernel,
        payload: &mut &[u8],
        len: usize,
        scratch: &mut Buffer,
        out: &mut Buffer,
        mut checksum: Option<&mut u32>,
    ) -> Result<(), Damage> {
        // At each level, both children move to the right for their lead and to align to a cache
        // line.
        let margin = self.longest_bits * (LEAD_BYTES + CACHE_LINE_BYTES);
        let spare = scratch.room(len.min(SLICE_BYTES) + margin);
        for start in (0..len).step_by(SLICE_BYTES) {
            let slice_len = SLICE_BYTES.min(len - start);
            let room = out.room(slice_len + margin);
            let prefetch = Prefetch::new([(room, slice_len), (payload, self.likely_slice_bytes)]);
            let mut walk = Decoding {
                code: self,
                kernel,
                payload,
                prefetch,
                checksum: checksum.as_deref_mut(),
            };
            walk.node(0, slice_len, room, spare)?;
            *payload = walk.payload;
            out.advance(slice_len);
        }
        Ok(())
    }
}

/// The walk that reads one slice.
struct Decoding<'a, 'p> {
    code: &'a SlicedCode,
    kernel: Kernel,
    payload: &'p [u8],
    prefetch: Prefetch,
    /// The running CRC-32. Only the root updates it, as the root's output is the slice.
    checksum: Option<&'a mut u32>,
}

impl<'p> Decoding<'_, 'p> {
    /// Decodes the `len` symbols that pass through the node into `out`.
    ///
    /// The right child is decoded into the end of `out`, to be merged in place, and the left child
    /// into `spare`. So a slice needs little more of L1 than its size.
    ///
    /// Both buffers have room for `len` symbols, slack, and the margin of each level below. A child
    /// loses at most its sibling's symbols and one level's margin, so no bits can overrun them.
    fn node(
        &mut self,
        node: usize,
        len: usize,
        out: &mut [u8],
        spare: &mut [u8],
    ) -> Result<(), Damage> {
        if len == 0 {
            return Ok(());
        }
        let checksum = self.checksum.take();
        let right = match self.code.nodes[node] {
            Node::Flat(flat) => {
                let indices = self.take(len * usize::from(flat.index_bits))?;
                self.unpack(flat, indices, len, out);
                if let Some(checksum) = checksum {
                    *checksum = crc(*checksum, &[&out[..len]]);
                }
                return Ok(());
            }
            Node::Fork { right, .. } => usize::from(right),
        };
        let bitmap = self.kernel.bitmap(self.take(len)?, len);
        let (zeros, ones) = (bitmap.zeros(), bitmap.ones());
        let (left_start, right_start) = (aligned(spare, 0), aligned(out, zeros));
        match self.code.nodes[node + 1] {
            Node::Flat(flat) => {
                // Unpacked last, so that the right child has all the spare room.
                let indices = self.take(zeros * usize::from(flat.index_bits))?;
                self.node(right, ones, &mut out[right_start..], spare)?;
                if flat.index_bits > 0 {
                    self.unpack(flat, indices, zeros, &mut spare[left_start..]);
                }
            }
            Node::Fork { .. } => {
                self.node(node + 1, zeros, &mut spare[left_start..], out)?;
                self.node(right, ones, &mut out[right_start..], &mut spare[left_start + zeros..])?;
            }
        }
        let subtree = Child::Subtree(&spare[left_start - LEAD_BYTES..]);
        let left = self.code.leaf(node + 1).map_or(subtree, Child::Leaf);
        let (kernel, prefetch) = (self.kernel, self.prefetch.take(len));
        match checksum {
            Some(checksum) => {
                *checksum =
                    kernel.merge_with_crc(bitmap, left, out, right_start, prefetch, *checksum)
            }
            None => kernel.merge(bitmap, left, out, right_start, prefetch),
        }
        Ok(())
    }

    #[inline]
    fn unpack(&self, flat: Flat, indices: &[u8], len: usize, out: &mut [u8]) {
        let symbols = &self.code.symbol_of_rank[flat.first_rank.into()..];
        self.kernel.unpack(indices, len, flat.index_bits.into(), symbols, out);
    }

    /// Skips `len_bits` bits and their padding, and returns the payload from their start.
    fn take(&mut self, len_bits: usize) -> Result<&'p [u8], Damage> {
        let start = self.payload;
        let size_bytes = len_bits.div_ceil(8);
        let field = self.payload.split_off(..size_bytes).ok_or(Damage::ShortPayload)?;
        match field.last() {
            Some(&last) if u32::from(last) >> (len_bits + 8 - size_bytes * 8) != 0 => {
                Err(Damage::Padding)
            }
            _ => Ok(start),
        }
    }
}
