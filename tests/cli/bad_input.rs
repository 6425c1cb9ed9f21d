//! Each kind of bad input has its own message, with the file's name, and leaves nothing behind.

use std::io::Write;

use crate::common::Random;
use crate::scratch::{MIB, Run, Scratch, in_blocks, read_from, sample, wait_until};

#[track_caller]
fn assert_refused(bytes: &[u8], words: &str) {
    let scratch = Scratch::new();
    scratch.write("a.huf", bytes);
    for command in ["decompress", "test", "decompress --rm"] {
        scratch.huff(&format!("{command} a.huf")).exits(1, "huff: a.huf: ").exits(1, words);
        assert_eq!(scratch.names(), ["a.huf"]);
    }
    scratch.pipe("-d", bytes).exits(1, "huff: stdin: ").exits(1, words);
}

#[test]
fn empty_input_is_an_error() {
    assert_refused(b"", "empty");
}

#[test]
fn uncompressed_input_is_refused() {
    assert_refused(b"plain text, and more of it", "not a .huf file: no magic number at byte 0");
}

#[test]
fn a_truncated_file_is_reported_and_salvage_is_offered() {
    let packed = huff::compress(&sample(MIB + 5000));
    for len in [2, 20, packed.len() / 2, packed.len() - 1] {
        assert_refused(&packed[..len], "truncated: the ");
    }
    assert_refused(&packed[..100], "\n      `huff decompress --salvage`");
}

#[test]
fn a_damaged_magic_number_is_offered_salvage_which_recovers_the_file() {
    let mut damaged = huff::compress(b"text");
    damaged[1] ^= 1;
    assert_refused(&damaged, "--salvage");
    assert_refused(&[&huff::compress(b"first")[..], &damaged].concat(), "--salvage");
    assert_eq!(Scratch::new().pipe("-d --salvage", &damaged).stdout, b"text");
}

#[test]
fn a_file_that_shrinks_while_it_is_read_is_an_error_in_every_format() {
    let (scratch, content) = (Scratch::new(), Random::new(1).skewed(9 * MIB + 5000, 64));
    let formats = ["gzip", "compress", "pack"].map(|format| format!("--format {format}"));
    let others = ["", "-1", "--method static", "--method lzw", "--rsyncable", "-df"];
    for args in formats.iter().map(String::as_str).chain(others) {
        scratch.write("a", &content);
        // It cannot reach the end of its input before its output is read.
        let mut child = scratch.start(&format!("-c -T1 {args} a"));
        read_from(&mut child, 1);
        let file = std::fs::File::options().write(true).open(scratch.path("a")).unwrap();
        file.set_len(content.len() as u64 - 1000).unwrap();
        Run::of(child).exits(1, "a: cannot read: the file shrank");
    }
}

#[test]
fn a_newer_version_is_named() {
    let mut packed = huff::compress(b"text");
    packed[3] += 0x10;
    assert_refused(&packed, "the frame at byte 0 is format version 2");
}

#[test]
fn no_damaged_byte_is_written() {
    let content = sample(3 * MIB);
    let mut packed = in_blocks(&content);
    let middle = packed.len() / 2;
    packed[middle] ^= 1;
    assert_refused(&packed, "damaged at byte ");
    assert!(Scratch::new().pipe("-d", &packed).exits(1, "damaged").stdout == content[..MIB]);
}

#[test]
fn damage_is_reported_while_the_writer_still_holds_the_pipe() {
    let mut packed = in_blocks(&sample(2 * MIB));
    packed.truncate(packed.len() * 3 / 4);
    packed[5000] ^= 1;
    let scratch = Scratch::new();
    let mut child = scratch.start("decompress -T4 -o a");
    _ = child.stdin.as_mut().unwrap().write_all(&packed);
    wait_until(|| child.try_wait().unwrap().is_some());
    Run::of(child).exits(1, "damaged");
    assert!(scratch.names().is_empty());
}

#[test]
fn zero_padding_is_accepted_and_other_trailing_bytes_are_not() {
    let packed = huff::compress(b"content");
    assert_eq!(Scratch::new().pipe("-d", &[&packed[..], &[0; 10_240]].concat()).ok(), b"content");
    let words = format!("trailing data at byte {}", packed.len());
    assert_refused(&[&packed[..], b"more"].concat(), &words);
    assert_refused(&[&packed[..], b"\0\0\0more"].concat(), "trailing data at byte");
}

#[test]
fn formats_that_cannot_be_read_are_named_whatever_their_suffix() {
    let starts: [(&[u8], &str); 7] = [
        (b"\x5A\x2A\x4D\x18\0\0\0\0", "zstd"),
        (b"\x04\x22\x4D\x18\x64", "lz4"),
        (b"\x5D\0\0\x80\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0", "lzma"),
        (b"\x28\xB5\x2F\xFD\x24\0", "zstd"),
        (b"\xFD7zXZ\0", "xz"),
        (b"BZh91AY&SY", "bzip2"),
        (b"PK\x03\x04\x14\0", "zip"),
    ];
    for (start, format) in starts {
        let words = format!("this is {format} data");
        assert_refused(start, &words);
        let scratch = Scratch::new();
        scratch.write("a.other", start);
        scratch.huff("decompress a.other").exits(1, &words);
        scratch.huff("list a.other").exits(1, &words);
        // A copy of a compressed stream would pass for its content.
        for run in [scratch.huff("-dcf a.other"), scratch.pipe("-dcf", start)] {
            match format {
                "zip" => assert_eq!(run.ok(), start),
                _ => assert_eq!(run.exits(1, &words).stdout, b""),
            }
        }
    }
}

#[test]
fn max_size_stops_the_output_before_it_passes_the_limit() {
    let (scratch, content) = Scratch::with_packed(2 * MIB + 1);
    scratch.huff("decompress --max-size 2M a.huf").exits(1, "limit of 2,097,152 bytes");
    scratch.huff("test --max-size 2M a.huf").exits(1, "limit of 2,097,152 bytes");
    assert_eq!(scratch.names(), ["a.huf"]);
    assert!(
        scratch.huff("-dc --max-size 1500K a.huf").exits(1, "limit").stdout.len() <= 1500 << 10
    );
    assert!(scratch.huff("-dc --max-size 2097153 a.huf").ok() == content);
    scratch.pipe("-dcf --max-size 4", b"plain").exits(1, "limit of 4 bytes");
}

#[test]
#[cfg(target_os = "linux")]
fn a_read_error_gives_its_cause_and_no_output() {
    let scratch = Scratch::new();
    // A process has nothing mapped at address 0.
    scratch
        .huff("compress /proc/self/mem -o a")
        .exits(1, "/proc/self/mem: cannot read: Input/output error");
    assert!(scratch.names().is_empty());
}
