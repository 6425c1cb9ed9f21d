//! The rules of lz, of its live segments and of long-lz.

use super::{SERIAL, TABLE, bits, coded, expect, frame, gamma, live_frame, number, segment};
use super::{stream, varint, whole};
use crate::common::Random;
use crate::decoder::lz::preset;
use crate::decoder::{CHUNK_BYTES, Rule, WINDOW_BYTES};
use crate::decoders::Decoders;

/// The fields of an lz payload.
#[derive(Clone, Default)]
pub struct Lz {
    tokens: Vec<u8>,
    literal_extras: Vec<u8>,
    match_extras: Vec<u8>,
    codes: Vec<u8>,
    literals: Vec<u8>,
    long_lengths: Vec<u8>,
    offset_bits: String,
    /// Whether the first four streams are in their preset codes.
    has_presets: bool,
}

impl Lz {
    /// Takes each sequence's number of literals, match length and offset.
    pub fn of(literals: &[u8], sequences: &[(usize, usize, usize)]) -> Self {
        let mut lz = Self { literals: literals.to_vec(), ..Self::default() };
        for &(run, length, offset) in sequences {
            lz.tokens.push((run.min(7) + 8 * (length - 3).min(31)) as u8);
            for (value, full, extras) in
                [(run, 7, &mut lz.literal_extras), (length - 3, 31, &mut lz.match_extras)]
            {
                extras.extend((value >= full).then_some(value.min(255) as u8));
                lz.long_lengths.extend(value.checked_sub(255).into_iter().flat_map(varint));
            }
            let k = (offset / 8).checked_ilog2().map(|k| k as usize);
            lz.codes.push((k.map_or(8, |k| 8 * (k + 2)) + offset % 8) as u8);
            lz.offset_bits += &number(offset / 8, k.unwrap_or(0));
        }
        lz
    }

    fn but(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut changed = self.clone();
        change(&mut changed);
        changed
    }

    pub fn bytes(&self) -> Vec<u8> {
        let Self { tokens, literal_extras, match_extras, codes, literals, long_lengths, .. } = self;
        let counts = [tokens, literal_extras, match_extras, literals, long_lengths];
        let counts = counts.map(|field| varint(field.len())).concat();
        let mut streams = Vec::new();
        for (index, bytes) in
            [tokens, literal_extras, match_extras, codes, literals].iter().enumerate()
        {
            let is_preset = self.has_presets && index < 4;
            streams.extend(if is_preset { in_preset(index, bytes) } else { stream(bytes) });
        }
        [counts, long_lengths.clone(), streams, bits(&self.offset_bits)].concat()
    }

    fn frame(&self, len: usize) -> Vec<u8> {
        whole(7, len, &self.bytes())
    }
}

/// `bytes` as the stream numbered `index`, in its preset code.
fn in_preset(index: usize, bytes: &[u8]) -> Vec<u8> {
    let (mut codewords, mut next) = (vec![String::new(); 256], 0);
    for (length, symbols) in preset(index).by_length.iter().enumerate() {
        for &symbol in symbols {
            codewords[symbol] = format!("{next:0length$b}");
            next += 1;
        }
        next *= 2;
    }
    let digits: String = bytes.iter().map(|&byte| &codewords[usize::from(byte)][..]).collect();
    [vec![0x07], bits(&digits)].concat()
}

/// `len` times `a`, as a literal and a match.
fn run(len: usize) -> Lz {
    Lz::of(b"a", &[(1, len - 1, 1)])
}

#[test]
fn the_example_of_a_sequence() {
    let lz = Lz::of(b"ABC", &[(3, 9, 3)]);
    assert_eq!((&lz.tokens[..], &lz.codes[..]), (&[0x33][..], &[0x0B][..]));
    // A payload of these streams is not smaller than twelve bytes, so a match follows.
    expect(Lz::of(b"ABC", &[(3, 9, 3), (0, 30, 3)]).frame(42), Ok(&b"ABC".repeat(14)));
}

