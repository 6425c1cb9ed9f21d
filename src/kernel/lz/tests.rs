//! Every kernel against a naive version of each primitive, in buffers that touch a guard page.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::super::SLACK_BYTES;
use super::super::fence::Fenced;
use super::parse::LANES;
use super::*;
use crate::bits::varint;
use crate::testing::Random;

const PRICES: HitPrices = HitPrices { literal: 11, new_offset: 16, same_offset: Some(8) };

/// Lengths on both sides of every step size, up to `max`.
fn each_case(max: usize, mut check: impl FnMut(Kernel, usize, &mut Random)) {
    for kernel in Kernel::available() {
        let mut random = Random::new(5);
        let lengths = (0..=131).chain([255, 256, 257, 1000, max - 1, max]);
        lengths.for_each(|len| check(kernel, len, &mut random));
    }
}

/// `bytes` and their slack, next to a guard page.
fn fenced(random: &mut Random, bytes: &[u8], slack_bytes: usize) -> Fenced {
    Fenced::from([bytes, &random.bytes(slack_bytes)].concat())
}

/// A number below `2^bits`, as often short as long.
fn of_any_scale(random: &mut Random, bits: usize) -> usize {
    let bits = 1 + random.below(bits);
    random.below(1 << bits)
}

/// Literals, runs and matches of all sizes.
fn repetitive(random: &mut Random, len: usize) -> Vec<u8> {
    let mut bytes = random.bytes(1);
    while bytes.len() < len {
        let (literals, offset) = (random.below(9), 1 + of_any_scale(random, 12) % bytes.len());
        bytes.extend(random.bytes(literals));
        (0..of_any_scale(random, 9)).for_each(|_| bytes.push(bytes[bytes.len() - offset]));
    }
    bytes.truncate(len);
    bytes
}

fn batch_of(bytes: &[u8], base: usize, len: usize) -> Batch<'_> {
    Batch { bytes: bytes[base..].first_chunk().unwrap(), base, len }
}

#[test]
fn pick_takes_the_least_byte_of_a_span_and_every_eighth_of_a_run() {
    let mut lookups = Lookups::default();
    each_case(BATCH_BYTES, |kernel, len, random| {
        let bytes = Fenced::from(repetitive(random, BATCH_BYTES + 64));
        for (span, margin) in (1..=MAX_SPAN).flat_map(|span| [(span, 0), (span, 192)]) {
            let is_picked = |&at: &usize| {
                let least = bytes[at + 1..at + span].iter().copied().min().unwrap_or(255);
                let is_run = bytes[at] == bytes[at + 1] && bytes[at] == bytes[at + 7];
                bytes[at] <= least.saturating_sub(margin) && (!is_run || at % 8 == 0)
            };
            kernel.pick(&batch_of(&bytes, 0, len), Sampling { span, margin }, &mut lookups);
            let picked = lookups.positions[..lookups.len].iter().map(|&at| usize::from(at));
            assert!(picked.eq((0..len).filter(is_picked)), "{kernel}, {len}, {span}, {margin}");
        }
    });
}

#[test]
fn look_up_finds_the_last_occurrence_of_a_key_unless_another_took_its_slot() {
    for kernel in Kernel::available() {
        let bytes = Fenced::from(repetitive(&mut Random::new(5), 2 * BATCH_BYTES + 64));
        for key_bytes in (4..=16).chain([32]) {
            let (mut table, mut lookups) = (vec![0; 1 << 18], Lookups::default());
            let (mut last_seen, mut repeats, mut found) = (HashMap::new(), 0, 0);
            for (base, len) in [(1, BATCH_BYTES - 1), (BATCH_BYTES, BATCH_BYTES)] {
                lookups.reset(len);
                kernel.look_up(&batch_of(&bytes, base, len), key_bytes, &mut table, &mut lookups);
                for (at, &distance) in (base..base + len).zip(&lookups.distances[1..]) {
                    if let Some(last) = last_seen.insert(&bytes[at..at + key_bytes], at) {
                        repeats += 1;
                        found += usize::from(distance as usize == at - last);
                    }
                    assert!(distance as usize <= at || distance as usize >= MAX_WINDOW_BYTES);
                }
            }
            assert!(
                repeats > 1000 && 100 * found >= 99 * repeats,
                "{kernel}, {key_bytes}: {found} of {repeats}"
            );
        }
    }
}

