//! Readers, writers and threads change nothing in the bytes.

use std::io::{self, BufRead, ErrorKind, Read, Write};

use huff::{Damage, Decoder, Element, Encoder, Error, Method, Options};

use crate::common::Random;
use crate::common::forge::HEADER_BYTES;
use crate::common::samples::{METHODS, Sample, flushed, small_files, text, weights};
use crate::{CHUNK, with};

/// Gives its bytes in pieces of 1 to `most_bytes`.
struct Pieces<'a> {
    bytes: &'a [u8],
    most_bytes: usize,
    random: Random,
}

fn pieces(bytes: &[u8], most_bytes: usize) -> Pieces<'_> {
    Pieces { bytes, most_bytes, random: Random::new(1) }
}

impl Read for Pieces<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = out.len().min(1 + self.random.below(self.most_bytes));
        self.bytes.read(&mut out[..len])
    }
}

/// The library's error inside an I/O error.
fn inner(error: &io::Error) -> &Error {
    error.get_ref().and_then(|inner| inner.downcast_ref()).unwrap()
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_the_sizes_of_reads() {
    let noise = Random::new(1).bytes(CHUNK / 2);
    let input = [text(1, CHUNK + 77), weights(1, Element::F32, CHUNK / 2), noise].concat();
    let packed = huff::compress(&input);
    for (threads, most_bytes) in [(1, 100), (2, 70_000), (3, 3 * CHUNK), (256, 5000)] {
        let options = Options::new().threads(threads);
        assert!(huff::compress_with(&input, &options).unwrap() == packed);
        let mut out = Vec::new();
        let written = huff::compress_stream(pieces(&input, most_bytes), &mut out, &options);
        assert!(out == packed && written.unwrap() == packed.len() as u64);
        out.clear();
        let written = huff::decompress_stream(pieces(&packed, most_bytes), &mut out, &options);
        assert!(out == input && written.unwrap() == input.len() as u64);
    }
}

#[test]
fn a_pipe_may_deliver_one_byte_at_a_time() {
    let input = text(1, 9000);
    for method in METHODS {
        let mut packed = Vec::new();
        huff::compress_stream(pieces(&input, 1), &mut packed, &with(method)).unwrap();
        assert_eq!(packed, huff::compress_with(&input, &with(method)).unwrap());
    }
    for Sample { name, content, packed } in small_files() {
        let mut out = Vec::new();
        huff::decompress_stream(pieces(&packed, 1), &mut out, &Sample::options()).unwrap();
        assert!(out == content, "{name}");
    }
}

#[test]
fn an_encoder_writes_what_compress_does_however_it_is_fed() {
    let input = text(1, 2 * CHUNK + 1);
    for method in [Method::Auto, Method::Static] {
        for len in [0, 1, 5000, CHUNK - 1, CHUNK, CHUNK + 1, 2 * CHUNK] {
            let expected = huff::compress_with(&input[..len], &with(method)).unwrap();
            for piece_len in [999, CHUNK, usize::MAX] {
                let mut encoder = Encoder::with_options(Vec::new(), &with(method)).unwrap();
                input[..len].chunks(piece_len).for_each(|piece| encoder.write_all(piece).unwrap());
                assert!(encoder.finish().unwrap() == expected, "{method:?}, {len}, {piece_len}");
            }
        }
    }
}

#[test]
fn flushes_at_and_around_a_chunk_boundary_lose_nothing() {
    let input = text(1, 2 * CHUNK + 3);
    for method in [Method::Auto, Method::Static] {
        for segment_len in [CHUNK / 2, CHUNK - 1, CHUNK, CHUNK + 1, 300_000] {
            for input in [&input[..], &input[..2 * CHUNK]] {
                let packed = flushed(input, segment_len, &with(method));
                assert!(huff::decompress(&packed).unwrap() == input, "{method:?}, {segment_len}");
            }
        }
    }
}

#[test]
fn nothing_compresses_to_more_than_its_bound() {
    // Noise, with repeats that save less than the headers that they call for.
    let mut input = Random::new(1).bytes(2 * CHUNK + CHUNK / 4);
    (1..input.len() / 150_000).for_each(|index| input.copy_within(..20, index * 150_000));
    for len in [0, 1, 5000, CHUNK / 4, CHUNK, input.len()] {
        let methods = METHODS.into_iter().filter(|_| len <= 5000).chain([Method::Lz]).map(with);
        let levels = [1, 3, 6].map(|level| Options::new().level(level));
        for options in methods.chain(levels.clone()).chain(levels.map(|it| it.rsyncable(true))) {
            let size_bytes = crate::size(&input[..len], &options);
            assert!(size_bytes <= huff::compress_bound(len), "{len}: {options:?}");
        }
    }
    assert_eq!(huff::compress_bound(usize::MAX), usize::MAX);
}

#[test]
fn a_window_is_stored_if_its_chunks_save_less_than_their_headers() {
    for repeat_bytes in [60, 120, 140] {
        let mut input = Random::new(1).bytes(2 * CHUNK);
        input.copy_within(..repeat_bytes, 1000);
        let (options, mut streamed) = (with(Method::Lz).level(6), Vec::new());
        huff::compress_stream(&input[..], &mut streamed, &options).unwrap();
        assert!(crate::round_trip(&input, &options) == streamed);
        assert!(streamed.len() <= 4 + input.len() + 3 * HEADER_BYTES, "{repeat_bytes}");
    }
}

#[test]
fn a_flush_with_nothing_to_send_writes_nothing() {
    let mut encoder = Encoder::new(Vec::new());
    encoder.flush().unwrap();
    assert_eq!(encoder.finish().unwrap(), huff::compress(b""));
}

#[test]
fn an_encoder_that_is_only_dropped_leaves_a_truncated_frame() {
    let mut packed = Vec::new();
    let mut encoder = Encoder::new(&mut packed);
    encoder.write_all(b"half a story").and_then(|()| encoder.flush()).unwrap();
    drop(encoder);
    assert!(matches!(huff::decompress(&packed), Err(Error::Truncated { .. })));
}

#[test]
fn an_encoder_refuses_options_that_contradict_each_other() {
    let outcome = Encoder::with_options(Vec::new(), &with(Method::Lzw).element(Element::F32));
    assert!(matches!(outcome, Err(Error::Options(_))));
}

#[test]
fn a_decoder_reads_all_frames_in_pieces_of_any_size() {
    let samples = small_files();
    let packed: Vec<u8> = samples.iter().flat_map(|sample| sample.packed.clone()).collect();
    let content: Vec<u8> = samples.iter().flat_map(|sample| sample.content.clone()).collect();
    for piece_len in [1, 1000, 2 * CHUNK] {
        let mut decoder = Decoder::with_options(pieces(&packed, 50), &Sample::options());
        assert_eq!(decoder.read(&mut []).unwrap(), 0);
        let (mut piece, mut out) = (vec![0; piece_len], Vec::new());
        while let len @ 1.. = decoder.read(&mut piece).unwrap() {
            out.extend_from_slice(&piece[..len]);
        }
        assert!(out == content && decoder.read(&mut piece).unwrap() == 0);
    }
}

#[test]
fn a_decoder_gives_lines() {
    let packed = [huff::compress(b"one\ntw"), huff::compress(b"o\nthree")].concat();
    let lines: Vec<String> = Decoder::new(&packed[..]).lines().map(Result::unwrap).collect();
    assert_eq!(lines, ["one", "two", "three"]);
}

#[test]
fn what_comes_out_before_an_error_is_the_verified_chunks_and_no_more() {
    let input = text(1, 3 * CHUNK);
    let mut packed = crate::in_blocks(&input);
    let middle = packed.len() / 2;
    packed[middle] ^= 1;
    for threads in [1, 4] {
        let mut out = Vec::new();
        let outcome =
            huff::decompress_stream(&packed[..], &mut out, &Options::new().threads(threads));
        assert!(matches!(outcome, Err(Error::Damaged { .. })) && out == input[..CHUNK]);
    }
    let (mut decoder, mut out) = (Decoder::new(&packed[..]), Vec::new());
    assert_eq!(decoder.read_to_end(&mut out).unwrap_err().kind(), ErrorKind::InvalidData);
    assert!(decoder.read(&mut [0]).is_err() && out == input[..CHUNK]);
}

#[test]
fn the_errors_of_a_decoder_hold_those_of_the_library() {
    let error_of = |packed: &[u8]| Decoder::new(packed).read_to_end(&mut Vec::new()).unwrap_err();
    let mut packed = huff::compress(b"abc");
    let cut = error_of(&packed[..9]);
    assert_eq!(cut.kind(), ErrorKind::UnexpectedEof);
    assert!(matches!(inner(&cut), Error::Truncated { offset: 0, needed: 13, remaining: 9, .. }));
    packed[7] ^= 1;
    let flipped = error_of(&packed);
    assert!(matches!(inner(&flipped), Error::Damaged { damage: Damage::Checksum { .. }, .. }));
}

#[test]
fn no_more_than_the_size_limit_is_ever_written() {
    for Sample { name, content, packed } in small_files() {
        let (packed, size_bytes) = (packed.repeat(2), 2 * content.len() as u64);
        let limited = |limit: u64| Sample::options().max_size(limit);
        assert!(huff::decompress_with(&packed, &limited(size_bytes)).is_ok(), "{name}");
        let Some(limit) = size_bytes.checked_sub(1) else { continue };
        let mut out = Vec::new();
        let error = huff::decompress_stream(&packed[..], &mut out, &limited(limit)).unwrap_err();
        assert!(matches!(error, Error::TooLarge { limit: told, .. } if told == limit), "{name}");
        assert!(out.len() as u64 <= limit, "{name}");
    }
}

#[test]
fn every_public_type_can_be_shared_between_threads_and_shown_briefly() {
    fn shown(value: impl std::fmt::Debug + Send + Sync + Unpin + 'static) -> usize {
        format!("{value:?}").len()
    }
    let mut encoder = Encoder::new(Vec::new());
    encoder.write_all(&text(1, CHUNK + 9)).unwrap();
    let lengths = [
        shown(encoder),
        shown(Decoder::new(io::empty())),
        shown(huff::read::Encoder::new(io::empty())),
        shown(huff::write::Decoder::new(io::sink())),
        shown(Sample::options().element(Element::F32)),
        shown(huff::decompress(b"").unwrap_err()),
        shown(huff::Table::parse("").unwrap_err()),
    ];
    assert!(lengths.iter().all(|&len| len < 500), "{lengths:?}");
}
