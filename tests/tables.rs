//! Tables for short messages: `huff train`, `huff tables`, `--table`, and the sizes that they reach.

#![cfg(unix)]

mod common;
#[path = "common/messages.rs"]
mod messages;
#[allow(dead_code)]
#[path = "cli/scratch.rs"]
mod scratch;

use common::Random;
use huff::{Method, Options, Table};
use messages::{Case, LANGUAGES, gzip_size, huff_size, total_size, zstd_size};
use scratch::Scratch;

const SENTENCE: &[u8] = b"Huffman coding is a data compression algorithm.";

const EXAMPLES: [(&str, &str); 6] = [
    ("en", "Could you call me back after 5? I have a question about the meeting."),
    ("pl", "Nie wiem, czy zdążę na pociąg, więc nie czekajcie na mnie z obiadem."),
    ("pt", "Não sei se chego a tempo, por isso não esperem por mim para o jantar."),
    ("ro", "Nu știu dacă ajung la timp, așa că nu mă așteptați cu masa în seara asta."),
    ("ru", "Не знаю, успею ли на поезд, так что не ждите меня к ужину."),
    ("c", "if (buffer == NULL) {\n    return -1;\n}\nmemset(buffer, 0, sizeof(*buffer));\n"),
];

const BASES: &str = "huff table 1 weights\nA\t30\nC\t20\nG\t20\nT\t30\n";

/// A web server's log, another for each `seed`.
fn log(seed: u64, line_count: usize) -> String {
    let mut random = Random::new(seed);
    let line = |_| {
        let page = ["index.html", "api/orders", "api/users", "static/logo.png"][random.below(4)];
        let (host, status) = (random.below(50), [200, 200, 304, 404][random.below(4)]);
        format!("client=10.0.0.{host} request=\"GET /{page} HTTP/1.1\" status={status} cached=no\n")
    };
    (0..line_count).map(line).collect()
}

/// A folder with the table file `bases`, and with a message and its frame.
fn with_bases() -> (Scratch, Vec<u8>, Vec<u8>) {
    let (scratch, message) = (Scratch::new(), b"GATTACA".repeat(20));
    scratch.write("bases", BASES);
    let frame = scratch.pipe("compress --table bases", &message).ok();
    (scratch, message, frame)
}

fn identity_of(file: impl AsRef<[u8]>) -> String {
    format!("{:08x}", Table::parse(file).unwrap().identity())
}

#[test]
fn a_sentence_shrinks_with_no_options_frame_included() {
    let scratch = Scratch::new();
    let frame = scratch.pipe("compress", SENTENCE).ok();
    assert!(frame.len() < SENTENCE.len());
    assert_eq!(scratch.pipe("decompress", &frame).ok(), SENTENCE);
}

#[test]
fn each_built_in_table_is_listed_chosen_for_its_text_and_found_again() {
    let scratch = Scratch::new();
    let listing = scratch.huff("tables").text();
    assert_eq!(listing.lines().count(), 1 + EXAMPLES.len());
    for ((name, text), line) in EXAMPLES.into_iter().zip(listing.lines().skip(1)) {
        let identity = Table::built_in(name).unwrap().identity();
        assert!(line.starts_with(&format!("{identity:08x}    4,096  {name} ")), "{line}");
        let frame = scratch.pipe(&format!("compress --table {name}"), text.as_bytes()).ok();
        assert!(frame.len() < text.len() * 2 / 3, "{name}: {}", frame.len());
        assert_eq!(scratch.pipe("compress", text.as_bytes()).ok(), frame, "{name}");
        assert_eq!(scratch.pipe("decompress", &frame).text(), text);
    }
}

#[test]
fn tables_code_up_to_16_kib_by_default_and_up_to_64_kib_for_best() {
    // Polish words in random order, in which a table does better than any other method.
    let table = include_str!("../src/tables/1-pl.txt");
    let words: Vec<_> = table.lines().filter_map(|line| line.strip_prefix("\\s")).collect();
    let mut random = Random::new(1);
    let word =
        |_| format!(" {}", words[random.below(words.len())].split(['\t', '\\']).next().unwrap());
    let text = (0..20_000).map(word).collect::<String>().into_bytes();
    let with_table = Options::new().table(Table::built_in("pl").unwrap());
    for (method, limit) in [(Method::Auto, 16 << 10), (Method::Best, 64 << 10)] {
        let size =
            |len, options: &Options| huff::compress_with(&text[..len], options).unwrap().len();
        let options = Options::new().method(method);
        assert_eq!(size(limit, &options), size(limit, &with_table));
        assert!(size(limit + 1, &options) > size(limit + 1, &with_table));
    }
}

