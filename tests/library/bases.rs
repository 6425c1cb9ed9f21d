//! Coding against a base: what it gains, and that nothing wrong ever comes of it.

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::atomic::{AtomicUsize, Ordering};

use huff::{Base, Compressor, Element, Encoder, Error, Input, Method, Options, SeekDecoder};

use crate::common::Random;
use crate::common::samples::text;
use crate::common::versions::{against, checkpoints, mixed, shuffled, tables};
use crate::{CHUNK, round_trip};

/// The compressed size against `old`, in percent of that without it.
#[track_caller]
fn percent(old: &[u8], new: &[u8]) -> usize {
    100 * round_trip(new, &against(old)).len() / huff::compress(new).len()
}

fn file_of(bytes: &[u8]) -> File {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    file
}

fn against_file(file: &File) -> Options {
    Options::new().base(Base::from_file(file.try_clone().unwrap()).unwrap())
}

#[test]
fn a_file_against_itself_takes_a_five_thousandth() {
    let content = Random::new(1).bytes(2 * CHUNK + 12_345);
    assert!(round_trip(&content, &against(&content)).len() <= content.len() / 5000);
}

#[test]
fn edited_rows_cost_little_more_than_themselves() {
    let [old, new] = tables(1, CHUNK + 50_000, 100);
    assert!(percent(&old, &new) <= 1);
}

#[test]
fn blocks_are_found_in_any_order() {
    let old = Random::new(1).bytes(300_000);
    let new = old.chunks(3001).rev().collect::<Vec<_>>().concat();
    assert!(percent(&old, &new) < 1);
}

#[test]
fn numbers_of_every_type_become_differences() {
    use Element::{Bf16, F16, F32, F64, I16, I32, I64};
    let limits = [(Bf16, 64), (F16, 73), (F32, 86), (F64, 93), (I16, 74), (I32, 86), (I64, 93)];
    let found = limits.map(|(element, _)| {
        let [old, new] = checkpoints(1, element, 40_000);
        percent(&old, &new)
    });
    assert!(found.iter().zip(limits).all(|(&found, (_, limit))| found <= limit), "{found:?}");
}

#[test]
fn tensors_are_found_in_any_order_and_at_any_offset() {
    for is_positive in [false, true] {
        let tensor = |seed: u64| {
            let mut both = checkpoints(seed, Element::Bf16, 60_000 + 999 * seed as usize);
            let tops = both.iter_mut().flat_map(|bytes| bytes.iter_mut().skip(1).step_by(2));
            tops.filter(|_| is_positive).for_each(|top| *top &= 0x7F);
            both
        };
        let (old, mut new): (Vec<Vec<u8>>, Vec<Vec<u8>>) =
            (0..10).map(|seed| <(_, _)>::from(tensor(seed))).unzip();
        let (old, in_place) = (old.concat(), new.concat());
        new.reverse();
        let moved = [&b"a new header"[..], &new.join(&b"odd"[..])].concat();
        let [in_place, moved] = [in_place, moved].map(|new| round_trip(&new, &against(&old)).len());
        assert!(
            2 * in_place < old.len() && moved < in_place + old.len() / 100,
            "{in_place} and {moved}"
        );
    }
}

#[test]
fn rows_that_were_not_tuned_cost_nothing() {
    let [old, mut new] = checkpoints(1, Element::F32, 200_000);
    let whole = percent(&old, &new);
    let rows = new.chunks_mut(3072).zip(old.chunks(3072)).enumerate();
    rows.filter(|(index, _)| index % 4 != 3).for_each(|(_, (new, old))| new.copy_from_slice(old));
    assert!(percent(&old, &new) <= whole / 4 + 1);
}

#[test]
fn records_that_moved_within_their_pages_are_copies() {
    let (mut random, [rows, _]) = (Random::new(1), tables(1, 400_000, 1));
    let (mut old, mut new) = (Vec::new(), Vec::new());
    for page in rows.chunks_exact(3500) {
        // Pointers that all change by a little, as numbers would.
        let pointers: Vec<u16> = (0..300).map(|_| random.below(60_000) as u16).collect();
        old.extend(pointers.iter().flat_map(|pointer| pointer.to_le_bytes()).chain(page.to_vec()));
        new.extend(pointers.iter().flat_map(|pointer| (pointer + 40).to_le_bytes()));
        new.extend([&page[40..], &page[..40]].concat());
    }
    assert!(percent(&old, &new) < 35);
}

