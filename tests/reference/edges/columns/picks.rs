//! The rules of heads, picks, relations and symbols.

use super::*;

/// A column with that picking, whose entries are the first `d` letters.
fn picked(picking: usize, d: usize, integers: &[i64]) -> Items {
    varints(&[4 * picking, 0, d]) + small(integers) + texts(&"a,b,c,d,"[..2 * d])
}

#[test]
fn each_picking() {
    check_column(4, picked(1, 3, &[2, 0, 2, 2]), Ok("c,a,c,c,"));
    let codes = [1, 1, 1, 2, 0, 3, 0, 0];
    check_column(8, picked(2, 3, &codes), Ok("a,b,c,a,a,b,b,b,"));
    check_column(8, picked(3, 3, &codes), Ok("a,b,c,c,c,c,c,c,"));
    check_column(8, picked(4, 3, &codes), Ok("a,b,c,a,b,b,b,b,"));
    check_column(7, picked(5, 3, &[1, 1, 1, 4, 0, 0, 0]), Ok("a,b,c,a,b,c,a,"));
    // An entry that nothing has followed yet has the successor 0.
    check_column(4, picked(4, 2, &[1, 1, 0, 0]), Ok("a,b,a,b,"));
    check_column(1, picked(6, 1, &[1]), Err(Rule::Columns));
}

#[test]
fn a_pick_is_of_an_entry_that_there_is() {
    for integers in [[0, 2], [-1, 0]] {
        check_column(2, picked(1, 2, &integers), Err(Rule::Index));
    }
    check_column(2, picked(1, 0, &[0, 0]), Err(Rule::Index));
    let beyond_32_bits = varints(&[4, 0, 1]) + series(1 << 32, 0) + texts("a,");
    check_column(1, beyond_32_bits, Err(Rule::Index));
    for picking in 1..=5 {
        check_column(2, picked(picking, 3, &[1, 1]), Err(Rule::Columns));
    }
    for picking in 2..=5 {
        for codes in [[0, 1, 1], [2, 1, 1], [1, 3, 1], [1, 1, 4], [1, 1, -1], [1, 1, 1], [1, 0, 0]]
        {
            check_column(3, picked(picking, 2, &codes), Err(Rule::Index));
        }
    }
}

#[test]
fn runs_share_a_pick() {
    let runs = |mask: &[u8], text| varints(&[2, 0]) + listed(mask) + texts(text);
    check_column(1, runs(&[], "a,"), Ok("a,"));
    check_column(9, runs(&[0b1000_0010], "a,b,c,"), Ok("a,a,b,b,b,b,b,b,c,"));
    check_column(8, runs(&[0b1000_0010], "a,b,c,"), Err(Rule::Columns));
    let mask = [0, 0, 0, 0, 0, 0, 0, 0x80, 1];
    check_column(67, runs(&mask, "a,b,c,"), Ok(&("a,".repeat(64) + "b,c,c,")));
    // There are at most as many entries as runs.
    let three = varints(&[6, 0]) + constant(1) + varints(&[3]) + small(&[0, 1]) + texts("a,b,c,");
    check_column(4, three, Err(Rule::Columns));
}

/// A column with that relation, in which each value is the next of these texts.
fn related(relation: usize, text: &str) -> Items {
    varints(&[0, relation]) + texts(text)
}

#[test]
fn grouped_picks_are_in_the_order_of_their_partners() {
    let by_rows = table(&["0 ", "0;"], &[1, 0, 1, 0], &[related(1, "p,q,r,s,")]);
    check(&by_rows, Ok("r;p s;q "));
    // The third column is grouped by the second, whose picks count in the order of its values.
    let second = varints(&[2, 3]) + constant(0b010) + texts("x,y,");
    let columns = [picked(1, 2, &[1, 0, 1, 0]), second, related(3, "p,q,r,s,")];
    check(&table(&["012 "], &[0; 4], &columns), Ok("byr axp bys axq "));
    let columns = [picked(1, 2, &[1, 0]), each("x,y,"), related(5, "p,q,")];
    check(&table(&["012 "], &[0; 2], &columns), Ok("bxq ayp "));
}

#[test]
fn a_partner_is_by_index_in_a_source_of_the_same_size_and_otherwise_by_row() {
    let columns = [picked(1, 2, &[1, 0]), related(3, "p,q,")];
    check(&table(&["0", "1"], &[0, 0, 1, 1], &columns), Ok("baqp"));
    // The first has no earlier pick, and the third has the last of its own row, which follows it.
    let columns = [picked(1, 3, &[2, 0, 1]), related(3, "p,q,r,s,")];
    check(&table(&["0", "1", "100"], &[1, 0, 1, 2, 1], &columns), Ok("rcspabq"));
}

#[test]
fn a_source_is_an_earlier_column_and_at_most_16_times_as_large() {
    check_column(1, related(3, "a,"), Err(Rule::Columns));
    check(&table(&["01"], &[0], &[each("a,"), related(5, "b,")]), Err(Rule::Columns));
    for (size, outcome) in [(16, Ok("a")), (17, Err(Rule::Columns))] {
        let columns = [blanks(), related(3, "a,")];
        check(&table(&[&("0".repeat(size) + "1")], &[0], &columns), outcome);
        // The filler has a template too.
        let templates = [vec!["0"], vec![""; size - 2]].concat();
        let rows = Vec::from_iter(0..size as i64 - 1);
        check(&table(&templates, &rows, &[related(1, "a,")]), outcome);
    }
}