#[test]
fn offsets_stay_inside_the_chunk() {
    let frame = |offset| Lz::of(b"abc", &[(3, 30, offset)]).frame(33);
    expect(frame(3), Ok(&b"abc".repeat(11)));
    for offset in [0, 4, 8, WINDOW_BYTES - 1, WINDOW_BYTES] {
        expect(frame(offset), Err(Rule::Offset));
    }
    expect(run(40).but(|lz| lz.codes = vec![255]).frame(40), Err(Rule::Offset));
    expect(Lz::of(b"", &[(0, 40, 1)]).frame(40), Err(Rule::Offset));
    let far = |offset| Lz::of(b"ba", &[(2, 998, 1), (0, 3, offset)]).frame(1003);
    expect(far(1000), Ok(&[&b"b"[..], &[b'a'; 999], b"baa"].concat()));
    expect(far(1001), Err(Rule::Offset));
}

#[test]
fn recent_offsets_start_as_zero_and_count_every_sequence() {
    let mut decoders = Decoders::new();
    for earlier in 0..=9 {
        let mut sequences: Vec<_> = (1..=earlier).map(|offset| (3, 30, offset % 7 + 1)).collect();
        sequences.push((3, 30, 1));
        let literals: Vec<u8> = (0..3 * sequences.len() as u8).collect();
        for code in 0..8 {
            let lz = Lz::of(&literals, &sequences).but(|lz| lz.codes[earlier] = code);
            let stream = decoders.fix_checksums(lz.frame(33 * sequences.len()));
            let name = format!("code {code} after {earlier} sequences");
            if usize::from(code) < earlier {
                assert!(decoders.decode(&stream, &name).is_ok(), "{name}");
            } else {
                decoders.assert_refuses(&stream, Rule::Offset, &name);
            }
        }
    }
}

#[test]
fn lengths_end_inside_the_chunk() {
    for len in [33, 34, 35, 258, 259, 260, CHUNK_BYTES] {
        expect(run(len).frame(len), Ok(&vec![b'a'; len]));
        expect(run(len + 1).frame(len), Err(Rule::Overrun));
    }
    expect(run(CHUNK_BYTES + 1).frame(CHUNK_BYTES + 1), Err(Rule::Size));
    expect(run(1 << 28).frame(40), Err(Rule::Overrun));
    expect(Lz::of(b"abcdef", &[(1, 38, 1), (5, 3, 1)]).frame(40), Err(Rule::Overrun));
    for literals in [6, 7, 254, 255, 256] {
        let lz = Lz::of(&vec![b'a'; literals], &[(literals, 400, 1)]);
        expect(lz.frame(literals + 400), Ok(&vec![b'a'; literals + 400]));
    }
    // An extra need not be as large as the field that calls for it.
    let small = Lz::of(b"ab", &[(7, 34, 1), (0, 30, 1)]);
    let small = small.but(|lz| (lz.literal_extras, lz.match_extras) = (vec![1], vec![0]));
    expect(small.frame(35), Ok(&[&[b'a'; 34][..], b"b"].concat()));
}

#[test]
fn the_counts_of_the_streams() {
    expect(Lz::of(&[b'a'; 40], &[]).frame(40), Ok(&[b'a'; 40]));
    expect(Lz::of(&[b'a'; 41], &[]).frame(40), Err(Rule::Overrun));
    let dense = Lz::of(&[b'a'; 10], &[(1, 3, 1); 10]);
    expect(dense.frame(40), Ok(&[b'a'; 40]));
    expect(dense.frame(39), Err(Rule::Overrun));
    expect(run(30).but(|lz| lz.literal_extras = vec![7; 2]).frame(30), Err(Rule::Streams));
    expect(run(30).but(|lz| lz.match_extras = vec![31; 2]).frame(30), Err(Rule::Streams));
}