#[test]
fn a_code_of_its_own_is_kept_where_that_is_smaller_than_a_table() {
    let (scratch, text) = (Scratch::new(), Random::new(2).skewed(2000, 2));
    let text: Vec<u8> = text.into_iter().map(|bit| b"et"[usize::from(bit)]).collect();
    let frame = scratch.pipe("compress", &text).ok();
    assert_eq!(frame, scratch.pipe("compress --method block", &text).ok());
    assert_eq!(frame, scratch.pipe("compress --table en", &text).ok());
}

#[test]
fn a_missing_or_wrong_table_is_named_as_that_and_nothing_is_written() {
    let (scratch, message, frame) = with_bases();
    scratch.write("a.huf", frame);
    scratch.write("other", BASES.replace("C\t20", "C\t90"));
    let needed = format!("needs the table {}", identity_of(BASES));
    for command in ["decompress", "decompress -c", "test"] {
        for (flag, cause) in [
            ("", "no table was given"),
            ("--table other", "wrong table"),
            ("--table en", "wrong table"),
        ] {
            let run =
                scratch.huff(&format!("{command} {flag} a.huf")).exits(1, &needed).exits(1, cause);
            assert!(run.stdout.is_empty() && !run.stderr.contains("damage"), "{}", run.stderr);
        }
    }
    assert_eq!(scratch.names(), ["a.huf", "bases", "other"]);
    assert_eq!(scratch.huff("decompress -c --table bases a.huf").ok(), message);
}

#[test]
fn a_table_file_is_the_same_table_however_it_was_saved() {
    let (scratch, message, frame) = with_bases();
    let saved = BASES.replace('\t', "  ").replace('\n', " # a note\r\n\r\n");
    scratch.write("saved", format!("\u{feff}# Bases\r\n{saved}"));
    assert_eq!(scratch.pipe("decompress --table saved", &frame).ok(), message);
    assert!(scratch.huff("tables saved").text().contains(&identity_of(BASES)));
}

#[test]
fn an_invalid_table_file_is_refused_with_its_name_and_line_before_any_output() {
    let (scratch, _) = Scratch::with_file(100);
    for (text, words) in [
        (format!("{BASES}C 1\n"), "t: line 6: duplicate symbol `C`: line 3"),
        (BASES.replace("20", "2O"), "t: line 3: bad weight `2O`"),
        ("huff table 1 lengths\na 1\nb 1\nc 1\n".into(), "t: line 4: impossible code"),
        (BASES.to_owned() + &" ".repeat(16 << 20), "t: line 6: the file passes the limit"),
    ] {
        scratch.write("t", text);
        scratch.huff("compress --table t a").exits(1, words);
        scratch.huff("tables t").exits(1, words);
    }
    scratch.huff("compress --table english a").exits(1, "en, pl, pt, ro, ru, c");
    assert_eq!(scratch.names(), ["a", "t"]);
}

#[test]
fn a_name_means_the_built_in_table_and_a_path_the_file() {
    let (scratch, message, frame) = with_bases();
    scratch.write("en", BASES);
    assert_eq!(scratch.pipe("compress --table ./en", &message).ok(), frame);
    assert_eq!(
        huff::decompress(&scratch.pipe("compress --table en", &message).ok()).unwrap(),
        message
    );
}

#[test]
fn a_table_codes_any_input_of_any_size() {
    let (scratch, message, _) = with_bases();
    let long = [message.repeat(8000), Random::new(3).bytes(5000)].concat();
    for input in [Vec::new(), (0..=255).collect(), long] {
        let frame = scratch.pipe("compress --table bases", &input).ok();
        assert!(frame.len() <= input.len() + 13);
        assert!(scratch.pipe("decompress --table bases", &frame).ok() == input);
    }
}

#[test]
fn training_gives_the_same_table_each_time_and_it_suits_unseen_lines() {
    let scratch = Scratch::new();
    scratch.write("log", log(1, 500));
    let run = scratch.huff("train --lines --symbols 400 log -o t").exits(0, "held out: ");
    let table = scratch.read("t");
    assert!(run.stderr.contains(&identity_of(&table)) && run.stderr.contains('%'));
    assert!((257..=400).contains(&(table.split(|&byte| byte == b'\n').count() - 2)));
    assert_eq!(
        scratch.pipe("train -q --lines --symbols 400 - -o -", &scratch.read("log")).ok(),
        table
    );

    let line = log(2, 1);
    let frame = scratch.pipe("compress --table t", line.as_bytes()).ok();
    assert!(frame.len() <= 13 + 4 + 4, "{}", frame.len());
    assert_eq!(scratch.pipe("decompress --table t", &frame).text(), line);
}

