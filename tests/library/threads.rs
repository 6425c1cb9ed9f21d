//! Threads in an encoder, and threads beside a reader that idles.

use std::io::{self, Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use huff::{Encoder, Error, Method, Options};

use crate::common::Random;
use crate::common::forge::HEADER_BYTES;
use crate::common::samples::{METHODS, flushed, text};
use crate::{CHUNK, with};

/// Quick to code with any method, and different in each chunk.
fn sparse(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    for (seed, part) in bytes.chunks_mut(CHUNK / 2).enumerate() {
        let len = part.len().min(3000);
        part[..len].copy_from_slice(&text(seed as u64, len));
    }
    bytes
}

#[test]
fn an_encoder_with_threads_writes_what_compress_does() {
    for len in [0, CHUNK - 1, CHUNK, CHUNK + 1, 2 * CHUNK, 4 * CHUNK + 1] {
        let input = sparse(len);
        for method in METHODS {
            let mut encoder = Encoder::with_options(Vec::new(), &with(method).threads(3)).unwrap();
            input.chunks(700_001).for_each(|piece| encoder.write_all(piece).unwrap());
            let expected = huff::compress_with(&input, &with(method)).unwrap();
            assert!(encoder.into_inner().unwrap() == expected, "{method:?}: {len}");
        }
    }
}

#[test]
fn threads_change_no_byte_of_a_flushed_frame() {
    let input = sparse(4 * CHUNK + 9);
    for method in METHODS {
        for segment_len in [CHUNK, 2 * CHUNK + 5000] {
            let packed = flushed(&input, segment_len, &with(method).threads(3));
            assert!(packed == flushed(&input, segment_len, &with(method)), "{method:?}");
            assert!(huff::decompress(&packed).unwrap() == input, "{method:?}");
        }
    }
}

#[test]
fn a_flush_sends_the_jobs_of_all_threads() {
    for len in [3 * CHUNK, 3 * CHUNK + 9] {
        let input = sparse(len);
        let mut encoder = Encoder::with_options(Vec::new(), &Options::new().threads(8)).unwrap();
        encoder.write_all(&input).and_then(|()| encoder.flush()).unwrap();
        let mut sent = vec![1; len];
        huff::Decoder::new(&encoder.get_ref()[..]).read_exact(&mut sent).unwrap();
        assert!(sent == input);
        let taken = std::mem::take(encoder.get_mut());
        assert!(huff::decompress(&[taken, encoder.finish().unwrap()].concat()).unwrap() == input);
    }
}

#[test]
fn an_encoder_with_threads_reports_a_full_output() {
    let (input, mut out) = (Random::new(1).bytes(3 * CHUNK), vec![0; CHUNK]);
    let mut encoder = Encoder::with_options(&mut out[..], &Options::new().threads(8)).unwrap();
    assert!(encoder.write_all(&input).and_then(|()| encoder.flush()).is_err());
    assert!(matches!(encoder.finish(), Err(Error::Write(_))));
}

/// Blocks until its sender is dropped, and then has ended.
struct Idle(Receiver<()>);

impl Read for Idle {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        _ = self.0.recv();
        Ok(0)
    }
}

#[test]
fn damage_is_reported_while_the_reader_idles() {
    // The method is slow, so that another thread is at the reader before the checksum fails.
    let (content, options) = (text(1, 2 * CHUNK), with(Method::Adaptive));
    let first_end = flushed(&content[..CHUNK], CHUNK, &options).len() - HEADER_BYTES;
    let mut packed = huff::compress_with(&content, &options).unwrap();
    packed[first_end - 100] ^= 1;
    for more_bytes in [0, 1, HEADER_BYTES, 4096, 100_000] {
        let sent = io::Cursor::new(packed[..first_end + more_bytes].to_vec());
        let ((_open, idle), (done, outcome)) = (mpsc::channel(), mpsc::channel());
        thread::spawn(move || {
            let options = Options::new().threads(4);
            done.send(huff::decompress_stream(sent.chain(Idle(idle)), io::sink(), &options))
        });
        let outcome = outcome.recv_timeout(Duration::from_secs(120)).expect("it hangs");
        assert!(matches!(outcome, Err(Error::Damaged { offset: 4, .. })), "{outcome:?}");
    }
}
