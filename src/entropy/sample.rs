//! Where samples are taken. Their places are jittered, so that they alias with no record or row.

/// The golden ratio's fraction in 16 bits. Its multiples spread out more evenly than random numbers.
const GOLDEN: u16 = 40_503;

/// The start of each of `runs` runs of `run_len` among `len` items, which must be enough for all.
#[inline(always)]
pub fn run_starts(len: usize, runs: usize, run_len: usize) -> impl Iterator<Item = usize> {
    let stride = len / runs;
    (0..runs).map(move |index| index * stride + jitter(index + 1, stride - run_len))
}

/// Gathers `run_bytes` from every whole stride of `input` in `scratch`. Each run starts a multiple
/// of eight bytes into its stride.
pub fn sample_of<'a>(
    input: &[u8],
    run_bytes: usize,
    stride_bytes: usize,
    scratch: &'a mut Vec<u8>,
) -> &'a [u8] {
    scratch.clear();
    scratch.reserve(input.len() / stride_bytes * run_bytes);
    for (index, stride) in input.chunks_exact(stride_bytes).enumerate() {
        scratch.extend_from_slice(
            &stride[jitter(index, stride_bytes - run_bytes) & !7..][..run_bytes],
        );
    }
    scratch
}

/// The offset of run number `index` in its stride, below `room` unless that is zero.
#[inline(always)]
fn jitter(index: usize, room: usize) -> usize {
    ((u64::from((index as u16).wrapping_mul(GOLDEN)) * room as u64) >> u16::BITS) as usize
}
