//! The text primitives in plain Rust.

use super::{ByteSet, Digits, Parse, Primitives, Print, ROW_BITS, positions_by_eight};

pub(in crate::kernel) const PRIMITIVES: Primitives =
    Primitives { mark, positions: positions_by_eight, parse, print };

fn mark(blocks: &[[u8; 64]], set: ByteSet, masks: &mut [u64]) {
    let members: [u8; 256] =
        std::array::from_fn(|byte| u8::from(set.0[byte % 16] & ROW_BITS[byte / 16] != 0));
    for (block, mask) in blocks.iter().zip(masks) {
        let groups = block.as_chunks::<8>().0;
        *mask = u64::from_le_bytes(std::array::from_fn(|group| {
            groups[group].iter().rfold(0, |bits, &byte| 2 * bits + members[usize::from(byte)])
        }));
    }
}

fn parse(Parse { text, values, shapes, offsets, numbers, nonzero }: Parse) -> Digits {
    let mut largest = [0; 16];
    for (((value, &shape), number), nonzero) in values.iter().zip(shapes).zip(numbers).zip(nonzero)
    {
        let bytes = text.load(value.start);
        (*number, *nonzero) = (0, 0);
        for (place, &offset) in offsets[usize::from(shape)].iter().enumerate() {
            let digit = bytes.get(usize::from(offset)).map_or(0, |byte| byte % 16);
            *number = 10 * *number + i64::from(digit);
            *nonzero |= u16::from(digit != 0) << place;
            largest[place] = largest[place].max(digit);
        }
    }
    largest
}

fn print(Print { digits, shapes, stencils, places }: Print, out: &mut [u8]) {
    for ((digits, &shape), place) in digits.iter().zip(shapes).zip(places) {
        let stencil = &stencils[usize::from(shape)];
        for ((out, text), &index) in
            out[place.range()].iter_mut().zip(stencil.text).zip(&stencil.digits)
        {
            *out = text | digits.get(usize::from(index)).unwrap_or(&0);
        }
    }
}
