use super::*;
use crate::limits::MAX_CHUNK_BYTES;
use crate::testing::Random;

fn encoded(input: &[u8]) -> Vec<u8> {
    let mut out = Buffer::default();
    Encoder::default().encode(input, &mut out);
    out.into_vec()
}

fn decoded(payload: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
    let mut out = Buffer::default();
    Decoder::default().decode(payload, len, &mut out).map(|()| out.into_vec())
}

fn steps(input: &[u8]) -> Vec<SentCode> {
    let mut steps = Vec::new();
    trace(input, |step| steps.push(step));
    steps
}

#[test]
fn a_code_may_be_used_in_the_step_that_defines_it() {
    let codes: Vec<_> = steps(b"abababa").iter().map(|step| (step.code, step.defined)).collect();
    assert_eq!(codes, [(97, Some(257)), (98, Some(258)), (257, Some(259)), (259, None)]);
    assert_eq!(encoded(b"abababa"), [0x61, 0x62, 0xFE, 0xFF, 0x03]);
    assert_eq!(decoded(&encoded(b"abababa"), 7).unwrap(), b"abababa");
}

#[test]
fn every_value_of_a_field_is_a_code() {
    for code_count in [257, 258, 511, 512, 513, 100_000, CODE_LIMIT] {
        let mut share = 0;
        for code in 0..code_count {
            let (field, len_bits) = field_of(code, code_count);
            let bytes = (field | u32::MAX << len_bits).to_le_bytes();
            let mut reader = BitReader::new(&bytes);
            assert_eq!(read_code(&mut reader, code_count), code);
            assert_eq!(reader.position_bits(), len_bits as usize);
            share += 1 << (20 - len_bits);
        }
        assert_eq!(share, 1 << 20);
    }
}

#[test]
fn one_encoder_and_one_decoder_serve_chunks_of_any_size_in_turn() {
    let mut random = Random::new(1);
    let mut inputs = vec![vec![9; MAX_CHUNK_BYTES], random.skewed(MAX_CHUNK_BYTES, 64)];
    inputs.extend((0..200).map(|n| random.skewed(n * n / 4, 1 + n * 37 % 256)));
    inputs.push(random.bytes(MAX_CHUNK_BYTES));
    let (mut encoder, mut decoder) = (Encoder::default(), Decoder::default());
    for input in inputs {
        let (mut payload, mut out) = (Buffer::default(), Buffer::default());
        encoder.encode(&input, &mut payload);
        assert!(*payload == encoded(&input));
        decoder.decode(&payload, input.len(), &mut out).unwrap();
        assert!(*out == input);
    }
}

#[test]
fn the_dictionary_is_reset_when_it_stops_paying_and_only_then() {
    let mut random = Random::new(2);
    let resets = |input: &[u8]| -> Vec<usize> {
        assert!(decoded(&encoded(input), input.len()).unwrap() == input);
        steps(input).iter().filter(|step| step.code == RESET_CODE).map(|step| step.start).collect()
    };
    let steady = random.skewed(800_000, 64);
    assert!(steps(&steady).iter().any(|step| step.defined == Some(CODE_LIMIT - 1)));
    assert_eq!(resets(&steady), [0; 0]);
    let other: Vec<u8> = steady[..100_000].iter().map(|byte| byte + 64).collect();
    assert!(matches!(resets(&[steady, other].concat())[..], [800_000..820_000]));
}

#[test]
fn a_dictionary_full_of_noise_is_not_kept_for_what_follows() {
    let (noise, pattern) = (Random::new(3).bytes(300_000), b"ABC".repeat(200_000));
    assert!(encoded(&[&noise[..], &pattern].concat()).len() < encoded(&noise).len() + 30_000);
}
