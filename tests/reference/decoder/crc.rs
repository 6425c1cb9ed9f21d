//! The CRC of "Notation".

/// CRC(*x* ‖ *y* ‖ ...).
pub fn crc(parts: &[&[u8]]) -> u32 {
    continued(0, parts)
}

/// CRC(*c*; *x* ‖ *y* ‖ ...).
pub fn continued(c: u32, parts: &[&[u8]]) -> u32 {
    let mut register = !c;
    for &part in parts {
        for &byte in part {
            register ^= u32::from(byte);
            for _ in 0..8 {
                register = (register >> 1) ^ ((register & 1) * 0xEDB8_8320);
            }
        }
    }
    !register
}
