use super::decode::Reader;
use super::{ChunkDecoder, Memory, Writer};
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::method::codec::nest::{Coder, Decoder};
use crate::method::codec::word::Size;
use crate::method::codec::{Coding, bwt, lz};
use crate::method::options::Options;
use crate::testing::Random;

fn words(random: &mut Random, len: usize) -> Vec<u8> {
    let word = |number: usize| format!("{:x}{} ", number * 2_654_435_761 % 99_991, number % 7);
    (0..).flat_map(|_| word(random.below(300) as usize).into_bytes()).take(len).collect()
}

fn strings(len: usize) -> [Vec<u8>; 5] {
    let mut random = Random::new(len as u64);
    let skewed = (0..len).map(|_| random.below(3) as u8).collect();
    let ramp = (0..).flat_map(|step: u32| (1000 * step).to_le_bytes()).take(len).collect();
    [random.bytes(len), vec![9; len], skewed, ramp, words(&mut random, len)]
}

#[test]
fn strings_and_numbers_come_back_and_end_by_themselves() {
    let (mut memory, mut decoder) = (Memory::default(), ChunkDecoder::default());
    for level in [1, 3, 7] {
        let options = Options::new().level(level);
        for string in [0, 8, 48, 1000, 20_000, 270_000].into_iter().flat_map(strings) {
            let (len, mut coded, mut content) =
                (string.len(), Buffer::default(), Buffer::default());
            let mut writer = Writer::new(&mut memory, options.kernel, options.effort());
            writer.bytes(&string, &mut coded);
            assert!(coded.len() <= len + len.min(1));
            Size::ALL.into_iter().for_each(|size| writer.numbers(&string, size, &mut coded));
            assert!(writer.is_within_budget(2 * len));

            let (mut reader, mut payload) =
                (Reader::new(&mut decoder, &options, 2 * len, 0), &coded[..]);
            reader.bytes(&mut payload, len, &mut content).unwrap();
            for size in Size::ALL {
                reader.numbers(&mut payload, size, len / size.bytes(), &mut content).unwrap();
            }
            assert!(
                payload.is_empty() && content[..] == string.repeat(5),
                "level {level}, {len} bytes"
            );
        }
    }
}

#[test]
fn each_string_gets_the_method_that_suits_it() {
    let method = |level: u8, string: &[u8]| {
        let (options, mut coded) = (Options::new().level(level), Buffer::default());
        Writer::new(&mut Memory::default(), options.kernel, options.effort())
            .bytes(string, &mut coded);
        Coding::from_byte(coded[0]).unwrap()
    };
    let [noise, _, skewed, _, words] = strings(100_000);
    assert_eq!(method(3, &noise), Coding::STORED);
    assert_eq!(method(3, &skewed), Coding::BLOCK);
    assert_eq!(method(3, &words), lz::CODING);
    assert_eq!(method(9, &words), bwt::CODING);
}

#[test]
fn both_sides_stop_at_the_budget() {
    let (options, mut memory, mut coded) = (Options::new(), Memory::default(), Buffer::default());
    let mut writer = Writer::new(&mut memory, options.kernel, options.effort());
    writer.bytes(&[0; 6401], &mut coded);
    assert!(writer.is_within_budget(101) && !writer.is_within_budget(100));
    let read = |len: usize| {
        let mut decoder = ChunkDecoder::default();
        Reader::new(&mut decoder, &options, len, 0).bytes(
            &mut &coded[..],
            6401,
            &mut Buffer::default(),
        )
    };
    assert_eq!([read(101), read(100)], [Ok(()), Err(Damage::Size)]);
}
