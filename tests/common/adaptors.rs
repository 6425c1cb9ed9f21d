//! The four stream adaptors behind one signature, and inputs of any size for them.

use std::io::{self, Write};

use huff::{Options, read, write};

use super::{Random, rows};

/// Takes an input through an adaptor to a writer, in small pieces.
pub type Adaptor = fn(&[u8], &mut dyn Write, &Options) -> io::Result<()>;

pub const ENCODERS: [(&str, Adaptor); 2] = [
    ("read::Encoder", |input, out, options| {
        io::copy(&mut read::Encoder::with_options(input, options)?, out).map(drop)
    }),
    ("write::Encoder", |input, out, options| {
        let mut encoder = write::Encoder::with_options(out, options)?;
        input.chunks(PIECE_BYTES).try_for_each(|piece| encoder.write_all(piece))?;
        encoder.try_finish()
    }),
];

pub const DECODERS: [(&str, Adaptor); 2] = [
    ("read::Decoder", |input, out, options| {
        io::copy(&mut read::Decoder::with_options(input, options), out).map(drop)
    }),
    ("write::Decoder", |input, out, options| {
        let mut decoder = write::Decoder::with_options(out, options);
        input.chunks(PIECE_BYTES).try_for_each(|piece| decoder.write_all(piece))?;
        decoder.try_finish()
    }),
];

const PIECE_BYTES: usize = 8 << 10;

/// `len` bytes of JSON rows, which start again every 5 MB: further back than the default's window.
pub fn many_rows(len: usize) -> Vec<u8> {
    let rows = rows::json(1, 35_000, "", "\n");
    let mut content = rows.repeat(len.div_ceil(rows.len()));
    content.truncate(len);
    content
}

/// `len` bytes of noise. From 8 MiB on, a quarter of each MiB is a copy from nearly 8 MiB before.
pub fn far_copies(len: usize) -> Vec<u8> {
    const MIB: usize = 1 << 20;
    let mut content = Random::new(1).bytes(len);
    for (index, start) in (8 * MIB..len).step_by(MIB).enumerate() {
        let source = start - 8 * MIB + MIB / 4 + index % 1000;
        content.copy_within(source..source + (len - start).min(MIB / 4), start);
    }
    content
}
