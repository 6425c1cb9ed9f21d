//! What holds for every format, and each one's own bytes and faults.

use std::io::{self, Read};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;
use crate::bits::BitWriter;
use crate::error::Damage;
use crate::frame::source::{Blocking, ReadAt};
use crate::limits::CHUNK_BYTES;
use crate::method::Method;
use crate::testing::Random;

fn written_with(format: Format, input: Input, options: &Options) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    let totals = compress(format, input, &mut out, options)?;
    assert_eq!(totals.written_bytes, out.len() as u64);
    Ok(out)
}

fn written(format: Format, content: &[u8]) -> Vec<u8> {
    written_with(format, Input::Memory(content), &Options::new()).unwrap()
}

fn read(format: Format, packed: &[u8]) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    let totals = decompress(format, Input::Memory(packed), &mut out, &Options::new())?;
    assert_eq!(totals, Totals { read_bytes: packed.len() as u64, written_bytes: out.len() as u64 });
    Ok(out)
}

fn fault(format: Format, packed: &[u8]) -> (u64, Fault) {
    match read(format, packed) {
        Err(Error::Damaged { offset, fault, .. }) => (offset, fault),
        other => panic!("not refused as damaged: {other:?}"),
    }
}

/// A pipe that delivers in pieces of any size.
struct Trickle<'a>(&'a [u8], Random);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let scale = 1 << self.1.below(16);
        let len = buffer.len().min(1 + self.1.below(scale));
        self.0.read(&mut buffer[..len])
    }
}

/// Unlike stretches, over two chunks long.
fn mixed() -> Vec<u8> {
    let mut random = Random::new(1);
    let (text, noise) = (random.skewed(700_000, 40), random.bytes(300_000));
    [text, vec![0; 900_000], noise, random.skewed(300_000, 256)].concat()
}

#[test]
fn every_format_reads_what_it_writes() {
    let mut random = Random::new(2);
    let mut inputs = vec![vec![], vec![7], vec![7; 3 * CHUNK_BYTES], (0..=255).collect(), mixed()];
    inputs.extend([65_535, 65_536, CHUNK_BYTES].map(|len| random.bytes(len)));
    inputs.extend((0..200).map(|n| random.skewed(n * n / 8, 1 + n * 37 % 256)));
    for format in Format::ALL {
        for input in &inputs {
            let packed = written(format, input);
            assert_eq!(sniff(&packed).unwrap(), Some(format));
            assert!(read(format, &packed).unwrap() == *input, "{format}, {} bytes", input.len());
        }
    }
}

#[test]
fn neither_threads_nor_a_pipe_change_the_bytes() {
    let (content, options) = (mixed(), Options::new().threads(3));
    for format in Format::ALL {
        let mut pipe = Blocking(Trickle(&content, Random::new(3)));
        let packed = written_with(format, Input::Stream(&mut pipe), &options).unwrap();
        assert!(packed == written(format, &content), "{format}");
        let (mut pipe, mut out) = (Blocking(Trickle(&packed, Random::new(4))), Vec::new());
        decompress(format, Input::Stream(&mut pipe), &mut out, &options).unwrap();
        assert!(out == content, "{format}");
    }
}

#[test]
fn the_output_never_passes_the_limit() {
    let content = vec![0; 3 * CHUNK_BYTES];
    for format in Format::ALL {
        let packed = written(format, &content);
        for limit in [0, content.len() - 1, content.len()] {
            let (mut out, options) = (Vec::new(), Options::new().max_size(limit as u64));
            let outcome = decompress(format, Input::Memory(&packed), &mut out, &options);
            let is_refused = matches!(outcome, Err(Error::Common(crate::Error::TooLarge { .. })));
            assert!(out.len() <= limit && is_refused == (limit < content.len()), "{format}");
        }
    }
}

#[test]
fn members_and_zeros_may_follow_and_nothing_else() {
    for format in [Format::Gzip, Format::Pack] {
        let members = [&b"one"[..], b"", b"two"].map(|content| written(format, content)).concat();
        let followed_by = |rest: &[u8]| read(format, &[&members, rest].concat());
        assert_eq!(followed_by(&[]).unwrap(), b"onetwo");
        assert_eq!(followed_by(&[0; 10_000]).unwrap(), b"onetwo");
        for garbage in [&b"x"[..], b"\0\0x", b"\x1Fx"] {
            let end = members.len() as u64;
            assert!(
                matches!(followed_by(garbage), Err(Error::TrailingData { offset, .. }) if offset == end)
            );
        }
    }
}

