//! The options and names that scripts know from gzip and zstd.

use std::os::unix::fs::MetadataExt;

use crate::scratch::{MIB, Run, Scratch, in_blocks, sample, wait_until};

/// A folder with these files, each holding its own name many times.
fn with_files(names: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    names.iter().for_each(|name| scratch.write(name, name.repeat(100)));
    scratch
}

#[test]
fn an_output_directory_keeps_the_tree_both_ways() {
    let scratch = with_files(&["in/logs/a", "in/logs/old/a", "in/b"]);
    scratch.sh("chmod 700 in/logs/old; huff -r --rm in/logs in/b --output-dir x/y").ok();
    assert_eq!(scratch.names(), ["x/y/b.huf", "x/y/logs/a.huf", "x/y/logs/old/a.huf"]);
    assert_eq!(scratch.metadata("x/y/logs/old").mode() & 0o777, 0o700);
    scratch.sh("huff -dr --rm x/y/. -o back/; cd back/logs; huff -r . -o ../../again/").ok();
    let names = ["again/a.huf", "again/old/a.huf", "back/b", "back/logs/a", "back/logs/old/a"];
    assert_eq!(scratch.names(), names);
    assert_eq!(scratch.read("back/logs/old/a"), "in/logs/old/a".repeat(100).as_bytes());
}

#[test]
fn an_output_directory_needs_inputs_with_names() {
    let scratch = with_files(&["a"]);
    scratch.huff("-o d/").exits(2, "standard input has no name");
    scratch.huff("--output-dir d a -").exits(2, "standard input has no name");
    scratch.huff("--output-dir d -c a").exits(2, "cannot be used with");
    assert!(!scratch.path("d").exists());
}

#[test]
fn two_inputs_never_overwrite_one_output() {
    for flags in ["", "-f", "-f --rm"] {
        let scratch = with_files(&["x/a", "y/a"]);
        let run = scratch.huff(&format!("compress -T1 {flags} x/a y/a -o out/"));
        run.exits(1, "out/a.huf: is the output of another input, x/a");
        assert_eq!(scratch.unpack("out/a.huf"), "x/a".repeat(100).as_bytes());
        assert!(scratch.path("y/a").exists());
    }
    let scratch = with_files(&["x/a", "y/a.huf"]);
    scratch.huff("-f -T1 x/a y/a.huf -o x/../y/").exits(1, "the output is another input");
    scratch.huff("-f -T1 x/a ./x/a").ok();
}

#[test]
fn a_suffix_is_added_and_removed_as_given() {
    let scratch = with_files(&["a", "b"]);
    scratch.huff("compress --rm -S -12 a").ok();
    scratch.huff("compress --rm b").ok();
    scratch.huff("compress -S -12 a-12").exits(0, "already has that suffix");
    assert_eq!(scratch.names(), ["a-12", "b.huf"]);
    scratch.huff("decompress --rm --suffix -12 a-12 b.huf").ok();
    assert_eq!(scratch.names(), ["a", "b"]);
    for suffix in ["''", "a/b"] {
        scratch.sh(&format!("huff -S {suffix} a")).exits(2, "a suffix is not empty");
    }
}

#[test]
fn a_walk_with_a_suffix_undoes_only_what_was_compressed() {
    let scratch = with_files(&["d/a", "d/own"]);
    scratch.sh("huff --format gzip --rm d/own; huff compress -r --rm --exclude-compressed d").ok();
    assert_eq!(scratch.names(), ["d/a.huf", "d/own.gz"]);
    assert_eq!(scratch.huff("list -r --json -S .huf d").json().as_array().unwrap().len(), 1);
    scratch.huff("decompress -r --rm -S .huf d").ok();
    assert_eq!(scratch.names(), ["d/a", "d/own.gz"]);
}

#[test]
fn compressed_files_are_excluded_by_content_and_not_by_name() {
    let scratch = with_files(&["d/text.zip"]);
    scratch.write("d/photo", b"\xFF\xD8\xFF\xE0 and so on");
    scratch.write("d/film", b"\0\0\0\x18ftypmp42");
    scratch.write("d/ours", huff::compress(b"text"));
    scratch.write("d/empty", "");
    scratch.write("d/words", "The ftyp box");
    scratch.sh("echo | huff --format gzip > d/gzip; huff -r --rm --exclude-compressed d").ok();
    let names =
        ["d/empty.huf", "d/film", "d/gzip", "d/ours", "d/photo", "d/text.zip.huf", "d/words.huf"];
    assert_eq!(scratch.names(), names);
    scratch.huff("-c --exclude-compressed d/ours").exits(0, "skipped, since it is compressed");
    scratch.huff("--exclude-compressed d/film -o copy/").exits(0, "d/film: skipped");
    let piped = scratch.pipe("--exclude-compressed", &scratch.read("d/film")).ok();
    assert_eq!(huff::decompress(&piped).unwrap(), scratch.read("d/film"));
    assert_eq!(scratch.sh("huff -q --exclude-compressed < d/film").ok(), piped);
}

