//! `--base`: every command takes it, and no command harms it.

use std::io::Write;

use huff::Element;

use crate::common::Random;
use crate::common::versions::{checkpoints, mixed, tables};
use crate::scratch::{MIB, Run, Scratch, wait_until};

/// A folder with `old` and `new`, and their contents.
fn with_versions([old, new]: [Vec<u8>; 2]) -> (Scratch, Vec<u8>, Vec<u8>) {
    let scratch = Scratch::new();
    scratch.write("old", &old);
    scratch.write("new", &new);
    (scratch, old, new)
}

#[test]
fn files_pipes_ranges_and_salvage_work_with_either_form_of_the_base() {
    let (scratch, _, new) = with_versions(tables(1, 2 * MIB + 9999, 200));
    scratch.sh("huff compress --base old new; huff compress old").ok();
    let packed = scratch.read("new.huf");
    assert!(packed.len() < new.len() / 100);
    for base in ["--base old", "--base old.huf -T3"] {
        assert!(scratch.pipe(base, &new).ok() == packed);
        assert!(scratch.pipe(&format!("-d {base}"), &packed).ok() == new);
        scratch.huff(&format!("test {base} new.huf")).ok();
        let part = scratch.huff(&format!("decompress {base} --range 1M:99 new.huf")).ok();
        assert_eq!(part, new[MIB..][..99]);
    }
    scratch.edit("new.huf", |packed| packed[60] ^= 1);
    let salvaged =
        scratch.huff("-dc --salvage --base old new.huf").exits(1, "lost 1,048,576 bytes");
    assert!(salvaged.stdout[MIB..] == new[MIB..]);
    scratch.huff("-dc --salvage new.huf").exits(1, "no base was given");
}

#[test]
fn list_needs_no_base_and_shows_its_size() {
    let (scratch, old, _) = with_versions(mixed(1));
    scratch.huff("compress --base old --rm new").ok();
    let shown = format!("needs a base of {},{:03} bytes\n", old.len() / 1000, old.len() % 1000);
    assert!(scratch.huff("list new.huf").text().ends_with(&shown));
    assert_eq!(
        scratch.huff("list --json new.huf").json()[0]["bases"],
        serde_json::json!([old.len()])
    );
}

#[test]
fn a_missing_or_wrong_base_is_named_and_nothing_is_written_or_removed() {
    let (scratch, ..) = with_versions(mixed(1));
    scratch.sh("huff compress --base old --rm new; mkfifo fifo; mkdir folder; : > empty").ok();
    scratch.edit("old", |old| old[4000] ^= 1);
    for (base, words) in [
        ("", "new.huf: the chunk at byte 0 needs a base of"),
        ("--base old", "has that size but other content\n      --base FILE names"),
        ("--base empty", "new.huf: wrong or changed base"),
        ("--base none", "none: cannot use the base: No such file"),
        ("--base fifo", "fifo: cannot use the base: it is a pipe"),
        ("--base folder", "folder: cannot use the base: it is a directory"),
        ("--base new.huf", "new.huf: cannot use the base: it needs a base itself"),
    ] {
        scratch.huff(&format!("decompress --rm {base} new.huf")).exits(1, words);
    }
    assert_eq!(scratch.names(), ["empty", "fifo", "new.huf", "old"]);
}

#[test]
fn what_cannot_use_a_base_is_wrong_usage() {
    let (scratch, ..) = with_versions(mixed(1));
    for args in ["--format gzip", "--table en", "--flush 1"] {
        scratch.huff(&format!("compress --base old {args} new")).exits(2, "a base");
    }
}

#[test]
fn the_base_is_never_overwritten_or_removed_under_any_name() {
    let (scratch, old, new) = with_versions(mixed(1));
    scratch.sh("ln old hard; ln -s old soft; huff compress old").ok();
    for name in ["old", "./hard", "soft"] {
        scratch
            .huff(&format!("compress -f --base soft new -o {name}"))
            .exits(1, "the output is the base");
    }
    scratch.huff("decompress -f --base old old.huf").exits(1, "the output is the base");
    scratch.huff("compress -f --base old.huf old").exits(1, "the output is the base");
    scratch.sh("huff -c --base old new >> hard").exits(1, "the same file");
    scratch
        .sh("huff compress -r --rm --base soft .")
        .exits(0, "old: skipped, since it is the base");
    assert_eq!(scratch.names(), ["hard", "new.huf", "old", "old.huf", "soft"]);
    scratch
        .sh("rm old hard; huff -dr --rm --base old.huf .")
        .exits(0, "kept, since it is the base");
    assert_eq!(scratch.names(), ["new", "old", "old.huf", "soft"]);
    assert!(scratch.read("old") == old && scratch.read("new") == new);
}

