//! `list`, `--range` and `--salvage`: what needs less than the whole file.

use serde_json::json;

use crate::scratch::{MIB, Scratch, sample};

#[test]
fn list_is_exact_for_piped_and_joined_files() {
    let scratch = Scratch::new();
    let piped = scratch.pipe("--method block", &sample(2 * MIB + 3)).ok();
    let joined = [piped, scratch.pipe("--method lzw", &b"abc".repeat(500)).ok()].concat();
    scratch.write("a.huf", &joined);
    let mut listing = scratch.huff("list --json a.huf").json()[0].take();
    let ratio = listing["ratio"].take().as_f64().unwrap();
    assert!((ratio - (2 * MIB + 1503) as f64 / joined.len() as f64).abs() < 1e-12);
    let expected = json!({
        "file": "a.huf", "format": "huf", "compressed_bytes": joined.len(),
        "content_bytes": 2 * MIB + 1503, "ratio": null, "frames": 2,
        "methods": ["stored", "block", "lzw"], "tables": [], "bases": [], "reach_bytes": null,
    });
    assert_eq!(listing, expected);
    assert_eq!(scratch.pipe("-l --json", &joined).json()[0]["content_bytes"], 2 * MIB + 1503);
}

#[test]
fn list_shows_a_row_for_each_good_file_and_a_total() {
    let scratch = Scratch::new();
    scratch.write("a.huf", scratch.pipe("--method block", b"1234567").ok());
    scratch.write("b.huf", huff::compress(b""));
    let run = scratch.huff("list a.huf missing b.huf").exits(1, "missing");
    let expected = "\
compressed  content  ratio  frames  methods  file
        17        7  0.412       1  stored   a.huf
        10        0  0.000       1  stored   b.huf
        27        7  0.259       -  -        (total)
";
    assert_eq!(String::from_utf8(run.stdout).unwrap(), expected);
    assert_eq!(scratch.huff("list --json missing").exits(1, "missing").stdout, b"[]\n");
}

#[test]
fn a_range_is_cut_from_files_and_pipes() {
    let (scratch, content) = Scratch::with_packed(3 * MIB);
    let end = content.len();
    for (range, expected) in [
        ("0:5", 0..5),
        ("1023K:2K", MIB - 1024..MIB + 1024),
        ("2M:", 2 * MIB..end),
        ("2M:1G", 2 * MIB..end),
        ("7:0", 7..7),
        ("1T:", end..end),
    ] {
        let expected = &content[expected];
        assert!(
            scratch.huff(&format!("decompress --range {range} a.huf")).ok() == expected,
            "{range}"
        );
        assert!(
            scratch.pipe(&format!("-d --range {range}"), &scratch.read("a.huf")).ok() == expected
        );
    }
    scratch.huff("decompress --range 3:4 a.huf -o part").ok();
    assert_eq!(scratch.read("part"), content[3..7]);
    assert_eq!(scratch.names(), ["a.huf", "part"]);
}

#[test]
fn list_and_range_decode_no_more_than_they_need() {
    let (scratch, content) = Scratch::with_packed(3 * MIB);
    scratch.edit("a.huf", |packed| packed[5000] ^= 1);
    assert_eq!(scratch.huff("list --json a.huf").json()[0]["content_bytes"], 3 * MIB);
    assert!(scratch.huff("-d --range 1M: a.huf").ok() == content[MIB..]);
    scratch.huff("-d --range 0:1 a.huf").exits(1, "a.huf: damaged");
}