#[test]
fn another_jobs_temporary_file_is_neither_walked_nor_removed() {
    let scratch = with_files(&["d/a", "d/.huff-notes.tmp"]);
    let other = scratch.start("-o d/other.huf");
    wait_until(|| scratch.names().len() == 3);
    let temporary = scratch.names().into_iter().find(|name| name.len() > 20).unwrap();
    scratch.huff("compress -r --rm d").ok();
    scratch.huff(&format!("compress --rm {temporary} -o b")).exits(0, "kept, since another huff");
    Run::of(other).ok();
    assert_eq!(scratch.names(), ["b", "d/.huff-notes.tmp.huf", "d/a.huf", "d/other.huf"]);
}

#[test]
fn the_flags_of_other_compressors_get_ours_or_word_that_there_is_none() {
    let scratch = with_files(&["a"]);
    for (flags, tip) in [
        ("--patch-from=a", "--base FILE"),
        ("-D a", "--table FILE"),
        ("-p 2", "-T N"),
        ("-9e", "--best"),
        ("--ultra -22", "--best"),
        ("-N", "there is none"),
        ("-z", "needs no flag"),
        ("--no-progress", "-q hides"),
        ("decompress --long=31", "a file states"),
    ] {
        let run = scratch.huff(&format!("{flags} a")).exits(2, tip);
        assert_eq!(run.stderr.lines().count(), 2, "{}", run.stderr);
    }
    scratch.huff("--recursiv a").exits(2, "'--recursive'");
}

#[test]
fn names_come_from_a_list() {
    let scratch = with_files(&["-", "a b", "c", "d", "new\nline"]);
    scratch.write("list", "\u{feff}a b\r\n\n-\nc");
    scratch.huff("--rm --files-from list d").ok();
    scratch.pipe("--rm --null --files-from -", b"new\nline\0").ok();
    assert_eq!(scratch.names(), ["-.huf", "a b.huf", "c.huf", "d.huf", "list", "new\nline.huf"]);
    assert_eq!(scratch.pipe("-dc --files-from -", b"d.huf\nc.huf\n").text().len(), 200);
    assert_eq!(scratch.pipe("--files-from -", b"").ok(), b"");
}

#[test]
fn a_bad_list_is_named_and_nothing_is_done() {
    let scratch = with_files(&["a"]);
    scratch.huff("--files-from missing a").exits(1, "missing: No such file");
    scratch.pipe("--files-from -", b"a\0").exits(1, "stdin: line 1 holds a NUL\n      --null");
    scratch.pipe("--files-from -", b"\xFF\xFEa\0").exits(1, "UTF-16");
    scratch.pipe("--files-from -", &vec![b'a'; MIB]).exits(1, "name 1 is longer than");
    scratch.huff("--null a").exits(2, "--files-from");
    assert_eq!(scratch.names(), ["a"]);
}

#[test]
fn gzips_long_names_unhuff_and_bgz_are_understood() {
    let scratch = with_files(&["a"]);
    let script = "huff --to-stdout a | huff --uncompress | cmp - a
        ln -s \"$(command -v huff)\" unhuff; huff < a | ./unhuff | cmp - a
        huff --format gzip a -o b.bgz; ./unhuff --rm b.bgz; cmp a b";
    scratch.sh(script).ok();
    assert_eq!(scratch.names(), ["a", "b", "unhuff"]);
}

#[test]
fn a_range_may_count_from_the_end() {
    let (scratch, content) = (Scratch::new(), sample(3 * MIB + 5));
    let packed = [in_blocks(&content[..2 * MIB]), huff::compress(&content[2 * MIB..])].concat();
    scratch.write("a.huf", &packed);
    let end = content.len();
    for (range, wanted) in [
        ("=-2M:", end - 2 * MIB..end),
        (" -10:4", end - 10..end - 6),
        ("=-1G:", 0..end),
        ("=-0:", end..end),
    ] {
        let args = format!("-d --range{range}");
        assert!(scratch.huff(&format!("{args} a.huf")).ok() == content[wanted.clone()], "{range}");
        assert!(scratch.pipe(&args, &packed).ok() == content[wanted], "{range}");
    }
}

#[test]
fn an_empty_file_does_not_shrink_and_that_is_no_failure() {
    let scratch = Scratch::new();
    scratch.sh(": > e; huff compress --rm --if-smaller e; huff -q --if-smaller < e").ok();
    assert_eq!(scratch.names(), ["e"]);
}
