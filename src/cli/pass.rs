//! `-dcf` and `huffcat`: copying what is not compressed.

use std::io::{self, Read, Write};

use anyhow::{Result, bail};
use huff::internal::foreign::{self, Format, Trailing};
use huff::internal::{BUFFER_BYTES, Grouped, Source};
use huff::{Input, Options, Totals};

use super::output::OutputFile;
use super::signatures::Signature;

/// Copies `input`, of which at most `limit` bytes may be written.
pub fn plain(input: Input, output: &mut OutputFile, limit: u64) -> Result<Totals> {
    copy(Source::new(input), output, Totals::default(), limit)
}

/// Decodes the members of `input`, and copies any plain bytes after them, as `gzip -dcf` does.
pub fn after_members(
    format: Format,
    input: Input,
    output: &mut OutputFile,
    options: &Options,
    limit: u64,
) -> Result<Totals> {
    let (totals, trailing) = foreign::decompress_members(format, input, output, options)?;
    let Some(Trailing { error, zero_bytes, mut source }) = trailing else { return Ok(totals) };
    match Signature::find(|len| source.peek(len).map(<[u8]>::to_vec))? {
        Some(signature) if signature.is_stream() => match signature.refusal() {
            Some(refusal) => bail!("{error}\n{refusal}"),
            None => Err(error.into()),
        },
        _ => {
            let totals = Totals::new(totals.read_bytes - zero_bytes, totals.written_bytes);
            copy(io::repeat(0).take(zero_bytes).chain(source), output, totals, limit)
        }
    }
}

/// Copies `input` as it arrives, and adds its size to `totals`.
fn copy(
    mut input: impl Read,
    output: &mut OutputFile,
    mut totals: Totals,
    limit: u64,
) -> Result<Totals> {
    let mut buffer = vec![0; BUFFER_BYTES / 8];
    loop {
        let len = input.read(&mut buffer).map_err(huff::Error::Read)?;
        totals.read_bytes += len as u64;
        totals.written_bytes += len as u64;
        if len == 0 {
            return Ok(totals);
        } else if totals.written_bytes > limit {
            bail!("the output would pass the limit of {} bytes", Grouped(limit));
        }
        output.write_all(&buffer[..len]).map_err(huff::Error::Write)?;
    }
}
