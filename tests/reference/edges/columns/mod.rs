//! The rules of columns: here those of the payload, its strings and its templates.

mod entries;
mod picks;

use super::{expect, live_frame, segment};
use crate::common::columns::*;
use crate::common::forge::method::{BLOCK, BWT, COLUMNS, LZ};
use crate::common::forge::varint;
use crate::common::matches::Streams;
use crate::decoder::Rule;

/// A payload has to be smaller than its content, so this fixed text ends most contents here.
const FILLER: &[u8] = &[b'.'; 20_000];

#[track_caller]
fn gives(table: &Table, content: &[u8]) {
    expect(frame(&table.payload(), content), Ok(content));
}

#[track_caller]
fn refused(table: &Table, len: usize, rule: Rule) {
    expect(frame(&table.payload(), &vec![0; len]), Err(rule));
}

fn table(templates: &[&str], rows: &[i64], columns: &[Items]) -> Table {
    spelled(templates, rows, columns, &FILLER[..FILLER.len() / 2])
}

/// Asserts what [`table`] has before its filler.
#[track_caller]
fn check(table: &Table, outcome: Result<&str, Rule>) {
    match outcome {
        Ok(text) => gives(table, &[text.as_bytes(), FILLER].concat()),
        // The library finds a wrong length last, under another name.
        Err(rule) => refused(table, FILLER.len(), rule),
    }
}

/// Asserts what a column of `n` values is, with a comma after each.
#[track_caller]
fn check_column(n: usize, column: Items, outcome: Result<&str, Rule>) {
    check(&table(&["0,"], &vec![0; n], &[column]), outcome);
}

/// A column in which each value is the next of these texts.
fn each(text: &str) -> Items {
    varints(&[0, 0]) + texts(text)
}

/// A column in which each value is empty.
fn blanks() -> Items {
    varints(&[0, 0]) + bytes(&[128, 0]) + series(0, 0)
}

/// `rows` rows of just `text`.
fn repeated(rows: usize, text: &[u8]) -> Table {
    Table::new(rows, 1, template([], text))
}

/// `rows` rows that have a slot for each of `slots` and then `end`, with blank columns.
fn blank_table(rows: usize, slots: &[usize], end: &[u8]) -> Table {
    let table = Table::new(rows, 1, template(slots.iter().map(|&it| (&b""[..], it)), end));
    (0..=*slots.iter().max().unwrap()).fold(table, |table, _| table.column(blanks()))
}

#[test]
fn slots_name_columns_in_any_order_and_any_number_of_times() {
    let columns = [each("a,b,c,"), each("X,Y,"), each(",")];
    check(&table(&["<1 0>", "", "002;1"], &[0, 1, 2], &columns), Ok("<X a>bc;Y"));
}

#[test]
fn a_slot_names_a_column_and_a_column_has_a_value() {
    check(&table(&["01"], &[0], &[each("a,")]), Err(Rule::Columns));
    check(&table(&["0"], &[0], &[each("a,"), blanks()]), Err(Rule::Columns));
    check(&table(&["0", "1"], &[0, 0], &[each("a,b,"), blanks()]), Err(Rule::Columns));
    check(&table(&["0", "unused 0"], &[0, 0], &[each("a,b,")]), Ok("ab"));
    let before_the_first = Table::new(1, 1, varints(&[0, 2]) + template([], FILLER));
    check(&before_the_first.column(each("a,")), Err(Rule::Columns));
}

#[test]
fn the_head_of_the_rows_has_no_relation_or_numbers_and_picks_among_all_templates() {
    let rows = |picks| {
        let items = template([], b"a") + template([], FILLER) + picks;
        Table { counts: [2, 2, 0], items }
    };
    check(&rows(varints(&[0, 0])), Ok("a"));
    check(&rows(varints(&[2, 0]) + constant(1)), Ok("a"));
    for head in [[1, 0], [0, 1], [0, 2], [0, 3]] {
        check(&rows(varints(&head)), Err(Rule::Columns));
    }
    check(&rows(varints(&[4, 0, 1]) + series(0, 0)), Err(Rule::Columns));
}

