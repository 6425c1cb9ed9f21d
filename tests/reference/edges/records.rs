//! The rules of records.

use super::{SERIAL, TABLE, bits, expect, frame, stream, varint, whole};
use crate::common::Random;
use crate::decoder::{CHUNK_BYTES, Feature, Rule};
use crate::decoders::Decoders;
use crate::document::FORMAT;

const RECORDS: u8 = 10;
const WIDTHS: [usize; 4] = [1, 2, 4, 8];

const ROTATE: u8 = 9;
const ORDER: u8 = 10;
const ZIGZAG: u8 = 12;

/// A coded column: its part of the directory, and of the bodies.
#[derive(Clone, Default)]
struct Column {
    steps: Vec<u8>,
    bodies: Vec<u8>,
}

fn step(tag: u8, parameters: &[u8], columns: &[Column]) -> Column {
    let mut column = Column { steps: [&[tag], parameters].concat(), bodies: Vec::new() };
    for taken in columns {
        column.steps.extend(&taken.steps);
        column.bodies.extend(&taken.bodies);
    }
    column
}

fn word(w: usize, value: u64) -> Vec<u8> {
    value.to_le_bytes()[..w].to_vec()
}

fn constant(w: usize, value: u64) -> Column {
    step(2, &word(w, value), &[])
}

/// `words` as a stream, or as planes that are streams.
fn plain(w: usize, words: &[u64]) -> Column {
    let plane = |p: usize| {
        let bytes: Vec<u8> = words.iter().map(|word| word.to_le_bytes()[p]).collect();
        Column { steps: vec![0], bodies: stream(&bytes) }
    };
    if w == 1 { plane(0) } else { step(3, &[], &Vec::from_iter((0..w).map(plane))) }
}

/// An lz payload with no extras. Its offset codes must need no bits.
fn matches(tokens: &[u8], codes: &[u8], literals: &[u8]) -> Column {
    let counts = vec![tokens.len() as u8, 0, 0, literals.len() as u8, 0];
    let lz = [counts, stream(tokens), stream(codes), stream(literals)].concat();
    Column { steps: vec![1], bodies: [varint(lz.len()), lz].concat() }
}

fn difference(w: usize, lag: usize, start: u64, x: Column) -> Column {
    step(11, &[varint(lag), word(w, start)].concat(), &[x])
}

/// The words 0, 1, 2...
fn counter(w: usize) -> Column {
    difference(w, 1, u64::MAX, constant(w, 1))
}

/// `ends` are the lead and the tail.
fn payload(lead: usize, fields: &[u8], columns: &[Column], ends: &[u8]) -> Vec<u8> {
    let Column { steps, bodies } = step(0, &[], columns);
    let directory = [&varint(lead), &varint(fields.len()), fields, &steps[1..]].concat();
    [&varint(directory.len()), &directory, ends, &bodies].concat()
}

/// A chunk of `count` records that are one field.
fn array(w: usize, count: usize, column: Column) -> Vec<u8> {
    whole(RECORDS, w * count, &payload(0, &[w as u8], &[column], &[]))
}

/// A payload has to be smaller than its content, so these fields of zeros follow a short column.
const FILLERS: usize = 200;

fn filled(w: usize, count: usize, column: Column) -> Vec<u8> {
    let fields = [vec![w as u8], vec![8; FILLERS]].concat();
    let columns = [vec![column], vec![step(4, &[1], &[constant(1, 0)]); FILLERS]].concat();
    whole(RECORDS, count * (w + 8 * FILLERS), &payload(0, &fields, &columns, &[]))
}

#[track_caller]
fn gives(w: usize, column: Column, words: &[u64]) {
    let records = words.iter().flat_map(|&value| [word(w, value), vec![0; 8 * FILLERS]]);
    expect(filled(w, words.len(), column), Ok(&Vec::from_iter(records.flatten())));
}

