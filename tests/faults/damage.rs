//! Random flips, cuts, insertions and swaps give no panic, and no wrong byte without an error.
//!
//! `HUFF_FAULTS=100000 cargo test --test faults damage::` tries that many on each of columns, far
//! repeats and bases.

use std::ops::Range;

use huff::internal::limits::MAX_CHUNK_BYTES;
use huff::internal::{ChunkEncoder, Kernel, varint};
use huff::{Input, Method, Options, Table};

use crate::common::far::{LEAST_REACH, backups};
use crate::common::forge::{HEADER_BYTES, LONG_START, LongFrame, kind, method};
use crate::common::matches::GROUP;
use crate::common::samples::{METHODS, Sample, calls, flushed, text, walks, weights};
use crate::common::versions::{against, mixed, shuffled};
use crate::common::{Random, corpus_file, rows};

/// One frame, where its chunks and segments lie, and the options that decode it.
struct Victim {
    sample: Sample,
    parts: Vec<Range<usize>>,
    options: Options,
}

impl Victim {
    fn new(name: String, content: &[u8], packed: Vec<u8>) -> Self {
        let (parts, options) = (parts_of(&packed), Sample::options());
        Self { sample: Sample { name, content: content.into(), packed }, parts, options }
    }

    fn damaged(&self, random: &mut Random) -> Vec<u8> {
        let mut bytes = self.sample.packed.clone();
        let [first, second] = [0; 2].map(|_| self.parts[random.below(self.parts.len())].clone());
        // Headers and tables are few of the bytes, and most of what a decoder must check.
        let at = match random.below(2) {
            0 => first.start + random.below(first.len().min(100)),
            _ => random.below(bytes.len()),
        };
        let scale_bits = random.below(13);
        let end = bytes.len().min(at + 1 + random.below(1 << scale_bits));
        match random.below(10) {
            0..3 => bytes[at] ^= 1 << random.below(8),
            3 => bytes[at..end].copy_from_slice(&random.bytes(end - at)),
            4 => bytes.truncate(at),
            5 => drop(bytes.drain(at..end)),
            6 => drop(bytes.splice(at..at, random.bytes(end - at))),
            7 => drop(bytes.splice(at..at, vec![0; end - at])),
            8 if first.end <= second.start => {
                bytes[first.start..second.end].rotate_left(first.len());
                bytes[first.start..second.end - first.len()].rotate_right(second.len());
            }
            // A part is dropped, repeated, or stands in for another.
            _ => {
                let inserted = bytes[second].to_vec();
                match random.below(3) {
                    0 => drop(bytes.drain(first)),
                    1 => drop(bytes.splice(first.start..first.start, inserted)),
                    _ => drop(bytes.splice(first, inserted)),
                }
            }
        }
        bytes
    }
}

/// The group headers, chunks, segments and end of a long frame, or the start and the rest of a
/// short one.
fn parts_of(frame: &[u8]) -> Vec<Range<usize>> {
    if !frame.starts_with(LONG_START) {
        return vec![0..4, 4..frame.len()];
    }
    let (mut parts, mut at) = (Vec::new(), LONG_START.len());
    while at < frame.len() {
        let (start, size) = (at, u32::from_le_bytes(*frame[at + 20..].first_chunk().unwrap()));
        let is_group = [GROUP, kind::FAR_GROUP].contains(&frame[start + 2]);
        at += HEADER_BYTES + if is_group { 0 } else { size as usize };
        if frame[start + 2] == kind::LIVE {
            while frame[at] != 0 {
                let mut rest = &frame[at..];
                let end = varint::take(&mut rest).unwrap() / 2 + 4 + frame.len() - rest.len();
                parts.push(std::mem::replace(&mut at, end)..end);
            }
            at += 1;
        }
        parts.push(start..at);
    }
    parts
}

/// Options for every method and both kinds of table.
fn all_options() -> Vec<Options> {
    let tables = [Sample::options(), Options::new().table(Table::built_in("en").unwrap())];
    METHODS.map(|method| Options::new().method(method)).into_iter().chain(tables).collect()
}

fn victims(name: &str, content: &[u8]) -> Vec<Victim> {
    victims_by(all_options(), name, content)
}

