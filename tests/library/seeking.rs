//! Reading a part of the data: by seeking, or one frame of it.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};

use huff::{Decoder, Error, Method, Options, SeekDecoder};

use crate::common::Random;
use crate::common::samples::{Sample, flushed, small_files, text};
use crate::{CHUNK, in_blocks, with};

/// Counts the bytes that are read from it.
struct Counting<'a> {
    bytes: Cursor<&'a [u8]>,
    read_bytes: usize,
}

impl Read for Counting<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(out).inspect(|len| self.read_bytes += len)
    }
}

impl Seek for Counting<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(to)
    }
}

fn read_at(reader: &mut (impl Read + Seek), offset: usize, len: usize) -> io::Result<Vec<u8>> {
    reader.seek(SeekFrom::Start(offset as u64))?;
    let mut bytes = Vec::new();
    reader.take(len as u64).read_to_end(&mut bytes).map(|_| bytes)
}

/// Makes the same seeks and reads in a decoder and in a cursor over the content.
#[track_caller]
fn assert_acts_as_a_cursor(packed: &[u8], content: &[u8]) {
    let mut input = Cursor::new([b"a header", packed].concat());
    input.set_position(8);
    let mut decoder = SeekDecoder::with_options(input, &Sample::options()).unwrap();
    let (mut cursor, mut random) = (Cursor::new(content), Random::new(packed.len() as u64));
    for _ in 0..150 {
        let reach = [3, 5000, content.len() + 9][random.below(3)];
        let distance = random.below(2 * reach) as i64 - reach as i64;
        let boundary = (random.below(content.len() / CHUNK + 1) * CHUNK) as u64;
        let to = match random.below(4) {
            0 => SeekFrom::Start(random.below(content.len() + 9) as u64),
            1 => SeekFrom::Start(boundary.saturating_add_signed(distance)),
            2 => SeekFrom::Current(distance),
            _ => SeekFrom::End(distance),
        };
        let kind = |error: io::Error| error.kind();
        assert_eq!(decoder.seek(to).map_err(kind), cursor.seek(to).map_err(kind), "{to:?}");
        if random.below(9) == 0 {
            decoder.get_mut().rewind().unwrap();
        }
        let len = [0, 1, 100, 70_000][random.below(4)];
        let (mut found, mut expected) = (Vec::new(), Vec::new());
        decoder.by_ref().take(len).read_to_end(&mut found).unwrap();
        cursor.by_ref().take(len).read_to_end(&mut expected).unwrap();
        assert!(found == expected, "{len} bytes after {to:?}");
        assert_eq!(decoder.stream_position().unwrap(), cursor.position());
    }
}

#[test]
fn seeks_in_a_long_frame_find_the_content() {
    let content = [text(1, 2 * CHUNK), Random::new(1).bytes(CHUNK), text(2, CHUNK + 77)].concat();
    for len in [content.len(), 2 * CHUNK] {
        assert_acts_as_a_cursor(&huff::compress(&content[..len]), &content[..len]);
    }
}

#[test]
fn seeks_in_a_flushed_frame_find_the_content() {
    let content = text(1, 3 * CHUNK + 77);
    for segment_len in [50_000, 2 * CHUNK + 5] {
        assert_acts_as_a_cursor(&flushed(&content, segment_len, &with(Method::Block)), &content);
    }
}

#[test]
fn seeks_in_and_across_frames_of_every_kind_find_the_content() {
    let (mut all_packed, mut all_content) = (Vec::new(), Vec::new());
    for Sample { content, packed, .. } in small_files() {
        assert_acts_as_a_cursor(&packed, &content);
        let filler = text(packed.len() as u64, 100_000);
        all_packed.extend([packed, huff::compress(&filler)].concat());
        all_content.extend([content, filler].concat());
    }
    all_packed.extend([0; 512]);
    assert_acts_as_a_cursor(&all_packed, &all_content);
}

#[test]
fn nothing_is_read_past_the_end_however_far() {
    for len in [0, 100, CHUNK + 100] {
        let mut decoder = SeekDecoder::new(Cursor::new(huff::compress(&text(1, len)))).unwrap();
        for offset in [len as u64, len as u64 + 1, 1 << 40, u64::MAX] {
            assert_eq!(decoder.seek(SeekFrom::Start(offset)).unwrap(), offset);
            assert_eq!(decoder.read(&mut [0; 9]).unwrap(), 0);
        }
        assert_eq!(decoder.seek(SeekFrom::Current(1)).unwrap_err().kind(), ErrorKind::InvalidInput);
        assert!(read_at(&mut decoder, 0, usize::MAX).unwrap() == text(1, len));
    }
}

