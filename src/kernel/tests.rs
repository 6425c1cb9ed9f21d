//! Every kernel against a naive version of each primitive, in buffers of the least size allowed.

use super::*;
use crate::testing::Random;

/// Lengths on both sides of every step size, and some that take many steps.
fn lengths() -> impl Iterator<Item = usize> {
    (0..=131).chain([255, 256, 257, 1023, 2047, 2048, 2111, 4095, 4096, 4097, 9000])
}

fn each_case(mut check: impl FnMut(Kernel, usize, &mut Random)) {
    for kernel in Kernel::available() {
        let mut random = Random::new(5);
        lengths().for_each(|len| check(kernel, len, &mut random));
    }
}

/// `bytes` with noise before and after them, next to a guard page.
fn fenced(random: &mut Random, lead: usize, bytes: &[u8], slack: usize) -> fence::Fenced {
    fence::Fenced::from([&random.bytes(lead), bytes, &random.bytes(slack)].concat())
}

fn pack_naively(values: impl Iterator<Item = u8>, width: usize) -> Vec<u8> {
    let bits: Vec<u8> =
        values.flat_map(|value| (0..width).map(move |bit| value >> bit & 1)).collect();
    bits.chunks(8).map(|byte| byte.iter().rfold(0, |byte, bit| byte << 1 | bit)).collect()
}

/// Ranks that go all left, all right or both ways at the threshold 128.
fn ranks(random: &mut Random, len: usize) -> Vec<u8> {
    let (and, or) = [(0xFF, 0), (0x7F, 0), (0xFF, 0x80), (0xFF, 0)][random.below(4)];
    random.bytes(len).into_iter().map(|byte| byte & and | or).collect()
}

#[test]
fn the_kernel_named_in_the_environment_is_among_those_tested() {
    let name = std::env::var("HUFF_KERNEL").unwrap_or_else(|_| "scalar".into());
    assert_eq!(Kernel::named(&name).map(|kernel| kernel.to_string()), Ok(name));
    assert_eq!(Kernel::named("sse9").err(), Some(KernelError::Unknown));
}

#[test]
fn count_counts() {
    each_case(|kernel, len, random| {
        for bytes in [random.bytes(len), random.skewed(len, 200), vec![len as u8; len]] {
            let mut expected = [0; 256];
            bytes.iter().for_each(|&byte| expected[usize::from(byte)] += 1);
            assert_eq!(kernel.count(&fenced(random, 0, &bytes, 0)), expected, "{kernel}, {len}");
        }
    });
}

#[test]
fn long_runs_and_text_with_one_high_byte_are_counted_exactly() {
    for kernel in Kernel::available() {
        for (len, odd_one_at) in [(600_000, 0), (8192, 100), (20_000, 8191), (20_000, 19_999)] {
            let mut bytes = vec![b'e'; len];
            bytes[odd_one_at] = 0xE9;
            let mut expected = [0; 256];
            (expected[usize::from(b'e')], expected[0xE9]) = (len as u32 - 1, 1);
            assert_eq!(kernel.count(&bytes), expected, "{kernel}, {len}");
        }
    }
}

#[test]
fn estimates_are_near_the_entropy_and_the_same_everywhere() {
    each_case(|kernel, len, random| {
        let counts: ByteCounts = std::array::from_fn(|_| random.below(len * 3 + 2) as u32);
        let total = f64::from(counts.iter().sum::<u32>());
        let present = counts.iter().filter(|&&count| count > 0).map(|&count| f64::from(count));
        let entropy_bits: f64 = present.clone().map(|count| count * (total / count).log2()).sum();
        let estimate = kernel.estimate(&counts);
        assert!((estimate.payload_bits as f64 - entropy_bits).abs() < 1.0 + 0.002 * total);
        assert_eq!(estimate.symbols as usize, present.count());
        assert_eq!(estimate, portable::estimate(&counts));
    });
}

#[test]
fn a_dominant_byte_is_estimated_at_a_whole_bit() {
    let mut counts = [0; 256];
    counts[..3].copy_from_slice(&[1000, 8, 8]);
    assert!((1031..=1032).contains(&Kernel::best().estimate(&counts).payload_bits));
}

#[test]
fn map_looks_up() {
    each_case(|kernel, len, random| {
        let (bytes, table) = (ranks(random, len), std::array::from_fn(|_| random.next() as u8));
        let mut out = fenced(random, len, &[], SLACK_BYTES);
        kernel.map(&fenced(random, 0, &bytes, 0), &table, &mut out);
        assert!(
            out.iter().zip(&bytes).all(|(&mapped, &byte)| mapped == table[usize::from(byte)]),
            "{kernel}, {len}"
        );
    });
}

#[test]
fn split_partitions_in_order() {
    each_case(|kernel, len, random| {
        for (keep_left, threshold) in
            [(true, 128), (false, 128), (true, 1 + random.below(255) as u8)]
        {
            let input = ranks(random, len);
            let mut left = fenced(random, 0, &input, SLACK_BYTES);
            let mut right = fenced(random, len, &[], SLACK_BYTES);
            let mut bits = fenced(random, len.div_ceil(64) * 8, &[], 0);
            let right_len = kernel.split(
                &mut left,
                len,
                Partition { first_right_rank: threshold, keep_left },
                &mut right,
                &mut bits,
                Prefetch::default(),
            );
            let (lefts, rights): (Vec<u8>, Vec<u8>) =
                input.iter().partition(|&&rank| rank < threshold);
            assert_eq!(right[..right_len], rights, "{kernel}, {len}");
            assert!(!keep_left || left[..len - right_len] == lefts, "{kernel}, {len}");
            assert!(bits.starts_with(&pack_naively(
                input.iter().map(|&rank| u8::from(rank >= threshold)),
                1
            )));
        }
    });
}

