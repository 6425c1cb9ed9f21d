//! Recognising model weights: floats on which no step gains, so that planes do as well as records.

use super::choose;
use super::sample::Sample;
use super::step::Step;
use crate::kernel::Kernel;
use crate::method::codec::word::Size;

/// The runs in the sample that finds the alignment, and in the one that tests the steps.
const ALIGNMENT_RUNS: usize = 4;
const TEST_RUNS: usize = 24;

/// Whether `input` is floats of `size` with no dominant value, no small set of values, no decimal
/// digits and no correlation between neighbours.
pub fn are_weights(kernel: Kernel, input: &[u8], size: Size) -> bool {
    let width = size.bytes();
    let is_aligned =
        |&lead: &usize| Sample::with_runs(&input[lead..], size, ALIGNMENT_RUNS).looks_like_floats();
    let Some(lead) = (0..width).find(is_aligned) else { return false };
    let are_plain = |sample: &Sample| {
        let census = sample.census();
        8 * census.mode_count < sample.values().len()
            && choose::max_entries(sample, &census, input.len() / width).is_none()
            && sample.decimal_digits().is_none()
            && !choose::chain(kernel, sample, 0).0.contains(&Step::Zigzag)
    };
    // The exponent byte ends a little-endian float, but might instead start a big-endian one.
    let swapped = || {
        let mut sample = Sample::with_runs(&input[lead + width - 1..], size, TEST_RUNS);
        sample.map(|value| value.swap_bytes() << size.unused_bits());
        sample
    };
    let sample = Sample::with_runs(&input[lead..], size, TEST_RUNS);
    sample.looks_like_floats() && are_plain(&sample) && (size == Size::Two || are_plain(&swapped()))
}
