//! "Long-lz".

use super::reader::Reader;
use super::{Feature, Features, Rule, lz};

const PIECE_BYTES: usize = 262_144;

pub fn decode(payload: &mut Reader, len: usize, seen: &mut Features) -> Result<Vec<u8>, Rule> {
    let filter = payload.u8()?;
    Rule::Size.refuse_if(filter > 1)?;
    seen.insert(Feature::Filter { filter });
    let mut bytes = pieces(payload, len, &[], seen)?;
    payload.finish()?;
    if filter == 1 {
        restore_calls(&mut bytes);
    }
    Ok(bytes)
}

/// Reads the pieces of `len` bytes, whose window has `before` so far.
pub fn pieces(
    payload: &mut Reader,
    len: usize,
    before: &[u8],
    seen: &mut Features,
) -> Result<Vec<u8>, Rule> {
    let mut window = before.to_vec();
    for start in (0..len).step_by(PIECE_BYTES) {
        seen.extend((start > 0).then_some(Feature::LaterPiece));
        let piece = &mut payload.sized()?;
        window.extend(lz::decode(piece, PIECE_BYTES.min(len - start), &window, seen)?);
    }
    Ok(window.split_off(before.len()))
}

fn restore_calls(bytes: &mut [u8]) {
    let mut i = 0;
    while i + 5 <= bytes.len() {
        if bytes[i] != 0xE8 {
            i += 1;
            continue;
        }
        if matches!(bytes[i + 4], 0x00 | 0xFF) {
            let field: &mut [u8; 4] = (&mut bytes[i + 1..i + 5]).try_into().unwrap();
            let low = u32::from_le_bytes(*field).wrapping_sub(i as u32) % (1 << 25);
            *field = (if low >> 24 == 1 { low | 0xFE00_0000 } else { low }).to_le_bytes();
        }
        i += 5;
    }
}
