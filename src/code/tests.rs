use super::*;
use crate::bits::{BitReader, BitWriter};
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::testing::Random;

fn lengths_for(counts: &Counts, max_bits: u8) -> CodeLengths {
    Tree::build(counts).lengths(max_bits)
}

fn fibonacci(symbols: usize) -> Counts {
    std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)))
        .map(|(count, _)| count)
        .take(symbols)
        .collect()
}

/// Counts of very unequal sizes, some of them zero, with at least two symbols present.
fn uneven_counts(random: &mut Random, alphabet_size: usize) -> Counts {
    let spread = 1 + random.below(24);
    let mut counts: Counts =
        (0..alphabet_size).map(|_| random.next() >> (63 - random.below(spread))).collect();
    counts.add(0, 1);
    counts.add(1, 1);
    counts
}

/// The cost of the cheapest prefix code, by trying every length for every weight.
fn brute_force_bits(weights: &[u64], max_bits: u8, room: u64) -> Option<u64> {
    let Some((weight, rest)) = weights.split_first() else { return Some(0) };
    (1..=max_bits)
        .filter_map(|len| {
            let room = room.checked_sub(1 << (max_bits - len))?;
            Some(weight * u64::from(len) + brute_force_bits(rest, max_bits, room)?)
        })
        .min()
}

#[test]
fn the_textbook_counts_take_224_bits() {
    let counts: Counts = [45, 13, 12, 16, 9, 5].into_iter().collect();
    let tree = Tree::build(&counts);
    let lengths = tree.lengths(MAX_CODE_BITS);
    assert_eq!(tree.weights()[6..], [14, 25, 30, 55, 100]);
    assert_eq!(lengths.lengths(), [1, 3, 3, 3, 4, 4]);
    assert_eq!(lengths.cost_bits(&counts), Some(224));
    let values: Vec<u64> = lengths.codewords().map(|(_, codeword)| codeword.value).collect();
    assert_eq!(values, [0b0, 0b100, 0b101, 0b110, 0b1110, 0b1111]);
}

#[test]
fn abracadabra_takes_23_bits_in_either_order() {
    let lengths = lengths_for(&Counts::of(b"abracadabra"), MAX_CODE_BITS);
    let mut bytes = [0; 16];
    let mut writer = BitWriter::new(&mut bytes);
    CodeTable::canonical(&lengths).write_bytes(b"abracadabra", &mut writer);
    assert_eq!(writer.len_bits(), 23);

    let mut out = Buffer::default();
    let code = SlicedCode::new(&lengths);
    code.encode(Kernel::best(), b"abracadabra", &mut Buffer::default(), &mut out);
    // The root's 01101010110, then the indices of b, r, c, d, b, r among b, c, d, r.
    assert_eq!(*out, [0b0101_0110, 0b011, 0b10_01_11_00, 0b11_00]);
}

#[test]
fn no_symbol_and_one_symbol_have_a_code() {
    assert!(lengths_for(&Counts::of(b""), MAX_CODE_BITS).lengths().is_empty());
    assert_eq!(lengths_for(&Counts::of(b"aaa"), MAX_CODE_BITS).lengths(), [1]);
}

#[test]
fn codes_cost_what_the_brute_force_optimum_costs_under_every_limit() {
    let mut random = Random::new(2);
    for round in 0..150 {
        let counts = uneven_counts(&mut random, 2 + round % 6);
        let weights: Vec<u64> = counts.iter().copied().filter(|&count| count > 0).collect();
        // No tree of seven leaves is deeper than six, so the last limit has no effect.
        for max_bits in weights.len().next_power_of_two().ilog2() as u8..=6 {
            let lengths = lengths_for(&counts, max_bits);
            assert!(lengths.longest_bits() <= max_bits);
            let optimum = brute_force_bits(&weights, max_bits, 1 << max_bits);
            assert_eq!(lengths.cost_bits(&counts), optimum, "{weights:?} within {max_bits}");
        }
    }
}