#[test]
fn the_base_or_table_is_never_coded_against_itself_into_a_file() {
    for (option, role) in [("--base", "the base"), ("--table", "the table in use")] {
        let (scratch, own) = (Scratch::new(), include_bytes!("../golden/inputs/table"));
        scratch.write("v1", own);
        scratch.sh("ln v1 hard; ln -s v1 soft; cp v1 v2; huff compress v1").ok();
        for inputs in ["v?", "hard", "soft -o x.huf", "v1 -o out/", "--rm v1"] {
            let run = scratch.sh(&format!("huff compress -f {option} v1 {inputs}"));
            run.exits(0, &format!("skipped, since it is {role}"));
        }
        assert_eq!(scratch.names(), ["hard", "soft", "v1", "v1.huf", "v2", "v2.huf"]);
        assert_eq!(scratch.unpack("v1.huf"), own);
        for redirected in ["-c v1 > x.huf", "< hard > x.huf", "-fo x.huf < v1"] {
            scratch.sh(&format!("huff {option} v1 {redirected}")).exits(0, "on its own");
            assert_eq!(scratch.unpack("x.huf"), own);
        }
    }
}

#[test]
fn salvage_loses_only_the_chunks_that_need_damaged_bytes_of_the_base() {
    let scratch = Scratch::new();
    let old = Random::new(1).bytes(3 * MIB);
    let new = [&old[..], b"more"].concat();
    scratch.write("old", &old);
    scratch.write("new", &new);
    scratch.sh("huff compress --base old new; huff compress -1 old").ok();
    let flip = |at: usize| move |bytes: &mut Vec<u8>| bytes[at] ^= 1;
    let cut = |bytes: &mut Vec<u8>| bytes.truncate(bytes.len() - 999);
    type Damage<'a> = &'a dyn Fn(&mut Vec<u8>);
    let cases: [(&str, Damage, _); 7] = [
        ("old", &flip(99), 0..MIB),
        ("old", &cut, 2 * MIB..3 * MIB),
        ("old", &|bytes| bytes.push(0), 0..0),
        ("old.huf", &flip(999), 0..MIB),
        ("old.huf", &flip(9), 0..MIB),
        ("old.huf", &flip(0), 0..0),
        ("old.huf", &cut, 2 * MIB..3 * MIB),
    ];
    for (base, damage, lost) in cases {
        let whole = scratch.read(base);
        scratch.edit(base, damage);
        let run = scratch.huff(&format!("-dc --salvage --base {base} new.huf"));
        let words = "the base is damaged or has changed, which has cost 1 chunk";
        let out = if lost.is_empty() { run.ok() } else { run.exits(1, words).stdout };
        let mut expected = new.clone();
        expected[lost.clone()].fill(0);
        assert!(out == expected, "{base} {lost:?}");
        scratch.write(base, whole);
    }
    scratch.write("other", "another file");
    scratch.huff("-df --salvage --base other new.huf").exits(1, "wrong or changed base");
    assert!(scratch.read("new") == new);
}

#[test]
fn a_base_that_is_written_to_meanwhile_fails_the_job() {
    let (scratch, _, new) = with_versions(mixed(1));
    let mut child = scratch.start("compress --base old -o new.huf");
    wait_until(|| scratch.names().len() > 2);
    scratch.edit("old", |old| old.push(0));
    child.stdin.take().unwrap().write_all(&new).unwrap();
    Run::of(child).exits(1, "cannot use the base: it changed while it was read");
    assert_eq!(scratch.names(), ["new", "old"]);
}

#[test]
fn rm_verifies_against_the_file_that_has_the_name_of_the_base_by_then() {
    let (scratch, ..) = with_versions(mixed(1));
    // The base is open before the list of inputs is read.
    let script = "mkfifo list; (exec > list; echo other > other; mv other old; echo new) &
        huff compress --rm --base old --files-from list";
    scratch.sh(script).exits(1, "wrong or changed base");
    assert_eq!(scratch.names(), ["list", "new", "old"]);
}

#[test]
#[ignore = "needs GNU time"]
fn neither_file_is_held_in_memory() {
    let ([rows, edited], [old, new]) =
        (tables(1, 40 * MIB, 9), checkpoints(1, Element::F32, 15 * MIB));
    let (scratch, ..) = with_versions([[rows, old].concat(), [new, edited].concat()]);
    let huff = "env time -f %M -o peak huff -T1 --base old";
    for (script, added_mib) in [
        (format!("cat new | {huff} > packed"), 16 + 21),
        (format!("{huff} -dc packed | cmp new"), 8),
    ] {
        let peak = scratch.sh(&format!("{script}; cat peak")).text();
        assert!(
            peak.trim().parse::<usize>().unwrap() <= (8 + 16 + added_mib) << 10,
            "{peak} KiB: {script}"
        );
    }
}

#[test]
fn a_base_in_another_compressed_format_gets_a_warning() {
    let (scratch, ..) = with_versions(tables(1, 9999, 20));
    scratch.sh("huff compress --format gzip old; huff compress -q --base old.gz new").ok();
    scratch.huff("compress -f --base old.gz new").exits(0, "old.gz: the base is gzip data");
}
