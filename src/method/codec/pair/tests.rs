use super::*;
use crate::testing::Random;

fn encoded(input: &[u8]) -> Vec<u8> {
    let mut payload = Buffer::default();
    Encoder::default().encode(input, &mut payload);
    payload.into_vec()
}

fn decoded(payload: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
    let mut out = Buffer::default();
    Decoder::default().decode(payload, len, &mut out).map(|()| out.into_vec())
}

/// A payload that starts with a table of one run of symbols, all of one length.
fn table_of(first: u32, run: u32, len_bits: u32) -> Vec<u8> {
    let mut payload = vec![0; 64];
    let mut writer = BitWriter::new(&mut payload);
    writer.write(0, 2);
    writer.write_gamma(first + 1);
    writer.write_gamma(run);
    let zeros = if len_bits < 8 { 15 - 2 * len_bits } else { 2 * len_bits - 16 };
    writer.write(1 << zeros, zeros + 1);
    (1..run).for_each(|_| writer.write(1, 1));
    payload
}

#[test]
fn odd_and_even_lengths_round_trip() {
    let mut random = Random::new(1);
    for len in (0..40).chain([1001, 70_000, 300_003]) {
        for input in [random.skewed(len, 50), random.bytes(len), vec![255; len]] {
            assert_eq!(decoded(&encoded(&input), len), Ok(input));
        }
    }
}

#[test]
fn an_impossible_table_is_refused() {
    assert_eq!(decoded(&table_of(0, 3, 1), 2), Err(Damage::OverfullTable));
    assert_eq!(decoded(&table_of(0, 1, 1), 2), Err(Damage::IncompleteTable));
    assert_eq!(decoded(&table_of(65_535, 2, 1), 2), Err(Damage::IncompleteTable));
    assert_eq!(decoded(&table_of(0, 2, 26), 2), Err(Damage::CodeLength));
}

#[test]
fn the_streams_fill_the_payload_exactly() {
    let payload = encoded(&Random::new(2).skewed(500, 9));
    for size_bytes in 0..payload.len() {
        assert!(decoded(&payload[..size_bytes], 500).is_err());
    }
    assert_eq!(decoded(&[&payload[..], &[0]].concat(), 500), Err(Damage::LongPayload));
    assert_eq!(decoded(&payload, MAX_CHUNK_BYTES), Err(Damage::ShortPayload));
}

#[test]
fn codewords_of_every_length_are_read() {
    // Symbol n has n + 1 bits, and the last as many as the one before it.
    let lengths: Vec<u8> = (1..=MAX_SERIAL_BITS).chain([MAX_SERIAL_BITS]).collect();
    let code =
        CodeLengths::new(ALPHABET_SIZE, (0..lengths.len() as Symbol).collect::<Vec<_>>(), lengths);
    let mut random = Random::new(3);
    let pairs: Vec<Pair> = (0..1001).map(|_| pair_of(random.below(26) as Symbol)).collect();
    let mut payload = Buffer::default();
    write_payload(&code, pairs.len() * usize::from(MAX_SERIAL_BITS), &pairs, &mut payload);
    assert_eq!(decoded(&payload, 2 * pairs.len()).unwrap(), pairs.as_flattened());
}

#[test]
fn bundles_cost_next_to_nothing_beside_the_optimal_code() {
    let mut random = Random::new(4);
    let weights: Vec<u32> = (1..40_000).map(|n| 1 + random.below(1 + 90_000 / n) as u32).collect();
    let counts: Counts = weights.iter().map(|&weight| u64::from(weight)).collect();
    let optimal = Tree::build(&counts).lengths(MAX_SERIAL_BITS);
    let bundled = CodeLengths::new(counts.len(), optimal.symbols().to_vec(), lengths_for(&weights));
    let [optimal, bundled] = [optimal, bundled].map(|code| code.cost_bits(&counts).unwrap());
    assert!((optimal..optimal + optimal / 10_000).contains(&bundled), "{optimal} {bundled}");
}

#[test]
fn any_payload_gives_an_error_or_as_many_bytes_as_are_due() {
    let (mut random, mut decoder) = (Random::new(5), Decoder::default());
    let input = random.skewed(2001, 20);
    let payload = encoded(&input);
    for _ in 0..3000 {
        let (mut damaged, mut out) = (payload.clone(), Buffer::default());
        damaged[random.below(payload.len())] ^= 1 << random.below(8);
        assert!(decoder.decode(&damaged, 2001, &mut out).is_err() || out.len() == 2001);
    }
}