#[test]
fn the_sequences_take_all_of_each_stream() {
    let valid = Lz::of(&[b'a'; 12], &[(9, 300, 1), (1, 88, 100)]);
    expect(valid.frame(400), Ok(&[b'a'; 400]));
    let refuse = |rule, change: fn(&mut Lz)| expect(valid.but(change).frame(400), Err(rule));
    refuse(Rule::Streams, |lz| lz.literals.truncate(9));
    refuse(Rule::Streams, |lz| lz.literals.truncate(11));
    refuse(Rule::Streams, |lz| lz.literals.push(b'a'));
    refuse(Rule::Streams, |lz| lz.literal_extras.clear());
    refuse(Rule::Streams, |lz| lz.literal_extras.push(9));
    refuse(Rule::Streams, |lz| lz.match_extras.truncate(1));
    refuse(Rule::Streams, |lz| lz.long_lengths.clear());
    refuse(Rule::Streams, |lz| lz.long_lengths.push(0));
    expect(run(30).but(|lz| lz.match_extras.push(31)).frame(30), Err(Rule::Streams));
    refuse(Rule::ShortPayload, |lz| lz.offset_bits.clear());
    refuse(Rule::Padding, |lz| lz.offset_bits += "1");
    refuse(Rule::LongPayload, |lz| lz.offset_bits += "00000000");
}

#[test]
fn the_blocks_of_a_stream() {
    // No sequences, so the literals are the content.
    let frame = |len, blocks: &[Vec<u8>]| {
        whole(7, len, &[vec![0, 0, 0], varint(len), vec![0], blocks.concat()].concat())
    };
    let (table, run) = (bits(&format!("1 01 {TABLE}")), stream(b"a"));
    let ending = |len: usize| [&vec![b'a'; len - 1][..], b"r"].concat();
    let (serial, sliced) = ("0".repeat(254) + "111", "0".repeat(255) + "1 11");
    expect(frame(255, &[table.clone(), bits(&serial)]), Ok(&ending(255)));
    expect(frame(256, &[table, bits(&sliced)]), Ok(&ending(256)));

    let first = bits(&format!("0 0000 {} 01 {TABLE}", gamma(11)));
    let reuse = [first, bits(SERIAL), bits("1 11"), bits(&"0".repeat(50))];
    expect(frame(61, &reuse), Ok(&[&b"abracadabra"[..], &[b'a'; 50]].concat()));
    expect(frame(61, &reuse[2..]), Err(Rule::NoTableToReuse));
    expect(frame(61, &[vec![run[0], run[1] | 0x80]]), Err(Rule::Padding));

    // The token `a` has a table, which the literals cannot reuse.
    let tokens = [bits(&format!("1 01 {TABLE}")), bits("00")].concat();
    let payload = |literals| [&[2, 0, 0, 2, 0], &tokens[..], &stream(&[9]), literals].concat();
    expect(whole(7, 32, &payload(&run)), Ok(&[b'a'; 32]));
    expect(whole(7, 32, &payload(&[0b111, 0])), Err(Rule::NoTableToReuse));
}

#[test]
fn both_decoders_have_the_same_preset_codes() {
    // Every token, and every offset code up to the 151 that a chunk has room for.
    let offset = |code: usize| if code < 16 { code - 8 } else { (2 << (code / 8)) + code % 8 };
    let mut sequences = vec![(251, 600_000, 251)];
    sequences.extend((0..256).map(|token| (token % 8, 3 + token / 8, offset(9 + token % 143))));
    let mut lz = Lz { has_presets: true, ..Lz::of(b"", &sequences) };
    // Every extra, with the repeat offsets.
    for extra in 0..=255 {
        lz.tokens.push(255);
        lz.literal_extras.push(extra);
        lz.match_extras.push(extra);
        lz.codes.push(extra % 8);
        sequences.push((extra.into(), 3 + usize::from(extra), 0));
    }
    lz.long_lengths.extend([0, 0]);
    lz.literals = Random::new(1).bytes(sequences.iter().map(|sequence| sequence.0).sum());
    let len = sequences.iter().map(|(run, length, _)| run + length).sum();
    let mut decoders = Decoders::new();
    let stream = decoders.fix_checksums(lz.frame(len));
    assert_eq!(decoders.decode(&stream, "every codeword").err(), None);
}

