use super::train::{Reservoir, train};
use super::*;
use crate::limits::{MAX_SYMBOL_BYTES, MAX_TABLE_FILE_BYTES, MAX_TABLE_SYMBOLS};
use crate::testing::Random;

fn weights(lines: &str) -> Table {
    Table::parse(format!("huff table 1 weights\n{lines}")).unwrap()
}

fn lengths_of<const N: usize>(table: &Table, symbols: [&str; N]) -> [u8; N] {
    let all = || table.0.vocabulary.iter();
    symbols.map(|symbol| all().find(|entry| entry.0 == symbol.as_bytes()).unwrap().1)
}

fn payload(table: &Table, input: &[u8]) -> Vec<u8> {
    let mut out = Buffer::default();
    table.encode(input, &mut out);
    out.into_vec()
}

fn content(table: &Table, payload: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
    let mut out = Buffer::default();
    table.decode(payload, len, &mut out).map(|()| out.into_vec())
}

/// A table of strings over a few bytes, zero among them, with long common prefixes.
fn random_table(random: &mut Random) -> Table {
    let mut strings = std::collections::BTreeSet::new();
    for _ in 0..1 + random.below(200) {
        let longest = [4, 12, 40, MAX_SYMBOL_BYTES][random.skewed(1, 4)[0] as usize];
        let len = 1 + random.below(longest);
        strings.insert(random.skewed(len, 3));
    }
    let hex = |string: Vec<u8>| string.iter().map(|b| format!("\\x{b:02x}")).collect::<String>();
    let line = |string| format!("{} {}\n", hex(string), 1 << random.below(12));
    weights(&strings.into_iter().map(line).collect::<String>())
}

/// By trying every symbol at every position.
fn fewest_bits(table: &Table, input: &[u8]) -> usize {
    let mut bits = vec![0; input.len() + 1];
    for at in (0..input.len()).rev() {
        let fitting = table.0.vocabulary.iter().filter(|entry| input[at..].starts_with(entry.0));
        bits[at] = fitting.map(|(s, len)| usize::from(len) + bits[at + s.len()]).min().unwrap();
    }
    bits[0]
}

#[test]
fn a_message_takes_the_fewest_bits_and_the_same_from_a_new_table_as_from_a_used_one() {
    let mut random = Random::new(6);
    for _ in 0..60 {
        let table = random_table(&mut random);
        let mut input = random.skewed(150, 4);
        input.extend(table.0.vocabulary.strings.get(random.below(20) as u32));
        let first = payload(&table, &input);
        assert_eq!(first.len(), fewest_bits(&table, &input).div_ceil(8));
        assert_eq!(content(&table, &first, input.len()).as_ref(), Ok(&input));

        let long = [random.skewed(100_000, 3), random.bytes(1000)].concat();
        assert!(content(&table, &payload(&table, &long), long.len()) == Ok(long));
        assert_eq!(payload(&table, &input), first);
    }
}

#[test]
fn codewords_are_canonical_in_dictionary_order() {
    let table = weights("b 4\nab 2\na 2\nc 1\n");
    assert_eq!(lengths_of(&table, ["a", "ab", "b", "c"]), [3, 2, 1, 4]);
    // ab = 10, b = 0, a = 110, c = 1110, from the lowest bit up.
    assert_eq!(payload(&table, b"abbac"), [0b1101_1001, 0b01]);
}

#[test]
fn random_payloads_give_the_declared_size_or_an_error() {
    let mut random = Random::new(7);
    let mut accepted = 0;
    for _ in 0..20 {
        let table = random_table(&mut random);
        for size_bytes in 0..1000 {
            let len = random.below(60);
            if let Ok(content) = content(&table, &random.bytes(size_bytes % 6), len) {
                assert_eq!(content.len(), len);
                accepted += 1;
            }
        }
    }
    assert!(accepted > 0);
}

#[test]
fn a_file_of_weights_keeps_its_code_for_ever() {
    let table = weights("a 45\nb 13\nc 12\nd 16\ne 9\nf 5\n");
    // The textbook's code, but that the rarest symbol makes room for all other bytes.
    assert_eq!(lengths_of(&table, ["a", "b", "c", "d", "e", "f", "z"]), [1, 3, 3, 3, 4, 5, 13]);
    assert_eq!(table.identity(), 0xeee0_b7b9);
    let steep: String = (0..50).map(|power| format!("s{power} {}\n", 1_u64 << power)).collect();
    let steep = weights(&steep);
    assert_eq!((steep.0.vocabulary.code.longest_bits(), steep.identity()), (24, 0x62e3_5b34));
}

#[test]
fn the_spelling_of_a_file_does_not_change_its_table() {
    let plain = "huff table 1 weights\n\\s\t18.5\né\t9\n\\#\t0.25\nthe\t4\n";
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{plain}").encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let texts = [
        plain.replace('\n', "\r\n"),
        plain.replace('\n', "\r"),
        format!("\u{feff}{plain}"),
        plain.replace('\n', "\n\n \t\n"),
        plain.replace('\t', "   "),
        plain.replace('\n', "\t \n  ").trim_end().into(),
        format!("# a title\n{}", plain.replace('\n', " # a note\n# a 1\n")),
        "Huff  Table 1 Weights\nthe 4.00%\n\\x23 .25 %\n\\xC3\\xa9 9.%\n\\x20 1.85e1%\nz 0".into(),
        Table::parse(plain).unwrap().to_text(),
    ];
    let files = texts.map(String::into_bytes).into_iter();
    for file in files.chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]) {
        assert_eq!(Table::parse(file).unwrap().identity(), Table::parse(plain).unwrap().identity());
    }
    assert_ne!(weights("a 2\nb 1").identity(), weights("a 1\nb 2").identity());
    assert_ne!(weights("ab 1").identity(), weights("ac 1").identity());
}