#[test]
fn an_unrelated_base_changes_nothing_and_is_not_needed() {
    let weights = |seed| checkpoints(seed, Element::F32, 100_000)[0].clone();
    for input in [weights(1), text(1, 300_000), vec![0; 9999]] {
        for other in [weights(2), vec![0; 99_999], vec![]] {
            assert!(
                huff::compress_with(&input, &against(&other)).unwrap() == huff::compress(&input)
            );
        }
    }
}

#[test]
fn every_size_level_and_method_round_trips() {
    let [old, new] = mixed(1);
    for len in (0..80).chain((80..new.len()).step_by(311)) {
        round_trip(&new[..len], &against(&old));
        round_trip(&new[len..], &against(&old[..old.len().saturating_sub(len)]));
    }
    let methods = huff::internal::METHODS.iter().map(|row| against(&old).method(row.method));
    for options in methods.chain((1..=9).map(|level| against(&old).level(level))) {
        let summary = Input::Memory(&round_trip(&new, &options)).summarize().unwrap();
        assert_eq!(Vec::from_iter(summary.bases), [old.len() as u64], "{options:?}");
    }
}

#[test]
fn every_compression_path_gives_the_same_bytes_with_every_form_of_the_base() {
    // Three windows of level 2, in which some chunks use the base and some do not.
    let ([rows, edited], [old, new]) =
        (tables(1, CHUNK, 300), checkpoints(1, Element::F32, 300_000));
    let [old, new] = [[rows, old].concat(), [new, text(1, 99_999).repeat(21), edited].concat()];
    let packed = huff::compress_with(&new, &against(&old).level(2)).unwrap();
    let compressed = huff::compress(&old);
    let files = [file_of(&old), file_of(&compressed)].map(|file| against_file(&file));
    for options in files.into_iter().chain([against(&compressed)]) {
        let (options, mut streamed, mut end) =
            (options.level(2).threads(3), Vec::new(), Vec::new());
        let mut encoder = Encoder::with_options(Vec::new(), &options).unwrap();
        huff::compress_stream(&new[..], &mut streamed, &options).unwrap();
        encoder.write_all(&new).unwrap();
        assert!(streamed == packed && encoder.finish().unwrap() == packed);
        assert!(huff::decompress_with(&packed, &options).unwrap() == new);
        let mut seeker = SeekDecoder::with_options(Cursor::new(&packed), &options).unwrap();
        seeker.seek(SeekFrom::End(-999)).and_then(|_| seeker.read_to_end(&mut end)).unwrap();
        assert!(new.ends_with(&end) && end.len() == 999);
    }
    assert!(Compressor::new(&against(&old).level(2)).unwrap().compress(&new) == packed);
    assert!(matches!(Compressor::new(&against_file(&file_of(&old))), Err(Error::Options(_))));
}

#[test]
fn a_compressed_base_is_not_decoded_over_and_over() {
    static READS: AtomicUsize = AtomicUsize::new(0);
    let old = Random::new(1).skewed(20 * CHUNK, 16);
    let mut random = Random::new(2);
    let pieces = (0..3000).flat_map(|_| &old[random.below(old.len() - 300)..][..300]);
    let new: Vec<u8> = pieces.copied().collect();
    let count = || Ok(_ = READS.fetch_add(1, Ordering::Relaxed));
    let base = Base::from_file_until(file_of(&crate::in_blocks(&old)), count).unwrap();
    let packed = huff::compress_with(&new, &Options::new().level(7).base(base)).unwrap();
    assert!(
        packed.len() < new.len() / 20
            && huff::decompress_with(&packed, &against(&old)).unwrap() == new
    );
    assert!(READS.load(Ordering::Relaxed) < 1000);
}

#[test]
fn a_range_needs_only_its_own_part_of_the_base() {
    let [mut old, new] = checkpoints(1, Element::F32, 3 * CHUNK / 4);
    let (packed, mut part) = (huff::compress_with(&new, &against(&old)).unwrap(), Vec::new());
    old[..CHUNK].fill(0);
    old[2 * CHUNK..].fill(0);
    let range = CHUNK as u64..2 * CHUNK as u64;
    Input::Memory(&packed).decompress_range(range, &mut part, &against(&old)).unwrap();
    assert!(part == new[CHUNK..2 * CHUNK]);
}

