//! The methods base and dictionary: a payload with no checksum in the way, or two versions through it and back.
//!
//! An input is a mode, a number in two bytes, and then the bytes that the mode works on.

#![no_main]

use std::sync::LazyLock;

use huff::internal::{Buffer, ChunkDecoder, Coding, Kernel, Payload};
use huff::{Damage, Error, Options};
use huff_fuzz::seed;
use huff_fuzz::versions::{against, mixed};

/// The bytes are a payload against [`OPTIONS`], and the number is its content's size less one. The
/// mode's top bit makes it one of the dictionary method. Any other mode is a level, and the bytes are a base of that size and then content.
const PAYLOAD: u8 = 0;

static OPTIONS: LazyLock<Options> = LazyLock::new(|| against(&mixed(1)[0]));

libfuzzer_sys::fuzz_target!(init: seed("base", seeds()), |input: &[u8]| fuzz(input));

fn seeds() -> Vec<Vec<u8>> {
    let input = |mode: u8, number: usize, bytes: &[u8]| {
        [&[mode], &number.to_le_bytes()[..2], bytes].concat()
    };
    let ([old, new], mut seeds) = (mixed(1), Vec::new());
    for content in [&new[..], &new[..1800], &new[2000..4500], &new[7000..]] {
        for level in [1, 3, 7] {
            let frame = huff::compress_with(content, &OPTIONS.clone().level(level)).unwrap();
            let (size_bytes, mode) =
                (if frame[7] < 128 { 1 } else { 2 }, u8::from(frame[4] == 14) << 7);
            seeds.push(input(mode, content.len() - 1, &frame[7 + size_bytes..frame.len() - 4]));
        }
        seeds.push(input(3, old.len(), &[&old, content].concat()));
    }
    seeds
}

fn fuzz(input: &[u8]) {
    let [mode, low, high, ref bytes @ ..] = *input else { return };
    let number = usize::from(u16::from_le_bytes([low, high]));
    let mut outcomes = Kernel::available().map(|kernel| match mode % 4 {
        PAYLOAD => decode(
            [11, 14][usize::from(mode >> 7)],
            bytes.to_vec(),
            number + 1,
            &OPTIONS.clone().kernel(kernel),
        ),
        level => Ok(round_trip(bytes.split_at(number.min(bytes.len())), level, kernel)),
    });
    let scalar = outcomes.next().unwrap();
    assert!(outcomes.all(|outcome| outcome == scalar));
}

/// Decodes `payload`, once more if the check of its head has to be mended.
fn decode(
    method: u8,
    mut payload: Vec<u8>,
    len: usize,
    options: &Options,
) -> Result<Vec<u8>, String> {
    let attempt = |bytes: &[u8]| {
        let (coding, mut out) = (Coding::from_byte(method).unwrap(), Buffer::default());
        let chunk = Payload { coding, bytes, len, history_bytes: 0, options, at: 0 };
        ChunkDecoder::default().decode(chunk, &mut out).map(|_| out.into_vec())
    };
    let mut outcome = attempt(&payload);
    if let Err(Error::Damaged { damage: Damage::Checksum { recorded, computed, .. }, .. }) = outcome
    {
        let at = payload.windows(4).position(|bytes| bytes == recorded.to_le_bytes()).unwrap();
        payload[at..][..4].copy_from_slice(&computed.to_le_bytes());
        outcome = attempt(&payload);
    }
    outcome.inspect(|content| assert_eq!(content.len(), len)).map_err(|error| error.to_string())
}

fn round_trip((old, new): (&[u8], &[u8]), level: u8, kernel: Kernel) -> Vec<u8> {
    // What starts with the magic number would be taken for a compressed base.
    let options = against(&[b"x", old].concat()).level(level).kernel(kernel);
    let packed = huff::compress_with(new, &options).unwrap();
    assert!(huff::decompress_with(&packed, &options).unwrap() == new);
    packed
}
