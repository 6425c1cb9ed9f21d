use super::*;
use crate::explain::{Detail, Report, StaticReport, Tally};
use crate::limits::MAX_COUNTS_FILE_BYTES;
use crate::testing::Random;

/// The tally as `a=1 b=2`, or the message.
fn shown(outcome: Result<Tally, Invalid>) -> String {
    let entries = |tally: Tally| {
        let entry = |(label, &units): (_, &u64)| format!("{label}={}", tally.scale.of(units));
        tally.labels.iter().zip(tally.counts.iter()).map(entry).collect::<Vec<_>>().join(" ")
    };
    outcome.map_or_else(|problem| problem.to_string(), entries)
}

#[test]
fn lists_take_any_symbol_and_any_kind_of_weight() {
    for (list, expected) in [
        ("a=45, b = 13,", "a=45 b=13"),
        (r"x\=1=2,=1=3,a==4", "x=1=2 =1=3 a==4"),
        ("a:5, b : 2,c=1", "a=5 b=2 c=1"),
        ("f:5  e:9  ␣:12", "f=5 e=9 ␣=12"),
        (",:1,::2,=:3,@:4", ",=1 :=2 ==3 @=4"),
        ("12:30=1,,:=2,a:b=3", "12:30=1 :=2 a:b=3"),
        ("15,7,6", "A=15 B=7 C=6"),
        ("a=0.1,b=.25,c=2.,d=1e-3,e=1.5E3", "a=0.1 b=0.25 c=2 d=0.001 e=1,500"),
        ("a=12.5%,b=87.5 %,c=0", "a=12.5% b=87.5%"),
        ("a=1/2,b=1/3,c=1/6", "a=3/6 b=2/6 c=1/6"),
        (",=1,==2, =3,\\=4,\"=5", ",=1 ==2 ␣=3 \\\\=4 \"=5"),
        (r"\,=1,\==2,\s=3,\n=4,\xff=5,\u{301}=6", r",=1 ==2 ␣=3 \n=4 \xFF=5 \u{301}=6"),
    ] {
        assert_eq!(shown(weights(list)), expected);
    }
}

#[test]
fn bad_lists_name_the_item_and_the_cause() {
    for (list, expected) in [
        ("", "the list is empty"),
        ("a=1,b=-2", "in `b=-2`: `-2` is negative"),
        ("a=1,a=2", "in `a=2`: the symbol a is given twice"),
        ("a=1,\\x61=2", "the symbol a is given twice"),
        ("a=0,b=0", "no weight is above zero"),
        ("a=0,5,b=0,5", "in `5`: no `=`"),
        ("a=45 b=13", "in `a=45 b=13`: commas separate the symbols"),
        ("a=0.5;b=0.5", "commas separate the symbols"),
        ("a:5;b:2", "commas separate the symbols"),
        ("a=50%,b=50", "50 stands beside 50%"),
        ("a=1/0", "`1/0` is not a weight"),
        ("a=NaN", "`NaN` is not a weight"),
        ("a=", "the weight is missing"),
        ("=1", "a symbol is missing"),
        ("a=\x1b[2J", "`\\x1B[2J` is not a weight"),
        ("a=1e30,b=1", "too many digits"),
        ("a=1e-30,b=1", "too far apart"),
    ] {
        assert!(shown(weights(list)).contains(expected), "{list}: {}", shown(weights(list)));
    }
}

#[test]
fn spreadsheets_give_the_same_weights_however_they_were_saved() {
    let plain = "symbol,count\na,1200.5\nb,0.25\né,3\n";
    let utf16: Vec<u8> =
        format!("\u{FEFF}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files = [
        plain,
        "a,1200.5\rb,0.25\ré,3",
        "\u{FEFF}Znak;Waga\r\na;1200,5\r\nb;0,25\r\né;3\r\n",
        "sep=;\na;1.200,5\nb;0,250\né;3\n",
        "a\t1\u{A0}200,5\nb\t0,25\né\t3\n",
        "\"a\",\"1,200.5\"\n\"b\",\"2.5E-01\"\n\"é\",\"3\"\n",
        "a,\"1200,5\"\nb,\"0,25\"\né,3\n",
        "Counts of 2024,,\n,,\n,symbol,count\n,a,1200.5\n\n,b,0.25\n,é,3\n,Total,1203.75\n",
        "id,letter,count,share\n1,a,1200.5,99%\n2,b,0.25,0%\n3,é,3,1%\n",
        "symbol;a;b;é\nweight;1200,5;0,25;3\n",
        " 1200.5 a\n   0.25 b\n      3 é\n",
        "a:1200.5\r\nb:0.25\r\né:3\r\n",
        "a:1200.5,b:0.25,é:3\n",
        "id,symbol,count\n1,a,1200.5\n2,b,0.25\n3,é,3\nTotal,,1203.75\n",
        "id, symbol, count\n1, a, 1200.5\n2, b, 0.25\n3, é, 3\nTotal, , 1203.75\n",
        "id;symbol;count\n1;a;1200,5\n2;b;0,25\n3;é;3\nRazem;;1203,75\n",
        "Counts,of May\nsymbol,count\na,1200.5\nb,0.25\né,3\n",
        "a=1200.5\nb=0.25\né=3\n",
        "a=1200.5,b=0.25,é=3\n",
    ];
    for file in files.iter().map(|file| file.as_bytes()).chain([&utf16[..]]) {
        assert_eq!(shown(weights_file(file)), "a=1,200.5 b=0.25 é=3", "{}", file.escape_ascii());
    }
}