#[test]
fn a_cut_is_named_with_its_offset_and_what_came_before_is_written() {
    let content = Random::new(5).skewed(600, 30);
    for format in Format::ALL {
        let (packed, mut noticed) = (written(format, &content), 0);
        for len in 1..packed.len() {
            let mut out = Vec::new();
            match decompress(format, Input::Memory(&packed[..len]), &mut out, &Options::new()) {
                Err(Error::Truncated { offset, .. }) if offset == len as u64 => noticed += 1,
                // Nothing marks the end of this format.
                Ok(_) if format == Format::Compress => {}
                other => panic!("{format} cut at {len}: {other:?}"),
            }
            assert!(content.starts_with(&out) && (len < packed.len() - 1 || out.len() > 590));
        }
        assert!(noticed > 20, "{format}");
    }
}

#[test]
fn damage_gives_no_panic_and_in_gzip_no_wrong_byte() {
    let mut random = Random::new(6);
    let content = random.skewed(3000, 100);
    for format in Format::ALL {
        let packed = written(format, &content);
        for round in 0..2000 {
            let mut damaged = packed.clone();
            let place = random.below(if round % 2 == 0 { 60 } else { packed.len() });
            damaged[place] ^= 1 + random.below(255) as u8;
            match read(format, &damaged) {
                Ok(out) => assert!(format != Format::Gzip || out == content),
                Err(error) => assert!(error.to_string().contains(" at byte "), "{error}"),
            }
        }
    }
}

#[test]
fn formats_that_are_not_read_are_named() {
    let named = |start: &[u8]| match sniff(start) {
        Err(Error::Unreadable { name, .. }) => name,
        other => panic!("{other:?}"),
    };
    assert_eq!(named(b"\x1F\x1F\x02\0"), "old pack");
    assert_eq!(named(b"\x1F\xA0\x1B\xE8"), "SCO compress -H (LZH)");
    assert_eq!(named(b"\x28\xB5\x2F\xFD"), "zstd");
    assert_eq!(named(b"\xFD7zX"), "xz");
    assert_eq!(named(b"BZh9"), "bzip2");
    assert_eq!(named(b"PK\x03\x04"), "zip");
    assert_eq!(named(b"\x04\x22\x4D\x18"), "lz4");
    for other in [&b""[..], b"\x1F", b"text", &crate::compress(b"text")] {
        assert_eq!(sniff(other).unwrap(), None);
    }
    assert_eq!(fault(Format::Gzip, b"text"), (0, Fault::Magic));
}

#[test]
fn options_that_a_format_cannot_honour_are_refused() {
    for format in Format::ALL {
        for options in [Options::new().method(Method::Pair), Options::new().window(4096)] {
            let outcome = written_with(format, Input::Memory(b"x"), &options);
            assert!(matches!(outcome, Err(Error::Common(crate::Error::Options(_)))));
        }
    }
}

#[test]
fn gzip_levels_trade_size_for_time_and_noise_is_stored() {
    let content = mixed();
    let [fast, default, best] = [Method::Sampled, Method::Auto, Method::Best].map(|method| {
        let options = Options::new().method(method);
        let packed = written_with(Format::Gzip, Input::Memory(&content), &options).unwrap();
        assert!(read(Format::Gzip, &packed).unwrap() == content);
        packed.len()
    });
    assert!(best < default && default < fast, "{best} {default} {fast}");
    assert_eq!(written(Format::Gzip, &Random::new(7).bytes(100_000)).len(), 18 + 100_000 + 2 * 5);
    assert_eq!(written(Format::Gzip, b"").len(), 20);
}

#[test]
fn gzip_header_fields_are_passed_over() {
    let builder = flate2::GzBuilder::new().filename("name").comment("why").extra(*b"xy\x01\0z");
    let mut encoder = builder.write(Vec::new(), flate2::Compression::best());
    encoder.write_all(&b"abc".repeat(1000)).unwrap();
    assert_eq!(read(Format::Gzip, &encoder.finish().unwrap()).unwrap(), b"abc".repeat(1000));
}

#[test]
fn gzip_faults_are_named() {
    let packed = written(Format::Gzip, b"abracadabra");
    let with = |place: usize, bits: u8| {
        let mut damaged = packed.clone();
        damaged[place] ^= bits;
        fault(Format::Gzip, &damaged).1
    };
    assert_eq!(with(packed.len() - 8, 1), Fault::Checksum);
    assert_eq!(with(packed.len() - 4, 1), Fault::Size);
    assert_eq!(with(2, 1).to_string(), "unknown compression method");
    assert_eq!(with(3, 0x80).to_string(), "unknown header flags set");
    assert_eq!(with(10, 0b100).to_string(), "invalid block type");
}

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
fn compress_codes_are_those_of_the_textbook() {
    assert_eq!(written(Format::Compress, b"abababa"), dot_z(0x90, &[(&[97, 98, 257, 259], 9)]));
    assert_eq!(
        read(Format::Compress, &dot_z(0x10, &[(&[97, 98, 256, 258], 9)])).unwrap(),
        b"abababa"
    );
}

