//! Long runs of zeros take no space, where skipping them is safe.

use std::fs::File;
use std::os::unix::fs::MetadataExt;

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
