//! "Block", and the streams of "LZ".

use super::code::Code;
use super::reader::Reader;
use super::sliced::{self, SLICE_BYTES};
use super::{BlockForm, Feature, Features, Rule};

/// Reads the directory's size and the directory.
pub fn directory<'a>(payload: &mut Reader<'a>) -> Result<Reader<'a>, Rule> {
    let size = payload.varint()?;
    Ok(Reader::new(payload.bytes(size).map_err(|_| Rule::Size)?))
}

pub fn decode(payload: &mut Reader, len: usize, seen: &mut Features) -> Result<Vec<u8>, Rule> {
    let mut directory = directory(payload)?;
    let (mut content, mut latest_code) = (Vec::new(), None);
    while content.len() < len {
        let entry = Entry::read(&mut directory, len - content.len(), &mut latest_code)?;
        let form = entry.form(2048);
        seen.insert(Feature::Block(form));
        content.extend(entry.body(payload, form, seen)?);
    }
    directory.finish()?;
    payload.finish()?;
    Ok(content)
}

/// Reads a stream of `len` bytes, in which each entry comes just before its body.
pub fn stream(payload: &mut Reader, len: usize, seen: &mut Features) -> Result<Vec<u8>, Rule> {
    let (mut bytes, mut latest_code) = (Vec::new(), None);
    while bytes.len() < len {
        let entry = Entry::read(payload, len - bytes.len(), &mut latest_code)?;
        payload.padding()?;
        let form = entry.form(256);
        seen.insert(Feature::StreamBlock(form));
        seen.extend((!bytes.is_empty()).then_some(Feature::LaterStreamBlock));
        bytes.extend(entry.body(payload, form, seen)?);
    }
    Ok(bytes)
}

enum Entry<'a> {
    Stored { size: usize },
    Run { size: usize, byte: u8 },
    Coded { size: usize, kind: usize, code: &'a Code },
}

impl<'a> Entry<'a> {
    fn read(bits: &mut Reader, left: usize, latest: &'a mut Option<Code>) -> Result<Self, Rule> {
        let size = block_size(bits, left)?;
        Ok(match bits.bits(2)? {
            0 => Self::Stored { size },
            1 => Self::Run { size, byte: bits.u8()? },
            kind => {
                if kind == 2 {
                    *latest = Some(Code::read_table(bits, 256, 15)?);
                }
                Self::Coded { size, kind, code: latest.as_ref().ok_or(Rule::NoTableToReuse)? }
            }
        })
    }

    /// A coded block is in sliced order if it has `sliced_from` bytes or more.
    fn form(&self, sliced_from: usize) -> BlockForm {
        match *self {
            Self::Stored { .. } => BlockForm::Stored,
            Self::Run { .. } => BlockForm::Run,
            Self::Coded { size, kind, .. } if size < sliced_from => BlockForm::Serial { kind },
            Self::Coded { kind, .. } => BlockForm::Sliced { kind },
        }
    }

    /// Reads the block's content.
    fn body(
        self,
        payload: &mut Reader,
        form: BlockForm,
        seen: &mut Features,
    ) -> Result<Vec<u8>, Rule> {
        match self {
            Self::Stored { size } => Ok(payload.bytes(size)?.to_vec()),
            Self::Run { size, byte } => Ok(vec![byte; size]),
            Self::Coded { size, code, .. } => {
                let symbols = if let BlockForm::Serial { .. } = form {
                    code.read_serial(payload, size)?
                } else {
                    seen.extend((size > SLICE_BYTES).then_some(Feature::LaterSlice));
                    sliced::read_block(code, payload, size)?
                };
                seen.insert(Feature::LongestCodeword { bits: code.longest() });
                Ok(symbols.into_iter().map(|symbol| symbol as u8).collect())
            }
        }
    }
}

fn block_size(directory: &mut Reader, left: usize) -> Result<usize, Rule> {
    let last = directory.bit()?;
    if last {
        return Ok(left);
    }
    let (z, m) = (directory.bits(4)?, directory.gamma()?);
    let size = (m as u64) << z;
    Rule::Size.refuse_if(size >= left as u64)?;
    Ok(size as usize)
}