/// `content` with each of `option_sets`: in one piece, live, and in a long frame of small chunks.
fn victims_by(option_sets: Vec<Options>, name: &str, content: &[u8]) -> Vec<Victim> {
    let (mut victims, piece_len) = (Vec::new(), content.len() / 4 + 1);
    for options in option_sets {
        let mut encoder = ChunkEncoder::default();
        let chunks = content.chunks(piece_len).fold(LongFrame::new(7), |frame, piece| {
            let (mut frame, mut payloads) = (Some(frame), Default::default());
            encoder.encode(piece, &options, None, 0, &mut payloads, |coded, content, payload| {
                let (description, bodies) = payload.split_at(coded.checked_prefix_bytes);
                frame = frame
                    .take()
                    .map(|frame| frame.chunk(coded.coding.to_byte(), description, bodies, content));
            });
            frame.unwrap()
        });
        let whole = huff::compress_with(content, &options).unwrap();
        for packed in [whole, flushed(content, piece_len, &options), chunks.end()] {
            victims.push(Victim::new(format!("{name}, {options:?}"), content, packed));
        }
    }
    victims
}

/// Tries `count` faults, each of which changes the file, and returns how many were refused.
fn try_faults(victims: &[Victim], count: usize) -> usize {
    let (mut random, mut out, mut refused) = (Random::new(count as u64), Vec::new(), 0);
    let kernels = Vec::from_iter(Kernel::available());
    for (round, victim) in victims.iter().cycle().take(count).enumerate() {
        let Sample { name, content, packed } = &victim.sample;
        let mut attempts = std::iter::repeat_with(|| victim.damaged(&mut random));
        let damaged = attempts.find(|damaged| damaged != packed).unwrap();
        let options = victim.options.clone().kernel(kernels[random.below(kernels.len())]);
        let options = options.threads(1 + random.below(2));

        out.clear();
        let is_refused = huff::decompress_stream(&damaged[..], &mut out, &options).is_err();
        let is_right = content.starts_with(&out) && (is_refused || out.len() == content.len());
        assert!(is_right, "round {round}: {name}");
        refused += usize::from(is_refused);

        out.clear();
        let start = random.below(content.len());
        let (input, range) = (Input::Memory(&damaged), start as u64..u64::MAX);
        let is_refused = input.decompress_range(range, &mut out, &options).is_err();
        let wanted = &content[start..];
        let is_right = wanted.starts_with(&out) && (is_refused || out.len() == wanted.len());
        assert!(is_right, "round {round}, from {start} on: {name}");

        out.clear();
        let salvaged = Input::Memory(&damaged).salvage(&mut out, &options);
        let claims_all = salvaged.is_ok_and(|salvaged| salvaged.losses.is_empty());
        assert!(!claims_all || out == *content, "round {round}, salvaged: {name}");
    }
    refused
}

/// Tries one of `shares` shares of the faults that `HUFF_FAULTS` asks for, and asserts that nearly
/// all are refused.
fn assert_faults_refused(victims: &[Victim], shares: usize) {
    let asked = std::env::var("HUFF_FAULTS").map_or(2000, |count| count.parse().expect("a count"));
    let count: usize = asked / shares;
    assert!(try_faults(victims, count) >= count - count / 200);
}

#[test]
fn faults_in_generated_files_of_every_method_give_no_wrong_byte() {
    let mut victims = victims("text", &text(1, 9000));
    victims.extend(self::victims("weights", &weights(1, huff::Element::Bf16, 9000)));
    assert!(try_faults(&victims, 3000) >= 2990);
}

#[test]
fn faults_in_columns_give_no_wrong_byte() {
    let option_sets = [3, 7].map(|level| Options::new().method(Method::Columns).level(level));
    let of = |(name, content): (&str, Vec<u8>)| victims_by(option_sets.to_vec(), name, &content);
    let victims = Vec::from_iter(rows::layouts(1, 200).into_iter().flat_map(of));
    assert!(victims.iter().step_by(3).all(|victim| victim.sample.packed[4] == method::COLUMNS));
    assert_faults_refused(&victims, 1);
}

#[test]
fn faults_in_far_repeats_give_no_wrong_byte() {
    // The encoder needs megabytes for a span from another group, so the small frame is forged.
    let (old, rest) = (text(1, 900), text(2, 300));
    let frame = LongFrame::new(7)
        .far_group(LEAST_REACH, |frame| frame.stored(&old[..500]).stored(&old[500..]))
        .far_group(LEAST_REACH, |frame| {
            let spans = [(100, 400, &old[400..700]), (450, 0, &old[..200])];
            frame.far(&rest, &spans).far(b"", &[(0, 900, &rest[..100])])
        });
    let second = [&rest[..100], &old[400..700], &rest[100..150], &old[..200], &rest[150..]];
    let content = [&old, &second.concat(), &rest[..100]].concat();
    let packed = frame.end();
    assert!(huff::decompress(&packed).unwrap() == content);
    assert_faults_refused(&[Victim::new("forged".into(), &content, packed)], 1);

    let mut content = backups(1, 20_000, 1);
    content.resize(2 * MAX_CHUNK_BYTES, 0);
    content.extend(backups(1, 20_000, 3));
    let packed = huff::compress_with(&content, &Options::new().level(2).long(8 << 20)).unwrap();
    assert!(packed.len() < 25_000, "the later versions are spans");
    assert_faults_refused(&[Victim::new("backups".into(), &content, packed)], 10);
}