#[test]
fn a_hand_written_code_gives_up_one_codeword_for_the_bytes_left_out() {
    let table = Table::parse("huff table 1 lengths\na 1\nb 2\nc 2\n").unwrap();
    assert_eq!(lengths_of(&table, ["a", "b", "c"]), [1, 3, 2]);
    let all: Vec<u8> = (0..=255).collect();
    assert_eq!(content(&table, &payload(&table, &all), 256), Ok(all));
}

#[test]
fn any_symbol_is_written_as_it_is_read() {
    let odd = "\\#a 1\na#\\\\s 1\n\\xe2\\x80\\xae\\x1b 1\n\\xc2\\xa0\\xd0 1\n\\r\\n\\t\\s 1\n";
    let (table, text) = (weights(odd), weights(odd).to_text());
    assert_eq!(Table::parse(&text).unwrap().identity(), table.identity());
    assert!(odd.lines().all(|line| text.contains(&line.replace(" 1", "\t"))));
}

#[test]
fn an_invalid_file_is_refused_with_its_line_and_cause() {
    let many: String = (256..=MAX_TABLE_SYMBOLS).map(|n| format!("{n} 1\n")).collect();
    assert_eq!(symbol_count(&weights(many.split_once('\n').unwrap().1)), MAX_TABLE_SYMBOLS);
    for (kind, rest, start) in [
        ("", "a 1", "line 1: not a table file"),
        ("2 weights", "a 1", "line 1: table file version `2` needs a newer huff"),
        ("1 weights", "# a 1", "line 1: the table has no symbols"),
        ("1 weights", "b 1\na 1\r\n\n\\x61 2\nb 1", "line 5: duplicate symbol `a`: line 3 has"),
        ("1 weights", "a 8,167", "line 2: bad weight `8,167`"),
        ("1 weights", "a -1", "line 2: bad weight `-1`"),
        ("1 weights", "a 1e18", "line 2: bad weight `1e18`"),
        ("1 weights", "a .", "line 2: bad weight `.`"),
        ("1 weights", "of the\u{1b}[m 1", "line 2: bad weight `the\\x1b[m 1`"),
        ("1 weights", "a 8%\nb 0.015", "line 3: some weights are percentages"),
        ("1 weights", "\t18.5", "line 2: `18.5` needs a space or tab and a number"),
        ("1 weights", "\\q 1", "line 2: bad escape in `\\q`"),
        ("1 weights", "\\x4 1", "line 2: bad escape in `\\x4`"),
        ("1 weights", &format!("{} 1", "a".repeat(256)), "line 2: a symbol passes the limit"),
        ("1 weights", &many, "line 65282: the table passes the limit of 65,536 symbols"),
        ("1 weights", &" ".repeat(MAX_TABLE_FILE_BYTES), "line 2: the file passes the limit"),
        ("1 lengths", "a 0", "line 2: bad length `0`"),
        ("1 lengths", "a 25", "line 2: bad length `25`"),
        ("1 lengths", "a 1\nb 2\nc 2\nd 9", "line 5: impossible code"),
    ] {
        let error = Table::parse(format!("huff table {kind}\n{rest}")).unwrap_err().to_string();
        assert!(error.starts_with(start), "{error}");
    }
    let latin = Table::parse(b"huff table 1 weights\na 1\n\xe9 1\n").unwrap_err();
    assert!(latin.to_string().starts_with("line 3: not UTF-8"));
    assert_eq!(Table::parse("").unwrap_err().line(), 1);
}

#[test]
fn a_mangled_file_is_refused_or_codes_every_byte() {
    let (mut random, all) = (Random::new(8), (0..=255).collect::<Vec<u8>>());
    for kind in ["weights", "lengths"].repeat(300) {
        let mut file = format!("huff table 1 {kind}\n\\s 2\né\\x41 3 # c\nab 12\n").into_bytes();
        for _ in 0..2 {
            let (at, bytes) = (15 + random.below(file.len() - 15), b"\\x#% \n\r.e-019\xc3\0");
            file[at] = bytes[random.below(bytes.len())];
        }
        match Table::parse(&file) {
            Ok(table) => assert_eq!(content(&table, &payload(&table, &all), 256).unwrap(), all),
            Err(error) => assert!((1..=6).contains(&error.line())),
        }
    }
}

#[test]
fn training_finds_the_words_that_messages_are_made_of() {
    let words = ["north ", "south ", "east ", "west ", "żółw ", "upstairs ", "down ", "home "];
    let mut random = Random::new(9);
    let mut message = || (0..12).map(|_| words[random.below(8)]).collect::<String>().into_bytes();
    let messages: Vec<Vec<u8>> = (0..300).map(|_| message()).collect();
    let messages: Vec<&[u8]> = messages.iter().map(Vec::as_slice).collect();
    let learn = |size| train(&messages, size, || Ok::<_, ()>(())).unwrap();
    // Twelve choices among eight words hold 36 bits.
    assert!(payload(&learn(300), &message()).len() <= 6);
    assert!(symbol_count(&learn(300)) <= 300);
    assert_eq!(symbol_count(&learn(256)), 256);
}

#[test]
fn a_sample_of_much_input_is_bounded_and_uniform() {
    let mut sample = Reservoir::default();
    (0..200_000_u32).for_each(|index| sample.add(&[(index / 50_000) as u8; 100]));
    let (training, held_out) = sample.split();
    assert!((3 << 20..4 << 20).contains(&(100 * (training.len() + held_out.len()))));
    assert!(training.len().abs_diff(9 * held_out.len()) < 100);
    let of_first_quarter = training.iter().filter(|message| message[0] == 0).count();
    assert!(training.len().abs_diff(4 * of_first_quarter) < 100);
}
