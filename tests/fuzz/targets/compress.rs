//! The `.Z` format.

#![no_main]

use huff::internal::foreign::Format;
use huff_fuzz::{foreign, seed};

libfuzzer_sys::fuzz_target!(
    init: seed("compress", foreign::seeds(Format::Compress)),
    |input: &[u8]| foreign::fuzz(Format::Compress, input)
);
