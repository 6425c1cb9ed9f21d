//! What the library writes against a base, the reference decodes, and both agree on its damage.

use std::collections::BTreeSet;

use huff::Element;

use crate::common::Random;
use crate::common::versions::{against, checkpoints, mixed, shuffled, tables};
use crate::decoder::{CHUNK_BYTES, Feature};
use crate::decoders::Decoders;

#[test]
fn every_part_of_a_payload() {
    let widened = checkpoints(1, Element::Bf16, 2000)
        .map(|bytes| bytes.chunks(2).flat_map(|top| [0, 0, top[0], top[1]]).collect());
    let [mut rows, mut edited] = tables(1, 30_000, 20);
    for bytes in [&mut rows, &mut edited] {
        bytes.resize(CHUNK_BYTES, b' ');
    }
    edited.extend(Random::new(1).skewed(3000, 20).repeat(100));
    let mut seen = BTreeSet::new();
    for [old, new] in [mixed(1), widened, checkpoints(2, Element::I32, 2000), [rows, edited]] {
        let mut decoders = Decoders::new().with_base(old.clone());
        for level in [1, 3, 9] {
            decoders.round_trip(&new, &against(&old).level(level), &format!("level {level}"));
        }
        seen.append(&mut decoders.seen);
    }
    let decoders = Decoders { seen, ..Decoders::new() };
    decoders.assert_covered([2, 4, 8].map(|width| Feature::Section { width }));
    decoders.assert_covered([false, true].map(|is_flipped| Feature::Difference { is_flipped }));
    decoders.assert_covered([Feature::Zeros, Feature::EqualElement, Feature::Escape]);
    decoders.assert_covered([1, 7].map(|method| Feature::RestPart { method }));
    decoders
        .assert_covered([Feature::ChunkInGroup { method: 11 }, Feature::MatchIntoEarlierPayload]);
}

#[test]
fn both_agree_on_damage_with_the_checksums_recomputed() {
    let ([old, new], mut random) = (mixed(2), Random::new(1));
    let valid = huff::compress_with(&new, &against(&old)).unwrap();
    let (mut decoders, mut outcomes) = (Decoders::new().with_base(old), BTreeSet::new());
    for round in 0..1000 {
        let (mut stream, reach) = (valid.clone(), [100, valid.len()][round % 2]);
        let offset = random.below(reach);
        stream[offset] ^= 1 << random.below(8);
        let stream = decoders.fix_checksums(stream);
        outcomes.insert(decoders.decode(&stream, &format!("round {round}, byte {offset}")).err());
    }
    assert!(outcomes.len() >= 9 && outcomes.contains(&None), "{outcomes:?}");
}

#[test]
fn every_form_of_a_dictionary() {
    let [old, new] = shuffled(1, 60_000);
    let large = [Random::new(1).bytes(CHUNK_BYTES), old.clone()].concat();
    for (base, is_whole) in [(old, true), (large, false)] {
        let mut decoders = Decoders::new().with_base(base.clone());
        for (level, has_parts) in [(3, false), (7, true)] {
            decoders.round_trip(&new, &against(&base).level(level), &format!("level {level}"));
            decoders.assert_covered([Feature::BaseAsDictionary { is_whole, has_parts }]);
        }
    }
}