#[track_caller]
fn refused(w: usize, count: usize, column: Column, rule: Rule) {
    expect(filled(w, count, column), Err(rule));
}

/// The top bit of a word, and a word of ones.
fn top_and_ones(w: usize) -> (u64, u64) {
    (1 << (8 * w - 1), u64::MAX >> (64 - 8 * w))
}

#[test]
fn the_example() {
    let example = FORMAT.split("\n\n").find(|text| text.starts_with("So the ten `u16`")).unwrap();
    let hex = example.split('`').skip(3).step_by(2).flat_map(str::split_whitespace);
    let payload: Vec<u8> = hex.map(|hex| u8::from_str_radix(hex, 16).unwrap()).collect();
    let content: Vec<u8> = (1000..=1540_u16).step_by(60).flat_map(u16::to_le_bytes).collect();
    expect(whole(RECORDS, 20, &payload), Ok(&content));
}

#[test]
fn each_field_has_its_width_and_byte_order() {
    let fields = [1, 2, 3, 4, 8, 130, 131, 132, 136];
    let columns =
        [1, 2, 4, 4, 8, 2, 4, 4, 8].map(|w| constant(w, u64::from_le_bytes(*b"abcdefgh")));
    let record = "a ab abc abcd abcdefgh ba cba dcba hgfedcba".replace(' ', "");
    let stream = whole(RECORDS, 70, &payload(0, &fields, &columns, &[]));
    expect(stream, Ok(record.repeat(2).as_bytes()));
}

#[test]
fn a_field_alone_takes_the_low_bytes_of_its_words() {
    for (field, w) in
        [(1_u8, 1), (2, 2), (3, 4), (4, 4), (8, 8), (130, 2), (131, 4), (132, 4), (136, 8)]
    {
        let (width, stride) = (usize::from(field % 128), 0x0123_4567_89AB_CDEF_u64);
        let values = (1..=1001).map(|i| word(width, stride.wrapping_mul(i)));
        let content = values.flat_map(|mut bytes| {
            if field > 128 {
                bytes.reverse();
            }
            bytes
        });
        let payload = payload(0, &[field], &[difference(w, 1, 0, constant(w, stride))], &[]);
        expect(whole(RECORDS, 1001 * width, &payload), Ok(&Vec::from_iter(content)));
    }
}

#[test]
fn impossible_fields() {
    for field in (0..=255).filter(|field| ![1, 2, 3, 4, 8, 130, 131, 132, 136].contains(field)) {
        let payload = payload(0, &[1, field], &[constant(1, 0), constant(1, 0)], &[]);
        expect(whole(RECORDS, 1000, &payload), Err(Rule::Records));
    }
    expect(whole(RECORDS, 1000, &payload(0, &[], &[], &[])), Err(Rule::Records));
}

#[test]
fn the_widest_record() {
    let chunk = |w: usize, count| {
        let payload = payload(0, &vec![w as u8; count], &vec![constant(w, 0); count], &[]);
        whole(RECORDS, 4 * w * count, &payload)
    };
    for w in [1, 8] {
        expect(chunk(w, 4096 / w), Ok(&[0; 4 * 4096]));
        expect(chunk(w, 4096 / w + 1), Err(Rule::Records));
    }
}

#[test]
fn the_lead_and_the_tail() {
    let chunk = |len, lead, ends: &[u8]| {
        whole(RECORDS, len, &payload(lead, &[4], &[constant(4, 0x2E2E_2E2E)], ends))
    };
    expect(chunk(23, 3, b"abc"), Ok(b"abc...................."));
    expect(chunk(23, 0, b"abc"), Ok(b"....................abc"));
    expect(chunk(23, 1, b"abc"), Ok(b"a....................bc"));
    expect(chunk(26, 3, b"abcdef"), Ok(b"abc....................def"));
    expect(chunk(24, 4, b"abcd"), Err(Rule::Records));
    expect(chunk(24, (1 << 28) - 1, b""), Err(Rule::Records));
    expect(chunk(23, 1, b"ab"), Err(Rule::ShortPayload));
    expect(chunk(23, 1, b"abcd"), Err(Rule::LongPayload));
}

