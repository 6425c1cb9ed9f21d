//! Many files, directories, suffixes and odd names.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::common::Random;
use crate::scratch::{HUFF, MIB, Run, Scratch, sample};

#[test]
fn one_bad_file_does_not_stop_the_others() {
    let (scratch, content) = Scratch::with_file(500);
    scratch.write("b", "b");
    scratch.write("folder/c", "c");
    let run = scratch.huff("compress a missing folder b");
    run.exits(1, "missing: No such file").exits(1, "folder: is a directory\n      -r");
    assert_eq!(scratch.names(), ["a", "a.huf", "b", "b.huf", "folder/c"]);
    scratch.write("bad.huf", "nonsense");
    assert_eq!(
        scratch.huff("-dc a.huf bad.huf b.huf").exits(1, "bad.huf").stdout,
        [content, b"b".into()].concat()
    );
}

#[test]
fn walking_skips_links_fifos_and_what_is_done_already() {
    let scratch = Scratch::new();
    for name in ["d/.hidden", "d/e/a", "d/old.HUF", "outside/b"] {
        scratch.write(name, name);
    }
    scratch.sh("ln -s ../outside d/folder; ln -s e/a d/link; mkfifo d/fifo").ok();
    let before = scratch.names();
    scratch.huff("compress -rf --rm d").ok();
    let after =
        ["d/.hidden.huf", "d/e/a.huf", "d/fifo", "d/folder", "d/link", "d/old.HUF", "outside/b"];
    assert_eq!(scratch.names(), after);
    scratch.huff("decompress -r --rm .").exits(1, "d/old.HUF: not a .huf file");
    assert_eq!(scratch.names(), before);
}

#[test]
fn a_tree_of_small_and_large_files_round_trips_on_many_threads() {
    let scratch = Scratch::new();
    let files: Vec<_> = (0..200)
        .map(|n| (format!("d/{}/{n:03}", n / 50), sample(if n == 77 { 3 * MIB } else { n * 7 })))
        .collect();
    files.iter().for_each(|(name, content)| scratch.write(name, content));
    let joined = huff::decompress(&scratch.huff("compress -rc -T4 d").ok()).unwrap();
    assert!(joined.iter().eq(files.iter().flat_map(|(_, content)| content)));
    scratch.sh("huff compress -r -T4 d; huff test -r d; rm d/*/???; huff -dr -T4 d").ok();
    assert!(files.iter().all(|(name, content)| scratch.read(name) == *content));
    assert_eq!(scratch.names().len(), 400);
}

#[test]
fn suffixes_match_in_any_case_and_an_unknown_one_gets_a_hint() {
    let (scratch, content) = Scratch::with_packed(100);
    scratch.sh("for name in B.HUF c.dat .huf ..huf; do cp a.huf $name; done; huff -d B.HUF").ok();
    assert_eq!(scratch.read("B"), content);
    for name in ["c.dat", ".huf", "..huf"] {
        scratch.huff(&format!("-df {name}")).exits(1, "unknown suffix").exits(1, "-o, or use -c");
    }
    assert_eq!(scratch.huff("-dc c.dat").ok(), content);
}

#[test]
fn a_huf_file_is_compressed_again_only_by_force() {
    let (scratch, _) = Scratch::with_packed(100);
    scratch.huff("compress --rm a.huf").exits(0, "a.huf: skipped");
    assert_eq!(scratch.names(), ["a.huf"]);
    scratch.huff("compress -f a.huf").ok();
    assert_eq!(scratch.unpack("a.huf.huf"), scratch.read("a.huf"));
}

#[test]
fn if_smaller_writes_nothing_and_keeps_what_does_not_shrink() {
    let (scratch, content) = Scratch::with_file(5000);
    let noise = Random::new(1).bytes(5000);
    scratch.write("noise", &noise);
    scratch.write("noise.huf", "old");
    scratch.huff("compress --if-smaller --rm -f a noise").ok();
    assert_eq!(scratch.names(), ["a.huf", "noise", "noise.huf"]);
    assert_eq!(scratch.read("noise.huf"), b"old");
    assert_eq!(scratch.huff("-c --if-smaller noise").exits(0, "left out").stdout, b"");
    assert_eq!(scratch.pipe("--if-smaller", &noise).exits(1, "nothing was written").stdout, b"");
    scratch.sh("huff --if-smaller < noise").exits(1, "nothing was written");
    assert_eq!(scratch.pipe("--if-smaller", &content).ok(), scratch.read("a.huf"));
}

#[test]
fn odd_names_work() {
    let longest = [b'n'; 255 - 4];
    let mut names: Vec<&[u8]> =
        vec![b"-dash", b"two\nlines \x1b[2J", &longest, "日本.txt".as_bytes()];
    names.extend(cfg!(target_os = "linux").then_some(&b"caf\xe9"[..]));
    for name in names {
        let scratch = Scratch::new();
        let run = |command: &str, name: &[u8]| {
            let mut huff = scratch.command(HUFF);
            Run::of(
                huff.args([command, "--rm", "--"]).arg(OsStr::from_bytes(name)).spawn().unwrap(),
            )
            .ok()
        };
        scratch.write(OsStr::from_bytes(name), "content");
        run("compress", name);
        run("decompress", &[name, b".huf"].concat());
        assert_eq!(scratch.read(OsStr::from_bytes(name)), b"content");
        assert_eq!(scratch.names().len(), 1);
    }
}

#[test]
fn a_name_with_no_room_for_the_suffix_is_shown_whole() {
    let (scratch, name) = (Scratch::new(), "n".repeat(255));
    scratch.write(&name, "content");
    scratch
        .huff(&format!("compress --rm {name}"))
        .exits(1, &format!("{name}.huf: File name too long"));
    assert_eq!(scratch.names(), [name]);
}

#[test]
fn names_in_messages_and_lists_cannot_control_a_terminal() {
    let (scratch, name) = (Scratch::new(), "a\x1b[2J\n\u{9b}\u{202e}");
    let shown = r"a\u{1b}[2J\n\u{9b}\u{202e}";
    let run = |args: &[&str], last: &[u8]| {
        Run::of(scratch.command(HUFF).args(args).arg(OsStr::from_bytes(last)).spawn().unwrap())
    };
    run(&["compress"], &[name.as_bytes(), b"\xff"].concat()).exits(1, &format!(r"{shown}\xff: "));
    let unknown =
        run(&["compress"], format!("--{name}").as_bytes()).exits(2, "unexpected argument");
    assert!(!unknown.stderr.contains(['\x1b', '\u{9b}', '\u{202e}']));
    scratch.write(name, huff::compress(b"content"));
    assert!(run(&["list"], name.as_bytes()).text().ends_with(&format!("  {shown}\n")));
    assert!(run(&["list", "--json"], name.as_bytes()).text().is_ascii());
    assert_eq!(run(&["list", "--json"], name.as_bytes()).json()[0]["file"], name);
}
