//! What the block method and the container promise in size.

use std::path::PathBuf;

use huff::{Method, Options};

use crate::common::samples::METHODS;
use crate::common::{Random, canterbury, corpus_files};
use crate::{CHUNK, round_trip, size, with};

#[test]
fn random_data_grows_by_at_most_24_bytes_and_a_ten_thousandth() {
    let noise = Random::new(1).bytes(3 * CHUNK + 1);
    for len in [128, 16_383, 16_384, CHUNK - 1, CHUNK, CHUNK + 1, noise.len()] {
        let growth = size(&noise[..len], &Options::new()) - len;
        assert!(growth <= 24 + len / 10_000, "{len}: {growth}");
    }
}

#[test]
fn up_to_127_bytes_grow_by_at_most_13_and_nothing_takes_10() {
    let noise = Random::new(1).bytes(127);
    for method in METHODS {
        assert_eq!(size(b"", &with(method)), 10);
        assert!((1..=127).all(|len| size(&noise[..len], &with(method)) <= len + 13), "{method:?}");
    }
}

#[test]
fn a_run_of_one_byte_costs_a_few_bytes() {
    for method in [Method::Auto, Method::Block, Method::Static, Method::Sampled] {
        assert!(size(&vec![b'x'; CHUNK - 1], &with(method)) <= 24, "{method:?}");
    }
}

#[test]
fn runs_cost_a_few_bytes_wherever_they_start_and_end() {
    let middle = Random::new(1).skewed(3000, 16);
    let alone = size(&middle, &with(Method::Block));
    for run_len in [200, 5000, 70_001] {
        let input = [&vec![b'x'; run_len], &middle[..], &vec![b'y'; run_len]].concat();
        let size_bytes = round_trip(&input, &with(Method::Block)).len();
        assert!(size_bytes <= alone + 64, "runs of {run_len}: {size_bytes} and {alone}");
    }
}

#[test]
fn block_boundaries_follow_the_data() {
    let mut random = Random::new(1);
    let parts = [(70_000, 0), (30_000, 64), (150_000, 128)].map(|(len, first): (usize, u8)| {
        random.skewed(len, 16).iter().map(|byte| first + byte).collect::<Vec<u8>>()
    });
    let apart: usize = parts.iter().map(|part| size(part, &with(Method::Block))).sum();
    let joined = size(&parts.concat(), &with(Method::Block));
    let in_one_code = size(&parts.concat(), &with(Method::Static));
    assert!(joined < apart * 105 / 100 && joined < in_one_code * 3 / 4, "{joined} and {apart}");
}

#[test]
#[ignore = "needs the corpus"]
fn canterbury_and_silesia_take_at_most_0_3_percent_more_than_with_pigz() {
    let block_size = |path: &PathBuf| size(&std::fs::read(path).unwrap(), &with(Method::Block));
    // What `pigz -H` writes for all the files of each.
    for (files, count, pigz_bytes) in
        [(canterbury(), 11, 1_281_097), (corpus_files("silesia"), 5, 25_919_859)]
    {
        let total: usize = files.iter().map(block_size).sum();
        println!("{total} bytes against {pigz_bytes}");
        assert!(files.len() == count && 1000 * total <= 1003 * pigz_bytes);
    }
}
