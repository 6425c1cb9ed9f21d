use super::decode::Reader;
use super::{ChunkDecoder, Memory, Writer};
use crate::bits::varint;
use crate::buffer::Buffer;
use crate::method::codec::nest::{Coder, Decoder};
use crate::method::codec::{Coding, bwt, columns, lz};
use crate::method::options::Options;
use crate::testing::Random;

fn words(random: &mut Random, len: usize) -> Vec<u8> {
    let word = |number: usize| format!("{:x}{} ", number * 2_654_435_761 % 99_991, number % 7);
    (0..).flat_map(|_| word(random.below(300)).into_bytes()).take(len).collect()
}

fn strings(len: usize) -> [Vec<u8>; 5] {
    let mut random = Random::new(len as u64);
    let skewed = (0..len).map(|_| random.below(3) as u8).collect();
    let ramp = (0..).flat_map(|step: u32| (1000 * step).to_le_bytes()).take(len).collect();
    [random.bytes(len), vec![9; len], skewed, ramp, words(&mut random, len)]
}

/// Codes `strings` together, checks that they come back, and returns the method and size of each.
fn coded(level: u8, strings: &[Vec<u8>]) -> Vec<(Coding, usize)> {
    let (options, bytes, mut coded) =
        (Options::new().level(level), strings.concat(), Buffer::default());
    let ends = Vec::from_iter((1..=strings.len()).map(|count| strings[..count].concat().len()));
    Writer::new(&mut Memory::default(), options.kernel, options.effort())
        .strings(&bytes, &ends, &mut coded);

    let (mut decoder, mut payload, mut content) =
        (ChunkDecoder::default(), &coded[..], Buffer::default());
    let mut reader = Reader::new(&mut decoder, &options, bytes.len(), 0);
    let read = |string: &Vec<u8>| {
        let (method, before) = (payload[varint::size_bytes(string.len())], payload.len());
        reader.string(&mut payload, content.len(), 1..=string.len(), &mut content).unwrap();
        (Coding::from_byte(method).unwrap(), before - payload.len())
    };
    let methods = Vec::from_iter(strings.iter().map(read));
    assert!(payload.is_empty() && content[..] == bytes, "level {level}");
    methods
}

#[test]
fn strings_come_back_and_end_by_themselves() {
    for level in [3, 7] {
        for len in [1, 8, 48, 1000, 20_000, 270_000] {
            assert!(
                coded(level, &strings(len)).iter().all(|&(_, size_bytes)| size_bytes <= len + 16)
            );
        }
    }
}

#[test]
fn each_string_gets_the_method_that_suits_it() {
    let [noise, _, skewed, _, words] = strings(100_000);
    let rows = Vec::from_iter(
        (0..5000).flat_map(|row| format!("DP={row};AF=0.{}\n", row * 7 % 91).into_bytes()),
    );
    let methods = coded(3, &[noise.clone(), skewed, words.clone(), rows, noise]);
    assert_eq!(
        Vec::from_iter(methods.iter().map(|it| it.0)),
        [Coding::BLOCK, Coding::BLOCK, lz::CODING, columns::CODING, lz::CODING]
    );
    assert!(methods[4].1 < 1000, "it repeats the first: {methods:?}");
    assert_eq!(coded(9, &[words])[0].0, bwt::CODING);
}

#[test]
fn both_sides_stop_at_the_budget() {
    let (options, mut memory, mut decoder) =
        (Options::new(), Memory::default(), ChunkDecoder::default());
    let mut writer = Writer::new(&mut memory, options.kernel, options.effort());
    writer.spend(6401);
    assert!(writer.is_within_budget(101) && !writer.is_within_budget(100));
    let mut enter = |len: usize| Reader::new(&mut decoder, &options, len, 0).budget().enter(6401);
    assert_eq!([enter(101), enter(100)], [Some(()), None]);
}