#[test]
fn look_up_fills_the_same_slots_on_every_kernel_however_far_apart_the_positions_are() {
    let scalar = Kernel::named("scalar").unwrap();
    each_case(BATCH_BYTES, |kernel, len, random| {
        let bytes = Fenced::from(repetitive(random, BATCH_BYTES + 64));
        let (batch, key_bytes) = (batch_of(&bytes, 0, len), [3, 8, 13, 32][random.below(4)]);
        for (span, margin) in [(1, 0), (4, 0), (MAX_SPAN, 0), (2, 150)] {
            let [found, expected] = [kernel, scalar].map(|kernel| {
                let (mut table, mut lookups) = (vec![0; 256], Lookups::default());
                kernel.pick(&batch, Sampling { span, margin }, &mut lookups);
                kernel.look_up(&batch, key_bytes, &mut table, &mut lookups);
                (table, lookups.distances[..=lookups.len].to_vec())
            });
            assert_eq!(found, expected, "{kernel}, {len}, {key_bytes}, {span}");
        }
    });
}

#[test]
fn sift_keeps_near_offsets_unless_a_touching_key_had_the_same() {
    let (mut lookups, mut hits) = (Lookups::default(), Hits::default());
    each_case(BATCH_BYTES, |kernel, len, random| {
        let positions = (0..len as u16).filter(|_| random.below(4) == 0);
        let positions: Vec<_> =
            if len % 2 == 0 { positions.collect() } else { (0..len as u16).collect() };
        lookups.len = positions.len();
        lookups.positions[..positions.len()].copy_from_slice(&positions);
        let choices = [0, 1, 2, 999, 1000, 1001, 1 << 24, 1 << 31, u32::MAX];
        lookups.distances[1..].fill_with(|| choices[random.below(choices.len())]);
        let offsets = &lookups.distances[1..];
        let is_new = |at: usize| {
            at == 0 || offsets[at] != offsets[at - 1] || positions[at] > positions[at - 1] + 3
        };
        let kept =
            (0..positions.len()).filter(|&at| (1..=1000).contains(&offsets[at]) && is_new(at));
        let kept = kept.map(|at| (5000 + u32::from(positions[at]), offsets[at]));
        kernel.sift(&lookups, 5000, 1000, 3, &mut hits);
        let found = hits.positions.into_iter().zip(hits.offsets).take(hits.len);
        assert!(found.eq(kept), "{kernel}, {len}");
    });
}

/// Hits at the positions from `base` on: the last occurrence of three bytes, or else any offset.
fn hits_in(window: &[u8], base: usize, random: &mut Random) -> Hits {
    let mut hits = Hits::default();
    for position in (base.max(1)..window.len()).take(BATCH_BYTES) {
        let key = &window[position..window.len().min(position + 3)];
        let last = (1..=position).find(|offset| window[position - offset..].starts_with(key));
        let offset = last.filter(|_| random.below(8) > 0).unwrap_or(1 + random.below(position));
        (hits.positions[hits.len], hits.offsets[hits.len]) = (position as u32, offset as u32);
        hits.len += 1;
    }
    hits
}

fn measure(kernel: Kernel, hits: &mut Hits, window: &[u8]) {
    // SAFETY: the CPU supports this kernel.
    unsafe { (kernel.0.lz.measure)(hits, window) }
}

