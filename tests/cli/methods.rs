//! The options that choose how to compress.

use std::io::Write;

use huff::{Element, Method, Options};

use crate::scratch::{HUFF, Run, Scratch, read_from, sample};

/// Checks that `args` give what the library gives with `options`, by name and by pipe.
#[track_caller]
fn assert_means(args: &str, options: Options) {
    let (scratch, content) = Scratch::with_file(40_000);
    let expected = huff::compress_with(&content, &options).unwrap();
    assert!(scratch.huff(&format!("compress -c {args} a")).ok() == expected, "{args}");
    assert!(scratch.pipe(args, &content).ok() == expected, "{args} from a pipe");
    assert!(scratch.pipe("-d", &expected).ok() == content, "{args}");
}

#[test]
fn each_method_is_the_librarys() {
    use Method::{Adaptive, Auto, Block, Bwt, Lz, Lzw, Pair, Planes, Sampled, Static};
    for method in [Auto, Block, Static, Sampled, Adaptive, Pair, Lzw, Planes, Lz, Bwt] {
        assert_means(&format!("--method {method:?}").to_lowercase(), Options::new().method(method));
    }
    assert_means("--method adaptive --window 600", Options::new().method(Adaptive).window(600));
}

#[test]
fn each_element_is_the_librarys() {
    use Element::{Bf16, F16, F32, F64, I16, I32, I64};
    for element in [Bf16, F16, F32, F64, I16, I32, I64] {
        assert_means(
            &format!("--element {element:?}").to_lowercase(),
            Options::new().element(element),
        );
    }
}

#[test]
fn the_last_level_wins_and_a_method_overrides_it() {
    let level = |level| Options::new().level(level);
    (1..=9).for_each(|number| assert_means(&format!("-{number}"), level(number)));
    for (options, spellings) in [
        (level(1), &["--fast", "-9 -1", "-1 --best -1", "--fast --method auto"][..]),
        (level(5), &["--fast -5", "-5 --method auto"]),
        (level(3), &["", "--method auto"]),
        (Options::new().method(Method::Best), &["--best", "-9 -3 -9", "-9 --method auto"]),
        (level(8).method(Method::Lz), &["--method lz -8"]),
        (
            Options::new().method(Method::Pair),
            &[
                "--method pair -9",
                "-1 --method pair",
                "--method lzw --method pair",
                "--method=pair",
            ],
        ),
    ] {
        spellings.iter().for_each(|args| assert_means(args, options.clone()));
    }
}

#[test]
fn an_option_that_the_method_cannot_honour_is_a_usage_error() {
    let (scratch, _) = Scratch::with_file(100);
    for (args, words) in [
        ("--window 1024", "only the adaptive method has a window"),
        ("--method adaptive --window 5", "the window must be"),
        ("--method static --flush 10", "cannot flush"),
        ("--if-smaller --flush 10", "cannot --flush"),
        ("--method lzw --element f32", "element type"),
        ("--method planes --element i24", "only little-endian elements"),
        ("--method planes --element f32be", "only little-endian elements"),
        ("--method planes --record 21", "the levels take any shape"),
        ("--method pair --table en", "a table cannot be used with a method"),
        ("--method zip", "possible values"),
    ] {
        scratch.huff(&format!("compress {args} a")).exits(2, words);
    }
    assert_eq!(scratch.names(), ["a"]);
}

#[test]
fn flushed_lines_come_through_while_the_pipe_is_open() {
    let methods = ["auto", "block", "sampled", "adaptive", "pair", "lzw", "planes"];
    let choices = methods.map(|method| format!("--method {method} --flush 5"));
    let others = ["--flush 0", "-9 --flush 5", "--table en --flush 5", "--format gzip --flush 5"];
    let scratch = Scratch::new();
    for args in choices.iter().map(String::as_str).chain(others) {
        let mut packer = scratch.start(args);
        let packed = packer.stdout.take().unwrap();
        let mut unpacker = scratch.command(HUFF).arg("-d").stdin(packed).spawn().unwrap();
        for line in [&b"a\n"[..], b"a second line\n", &sample(3000)] {
            packer.stdin.as_mut().unwrap().write_all(line).unwrap();
            assert_eq!(read_from(&mut unpacker, line.len()), line, "{args}");
        }
        assert_eq!((Run::of(packer).ok(), Run::of(unpacker).ok()), (vec![], vec![]));
    }
}

#[test]
fn verbose_list_shows_the_planes_that_were_chosen() {
    let scratch = Scratch::new();
    let ramp: Vec<u8> = (0..600_000u32).flat_map(|n| (n * 3).to_le_bytes()).collect();
    scratch.write("a.huf", scratch.pipe("--element i32", &ramp).ok());
    let planes = &scratch.huff("list -v --json a.huf").json()[0]["planes"];
    assert_eq!((&planes[0]["content_offset"], &planes[0]["chunks"]), (&0.into(), &3.into()));
    let layout = planes[0]["layout"].as_str().unwrap();
    let line = format!("from byte 0, 3 chunks: {layout}\n");
    assert!(scratch.huff("list -v a.huf").text().ends_with(&line));

    // A chunk of something else ends a run.
    let parts = [scratch.read("a.huf"), huff::compress(b"text"), scratch.read("a.huf")];
    let planes = &scratch.pipe("list -v --json", &parts.concat()).json()[0]["planes"];
    assert_eq!(
        (&planes[1]["content_offset"], &planes[1]["chunks"]),
        (&2_400_004.into(), &3.into())
    );
}

#[test]
fn a_built_in_table_needs_no_option_to_decompress() {
    let (scratch, text) = (Scratch::new(), b"Huffman coding is a data compression algorithm.");
    let packed = scratch.pipe("--table en", text).ok();
    assert!(packed.len() < text.len());
    assert_eq!(scratch.pipe("-d", &packed).ok(), text);
    assert_eq!(scratch.pipe("list --json", &packed).json()[0]["methods"][0], "table:en");
}

#[test]
fn a_table_file_must_be_given_again() {
    let (scratch, text) = (Scratch::new(), "GET /index.html 200\nGET /about.html 404\n");
    scratch.write("log", text.repeat(50));
    scratch.write("other", sample(2000));
    scratch.write("a", text);
    scratch.sh("for name in log other; do huff train $name -o $name.table; done").exits(0, "");
    scratch.huff("compress --rm --table log.table a").ok();
    let listing = scratch.huff("list --json a.huf").json();
    let needs = format!("needs the table {}", listing[0]["tables"][0].as_str().unwrap());
    scratch.huff("decompress a.huf").exits(1, &needs).exits(1, "--table FILE");
    scratch.huff("test --table other.table a.huf").exits(1, "wrong table").exits(1, &needs);
    scratch.huff("compress -d --rm --table log.table a.huf").ok();
    assert_eq!(scratch.read("a"), text.as_bytes());
}
