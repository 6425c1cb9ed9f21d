//! What holds for every format. Each one's own bytes and faults have a file.

mod compress;
mod gzip;
mod pack;

use std::io::{self, Read};

use super::*;
use crate::method::Method;
use crate::parallel::BUFFER_BYTES;
use crate::parallel::source::Blocking;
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

/// Regions with different statistics, over two chunks long in all.
fn mixed() -> Vec<u8> {
    let mut random = Random::new(1);
    let (text, noise) = (random.skewed(700_000, 40), random.bytes(300_000));
    [text, vec![0; 900_000], noise, random.skewed(300_000, 256)].concat()
}

#[test]
fn every_format_reads_what_it_writes() {
    let mut random = Random::new(2);
    let mut inputs = vec![vec![], vec![7], vec![7; 3 * BUFFER_BYTES], (0..=255).collect(), mixed()];
    inputs.extend([65_535, 65_536, BUFFER_BYTES].map(|len| random.bytes(len)));
    inputs.extend((0..200).map(|n| random.skewed(n * n / 8, 1 + n * 37 % 256)));
    for format in Format::ALL {
        for input in &inputs {
            let packed = written(format, input);
            assert_eq!(Format::of_magic(&packed), Some(format));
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
    let content = vec![0; 3 * BUFFER_BYTES];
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
fn other_bytes_are_in_none_of_the_formats() {
    for other in [&b""[..], b"\x1F", b"text", &crate::compress(b"text")] {
        assert_eq!(Format::of_magic(other), None);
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