#[test]
fn measure_finds_both_ends_of_a_match_up_to_the_edges_of_the_window() {
    each_case(3000, |kernel, len, random| {
        for window in [repetitive(random, len), vec![len as u8; len]].map(Fenced::from) {
            let mut hits = hits_in(&window, len.saturating_sub(BATCH_BYTES), random);
            measure(kernel, &mut hits, &window);
            let mut furthest = 0;
            for index in 0..hits.len {
                let [position, offset, start, end] =
                    [&hits.positions, &hits.offsets, &hits.starts, &hits.ends]
                        .map(|list| list[index] as usize);
                let is_equal = |&at: &usize| at >= offset && window[at] == window[at - offset];
                assert!((start..end).all(|at| is_equal(&at)), "{kernel}, {len}, {position}");
                assert!(end == len || !is_equal(&end), "{kernel}, {len}, {position}");
                // Deep inside a known match, only the last 256 bytes are measured.
                if position + 256 >= furthest {
                    let back = (0..position).rev().take(16).take_while(is_equal).count();
                    assert!(start == position - back && end >= position, "{kernel}, {len}");
                }
                furthest = furthest.max(end);
            }
        }
    });
}

#[test]
fn measure_panics_at_a_hit_outside_the_window_and_reads_nothing_there() {
    for kernel in Kernel::available() {
        // The last byte decides which guard the window touches.
        for window in [vec![0; 200], vec![1; 200]].map(Fenced::from) {
            for (position, offset) in
                [(100, 101), (16, 17), (100, u32::MAX), (201, 1), (u32::MAX, 1)]
            {
                let mut hits = Hits { len: 1, ..Hits::default() };
                (hits.positions[0], hits.offsets[0]) = (position, offset);
                let outcome =
                    catch_unwind(AssertUnwindSafe(|| measure(kernel, &mut hits, &window)));
                assert!(outcome.is_err(), "{kernel}, {position}, {offset}");
            }
        }
    }
}

/// Checks `keep` against the measured `hits`, and `route` against the costs.
fn assert_are_kept_and_routed(candidates: &Candidates, hits: &Hits, min_len: u32) {
    let (mut furthest, mut kept) = (candidates.ends[0], Vec::new());
    for index in 0..hits.len {
        let (start, end) = (hits.starts[index], hits.ends[index]);
        if end - start >= min_len && end > furthest {
            kept.push([start, end, hits.offsets[index]]);
            furthest = end;
        }
    }
    let Candidates { len, starts, ends, offsets, start_costs, end_costs, .. } = candidates;
    assert!((LANES..len - 1).map(|index| [starts[index], ends[index], offsets[index]]).eq(kept));
    let mut costs = vec![0; LANES];
    for index in LANES..*len {
        let cost_after = |before: usize| {
            let is_same = offsets[before] as u16 == offsets[index] as u16;
            let of_match =
                if is_same { PRICES.same_offset.unwrap() } else { candidates.match_costs[index] };
            costs[before] + start_costs[index].saturating_sub(end_costs[before]) + of_match
        };
        let best = (index - LANES..index).min_by_key(|&before| cost_after(before)).unwrap();
        assert_eq!(index - LANES + usize::from(candidates.lanes[index]), best);
        costs.push(cost_after(best));
    }
}

#[test]
fn a_parse_is_the_cheapest_path_through_true_matches_and_alike_on_all_kernels() {
    let mut first_parses = HashMap::new();
    each_case(3000, |kernel, len, random| {
        let (window, base) =
            (Fenced::from(repetitive(random, len)), len.saturating_sub(BATCH_BYTES));
        for (fills_gaps, min_len) in [(false, 4), (true, 4), (true, 13)] {
            let (mut hits, mut candidates) =
                (hits_in(&window, base, random), Candidates::default());
            let (window, sequences) = (&window[..], &mut Vec::new());
            let mut parse =
                Parse { window, end: base, prices: PRICES, min_len, fills_gaps, sequences };
            kernel.parse(&mut hits, base, &mut candidates, &mut parse);
            let (end, mut rebuilt) = (parse.end, window[..base].to_vec());
            for &Sequence { literals, len, offset } in &*sequences {
                assert!(len as usize >= MIN_MATCH_BYTES);
                rebuilt.extend(&window[rebuilt.len()..][..literals as usize]);
                (0..len).for_each(|_| rebuilt.push(rebuilt[rebuilt.len() - offset as usize]));
            }
            assert!(
                rebuilt == window[..end] && (len < 1000 || end > len * 3 / 4),
                "{kernel}, {len}"
            );
            let first = first_parses.entry((len, fills_gaps, min_len)).or_insert(sequences.clone());
            assert_eq!(sequences, first, "{kernel}, {len}");
            assert_are_kept_and_routed(&candidates, &hits, min_len);
        }
    });
}

