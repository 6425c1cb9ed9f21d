//! The examples and identities that `docs/format.md` prints are true.

use crate::decoder::crc::{continued, crc};
use crate::decoder::table::BUILT_IN;
use crate::decoders::Decoders;
use crate::edges::bits;

pub const FORMAT: &str = include_str!("../../docs/format.md");

/// What stands in backquotes in one column of the table whose head is `head`.
fn column(head: &str, index: usize) -> Vec<&'static str> {
    let rows = FORMAT.lines().skip_while(|&line| line != head).skip(2);
    let cell = |row: &'static str| row.split('|').nth(index + 1).unwrap().trim().trim_matches('`');
    rows.take_while(|line| line.starts_with('|')).map(cell).collect()
}

#[test]
fn the_annotated_example_decodes() {
    let hex = column("| offset | bytes | |", 1).join(" ");
    let stream: Vec<u8> = hex.split(' ').map(|hex| u8::from_str_radix(hex, 16).unwrap()).collect();
    Decoders::new().assert_decodes(&stream, b"abracadabraabracadabra", "the example");
    assert_eq!(bits(&column("| bits | |", 0).concat()), stream[8..=20]);
}

#[test]
fn the_built_in_tables_have_the_listed_identities() {
    let identities = BUILT_IN.each_ref().map(|table| format!("{:08x}", table.identity));
    assert_eq!(column("| method byte | file | identity |", 2), identities);
}

#[test]
fn the_crc_is_that_of_gzip() {
    assert_eq!(crc(&[]), 0);
    assert_eq!(crc(&[b"123456789"]), 0xCBF4_3926);
    assert_eq!(continued(crc(&[b"1234"]), &[b"56", b"789"]), 0xCBF4_3926);
}
