use super::*;
use crate::testing::Random;

fn encoded(input: &[u8], window: u32) -> Vec<u8> {
    let mut payload = Buffer::default();
    encode(input, window, &mut payload);
    payload.into_vec()
}

fn decoded(payload: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
    let mut out = Buffer::default();
    decode(payload, len, &mut out).map(|()| out.into_vec())
}

/// A payload with a window of 512 and these bits, in the order sent.
fn payload_of(bits: &str) -> Vec<u8> {
    let bits: Vec<u8> = bits.bytes().filter(|&bit| bit != b' ').collect();
    let bytes = bits.chunks(8).map(|bits| bits.iter().rfold(0, |byte, bit| byte << 1 | bit & 1));
    [0x80, 4].into_iter().chain(bytes).collect()
}

fn assert_sibling_property(nodes: &[WeightedNode]) {
    assert!(nodes.is_sorted_by(|a, b| a.weight >= b.weight));
    let mut parent_counts = vec![0; nodes.len()];
    for (place, node) in nodes.iter().enumerate() {
        match node.kind {
            NodeKind::Inner([first, second]) => {
                assert!(place < first && first % 2 == 1 && second == first + 1);
                assert_eq!(node.weight, nodes[first].weight + nodes[second].weight);
                parent_counts[first] += 1;
                parent_counts[second] += 1;
            }
            NodeKind::Escape | NodeKind::End => assert_eq!(node.weight, 1),
            NodeKind::Byte(_) => {}
        }
    }
    assert!(parent_counts[1..].iter().all(|&count| count == 1));
}

#[test]
fn the_sibling_property_holds_after_every_update_and_every_rescale() {
    let mut random = Random::new(1);
    for alphabet_size in [1, 2, 5, 40, 256] {
        let input = [random.skewed(2500, alphabet_size), random.bytes(1500)].concat();
        let (mut model, mut counts, mut rescales) = (Model::new(512), [0; 256], 0);
        for byte in input {
            let step = model.step(byte);
            assert_eq!(step.is_escaped, counts[usize::from(byte)] == 0);
            counts[usize::from(byte)] += 1;
            assert_eq!(step.is_rescaled, counts.iter().sum::<u32>() + 2 == 512);
            if step.is_rescaled {
                counts = counts.map(|count| (count / 2).max(count.min(1)));
                rescales += 1;
            }
            let nodes: Vec<WeightedNode> = model.nodes().collect();
            assert_sibling_property(&nodes);
            for node in nodes {
                if let NodeKind::Byte(byte) = node.kind {
                    assert_eq!(node.weight, counts[usize::from(byte)]);
                }
            }
        }
        assert!(rescales > 10);
    }
}

#[test]
fn the_example_of_the_format_document_is_coded_bit_for_bit() {
    assert_eq!(encoded(b"aab", 512), payload_of("1 01100001 01 00 01100010 000"));
}

#[test]
fn payloads_round_trip_with_any_window() {
    let mut random = Random::new(2);
    for (len, window) in [(0, 512), (1, 512), (300, 1 << 24), (30_000, 512), (30_000, 5000)] {
        for input in [random.skewed(len, 200), random.bytes(len), vec![7; len]] {
            assert_eq!(decoded(&encoded(&input, window), len), Ok(input));
        }
    }
}

#[test]
fn the_deepest_tree_of_a_chunk_round_trips() {
    let (mut input, mut counts) = (Vec::new(), (2, 3));
    for byte in 0..26 {
        input.resize(input.len() + counts.0, byte);
        counts = (counts.1, counts.0 + counts.1);
    }
    input.extend(0..=255);
    assert_eq!(decoded(&encoded(&input, 1 << 24), input.len()), Ok(input));
}

#[test]
fn segments_share_a_tree_whether_coded_or_stored() {
    let mut random = Random::new(3);
    let (mut sender, mut receiver) = (Model::new(600), Model::new(600));
    for round in 0..300 {
        let segment = random.skewed(1 + round % 40, 60);
        let (mut payload, mut out) = (Buffer::default(), Buffer::default());
        sender.encode_segment(&segment, &mut payload);
        if round % 3 == 0 {
            receiver.learn(&segment);
        } else {
            assert_eq!(receiver.decode_segment(&payload, segment.len(), &mut out), Ok(()));
            assert_eq!(*out, segment);
        }
    }
}

#[test]
fn a_segment_ends_between_two_codes_and_within_its_chunk() {
    let outcome = |bits: &str, max_len: usize| {
        Model::new(512).decode_segment(&payload_of(bits)[2..], max_len, &mut Buffer::default())
    };
    assert_eq!(outcome("1 01100001 01 1", 2), Ok(()));
    assert_eq!(outcome("1 01100001 01 1", 1), Err(Damage::Size));
    assert_eq!(outcome("1 01100001 0 1", 2), Err(Damage::ShortPayload));
    assert_eq!(outcome("1 01100001 1 1", 2), Err(Damage::EndOfStream));
    assert_eq!(outcome("1 01100001 01 1 00000000", 2), Err(Damage::EndOfStream));
}
