//! The safe wrapper of each primitive, which asserts its preconditions and then calls it.

use super::{ByteCounts, Estimate, Kernel, LEAD_BYTES, Lanes, Prefetch, SLACK_BYTES, crc};

/// How a fork partitions its symbols.
#[derive(Clone, Copy, Debug)]
pub struct Partition {
    /// Ranks from this one up go right.
    pub first_right_rank: u8,
    /// Whether the ranks that go left are needed. They are unless the left child is a leaf.
    pub keep_left: bool,
}

/// The bits of a fork, with the number of ones among them.
#[derive(Clone, Copy, Debug)]
pub struct Bitmap<'a> {
    bytes: &'a [u8],
    len: usize,
    ones: usize,
}

impl<'a> Bitmap<'a> {
    /// The payload from the first of these bits on.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// How many symbols go left.
    pub fn zeros(&self) -> usize {
        self.len - self.ones
    }

    /// How many symbols go right.
    pub fn ones(&self) -> usize {
        self.ones
    }
}

/// The left child of a fork. The right one is never a leaf.
#[derive(Clone, Copy, Debug)]
pub enum Child<'a> {
    /// One symbol.
    Leaf(u8),
    /// Symbols that were decoded already.
    Subtree(&'a [u8]),
}

impl Child<'_> {
    /// Asserts that the buffers of both children are large enough. Returns whether this child is a
    /// leaf, and its symbols.
    #[inline(always)]
    fn checked(&self, bitmap: Bitmap, out: &[u8], right_start: usize) -> (bool, &[u8]) {
        assert!(right_start >= bitmap.zeros() + LEAD_BYTES);
        assert!(out[right_start..].len() >= bitmap.ones + SLACK_BYTES);
        match self {
            Child::Subtree(symbols) => {
                assert!(symbols.len() >= LEAD_BYTES + bitmap.zeros() + SLACK_BYTES);
                (false, symbols)
            }
            Child::Leaf(symbol) => (true, std::slice::from_ref(symbol)),
        }
    }
}

impl Kernel {
    /// The histogram of `bytes`, of which there are fewer than 2^32.
    pub fn count(self, bytes: &[u8]) -> ByteCounts {
        // SAFETY: a `Kernel` exists only for a CPU that supports it.
        unsafe { (self.0.count)(bytes) }
    }

    /// Estimates the coded size of a histogram whose total is at most
    /// [`MAX_ESTIMATED_BYTES`](super::MAX_ESTIMATED_BYTES). Every CPU gives the same result.
    pub fn estimate(self, counts: &ByteCounts) -> Estimate {
        // SAFETY: the CPU supports this kernel.
        unsafe { (self.0.estimate)(counts) }
    }

    /// Writes `table[byte]` for each of `bytes` to `out`, which has slack.
    pub fn map(self, bytes: &[u8], table: &[u8; 256], out: &mut [u8]) {
        let (steps, rest) = bytes.as_chunks();
        let (out, out_rest) = out.as_chunks_mut().0.split_at_mut(steps.len());
        // SAFETY: the CPU supports this kernel.
        unsafe { (self.0.map)(steps, table, out) };
        for (mapped, &byte) in out_rest[0].iter_mut().zip(rest) {
            *mapped = table[usize::from(byte)];
        }
    }

    /// Stably partitions the first `len` of `ranks` into `right` and the front of `ranks`. `bits`
    /// gets a one for each that went right, padded with zeros. Returns how many did.
    ///
    /// Each buffer has room for `len` symbols, and slack after that.
    #[inline]
    pub fn split(
        self,
        ranks: &mut [u8],
        len: usize,
        Partition { first_right_rank, keep_left }: Partition,
        right: &mut [u8],
        bits: &mut [u8],
        prefetch: Prefetch,
    ) -> usize {
        // Zeros go left, and so pad the last step without showing in the result.
        ranks[len..][..SLACK_BYTES].fill(0);
        assert!(first_right_rank > 0);
        assert!(right.len() >= len + SLACK_BYTES && bits.len() >= len.div_ceil(64) * 8);
        // SAFETY: the CPU supports this kernel, and the sizes were checked above.
        unsafe {
            self.0.split[usize::from(keep_left)](
                ranks,
                len,
                first_right_rank,
                right,
                bits,
                prefetch,
            )
        }
    }

    /// Packs `rank - first_rank` for the first `len` of `ranks` into `index_bits` bits each, from
    /// 0 to 8, padded with zeros. Both buffers have slack.
    #[inline]
    pub fn pack(
        self,
        ranks: &mut [u8],
        len: usize,
        first_rank: u8,
        index_bits: usize,
        out: &mut [u8],
    ) {
        match index_bits {
            0 => {}
            1..8 => {
                // Index zero pads the last step.
                ranks[len..][..SLACK_BYTES].fill(first_rank);
                assert!(out.len() >= len * index_bits / 8 + SLACK_BYTES);
                // SAFETY: the CPU supports this kernel, and the sizes were checked above.
                unsafe { (self.0.pack)(ranks, len, first_rank, index_bits, out) }
            }
            _ => out[..len].copy_from_slice(&ranks[..len]),
        }
    }

    /// Writes `symbols[index]` to `out` for each of `len` packed indices of 0 to 8 bits.
    /// `symbols` and `out` have slack, and it is quicker if `packed` has.
    #[inline]
    pub fn unpack(
        self,
        packed: &[u8],
        len: usize,
        index_bits: usize,
        symbols: &[u8],
        out: &mut [u8],
    ) {
        match index_bits {
            0 => out[..len].fill(symbols[0]),
            1..8 if packed.len() >= len * index_bits / 8 + SLACK_BYTES => {
                assert!(out.len() >= len + SLACK_BYTES);
                assert!(symbols.len() >= (1 << index_bits) + SLACK_BYTES);
                // SAFETY: the CPU supports this kernel, and the sizes were checked above.
                unsafe { (self.0.unpack)(packed, len, index_bits, symbols, out) }
            }
            1..8 => self.unpack_at_end(packed, len, index_bits, symbols, out),
            _ => self.map(&packed[..len], symbols.first_chunk().expect("256 symbols"), out),
        }
    }