#[test]
fn an_empty_stream_has_no_preset_code() {
    let lz = Lz::of(&[b'a'; 7], &[(7, 93, 1)]).but(|lz| lz.has_presets = true);
    expect(lz.frame(100), Ok(&[b'a'; 100]));
    // The `07` that stands for no literal extras starts the match extras, and shifts all the rest.
    let mut decoders = Decoders::new();
    let stream = decoders.fix_checksums(run(100).but(|lz| lz.has_presets = true).frame(100));
    assert!(decoders.decode(&stream, "no literal extras").is_err());
}

/// The first byte of an adaptive tree.
fn first(byte: u8) -> String {
    format!("1 {byte:08b} ")
}

/// A short segment's first sequence, of the literal `a` and a match with no extra.
fn first_sequence(length: u8, code: u8) -> String {
    first(1 + 8 * (length - 3)) + &first(b'a') + &first(code)
}

#[test]
fn the_sequences_of_a_short_segment() {
    let frame = |len, codes: &str| frame(7, len, &bits(codes));
    let literal = first(1) + &first(b'a');
    expect(frame(1, &literal), Ok(b"a"));
    expect(frame(1, &(literal.clone() + "1")), Err(Rule::Padding));
    expect(frame(1, &(literal + "00000000")), Err(Rule::LongPayload));
    expect(frame(1, &(first(2) + &first(b'a') + "01")), Err(Rule::Overrun));
    expect(frame(1, &first_sequence(4, 9)), Err(Rule::Overrun));
    expect(frame(4, &first_sequence(3, 9)), Ok(b"aaaa"));
    expect(frame(3, &first_sequence(3, 9)), Err(Rule::Overrun));
    for code in [0, 7, 8, 10, 184, 255] {
        expect(frame(4, &first_sequence(3, code)), Err(Rule::Offset));
    }
    for before in [String::new(), first(7), first(1), first(1) + &first(b'a')] {
        expect(frame(4, &(before + "0")), Err(Rule::EndOfStream));
    }
    let long = |length: usize| {
        first(249) + &first(b'a') + &first(255) + &gamma(length - 3 - 254) + &first(9)
    };
    expect(frame(259, &long(258)), Ok(&[b'a'; 259]));
    expect(frame(4095, &long(4094)), Ok(&[b'a'; 4095]));
    expect(frame(4095, &long(1 << 28)), Err(Rule::Overrun));
}

#[test]
fn a_short_segment_that_is_cut_off_is_a_short_payload() {
    let codes = bits(&first_sequence(3, 9));
    for size in 0..codes.len() {
        expect(frame(7, 4, &codes[..size]), Err(Rule::ShortPayload));
    }
}

#[test]
fn what_carries_on_from_segment_to_segment() {
    let frame = |segments: &[Vec<u8>], len| live_frame(7, &[], &segments.concat(), len);
    let short = coded(4, &bits(&first_sequence(3, 9)));
    // The same token and literal, and then the new offset code 0: the latest offset.
    let again = coded(4, &bits("01 01 00 00000000"));
    for between in
        [coded(4096, &Lz::of(b"", &[(0, 4096, 4)]).bytes()), segment(true, &[b'a'; 4096])]
    {
        expect(frame(&[short.clone(), between, again.clone()], 4104), Ok(&[b'a'; 4104]));
    }
    let latest = Lz::of(b"", &[(0, 4096, 1)]).but(|lz| lz.codes = vec![0]);
    expect(frame(&[short, coded(4096, &latest.bytes())], 4100), Err(Rule::Offset));
    let after_long = [coded(4096, &run(4096).bytes()), coded(4, &bits(&first_sequence(3, 0)))];
    expect(frame(&after_long, 4100), Err(Rule::Offset));

    let after_stored =
        |code| [segment(true, b"a"), coded(4, &bits(&(first(1) + "01" + &first(code))))];
    expect(frame(&after_stored(10), 5), Ok(b"aaaaa"));
    expect(frame(&after_stored(11), 5), Err(Rule::Offset));
}