#[test]
fn damage_fails_only_the_reads_of_its_chunk() {
    let content = text(1, 3 * CHUNK);
    let mut packed = in_blocks(&content);
    let middle = packed.len() / 2;
    packed[middle] ^= 1;
    let mut decoder = SeekDecoder::new(Cursor::new(packed)).unwrap();
    for offset in [2 * CHUNK, CHUNK - 100, 0] {
        let error = read_at(&mut decoder, CHUNK + 5, 100).unwrap_err();
        assert!(matches!(error.downcast(), Ok(Error::Damaged { .. })));
        assert!(decoder.read(&mut [0]).is_err());
        assert_eq!(read_at(&mut decoder, offset, 100).unwrap(), content[offset..][..100]);
    }
}

#[test]
fn a_truncated_frame_has_no_end_to_seek_to_but_its_whole_chunks_can_be_read() {
    let content = text(1, 3 * CHUNK);
    let packed = huff::compress(&content);
    let mut decoder = SeekDecoder::new(Cursor::new(&packed[..packed.len() / 2])).unwrap();
    assert_eq!(read_at(&mut decoder, 7, 100).unwrap(), content[7..107]);
    let error = decoder.seek(SeekFrom::End(0)).unwrap_err();
    assert!(matches!(error.downcast(), Ok(Error::Truncated { .. })));
    assert_eq!(decoder.stream_position().unwrap(), 107);
    assert_eq!(read_at(&mut decoder, 107, 100).unwrap(), content[107..207]);
    assert!(read_at(&mut decoder, 2 * CHUNK, 1).is_err());
}

#[test]
fn a_seek_reads_the_headers_before_it_once_and_then_only_its_chunk() {
    const CHUNKS: usize = 16;
    let packed = in_blocks(&text(1, CHUNK).repeat(CHUNKS));
    let mut decoder =
        SeekDecoder::new(Counting { bytes: Cursor::new(&packed), read_bytes: 0 }).unwrap();
    let mut cost = |offset| {
        let before = decoder.get_ref().read_bytes;
        assert_eq!(read_at(&mut decoder, offset, 100).unwrap().len(), 100);
        decoder.get_ref().read_bytes - before
    };
    let (chunk_bytes, header_read_bytes) = (packed.len() / CHUNKS, 4096);
    assert!(cost((CHUNKS - 1) * CHUNK + 5000) <= chunk_bytes + CHUNKS * header_read_bytes);
    assert_eq!(cost((CHUNKS - 1) * CHUNK), 0);
    assert!(cost(9 * CHUNK + 5) <= chunk_bytes + header_read_bytes);
    assert!(decoder.into_inner().read_bytes < packed.len() / 7);
}

#[test]
fn the_size_limit_counts_from_the_last_seek() {
    let (packed, options) = (huff::compress(&text(1, 3 * CHUNK)), Options::new());
    let options = options.max_size(CHUNK as u64);
    let mut decoder = SeekDecoder::with_options(Cursor::new(packed), &options).unwrap();
    let error = read_at(&mut decoder, 0, CHUNK + 1).unwrap_err();
    assert!(matches!(error.downcast(), Ok(Error::TooLarge { .. })));
    assert_eq!(read_at(&mut decoder, 2 * CHUNK, CHUNK).unwrap().len(), CHUNK);
}

#[test]
fn a_single_frame_leaves_what_follows_it_unread() {
    for Sample { name, content, packed } in small_files() {
        for rest in [&b""[..], b"\0\0", b"something else", &packed] {
            let input = [&packed, rest].concat();
            let mut decoder = Decoder::with_options(&input[..], &Sample::options()).single_frame();
            let mut out = Vec::new();
            decoder.read_to_end(&mut out).unwrap();
            assert!(out == content, "{name}");
            assert_eq!(decoder.read(&mut [0]).unwrap(), 0);
            assert!(*decoder.get_ref() == rest && *decoder.get_mut() == rest, "{name}");
            assert!(decoder.into_inner() == rest, "{name}");
        }
    }
}

#[test]
fn a_single_frame_must_be_whole() {
    for Sample { name, packed, .. } in small_files() {
        let decoder = Decoder::with_options(&packed[..packed.len() - 1], &Sample::options());
        let error = decoder.single_frame().read_to_end(&mut Vec::new()).unwrap_err();
        assert!(matches!(error.downcast(), Ok(Error::Truncated { .. })), "{name}");
    }
}
