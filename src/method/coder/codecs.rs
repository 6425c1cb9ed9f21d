//! The table of codecs: what each method byte stands for.

use std::fmt;

use super::decode::{Payload, Reader};
use crate::buffer::Buffer;
use crate::entropy;
use crate::error::{Damage, Error};
use crate::limits::{MAX_CHUNK_BYTES, MAX_WINDOW_BYTES};
use crate::method::codec::table::{self, built_in};
use crate::method::codec::{
    Coding, adaptive, base, bwt, columns, far, lz, lzw, pair, planes, records,
};

const MIB: usize = 1 << 20;

/// One kind of payload.
#[derive(Debug)]
pub struct Codec {
    pub coding: Coding,
    /// What `huff list` calls it.
    pub name: &'static str,
    /// Appends the content, unverified. Returns the size of the payload's checksummed prefix.
    pub decode: fn(&mut Reader, Payload, &mut Buffer) -> Result<usize, Error>,
    /// The largest content size of a chunk.
    pub max_len: usize,
    /// The most memory that decompressing takes for each thread.
    pub thread_bytes: usize,
    /// What the segments of a live chunk share, or `None` if no live chunk may have this method.
    pub carry: Option<Carry>,
}

/// What carries from one segment of a live chunk to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carry {
    /// Each segment is its content size, and then a payload in the format of a chunk's.
    Nothing,
    AdaptiveTree,
    Table,
    /// The content so far, for matches.
    Window,
}

/// Every codec, in the order of the method bytes. The built-in tables share the row of `table`.
static CODECS: &[Codec] = &[
    Codec {
        coding: Coding::STORED,
        name: "stored",
        decode: |_, payload, out| {
            out.extend(payload.bytes);
            Ok(0)
        },
        max_len: MAX_CHUNK_BYTES,
        thread_bytes: 8 * MIB,
        carry: None,
    },
    Codec {
        coding: Coding::BLOCK,
        name: "block",
        decode: |reader, payload, out| block(&mut reader.memory.scratch, payload, out, None),
        max_len: MAX_CHUNK_BYTES,
        thread_bytes: 8 * MIB,
        carry: Some(Carry::Nothing),
    },
    Codec {
        coding: planes::CODING,
        name: "planes",
        decode: |reader, Payload { bytes, len, options, at, .. }, out| {
            let (planar, scratch) = (&mut reader.memory.planar, &mut reader.memory.scratch);
            planes::decode(options.kernel, bytes, len, planar, scratch, out)
                .map_err(|damage| damage.at(at))
        },
        max_len: MAX_CHUNK_BYTES,
        thread_bytes: 8 * MIB,
        carry: Some(Carry::Nothing),
    },
    Codec {
        coding: adaptive::CODING,
        name: "adaptive",
        decode: |_, payload, out| whole(payload, adaptive::decode(payload.bytes, payload.len, out)),
        max_len: MAX_CHUNK_BYTES,
        thread_bytes: 8 * MIB,
        carry: Some(Carry::AdaptiveTree),
    },
    Codec {
        coding: pair::CODING,
        name: "pair",
        decode: |reader, payload, out| {
            whole(payload, reader.memory.pair.decode(payload.bytes, payload.len, out))
        },
        max_len: MAX_CHUNK_BYTES,
        thread_bytes: 24 * MIB,
        carry: Some(Carry::Nothing),
    },
    Codec {
        coding: lzw::CODING,
        name: "lzw",
        decode: |reader, payload, out| {
            whole(payload, reader.memory.lzw.decode(payload.bytes, payload.len, out))
        },
        max_len: MAX_CHUNK_BYTES,
        thread_bytes: 24 * MIB,
        carry: Some(Carry::Nothing),
    },
    Codec {
        coding: Coding::USER_TABLE,
        name: "table",
        decode: |_, payload @ Payload { coding, mut bytes, len, options, at, .. }, out| {
            let table = table::named_by(coding, &mut bytes, options.table.as_ref(), at)?;
            whole(payload, table.decode(bytes, len, out))
        },
        max_len: MAX_CHUNK_BYTES,
        thread_bytes: 8 * MIB,
        carry: Some(Carry::Table),
    },
    Codec {
        coding: lz::CODING,
        name: "lz",
        decode: |reader, payload @ Payload { bytes, len, history_bytes, options, .. }, out| {
            whole(payload, reader.memory.lz.decode(options.kernel, bytes, len, history_bytes, out))
        },
        max_len: MAX_CHUNK_BYTES,
        thread_bytes: 8 * MIB,
        carry: Some(Carry::Window),
    },
    Codec {
        coding: bwt::CODING,
        name: "bwt",
        decode: |reader, payload @ Payload { bytes, len, options, .. }, out| {
            whole(payload, reader.memory.bwt.decode(options.kernel, bytes, len, out))
        },
        max_len: MAX_WINDOW_BYTES,
        thread_bytes: 112 * MIB,
        carry: Some(Carry::Nothing),
    },
    Codec {
        coding: lz::long::CODING,
        name: "long-lz",
        decode: |reader, payload, out| {
            whole(payload, lz::long::decode(reader, payload.bytes, payload.len, out))
        },
        max_len: MAX_WINDOW_BYTES,
        thread_bytes: 64 * MIB,
        carry: None,
    },
    Codec {
        coding: records::CODING,
        name: "records",
        decode: |reader, payload, out| {
            reader.nest(
                |memory| &mut memory.records,
                |reader, pool| whole(payload, pool.decode(reader, payload.bytes, payload.len, out)),
            )
        },
        max_len: MAX_CHUNK_BYTES,
        // For the deepest nesting of columns. What huff writes takes a few MiB.
        thread_bytes: 64 * MIB,
        carry: None,
    },
    Codec {
        coding: base::CODING,
        name: "base",
        decode: |reader, Payload { bytes, len, options, at, .. }, out| {
            reader.nest(
                |memory| &mut memory.base,
                |reader, decoder| {
                    decoder.get_or_insert_default().decode(
                        reader,
                        options.base.as_ref(),
                        bytes,
                        len,
                        at,
                        out,
                    )
                },
            )?;
            Ok(bytes.len())
        },
        max_len: MAX_CHUNK_BYTES,
        thread_bytes: 24 * MIB,
        carry: None,
    },
    Codec {
        coding: columns::CODING,
        name: "columns",
        decode: |reader, payload, out| {
            whole(payload, reader.columns(payload.bytes, payload.len, out))
        },
        max_len: columns::MAX_BYTES,
        thread_bytes: 112 * MIB,
        carry: None,
    },
    Codec {
        coding: far::CODING,
        name: "far",
        decode: |reader, payload, out| {
            reader.rest_of_far(payload, out).map(|()| payload.bytes.len())
        },
        max_len: MAX_WINDOW_BYTES,
        thread_bytes: 112 * MIB,
        carry: None,
    },
    Codec {
        coding: base::dictionary::CODING,
        name: "dictionary",
        decode: |reader, Payload { bytes, len, options, at, .. }, out| {
            reader.nest(
                |memory| &mut memory.dictionary,
                |reader, decoder| {
                    decoder.get_or_insert_default().decode(
                        reader,
                        options.base.as_ref(),
                        bytes,
                        len,
                        at,
                        out,
                    )
                },
            )?;
            Ok(bytes.len())
        },
        max_len: MAX_CHUNK_BYTES,
        thread_bytes: 24 * MIB,
        carry: None,
    },
];