#[test]
fn fibonacci_counts_reach_the_limit_and_stay_complete() {
    assert_eq!(lengths_for(&fibonacci(30), CodeLengths::MAX_BITS).longest_bits(), 29);
    let limited = lengths_for(&fibonacci(30), MAX_CODE_BITS);
    assert_eq!(limited.longest_bits(), MAX_CODE_BITS);
    let shares = limited.lengths().iter().map(|len| 1 << (MAX_CODE_BITS - len));
    assert_eq!(shares.sum::<u32>(), 1 << MAX_CODE_BITS);
}

#[test]
fn flat_codes_are_complete_and_within_a_hundredth_of_the_optimum() {
    let mut random = Random::new(6);
    let mut flattened = 0;
    for round in 0..600 {
        let counts: Counts = uneven_counts(&mut random, 2 + round % 255)
            .iter()
            .map(|count| count.div_ceil(256))
            .collect();
        let tree = Tree::build(&counts);
        let (flat, optimal) = (tree.flat_lengths(), tree.lengths(MAX_CODE_BITS));
        let shares = flat.lengths().iter().map(|len| 1 << (MAX_CODE_BITS - len));
        assert_eq!(shares.sum::<u32>(), 1 << MAX_CODE_BITS, "round {round}");
        let [flat_bits, optimal_bits] =
            [&flat, &optimal].map(|code| code.cost_bits(&counts).unwrap());
        assert!(flat_bits <= optimal_bits + optimal_bits / 100, "round {round}");
        flattened += usize::from(flat != optimal);
    }
    assert!(flattened > 300, "{flattened}");
}

#[test]
fn each_merge_takes_the_two_lightest_nodes_and_ties_go_to_the_older() {
    let mut random = Random::new(7);
    for round in 0..300 {
        let tree = Tree::build(&uneven_counts(&mut random, 2 + round));
        let weight_of = |id: NodeId| (tree.weights()[id as usize], id);
        let mut waiting: Vec<NodeId> = (0..tree.symbols().len() as NodeId).collect();
        for (made, merge) in (waiting.len() as NodeId..).zip(tree.merges()) {
            waiting.sort_by_key(|&id| weight_of(id));
            assert_eq!(waiting[..2], *merge, "round {round}");
            waiting.splice(..2, [made]);
        }
        assert_eq!(waiting.len(), 1);
    }
}

#[test]
fn tables_and_serial_symbols_are_read_as_written() {
    let mut random = Random::new(3);
    for round in 0..200 {
        let alphabet_size = [2, 19, 256, 3000][round % 4];
        let max_bits = [MAX_CODE_BITS, MAX_SERIAL_BITS][round / 4 % 2];
        let lengths = lengths_for(&uneven_counts(&mut random, alphabet_size), max_bits);
        let mut bytes = vec![0; 16 * alphabet_size + 16];
        let mut writer = BitWriter::new(&mut bytes);
        lengths.write(&mut writer);
        assert_eq!(writer.len_bits() as u64, lengths.header_bits());
        let table = CodeTable::canonical(&lengths);
        lengths.symbols().iter().for_each(|&symbol| table.write(symbol, &mut writer));
        let size_bytes = writer.finish();

        let mut reader = BitReader::new(&bytes[..size_bytes]);
        assert_eq!(CodeLengths::read(&mut reader, alphabet_size, max_bits).as_ref(), Ok(&lengths));
        let decoder = SymbolDecoder::new(&lengths, 1 + random.below(12) as u8);
        for &symbol in lengths.symbols() {
            let (decoded, len_bits) = decoder.decode(reader.peek());
            assert_eq!(decoded, symbol);
            reader.skip(len_bits);
        }
        assert_eq!(reader.finish_exactly(), Ok(()));
    }
}