#[test]
fn there_is_at_least_one_record() {
    let columns = vec![step(4, &[1], &[constant(1, 0)]); 8];
    let chunk = |len, lead| whole(RECORDS, len, &payload(lead, &[8; 8], &columns, &vec![0; lead]));
    expect(chunk(65, 1), Ok(&[0; 65]));
    expect(chunk(64, 1), Err(Rule::Records));
    expect(chunk(63, 0), Err(Rule::Records));
    expect(whole(RECORDS, 50, &payload(60, &[8; 8], &columns, &[])), Err(Rule::Records));
}

#[test]
fn the_directory_and_the_bodies_are_used_up() {
    let chunk = |payload: &[u8]| whole(RECORDS, 100, payload);
    expect(chunk(&[5, 0, 1, 1, 2, 7]), Ok(&[7; 100]));
    expect(chunk(&[6, 0, 1, 1, 2, 7, 0]), Err(Rule::LongPayload));
    expect(chunk(&[5, 0, 1, 1, 2, 7, 0]), Err(Rule::LongPayload));
    expect(chunk(&[6, 0, 1, 1, 2, 7]), Err(Rule::Size));
    // A stored block that lacks its bytes.
    expect(chunk(&[4, 0, 1, 1, 0, 1]), Err(Rule::ShortPayload));
    for size in 2..5 {
        expect(chunk(&[size, 0, 1, 1, 2, 7]), Err(Rule::ShortPayload));
    }
    expect(chunk(&[6, 0x80, 0, 1, 1, 2, 7]), Err(Rule::Size));
}

#[test]
fn no_live_chunk_has_records() {
    expect(frame(RECORDS, 100, &[5, 0, 1, 1, 2, 7]), Err(Rule::Unsupported));
}

#[test]
fn unknown_steps_and_steps_of_another_width() {
    for w in WIDTHS {
        for tag in [13, 14, 127, 128, 255] {
            refused(w, 3, step(tag, &[], &[constant(w, 0)]), Rule::Records);
        }
    }
    for w in [2, 4, 8] {
        refused(w, 3, plain(1, &[1, 2, 3]), Rule::Records);
        refused(w, 3, matches(&[], &[], b"abc"), Rule::Records);
    }
    refused(1, 3, step(3, &[], &[constant(1, 0)]), Rule::Records);
    refused(1, 3, step(6, &[1], &[constant(1, 0), constant(1, 0)]), Rule::Records);
    for w in [1, 2] {
        refused(w, 3, step(8, &[0], &[constant(w, 0), constant(w, 0)]), Rule::Records);
    }
}

#[test]
fn streams_constants_and_planes() {
    for w in WIDTHS {
        let words = [0x0807_0605_0403_0201, 0, u64::MAX];
        gives(w, plain(w, &words), &words);
        gives(w, constant(w, words[0]), &[words[0]; 3]);
    }
}

#[test]
fn a_stream_does_not_reuse_the_table_of_another() {
    let block =
        |entry: &str| Column { steps: vec![0], bodies: [bits(entry), bits(SERIAL)].concat() };
    let (new, same) = (block(&format!("1 01 {TABLE}")), block("1 11"));
    let words = b"abracadabra".map(|byte| 0x101 * u64::from(byte));
    gives(2, step(3, &[], &[new.clone(), new.clone()]), &words);
    refused(2, 11, step(3, &[], &[new, same]), Rule::NoTableToReuse);
}

