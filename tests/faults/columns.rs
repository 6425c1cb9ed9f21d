//! Hostile payloads of columns, and input that is hard to cut, under the caps of `limits`.

use std::fs;

use tempfile::TempDir;

use crate::common::columns::*;
use crate::common::forge::LongFrame;
use crate::common::forge::method::{BWT, COLUMNS};
use crate::limits::{capped, filled_with, statuses};

/// The largest varint.
const HUGE: usize = (1 << 28) - 1;

/// As many rows as there may be, each with a slot for column 0.
fn longest(column: Items) -> Table {
    Table::new(MAX_COUNT, 1, template([(&b""[..], 0)], b"")).column(column)
}

#[test]
fn forged_counts_ids_shapes_and_nesting_cost_little() {
    let counts = |counts| Table { counts, items: template([], b"a") }.payload();
    let sizes = |texts, directory| varints(&[0, 1, 1, 0, texts, directory]).directory;
    let numbers = |items| longest(varints(&[1, 0]) + items).payload();
    let slots = template(vec![(&b""[..], 0); 1000], b"");
    let nest =
        |inner: Vec<u8>, _| [sizes(0, 1 << 20), string(1 << 20, COLUMNS, &sized(&inner))].concat();
    let payloads = [
        counts([HUGE, 1, 0]),
        counts([MAX_COUNT, HUGE, 0]),
        counts([MAX_COUNT, MAX_COUNT, 4096]),
        counts([1, 1, HUGE]),
        sizes(HUGE, HUGE),
        [sizes(MAX_CONTENT_BYTES, 1024), string(HUGE, BWT, &[0])].concat(),
        Table::new(MAX_COUNT, 1, slots).column(Items::default()).payload(),
        Table::new(1, 1, varints(&[HUGE])).payload(),
        Table::new(1, 1, varints(&[0, HUGE])).column(Items::default()).payload(),
        longest(varints(&[0, HUGE])).payload(),
        longest(varints(&[4, 0, HUGE])).payload(),
        longest(varints(&[4, 0, 1]) + series(0, 1 << 40)).payload(),
        longest(varints(&[20, 0, MAX_COUNT]) + series(1, 1)).payload(),
        longest(varints(&[0, 0, 0, HUGE])).payload(),
        longest(varints(&[0, 0]) + bytes(&[128, 0]) + series(i64::MAX, 0)).payload(),
        longest(varints(&[2, 0]) + bytes(&[2, 0].repeat(1000))).payload(),
        numbers(varints(&[HUGE])),
        numbers(varints(&[1, 0, HUGE])),
        numbers(varints(&[1, 0, 0, HUGE])),
        numbers(shaped(&"0".repeat(32), 0xFFFF) + series(0, 1 << 40)),
        (0..1000).fold(Vec::new(), nest),
    ];
    let content = vec![1; MAX_CONTENT_BYTES];
    for (index, payload) in payloads.iter().enumerate() {
        let file = filled_with(&frame(payload, &content));
        assert_eq!(statuses(&file), [1, 1, 0, 1, 1], "payload {index}");
    }
}

/// The most templates, and four columns of numbers with every step, which are `len` digits 0. The
/// second template is not used, and has `unused` for its text.
fn costly(len: usize, unused: &[u8]) -> Table {
    let (rows, templates) = (len / 32, len / 32 - 4);
    let first = template((0..4).map(|column| (&b""[..], column)), b"");
    let items = first + template([], unused) + bytes(&[0; 2].repeat(templates - 2));
    let numbers = || shaped("00000000", 0xFFFF) + series(0, 0);
    let picks = || constant(0xFF) + varints(&[rows]) + series(1, 0);
    assert_eq!(rows % 8, 1, "the masks end with a whole byte");
    Table::new(rows, templates, items)
        .column(varints(&[23, 1]) + picks() + numbers())
        .column(varints(&[23, 3]) + picks() + numbers())
        .column(varints(&[1, 2]) + numbers())
        .column(varints(&[1, 2]) + numbers())
}

/// It is as large as the limits allow, and so is a payload within it, whose directory is sorted.
#[test]
fn the_costliest_valid_payload_fits_under_the_cap() {
    let sorted = |run: &[u8]| {
        let step = run.len().div_ceil(256).max(16_384).next_power_of_two();
        string(run.len(), BWT, &sized(&vec![0; 3 * run.len().div_ceil(step)]))
    };
    let (len, inner_len) = (MAX_CONTENT_BYTES - 7 * 32, 32 * 245_001);
    let inner = costly(inner_len, &vec![0; inner_len / 16 * 15]).payload_by(sorted);
    let outer = costly(len, &vec![b'0'; inner_len]).payload_by(|run| match run[0] {
        0 => plain_string(run),
        _ => string(run.len(), COLUMNS, &sized(&inner)),
    });
    let content = vec![b'0'; len];
    let frame =
        (0..4).fold(LongFrame::new(1), |frame, _| frame.chunk(COLUMNS, &outer, b"", &content));
    let frame = frame.end();
    assert_eq!(statuses(&frame), [0; 5]);
}

#[test]
fn text_that_is_hard_to_cut_takes_little_time_and_memory() {
    let folder = TempDir::new().unwrap();
    let rows = |row: &dyn Fn(usize) -> String| {
        Vec::from_iter((0..).flat_map(|index| row(index).into_bytes()).take(2 << 20))
    };
    let word =
        |number: usize| String::from_iter(number.to_string().bytes().map(|it| char::from(it + 49)));
    let after = |start: Vec<u8>, rest: Vec<u8>| [&start[..150_000], &rest].concat();
    let csv = || rows(&|index| format!("{index},a,{}\n", index % 7));
    for (name, content) in [
        ("one line", rows(&|index| format!("{index},"))),
        ("a million columns", after(csv(), rows(&|_| ",".into()))),
        ("a width for every row", after(csv(), rows(&|index| "1,".repeat(index) + "\n"))),
        ("empty rows", after(csv(), rows(&|_| "\n".into()))),
        ("a key for every row", rows(&|index| format!("{{\"{}\":1}}\n", word(index)))),
        ("deep nesting", rows(&|_| "[".repeat(150) + "\"a\":1}")),
        ("short lines after a long one", after(rows(&|_| "a ".into()), rows(&|_| "a   \n".into()))),
    ] {
        fs::write(folder.path().join("a"), content).unwrap();
        for args in ["compress -f -T2 --method columns a", "compress -f -T1 -7 --method columns a"]
        {
            assert_eq!(capped(&folder, args), (0, String::new()), "{name}: {args}");
            assert_eq!(capped(&folder, "test -T2 a.huf"), (0, String::new()), "{name}: {args}");
        }
    }
}
