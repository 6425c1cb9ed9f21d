//! Bits and bytes: the bit writer and reader, and variable-length integers.
//!
//! Bits fill each byte from its least significant end, as in Deflate.

mod reader;
pub mod varint;
mod writer;
mod zigzag;

pub use reader::BitReader;
pub use writer::BitWriter;
pub use zigzag::{unzigzag, zigzag};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Damage;
    use crate::testing::Random;

    #[test]
    fn the_first_bit_is_the_lowest_of_the_first_byte() {
        let mut bytes = [0xAA; 16];
        let mut writer = BitWriter::new(&mut bytes);
        writer.write(1, 1);
        writer.write(0b1_0000_0010, 9);
        assert_eq!(writer.finish(), 2);
        assert_eq!(bytes[..2], [0b101, 0b10]);
    }

    #[test]
    fn fields_and_gamma_numbers_are_read_as_written() {
        let mut random = Random::new(1);
        let fields: Vec<(u64, u32)> = (0..2000)
            .map(|_| {
                let len_bits = 1 + random.below(56) as u32;
                (random.next() >> (64 - len_bits), len_bits)
            })
            .collect();
        let gamma = |value: u64| (value % (1 << 21)) as u32 + 1;
        let mut bytes = vec![0; 40_000];
        let mut writer = BitWriter::new(&mut bytes);
        for &(value, len_bits) in &fields {
            writer.write(value, len_bits);
            writer.write_gamma(gamma(value));
        }
        let size_bytes = writer.finish();
        let mut reader = BitReader::new(&bytes[..size_bytes]);
        for &(value, len_bits) in &fields {
            assert_eq!(reader.read(len_bits), value);
            assert_eq!(reader.read_gamma(), Some(gamma(value)));
        }
        assert_eq!(reader.finish_exactly(), Ok(()));
    }

    #[test]
    fn the_end_of_a_bit_string_is_checked() {
        let end_after = |bytes: &[u8], len_bits: u32| {
            let mut reader = BitReader::new(bytes);
            reader.skip(len_bits);
            reader.finish_exactly()
        };
        assert_eq!(end_after(&[0b111], 3), Ok(()));
        assert_eq!(end_after(&[0b111], 2), Err(Damage::Padding));
        assert_eq!(end_after(&[0b111], 9), Err(Damage::ShortPayload));
        assert_eq!(end_after(&[0b111, 0], 3), Err(Damage::LongPayload));
    }
}
