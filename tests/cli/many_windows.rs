//! Inputs of several windows, at every level and with block sorting.

use huff::{Element, Method, Options};

use crate::common::forge::HEADER_BYTES;
use crate::common::samples::{calls, text, weights};
use crate::common::{Random, rows};
use crate::scratch::{MIB, Scratch};

/// The options whose window is 16 MiB, each with a method that it writes for [`content`].
const WIDEST: [(&str, &str); 4] =
    [("-7", "lz"), ("-8", "lz"), ("-9", "long-lz"), ("--method bwt", "bwt")];
const WIDEST_BYTES: usize = 16 * MIB;

/// `windows` windows and a little more, each with another kind of data than the one before. Most of
/// each is zeros, which compress quickly.
fn content(window_bytes: usize, windows: u64) -> Vec<u8> {
    let mut content = Vec::new();
    for seed in 0..windows {
        let work = match seed % 4 {
            0 => calls(seed, 200_000),
            1 => text(seed, 200_000),
            2 => weights(seed, Element::F32, 50_000),
            _ => Random::new(seed).bytes(200_000),
        };
        content.extend(&work);
        content.resize((seed as usize + 1) * window_bytes - work.len(), 0);
        content.extend(work);
    }
    [content, text(windows, 70_000)].concat()
}

/// Compresses `a` to `a.huf` on one thread, and checks that 64 write the same and read it back.
fn assert_threads_agree(scratch: &Scratch, args: &str) {
    let script = format!(
        "huff compress -fT1 {args} a
        cat a | huff -T64 {args} | cmp - a.huf
        huff -dcT64 a.huf | cmp - a"
    );
    scratch.sh(&script).ok();
}

#[test]
fn at_levels_1_to_6_64_threads_write_what_one_does() {
    let scratch = Scratch::new();
    for level in 1..=6 {
        scratch.write("a", content(Options::new().level(level).budget().window_bytes, 5));
        assert_threads_agree(&scratch, &format!("-{level}"));
    }
}

#[test]
#[ignore = "is slow"]
fn at_every_level_and_with_bwt_64_threads_write_what_one_does_on_many_windows() {
    let scratch = Scratch::new();
    let levels = (1..=9).map(|level| (format!("-{level}"), Options::new().level(level)));
    for (args, options) in
        levels.chain([("--method bwt".into(), Options::new().method(Method::Bwt))])
    {
        let window_bytes = options.budget().window_bytes;
        scratch.write("a", content(window_bytes, (80 * MIB / window_bytes) as u64));
        assert_threads_agree(&scratch, &args);
    }
}

/// Each of three windows has rows of its own, and ends with the same noise.
fn assert_threads_agree_on_columns_and_spans(level: u8) {
    let (scratch, noise, mut content) = (Scratch::new(), Random::new(1).bytes(100_000), Vec::new());
    let window_bytes = Options::new().level(level).budget().window_bytes;
    for (index, rows) in
        [rows::csv(1, 3000), rows::log(2, 3000), rows::fastq(3, 900)].iter().enumerate()
    {
        content.extend(rows);
        content.resize((index + 1) * window_bytes - noise.len(), 0);
        content.extend(&noise);
    }
    scratch.write("a", content);
    assert_threads_agree(&scratch, &format!("-{level} --long"));
    let list = &scratch.huff("list --json a.huf").json()[0];
    assert!(list["methods"].as_array().unwrap().contains(&"columns".into()), "-{level}: {list}");
    assert!(list["compressed_bytes"].as_u64().unwrap() < 200_000, "-{level}: {list}");
}

#[test]
fn at_levels_3_to_6_64_threads_write_the_columns_and_spans_that_one_does() {
    (3..=6).for_each(assert_threads_agree_on_columns_and_spans);
}

#[test]
#[ignore = "is slow"]
fn at_levels_7_to_9_64_threads_write_the_columns_and_spans_that_one_does() {
    (7..=9).for_each(assert_threads_agree_on_columns_and_spans);
}

#[test]
fn the_widest_windows_are_listed_read_in_part_and_salvaged() {
    let (scratch, content) = (Scratch::new(), content(WIDEST_BYTES, 1));
    scratch.write("a", &content);
    for (args, method) in WIDEST {
        assert_threads_agree(&scratch, args);
        let packed = scratch.read("a.huf");
        let list = &scratch.huff("list --json a.huf").json()[0];
        assert_eq!(
            [&list["content_bytes"], &list["compressed_bytes"]],
            [content.len(), packed.len()]
        );
        assert!(list["methods"].as_array().unwrap().contains(&method.into()), "{args}: {list}");

        for range in
            [5..300_000, WIDEST_BYTES - 9..WIDEST_BYTES + 9, WIDEST_BYTES + 99..content.len()]
        {
            let command = format!("-d --range {}:{}", range.start, range.len());
            assert!(
                scratch.huff(&format!("{command} a.huf")).ok() == content[range.clone()],
                "{args}"
            );
            assert!(scratch.pipe(&command, &packed).ok() == content[range], "{args}");
        }

        // Damage in the first window costs nothing of the second.
        scratch.edit("a.huf", |packed| packed[1000] ^= 1);
        let tail = scratch.huff(&format!("-d --range {WIDEST_BYTES}: a.huf")).ok();
        assert!(tail == content[WIDEST_BYTES..], "{args}");
        let saved = scratch.huff("-dc --salvage a.huf").exits(1, "zeros").stdout;
        assert!(saved.len() == content.len() && saved.ends_with(&tail), "{args}");
        assert!(
            saved.iter().zip(&content).all(|(&byte, &original)| byte == original || byte == 0),
            "{args}"
        );

        // A cut in the second costs nothing of the first.
        let cut = &packed[..packed.len() - HEADER_BYTES - 100];
        let saved = scratch.pipe("-d --salvage", cut).exits(1, "").stdout;
        assert!(saved.starts_with(&content[..WIDEST_BYTES]), "{args}");
    }
}
