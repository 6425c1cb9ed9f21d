//! Refusing a level for which even one thread would not fit in memory.

use std::sync::LazyLock;

use anyhow::{Result, bail};
use huff::{Method, Options};

use super::input::InputFile;
use super::os;

const MIB: u64 = 1 << 20;

/// What the process takes besides its threads.
const FIXED_BYTES: u64 = 16 * MIB;

/// A level that needs less than this per thread is never refused, since most inputs take a fraction
/// of its limit. The levels that need more take nearly all of theirs on any text.
const HEAVY_THREAD_BYTES: u64 = 100 * MIB;

static ALLOWED_BYTES: LazyLock<u64> = LazyLock::new(|| {
    let limits = os::limits();
    limits.memory_bytes.min(limits.address_bytes)
});

/// Fails if compressing `input` with `options` needs more memory than the process may have. Memory
/// follows the input up to a window, so this peeks at a stream, unless that `is_live`.
pub fn check(options: &Options, input: &mut InputFile, is_live: bool) -> Result<()> {
    let budget = options.budget();
    let (thread_bytes, window_bytes) = (budget.thread_bytes as u64, budget.window_bytes as u64);
    if thread_bytes < HEAVY_THREAD_BYTES || fits(options) {
        return Ok(());
    }
    let fitting_bytes = ALLOWED_BYTES.saturating_sub(FIXED_BYTES) * window_bytes / thread_bytes;
    let size_bytes = match input.size_bytes() {
        Some(size_bytes) => size_bytes,
        None if is_live => u64::MAX,
        None => input.head(fitting_bytes as usize + 1)?.len() as u64,
    };
    if size_bytes <= fitting_bytes {
        return Ok(());
    }
    let at = |level: u8| options.clone().method(Method::Auto).level(level);
    bail!(
        "this level or method needs up to {} MiB of memory, and {} MiB are allowed\n\
         -{} is the highest level that fits",
        (FIXED_BYTES + thread_bytes) / MIB,
        *ALLOWED_BYTES / MIB,
        (1..=9).rfind(|&level| fits(&at(level))).unwrap_or(1)
    )
}

fn fits(options: &Options) -> bool {
    FIXED_BYTES + options.budget().thread_bytes as u64 <= *ALLOWED_BYTES
}
