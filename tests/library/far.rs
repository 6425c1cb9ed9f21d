//! Far repeats: what they save, and that every way of writing and reading agrees.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use huff::{Decoder, Encoder, Error, Input, Method, Options, ReadAt, SeekDecoder};

use crate::common::Random;
use crate::common::far::backups;
use crate::common::versions::{against, tables};
use crate::{round_trip, size};

const MIB: usize = 1 << 20;

/// Level 2 has windows of 2 MiB.
fn long() -> Options {
    Options::new().level(2).long(128 << 20)
}

/// A file that counts the bytes that are read of it. Bytes that are read again may differ.
struct Watched<'a> {
    bytes: &'a [u8],
    read_bytes: AtomicU64,
    furthest: AtomicU64,
    later: &'a [u8],
}

impl<'a> Watched<'a> {
    fn new(bytes: &'a [u8], later: &'a [u8]) -> Self {
        Self { bytes, read_bytes: 0.into(), furthest: 0.into(), later }
    }

    fn input(&self) -> Input<'_> {
        Input::File { file: self, size_bytes: self.bytes.len() as u64 }
    }
}

impl ReadAt for Watched<'_> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let is_again = self.furthest.fetch_max(offset, Relaxed) > offset;
        let len =
            (&if is_again { self.later } else { self.bytes }[offset as usize..]).read(buffer)?;
        self.read_bytes.fetch_add(len as u64, Relaxed);
        Ok(len)
    }
}

#[test]
fn copies_cost_next_to_nothing() {
    let copy = Random::new(1).bytes(1_500_000);
    for options in [long(), Options::new().level(7), Options::new().method(Method::Best)] {
        assert!(size(&copy.repeat(12), &options) < copy.len() + 2000, "{options:?}");
    }
}

#[test]
fn the_reach_counts_only_content_that_is_no_repeat() {
    let (content, reach) = (backups(1, 3 * MIB, 6), |mib: u64| long().long(mib << 20));
    let packed = round_trip(&content, &reach(4));
    assert!(packed.len() < 3 * MIB);
    assert!(Input::Memory(&packed).summarize().unwrap().reach_bytes > Some(15 << 20));
    assert!(size(&content[..6 * MIB], &reach(1)) > 4 * MIB);
}

#[test]
fn threads_files_streams_and_memory_limits_change_no_byte() {
    let content = [backups(2, 2_500_000, 3), vec![0; 5 * MIB], backups(2, 2_500_000, 1)].concat();
    let packed = huff::compress_with(&content, &long()).unwrap();
    assert!(packed.len() < 2_500_000);
    for options in [long().threads(3), long().thread_memory(0)] {
        let (mut streamed, mut filed) = (Vec::new(), Vec::new());
        huff::compress_stream(&content[..], &mut streamed, &options).unwrap();
        Watched::new(&content, &content).input().compress(&mut filed, &options).unwrap();
        let mut encoder = Encoder::with_options(Vec::new(), &options).unwrap();
        encoder.write_all(&content).unwrap();
        assert!(streamed == packed && filed == packed && encoder.finish().unwrap() == packed);

        let [mut streamed, mut filed, mut read] = Default::default();
        huff::decompress_stream(&packed[..], &mut streamed, &options).unwrap();
        Watched::new(&packed, &packed).input().decompress(&mut filed, &options).unwrap();
        Decoder::with_options(&packed[..], &options).read_to_end(&mut read).unwrap();
        assert!([streamed, filed, read].iter().all(|decoded: &Vec<u8>| *decoded == content));
    }
}

#[test]
fn a_file_that_changes_after_it_was_coded_is_no_source() {
    let (old, mut new) = (Random::new(1).bytes(2 * MIB), Random::new(1).bytes(2 * MIB));
    new.iter_mut().step_by(100_000).for_each(|byte| *byte ^= 1);
    let (content, mut packed) = ([&old[..], &new].concat(), Vec::new());
    Watched::new(&content, &new.repeat(2)).input().compress(&mut packed, &long()).unwrap();
    assert!(packed.len() < 3 * MIB && huff::decompress(&packed).unwrap() == content);
}