    /// Unpacks indices that have no slack after them, reading the last ones from a padded copy.
    #[cold]
    fn unpack_at_end(
        self,
        packed: &[u8],
        len: usize,
        index_bits: usize,
        symbols: &[u8],
        out: &mut [u8],
    ) {
        let groups = packed.len().saturating_sub(SLACK_BYTES) / index_bits;
        let (head_len, rest) = (8 * groups, &packed[groups * index_bits..]);
        if head_len > 0 {
            self.unpack(packed, head_len, index_bits, symbols, out);
        }
        assert!((len - head_len) * index_bits <= 8 * rest.len());
        let mut padded = [0; 3 * SLACK_BYTES];
        padded[..rest.len()].copy_from_slice(rest);
        self.unpack(&padded, len - head_len, index_bits, symbols, &mut out[head_len..]);
    }

    /// The first `len` bits of `bytes`, with their ones counted.
    #[inline]
    pub fn bitmap(self, bytes: &[u8], len: usize) -> Bitmap<'_> {
        let (words, rest) = bytes[..len.div_ceil(8)].split_at(len / 64 * 8);
        let last = match bytes[words.len()..].first_chunk() {
            Some(word) => u64::from_le_bytes(*word),
            None => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        // SAFETY: the CPU supports this kernel.
        let ones = unsafe { (self.0.ones)(words.as_chunks().0) };
        Bitmap { bytes, len, ones: ones + (last & ((1 << (len % 64)) - 1)).count_ones() as usize }
    }

    /// Interleaves two children into `out`: a zero takes the next symbol of the left child, and a
    /// one that of the right child. The left child's symbols start at [`LEAD_BYTES`]. The right
    /// child's are in `out` itself at `right_start`, which is at least the left child's length plus
    /// [`LEAD_BYTES`], so that none is overwritten before it is read. Both buffers have slack.
    #[inline]
    pub fn merge(
        self,
        bitmap: Bitmap,
        left: Child,
        out: &mut [u8],
        right_start: usize,
        prefetch: Prefetch,
    ) {
        let Bitmap { bytes, len, .. } = bitmap;
        if bytes.len() <= len.div_ceil(64) * 8 {
            return self.merge_at_end(bitmap, left, out, right_start);
        }
        let (is_leaf, left) = left.checked(bitmap, out, right_start);
        // SAFETY: the CPU supports this kernel. The bits fill whole words and a byte more.
        // A `Bitmap` is only made by counting, so each child has all that the bits take.
        unsafe { self.0.merge[usize::from(is_leaf)](bytes, len, left, out, right_start, prefetch) }
    }

    /// Like [`merge`](Self::merge), but also continues the CRC-32 `so_far` over the result.
    pub fn merge_with_crc(
        self,
        bitmap: Bitmap,
        left: Child,
        out: &mut [u8],
        right_start: usize,
        prefetch: Prefetch,
        so_far: u32,
    ) -> u32 {
        let Bitmap { bytes, len, .. } = bitmap;
        let Some(merges) = self.0.merge_and_fold.filter(|_| len > 0 && len.is_multiple_of(64))
        else {
            self.merge(bitmap, left, out, right_start, prefetch);
            return crc(so_far, &[&out[..len]]);
        };
        let (is_leaf, left) = left.checked(bitmap, out, right_start);
        // SAFETY: as for `merge`. The bits fill whole words, and this primitive reads no more.
        let folded = unsafe {
            merges[usize::from(is_leaf)](bytes, len, left, out, right_start, prefetch, !so_far)
        };
        // The register is the complement of the CRC. It has gone into the fold, so it is now zero.
        crc(!0, &[&folded])
    }

    /// Merges a bitmap whose last word ends the payload, reading that word from a padded copy.
    #[cold]
    fn merge_at_end(self, bitmap: Bitmap, left: Child, out: &mut [u8], right_start: usize) {
        let Bitmap { bytes, len: len @ 1.., .. } = bitmap else { return };
        let head = self.bitmap(bytes, (len - 1) / 64 * 64);
        self.merge(head, left, out, right_start, Prefetch::default());
        let (rest, mut padded) = (&bytes[head.len / 8..], [0; 16]);
        padded[..rest.len()].copy_from_slice(rest);
        let left = match left {
            Child::Subtree(symbols) => Child::Subtree(&symbols[head.zeros()..]),
            leaf => leaf,
        };
        let (tail, right_start) =
            (self.bitmap(&padded, len - head.len), right_start - head.zeros());
        self.merge(tail, left, &mut out[head.len..], right_start, Prefetch::default());
    }

    /// Applies the transform of `lanes` to each whole element, and splits the results into
    /// consecutive byte planes, least significant first. `planes` has room for as many bytes.
    pub fn split_planes(self, lanes: Lanes, elements: &[u8], planes: &mut [u8]) {
        // SAFETY: the CPU supports this kernel.
        unsafe { (self.0.split_planes)(lanes, elements, planes) }
    }

    /// Undoes [`split_planes`](Self::split_planes).
    pub fn join_planes(self, lanes: Lanes, planes: &[u8], elements: &mut [u8]) {
        // SAFETY: the CPU supports this kernel.
        unsafe { (self.0.join_planes)(lanes, planes, elements) }
    }
}
