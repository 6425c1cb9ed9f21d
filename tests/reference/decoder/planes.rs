//! "Planes".

use super::reader::{Reader, signed};
use super::{Feature, Features, Rule, block};

pub fn decode(payload: &mut Reader, len: usize, seen: &mut Features) -> Result<Vec<u8>, Rule> {
    let (lead, width, step) = (payload.bits(4)?, payload.bits(4)?, payload.bits(8)?);
    Rule::Planes.refuse_if(![2, 4, 8].contains(&width) || lead >= width || step > 9)?;
    let blocks = block::decode(payload, len, seen)?;
    let (lead, rest) = blocks.split_at(lead.min(len));
    let (tail, planes) = rest.split_at(rest.len() % width);
    let n = planes.len() / width;

    // Bits above the element's own never reach a lower one, and are dropped at the end.
    let mut e: Vec<u64> = Vec::new();
    for i in 0..n {
        let v: u64 = (0..width).map(|p| u64::from(planes[p * n + i]) << (8 * p)).sum();
        e.push(match step {
            0 => v,
            1 => v >> 1 | (v & 1) << (8 * width - 1),
            _ => {
                let c = step - 1;
                let before = if i >= c { e[i - c] } else { 0 };
                before.wrapping_add_signed(signed(v))
            }
        });
    }

    seen.insert(Feature::Planes { width, step });
    seen.extend((!lead.is_empty()).then_some(Feature::Lead));
    seen.extend((!tail.is_empty()).then_some(Feature::Tail));
    let elements = e.iter().flat_map(|element| element.to_le_bytes().into_iter().take(width));
    Ok([lead, &elements.collect::<Vec<u8>>(), tail].concat())
}
