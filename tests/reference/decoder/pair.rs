//! "Pair".

use super::code::Code;
use super::reader::Reader;
use super::{Feature, Features, Rule};

pub fn decode(payload: &mut Reader, len: usize, seen: &mut Features) -> Result<Vec<u8>, Rule> {
    let last_byte = payload.bytes(len % 2)?;
    let code = Code::read_table(payload, 65_536, 25)?;
    payload.padding()?;
    let sizes = [Some(payload.bits(24)?), Some(payload.bits(24)?), Some(payload.bits(24)?), None];

    let n = len / 2;
    let q = n.div_ceil(4);
    let mut pairs = Vec::new();
    for size in sizes {
        let mut stream = Reader::new(payload.bytes(size.unwrap_or(payload.rest().len()))?);
        pairs.extend(code.read_serial(&mut stream, q.min(n - pairs.len()))?);
        stream.finish()?;
    }

    seen.extend((!last_byte.is_empty()).then_some(Feature::OddByte));
    let bytes = pairs.into_iter().flat_map(|symbol| [(symbol % 256) as u8, (symbol / 256) as u8]);
    Ok(bytes.chain(last_byte.iter().copied()).collect())
}
