//! `--rm` never takes the only copy.

use std::io::Write;
use std::time::Instant;

use rustix::process::Signal;

use crate::common::Random;
use crate::scratch::{MIB, Run, Scratch, wait_until};
use crate::signals::send;

#[test]
fn the_input_is_removed_in_both_directions() {
    for len in [0, 100, MIB + 1] {
        let (scratch, content) = Scratch::with_file(len);
        scratch.huff("compress -k --rm a").ok();
        assert_eq!(scratch.names(), ["a.huf"]);
        scratch.huff("decompress --rm a.huf").ok();
        assert_eq!(scratch.names(), ["a"]);
        assert!(scratch.read("a") == content);
    }
}

#[test]
fn the_input_stays_unless_the_output_is_a_whole_file() {
    let (scratch, _) = Scratch::with_packed(100);
    for args in ["-dc", "-fc", "-d --range 0: -o b", "-d --salvage -o c"] {
        scratch.huff(&format!("{args} --rm a.huf")).exits(0, "a.huf: kept, since");
    }
    scratch.sh("huff -t --rm a.huf; huff -d --rm -k a.huf; huff -d --rm -o d < a.huf").ok();
    scratch.huff("test --rm a.huf").exits(2, "--rm");
    assert_eq!(scratch.names(), ["a", "a.huf", "b", "c", "d"]);
}

#[test]
fn a_link_and_its_target_stay() {
    let (scratch, content) = Scratch::with_file(100);
    scratch.sh("ln -s a link; huff compress -f --rm link").exits(0, "it is a symbolic link");
    assert_eq!(scratch.names(), ["a", "link", "link.huf"]);
    assert_eq!(scratch.unpack("link.huf"), content);
}

#[test]
fn every_name_of_a_hard_linked_file_is_removed() {
    let (scratch, _) = Scratch::with_file(100);
    scratch.sh("ln a b; ln a c; huff compress -T3 --rm a b c").exits(0, "other hard link");
    assert_eq!(scratch.names(), ["a.huf", "b.huf", "c.huf"]);
}

#[test]
fn removing_one_of_several_hard_links_gets_a_warning() {
    let (scratch, content) = Scratch::with_file(100);
    let run = scratch.sh("ln a b; ln a c; huff compress --rm a");
    run.exits(0, "a: removed, but its content stays under 2 other hard links");
    scratch.huff("compress -q --rm b").ok();
    assert_eq!(scratch.names(), ["a.huf", "b.huf", "c"]);
    assert_eq!(scratch.read("c"), content);
}

#[test]
fn two_inputs_with_one_output_are_not_both_removed() {
    let scratch = Scratch::new();
    scratch.write("a.huf", huff::compress(b"first"));
    scratch.write("a.gz", huff::compress(b"second"));
    scratch.huff("decompress -f --rm -T1 a.huf ./a.gz").exits(1, "the output of another input");
    assert_eq!((scratch.read("a"), scratch.unpack("a.gz")), (b"first".into(), b"second".into()));
}

#[test]
fn one_input_does_not_overwrite_another() {
    let scratch = Scratch::new();
    scratch.write("a", "first");
    scratch.write("a.huf", "second");
    scratch.huff("compress -f --rm -T1 ./a a.huf").exits(1, "the output is another input");
    assert_eq!(
        (scratch.read("a"), scratch.unpack("a.huf.huf")),
        (b"first".into(), b"second".into())
    );
}

#[test]
fn the_table_in_use_is_neither_removed_nor_overwritten() {
    let (scratch, table) = (Scratch::new(), "huff table 1 weights\nhuff 99\n");
    scratch.write("logs/t.table", table);
    scratch.write("logs/a", "huff".repeat(50));
    scratch
        .huff("compress -f --table logs/t.table logs/a -o logs/t.table")
        .exits(1, "table in use");
    scratch.huff("compress -r --rm --table logs/t.table logs").exits(0, "it is the table in use");
    assert_eq!(scratch.read("logs/t.table"), table.as_bytes());
    assert_eq!(scratch.huff("-dc --table logs/t.table logs/a.huf").text(), "huff".repeat(50));
}

/// Halts `huff compress --rm a` once it has begun to write, calls `meddle`, and lets it go on.
fn meddle_with_removal(meddle: impl Fn(&Scratch, &str)) -> (Scratch, Run) {
    loop {
        let (scratch, _) = Scratch::with_file(4 * MIB);
        let child = scratch.start("compress --rm -T1 --method adaptive a");
        // The temporary file sorts before `a`, and so does the output once `a` is removed.
        let first_file = || {
            let name = scratch.names().into_iter().next().filter(|name| name != "a")?;
            Some((scratch.path(&name).metadata().ok()?.len(), name))
        };
        wait_until(|| first_file().is_some_and(|(size_bytes, _)| size_bytes > 100));
        send(&child, Signal::STOP);
        let (size_bytes, name) = first_file().unwrap_or_default();
        let is_in_time = name.ends_with(".tmp") && size_bytes < 3 * MIB as u64 / 2;
        if is_in_time {
            meddle(&scratch, &name);
        }
        send(&child, Signal::CONT);
        let run = Run::of(child);
        if is_in_time {
            return (scratch, run);
        }
    }
}