/// Sequences with fields of every size, whatever content there is.
fn any_sequences(random: &mut Random, count: usize) -> Vec<Sequence> {
    let mut sequences: Vec<Sequence> = Vec::new();
    for _ in 0..count {
        let recent = sequences.iter().rev().nth(random.below(24)).map(|earlier| earlier.offset);
        let offset = recent.filter(|_| random.below(2) == 0);
        sequences.push(Sequence {
            literals: of_any_scale(random, 10) as u32,
            len: (MIN_MATCH_BYTES + of_any_scale(random, 10)) as u32,
            offset: offset.unwrap_or(of_any_scale(random, 24).max(1) as u32),
        });
    }
    sequences
}

/// The tokens, literal extras, match extras, offset codes, literals, long lengths and offset bits,
/// as `docs/format.md` has them.
fn pack_naively(sequences: &[Sequence], mut content: &[u8]) -> [Vec<u8>; 7] {
    let [mut tokens, mut codes, mut literals, mut long, mut bits] = [const { Vec::new() }; 5];
    let mut extras = [const { Vec::new() }; 2];
    for (index, sequence) in sequences.iter().enumerate() {
        let lengths = [sequence.literals, sequence.len - 3];
        tokens.push((lengths[0].min(7) + 8 * lengths[1].min(31)) as u8);
        for ((length, full), extras) in lengths.into_iter().zip([7, 31]).zip(&mut extras) {
            extras.extend((length >= full).then_some(length.min(255) as u8));
            if length >= 255 {
                varint::write(length as usize - 255, |byte| long.push(byte));
            }
        }
        let offset = sequence.offset;
        let age = sequences[..index].iter().rev().take(8).position(|it| it.offset == offset);
        codes.push(match age {
            Some(age) => age as u8,
            None if offset < 8 => 8 + offset as u8,
            None => {
                let width = (offset / 8).ilog2();
                bits.extend((0..width).map(|bit| ((offset / 8) >> bit & 1) as u8));
                (8 * (width + 2) + offset % 8) as u8
            }
        });
        literals.extend(&content[..sequence.literals as usize]);
        content = &content[(sequence.literals + sequence.len) as usize..];
    }
    literals.extend(content);
    let bits = bits.chunks(8).map(|byte| byte.iter().rfold(0, |byte, bit| byte << 1 | bit));
    let [literal_extras, match_extras] = extras;
    [tokens, literal_extras, match_extras, codes, literals, long, bits.collect()]
}

fn content_bytes(sequences: &[Sequence]) -> usize {
    sequences.iter().map(|sequence| (sequence.literals + sequence.len) as usize).sum()
}

#[test]
fn pack_writes_the_streams_of_the_format() {
    each_case(2 * SEQUENCE_BATCH + 1, |kernel, count, random| {
        let sequences = any_sequences(random, count);
        let content = Fenced::from(random.bytes(content_bytes(&sequences) + count % 3));
        let mut room = Fenced::from(random.bytes(Packer::room_bytes(content.len(), count)));
        let mut bits = Fenced::from(random.bytes(3 * count + SLACK_BYTES));
        let mut packer = Packer::new(&content, count, &mut room, &mut bits);
        sequences
            .chunks(SEQUENCE_BATCH)
            .for_each(|batch| kernel.pack_sequences(&mut packer, batch));
        let bits_bytes = packer.finish();
        let Packer {
            tokens,
            literal_extras,
            match_extras,
            offset_codes,
            literals,
            long_lengths,
            ..
        } = packer;
        let streams = [tokens, literal_extras, match_extras, offset_codes, literals, long_lengths];
        let mut found = Vec::from(streams.map(|stream| stream.bytes().to_vec()));
        found.push(bits[..bits_bytes].to_vec());
        assert!(found == pack_naively(&sequences, &content), "{kernel}, {count}");
    });
}

