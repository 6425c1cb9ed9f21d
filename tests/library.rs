//! The library's promises, through its public interface.

use std::io::{Read, Write};

#[test]
fn smoke() {
    for len in [0, 1, 100, 3000, 70_000, 1 << 20, 3_000_000] {
        let data: Vec<u8> =
            (0..len as u64).map(|i| ((i * i / 7 + i / 3) % 23 * (i % 5)) as u8).collect();
        let packed = huff::compress(&data);
        assert!(huff::decompress(&packed).unwrap() == data);
        let options = huff::Options::new().threads(3);
        let mut out = Vec::new();
        huff::decompress_stream(&packed[..], &mut out, &options).unwrap();
        assert!(out == data);
        let mut encoder =
            huff::Encoder::with_options(Vec::new(), &options.method(huff::Method::Block)).unwrap();
        for part in data.chunks(50_000) {
            encoder.write_all(part).unwrap();
            encoder.flush().unwrap();
        }
        out.clear();
        huff::Decoder::new(&encoder.finish().unwrap()[..]).read_to_end(&mut out).unwrap();
        assert!(out == data);
    }
}