#[test]
fn faults_in_files_that_need_a_base_give_no_wrong_byte() {
    let mut victims = Vec::new();
    for (byte, [old, new]) in [(method::BASE, mixed(1)), (method::DICTIONARY, shuffled(1, 9000))] {
        let option_sets = [3, 7].map(|level| against(&old).level(level));
        let of_base = victims_by(option_sets.into(), &format!("method {byte}"), &new);
        assert!(of_base.iter().step_by(3).all(|victim| victim.sample.packed[4] == byte));
        victims.extend(of_base.into_iter().map(|it| Victim { options: against(&old), ..it }));
    }
    assert_faults_refused(&victims, 1);
}

#[test]
fn faults_in_groups_and_in_flushed_matches_give_no_wrong_byte() {
    let regions = (0..23).map(|seed| text(seed % 7, 1000).repeat(100));
    let (content, options) = (regions.collect::<Vec<_>>().concat(), Options::new().level(2));
    let groups =
        Victim::new("groups".into(), &content, huff::compress_with(&content, &options).unwrap());
    assert!(try_faults(&[groups], 300) >= 299);
    let content = text(1, 20_000);
    let live = [100, 4096]
        .map(|len| Victim::new(format!("live {len}"), &content, flushed(&content, len, &options)));
    assert!(try_faults(&live, 600) >= 598);
}

#[test]
#[ignore = "needs the corpus, and takes a minute"]
fn a_hundred_thousand_faults_in_real_files_of_every_method_give_no_wrong_byte() {
    let small = ["canterbury/fields.c", "canterbury/cp.html", "canterbury/sum", "records/jfk.wav"];
    let start_of = |name: &str, len: usize| Vec::from_iter(corpus_file(name).into_iter().take(len));
    let small: Vec<_> =
        small.iter().flat_map(|name| victims(name, &start_of(name, 40_000))).collect();
    let large = all_options().into_iter().map(|options| (options, "silesia/dickens"));
    let large = large.chain([(Options::new().method(Method::Planes), "silesia/mr")]);
    let large = large.map(|(options, name)| {
        let content = start_of(name, 2 * MAX_CHUNK_BYTES + 50_000);
        let packed = huff::compress_with(&content, &options).unwrap();
        Victim::new(format!("{name}, {options:?}"), &content, packed)
    });
    let refused = try_faults(&small, 99_400) + try_faults(&Vec::from_iter(large), 600);
    println!("{refused} were refused");
    assert!(refused >= 99_900);
}

#[test]
#[ignore = "takes half a minute"]
fn a_hundred_thousand_faults_in_matches_groups_and_bwt_chunks_give_no_wrong_byte() {
    let option_sets = || {
        let levels = [2, 3, 6, 7, 9].map(|level| Options::new().level(level));
        levels
            .into_iter()
            .chain([Method::Lz, Method::Bwt].map(|it| Options::new().method(it)))
            .collect()
    };
    let contents =
        [("text", text(1, 3000)), ("calls", calls(1, 3000)), ("walks", walks(1, 4, 3, 300))];
    let small: Vec<_> =
        contents.iter().flat_map(|(name, it)| victims_by(option_sets(), name, it)).collect();
    // Groups, long live segments, several pieces of long-lz and several walks of bwt.
    let large =
        victims_by(option_sets(), "repeats", &[calls(2, 3000), text(2, 3000)].concat().repeat(45));
    let summary = |victim: &Victim| Input::Memory(&victim.sample.packed).summarize().unwrap();
    let methods: Vec<_> =
        small.iter().flat_map(|victim| Vec::from_iter(summary(victim).methods())).collect();
    assert!(["lz", "long-lz", "bwt"].iter().all(|&name| methods.contains(&name.into())));
    assert!(large.iter().any(|victim| victim.sample.packed[6] == GROUP));
    assert!(try_faults(&small, 96_000) + try_faults(&large, 4000) >= 99_900);
}
