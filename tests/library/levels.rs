//! The levels never surprise.

use huff::{Element, Options, Table};

use crate::common::Random;
use crate::common::samples::{text, weights};
use crate::rules::{MIN_JUDGED_BYTES, awkward_inputs, breaches};
use crate::size;

#[track_caller]
fn assert_the_rules_hold(seed: u64, len: usize) {
    for (name, input) in awkward_inputs(seed, len) {
        // In a log of counters, the offsets that a search happens to start with decide its size.
        let slack_percent = if name == "counters" { 8 } else { 0 };
        assert_eq!(breaches(&input, slack_percent, size), [""; 0], "{name}");
    }
}

#[test]
fn the_rules_hold_within_one_chunk() {
    assert_the_rules_hold(1, 40_000);
}

#[test]
fn the_rules_hold_across_chunks() {
    assert_the_rules_hold(2, 300_000);
}

#[test]
fn eight_more_bytes_do_not_change_the_ratio_by_a_tenth() {
    let mut inputs = awkward_inputs(3, 270_000);
    // The steps of records are chosen from samples, which can fall either way at any size.
    inputs.retain(|(name, _)| !["sound", "timestamps", "an enlarged picture"].contains(name));
    inputs.push(("weights", weights(3, Element::Bf16, 135_000)));
    let mut cliffs = Vec::new();
    for ((name, input), len) in
        inputs.iter().flat_map(|input| (12..=18).map(move |bits| (input, 1 << bits)))
    {
        let sizes = [len - 8, len, len + 8].map(|len| size(&input[..len], &Options::new()));
        let is_cliff = |pair: &[usize]| {
            pair[0].min(pair[1]) > MIN_JUDGED_BYTES && 10 * pair[0].abs_diff(pair[1]) > pair[0]
        };
        cliffs
            .extend(sizes.windows(2).any(is_cliff).then(|| format!("{name} at {len}: {sizes:?}")));
    }
    assert!(cliffs.is_empty(), "{cliffs:#?}");
}

#[test]
fn arrays_are_found_from_4_kib_on() {
    let mut random = Random::new(4);
    let times: Vec<u8> = (0..512)
        .flat_map(|index| (1_700_000_000 + 60 * (index + random.below(9)) as u64).to_le_bytes())
        .collect();
    assert_eq!(size(&times, &Options::new()), size(&times, &Options::new().element(Element::I64)));
}

#[test]
fn a_table_competes_with_the_methods_of_the_level() {
    let lines: Vec<String> = (0..364)
        .map(|index| {
            format!(
                "{{\"sensor\":{},\"state\":\"ok\",\"site\":\"north-east\"}}\n",
                index * 37 % 1000
            )
        })
        .collect();
    for table in [Table::train(&lines[64..]).unwrap(), Table::built_in("ru").unwrap()] {
        for level in [1, 3, 9] {
            let options = Options::new().level(level);
            let with_table = options.clone().table(table.clone());
            for input in [
                lines[..64].concat().into_bytes(),
                lines.concat().repeat(9).into_bytes(),
                text(5, 200_000),
            ] {
                let packed = huff::compress_with(&input, &with_table).unwrap();
                assert!(huff::decompress_with(&packed, &with_table).unwrap() == input);
                assert!(
                    packed.len() <= size(&input, &options),
                    "level {level}, {} bytes",
                    input.len()
                );
            }
        }
    }
}

#[test]
fn many_near_copies_cost_about_what_zstd_takes() {
    let random = &mut Random::new(6);
    let ancestor = Vec::from_iter((0..30_000).map(|_| b"ACGT"[random.below(4)]));
    let copy = |_| {
        let mut copy = ancestor.clone();
        (0..30).for_each(|_| copy[random.below(ancestor.len())] = b"ACGT"[random.below(4)]);
        copy
    };
    let content = Vec::from_iter((0..100).flat_map(copy));
    let mut packed = vec![0; zstd_safe::compress_bound(content.len())];
    let zstd_bytes = zstd_safe::compress(&mut packed[..], &content, 3).unwrap();
    let ours = size(&content, &Options::new());
    assert!(10 * ours <= 11 * zstd_bytes, "{ours} against {zstd_bytes}");
}
