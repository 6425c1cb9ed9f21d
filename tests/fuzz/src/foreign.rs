//! Fuzzing the formats of other programs, which have no checksum.

use huff::internal::Blocking;
use huff::internal::foreign::{self, Format};
use huff::{Input, Options};

use crate::MAX_CONTENT_BYTES;

pub fn seeds(format: Format) -> Vec<Vec<u8>> {
    let mut files: Vec<_> = crate::contents().iter().map(|bytes| packed(format, bytes)).collect();
    files.extend([files[..2].concat(), packed(format, b"")]);
    files
}

/// Reads `input` from memory and as a stream, and then takes it as content that has to come back.
pub fn fuzz(format: Format, input: &[u8]) {
    if Format::of_magic(input) == Some(format) {
        let streamed = unpacked(format, Input::Stream(&mut Blocking(input)));
        assert!(unpacked(format, Input::Memory(input)) == streamed);
    }
    assert!(unpacked(format, Input::Memory(&packed(format, input))).unwrap() == input);
}

fn packed(format: Format, content: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    foreign::compress(format, Input::Memory(content), &mut out, &Options::new()).unwrap();
    out
}

fn unpacked(format: Format, input: Input) -> Result<Vec<u8>, String> {
    let (mut out, options) = (Vec::new(), Options::new().max_size(MAX_CONTENT_BYTES));
    let outcome = foreign::decompress(format, input, &mut out, &options);
    assert!(out.len() as u64 <= MAX_CONTENT_BYTES);
    outcome.map(|_| out).map_err(|error| error.to_string())
}
