//! The few primitives that do the work on every byte, once for each instruction set.
//!
//! [`Kernel`] is their safe wrapper: it exists only for a CPU that can run it, and its methods in
//! `checked.rs` check the buffer sizes that they rely on. All kernels give the same results.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod checked;
mod crc;
#[cfg(test)]
mod fence;
pub mod lz;
#[cfg(target_arch = "aarch64")]
mod neon;
mod pages;
mod planes;
mod portable;
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
mod prefetch;
mod scalar;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod shuffles;
#[cfg(test)]
mod tests;
pub mod text;

use std::fmt;
use std::sync::LazyLock;

pub use checked::{Bitmap, Child, Partition};
pub use crc::crc;
pub use pages::zeroed;
pub use planes::{Lanes, MAX_CHANNELS, Transform, Width};
pub use portable::{Estimate, LOG_BITS, MAX_ESTIMATED_BYTES, log2};
pub use prefetch::{Prefetch, prefetch_at, prefetch_item};

/// How far a primitive may read or write past the end of its data: one step of the widest kernel.
/// What it writes there is unspecified.
pub const SLACK_BYTES: usize = 64;

/// How far a merge may read before the first symbol of a child.
pub const LEAD_BYTES: usize = 8;

// The unsafe loops count on these: a step has up to 64 symbols, and a byte of a mask has eight.
const _: () = assert!(SLACK_BYTES >= 64 && LEAD_BYTES == 8);

/// The alignment of buffers. A vector access that crosses a cache line takes twice as long.
pub const CACHE_LINE_BYTES: usize = 64;

/// A histogram of byte values.
pub type ByteCounts = [u32; 256];

/// Every kernel of this architecture, slowest first.
static KERNELS: &[&Primitives] = &[
    &scalar::PRIMITIVES,
    #[cfg(target_arch = "x86_64")]
    &avx2::PRIMITIVES,
    #[cfg(target_arch = "x86_64")]
    &avx512::PRIMITIVES,
    #[cfg(target_arch = "aarch64")]
    &neon::PRIMITIVES,
];

/// A kernel's function table. Each call requires a CPU for which `is_supported` is true, and the
/// preconditions that the [`Kernel`] method of the same name checks.
struct Primitives {
    name: &'static str,
    is_supported: fn() -> bool,
    count: unsafe fn(bytes: &[u8]) -> ByteCounts,
    estimate: unsafe fn(counts: &ByteCounts) -> Estimate,
    map: MapFn,
    /// Indexed by whether the left side is kept.
    split: [SplitFn; 2],
    pack: unsafe fn(ranks: &[u8], len: usize, first_rank: u8, index_bits: usize, out: &mut [u8]),
    unpack: unsafe fn(packed: &[u8], len: usize, index_bits: usize, symbols: &[u8], out: &mut [u8]),
    ones: unsafe fn(words: &[[u8; 8]]) -> usize,
    /// Indexed by whether the left child is a leaf, whose symbol is then `left[0]`.
    merge: [MergeFn; 2],
    /// Like `merge` for whole steps of 64 symbols, but also folds the output for a CRC-32.
    merge_and_fold: Option<[MergeAndFoldFn; 2]>,
    split_planes: unsafe fn(lanes: Lanes, elements: &[u8], planes: &mut [u8]),
    join_planes: unsafe fn(lanes: Lanes, planes: &[u8], elements: &mut [u8]),
    lz: lz::Primitives,
    text: text::Primitives,
}

type MapFn = unsafe fn(bytes: &[[u8; 64]], table: &[u8; 256], out: &mut [[u8; 64]]);

type SplitFn = unsafe fn(
    ranks: &mut [u8],
    len: usize,
    first_right_rank: u8,
    right: &mut [u8],
    bits: &mut [u8],
    prefetch: Prefetch,
) -> usize;

type MergeFn = unsafe fn(
    bits: &[u8],
    len: usize,
    left: &[u8],
    out: &mut [u8],
    right_start: usize,
    prefetch: Prefetch,
);

/// Returns the folded output, with the CRC `register` XORed into its first four bytes.
type MergeAndFoldFn = unsafe fn(
    bits: &[u8],
    len: usize,
    left: &[u8],
    out: &mut [u8],
    right_start: usize,
    prefetch: Prefetch,
    register: u32,
) -> [u8; crc::FOLDED_BYTES];

/// A set of primitives that this CPU can run.
#[derive(Clone, Copy)]
pub struct Kernel(&'static Primitives);

/// Why there is no kernel of some name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KernelError {
    /// No architecture has one.
    Unknown,
    /// This CPU cannot run it.
    Unsupported(&'static str),
}

impl fmt::Display for KernelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown => write!(f, "no such kernel: choose scalar, avx2, avx512 or neon"),
            Self::Unsupported(best) => {
                write!(f, "this CPU lacks the instructions of that kernel; its best is {best}")
            }
        }
    }
}

impl std::error::Error for KernelError {}

impl Kernel {
    /// The kernels that this CPU can run, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        KERNELS.iter().filter(|kernel| (kernel.is_supported)()).map(|kernel| Self(kernel))
    }

    /// The fastest kernel that this CPU can run.
    pub fn best() -> Self {
        static BEST: LazyLock<Kernel> =
            LazyLock::new(|| Kernel::available().last().unwrap_or(Kernel(&scalar::PRIMITIVES)));
        *BEST
    }

    /// Runs plain Rust that is compiled for this kernel's instruction set, which lets the compiler
    /// vectorise its loops. That requires `#[inline(always)]` on `job` and on all that it calls.
    #[inline(always)]
    pub fn vectorized<R>(self, job: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if std::ptr::eq(self.0, &avx512::PRIMITIVES) {
            // SAFETY: the CPU supports this kernel.
            return unsafe { avx512::run(job) };
        } else if std::ptr::eq(self.0, &avx2::PRIMITIVES) {
            // SAFETY: the CPU supports this kernel.
            return unsafe { avx2::run(job) };
        }
        job()
    }

    /// The kernel of that name.
    pub fn named(name: &str) -> Result<Self, KernelError> {
        Self::available().find(|kernel| kernel.0.name == name).ok_or(match name {
            "avx2" | "avx512" | "neon" => KernelError::Unsupported(Self::best().0.name),
            _ => KernelError::Unknown,
        })
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.name)
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