#[test]
fn unpack_gives_back_the_lengths_and_offsets_of_the_streams() {
    each_case(SEQUENCE_BATCH, |kernel, count, random| {
        let sequences = any_sequences(random, count);
        let [mut tokens, literal_extras, match_extras, mut codes, .., bits] =
            pack_naively(&sequences, &vec![0; content_bytes(&sequences)]);
        tokens.resize(count.next_multiple_of(64), 0);
        codes.resize(tokens.len(), 0);
        let mut unpacked = Unpacked::default();
        for (field, extras, out) in [
            (LITERAL_FIELD, literal_extras, &mut unpacked.literals),
            (MATCH_FIELD, match_extras, &mut unpacked.lens),
        ] {
            let taken =
                kernel.unpack_lengths(field, &tokens, &fenced(random, &extras, SLACK_BYTES), out);
            assert_eq!(taken, extras.len(), "{kernel}, {count}");
        }
        let bits_and_slack = fenced(random, &[&[0xFF], &bits[..]].concat(), SLACK_BYTES);
        let end_bits = kernel.unpack_offsets(&codes, &bits_and_slack, 8, &mut unpacked.offsets);
        assert_eq!(end_bits.div_ceil(8), 1 + bits.len(), "{kernel}, {count}");
        let expected = unpacked_of(&sequences).0;
        assert_eq!(unpacked.literals[..count], expected.literals[..count], "{kernel}");
        assert_eq!(unpacked.lens[..count], expected.lens[..count], "{kernel}");
        assert_eq!(unpacked.offsets[..8 + count], expected.offsets[..8 + count], "{kernel}");
    });
}

#[test]
fn unpack_follows_chains_of_repeats_of_any_length_into_the_batch_before() {
    each_case(300, |kernel, case, random| {
        let (ages, one_in) = (1 + case % RECENT_OFFSETS, 1 + random.below(40));
        let codes: Vec<u8> = (0..192)
            .map(|_| if random.below(one_in) == 0 { 9 + random.below(7) } else { random.below(ages) } as u8)
            .collect();
        let mut expected: Vec<u32> = (100..).take(RECENT_OFFSETS).collect();
        let mut offsets = [&expected, &[0; 192][..]].concat();
        for &code in &codes {
            let recent = expected.iter().rev().take(RECENT_OFFSETS).nth(code.into());
            expected.push(recent.copied().unwrap_or(u32::from(code) % 8));
        }
        kernel.unpack_offsets(&codes, &fenced(random, &[], SLACK_BYTES), 0, &mut offsets);
        assert_eq!(offsets, expected, "{kernel}, {codes:?}");
    });
}

/// The fields of `sequences`, and their long lengths.
fn unpacked_of(sequences: &[Sequence]) -> (Unpacked, Vec<u8>) {
    let (mut unpacked, mut long) =
        (Unpacked { len: sequences.len(), ..Unpacked::default() }, Vec::new());
    for (index, sequence) in sequences.iter().enumerate() {
        [unpacked.literals[index], unpacked.lens[index]] = [sequence.literals, sequence.len - 3]
            .map(|length| {
                if length >= 255 {
                    varint::write(length as usize - 255, |byte| long.push(byte));
                }
                length.min(255) as u8
            });
        unpacked.offsets[RECENT_OFFSETS + index] = sequence.offset;
    }
    (unpacked, long)
}

/// The window after a chunk of `len` bytes.
fn copy_naively(
    history: &[u8],
    len: usize,
    literals: &[u8],
    sequences: &[Sequence],
) -> Result<Vec<u8>, Damage> {
    let (mut window, end, mut taken) = (history.to_vec(), history.len() + len, 0);
    for sequence in sequences {
        let [count, len, offset] =
            [sequence.literals, sequence.len, sequence.offset].map(|n| n as usize);
        if window.len() + count + len > end {
            return Err(Damage::Overrun);
        } else if offset == 0 || offset > window.len() + count {
            return Err(Damage::Offset);
        }
        window.extend((taken..taken + count).map(|at| literals.get(at).copied().unwrap_or(0)));
        (0..len).for_each(|_| window.push(window[window.len() - offset]));
        taken += count;
    }
    if taken + end - window.len() != literals.len() {
        return Err(Damage::Streams);
    }
    Ok([&window, &literals[taken..]].concat())
}

