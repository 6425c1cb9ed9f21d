//! The ways to call `huff`, with and without a command.

use crate::scratch::{Scratch, sample};

const COMMANDS: [&str; 10] = [
    "compress",
    "decompress",
    "test",
    "list",
    "explain",
    "compare",
    "train",
    "tables",
    "completions",
    "man",
];

#[test]
fn gzips_ways_of_calling_need_no_command() {
    let (scratch, content) = Scratch::with_file(5000);
    let packed = scratch.pipe("", &content).ok();
    assert_eq!(packed, huff::compress(&content));
    for args in ["-", "-c a", "-kc -- a", "-o - a", "compress -", "-6 -c -c a"] {
        assert_eq!(scratch.pipe(args, &content).ok(), packed, "{args}");
    }
    for args in ["-d", "-dc", "-d -", "--decompress --stdout", "decompress -d9"] {
        assert_eq!(scratch.pipe(args, &packed).ok(), content, "{args}");
    }
    scratch.sh("huff -9 a; rm a; huff -d a.huf; huff -t a.huf; huff -dt a.huf").ok();
    assert_eq!(scratch.read("a"), content);
    assert_eq!(scratch.huff("-l a.huf").text(), scratch.huff("list a.huf").text());
}

#[test]
fn forced_cat_passes_plain_files_through() {
    let (scratch, content) = Scratch::with_packed(5000);
    scratch.write("plain", "hi");
    scratch.write("empty", "");
    let expected = [b"hi", &content[..], b"hi"].concat();
    assert_eq!(scratch.huff("-dcf -- plain a.huf empty plain").ok(), expected);
    let linked = "ln -s \"$(command -v huff)\" huffcat; cat plain | ./huffcat - a.huf plain";
    assert_eq!(scratch.sh(linked).ok(), expected);
    scratch.huff("-dc plain").exits(1, "not a .huf file");
    scratch.huff("-df plain -o out").exits(1, "not a .huf file");
    scratch.edit("a.huf", |packed| packed.truncate(99));
    assert_eq!(scratch.huff("-dcf a.huf").exits(1, "truncated").stdout, b"");
}

#[test]
fn compress_with_d_ignores_the_encoder_options() {
    let content = sample(300);
    let args = "compress -9 --method static --flush 5 --window 1 --element f32 --format pack --if-smaller -d";
    assert_eq!(Scratch::new().pipe(args, &huff::compress(&content)).ok(), content);
}

#[test]
fn a_missing_or_mistyped_command_gets_a_hint_and_touches_nothing() {
    let (scratch, _) = Scratch::with_file(100);
    scratch.huff("a").exits(2, "`huff compress a`");
    scratch.huff("b.huf").exits(2, "`huff decompress b.huf`");
    scratch.huff("compres a").exits(2, "'compress'");
    scratch.huff("-T2 -f decompress a").exits(2, "options go after the command");
    assert_eq!(scratch.names(), ["a"]);
}

#[test]
fn a_file_or_a_value_may_have_the_name_of_a_command() {
    let scratch = Scratch::new();
    scratch.write("test", "content");
    scratch.huff("-o list test").ok();
    assert_eq!(scratch.huff("-dc list").ok(), b"content");
    scratch.huff("-v test list").exits(2, "write ./test");
    assert_eq!(scratch.names(), ["list", "test"]);
    scratch.huff("-k -- test list").ok();
}

#[test]
fn zstds_high_levels_and_gzips_no_name_are_understood() {
    let (scratch, _) = Scratch::with_file(100_000);
    let best = scratch.huff("-c --best a").ok();
    for args in ["-c -11 a", "-10 -c a", "compress -c -19 a", "-9nc a"] {
        assert_eq!(scratch.huff(args).ok(), best, "{args}");
    }
}