#[test]
fn impossible_tables_are_refused_by_name() {
    let read_back = |lengths: &[u8]| {
        let mut bytes = [0; 32];
        let mut writer = BitWriter::new(&mut bytes);
        CodeLengths::new(256, (0..lengths.len() as u32).collect::<Vec<_>>(), lengths.to_vec())
            .write(&mut writer);
        CodeLengths::read(&mut BitReader::new(&bytes), 256, MAX_CODE_BITS).err()
    };
    assert_eq!(read_back(&[1, 2, 2]), None);
    assert_eq!(read_back(&[1, 2, 1]), Some(Damage::OverfullTable));
    assert_eq!(read_back(&[1, 2, 3]), Some(Damage::IncompleteTable));
    assert_eq!(read_back(&[1, 16, 2]), Some(Damage::CodeLength));
}

#[test]
fn sliced_order_round_trips_any_code_and_is_the_same_on_every_kernel() {
    let mut random = Random::new(4);
    let scratch = &mut Buffer::default();
    for round in 0..120 {
        let counts = match round {
            0 => std::iter::repeat_n(1, 256).collect(),
            1 => fibonacci(40),
            _ => uneven_counts(&mut random, 2 + round * 254 / 119),
        };
        let lengths = lengths_for(&counts, MAX_CODE_BITS);
        let symbols = lengths.symbols();
        let len = if round % 20 == 0 { SLICE_BYTES + round } else { random.below(3000) };
        let block: Vec<u8> = (0..len).map(|_| symbols[random.below(symbols.len())] as u8).collect();
        let code = SlicedCode::new(&lengths);
        let mut first = None;
        for kernel in Kernel::available() {
            let (mut coded, mut decoded) = (Buffer::default(), Buffer::default());
            code.encode(kernel, &block, scratch, &mut coded);
            assert_eq!(*coded, **first.get_or_insert_with(|| coded.to_vec()), "{kernel}");
            let mut payload = &coded[..];
            let mut check = 7;
            let outcome =
                code.decode(kernel, &mut payload, len, scratch, &mut decoded, Some(&mut check));
            assert_eq!((outcome, check), (Ok(()), crate::kernel::crc(7, &[&block])));
            assert!(payload.is_empty() && *decoded == block, "{kernel}, round {round}");
        }
    }
}

#[test]
fn the_deepest_trees_stay_within_their_buffers_at_any_alignment() {
    // A chain of forks, and one that ends in a flat subtree of 128 leaves.
    let chain = (1..=MAX_CODE_BITS).chain([MAX_CODE_BITS]).collect();
    let bush = (1..=MAX_CODE_BITS - 7).chain([MAX_CODE_BITS; 128]).collect();
    let mut random = Random::new(8);
    for lengths in [chain, bush] as [Vec<u8>; 2] {
        let count = lengths.len();
        let code = SlicedCode::new(&CodeLengths::new(
            256,
            (0..count as Symbol).collect::<Vec<_>>(),
            lengths,
        ));
        for (kernel, offset) in Kernel::available().flat_map(|k| (0..64).map(move |n| (k, n))) {
            // Alignment takes the most where a fork sends 57 symbols left.
            let mut block: Vec<u8> = (0..count as u8).flat_map(|symbol| [symbol; 57]).collect();
            block.extend(vec![count as u8 - 1; random.below(200)]);
            let mut coded = Buffer::default();
            code.encode(kernel, &block, &mut Buffer::default(), &mut coded);
            let decode = |mut payload: &[u8]| {
                let [mut scratch, mut out] = [(); 2].map(|()| Buffer::default());
                scratch.extend(&[0; 64][..offset]);
                out.extend(&[0; 64][..offset]);
                code.decode(kernel, &mut payload, block.len(), &mut scratch, &mut out, None)?;
                Ok(out[offset..].to_vec())
            };
            assert!(decode(&coded).is_ok_and(|decoded| decoded == block), "{kernel}, {offset}");
            assert_eq!(decode(&coded[..random.below(coded.len())]), Err(Damage::ShortPayload));
            for hostile in
                [vec![0; 2 * block.len()], vec![0xFF; 2 * block.len()], random.bytes(9000)]
            {
                match decode(&hostile) {
                    Ok(decoded) => assert_eq!(decoded.len(), block.len()),
                    Err(damage) => {
                        assert!(matches!(damage, Damage::Padding | Damage::ShortPayload))
                    }
                }
            }
        }
    }
}