#[test]
fn the_rows_have_exactly_len_bytes() {
    let table = repeated(1000, b"abc");
    gives(&table, &b"abc".repeat(1000));
    refused(&table, 2999, Rule::Overrun);
    refused(&table, 3001, Rule::ShortPayload);
}

#[test]
fn the_directory_the_texts_and_the_bodies_are_used_up() {
    for left in [bytes(&[0]), body(&[0]), Items { texts: vec![0], ..Items::default() }] {
        check_column(1, each("a,") + left, Err(Rule::LongPayload));
    }
    check_column(1, varints(&[0, 0]), Err(Rule::ShortPayload));
}

#[test]
fn the_most_content() {
    let table = repeated(1024, &[7; MAX_CONTENT_BYTES / 1024]);
    gives(&table, &vec![7; MAX_CONTENT_BYTES]);
    refused(&repeated(3, &vec![0; MAX_CONTENT_BYTES / 3 + 1]), MAX_CONTENT_BYTES + 1, Rule::Size);
}

#[test]
fn the_most_rows_and_templates() {
    gives(&repeated(MAX_COUNT, b"a"), &vec![b'a'; MAX_COUNT]);
    refused(&repeated(MAX_COUNT + 1, b"a"), MAX_COUNT + 1, Rule::Columns);
    refused(&repeated(0, b"a"), 100, Rule::Columns);
    refused(&Table::new(100, 0, Items::default()), 100, Rule::Columns);
    // All rows but the first are empty.
    let with_rows = |rows: usize| {
        let picks = varints(&[2, 0]) + bytes(&[2, 0]) + listed(&[1, 0, 0, 0]) + constant(1);
        Table { counts: [rows, 2, 0], items: template([], &[7; 250]) + template([], b"") + picks }
    };
    gives(&with_rows(250), &[7; 250]);
    refused(&with_rows(251), 250, Rule::Columns);
    let two = template([], FILLER) + template([], b"");
    refused(&Table::new(1, 2, two), FILLER.len(), Rule::Columns);
}

#[test]
fn the_most_slots_columns_and_values() {
    let end = vec![7; 4 * MAX_COUNT];
    let slots = |count| blank_table(2, &Vec::from_iter((0..count).map(|it| it % 2)), &end);
    gives(&slots(MAX_COUNT - 1), &end.repeat(2));
    refused(&slots(MAX_COUNT), 2 * end.len(), Rule::Columns);

    let columns = |count| blank_table(2, &Vec::from_iter(0..count), &end[..MAX_COUNT]);
    gives(&columns(4096), &end[..2 * MAX_COUNT]);
    refused(&columns(4097), 2 * MAX_COUNT, Rule::Columns);

    // Of one column, of all, and of all against the content.
    gives(&blank_table(MAX_COUNT / 2, &[0, 0], &[7; 8]), &end);
    refused(&blank_table(52_429, &[0; 5], &[7; 8]), 8 * 52_429, Rule::Columns);
    gives(&blank_table(MAX_COUNT, &[0, 1, 2, 3], &[7; 4]), &end);
    let seventeen = Vec::from_iter(0..17);
    refused(&blank_table(61_681, &seventeen, &[7; 20]), 20 * 61_681, Rule::Columns);
    refused(&blank_table(1000, &[0, 1, 2, 3], &[7; 3]), 3000, Rule::Columns);
}

#[test]
fn the_texts_and_the_directory_exceed_the_content_by_at_most_1024_bytes() {
    let with = |unused| Table::new(2, 2, template([], &[7; 200]) + template([], &vec![8; unused]));
    let most = 400 + 1024 - (with(1000).text().len() - 1000);
    gives(&with(most), &[7; 400]);
    refused(&with(most + 1), 400, Rule::Columns);
}

#[test]
fn there_is_no_live_chunk_of_columns() {
    expect(live_frame(COLUMNS, &[], &segment(true, b"a"), 1), Err(Rule::Unsupported));
}

