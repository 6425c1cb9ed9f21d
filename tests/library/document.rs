//! The examples and figures in `docs/format.md` are true.

use huff::internal::{Buffer, Counts, Kernel, MAX_CODE_BITS, SlicedCode, Tree};

use crate::common::forge::Bits;

const FORMAT: &str = include_str!("../../docs/format.md");

/// The cells of each table row in a section, but for the headings.
fn rows(heading: &str) -> Vec<Vec<&'static str>> {
    let lines = FORMAT.lines().skip_while(|line| *line != heading).skip(1);
    let lines = lines.take_while(|line| !line.starts_with('#'));
    let rows = lines.filter(|line| line.starts_with("| ") && line.contains('`'));
    rows.map(|row| row[1..].split('|').map(|cell| cell.trim_matches([' ', '`'])).collect())
        .collect()
}

fn hex(text: &str) -> Vec<u8> {
    text.split(' ').map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

#[test]
fn the_annotated_file_decodes_and_has_the_bits_that_are_shown() {
    let (mut file, mut bits) = (Vec::new(), Bits::new());
    for row in rows("## An example") {
        match row[..] {
            [offset, bytes, _, _] => {
                assert_eq!(offset, file.len().to_string());
                file.extend(hex(bytes));
            }
            _ => bits = bits.spelled(row[0]),
        }
    }
    assert_eq!(huff::decompress(&file).unwrap(), b"abracadabraabracadabra");
    assert_eq!((file.len(), &file[8..21]), (25, &bits.bytes()[..]));
}

#[test]
fn the_slice_of_abracadabra_is_as_shown() {
    let shown = FORMAT.split_once("`abracadabra` is then `").unwrap().1.split('`').next().unwrap();
    let code = SlicedCode::new(&Tree::build(&Counts::of(b"abracadabra")).lengths(MAX_CODE_BITS));
    let (mut scratch, mut slice) = (Buffer::default(), Buffer::default());
    code.encode(Kernel::best(), b"abracadabra", &mut scratch, &mut slice);
    assert_eq!(slice[..], hex(shown));
}

#[test]
fn every_built_in_table_is_listed_with_its_identity() {
    let listed: Vec<String> = rows("### Table").iter().map(|row| row[..3].join(" ")).collect();
    let tables = huff::internal::TABLES.iter().zip(0..).map(|(built_in, number)| {
        let (name, table) = (built_in.name, huff::Table::built_in(built_in.name).unwrap());
        format!("{} {number}-{name}.txt {:08x}", 128 + number, table.identity())
    });
    assert_eq!(listed, tables.collect::<Vec<_>>());
}
