//! Quick tests that spare text the search for records.

use crate::entropy::run_starts;

/// Each test reads this many samples of this size.
const SAMPLES: usize = 16;
const SAMPLE_BYTES: usize = 64;

/// The longest line that counts as a record. Wider records are slow to code.
const MAX_LINE_BYTES: usize = 32;

/// Whether `input` has almost no control characters, and has separators among any non-ASCII bytes.
pub fn is_text(input: &[u8]) -> bool {
    let (mut controls, mut high, mut spaces) = (0, 0, 0);
    for sample in samples::<SAMPLE_BYTES>(input) {
        // Archives pad text with zeros.
        let is_padded =
            sample.as_chunks().0.contains(&[0; 32]) && count(sample, |byte| byte > 0x7F) == 0;
        controls += count(sample, |byte| matches!(byte, 1..9 | 14..27));
        controls += if is_padded { 0 } else { count(sample, |byte| byte == 0) };
        high += count(sample, |byte| byte > 0x7F);
        spaces += count(sample, |byte| matches!(byte, b' ' | b'\n' | b','));
    }
    controls <= 2 && (high == 0 || 16 * spaces >= high)
}

/// Whether text is mostly digits, in short lines of one length. Such lines are records.
pub fn is_column_of_numbers(text: &[u8]) -> bool {
    let is_regular = |sample: &[u8; 4 * MAX_LINE_BYTES]| {
        let mut lines = sample.split_inclusive(|&byte| byte == b'\n');
        2 * count(sample, |byte| byte.is_ascii_digit()) > sample.len()
            // The first and the last line are cut off.
            && lines.next().and(lines.next_back()).is_some()
            && lines.next().is_some_and(|first| {
                first.len() <= MAX_LINE_BYTES && lines.all(|line| line.len() == first.len())
            })
    };
    // The length changes where a counter gains a digit.
    samples(text).filter(|sample| is_regular(sample)).count() >= SAMPLES - 2
}

fn samples<const BYTES: usize>(input: &[u8]) -> impl Iterator<Item = &[u8; BYTES]> {
    let starts = run_starts(input.len().max(SAMPLES * BYTES), SAMPLES, BYTES);
    starts.filter_map(|start| input.get(start..)?.first_chunk())
}

fn count<const BYTES: usize>(sample: &[u8; BYTES], is_counted: impl Fn(u8) -> bool) -> usize {
    const { assert!(BYTES <= u8::MAX as usize) };
    sample.iter().map(|&byte| u8::from(is_counted(byte))).sum::<u8>().into()
}