/// The outcome of decoding a payload all of which is checksummed.
fn whole(payload: Payload, decoded: Result<(), Damage>) -> Result<usize, Error> {
    decoded.map(|()| payload.bytes.len()).map_err(|damage| damage.at(payload.at))
}

/// Decodes a block payload, and updates the CRC-32 `checksum` with its checksummed prefix and its
/// content.
pub(super) fn block(
    scratch: &mut Buffer,
    Payload { bytes, len, options, at, .. }: Payload,
    out: &mut Buffer,
    checksum: Option<&mut u32>,
) -> Result<usize, Error> {
    entropy::decode(options.kernel, bytes, len, scratch, out, checksum)
        .map_err(|damage| damage.at(at))
}

impl Coding {
    /// The most memory that decompressing a chunk of `len` bytes takes for each thread.
    pub fn decoding_bytes(self, len: usize) -> usize {
        // Columns at their limits, and within them more of the same, sorted.
        if self == columns::CODING && len > 2 * MIB { 192 * MIB } else { self.codec().thread_bytes }
    }

    /// The largest content size of a chunk with this method.
    pub fn max_len(self) -> usize {
        self.codec().max_len
    }

    /// Whether each segment of a live chunk with this method decodes on its own.
    pub fn has_separate_segments(self) -> bool {
        matches!(self.codec().carry, Some(Carry::Nothing | Carry::Table))
    }

    /// Whether it is decoded with a table file or a base.
    pub fn needs_a_file(self) -> bool {
        self == Self::USER_TABLE || base::is_used_by(self)
    }

    /// What a method byte means, if this version knows.
    pub fn from_byte(byte: u8) -> Option<Self> {
        Self(byte).find_codec().map(|_| Self(byte))
    }

    pub(in crate::method) fn codec(self) -> &'static Codec {
        self.find_codec().expect("only known method bytes become a `Coding`")
    }

    fn find_codec(self) -> Option<&'static Codec> {
        let coding = match self.built_in_number() {
            Some(number) => built_in::name_of(number).and(Some(Self::USER_TABLE))?,
            None => self,
        };
        CODECS.iter().find(|codec| codec.coding == coding)
    }
}

impl fmt::Display for Coding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.codec().name)?;
        self.built_in_number()
            .and_then(built_in::name_of)
            .map_or(Ok(()), |name| write!(f, ":{name}"))
    }
}
