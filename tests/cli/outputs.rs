//! An output's name holds the old file or the whole new one, and nothing else is harmed.

use std::fs::File;
use std::io::Write;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::time::Duration;

use crate::scratch::{MIB, Run, Scratch, wait_until};

#[test]
fn only_force_overwrites() {
    let (scratch, content) = Scratch::with_file(100);
    scratch.write("a.huf", huff::compress(b"old"));
    scratch.huff("compress a").exits(1, "a.huf: already exists\n      -f");
    scratch.huff("decompress a.huf").exits(1, "a: already exists");
    assert_eq!(scratch.unpack("a.huf"), b"old");
    scratch.huff("compress -f a").ok();
    assert_eq!(scratch.unpack("a.huf"), content);
}

#[test]
fn a_file_that_appears_meanwhile_is_not_overwritten() {
    let scratch = Scratch::new();
    let child = scratch.start("compress -o a.huf");
    wait_until(|| !scratch.names().is_empty());
    scratch.write("a.huf", "somebody else's");
    Run::of(child).exits(1, "a.huf: already exists");
    assert_eq!(scratch.read("a.huf"), b"somebody else's");
    assert_eq!(scratch.names(), ["a.huf"]);
}

#[test]
fn forced_overwrite_keeps_old_file_when_input_is_missing_or_damaged() {
    let (scratch, _) = Scratch::with_packed(2 * MIB);
    scratch.edit("a.huf", |packed| packed.truncate(packed.len() - 40));
    scratch.write("a", "old");
    scratch.huff("decompress -f a.huf").exits(1, "truncated");
    scratch.huff("compress -f missing -o a").exits(1, "No such file");
    assert_eq!(scratch.read("a"), b"old");
    assert_eq!(scratch.names(), ["a", "a.huf"]);
}

#[test]
fn the_input_is_refused_as_output() {
    let (scratch, content) = Scratch::with_file(100);
    scratch.sh("ln a hard; ln -s a soft; ln -s a a.huf").ok();
    for args in [
        "a -o a",
        "a -o ./a",
        "a -o hard",
        "a -o soft",
        "soft -o a",
        "a",
        "-o a < a",
        "-c a >> a",
        "< a >> hard",
    ] {
        scratch.sh(&format!("huff compress -f --rm {args}")).exits(1, "same file as the input");
    }
    assert_eq!(scratch.read("a"), content);
    assert_eq!(scratch.names(), ["a", "a.huf", "hard", "soft"]);
}