#[test]
fn pack_and_unpack_agree_with_single_bits() {
    each_case(|kernel, len, random| {
        for width in 0..=8 {
            let first_rank = random.below(257 - (1 << width)) as u8;
            let indices: Vec<u8> = (0..len).map(|_| random.below(1 << width) as u8).collect();
            let expected = pack_naively(indices.iter().copied(), width);
            let ranks: Vec<u8> = indices.iter().map(|index| first_rank + index).collect();
            let mut packed = fenced(random, len * width / 8, &[], SLACK_BYTES);
            kernel.pack(
                &mut fenced(random, 0, &ranks, SLACK_BYTES),
                len,
                first_rank,
                width,
                &mut packed,
            );
            assert!(packed.starts_with(&expected), "{kernel}, {len}, {width}");

            let symbols = fenced(random, 1 << width, &[], SLACK_BYTES);
            let expected_symbols: Vec<u8> =
                indices.iter().map(|&index| symbols[usize::from(index)]).collect();
            for slack in [0, random.below(SLACK_BYTES), SLACK_BYTES] {
                let mut out = fenced(random, len, &[], SLACK_BYTES);
                kernel.unpack(&fenced(random, 0, &expected, slack), len, width, &symbols, &mut out);
                assert_eq!(out[..len], expected_symbols, "{kernel}, {len}, {width}");
            }
        }
    });
}

#[test]
fn merge_interleaves_in_order_and_may_continue_a_crc() {
    each_case(|kernel, len, random| {
        for (leaf, slack) in [(None, 0), (Some(7), 0), (None, random.below(10)), (Some(7), 9)] {
            let symbols: Vec<u8> = ranks(random, len)
                .into_iter()
                .map(|rank| leaf.filter(|_| rank < 128).unwrap_or(rank))
                .collect();
            let (lefts, rights): (Vec<u8>, Vec<u8>) =
                symbols.iter().partition(|&&symbol| symbol < 128);
            let bits = fenced(
                random,
                0,
                &pack_naively(symbols.iter().map(|symbol| symbol >> 7), 1),
                slack,
            );
            let bitmap = kernel.bitmap(&bits, len);
            assert_eq!((bitmap.zeros(), bitmap.ones()), (lefts.len(), rights.len()));
            let right_start = lefts.len() + LEAD_BYTES + random.below(2) * random.below(70);
            let left = fenced(random, LEAD_BYTES, &lefts, SLACK_BYTES);
            let mut out = fenced(random, right_start, &rights, SLACK_BYTES);
            let left = leaf.map_or(Child::Subtree(&left), Child::Leaf);
            let (mut again, so_far) = (fence::Fenced::from(out.to_vec()), random.next() as u32);
            kernel.merge(bitmap, left, &mut out, right_start, Prefetch::default());
            assert_eq!(out[..len], symbols, "{kernel}, {len}");
            let checksum = kernel.merge_with_crc(
                bitmap,
                left,
                &mut again,
                right_start,
                Prefetch::default(),
                so_far,
            );
            assert_eq!(
                (&again[..len], checksum),
                (&out[..len], crc(so_far, &[&symbols])),
                "{kernel}, {len}"
            );
        }
    });
}

#[test]
fn planes_hold_each_byte_of_each_transformed_element() {
    each_case(|kernel, count, random| {
        let channels = 1 + random.below(MAX_CHANNELS.into()) as u8;
        let transforms = [
            Transform::Plain,
            Transform::Rotate,
            Transform::Difference { channels },
            Transform::Difference { channels: 1 },
        ];
        for (width, transform) in
            Width::ALL.into_iter().flat_map(|width| transforms.map(|transform| (width, transform)))
        {
            let (size, bits) = (width.bytes(), 8 * width.bytes());
            let elements = random.bytes(count * size);
            let value = |index: usize| {
                elements[index * size..][..size].iter().rfold(0, |v, &b| v << 8 | i128::from(b))
            };
            let transformed = |index: usize| match transform {
                Transform::Plain => value(index),
                Transform::Rotate => value(index) << 1 | value(index) >> (bits - 1),
                Transform::Difference { channels } => {
                    let difference =
                        value(index) - index.checked_sub(channels.into()).map_or(0, value);
                    let signed = difference << (128 - bits) >> (128 - bits);
                    if signed < 0 { -2 * signed - 1 } else { 2 * signed }
                }
            };
            let expected: Vec<u8> = (0..size * count)
                .map(|at| (transformed(at % count) >> (8 * (at / count))) as u8)
                .collect();
            let (mut planes, mut joined) = (vec![0; elements.len()], vec![0; elements.len()]);
            kernel.split_planes(Lanes { width, transform }, &elements, &mut planes);
            kernel.join_planes(Lanes { width, transform }, &planes, &mut joined);
            assert!(
                planes == expected && joined == elements,
                "{kernel}, {count}, {width:?}, {transform:?}"
            );
        }
    });
}