#[test]
fn matches_stay_inside_their_column() {
    let abc = |code| matches(&[0x33], &[code], b"ABC");
    gives(1, abc(0x0B), &b"ABCABCABCABC".map(u64::from));
    refused(1, 11, abc(0x0B), Rule::Overrun);
    refused(1, 13, abc(0x0B), Rule::Streams);
    refused(1, 12, abc(0x0C), Rule::Offset);
    refused(2, 12, step(3, &[], &[abc(0x0B), abc(0x0C)]), Rule::Offset);
    // Nor do repeat offsets carry over.
    refused(2, 12, step(3, &[], &[abc(0x0B), abc(0)]), Rule::Offset);
    let mut cut = abc(0x0B);
    cut.bodies[0] += 1;
    refused(1, 12, cut.clone(), Rule::ShortPayload);
    cut.bodies.push(0);
    refused(1, 12, cut, Rule::LongPayload);
}

#[test]
fn narrow() {
    for w in WIDTHS {
        for m in 0..=9 {
            let column = step(4, &[m as u8], &[plain(m.clamp(1, 8), &[u64::MAX, 1])]);
            match m {
                1 | 2 | 4 if m < w => gives(w, column, &[top_and_ones(m).1, 1]),
                _ => refused(w, 2, column, Rule::Records),
            }
        }
    }
    // The sum wraps in the narrow word.
    gives(8, step(4, &[1], &[difference(1, 1, 254, constant(1, 1))]), &[255, 0, 1]);
    refused(8, 2, step(4, &varint(257), &[constant(1, 0)]), Rule::Records);
}

#[test]
fn sparse() {
    for w in WIDTHS {
        let (fill, _) = top_and_ones(w);
        let sparse =
            |mask: &[u64], x: &[u64]| step(5, &word(w, fill), &[plain(1, mask), plain(w, x)]);
        let mut words = [fill; 10];
        (words[0], words[7], words[9]) = (1, 2, 3);
        gives(w, sparse(&[0x81, 2], &[1, 2, 3]), &words);
        gives(w, sparse(&[0x81], &[1, 2]), &words[..8]);
        gives(w, sparse(&[0xFF], &[1, 2, 3, 4, 5, 6, 7, 8]), &[1, 2, 3, 4, 5, 6, 7, 8]);
        refused(w, 9, sparse(&[0x81, 2], &[1, 2, 3]), Rule::Records);
        refused(w, 1, sparse(&[0x80], &[1]), Rule::Records);
    }
}

#[test]
fn any_step_but_a_dictionary_may_have_no_words() {
    for w in WIDTHS {
        let empty = |x: Column| step(5, &word(w, 7), &[constant(1, 0), x]);
        let none = || plain(w, &[]);
        let mut steps = vec![none(), constant(w, 1), empty(none()), difference(w, 3, 1, none())];
        steps.push(step(7, &word(w, 3), &[none(), none()]));
        steps.extend([ROTATE, ORDER, ZIGZAG].map(|tag| step(tag, &[], &[none()])));
        steps.push(if w == 1 { matches(&[], &[], &[]) } else { step(4, &[1], &[plain(1, &[])]) });
        steps.extend((w >= 4).then(|| step(8, &[2], &[none(), none()])));
        for x in steps {
            gives(w, empty(x), &[7; 9]);
        }
        // The rules hold all the same.
        for d in [0, 1] {
            refused(w, 9, empty(step(6, &[d], &[constant(w, 1), plain(1, &[])])), Rule::Records);
        }
        refused(w, 9, empty(step(7, &word(w, 0), &[none(), none()])), Rule::Factor);
        refused(w, 9, empty(step(13, &[], &[])), Rule::Records);
    }
}

#[test]
fn a_dictionary_and_its_indices() {
    for w in [2, 4, 8] {
        let entries = [u64::MAX, 1000, 1000];
        let dictionary = |x: &[u64]| step(6, &[3], &[plain(w, &entries), plain(1, x)]);
        gives(w, dictionary(&[2, 0, 1]), &[1000, u64::MAX, 1000]);
        refused(w, 3, dictionary(&[2, 0, 3]), Rule::Index);
        refused(w, 3, dictionary(&[255, 0, 1]), Rule::Index);
        refused(w, 2, dictionary(&[0, 1]), Rule::Records);
        refused(w, 2, step(6, &[0], &[plain(w, &[]), constant(1, 0)]), Rule::Records);
    }
}

