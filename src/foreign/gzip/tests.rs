//! The parts of Deflate against RFC 1951. The whole format is tested in `foreign/tests`.

use std::io::Read;

use super::block::{DeflateBlock, max_size_bytes};
use super::tokens::{self, DISTANCES, EXTRA_BITS, MAX_MATCH_BYTES, MAX_OFFSET, Token, Tokens};
use crate::bits::{BitReader, BitWriter};
use crate::kernel::lz::Sequence;
use crate::testing::Random;

/// The least length of the symbols from 257 on, and the least distance of each, from section 3.2.5.
const LEAST_LENGTHS: [usize; 29] = [
    3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 15, 17, 19, 23, 27, 31, 35, 43, 51, 59, 67, 83, 99, 115, 131,
    163, 195, 227, 258,
];
const LEAST_DISTANCES: [usize; 30] = [
    1, 2, 3, 4, 5, 7, 9, 13, 17, 25, 33, 49, 65, 97, 129, 193, 257, 385, 513, 769, 1025, 1537,
    2049, 3073, 4097, 6145, 8193, 12289, 16385, 24577,
];

/// Writes one block of `sequences`, whose literals are `next_literal`'s, and has zlib-rs read it.
fn checked_block(sequences: &[Sequence], mut next_literal: impl FnMut() -> u8) -> Vec<u8> {
    let mut content = Vec::new();
    for sequence in sequences {
        content.extend((0..sequence.literals).map(|_| next_literal()));
        for _ in 0..sequence.len {
            content.push(content[content.len() - sequence.offset as usize]);
        }
    }
    // A last sequence with no length stands for literals alone.
    let sequences = &sequences[..sequences.iter().take_while(|it| it.len > 0).count()];
    let mut all = Tokens::default();
    all.fill(&content, sequences, 1000);
    let tokens = all.of(0..content.len()).0;
    let mut packed = vec![0; max_size_bytes(content.len(), 1) + 8];
    let mut writer = BitWriter::new(&mut packed);
    DeflateBlock { content: &content, tokens: Some(tokens), counts: &tokens::count(tokens) }
        .write(true, &mut writer);
    let size_bytes = writer.finish();
    packed.truncate(size_bytes);
    let mut decoded = Vec::new();
    flate2::read::DeflateDecoder::new(&packed[..]).read_to_end(&mut decoded).unwrap();
    assert!(decoded == content);
    packed
}

fn kind(block: &[u8]) -> &'static str {
    ["stored", "fixed", "dynamic"][usize::from(block[0] >> 1 & 3)]
}

#[test]
fn every_length_and_distance_has_the_symbol_and_extra_bits_of_the_rfc() {
    let check = |token: Token, value: usize, first_symbol: usize, least: &[usize]| {
        let index = least.iter().rposition(|&least| least <= value).unwrap();
        let extra = token.high_extra().rotate_left(EXTRA_BITS[token.symbol()].into());
        assert_eq!((token.symbol(), extra as usize), (first_symbol + index, value - least[index]));
    };
    (3..=MAX_MATCH_BYTES).for_each(|len| check(Token::of_len(len), len, 257, &LEAST_LENGTHS));
    for offset in 1..=MAX_OFFSET {
        check(Token::of_offset(offset as u32), offset, DISTANCES.start, &LEAST_DISTANCES);
    }
}

#[test]
fn matches_of_any_length_are_split_into_lengths_that_deflate_has() {
    let mut random = Random::new(1);
    let mut sequences = vec![Sequence { literals: 32_768, len: 3, offset: 32_768 }];
    sequences.extend((3..1100).map(|len| {
        let offset = 1 + random.below(1 << (len % 16)) as u32;
        Sequence { literals: len % 19, len, offset }
    }));
    checked_block(&sequences, || random.next() as u8);
}

#[test]
fn a_block_with_one_distance_or_none_gets_a_complete_code_for_them() {
    let mut random = Random::new(2);
    // The length and the offset of the only match, and how many distance codes are sent.
    for (len, offset, sent) in [(0, 0, 2), (50, 1, 2), (50, 2, 2), (50, 3, 3), (50, 32_768, 30)] {
        let sequence = Sequence { literals: 32_768, len, offset };
        let block = checked_block(&[sequence], || random.below(5) as u8);
        assert_eq!((kind(&block), (BitReader::new(&block).read(13) >> 8) + 1), ("dynamic", sent));
    }
}

#[test]
fn fibonacci_counts_keep_both_codes_within_fifteen_bits() {
    let counts = std::iter::successors(Some((1, 2)), |&(now, next)| Some((next, now + next)));
    let symbols = (0..20).zip(counts).flat_map(|(index, (count, _))| vec![index; count]);
    let matches = symbols.map(|index| Sequence {
        literals: 0,
        len: LEAST_LENGTHS[27 - index] as u32,
        offset: LEAST_DISTANCES[29 - index] as u32,
    });
    let first = Sequence { literals: 32_768, len: 3, offset: 1 };
    let mut random = Random::new(3);
    let sequences: Vec<_> = std::iter::once(first).chain(matches).collect();
    assert_eq!(kind(&checked_block(&sequences, || random.below(2) as u8)), "dynamic");
}

#[test]
fn a_short_block_takes_the_fixed_codes_and_noise_is_stored() {
    let mut random = Random::new(4);
    let sequences = [(9, 258, 9), (1, 4, 200), (0, 120, 3)];
    let sequences = sequences.map(|(literals, len, offset)| Sequence { literals, len, offset });
    assert_eq!(kind(&checked_block(&sequences, || random.next() as u8)), "fixed");
    let noise = Sequence { literals: 70_000, len: 3, offset: 30_000 };
    assert_eq!(kind(&checked_block(&[noise], || random.next() as u8)), "stored");
}
