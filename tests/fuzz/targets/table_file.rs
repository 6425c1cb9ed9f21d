//! Table files, and coding with the tables that they give.

#![no_main]

use huff::internal::{ChunkDecoder, Coding, Payload};
use huff::{Options, Table};
use huff_fuzz::{assert_is_plain, samples, seed};

libfuzzer_sys::fuzz_target!(init: seed("table_file", seeds()), |file: &[u8]| fuzz(file));

fn seeds() -> [Vec<u8>; 5] {
    let weights = "huff table 1 weights\r\n# letters\r\ne 12.7%\r\nté 9e-1 % # rare\r\n\\s 0\r\n";
    [
        weights.into(),
        format!("\u{feff}{weights}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        b"\xEF\xBB\xBFhuff table 1 weights\na\t100000000000000\naa 1\naaa .5\n\\x00\\\\ 7\n".into(),
        b"huff table 1 lengths\nthe\\s 1\n\\# 2\n\\n\\t\\r 24\n".into(),
        samples::user_table().to_text().into(),
    ]
}

fn fuzz(file: &[u8]) {
    let table = match Table::parse(file) {
        Ok(table) => table,
        Err(error) => return assert_is_plain(&error.to_string()),
    };
    assert_eq!(Table::parse(table.to_text()).unwrap().identity(), table.identity());

    // The file is text that has the table's symbols in it, and any bits are its codewords.
    let payload = [&table.identity().to_le_bytes(), file].concat();
    let options = Options::new().table(table);
    let packed = huff::compress_with(file, &options).unwrap();
    assert!(huff::decompress_with(&packed, &options).unwrap() == file);
    let (mut decoder, mut out) = (ChunkDecoder::default(), Default::default());
    let (coding, len, options) = (Coding::USER_TABLE, file.len(), &options);
    let payload = Payload { coding, bytes: &payload, len, history_bytes: 0, options, at: 0 };
    if decoder.decode(payload, &mut out).is_ok() {
        assert_eq!(out.len(), file.len());
    }
}
