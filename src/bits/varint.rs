//! Variable-length integers: seven bits a byte, lowest first, the top bit set on all but the last.

use crate::error::Damage;

/// The most bytes that an integer takes.
pub const MAX_BYTES: usize = 4;

/// The bytes that `value` takes.
#[inline]
pub fn size_bytes(value: usize) -> usize {
    value.max(1).ilog2() as usize / 7 + 1
}

/// Gives the bytes of `value`, which is below 2^28, to `push`.
#[inline]
pub fn write(mut value: usize, mut push: impl FnMut(u8)) {
    debug_assert!(value < 1 << (7 * MAX_BYTES));
    while value >= 0x80 {
        push(value as u8 | 0x80);
        value >>= 7;
    }
    push(value as u8);
}

/// Takes an integer off the front of `bytes`.
#[inline]
pub fn take(bytes: &mut &[u8]) -> Result<usize, Damage> {
    let mut value = 0;
    for index in 0..MAX_BYTES {
        let byte = *bytes.split_off_first().ok_or(Damage::ShortPayload)?;
        value |= usize::from(byte & 0x7F) << (7 * index);
        match byte {
            // Only the shortest encoding of a value is valid.
            0 if index > 0 => break,
            ..0x80 => return Ok(value),
            _ => {}
        }
    }
    Err(Damage::Size)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_round_trip_in_the_fewest_bytes() {
        for (value, size_bytes) in [(0, 1), (127, 1), (128, 2), (16_384, 3), ((1 << 28) - 1, 4)] {
            let mut bytes = Vec::new();
            write(value, |byte| bytes.push(byte));
            assert_eq!([bytes.len(), super::size_bytes(value)], [size_bytes; 2]);
            assert_eq!(take(&mut &bytes[..]), Ok(value));
        }
    }

    #[test]
    fn padded_overlong_and_cut_integers_are_refused() {
        assert_eq!(take(&mut &[0x81, 0][..]), Err(Damage::Size));
        assert_eq!(take(&mut &[0x81; 5][..]), Err(Damage::Size));
        assert_eq!(take(&mut &[0x81][..]), Err(Damage::ShortPayload));
    }
}