#[test]
fn compress_padding_follows_a_clear_and_a_change_of_width() {
    let cleared = dot_z(0x90, &[(&[97, 98, 256, 511, 511, 511, 511, 511, 99, 257], 9)]);
    assert_eq!(read(Format::Compress, &cleared).unwrap(), b"abccc");
    // Without block mode, nine bits last for 257 codes.
    let widened = dot_z(0x10, &[(&[97; 257], 9), (&[511; 7], 9), (&[98, 512], 10)]);
    assert_eq!(read(Format::Compress, &widened).unwrap(), [&[97; 257][..], b"bab"].concat());
}

#[test]
fn compress_with_nine_bits_grows_to_ten_and_learns_no_more() {
    let full = |last: u64| dot_z(0x89, &[(&[97; 256], 9), (&[98, last], 10)]);
    assert_eq!(read(Format::Compress, &full(511)).unwrap(), [&[97; 256][..], b"baa"].concat());
    assert_eq!(fault(Format::Compress, &full(512)), (3 + 288, Damage::UnknownCode.into()));
}

#[test]
fn compress_faults_are_named() {
    let of = |flags: u8, codes: &[u64]| fault(Format::Compress, &dot_z(flags, &[(codes, 9)]));
    assert_eq!(of(0x88, &[97]), (2, Fault::Width(8)));
    assert_eq!(of(0x91, &[97]), (2, Fault::Width(17)));
    assert_eq!(of(0xB0, &[97]), (2, Fault::Flags(0x20)));
    for codes in [&[256][..], &[257], &[97, 258]] {
        assert_eq!(of(0x90, codes), (3, Damage::UnknownCode.into()));
    }
}

#[test]
fn pack_bytes_are_as_the_format_has_them() {
    // a is 1, b is 00 and the end is 01.
    let packed = b"\x1F\x1E\0\0\0\x03\x02\x01\0ab\xC4";
    assert_eq!(written(Format::Pack, b"aab"), packed);
    assert_eq!(read(Format::Pack, packed).unwrap(), b"aab");
}

#[test]
fn pack_keeps_a_deep_tree_to_24_levels() {
    let counts = std::iter::successors(Some((2, 3)), |&(now, next)| Some((next, now + next)));
    let content: Vec<u8> =
        (0..27).zip(counts).flat_map(|(byte, (count, _))| vec![byte; count]).collect();
    let packed = written(Format::Pack, &content);
    assert_eq!(packed[6], 24);
    assert!(read(Format::Pack, &packed).unwrap() == content);
}

#[test]
fn pack_faults_are_named() {
    let of = |size: u8, rest: &[u8]| {
        fault(Format::Pack, &[b"\x1F\x1E\0\0\0", &[size][..], rest].concat())
    };
    assert_eq!(of(3, b"\0"), (6, Fault::Depth(0)));
    assert_eq!(of(3, b"\x1A"), (6, Fault::Depth(26)));
    assert_eq!(of(3, b"\x02\x02\0abc"), (6, Damage::OverfullTable.into()));
    assert_eq!(of(3, b"\x02\0\0a"), (6, Damage::IncompleteTable.into()));
    assert_eq!(of(3, b"\x02\x01\0aa\xC4"), (6, Fault::RepeatedLeaf));
    assert_eq!(of(2, b"\x02\x01\0ab\xC4"), (11, Fault::Size));
    assert_eq!(of(4, b"\x02\x01\0ab\xC4"), (11, Fault::Size));
}

/// A file that has other content each time that it is read from its start.
struct Changing<'a>([&'a [u8]; 2], AtomicUsize);

impl ReadAt for Changing<'_> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        self.1.fetch_add(usize::from(offset == 0), Ordering::Relaxed);
        (&self.0[self.1.load(Ordering::Relaxed) - 1][offset as usize..]).read(buffer)
    }
}

#[test]
fn pack_notices_a_file_that_changes_between_its_passes() {
    for second in [&b"abc"[..], b"ab", b"abab"] {
        let file = Changing([b"aba", second], AtomicUsize::new(0));
        let input = Input::File { file: &file, size_bytes: 0 };
        let outcome = written_with(Format::Pack, input, &Options::new());
        assert!(matches!(outcome, Err(Error::InputChanged)), "{outcome:?}");
    }
}

#[test]
fn pack_refuses_four_gibibytes_before_it_reads_or_writes() {
    let (file, mut out) = (Changing([b"", b""], AtomicUsize::new(0)), Vec::new());
    let input = Input::File { file: &file, size_bytes: 1 << 32 };
    let outcome = compress(Format::Pack, input, &mut out, &Options::new());
    assert!(matches!(outcome, Err(Error::TooLargeToPack)));
    assert_eq!((file.1.into_inner(), out.len()), (0, 0));
}