#[test]
fn an_output_name_of_another_format_gets_a_warning() {
    let (scratch, _) = Scratch::with_file(100);
    scratch.huff("compress a -o b.gz").exits(0, "--format");
    scratch.huff("compress a -o b.tgz").exits(0, "--format");
    scratch.huff("compress a -o c.tgz --format gzip").ok();
}

#[test]
fn wrong_usage_has_status_2_and_touches_nothing() {
    let (scratch, _) = Scratch::with_file(100);
    for (args, words) in [
        ("compress --nonsense a", "--nonsense"),
        ("compress -c -o b a", "cannot be used with"),
        ("compress -o b a a", "-o takes one input"),
        ("compress -r -o b .", "-o takes one input"),
        ("compress --range 0:1 a", "--range does not go with compressing"),
        ("compress --salvage a", "--salvage does not go with compressing"),
        ("compress --max-size 1 a", "--max-size does not go with compressing"),
        ("-t -o b a", "-o does not go with -t"),
        ("decompress --range 5 a", "START:LENGTH"),
        ("decompress --range 0: --salvage a", "cannot be used with"),
        ("decompress --max-size 1X a", "whole number"),
        ("completions", "SHELL"),
    ] {
        scratch.huff(args).exits(2, words);
    }
    assert_eq!(scratch.names(), ["a"]);
}

#[test]
fn verbose_shows_sizes_ratio_and_speed_and_quiet_only_errors() {
    let (scratch, content) = Scratch::with_file(10_000);
    let size = huff::compress(&content).len();
    let figures = format!(
        "10,000 bytes, {},{:03} compressed ({:.1} %), ",
        size / 1000,
        size % 1000,
        size as f64 / 100.0
    );
    scratch.huff("compress -v a").exits(0, &format!("a -> a.huf: {figures}")).exits(0, " MB/s\n");
    scratch.huff("-dvf a.huf").exits(0, &format!("a.huf -> a: {figures}"));
    scratch.huff("test -v a.huf").exits(0, &format!("a.huf: OK, {figures}"));
    scratch.huff("compress -vq a.huf").ok();
    scratch.huff("compress -q missing").exits(1, "huff: missing: No such file or directory\n");
}

#[test]
fn test_writes_nothing() {
    let (scratch, _) = Scratch::with_packed(5000);
    assert_eq!(scratch.huff("test a.huf a.huf").ok(), b"");
    assert_eq!(scratch.names(), ["a.huf"]);
}

#[test]
fn each_help_has_examples() {
    let scratch = Scratch::new();
    for command in COMMANDS.into_iter().chain([""]) {
        let help = scratch.huff(&format!("{command} --help")).text();
        let examples = help.split_once("Examples:").unwrap_or_else(|| panic!("{command}")).1;
        assert!(examples.contains(&format!("huff {command}")), "{command}");
    }
    for args in ["--help", "help"] {
        assert!(scratch.huff(args).text().contains("Compress each FILE to FILE.huf"), "{args}");
    }
    assert!(scratch.huff("help list").text().contains("--json"));
    assert_eq!(scratch.huff("-V").text(), format!("huff {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn the_help_of_compress_starts_with_the_everyday_options() {
    let help = Scratch::new().huff("compress --help").text();
    let options =
        ["--best", "--stdout", "--rm", "--force", "--threads", "--files-from", "--method"];
    assert!(options.map(|option| help.find(option).unwrap()).is_sorted(), "{help}");
}

#[test]
fn the_manual_and_the_completions_cover_every_command() {
    let scratch = Scratch::new();
    let page = scratch.huff("man").text();
    assert!(page.contains(".TH huff 1") && page.contains("\\-\\-salvage"));
    assert!(COMMANDS.iter().all(|name| page.contains(&format!("HUFF {}", name.to_uppercase()))));
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = scratch.huff(&format!("completions {shell}")).text();
        assert!(
            COMMANDS.iter().chain(&["if-smaller"]).all(|word| script.contains(word)),
            "{shell}"
        );
    }
}