#[test]
fn the_sizes_of_a_dictionary() {
    let dictionary = |d, count, x| array(4, count, step(6, &varint(d), &[counter(4), x]));
    for (d, index_bytes) in [(255, 1), (256, 1), (257, 2), (65_535, 2), (65_536, 2)] {
        let content: Vec<u8> = (0..d as u32).flat_map(u32::to_le_bytes).collect();
        expect(dictionary(d, d, counter(index_bytes)), Ok(&content));
        if !d.is_power_of_two() {
            expect(dictionary(d, d + 1, counter(index_bytes)), Err(Rule::Index));
        }
    }
    expect(dictionary(65_537, 65_537, counter(2)), Err(Rule::Records));
}

#[test]
fn a_factor() {
    for w in WIDTHS {
        let (top, ones) = top_and_ones(w);
        let factor =
            |f| step(7, &word(w, f), &[plain(w, &[7, 0, ones]), plain(w, &[2, top, ones])]);
        gives(w, factor(1), &[9, top, ones - 1]);
        gives(w, factor(6), &[19, 0, ones - 6]);
        gives(w, factor(ones), &[5, top, 0]);
        refused(w, 3, factor(0), Rule::Factor);
    }
}

fn decimal(w: usize, k: usize, r: i64, x: &[i64]) -> Column {
    let x: Vec<u64> = x.iter().map(|&x| x as u64).collect();
    step(8, &varint(k), &[constant(w, r as u64), plain(w, &x)])
}

#[test]
fn decimals_are_rounded_quotients() {
    let doubles = |k, x: &[i64], v: &[f64]| {
        gives(8, decimal(8, k, 0, x), &Vec::from_iter(v.iter().map(|v| v.to_bits())));
    };
    let singles = |k, x: &[i64], v: &[f32]| {
        gives(4, decimal(4, k, 0, x), &Vec::from_iter(v.iter().map(|v| v.to_bits().into())));
    };
    // A product with 0.1 would give 0.30000000000000004.
    doubles(1, &[3, -3, 0], &[0.3, -0.3, 0.0]);
    doubles(15, &[1, -123_456_789], &[1e-15, -1.234_567_89e-7]);
    singles(2, &[1999, -1, 0], &[19.99, -0.01, 0.0]);
    singles(15, &[1], &[1e-15]);
    // Ties go to the even neighbour.
    let (double, single) = (1_i64 << 53, 1_i64 << 24);
    doubles(0, &[double + 1, double + 3], &[double as f64, (double + 4) as f64]);
    singles(0, &[single + 1, single + 3], &[single as f32, (single + 4) as f32]);
    doubles(0, &[i64::MIN, i64::MAX], &[-9.223_372_036_854_776e18, 9.223_372_036_854_776e18]);
    singles(0, &[i32::MIN.into(), i32::MAX.into()], &[-2_147_483_648.0, 2_147_483_648.0]);
    // The integer is not rounded to single precision first.
    singles(1, &[single + 1], &[1_677_721.8]);
}

#[test]
fn a_decimal_adds_to_the_bits_and_has_at_most_15_places() {
    gives(4, decimal(4, 0, -1, &[0, 1]), &[0xFFFF_FFFF, 0x3F7F_FFFF]);
    gives(8, decimal(8, 0, -1, &[0, 1]), &[u64::MAX, 0x3FEF_FFFF_FFFF_FFFF]);
    for (w, k) in [(4, 16), (8, 16), (8, 256)] {
        refused(w, 1, decimal(w, k, 0, &[1]), Rule::Records);
    }
}