#[test]
fn salvage_fills_what_is_lost_lists_it_and_keeps_the_input() {
    let (scratch, content) = Scratch::with_packed(3 * MIB);
    let packed = scratch.read("a.huf");
    let middle = packed.len() / 2;
    let without_bytes = [&packed[..middle], &packed[middle + 1000..]].concat();
    let without_header = [&[0; 40], &packed[40..]].concat();
    for (damaged, lost) in [(without_bytes, MIB..2 * MIB), (without_header, 0..MIB)] {
        scratch.write("a.huf", &damaged);
        let mut expected = content.clone();
        expected[lost].fill(0);
        scratch
            .huff("decompress --salvage -qf --rm a.huf")
            .exits(1, "huff: a.huf: ")
            .exits(1, "1,048,576");
        assert!(scratch.read("a") == expected && scratch.read("a.huf") == damaged);
        assert!(scratch.pipe("-d --salvage", &damaged).exits(1, "stdin").stdout == expected);
    }
    assert!(scratch.pipe("-d --salvage", &packed).ok() == content);
}

#[test]
fn salvage_is_not_fooled_by_a_stored_huf_file() {
    let inner = huff::compress(&crate::common::Random::new(1).bytes(3 * MIB));
    let mut outer = huff::compress(&inner);
    outer[MIB + 40..MIB + 60].fill(0);
    let salvaged = Scratch::new().pipe("-d --salvage", &outer).exits(1, "stdin").stdout;
    assert!(salvaged == [&inner[..MIB], &vec![0; MIB], &inner[2 * MIB..]].concat());
}

#[test]
fn salvage_that_recovers_nothing_keeps_the_old_output() {
    let words = "a.huf: every chunk is damaged or lost, so a was not made";
    for (content_bytes, kept_bytes) in [(5000, 2000), (2 * MIB, 500)] {
        let (scratch, _) = Scratch::with_packed(content_bytes);
        scratch.edit("a.huf", |packed| packed.truncate(kept_bytes));
        scratch.write("a", "old");
        scratch.huff("decompress -f --salvage a.huf").exits(1, words);
        assert_eq!(scratch.read("a"), b"old");
    }
}

#[test]
fn groups_are_listed_tested_and_read_in_part_from_files_and_pipes() {
    let (scratch, content) = Scratch::with_file(9 * MIB);
    scratch.huff("compress a").ok();
    let packed = scratch.read("a.huf");
    assert!(packed.len() < content.len() / 20 && scratch.pipe("-T3", &content).ok() == packed);
    let runs = |args: &str| [scratch.huff(&format!("{args} a.huf")), scratch.pipe(args, &packed)];
    for listing in runs("list --json").map(|run| run.json()[0].take()) {
        assert_eq!(
            (&listing["content_bytes"], &listing["methods"]),
            (&json!(9 * MIB), &json!(["lz"]))
        );
    }
    assert!(runs("test").into_iter().all(|run| run.ok().is_empty()));
    for (args, expected) in [
        ("-dc -T3 --max-size 9M", &content[..]),
        ("-dc --salvage", &content),
        ("-dc --range 4095K:2K --max-size 2K", &content[4095 << 10..4097 << 10]),
    ] {
        assert!(runs(args).into_iter().all(|run| run.ok() == expected), "{args}");
    }
    for run in runs("-dc --max-size 5M") {
        assert!(run.exits(1, "limit of 5,242,880 bytes").stdout.len() <= 5 * MIB);
    }
}

#[test]
fn a_truncated_file_gives_all_but_its_last_256_kib() {
    let lines: String = (1..=140_000).map(|number| format!("{number}\n")).collect();
    let scratch = Scratch::new();
    let packed = scratch.pipe("", lines.as_bytes()).ok();
    for lost_bytes in [20, 100] {
        let cut = &packed[..packed.len() - lost_bytes];
        scratch.write("a.huf", cut);
        scratch.huff("test a.huf").exits(1, "truncated");
        for run in [
            scratch.huff("-dc --salvage a.huf"),
            scratch.pipe("-d --salvage", cut),
            scratch.pipe("-d", cut),
        ] {
            let out = run.exits(1, "huff: ").stdout;
            assert!(
                out.starts_with(&lines.as_bytes()[..lines.len() - (256 << 10)]),
                "{lost_bytes}"
            );
        }
    }
}
