//! The rules of integers, texts and numbers.

use super::*;
use crate::common::Random;
use crate::decoders::Decoders;
use crate::edges::bits;

const LIMIT: i64 = 10_i64.pow(16);

#[track_caller]
fn check_numbers(n: usize, numbers: Items, outcome: Result<&str, Rule>) {
    check_column(n, varints(&[1, 0]) + numbers, outcome);
}

/// Numbers of three digits, with a sign.
fn signed_digits() -> Items {
    let pairs = Vec::from_iter((0..34).map(|class| (class, class / 17)));
    printing(&[(0, "+000"), (0, "-000")], &pairs, 0) + constant(1)
}

#[test]
fn tokens_and_raw_bits_make_integers() {
    // With 2 bits of mantissa, t = 8 is 8 or 9, t = 13 is 20 to 23, and t = −9 is −10 or −9.
    let integers = |form, parameters: &[i64], raw_bits| {
        let tokens = listed(&[27, 28, 33, 12, 11]);
        signed_digits() + varints(&[form]) + signeds(parameters) + tokens + body(&bits(raw_bits))
    };
    check_numbers(5, integers(4, &[20, 1, 0], "1 01 0"), Ok("+007,+009,+022,-008,-010,"));
    check_numbers(5, integers(4, &[20, -10, 1], "0 11 1"), Ok("-069,-079,-229,+081,+091,"));
    check_numbers(5, integers(5, &[20, 1, 0, 100], "1 01 0"), Ok("+107,+116,+138,+130,+120,"));
    check_numbers(5, integers(4, &[20, 1, 0], "1 01 0 1"), Err(Rule::Padding));
    check_numbers(5, integers(4, &[20, 1, 0], ""), Err(Rule::ShortPayload));
    check_numbers(5, integers(16, &[20, 1, 0], "1 01 0"), Err(Rule::Columns));
}

#[test]
fn a_signed_has_up_to_8_bytes_and_zero_is_limited() {
    let with_centre =
        |centre: &[u8]| signed_digits() + varints(&[0, 0, 0]) + bytes(&sized(centre)) + constant(0);
    check_numbers(1, with_centre(&[]), Ok("+000,"));
    check_numbers(1, with_centre(&[1, 1]), Ok("-129,"));
    check_numbers(1, with_centre(&[0; 9]), Err(Rule::Columns));
    for sign in [1, -1] {
        // No token has more than 56 raw bits.
        let with = |zero: i64| {
            let parameters = varints(&[0]) + signeds(&[sign * zero, 0, 5]);
            signed_digits() + parameters + constant(0) + body(&[0xFF; 7])
        };
        check_numbers(1, with(65_536), Ok("+005,"));
        check_numbers(1, with(65_537), Err(Rule::Columns));
        check_numbers(1, with(i64::MAX), Err(Rule::Columns));
    }
}

#[test]
fn any_token_of_any_scale_gives_both_decoders_the_same_integer() {
    let (mut decoders, mut random) = (Decoders::new(), Random::new(1));
    for round in 0..300 {
        let (mantissa, token) = (round % 8, random.below(256) as i64);
        let reach = [256, 66 << mantissa, 65_000][round % 3];
        let t = (random.below(2 * reach) as i64 - reach as i64).clamp(-65_000, 65_000);
        let k = (((t ^ t >> 63) >> mantissa) - 1).clamp(0, 56);
        let (top, raw) = (t - t.signum() * (k << mantissa), random.next() & ((1 << k) - 1));
        // The centre undoes all that wraps.
        let factor = random.next() as i64 | 1;
        let scaled = factor.wrapping_mul((top << k).wrapping_add(raw as i64));
        let parameters = signeds(&[token - t, factor, 123_i64.wrapping_sub(scaled)]);
        let raw_bits = body(&raw.to_le_bytes()[..(k as usize).div_ceil(8)]);
        let integers = varints(&[2 * mantissa]) + parameters + constant(token as u8) + raw_bits;
        let table = table(&["0"], &[0], &[varints(&[1, 0]) + signed_digits() + integers]);
        let content = [b"+123", FILLER].concat();
        decoders.assert_decodes(&frame(&table.payload(), &content), &content, &format!("t = {t}"));
    }
}

#[test]
fn texts_are_exactly_their_entries() {
    let column = |terminator: u8, text: &str, is_in_directory: bool| {
        let head = varints(&[0, 0]) + bytes(&[terminator]);
        head + varints(&[2 * text.len() + usize::from(is_in_directory)])
            + match is_in_directory {
                true => bytes(text.as_bytes()),
                false => Items { texts: text.into(), ..Items::default() },
            }
    };
    for place in [false, true] {
        check_column(3, column(0, "é\0\0b\0", place), Ok("é,,b,"));
        check_column(1, column(127, "ÿ\x7F", place), Ok("ÿ,"));
        for text in ["", "a;", "a;b", "a;b;c", "a;b;;"] {
            check_column(2, column(b';', text, place), Err(Rule::Columns));
        }
        check_column(3, column(128, "abc", place) + small(&[2, 0, 1]), Ok("ab,,c,"));
        for lengths in [small(&[1, 1]), small(&[2, 2]), small(&[4, -1]), series(1, (1 << 32) + 1)] {
            check_column(2, column(128, "abc", place) + lengths, Err(Rule::Columns));
        }
        check_column(1, column(129, "a", place) + small(&[1]), Err(Rule::Columns));
        let missing = varints(&[0, 0, 0, 2 + usize::from(place)]);
        check_column(1, missing, Err(Rule::ShortPayload));
    }
}

