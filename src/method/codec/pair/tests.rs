use super::*;
use crate::testing::Random;

fn decoded(payload: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
    let mut out = Buffer::default();
    Decoder::default().decode(payload, len, &mut out).map(|()| out.into_vec())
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