#[test]
fn flushes_may_come_between_the_copies() {
    let content = backups(3, 3 * MIB, 3);
    let mut encoder = Encoder::with_options(Vec::new(), &long()).unwrap();
    for part in [&content[..4 * MIB], &content[4 * MIB..][..10], &content[4 * MIB + 10..]] {
        encoder.write_all(part).and_then(|()| encoder.flush()).unwrap();
    }
    let packed = encoder.finish().unwrap();
    assert!(packed.len() < 5 * MIB && huff::decompress(&packed).unwrap() == content);
}

#[test]
fn a_range_reads_only_its_window_and_those_that_it_copies() {
    let unique = Random::new(1).bytes(10 * MIB);
    let content = [&unique[..], &unique[2 * MIB..4 * MIB]].concat();
    let packed = huff::compress_with(&content, &long()).unwrap();
    let (file, mut part) = (Watched::new(&packed, &packed), Vec::new());
    file.input().decompress_range(11 << 20..12 << 20, &mut part, &long()).unwrap();
    assert!(part == content[11 * MIB..] && file.read_bytes.into_inner() < 2_200_000);
}

#[test]
fn seeks_in_any_order_find_the_content() {
    let (content, mut random) = (backups(4, 2_300_000, 2), Random::new(1));
    let packed = huff::compress_with(&content, &long()).unwrap().repeat(2);
    let content = content.repeat(2);
    for options in [Options::new(), Options::new().thread_memory(0)] {
        let mut decoder = SeekDecoder::with_options(Cursor::new(&packed), &options).unwrap();
        for _ in 0..12 {
            let (start, mut part) = (random.below(content.len() - 300_000), vec![0; 300_000]);
            decoder.seek(SeekFrom::Start(start as u64)).unwrap();
            decoder.read_exact(&mut part).unwrap();
            assert!(part == content[start..][..part.len()], "{start}");
        }
    }
}

#[test]
fn spans_that_would_break_up_an_array_are_left_out() {
    let (mut random, mut value) = (Random::new(1), 0_u64);
    let mut content = Vec::from_iter((0..700_000).flat_map(|_| {
        value += random.below(4) as u64;
        value.to_le_bytes()
    }));
    for start in (MIB..content.len() - 2000).step_by(3000) {
        let source = 8 * random.below(100_000) + start % 8;
        content.copy_within(source..source + 1101, start);
    }
    // Each of the two windows may gain the header of a group.
    assert!(size(&content, &long().level(3)) <= size(&content, &Options::new()) + 64);
}

#[test]
fn the_rest_may_be_coded_against_a_base() {
    let ([old, new], noise) = (tables(1, 400_000, 50), Random::new(1).bytes(MIB));
    let (content, options) =
        ([&noise[..], &new, &noise, &noise].concat(), against(&old).long(1 << 23));
    let packed = round_trip(&content, &options);
    assert!(packed.len() < MIB + 30_000);
    assert!(Input::Memory(&packed).summarize().unwrap().bases.contains(&(old.len() as u64)));
}

#[test]
fn what_cannot_have_far_repeats_refuses_them_or_does_without() {
    let flushing = Options::new().flush_after(std::time::Duration::ZERO);
    let (others, copies) =
        ([flushing, Options::new().rsyncable(true)], Random::new(1).bytes(70_000).repeat(4));
    for options in others {
        let packed = huff::compress_with(&copies, &options.clone().level(7)).unwrap();
        assert_eq!(Input::Memory(&packed).summarize().unwrap().reach_bytes, None);
        assert!(matches!(huff::compress_with(b"", &options.long(1 << 20)), Err(Error::Options(_))));
    }
    for options in
        [long().level(1), long().method(Method::Lzw), long().long(1 << 19), long().long(65 << 30)]
    {
        assert!(matches!(huff::compress_with(b"", &options), Err(Error::Options(_))));
    }
}
