//! Decoding a chunk by the method that it names.

use super::table::{Table, built_in};
use super::{Coding, Options, adaptive, block, lzw, pair, planes};
use crate::bits::Buffer;
use crate::error::{Damage, Error};

/// One thread's working memory for decoding chunks.
#[derive(Debug, Default)]
pub struct ChunkDecoder {
    scratch: Buffer,
    planes: Buffer,
    pair: pair::Decoder,
    lzw: lzw::Decoder,
}

impl ChunkDecoder {
    /// Appends the `len` bytes that `payload` codes, unchecked. Returns how much of the payload's
    /// start the chunk's check covers. Errors name the offset `at`.
    pub fn decode(
        &mut self,
        coding: Coding,
        payload: &[u8],
        len: usize,
        options: &Options,
        at: u64,
        out: &mut Buffer,
    ) -> Result<usize, Error> {
        let kernel = options.kernel;
        let all_described = |()| payload.len();
        match coding {
            Coding::Stored => {
                out.extend(payload);
                Ok(0)
            }
            Coding::Block => block::decode(kernel, payload, len, &mut self.scratch, out),
            Coding::Planes => {
                planes::decode(kernel, payload, len, &mut self.planes, &mut self.scratch, out)
            }
            Coding::Adaptive => adaptive::decode(payload, len, out).map(all_described),
            Coding::Pair => self.pair.decode(payload, len, out).map(all_described),
            Coding::Lzw => self.lzw.decode(payload, len, out).map(all_described),
            Coding::UserTable | Coding::BuiltIn(_) => {
                let mut codes = payload;
                table_for(coding, &mut codes, options, at)?
                    .decode(codes, len, out)
                    .map(all_described)
            }
        }
        .map_err(|damage| damage.at(at))
    }
}

/// The table that a chunk names. A user's table has its identity taken off the payload's front.
#[inline]
pub(crate) fn table_for<'a>(
    coding: Coding,
    payload: &mut &[u8],
    options: &'a Options,
    at: u64,
) -> Result<&'a Table, Error> {
    if let Coding::BuiltIn(number) = coding {
        let unknown = Error::Unsupported { offset: at, field: "method", value: coding.to_byte() };
        return built_in::numbered(number).ok_or(unknown);
    }
    let (identity, codes) = payload.split_first_chunk().ok_or(Damage::ShortPayload.at(at))?;
    let needed = u32::from_le_bytes(*identity);
    *payload = codes;
    match &options.table {
        Some(table) if table.identity() == needed => Ok(table),
        Some(table) => Err(Error::WrongTable { offset: at, needed, given: table.identity() }),
        None => Err(Error::MissingTable { offset: at, needed }),
    }
}