#[test]
fn less_adds_the_number_of_the_partner_and_0_for_an_exception() {
    let digits = || printing(&[(0, "00")], &[(1, 0), (2, 0)], 0);
    let with_exception = |variants| digits() + listed(variants) + texts("?,");
    let source = varints(&[5, 0, 3]) + small(&[2, 1, 0, 0]) + with_exception(&[1, 0, 1]);
    let columns = [
        source + small(&[10, 30]),
        varints(&[1, 2]) + with_exception(&[1, 1, 0, 1]) + small(&[1, 2, -3]),
        varints(&[1, 2]) + shaped("00", 0) + series(1, 0),
    ];
    check(&table(&["0 1 2,"], &[0; 4], &columns), Ok("30 31 32,? 02 03,10 ? 01,10 07 08,"));
}

#[test]
fn less_is_only_for_plain_numbers_after_numbers() {
    let numbers = || shaped("0", 0) + series(1, 0);
    let after = |source, column| table(&["01"], &[0], &[source, column]);
    let source = || varints(&[1, 0]) + numbers();
    check(&after(source(), varints(&[1, 2]) + numbers()), Ok("12"));
    for (source, column) in [
        (each("1,"), varints(&[1, 2]) + numbers()),
        (source(), related(2, "1,")),
        (source(), varints(&[3, 2]) + constant(0) + numbers()),
        (source(), varints(&[5, 2, 1]) + series(0, 0) + numbers()),
        (source(), varints(&[1, 4]) + numbers()),
    ] {
        check(&after(source, column), Err(Rule::Columns));
    }
}

/// Asserts what `n` symbols below 10 are, as digits with a comma after each.
#[track_caller]
fn check_symbols(n: usize, symbols: Items, outcome: Result<&str, Rule>) {
    let integers = varints(&[14]) + signeds(&[0, 1, 0]) + symbols;
    check_column(n, varints(&[1, 0]) + shaped("0", 0) + integers, outcome);
}

fn sparse(fill: u8, mask: Items, others: Items) -> Items {
    bytes(&[2, fill]) + mask + others
}

fn as_string(string: &[u8]) -> Items {
    bytes(&[3]) + body(string)
}

#[test]
fn each_tag_of_symbols() {
    check_symbols(3, constant(7), Ok("7,7,7,"));
    check_symbols(3, listed(&[1, 2, 3]), Ok("1,2,3,"));
    check_symbols(3, sparse(9, constant(0b101), listed(&[1, 2])), Ok("1,9,2,"));
    check_symbols(3, as_string(&plain_string(&[1, 2, 3])), Ok("1,2,3,"));
    check_symbols(3, as_string(&nested(&[4; 3], 0)), Ok("4,4,4,"));
    check_symbols(3, bytes(&[4]), Err(Rule::Columns));
}

#[test]
fn a_mask_has_no_bit_past_its_end_and_no_symbols_still_have_a_tag() {
    check_symbols(3, sparse(9, constant(0b1001), listed(&[1, 2])), Err(Rule::Columns));
    for none in [constant(1), listed(&[]), sparse(1, listed(&[]), constant(2))] {
        check_symbols(3, sparse(9, constant(0), none), Ok("9,9,9,"));
    }
    check_symbols(3, sparse(9, constant(0), Items::default()), Err(Rule::ShortPayload));
}

#[test]
fn masks_nest_three_deep_and_hold_no_string() {
    let within = |depth, of_mask: bool| {
        (0..depth).fold(constant(1), |inner, _| match of_mask {
            true => sparse(0, inner, constant(1)),
            false => sparse(0, constant(1), inner),
        })
    };
    for of_mask in [false, true] {
        check_symbols(1, within(3, of_mask), Ok("1,"));
        check_symbols(1, within(4, of_mask), Err(Rule::Columns));
    }
    check_column(2, varints(&[2, 0]) + within(3, true) + texts("a,b,"), Ok("a,b,"));
    let one = || as_string(&plain_string(&[1]));
    check_column(2, varints(&[2, 0]) + one() + texts("a,b,"), Ok("a,b,"));
    check_symbols(1, sparse(0, one(), constant(1)), Err(Rule::Columns));
    check_symbols(1, sparse(0, constant(1), one()), Err(Rule::Columns));
}

#[test]
fn a_string_of_symbols_has_them_all_and_its_own_window() {
    for symbols in [&[1, 2][..], &[1, 2, 3, 4]] {
        check_symbols(3, as_string(&plain_string(symbols)), Err(Rule::Size));
    }
    let no_mask = varints(&[2, 0]) + as_string(&plain_string(&[])) + texts("a,");
    check_column(1, no_mask, Err(Rule::Size));
    check_symbols(300, as_string(&string(300, LZ, &copies(300))), Err(Rule::Offset));
    check_symbols(300, as_string(&nested(&[4; 300], 1)), Err(Rule::Columns));
}
