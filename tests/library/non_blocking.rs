//! The adaptors lose and repeat nothing over readers and writers that stall.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};

use huff::{Error, Method, Options, SeekDecoder, read, write};

use crate::common::Random;
use crate::common::samples::{METHODS, Sample, flushed, half_repeats, small_files, text};
use crate::{CHUNK, with};

/// Moves from 1 to `most_bytes` at a time, and fails half of all calls without moving any.
struct Stalling<T> {
    inner: T,
    most_bytes: usize,
    random: Random,
}

fn stalling<T>(inner: T, most_bytes: usize) -> Stalling<T> {
    Stalling { inner, most_bytes, random: Random::new(most_bytes as u64) }
}

impl<T> Stalling<T> {
    fn allow(&mut self, len: usize) -> io::Result<usize> {
        use ErrorKind::{Interrupted, TimedOut, WouldBlock};
        match [WouldBlock, Interrupted, TimedOut].get(self.random.below(6)) {
            Some(&kind) => Err(kind.into()),
            None => Ok(len.min(1 + self.random.below(self.most_bytes))),
        }
    }
}

impl<T: Read> Read for Stalling<T> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.allow(out.len())?;
        self.inner.read(&mut out[..len])
    }
}

impl<T: Write> Write for Stalling<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allow(bytes.len())?;
        self.inner.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allow(0).map(drop)
    }
}

impl<T: Seek> Seek for Stalling<T> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

/// Repeats `call` until it does not stall.
fn insist<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    use ErrorKind::{Interrupted, TimedOut, WouldBlock};
    loop {
        match call() {
            Err(error) if matches!(error.kind(), WouldBlock | Interrupted | TimedOut) => {}
            outcome => return outcome,
        }
    }
}

fn read_all(reader: &mut impl Read) -> io::Result<Vec<u8>> {
    let (mut all, mut piece) = (Vec::new(), [0; 3001]);
    while let len @ 1.. = insist(|| reader.read(&mut piece))? {
        all.extend(&piece[..len]);
    }
    Ok(all)
}

fn write_all(writer: &mut impl Write, mut bytes: &[u8], piece_len: usize) -> io::Result<()> {
    while !bytes.is_empty() {
        bytes = &bytes[insist(|| writer.write(&bytes[..bytes.len().min(piece_len)]))?..];
    }
    Ok(())
}

/// The content or the error from both decoders, which must agree.
#[track_caller]
fn decode(packed: &[u8], most_bytes: usize) -> Result<Vec<u8>, String> {
    let options = Sample::options();
    let mut reader = read::Decoder::with_options(stalling(packed, most_bytes), &options);
    let pulled = read_all(&mut reader).map_err(|error| error.to_string());
    let mut writer = write::Decoder::with_options(stalling(Vec::new(), most_bytes), &options);
    let pushed = write_all(&mut writer, packed, most_bytes)
        .and_then(|()| insist(|| writer.try_finish()))
        .map(|()| writer.get_ref().inner.clone());
    assert!(pulled == pushed.map_err(|error| error.to_string()));
    if let Ok(content) = &pulled {
        let totals = (packed.len() as u64, content.len() as u64);
        assert_eq!((reader.total_in(), reader.total_out()), totals);
        assert_eq!((writer.total_in(), writer.total_out()), totals);
    }
    pulled
}

/// Asserts that both encoders write what a stream does.
#[track_caller]
fn assert_encodes(content: &[u8], options: &Options, most_bytes: usize) {
    let mut expected = Vec::new();
    huff::compress_stream(content, &mut expected, options).unwrap();
    assert!(huff::compress_with(content, options).unwrap() == expected, "{options:?}");
    let totals = (content.len() as u64, expected.len() as u64);

    let mut reader = read::Encoder::with_options(stalling(content, most_bytes), options).unwrap();
    assert!(read_all(&mut reader).unwrap() == expected, "{options:?}");
    assert_eq!((reader.total_in(), reader.total_out()), totals);

    let out = stalling(Vec::new(), most_bytes);
    let mut writer = write::Encoder::with_options(out, options).unwrap();
    write_all(&mut writer, content, most_bytes).unwrap();
    insist(|| {
        assert_eq!(writer.total_out(), writer.get_ref().inner.len() as u64);
        writer.try_finish()
    })
    .unwrap();
    assert!(writer.get_ref().inner == expected, "{options:?}");
    assert_eq!((writer.total_in(), writer.total_out()), totals);
}

#[test]
fn every_kind_of_frame_decodes_a_byte_at_a_time() {
    let (mut all_packed, mut all_content) = (Vec::new(), Vec::new());
    for Sample { name, content, packed } in small_files() {
        assert!(decode(&packed, 1).as_ref() == Ok(&content), "{name}");
        all_packed.extend(packed);
        all_content.extend(content);
    }
    all_packed.extend([0; 9000]);
    for most_bytes in [1, 7, 5000, CHUNK] {
        assert!(decode(&all_packed, most_bytes).as_ref() == Ok(&all_content));
    }
}

