//! `--flush` on a pipe: what was read is not lost, however the command ends.

use std::io::{Read, Write};
use std::os::unix::fs::MetadataExt;
use std::time::Duration;

use rustix::process::Signal;

use crate::common::Random;
use crate::common::samples::{flushed, text};
use crate::scratch::{MIB, Run, Scratch, wait_until};
use crate::signals::{end_by, send};

#[test]
fn flushed_data_is_under_its_name_at_once_and_outlasts_a_kill() {
    for format in ["huf", "gzip"] {
        let scratch = Scratch::new();
        let script = format!("umask 027; exec huff --format {format} --flush 1 -o live");
        let mut child = scratch.command("sh").args(["-c", &script]).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(b"hello\n").unwrap();
        wait_until(|| scratch.huff("-dc live").stdout == b"hello\n");
        assert_eq!(scratch.metadata("live").mode() & 0o777, 0o640);
        end_by(child, Signal::KILL);
        assert_eq!(scratch.names(), ["live"]);
        scratch.pipe("--flush 1 -o live", b"more").exits(1, "already exists");
        assert_eq!(scratch.huff("-dc live").exits(1, "truncated").stdout, b"hello\n");
    }
}

#[test]
fn a_full_disk_leaves_what_was_flushed() {
    let (scratch, content) = (Scratch::new(), Random::new(1).bytes(3 * MIB));
    scratch.write("a", &content);
    scratch.sh("ulimit -f 2500; cat a | huff -1 --flush 9999 -o live").exits(1, "cannot write");
    let kept = scratch.huff("-dc live").exits(1, "truncated").stdout;
    assert!(kept.len() >= MIB && content.starts_with(&kept));
}

#[test]
fn a_signal_loses_nothing_at_the_slow_levels() {
    let content = text(1, 17 * MIB);
    for args in ["-8 -T1", "-9 -T2"] {
        let scratch = Scratch::new();
        let script = format!("exec huff {args} --flush 99999 > out");
        let mut child = scratch.command("sh").args(["-c", &script]).spawn().unwrap();
        // One window is being coded. A pipe holds at most 256 KiB that were not read.
        let len = if args.ends_with("-T1") { 16 * MIB } else { 17 * MIB };
        child.stdin.as_mut().unwrap().write_all(&content[..len]).unwrap();
        std::thread::sleep(Duration::from_millis(100));
        end_by(child, Signal::TERM);
        let kept = scratch.unpack("out");
        assert!(kept.len() >= len - MIB / 4 && content.starts_with(&kept), "{args}");
    }
}

#[test]
fn a_slow_reader_gets_all_that_was_read_before_a_signal() {
    let content = Random::new(1).bytes(MIB / 2);
    let mut child = Scratch::new().start("-1 --flush 99999");
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    stdin.write_all(&content).unwrap();
    send(&child, Signal::TERM);
    // It takes longer in all than a stalled reader is given.
    let mut packed = Vec::new();
    for _ in 0..4 {
        std::thread::sleep(Duration::from_millis(900));
        stdout.by_ref().take(64 << 10).read_to_end(&mut packed).unwrap();
    }
    stdout.read_to_end(&mut packed).unwrap();
    assert_eq!(Run::of(child).signal, Some(Signal::TERM.as_raw()));
    let kept = huff::decompress(&packed).unwrap();
    assert!(kept.len() >= content.len() - (64 << 10) && content.starts_with(&kept));
}

#[test]
#[ignore = "needs root, setpriv and prlimit"]
fn no_second_thread_is_needed() {
    let (scratch, content) = Scratch::with_file(2 * MIB);
    let script = "chmod 777 .; cp \"$(command -v huff)\" .
        alone() { setpriv --reuid 4711 prlimit --nproc=1 ./huff --flush 9999 \"$@\"; }
        cat a | alone -o b.huf; cat a | alone -7 | cat > c.huf";
    scratch.sh(script).ok();
    assert!(scratch.unpack("b.huf") == content && scratch.unpack("c.huf") == content);
}

#[test]
fn a_range_from_the_end_of_a_cut_file_gives_its_last_verified_bytes_and_then_the_error() {
    let (scratch, content) = (Scratch::new(), text(2, 2 * MIB + 5000));
    let first = huff::compress(b"a whole frame");
    for packed in [flushed(&content, 70_000, &huff::Options::new()), huff::compress(&content)] {
        for lost_bytes in [1, 33, 40, packed.len() / 3, packed.len() - 9] {
            let cut = [&first, &packed[..packed.len() - lost_bytes]].concat();
            scratch.write("a.huf", &cut);
            let verified = scratch.huff("-dc a.huf").exits(1, "truncated").stdout;
            for run in
                [scratch.huff("-d --range=-1K: a.huf"), scratch.pipe("-d --range=-1K:", &cut)]
            {
                let tail = &verified[verified.len().saturating_sub(1024)..];
                assert!(run.exits(1, "truncated").stdout == tail, "{lost_bytes}");
            }
        }
    }
}