#[test]
fn spreadsheets_keep_blank_numeric_and_quoted_symbols() {
    for (file, expected) in [
        (" ,1\n\",\",2\n\"\"\"\",3\n\"\n\",4\n;,5\n", ",=2"),
        (" ,1\n\"\n\",4\n", "␣=1 \\n=4"),
        ("0,5\n1,7\n2,9\n", "0=5 1=7 2=9"),
        ("12:30,5\n13:00,7\n", "12:30=5 13:00=7"),
        ("count\n5\n7\n", "A=5 B=7"),
        (",45210\n,13\n", "A=45,210 B=13"),
        ("of,2\nand,3\nthe,5\n", "of=2 and=3 the=5"),
    ] {
        let tally = shown(weights_file(file.as_bytes()));
        assert!(tally.contains(expected), "{file:?}: {tally}");
    }
}

#[test]
fn a_heading_that_may_be_a_symbol_is_named() {
    let notes = |file: &str| weights_file(file.as_bytes()).unwrap().notes.concat();
    assert!(notes("the,\nof,2\nand,3\n").starts_with("Line 1, the, has no weight"));
    assert!(notes("a,many\nb,2\nc,3\n").starts_with("Line 1, a, has no weight"));
    assert!(notes("the,\nin,\nof,2\nand,3\n").contains("heading. Line 2, in, has no weight"));
    assert!(notes("id,symbol,count\n1,a,45\n2,b,13\nTotal,,58\n").contains("Total, is left out"));
    assert_eq!(notes("word,count\nof,2\nand,3\n"), "");
    assert_eq!(notes("Words of May,\nof,2\nand,3\n"), "");
    assert_eq!(notes("Znak;Waga\na;2\nb;3\n"), "");
}

#[test]
fn doubtful_spreadsheets_name_the_line() {
    for (file, expected) in [
        (&b"a,1\nb,0,5\n"[..], "line 2: a third column"),
        (b"symbol,count\na,0,5\nb,0,5\n", "line 2: a third column"),
        (b"a;12\r\n\r\nb;1,234\r\n", "line 3: `1,234` is ambiguous"),
        (b"a\t1.234\nb\t5\n", "line 1: `1.234` is ambiguous"),
        (b"a;0.5\nb;0,5\n", "line 2: `0,5` has another decimal mark"),
        (b"a,1\nb,2\na,3\n", "line 3: the symbol a is given twice"),
        (b"a,1\nb,-2\n", "line 2: `-2` is negative"),
        (b"a,\nb,2\nc,3\n", "line 1: the weight is missing"),
        (b"a,#DIV/0!\nb,2\nc,3\n", "line 1: `#DIV/0!` is not a weight"),
        (b"a,about 5\nb,2\nc,3\n", "line 1: `about 5` is not a weight"),
        (b"word,count\nthe,many\nof,2\n", "line 2: `many` is not a weight"),
        (b"symbol,count\nalpha,\nbeta,\ngamma,12\ndelta,3\n", "line 2: the weight is missing"),
        (b"Znak;Waga\nalpha\ngamma;12\ndelta;3\n", "line 2: the weight is missing"),
        (b"word,count\nthe,countless\nof,2\n", "line 2: `countless` is not a weight"),
        (b"count\nmany\n5\n7\n", "line 2: `many` is not a weight"),
        (
            b"id,symbol,count\n1,a,45\n2,b,13\nTotal,,59\n",
            "line 4: it has no symbol, and 59 is not",
        ),
        (b"id,symbol,count\n1,a,45\n2,b,13\n3,,58\n", "line 4: a symbol is missing"),
        (b"a,1\n\xE9,2\n", "line 2: not UTF-8"),
        (b"symbol,count\n", "no weights found"),
        (b"PK\x03\x04", "save its sheet as CSV"),
        (&vec![b'\n'; MAX_COUNTS_FILE_BYTES + 1], "at most 4 MiB"),
    ] {
        let message = shown(weights_file(file));
        assert!(message.contains(expected), "{expected}: {message}");
    }
}

#[test]
fn any_text_gives_a_report_or_a_message_without_control_characters() {
    let pieces = [
        "a",
        "b",
        "1",
        "0",
        "7",
        "000",
        "999999999",
        ",",
        ",",
        ";",
        "\t",
        "\n",
        "\n",
        "\r",
        "=",
        ":",
        "\"",
        ".",
        "%",
        "/",
        "e",
        "-",
        " ",
        "\\",
        "\x1b",
        "漢",
        "count",
        "total",
    ];
    let (mut random, mut reports) = (Random::new(11), 0);
    for _ in 0..20_000 {
        let text: String =
            (0..random.below(12)).map(|_| pieces[random.below(pieces.len())]).collect();
        let pairs = weights(&text).and_then(Tally::pairs);
        for outcome in [weights(&text), weights_file(text.as_bytes()), pairs] {
            reports += usize::from(outcome.is_ok());
            let report = |tally| StaticReport::new(tally, None, Detail::default()).text();
            let output = outcome.map_or_else(|problem| problem.to_string(), report);
            assert!(output.chars().all(|c| c == '\n' || !c.is_control()), "{text:?}");
        }
    }
    assert!(reports > 1000);
}