const PIECE_BYTES: usize = 262_144;

pub fn long_lz(filter: u8, pieces: &[Lz]) -> Vec<u8> {
    let pieces = pieces.iter().map(Lz::bytes).flat_map(|piece| [varint(piece.len()), piece]);
    [filter].into_iter().chain(pieces.flatten()).collect()
}

/// A filtered chunk of long-lz.
pub fn long_sample() -> Vec<u8> {
    let calls = Lz::of(b"\xE8\x20\0\0\0\x90\xE8\xC3", &[(6, 300, 6), (1, 20, 100)]);
    Decoders::new().fix_checksums(whole(9, 328, &long_lz(1, &[calls])))
}

#[test]
fn the_pieces_of_long_lz() {
    let frame = |len, pieces: &[Lz]| whole(9, len, &long_lz(0, pieces));
    expect(frame(40, &[run(40)]), Ok(&[b'a'; 40]));
    expect(whole(9, 40, &long_lz(2, &[run(40)])), Err(Rule::Size));
    expect(frame(40, &[run(40), Lz::default()]), Err(Rule::LongPayload));
    expect(frame(PIECE_BYTES + 3, &[run(PIECE_BYTES)]), Err(Rule::ShortPayload));
    expect(frame(PIECE_BYTES + 3, &[run(PIECE_BYTES + 3), Lz::default()]), Err(Rule::Overrun));

    let two = |second| frame(PIECE_BYTES + 3, &[run(PIECE_BYTES), second]);
    expect(two(Lz::of(b"", &[(0, 3, PIECE_BYTES)])), Ok(&vec![b'a'; PIECE_BYTES + 3]));
    expect(two(Lz::of(b"", &[(0, 3, PIECE_BYTES + 1)])), Err(Rule::Offset));
    expect(two(Lz::of(b"", &[(0, 3, 1)]).but(|lz| lz.codes = vec![0])), Err(Rule::Offset));
}

#[test]
fn the_largest_chunk_of_long_lz() {
    let mut pieces = vec![run(PIECE_BYTES); 63];
    pieces.push(Lz::of(b"a", &[(1, PIECE_BYTES - 4, 1), (0, 3, WINDOW_BYTES - 3)]));
    expect(whole(9, WINDOW_BYTES, &long_lz(0, &pieces)), Ok(&vec![b'a'; WINDOW_BYTES]));
    pieces.push(Lz::of(b"a", &[]));
    expect(whole(9, WINDOW_BYTES + 1, &long_lz(0, &pieces)), Err(Rule::Size));
}

#[test]
fn the_filter_of_calls() {
    let zeros = [0; 100];
    for (coded, content) in [
        (&b"\xE8\x65\0\0\0"[..], &b"\xE8\x01\0\0\0"[..]),
        (b"\xE8\x63\0\0\0", b"\xE8\xFF\xFF\xFF\xFF"),
        (b"\xE8\x63\0\0\xFF", b"\xE8\xFF\xFF\xFF\0"),
        (b"\xE8\x65\0\0", b"\xE8\x65\0\0"),
        (b"\xE8\xE8\0\0\x01\0", b"\xE8\xE8\0\0\x01\0"),
    ] {
        let lz = Lz::of(&[&[0], coded].concat(), &[(1, 99, 1)]);
        expect(whole(9, 100 + coded.len(), &long_lz(1, &[lz])), Ok(&[&zeros, content].concat()));
    }
}