#[test]
fn a_fifo_is_written_into_and_left_as_it_is() {
    let (scratch, content) = Scratch::with_file(100_000);
    scratch.sh("mkfifo -m 622 fifo; chmod 400 a").ok();
    for force in ["", "-f"] {
        let child = scratch.start(&format!("compress --rm {force} a -o fifo"));
        assert_eq!(scratch.unpack("fifo"), content);
        Run::of(child).exits(0, "a: kept");
    }
    let fifo = scratch.metadata("fifo");
    assert!(fifo.file_type().is_fifo() && fifo.mode() & 0o777 == 0o622);
    assert_eq!(scratch.names(), ["a", "fifo"]);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs root"]
fn a_device_is_written_into_and_left_as_it_is() {
    let (scratch, _) = Scratch::with_file(100);
    scratch.sh("mknod -m 666 null c 1 3; mknod -m 666 full c 1 7; chmod 400 a").ok();
    scratch.huff("compress -f --rm a -o null").exits(0, "a: kept");
    scratch.huff("compress -f --rm a -o full").exits(1, "full: cannot write: No space left");
    scratch.sh("huff -c a > full").exits(1, "stdout: cannot write: No space left");
    for device in ["null", "full"].map(|name| scratch.metadata(name)) {
        assert!(device.file_type().is_char_device() && device.mode() & 0o777 == 0o666);
    }
    assert_eq!(scratch.names(), ["a", "full", "null"]);
}

#[test]
fn a_link_is_never_written_through() {
    let (scratch, content) = Scratch::with_file(100);
    scratch.write("other", "other");
    for target in ["nowhere", "other"] {
        scratch.sh(&format!("ln -sf {target} a.huf")).ok();
        scratch.huff("compress a").exits(1, "already exists");
        scratch.huff("compress -f a").ok();
        assert!(scratch.metadata("a.huf").is_file() && scratch.unpack("a.huf") == content);
    }
    assert_eq!(scratch.read("other"), b"other");
    assert_eq!(scratch.names(), ["a", "a.huf", "other"]);
}

#[test]
fn a_link_to_standard_output_is_not_replaced() {
    let (scratch, content) = Scratch::with_file(100);
    scratch.sh("ln -s b.huf link; huff compress -f a -o link > b.huf").ok();
    assert!(scratch.metadata("link").is_symlink());
    assert_eq!(scratch.unpack("b.huf"), content);
}

#[test]
fn an_inherited_descriptor_is_written_at_its_position() {
    let (scratch, content) = Scratch::with_file(100);
    scratch.sh("ln -s /dev/fd/3 link").ok();
    let linux = cfg!(target_os = "linux").then_some("/proc/self/fd/3");
    for path in ["/dev/fd/3", "link"].into_iter().chain(linux) {
        scratch.sh(&format!("huff compress a -o {path} 3>out; huff -f a -o {path} 3>>out")).ok();
        assert_eq!(scratch.unpack("out"), content.repeat(2), "{path}");
    }
    // Descriptor 3 is now the one that the input gets.
    scratch.sh("huff compress -f a -o /dev/fd/3 3>&-").exits(1, "same file as the input");
    assert_eq!(scratch.read("a"), content);
    assert!(scratch.metadata("link").is_symlink());
}

#[test]
fn a_directory_or_a_missing_one_is_no_output() {
    let (scratch, _) = Scratch::with_file(100);
    scratch.sh("mkdir d; huff compress -f a -o d").exits(1, "d: is a directory");
    scratch.huff("compress a -o e/a").exits(1, "e/a: cannot create: No such file");
    scratch.huff("compress a -o a/").exits(1, "a/: cannot create the directory");
    assert_eq!(scratch.names(), ["a"]);
}

#[test]
fn a_full_disk_gives_its_cause_and_no_partial_file() {
    let (scratch, content) = Scratch::with_file(3 * MIB);
    scratch.write("b.huf", huff::compress(&content));
    scratch.write("b", "old");
    let limited = |args: &str| scratch.sh(&format!("ulimit -f 100; huff {args}"));
    limited("compress --rm a").exits(1, "a.huf: cannot write: File too large");
    limited("decompress -f --rm b.huf").exits(1, "b: cannot write: File too large");
    assert_eq!(scratch.names(), ["a", "b", "b.huf"]);
    assert_eq!(scratch.read("b"), b"old");
    limited("-c a > c").exits(1, "stdout: cannot write: File too large");
}

#[test]
fn the_limit_on_file_sizes_fails_a_temporary_copy_with_a_message() {
    let (scratch, _) = Scratch::with_file(33 * MIB);
    let run = scratch.sh("ulimit -f 1000; cat a | huff compare");
    run.exits(1, "temporary copy").exits(1, "File too large");
}

#[test]
fn a_stream_that_is_not_open_for_its_use_is_an_error() {
    let (scratch, _) = Scratch::with_packed(100);
    scratch.write("b", "");
    for command in ["-dc a.huf", "-c a.huf", "list a.huf", "man", "completions zsh"] {
        scratch.sh(&format!("huff {command} 1< b")).exits(1, "stdout: cannot write: Bad file");
    }
    scratch.sh("huff -o c 0> b").exits(1, "stdin: cannot read: Bad file");
    assert_eq!(scratch.names(), ["a.huf", "b"]);
}

#[test]
fn a_closed_stream_is_an_error_only_if_it_is_used() {
    let (scratch, content) = Scratch::with_file(100);
    scratch.sh("huff compress a <&- >&- 2>&-").ok();
    assert_eq!(scratch.unpack("a.huf"), content);
    for command in
        ["compress -c a", "-c a <&-", "-dc a.huf", "list a.huf", "explain a", "--help", "-V"]
    {
        scratch.sh(&format!("huff {command} >&-")).exits(1, "stdout: cannot write: Bad file");
    }
    scratch.sh("huff -o b <&-").exits(1, "stdin: cannot read: Bad file");
    assert_eq!(scratch.names(), ["a", "a.huf"]);
}

#[test]
#[ignore = "needs strace"]
fn a_full_disk_that_shows_only_on_closing_keeps_the_old_output() {
    let (scratch, _) = Scratch::with_file(100);
    scratch.sh("strace -o trace -e trace=close,/rename huff compress a; echo old > a.huf").ok();
    // With the output in place, the calls that come before the rename are the same.
    let trace = String::from_utf8(scratch.read("trace")).unwrap();
    let nth = trace.lines().take_while(|line| line.starts_with("close")).count();
    let script =
        format!("strace -o trace -e inject=close:error=ENOSPC:when={nth} huff compress -f a");
    scratch.sh(&script).exits(1, "a.huf: cannot write: No space left");
    assert_eq!(scratch.read("a.huf"), b"old\n");
    assert_eq!(scratch.names(), ["a", "a.huf", "trace"]);
}

#[test]
fn a_temporary_copy_that_fails_names_its_folder() {
    let scratch = Scratch::new();
    for (args, what) in [("--method static", "input"), ("--if-smaller", "output")] {
        let run = scratch.sh(&format!("echo text | TMPDIR=nowhere huff {args}"));
        run.exits(1, &format!("temporary copy of the {what}")).exits(1, "in nowhere; TMPDIR");
    }
}

#[test]
fn a_fifo_with_a_late_writer_is_waited_for() {
    let scratch = Scratch::new();
    scratch.sh("mkfifo a").ok();
    let child = scratch.start("compress --rm a");
    std::thread::sleep(Duration::from_millis(100));
    File::options().write(true).open(scratch.path("a")).unwrap().write_all(b"late").unwrap();
    Run::of(child).exits(0, "a: kept");
    assert_eq!(scratch.unpack("a.huf"), b"late");
    assert!(scratch.metadata("a").file_type().is_fifo());
}
