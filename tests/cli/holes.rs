//! Holes are not read, and long runs of zeros become holes where skipping them is safe.

use std::fs::File;
use std::os::unix::fs::{FileExt, MetadataExt};

use crate::scratch::{MIB, Scratch, sample};

/// A folder with `a.huf`, whose content starts and ends with zeros, and that content.
fn with_zeros() -> (Scratch, Vec<u8>) {
    let (scratch, zeros) = (Scratch::new(), vec![0; 2 * MIB + 77]);
    let content = [&zeros[..], &sample(50_001), &zeros, b"x", &zeros].concat();
    scratch.write("a.huf", huff::compress(&content));
    (scratch, content)
}

#[test]
fn zeros_become_holes_in_a_new_file_by_name_or_from_the_shell() {
    let (scratch, content) = with_zeros();
    scratch.sh("(echo; huff -dc a.huf a.huf; echo) > b; huff -d --rm a.huf").ok();
    assert!(scratch.read("a") == content);
    assert!(scratch.read("b") == [b"\n", &content[..], &content, b"\n"].concat());

    File::create(scratch.path("probe")).unwrap().set_len(MIB as u64).unwrap();
    let has_holes = scratch.metadata("probe").blocks() == 0;
    for name in ["a", "b"] {
        assert!(!has_holes || scratch.metadata(name).blocks() * 512 < MIB as u64 / 2, "{name}");
    }
}

#[test]
fn zeros_are_written_to_a_pipe_to_an_appended_file_and_over_old_bytes() {
    let (scratch, content) = with_zeros();
    assert!(scratch.huff("-dc a.huf").ok() == content);
    scratch.write("old", sample(MIB));
    scratch.sh("huff -dc a.huf >> appended; huff -dc a.huf 1<> old").ok();
    assert!(scratch.read("appended") == content && scratch.read("old") == content);
}

#[test]
fn zeros_that_come_before_an_error_reach_standard_output() {
    let (scratch, content) = with_zeros();
    scratch.edit("a.huf", |packed| packed.extend(b"more"));
    scratch.sh("huff -dc a.huf > a").exits(1, "trailing data");
    assert!(scratch.read("a") == content);
}

#[test]
fn a_sparse_file_gives_the_same_bytes_as_a_pipe() {
    let scratch = Scratch::new();
    let file = File::create(scratch.path("a")).unwrap();
    file.write_all_at(&sample(5000), 8 * MIB as u64 - 100).unwrap();
    file.write_all_at(b"x", 16 * MIB as u64).unwrap();
    file.set_len(28 * MIB as u64).unwrap();
    let content = scratch.read("a");
    for args in ["-c", "-c -1 -T1", "-c --rsyncable", "-c --method static"] {
        let packed = scratch.huff(&format!("{args} a")).ok();
        assert!(packed == scratch.pipe(args, &content).ok(), "{args}");
        assert!(huff::decompress(&packed).unwrap() == content, "{args}");
    }
    let rest = scratch.sh("{ dd bs=4096 count=1 of=first 2>log; huff; } < a").ok();
    assert!(huff::decompress(&rest).unwrap() == content[4096..]);
}

#[test]
#[ignore = "needs strace"]
fn holes_are_not_read() {
    let scratch = Scratch::new();
    scratch.sh("truncate -s 4G a; strace -fo trace -e trace=pread64 huff compress a").ok();
    assert_eq!(scratch.huff("list --json a.huf").json()[0]["content_bytes"], 4_u64 << 30);
    assert!(scratch.sh("grep -c pread64 trace").text().trim().parse::<u32>().unwrap() < 20);
}

#[test]
#[ignore = "needs strace"]
fn a_hole_is_read_unless_both_seeks_and_the_file_system_vouch_for_it() {
    let scratch = Scratch::new();
    let file = File::create(scratch.path("a")).unwrap();
    for offset in [0, 64 * MIB as u64] {
        file.write_all_at(&sample(5 * MIB), offset).unwrap();
    }
    // `SEEK_DATA` answers with the next region, even from inside data.
    scratch.sh("strace -fo trace -e inject=lseek:retval=67108864 huff compress a").ok();
    assert!(scratch.unpack("a.huf") == scratch.read("a"));

    let on_zfs = "strace -o trace -e inject=fstatfs:poke_exit=@arg2=c12fc12f huff -1cT1 a > b";
    let reads = scratch.sh(&format!("{on_zfs}; grep -c 'pread64(.*, 1048576, ' trace")).text();
    assert!(reads.trim().parse::<u32>().unwrap() >= 69, "{reads}");
}
