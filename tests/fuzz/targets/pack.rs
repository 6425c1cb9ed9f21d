//! The `.z` format.

#![no_main]

use huff::internal::foreign::Format;
use huff_fuzz::{foreign, seed};

libfuzzer_sys::fuzz_target!(
    init: seed("pack", foreign::seeds(Format::Pack)),
    |input: &[u8]| foreign::fuzz(Format::Pack, input)
);
