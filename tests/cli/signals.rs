//! Signals, and readers that go away.

use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::process::Child;

use rustix::process::{Pid, Signal, kill_process};

use crate::scratch::{HUFF, MIB, Run, Scratch, in_blocks, read_from, sample, wait_until};

pub fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

/// Sends `signal`, and waits for the end without closing the input.
pub fn end_by(mut child: Child, signal: Signal) {
    send(&child, signal);
    wait_until(|| child.try_wait().unwrap().is_some());
    let run = Run::of(child);
    assert_eq!((run.signal, run.stderr.as_str()), (Some(signal.as_raw()), ""));
}

#[test]
fn a_signal_removes_the_temporary_file_and_then_kills() {
    let content = sample(9 * MIB);
    let packed = in_blocks(&content);
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        for (args, input) in [("-T3 -fo a", &content[..]), ("-d -T3 -fo a", &packed[..MIB])] {
            let scratch = Scratch::new();
            scratch.write("a", "old");
            let mut child = scratch.start(args);
            child.stdin.as_mut().unwrap().write_all(input).unwrap();
            wait_until(|| scratch.names().len() == 2);
            end_by(child, signal);
            assert_eq!((scratch.names(), scratch.read("a")), (vec!["a".into()], b"old".into()));
        }
    }
}

#[test]
fn a_signal_finishes_a_flushed_stream_and_then_kills() {
    for (args, signal) in [
        ("-o out", Signal::INT),
        ("-T3 --method adaptive -o out", Signal::TERM),
        ("--format gzip -o out", Signal::HUP),
        ("> out", Signal::INT),
    ] {
        let (scratch, script) = (Scratch::new(), format!("exec huff --flush 10 {args}"));
        let mut child = scratch.command("sh").args(["-c", &script]).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(b"hello\n").unwrap();
        wait_until(|| scratch.names().iter().any(|name| scratch.metadata(name).len() > 0));
        end_by(child, signal);
        assert_eq!(scratch.names(), ["out"], "{args}");
        assert_eq!(scratch.huff("-dc out").text(), "hello\n", "{args}");
    }
}

#[test]
fn a_reader_that_stalls_does_not_keep_a_flushed_stream_alive() {
    let mut child = Scratch::new().start("--flush 10 -1");
    let mut stdin = child.stdin.take().unwrap();
    let writer = std::thread::spawn(move || _ = stdin.write_all(&sample(8 * MIB)));
    read_from(&mut child, 1);
    std::thread::sleep(std::time::Duration::from_millis(100));
    end_by(child, Signal::TERM);
    writer.join().unwrap();
}

#[test]
fn a_signal_leaves_no_part_of_a_regular_file_in_spite_of_flush() {
    let scratch = Scratch::new();
    std::fs::File::create(scratch.path("a")).unwrap().set_len(1 << 36).unwrap();
    let child = scratch.start("--flush 10 --format gzip a");
    wait_until(|| scratch.names().len() == 2);
    end_by(child, Signal::TERM);
    assert_eq!(scratch.names(), ["a"]);
}

#[test]
#[ignore = "needs root and unshare"]
fn process_1_of_a_container_exits_with_128_and_the_signal() {
    let (scratch, _) = Scratch::with_packed(6 * MIB);
    let script = "{ unshare -pf huff -dc a.huf || echo $? > status; } | head -c1 > first";
    scratch.sh(script).ok();
    assert_eq!(scratch.read("status"), b"141\n");
    for args in ["-c", "-o b.huf"] {
        let words = ["-pf", HUFF].into_iter().chain(args.split(' '));
        let mut unshare = scratch.command("unshare").args(words).spawn().unwrap();
        // huff has started once it has read more than the pipe holds.
        unshare.stdin.as_mut().unwrap().write_all(&sample(MIB / 2)).unwrap();
        let children = format!("/proc/{0}/task/{0}/children", unshare.id());
        let huff = std::fs::read_to_string(children).unwrap().trim().parse().unwrap();
        kill_process(Pid::from_raw(huff).unwrap(), Signal::TERM).unwrap();
        wait_until(|| unshare.try_wait().unwrap().is_some());
        assert_eq!(Run::of(unshare).code, Some(143), "{args}");
        assert_eq!(scratch.names(), ["a.huf", "first", "status"]);
    }
}

#[test]
fn a_signal_among_many_files_leaves_only_whole_ones() {
    let (scratch, content) = (Scratch::new(), sample(50_000));
    (0..100).for_each(|number| scratch.write(format!("d/{number}"), &content));
    // Nobody writes to the FIFO, so the command cannot finish first.
    scratch.sh("mkfifo fifo").ok();
    let child = scratch.start("compress -r -T4 d fifo");
    wait_until(|| scratch.path("d/0.huf").exists());
    end_by(child, Signal::TERM);
    for name in scratch.names().iter().filter(|name| name.contains('.')) {
        assert!(name.ends_with(".huf") && scratch.unpack(name) == content, "{name}");
    }
}

#[test]
fn a_signal_ends_the_wait_for_a_fifo() {
    let (scratch, _) = Scratch::with_file(100);
    scratch.sh("mkfifo fifo").ok();
    let child = scratch.start("compress a fifo");
    wait_until(|| scratch.path("a.huf").exists());
    end_by(child, Signal::TERM);
    assert_eq!(scratch.names(), ["a", "a.huf", "fifo"]);
}

#[test]
fn an_ignored_hangup_stays_ignored() {
    let scratch = Scratch::new();
    let child =
        scratch.command("sh").args(["-c", "trap '' HUP; exec huff -o a.huf"]).spawn().unwrap();
    wait_until(|| !scratch.names().is_empty());
    send(&child, Signal::HUP);
    Run::of(child).ok();
    assert_eq!(scratch.unpack("a.huf"), b"");
}

#[test]
fn the_temporary_file_is_private_and_a_kill_leaves_the_old_output() {
    let scratch = Scratch::new();
    scratch.write("d/a.huf", "old");
    let mut child = scratch.start("-fo d/a.huf");
    child.stdin.as_mut().unwrap().write_all(&sample(3 * MIB)).unwrap();
    let temporary = scratch.names().remove(0);
    assert!(temporary.starts_with("d/.huff-"));
    assert_eq!(scratch.metadata(&temporary).mode() & 0o777, 0o600);
    end_by(child, Signal::KILL);
    assert_eq!(scratch.read("d/a.huf"), b"old");
}

#[test]
fn a_reader_that_leaves_ends_the_command_in_silence() {
    let (scratch, content) = Scratch::with_file(6 * MIB);
    scratch.write("a.huf", huff::compress(&content));
    let assert_silent_end = |child| {
        let run = Run::of(child);
        assert_eq!((run.signal, run.stderr.as_str()), (Some(Signal::PIPE.as_raw()), ""));
    };
    for args in ["-c a a", "-dc a.huf a.huf", "-dcf a", "-c --format gzip a", "-d --range 1: a.huf"]
    {
        let mut child = scratch.start(args);
        read_from(&mut child, 1);
        drop(child.stdout.take());
        assert_silent_end(child);
    }
    for args in ["list a.huf", "man", "completions bash", "--help", "tables", "explain a"] {
        let (_, closed) = std::io::pipe().unwrap();
        // Another test's child may hold the reading end between its fork and its exec.
        wait_until(|| (&closed).write(b"x").is_err());
        assert_silent_end(
            scratch.command(HUFF).args(args.split(' ')).stdout(closed).spawn().unwrap(),
        );
    }
}