#[test]
fn rotate_order_and_zigzag() {
    for w in WIDTHS {
        let (top, ones) = top_and_ones(w);
        let of = |tag| step(tag, &[], &[plain(w, &[0, 1, 2, top - 1, top, ones])]);
        gives(w, of(ROTATE), &[0, top, 1, ones - top / 2, top / 2, ones]);
        gives(w, of(ORDER), &[0, 1, 2, top - 1, ones, top]);
        gives(w, of(ZIGZAG), &[0, ones, 1, top + top / 2, top / 2, top]);
    }
}

#[test]
fn differences_at_any_lag() {
    for w in WIDTHS {
        let at = |lag| difference(w, lag, u64::MAX, plain(w, &[1, 2, 3, 4, u64::MAX]));
        gives(w, at(1), &[0, 2, 5, 9, 8]);
        gives(w, at(2), &[0, 1, 3, 5, 2]);
        gives(w, at(4), &[0, 1, 2, 3, u64::MAX]);
        for lag in [0, 5, 6, (1 << 28) - 1] {
            gives(w, at(lag), &[0, 1, 2, 3, u64::MAX - 1]);
        }
    }
}

/// Zeros, as `depth` columns that each take the next.
fn chain(w: usize, depth: usize) -> Column {
    (1..depth).fold(constant(w, 0), |x, _| step(ROTATE, &[], &[x]))
}

#[test]
fn the_deepest_column() {
    gives(2, chain(2, 20), &[0; 3]);
    refused(2, 3, chain(2, 21), Rule::Records);
    expect(array(1, CHUNK_BYTES, chain(1, 2000)), Err(Rule::Records));
    // Each column of a step counts, even an empty one.
    let places: [&dyn Fn(usize) -> Column; 8] = [
        &|depth| step(3, &[], &[chain(1, 1), chain(1, depth)]),
        &|depth| step(4, &[1], &[chain(1, depth)]),
        &|depth| step(5, &[0, 0], &[chain(1, depth), chain(2, 1)]),
        &|depth| step(5, &[0, 0], &[chain(1, 1), chain(2, depth)]),
        &|depth| step(6, &[1], &[chain(2, depth), chain(1, 1)]),
        &|depth| step(6, &[1], &[chain(2, 1), chain(1, depth)]),
        &|depth| step(7, &[1, 0], &[chain(2, depth), chain(2, 1)]),
        &|depth| step(7, &[1, 0], &[chain(2, 1), chain(2, depth)]),
    ];
    for place in places {
        gives(2, place(19), &[0; 3]);
        refused(2, 3, place(20), Rule::Records);
    }
}

/// Zeros, as `count` columns of one size.
fn tree(w: usize, count: usize) -> Column {
    match count {
        1 | 2 => chain(w, count),
        _ => step(7, &word(w, 1), &[tree(w, count / 2), tree(w, (count - 1) / 2)]),
    }
}

#[test]
fn the_most_bytes_in_all_columns() {
    for w in WIDTHS {
        expect(array(w, 1000, tree(w, 64)), Ok(&vec![0; 1000 * w]));
        expect(array(w, 1000, tree(w, 65)), Err(Rule::Records));
    }
    let chunk = |len, fields: &[u8], columns: &[Column], tail: &[u8]| {
        whole(RECORDS, len, &payload(0, fields, columns, tail))
    };
    // The fields share the limit, and words of 4 bytes count as such in a field of 3.
    expect(chunk(2000, &[1, 1], &[tree(1, 127), tree(1, 1)], &[]), Ok(&[0; 2000]));
    expect(chunk(2000, &[1, 1], &[tree(1, 127), tree(1, 2)], &[]), Err(Rule::Records));
    expect(chunk(3000, &[3], &[tree(4, 48)], &[]), Ok(&[0; 3000]));
    expect(chunk(3000, &[3], &[tree(4, 49)], &[]), Err(Rule::Records));
    // A byte of tail makes room for 64 bytes: here the entries of a dictionary.
    let with_entries = |d| {
        let x = step(6, &[d], &[constant(2, 0), tree(1, 126)]);
        chunk(2001, &[2], &[x], &[0])
    };
    expect(with_entries(32), Ok(&[0; 2001]));
    expect(with_entries(33), Err(Rule::Records));
}

