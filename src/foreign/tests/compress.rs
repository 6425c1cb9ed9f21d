use super::*;
use crate::bits::BitWriter;
use crate::error::Damage;

/// A `.Z` file of runs of codes, each run with its width.
fn dot_z(flags: u8, runs: &[(&[u64], u32)]) -> Vec<u8> {
    let mut bytes = vec![0; 2000];
    let mut writer = BitWriter::new(&mut bytes);
    for &(codes, width_bits) in runs {
        codes.iter().for_each(|&code| writer.write(code, width_bits));
    }
    let size_bytes = writer.finish();
    [&[0x1F, 0x9D, flags], &bytes[..size_bytes]].concat()
}

#[test]
fn codes_are_those_of_the_textbook() {
    assert_eq!(written(Format::Compress, b"abababa"), dot_z(0x90, &[(&[97, 98, 257, 259], 9)]));
    assert_eq!(
        read(Format::Compress, &dot_z(0x10, &[(&[97, 98, 256, 258], 9)])).unwrap(),
        b"abababa"
    );
}

#[test]
fn padding_follows_a_clear_and_a_change_of_width() {
    let cleared = dot_z(0x90, &[(&[97, 98, 256, 511, 511, 511, 511, 511, 99, 257], 9)]);
    assert_eq!(read(Format::Compress, &cleared).unwrap(), b"abccc");
    // Without block mode, nine bits last for 257 codes.
    let widened = dot_z(0x10, &[(&[97; 257], 9), (&[511; 7], 9), (&[98, 512], 10)]);
    assert_eq!(read(Format::Compress, &widened).unwrap(), [&[97; 257][..], b"bab"].concat());
}

#[test]
fn nine_bits_grow_to_ten_and_learn_no_more() {
    let full = |last: u64| dot_z(0x89, &[(&[97; 256], 9), (&[98, last], 10)]);
    assert_eq!(read(Format::Compress, &full(511)).unwrap(), [&[97; 256][..], b"baa"].concat());
    assert_eq!(fault(Format::Compress, &full(512)), (3 + 288, Damage::UnknownCode.into()));
}

#[test]
fn faults_are_named() {
    let of = |flags: u8, codes: &[u64]| fault(Format::Compress, &dot_z(flags, &[(codes, 9)]));
    assert_eq!(of(0x88, &[97]), (2, Fault::Width(8)));
    assert_eq!(of(0x91, &[97]), (2, Fault::Width(17)));
    assert_eq!(of(0xB0, &[97]), (2, Fault::Flags(0x20)));
    for codes in [&[256][..], &[257], &[97, 258]] {
        assert_eq!(of(0x90, codes), (3, Damage::UnknownCode.into()));
    }
}