#[test]
fn a_missing_wrong_or_changed_base_is_never_damage_and_damage_is_never_that() {
    let [old, new] = mixed(1);
    let (packed, size) = (huff::compress_with(&new, &against(&old)).unwrap(), old.len() as u64);
    let missing = huff::decompress(&packed);
    assert!(
        matches!(missing, Err(Error::MissingBase { needed_bytes, .. }) if needed_bytes == size)
    );
    let longer = huff::decompress_with(&packed, &against(&[&old[..], b"!"].concat()));
    assert!(matches!(longer, Err(Error::WrongBase { given_bytes, .. }) if given_bytes == size + 1));
    for offset in (0..old.len()).step_by(7) {
        let mut changed = old.clone();
        changed[offset] ^= 1;
        match huff::decompress_with(&packed, &against(&changed)) {
            Ok(content) => assert!(content == new),
            Err(error) => assert!(matches!(error, Error::WrongBase { .. }), "{error}"),
        }
    }
    for offset in 0..packed.len() {
        let mut damaged = packed.clone();
        damaged[offset] ^= 1 << (offset % 8);
        let error = huff::decompress_with(&damaged, &against(&old)).unwrap_err();
        assert!(!matches!(error, Error::WrongBase { .. } | Error::Base(_)), "{offset}: {error}");
    }
}

#[test]
fn a_change_that_keeps_the_crc_of_the_base_is_noticed() {
    let [first, second] = [1, 2].map(|seed| {
        let record = Random::new(seed).bytes(999);
        [&record[..], &crc32fast::hash(&record).to_le_bytes()].concat()
    });
    assert_eq!(crc32fast::hash(&first), crc32fast::hash(&second));
    let packed = huff::compress_with(&first, &against(&first)).unwrap();
    assert!(matches!(
        huff::decompress_with(&packed, &against(&second)),
        Err(Error::WrongBase { .. })
    ));
}

#[test]
fn a_base_that_changes_while_it_is_open_fails_the_job() {
    let [old, new] = mixed(1);
    let packed = huff::compress_with(&new, &against(&old)).unwrap();
    let changes: [fn(&File) -> std::io::Result<()>; 2] =
        [|file| file.set_len(100), |file| file.set_modified(std::time::UNIX_EPOCH)];
    for change in changes {
        let file = file_of(&old);
        let options = against_file(&file);
        change(&file).unwrap();
        let mut encoder = Encoder::with_options(Vec::new(), &options).unwrap();
        encoder.write_all(&new).unwrap();
        let outcomes =
            [huff::compress_with(&new, &options), huff::decompress_with(&packed, &options)];
        for outcome in outcomes.into_iter().chain([encoder.finish()]) {
            let message = outcome.unwrap_err().to_string();
            assert_eq!(message, "cannot use the base: it changed while it was read");
        }
    }
}

#[test]
fn a_compressed_base_must_be_valid_and_need_no_base() {
    let [old, new] = mixed(1);
    let packed = huff::compress_with(&new, &against(&old)).unwrap();
    let mut damaged = huff::compress_with(&old, &Options::new().method(Method::Block)).unwrap();
    for unusable in [&packed[..], &damaged[..100]] {
        assert!(matches!(Base::from_file(file_of(unusable)), Err(Error::Base(_))));
        assert!(matches!(Base::from_bytes(unusable.into()), Err(Error::Base(_))));
    }
    damaged[2000] ^= 1;
    let outcome = huff::decompress_with(&packed, &against_file(&file_of(&damaged)));
    assert!(matches!(outcome, Err(Error::Base(_))));
}

#[test]
fn short_pieces_of_the_base_are_matches() {
    let [old, new] = shuffled(1, 300_000);
    assert!(percent(&old, &new) <= 20);
}

#[test]
fn a_message_takes_few_bytes_and_depends_on_no_earlier_one() {
    let [old, new] = shuffled(2, 50_000);
    let (options, mut decompressor) = (against(&old), huff::Decompressor::new(&against(&old)));
    let mut compressor = Compressor::new(&options).unwrap();
    assert!(compressor.compress(&old[777..999]).len() <= 40);
    for message in new.chunks(3000).chain([&new[..], &new[..2000]]) {
        let packed = compressor.compress(message);
        assert!(packed == huff::compress_with(message, &options).unwrap());
        assert!(
            packed.len() < message.len() / 6
                && decompressor.decompress(&packed).unwrap() == message
        );
    }
}

#[test]
fn copies_are_found_in_a_chunk_that_is_mostly_zeros() {
    let (noise, mut old) = (Random::new(1).bytes(100_000), vec![0; CHUNK]);
    old[..100_000].copy_from_slice(&noise);
    assert!(round_trip(&old, &against(&old).level(1)).len() < 200);
}
