//! The library and the reference read a table file as the same code, or both refuse it.

use crate::common::Random;
use crate::decoder::table::Table;

/// The identity that both give the file, if they accept it. Panics if they disagree.
#[track_caller]
fn identity(file: impl AsRef<[u8]>) -> Option<u32> {
    let file = file.as_ref();
    let ours = Table::parse(file).map(|table| table.identity);
    let theirs = huff::Table::parse(file).map(|table| table.identity());
    let start = file[..file.len().min(300)].escape_ascii();
    assert_eq!(ours, theirs.as_ref().ok().copied(), "{start}: {theirs:?}");
    ours
}

/// Puts each of the `|`-separated texts in place of the `@` in `file`.
#[track_caller]
fn assert_syntax(file: &str, accepted: &str, refused: &str) {
    for (texts, is_accepted) in [(accepted, true), (refused, false)] {
        for text in texts.split('|') {
            assert_eq!(identity(file.replace('@', text)).is_some(), is_accepted, "{text:?}");
        }
    }
}

#[test]
fn the_example_in_the_manual_in_every_encoding() {
    let manual = include_str!("../../docs/tables.md");
    let file = manual.split("```text\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let marked = format!("\u{FEFF}{file}");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
    let (little, big): (Vec<u8>, Vec<u8>) = (utf16(u16::to_le_bytes), utf16(u16::to_be_bytes));
    let (crlf, cr) = (file.replace('\n', "\r\n"), file.replace('\n', "\r"));
    for file in [file.as_bytes(), marked.as_bytes(), crlf.as_bytes(), cr.as_bytes(), &little, &big]
    {
        assert_eq!(identity(file), Some(0x78AB_4BB4));
    }
    assert_eq!(identity([file.as_bytes(), b"# \xFF"].concat()), None);
    assert_eq!(identity([&little[..], b"\n"].concat()), None);
    assert_eq!(identity([&little[..], b"#\0\0\xD8"].concat()), None);
}

#[test]
fn headings() {
    assert_syntax(
        "@\na 1",
        "HUFF Table 1 WEIGHTS| huff  table\t1\x0Clengths#x|# x\n\t\nhuff table 1 weights",
        "|huff table 01 weights|huff table 2 weights|huff table 1 weights x|huff table 1\
         |huff\x0Ctable 1 weights|huff table\u{A0}1 weights|huff table\x0B1 weights",
    );
}

#[test]
fn strings() {
    let longest = "x".repeat(255);
    assert_syntax(
        "huff table 1 weights\na 1\n@ 2",
        &format!("b|\t b|b#c|\\#|\\xAb|\\s\\t\\n\\r\\\\|é|\u{A0}|\0|\x0C|\u{FEFF}|{longest}"),
        &format!("a|\\x61|\\|\\S|\\XAB|\\xA|\\x+1|\\0|b c|{longest}x"),
    );
}

#[test]
fn lengths() {
    assert_syntax(
        "huff table 1 lengths\na 1\nb @",
        "1|24|05|+5|\x0C5\x0C|5#x|2\nc 2",
        "|0|25|-5|++5|5.0|5e0|5%|5\u{A0}|5\x0B|1\nc 24",
    );
}

#[test]
fn weights() {
    assert_syntax(
        "huff table 1 weights\na @",
        "0|05|5.|.5|5E3|5e+03|1e-128|0e127|9.99e17|999999999999999999.9999999999999|5%|5 %\
         |5\u{A0}%|1%\nb 0|1%\nb 1e-13|1\nb 0%",
        "|#5|.|+5|-0|5e|e5|5 e3|1e1.5|1.2.3|1e18|1e-129|0e128|1,000|1_000|inf|%|5%%|\u{A0}5\
         |1%\nb 1e-12",
    );
}

#[test]
fn limits() {
    let file = |strings: usize| {
        let lines: String = (0..strings).map(|string| format!("{string:04x} 1\n")).collect();
        format!("huff table 1 weights\n{lines}")
    };
    assert!(identity(file(0)).is_none());
    assert!(identity(file(65_536 - 256)).is_some());
    assert!(identity(file(65_536 - 255)).is_none());
    let padded = |size: usize| file(1) + &"#".repeat(size - file(1).len());
    assert!(identity(padded(16 << 20)).is_some());
    assert!(identity(padded((16 << 20) + 1)).is_none());
}

#[test]
fn weights_and_lengths_of_any_spread_give_the_same_code() {
    let mut random = Random::new(1);
    for round in 0..60 {
        let heading = ["weights", "lengths"][round % 2];
        let mut file = format!("huff table 1 {heading}\n");
        for string in 0..1 + random.below(60) {
            let value = match heading {
                "weights" => {
                    format!("{}e{}", random.below(99), random.below(round / 2 + 1) as i32 - 14)
                }
                _ => (6 + random.below(19)).to_string(),
            };
            file += &format!("{string} {value}\n");
        }
        assert!(identity(&file).is_some(), "{file}");
    }
}