/// Checks the copy loop against its naive version, with noise in the room and the slack.
fn assert_copies(
    history: &[u8],
    len: usize,
    literals: &[u8],
    sequences: &[Sequence],
    random: &mut Random,
) -> Result<(), Damage> {
    let expected = copy_naively(history, len, literals, sequences);
    let (mut unpacked, long_lengths) = unpacked_of(sequences);
    let unused_bytes = len.saturating_sub(literals.len()) + COPY_SLACK_BYTES;
    for (kernel, has_long_matches) in Kernel::available().flat_map(|it| [(it, false), (it, true)]) {
        let mut window = fenced(random, history, len + COPY_SLACK_BYTES);
        let literals = fenced(random, literals, unused_bytes);
        let mut copier = Copier::new(&mut window, history.len(), len, &literals, &long_lengths);
        unpacked.has_long_matches = has_long_matches;
        let outcome = kernel
            .copy_sequences(&mut copier, &unpacked)
            .and_then(|()| copier.finish(unused_bytes));
        let found = outcome.map(|()| window[..history.len() + len].to_vec());
        assert!(found == expected, "{kernel}, {} + {len}: {sequences:?}", history.len());
    }
    expected.map(drop)
}

#[test]
fn a_match_of_any_period_and_length_may_start_and_end_at_the_edges_of_the_window() {
    let mut random = Random::new(5);
    for offset in (1..=34).chain([63, 64, 65, 129]) {
        for len in [3, 4, 31, 32, 33, 63, 64, 65, 127, 128, 129, 257, 258, 259, 1000] {
            let literals = random.below(offset + 1);
            let (history, bytes) = (random.bytes(offset - literals), random.bytes(literals));
            let sequence = Sequence { literals: literals as u32, len, offset: offset as u32 };
            assert_copies(&history, literals + len as usize, &bytes, &[sequence], &mut random)
                .unwrap();
        }
    }
}

#[test]
fn forged_lengths_and_offsets_are_refused_and_touch_nothing_outside_the_window() {
    let (mut random, mut outcomes) = (Random::new(5), HashMap::new());
    for _ in 0..1500 {
        let (history_bytes, count) =
            (1 + of_any_scale(&mut random, 8), 1 + of_any_scale(&mut random, 4));
        let (mut sequences, mut position) =
            (any_sequences(&mut random, count), history_bytes as u32);
        let mut starts = Vec::new();
        for sequence in &mut sequences {
            starts.push(position + sequence.literals);
            sequence.offset = 1 + sequence.offset % (position + sequence.literals);
            position += sequence.literals + sequence.len;
        }
        let tail_bytes = random.below(3);
        let mut len = content_bytes(&sequences) + tail_bytes;
        let mut literal_bytes =
            tail_bytes + sequences.iter().map(|it| it.literals as usize).sum::<usize>();
        let (index, excess) = (random.below(count), 1 + of_any_scale(&mut random, 27) as u32);
        match random.below(9) {
            0 => sequences[index].offset = 0,
            1 => sequences[index].offset = starts[index] + excess,
            2 => sequences[index].offset = excess.wrapping_neg(),
            3 => sequences[index].len += excess,
            4 => sequences[index].literals += excess,
            5 => len = len.saturating_sub(excess as usize),
            6 => literal_bytes = literal_bytes.saturating_sub(excess as usize),
            7 => literal_bytes += 1,
            _ => {}
        }
        let (history, literals) = (random.bytes(history_bytes), random.bytes(literal_bytes));
        let outcome = assert_copies(&history, len, &literals, &sequences, &mut random);
        *outcomes.entry(format!("{outcome:?}")).or_insert(0) += 1;
    }
    assert!(outcomes.len() == 4 && outcomes.values().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
#[should_panic(expected = ">= room_bytes")]
fn a_copier_refuses_a_length_that_would_wrap_with_its_slack() {
    Copier::new(&mut [0; COPY_SLACK_BYTES], 0, usize::MAX, &[0; COPY_SLACK_BYTES], &[]);
}