#[test]
fn groups_series_and_live_chunks_decode_between_stalls() {
    let content = text(1, 5 * CHUNK);
    let series = huff::compress_with(&content, &Options::new().rsyncable(true)).unwrap();
    let live = flushed(&content, 2 * CHUNK + 300_000, &Options::new());
    for (packed, most_bytes) in [(huff::compress(&content), 40), (series, 3000), (live, 70_000)] {
        assert!(decode(&packed, most_bytes).as_ref() == Ok(&content));
    }
}

#[test]
fn stalls_change_no_error() {
    let mut random = Random::new(1);
    for Sample { name, packed, .. } in small_files() {
        let mut flipped = packed.clone();
        flipped[random.below(packed.len())] ^= 1;
        let cut = packed[..random.below(packed.len())].to_vec();
        for bad in [flipped, cut, [&packed[..], &[0; 5], &packed].concat()] {
            let expected = huff::decompress_with(&bad, &Sample::options()).unwrap_err();
            assert_eq!(decode(&bad, 1), Err(expected.to_string()), "{name}");
        }
    }
}

#[test]
fn a_single_frame_leaves_the_rest_unread_between_stalls() {
    for Sample { name, content, packed } in small_files() {
        let input = [&packed[..], b"rest"].concat();
        let decoder = read::Decoder::with_options(stalling(&input[..], 9), &Sample::options());
        let mut decoder = decoder.single_frame();
        assert!(read_all(&mut decoder).unwrap() == content, "{name}");
        assert_eq!(decoder.into_inner().inner, b"rest", "{name}");
    }
}

#[test]
fn a_seek_decoder_reads_between_stalls() {
    let content = text(1, 3 * CHUNK);
    let packed = Cursor::new(crate::in_blocks(&content));
    let mut decoder = SeekDecoder::new(stalling(packed, 900)).unwrap();
    for offset in [2 * CHUNK + 5, CHUNK - 1] {
        decoder.seek(SeekFrom::Start(offset as u64)).unwrap();
        assert!(read_all(&mut decoder).unwrap() == content[offset..]);
    }
}

#[test]
fn every_method_encodes_a_byte_at_a_time() {
    for method in METHODS {
        for len in [0, 1, 5000] {
            assert_encodes(&text(1, len), &with(method), 1);
        }
    }
}

#[test]
fn many_windows_encode_between_stalls() {
    let (content, fast) = (half_repeats(1, 3 * CHUNK + 9), Options::new().level(1));
    for options in [fast.clone(), with(Method::Static), fast.rsyncable(true)] {
        for len in [CHUNK / 4, CHUNK, content.len()] {
            assert_encodes(&content[..len], &options, 70_000);
            assert_encodes(&content[..len], &options.clone().threads(2), 3 * CHUNK);
        }
    }
}

#[test]
fn a_flush_that_stalls_sends_everything_once() {
    let content = text(1, 3 * CHUNK);
    let fast = Options::new().level(1).threads(2);
    for options in [fast.clone(), fast.rsyncable(true)] {
        for segment_len in [CHUNK / 4, 2 * CHUNK + 9] {
            let out = stalling(Vec::new(), 5000);
            let mut encoder = write::Encoder::with_options(out, &options).unwrap();
            for segment in content.chunks(segment_len) {
                write_all(&mut encoder, segment, usize::MAX).unwrap();
                insist(|| encoder.flush()).unwrap();
                let (sent, mut got) = (&encoder.get_ref().inner[..], Vec::new());
                let error = read::Decoder::new(sent).read_to_end(&mut got).unwrap_err();
                assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
                assert!(got == content[..encoder.total_in() as usize]);
            }
            insist(|| encoder.try_finish()).unwrap();
            assert!(encoder.get_ref().inner == flushed(&content, segment_len, &options));
            assert!(huff::decompress(&encoder.get_ref().inner).unwrap() == content);
        }
    }
}

#[test]
fn nothing_is_written_after_the_end() {
    let (mut encoder, mut decoder) = (write::Encoder::new(vec![]), write::Decoder::new(vec![]));
    encoder.write_all(b"abc").and_then(|()| encoder.try_finish()).unwrap();
    decoder.write_all(encoder.get_ref()).and_then(|()| decoder.try_finish()).unwrap();
    for writer in [&mut encoder as &mut dyn Write, &mut decoder] {
        assert_eq!(writer.write(b"x").unwrap_err().kind(), ErrorKind::InvalidInput);
        writer.flush().unwrap();
    }
    assert_eq!(encoder.finish().unwrap(), huff::compress(b"abc"));
    assert_eq!(decoder.finish().unwrap(), b"abc");
}

#[test]
fn a_decoder_that_is_written_to_passes_content_on_at_once_and_notices_a_cut_at_the_end() {
    let packed = flushed(b"one line\n", 9, &Options::new());
    let mut decoder = write::Decoder::new(Vec::new());
    decoder.write_all(&packed[..packed.len() - 1]).unwrap();
    assert_eq!(decoder.get_ref(), b"one line\n");
    assert!(matches!(decoder.finish(), Err(Error::Truncated { .. })));
}

#[test]
fn a_decoder_that_is_written_to_reports_a_full_output() {
    let mut out = [0; 2];
    let mut decoder = write::Decoder::new(&mut out[..]);
    decoder.write_all(&huff::compress(b"abc")).unwrap();
    assert!(matches!(decoder.finish(), Err(Error::Write(_))));
}
