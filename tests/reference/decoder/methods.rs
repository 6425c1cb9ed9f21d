//! The table in "Methods", and the checksummed prefixes of "Checksums".

use super::reader::Reader;
use super::table::{BUILT_IN, Table};
use super::{CHUNK_BYTES, Decoder, Rule, WINDOW_BYTES};
use super::{adaptive, block, bwt, columns, long_lz, lz, lzw, pair, planes, records};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Stored,
    Block,
    Planes,
    Adaptive,
    Pair,
    Lzw,
    TableFile,
    Lz,
    Bwt,
    LongLz,
    Records,
    Base,
    Columns,
    Dictionary,
    BuiltIn(usize),
}

impl Method {
    pub fn of(byte: u8) -> Result<Self, Rule> {
        Ok(match byte {
            0 => Self::Stored,
            1 => Self::Block,
            2 => Self::Planes,
            3 => Self::Adaptive,
            4 => Self::Pair,
            5 => Self::Lzw,
            6 => Self::TableFile,
            7 => Self::Lz,
            8 => Self::Bwt,
            9 => Self::LongLz,
            10 => Self::Records,
            11 => Self::Base,
            12 => Self::Columns,
            14 => Self::Dictionary,
            128..=133 => Self::BuiltIn(usize::from(byte - 128)),
            _ => return Err(Rule::Unsupported),
        })
    }

    /// The most content that a chunk has.
    pub fn limit(self) -> usize {
        match self {
            Self::Bwt | Self::LongLz => WINDOW_BYTES,
            Self::Columns => 8_388_608,
            _ => CHUNK_BYTES,
        }
    }

    /// The prefix of `payload` that the chunk's checksum covers.
    pub fn checksummed_prefix(self, payload: &[u8]) -> Result<&[u8], Rule> {
        let layout_size = match self {
            Self::Stored => return Ok(&[]),
            Self::Block => 0,
            Self::Planes => 2,
            _ => return Ok(payload),
        };
        let mut payload = Reader::new(payload);
        payload.bytes(layout_size)?;
        block::directory(&mut payload)?;
        Ok(payload.since(0))
    }
}

impl<'a> Decoder<'a> {
    /// The `len` bytes that `payload` codes. Its group has the content `before` so far.
    pub(super) fn payload(
        &mut self,
        method: Method,
        payload: &[u8],
        len: usize,
        before: &[u8],
    ) -> Result<Vec<u8>, Rule> {
        let payload = &mut Reader::new(payload);
        match method {
            Method::Stored => Ok(payload.rest().to_vec()),
            Method::Block => block::decode(payload, len, &mut self.seen),
            Method::Planes => planes::decode(payload, len, &mut self.seen),
            Method::Adaptive => adaptive::decode(payload, len, &mut self.seen),
            Method::Pair => pair::decode(payload, len, &mut self.seen),
            Method::Lzw => lzw::decode(payload, len, &mut self.seen),
            Method::TableFile => self.table_named(payload.u32()?)?.decode(payload, len),
            Method::Lz => lz::decode(payload, len, before, &mut self.seen),
            Method::Bwt => bwt::decode(payload, len, &mut self.seen),
            Method::LongLz => long_lz::decode(payload, len, &mut self.seen),
            Method::Records => records::decode(payload, len, &mut self.seen),
            Method::Base => self.against_base(payload, len),
            Method::Columns => columns::decode(payload, len, &mut self.seen),
            Method::Dictionary => self.with_dictionary(payload, len),
            Method::BuiltIn(number) => BUILT_IN[number].decode(payload, len),
        }
    }

    pub(super) fn table_named(&self, identity: u32) -> Result<&'a Table, Rule> {
        let table = self.table.ok_or(Rule::MissingTable)?;
        Rule::WrongTable.refuse_if(table.identity != identity)?;
        Ok(table)
    }
}