#[test]
fn training_walks_a_directory_in_order_of_name() {
    let (scratch, names) = (Scratch::new(), ["logs/a", "logs/b/c", "logs/d"]);
    names.iter().zip(0..).for_each(|(name, seed)| scratch.write(name, log(seed, 20)));
    let walked = scratch.huff("train -q logs -o -").ok();
    assert_eq!(walked, scratch.huff(&format!("train -q {} -o -", names.join(" "))).ok());
    assert_ne!(walked, scratch.huff("train -q logs/a -o -").ok());
}

#[test]
fn training_replaces_a_table_only_if_forced_and_never_a_sample() {
    let (scratch, sample) = (Scratch::new(), log(1, 20));
    scratch.write("log", &sample);
    scratch.write("t", BASES);
    scratch.write("empty", "");
    scratch.huff("train log -o t").exits(1, "t: ");
    scratch.huff("train -f log -o log").exits(1, "log: ");
    scratch.huff("train -f empty -o t").exits(1, "nothing to learn from");
    scratch.huff("train -f log absent -o t").exits(1, "absent: ");
    scratch.huff("train -f --symbols 255 log -o t").exits(2, "256");
    assert_eq!((scratch.read("t"), scratch.read("log")), (BASES.into(), sample.into()));
    scratch.huff("train -fq log -o t").ok();
    assert_ne!(identity_of(scratch.read("t")), identity_of(BASES));
    assert_eq!(scratch.names(), ["empty", "log", "t"]);
}

#[test]
fn a_message_in_memory_has_the_bytes_and_the_errors_of_a_stream() {
    let text = SENTENCE.repeat(100);
    let user_table =
        Table::parse("huff table 1 weights\nHuffman 1\n\\scoding\\sis\\s 1\n").unwrap();
    for table in [Table::built_in("en").unwrap(), user_table] {
        let options = Options::new().table(table);
        for len in (0..300).chain([4096, 4097]) {
            let mut streamed = Vec::new();
            huff::compress_stream(&text[..len], &mut streamed, &options).unwrap();
            assert_eq!(huff::compress_with(&text[..len], &options).unwrap(), streamed);
        }
        let frame = huff::compress_with(&text[..18], &options).unwrap();
        assert!(frame.len() < 18 + 10);
        let mut inputs: Vec<_> = (0..=frame.len()).map(|len| frame[..len].to_vec()).collect();
        inputs.extend([frame.repeat(2), [&frame[..], &[0]].concat(), [&frame[..], &[1]].concat()]);
        for bit in 0..8 * frame.len() {
            inputs.push(frame.clone());
            inputs.last_mut().unwrap()[bit / 8] ^= 1 << (bit % 8);
        }
        for options in [options.clone().max_size(17), options.clone().max_size(18), options] {
            for input in &inputs {
                let mut out = Vec::new();
                let streamed = huff::decompress_stream(&input[..], &mut out, &options).map(|_| out);
                let in_memory = huff::decompress_with(input, &options);
                assert_eq!(format!("{in_memory:?}"), format!("{streamed:?}"));
            }
        }
    }
}

#[test]
fn the_manual_s_table_file_has_the_identity_that_it_states() {
    let manual = include_str!("../docs/tables.md");
    let example = manual.split("```").find(|block| block.contains("\nhuff table 1 weights"));
    assert!(manual.contains(&identity_of(example.unwrap().strip_prefix("text").unwrap())));
    for (number, (name, _)) in EXAMPLES.into_iter().enumerate() {
        let identity = Table::built_in(name).unwrap().identity();
        assert!(manual.contains(&format!("| {number} | `{name}` | `{identity:08x}` |")));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn lines_of_prose_are_smaller_than_with_zstd_and_a_trained_dictionary() {
    for case in LANGUAGES.map(Case::prose).into_iter().chain([Case::questions()]) {
        assert!(huff_size(&case) < zstd_size(&case), "{}", case.name);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn records_shrink_to_their_targets_with_a_table_trained_on_other_lines() {
    for (name, percent) in [("birdstrikes.csv", 21), ("gsm8k_test.jsonl", 37)] {
        let case = Case::records(name);
        assert!(100 * huff_size(&case) <= percent * total_size(&case), "{name}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn pieces_of_c_source_are_smaller_than_with_gzip() {
    let case = Case::c_source();
    assert!(huff_size(&case) < gzip_size(&case));
}