/// Any valid column of at most `depth` levels.
fn any_column(random: &mut Random, w: usize, count: usize, depth: usize) -> Column {
    let any_word = |random: &mut Random| {
        let bits = u64::from_le_bytes(random.bytes(8).try_into().unwrap()) as i64;
        (bits >> random.below(64)) as u64
    };
    let parameter = any_word(random);
    let taken = |random: &mut Random, w, count| any_column(random, w, count, depth - 1);
    match if depth == 1 { 0 } else { random.below(13) as u8 } {
        2 => constant(w, parameter),
        3 if w > 1 => step(3, &[], &Vec::from_iter((0..w).map(|_| taken(random, 1, count)))),
        4 if w > 1 => {
            let m = 1 << random.below(w.ilog2() as usize);
            step(4, &[m as u8], &[taken(random, m, count)])
        }
        5 => {
            let (mut mask, density) = (vec![0_u64; count.div_ceil(8)], random.below(9));
            (0..count).for_each(|i| mask[i / 8] |= u64::from(random.below(8) < density) << (i % 8));
            let ones = mask.iter().map(|byte| byte.count_ones() as usize).sum();
            step(5, &word(w, parameter), &[plain(1, &mask), taken(random, w, ones)])
        }
        6 if w > 1 && count > 0 => {
            let d = 1 + random.below(count);
            let x: Vec<u64> = (0..count).map(|_| random.below(d) as u64).collect();
            step(6, &varint(d), &[taken(random, w, d), plain(if d > 256 { 2 } else { 1 }, &x)])
        }
        7 => step(7, &word(w, parameter | 2), &[(); 2].map(|()| taken(random, w, count))),
        8 if w >= 4 => {
            step(8, &[random.below(16) as u8], &[(); 2].map(|()| taken(random, w, count)))
        }
        tag @ (ROTATE | ORDER | ZIGZAG) => step(tag, &[], &[taken(random, w, count)]),
        11 => {
            let lag = [random.below(4), random.below(70), random.below(count + 2)][random.below(3)];
            difference(w, lag, parameter, taken(random, w, count))
        }
        _ => plain(w, &Vec::from_iter((0..count).map(|_| any_word(random)))),
    }
}

#[test]
fn any_chain_of_steps_gives_both_decoders_the_same_bytes() {
    let (mut decoders, mut random) = (Decoders::new(), Random::new(1));
    for round in 0..400 {
        let (w, count) =
            (WIDTHS[round % 4], 2 + random.below(if round % 5 == 0 { 600 } else { 70 }));
        let stream = decoders.fix_checksums(filled(w, count, any_column(&mut random, w, count, 5)));
        assert_eq!(
            decoders.decode(&stream, &format!("round {round}")).err(),
            None,
            "round {round}"
        );
    }
    decoders.assert_covered((2..=12).map(|tag| Feature::Step { tag }));
}

/// A short frame that has each step.
pub fn sample() -> Vec<u8> {
    let few =
        step(6, &[2], &[plain(2, &[300, 7]), plain(1, &[0, 1, 1, 0, 0, 1, 0, 0, 0, 1, 1, 1])]);
    let rare =
        step(5, &[9, 0, 0, 0], &[plain(1, &[0x12, 8]), step(4, &[1], &[plain(1, &[1, 2, 3])])]);
    let columns = [
        step(ROTATE, &[], &[matches(&[0x33], &[0x0B], b"ABC")]),
        step(7, &[60, 0], &[few, step(ZIGZAG, &[], &[counter(2)])]),
        step(ORDER, &[], &[rare]),
        step(8, &[2], &[constant(8, 0), counter(8)]),
    ];
    Decoders::new().fix_checksums(whole(
        RECORDS,
        12 * 14 + 3,
        &payload(1, &[1, 130, 3, 8], &columns, b"abc"),
    ))
}