#[test]
fn a_source_that_changes_while_it_is_read_stays() {
    let appended = |scratch: &Scratch| {
        let file = std::fs::File::options().append(true).open(scratch.path("a"));
        file.unwrap().write_all(b"more").unwrap();
    };
    let replaced = |scratch: &Scratch| drop(scratch.sh("cp -p a b; mv b a").ok());
    for change in [appended, replaced] {
        let (scratch, run) = meddle_with_removal(|scratch, _| change(scratch));
        run.exits(1, "a: kept, since it changed while it was read");
        assert_eq!(scratch.names(), ["a", "a.huf"]);
    }
}

#[test]
fn the_source_stays_if_the_output_fails_verification() {
    let (scratch, run) = meddle_with_removal(|scratch, temporary| {
        let file = std::fs::File::options().write(true).open(scratch.path(temporary));
        file.unwrap().write_all(b"rot").unwrap();
    });
    run.exits(1, "a.huf: does not read back");
    assert_eq!(scratch.names(), ["a"]);
}

/// Kills `--rm`, in either direction, at `kills` random moments of its run.
fn assert_kills_leave_a_whole_copy(len: usize, kills: usize) {
    let (scratch, content) = Scratch::with_file(len);
    let started = Instant::now();
    scratch.huff("compress --rm a").ok();
    let (whole_run, mut random) = (started.elapsed(), Random::new(3));
    for _ in 0..kills {
        let has = |name| scratch.path(name).exists();
        let mut child = scratch.start(if has("a") { "-f --rm a" } else { "-df --rm a.huf" });
        std::thread::sleep(whole_run * random.below(120) as u32 / 100);
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(has("a") || has("a.huf"));
        assert!(!has("a") || scratch.read("a") == content);
        assert!(!has("a.huf") || scratch.unpack("a.huf") == content);
    }
}

#[test]
fn a_kill_at_any_moment_leaves_a_whole_copy() {
    assert_kills_leave_a_whole_copy(2 * MIB, 20);
}

#[test]
#[ignore = "is slow"]
fn hundreds_of_kills_leave_a_whole_copy() {
    assert_kills_leave_a_whole_copy(10_000, 500);
}

#[test]
#[ignore = "needs strace"]
fn a_kill_or_a_failure_at_each_step_leaves_a_whole_copy() {
    for call in ["/write", "/sync", "/rename", "/unlink"] {
        for fault in ["signal=KILL", "error=EIO"] {
            // Each round lets one more call pass, until the command gets through.
            let is_through = |nth: usize| {
                let (scratch, content) = Scratch::with_file(10_000);
                let inject = format!("inject={call}:{fault}:when={nth}");
                let run = scratch.sh(&format!("strace -o trace -e {inject} huff --rm a"));
                let has = |name| scratch.path(name).exists();
                assert_eq!(has("a"), run.code != Some(0), "{inject}");
                assert!(!has("a") || scratch.read("a") == content, "{inject}");
                assert!(
                    (has("a") && !has("a.huf")) || scratch.unpack("a.huf") == content,
                    "{inject}"
                );
                !has("a")
            };
            assert!((1..20).find(|&nth| is_through(nth)) > Some(1), "{call} {fault}");
        }
    }
}

#[test]
#[ignore = "needs strace"]
fn the_output_and_its_directory_are_synced_before_the_source_is_removed() {
    let (scratch, _) = Scratch::with_file(100);
    let calls = |args: &str| {
        let trace =
            format!("strace -o trace -e trace=/sync,/rename,/unlink huff compress {args} a");
        scratch.sh(&trace).ok();
        let trace = String::from_utf8(scratch.read("trace")).unwrap();
        let kind =
            |line: &str| ["sync", "rename", "unlink"].into_iter().find(|call| line.contains(call));
        trace.lines().filter_map(kind).collect::<Vec<_>>()
    };
    assert_eq!(calls(""), ["rename"]);
    assert_eq!(calls("-f --rm"), ["sync", "rename", "sync", "sync", "unlink"]);
}

#[test]
#[ignore = "needs strace"]
fn a_file_system_that_cannot_sync_is_no_failure() {
    for errno in ["EINVAL", "EOPNOTSUPP"] {
        let (scratch, content) = Scratch::with_file(100);
        scratch.sh(&format!("strace -o trace -e inject=/sync:error={errno} huff --rm a")).ok();
        assert_eq!(scratch.names(), ["a.huf", "trace"]);
        assert_eq!(scratch.unpack("a.huf"), content);
    }
}

#[test]
#[ignore = "needs root, setpriv and strace"]
fn a_directory_that_cannot_be_listed_is_synced_with_its_file_system() {
    let (scratch, content) = Scratch::with_file(100);
    let script = "mkdir -m 300 d; mv a d; strace -o trace -e trace=/sync \
        setpriv --bounding-set=-dac_override,-dac_read_search huff --rm d/a; grep -q syncfs trace";
    scratch.sh(script).ok();
    assert_eq!(scratch.names(), ["d/a.huf", "trace"]);
    assert_eq!(scratch.unpack("d/a.huf"), content);
}

#[test]
#[ignore = "needs strace"]
fn new_directories_are_synced_before_the_source_is_removed() {
    let scratch = Scratch::new();
    scratch.write("d/a", "text");
    let script = "strace -yo trace -e trace=/sync huff -r --rm d -o out/
        sed -n \"s|.*<$(pwd -P)\\(.*\\)>.*|.\\1|p\" trace | grep -v tmp";
    assert_eq!(scratch.sh(script).text(), ".\n./out\n./out/d/a.huf\n./out/d\n");
}
