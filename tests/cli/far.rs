//! `--long`.

use crate::common::far::backups;
use crate::scratch::{MIB, Scratch};

#[test]
fn the_file_states_its_reach_and_needs_no_option_to_be_read() {
    let (scratch, content) = (Scratch::new(), backups(1, 3 * MIB, 2));
    scratch.write("a", &content);
    for (flag, mib) in
        [("--long", 128), ("--long=23", 8), ("--long=3G", 3072), ("--long=36", 65_536)]
    {
        scratch.huff(&format!("compress -f {flag} a")).ok();
        assert!(scratch.read("a.huf").len() < 3 * MIB && scratch.huff("-dc a.huf").ok() == content);
        assert_eq!(scratch.huff("list --json a.huf").json()[0]["reach_bytes"], (mib as u64) << 20);
    }
    assert!(scratch.huff("list a.huf").text().contains("far repeats reach 65,536 MiB back"));
    assert!(scratch.pipe("--long=36", &content).ok() == scratch.read("a.huf"));
}

#[test]
fn a_conflict_is_refused_by_name() {
    let scratch = Scratch::new();
    for other in ["--rsyncable", "--flush 5", "-1", "--method lzw", "--table en", "--format gzip"] {
        scratch.pipe(&format!("--long {other}"), b"").exits(2, "(--long)");
    }
    for size in ["19", "37", "65G"] {
        scratch.pipe(&format!("--long={size}"), b"").exits(2, "from 1 MiB to 64 GiB");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_pipe_keeps_what_memory_cannot_in_the_temporary_folder() {
    let scratch = Scratch::new();
    scratch.write("a", backups(1, 40 * MIB, 2));
    let capped = "(ulimit -d 48000; huff -T1";
    scratch.sh(&format!("cat a | {capped} -2 --long) >b; cat b | {capped} -d) | cmp a")).ok();
    assert!(scratch.read("b").len() < 40 * MIB);
    scratch
        .sh(&format!("export TMPDIR=none; {capped} -2 --long -c a) | cmp b; {capped} -t b)"))
        .ok();
    scratch.sh(&format!("export TMPDIR=none; cat b | {capped} -t)")).exits(1, "temporary");
}