/// An lz payload, after its size, that copies the byte before it `len` times.
fn copies(len: usize) -> Vec<u8> {
    let long_lengths = &varint(len - 258);
    let streams = Streams {
        long_lengths,
        tokens: &[0xF8],
        match_extras: &[255],
        offset_codes: &[9],
        ..Streams::default()
    };
    sized(&streams.payload())
}

/// Asserts that a row of `len` zeros is decoded or refused, if `strings` are all but the first of
/// those zeros in its template.
#[track_caller]
fn check_strings(len: usize, strings: &[u8], outcome: Result<(), Rule>) {
    let (table, content) = (repeated(1, &vec![0; len]), vec![0; len]);
    let (text, start) = (table.text(), varint(len).len());
    let [first, last] = [&text[..=start], &text[start + len..]].map(plain_string);
    let payload = table.payload_with(&[&first, strings, &last].concat());
    expect(frame(&payload, &content), outcome.map(|()| &content[..]));
}

#[test]
fn a_string_has_a_length_within_what_is_left_and_one_of_four_methods() {
    let zeros = stream(&[0]);
    check_strings(1001, &string(1000, BLOCK, &zeros), Ok(()));
    check_strings(1001, &string(1000, BWT, &sized(&[0; 3])), Ok(()));
    check_strings(1001, &string(1000, BWT, &sized(&[0xE8, 3, 0])), Err(Rule::StartRow));
    check_strings(1001, &string(0, BLOCK, &[]), Err(Rule::Size));
    check_strings(1001, &string(2000, BLOCK, &zeros), Err(Rule::Size));
    for method in [0, 2, 6, 9, 10, 11, 13, 128, 255] {
        check_strings(1001, &string(1000, method, &zeros), Err(Rule::Columns));
    }
}

#[test]
fn matches_reach_into_earlier_strings_and_pieces_but_not_before_them() {
    check_strings(1001, &string(1000, LZ, &copies(1000)), Ok(()));
    let pieces = [copies(262_144), copies(300)].concat();
    check_strings(262_445, &string(262_444, LZ, &pieces), Ok(()));
    // The window of a nested payload starts afresh.
    let inner = repeated(1, &[0; 1000]);
    let inner = inner.payload_with(&string(inner.text().len(), LZ, &copies(inner.text().len())));
    check_strings(1001, &string(1000, COLUMNS, &sized(&inner)), Err(Rule::Offset));
}

#[test]
fn the_most_strings() {
    for (count, outcome) in [(8192, Ok(())), (8193, Err(Rule::Columns))] {
        check_strings(10 * (count - 2) + 1, &plain_string(&[0; 10]).repeat(count - 2), outcome);
    }
}

/// A string of columns for a `run`, with `depth` more of them within it.
fn nested(run: &[u8], depth: usize) -> Vec<u8> {
    let of_run = |run: &[u8]| if depth == 0 { plain_string(run) } else { nested(run, depth - 1) };
    string(run.len(), COLUMNS, &sized(&repeated(1, run).payload_by(of_run)))
}

#[test]
fn columns_nest_only_once() {
    let (table, content) = (repeated(1, &[7; 1000]), &[7; 1000]);
    expect(frame(&table.payload_by(|run| nested(run, 0)), content), Ok(content));
    expect(frame(&table.payload_by(|run| nested(run, 1)), content), Err(Rule::Columns));
    // A nested payload may be larger than its content.
    let one = string(1, COLUMNS, &sized(&repeated(1, &[0]).payload()));
    check_strings(1001, &[one, plain_string(&[0; 999])].concat(), Ok(()));
}

#[test]
fn the_sample_for_damage_is_valid() {
    assert_eq!(crate::decoders::Decoders::new().decode(&sample(), "the sample").err(), None);
}

/// A short frame with every step, whose directory is stored.
pub fn sample() -> Vec<u8> {
    let (table, content) = every_step(&FILLER[..500]);
    frame(&table.payload(), &content)
}
