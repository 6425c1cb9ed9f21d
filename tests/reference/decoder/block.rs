//! "Block".

use super::code::Code;
use super::reader::Reader;
use super::sliced::{self, SLICE_BYTES};
use super::{Feature, Features, Rule};

/// Reads the directory's size and the directory.
pub fn directory<'a>(payload: &mut Reader<'a>) -> Result<Reader<'a>, Rule> {
    let size = payload.varint()?;
    Ok(Reader::new(payload.bytes(size).map_err(|_| Rule::Size)?))
}

pub fn decode(payload: &mut Reader, len: usize, seen: &mut Features) -> Result<Vec<u8>, Rule> {
    let mut directory = directory(payload)?;
    let (mut content, mut latest_code) = (Vec::new(), None);
    while content.len() < len {
        let size = block_size(&mut directory, len - content.len())?;
        match directory.bits(2)? {
            0 => {
                content.extend(payload.bytes(size)?);
                seen.insert(Feature::StoredBlock);
            }
            1 => {
                content.extend(vec![directory.u8()?; size]);
                seen.insert(Feature::RunBlock);
            }
            kind => {
                if kind == 2 {
                    latest_code = Some(Code::read_table(&mut directory, 256, 15)?);
                }
                let code = latest_code.as_ref().ok_or(Rule::NoTableToReuse)?;
                let symbols = if size < 2048 {
                    seen.insert(Feature::SerialBlock { kind });
                    code.read_serial(payload, size)?
                } else {
                    seen.insert(Feature::SlicedBlock { kind });
                    seen.extend((size > SLICE_BYTES).then_some(Feature::LaterSlice));
                    sliced::read_block(code, payload, size)?
                };
                seen.insert(Feature::LongestCodeword { bits: code.longest() });
                content.extend(symbols.into_iter().map(|symbol| symbol as u8));
            }
        }
    }
    directory.finish()?;
    payload.finish()?;
    Ok(content)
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