#[test]
fn the_example_of_the_format_prints_as_it_says() {
    let shapes = printing(&[(0, "0.00"), (1, "-0.0")], &[(3, 0), (54, 1)], 0);
    check_numbers(2, shapes + constant(1) + series(125, -375), Ok("1.25,-2.5,"));
}

#[test]
fn digits_replace_those_of_a_shape_until_either_runs_out() {
    let print = |dropped, text, class, number| {
        printing(&[(dropped, text)], &[(class, 0)], 0) + constant(1) + series(number, 0)
    };
    check_numbers(1, print(0, "a9-9z", 4, 1234), Ok("a3-4z,"));
    check_numbers(1, print(0, "none", 18, -1), Ok("none,"));
    check_numbers(1, print(0, "", 1, 1), Ok(","));
    let widest = "77777777777777777777777777777777";
    check_numbers(1, print(0, widest, 16, LIMIT - 1), Ok("77777777777777779999999999999999,"));
    check_numbers(1, print(15, "777", 34 * 15 + 33, -LIMIT / 2), Ok("775,"));
    // Digits that are left out need not be zeros, and 0 has as many zeros as any shape drops.
    check_numbers(1, print(2, "00", 4, 1234), Ok("12,"));
    check_numbers(1, print(2, "77", 68, 0), Ok("00,"));
}

#[test]
fn a_number_has_at_most_16_digits() {
    check_numbers(1, signed_digits() + series(1 - LIMIT, 0), Ok("-999,"));
    for number in [LIMIT, -LIMIT, i64::MAX, i64::MIN] {
        for senary in [0, 1, 0xFFFF] {
            check_numbers(1, shaped("0", senary) + series(number, 0), Err(Rule::Columns));
        }
    }
}

#[test]
fn senary_digits_count_to_5() {
    check_numbers(2, shaped("00:00:00", 0b1010) + series(35_999, 1), Ok("09:59:59,10:00:00,"));
    check_numbers(1, shaped("-0:00", 0b10) + series(-61, 0), Ok("-1:01,"));
    let all = |number| shaped("0000000000000000", 0xFFFF) + series(number, 0);
    check_numbers(1, all(6_i64.pow(16) - 1), Ok("5555555555555555,"));
    check_numbers(1, all(6_i64.pow(16)), Err(Rule::Columns));
    check_numbers(1, shaped("0", 0x10000) + series(0, 0), Err(Rule::Columns));
}

#[test]
fn a_variant_is_an_exception_or_counts_the_pairs_of_its_class() {
    let shapes = || printing(&[(0, "0"), (0, "+0")], &[(0, 0), (1, 1), (1, 0), (2, 0)], 0);
    let mixed = shapes() + listed(&[2, 0, 1, 0]) + texts("NA,,") + small(&[7, 8]);
    check_numbers(4, mixed, Ok("7,NA,+8,,"));
    check_numbers(1, shapes() + constant(3) + small(&[7]), Err(Rule::Columns));
    check_numbers(1, shapes() + constant(1) + small(&[-7]), Err(Rule::Columns));
    check_numbers(2, printing(&[], &[], 0) + constant(0) + texts("a,b,"), Ok("a,b,"));
    check_numbers(1, printing(&[], &[], 0) + constant(1) + small(&[0]), Err(Rule::Columns));
}

#[test]
fn the_most_shapes_and_pairs() {
    let seven = |shapes: &[(usize, &str)], pairs: &[(usize, usize)], variant, outcome| {
        check_numbers(1, printing(shapes, pairs, 0) + constant(variant) + small(&[7]), outcome);
    };
    let (mut shapes, refusal) = (vec![(0, "0"); 254], Err(Rule::Columns));
    shapes.push((0, "#0"));
    seven(&shapes, &Vec::from_iter((0..255).map(|shape| (1, shape))), 255, Ok("#7,"));
    seven(&[(0, "0"); 256], &[(1, 0)], 1, refusal);
    seven(&[(0, "0"), (16, "0")], &[(1, 0)], 1, refusal);
    seven(&[(0, "0"), (0, &"0".repeat(33))], &[(1, 0)], 1, refusal);
    seven(&[(0, "0")], &[(1, 0); 34], 34, Ok("7,"));
    seven(&[(0, "0")], &[(1, 0); 35], 1, refusal);
    seven(&[(1, "00")], &[(1, 0), (67, 0)], 1, Ok("00,"));
    seven(&[(1, "00")], &[(1, 0), (68, 0)], 1, refusal);
    seven(&[(0, "0")], &[(1, 0), (2, 1)], 1, refusal);
}

#[test]
fn printed_numbers_have_at_most_len_bytes_without_their_exceptions() {
    // Only the first entry is picked, which is the one exception.
    let with = |d: usize| {
        let shapes = printing(&[(0, "0000000000")], &[(0, 0)], 0);
        let variants = listed(&[&[0], &vec![1; d - 1][..]].concat());
        let entries = shapes + variants + texts("ab,") + series(0, 0);
        let table = Table::new(1000, 1, template([(&b""[..], 0)], b""));
        table.column(varints(&[5, 0, d]) + series(0, 0) + entries)
    };
    gives(&with(201), &b"ab".repeat(1000));
    refused(&with(202), 2000, Rule::Columns);
}
