//! `--rsyncable`: an edit changes only the output near it.

use crate::common::Random;
use crate::common::samples::text;
use crate::scratch::{MIB, Scratch};

/// How many bytes of `new` are in blocks that `old` has neither as far from its start nor as far from
/// its end. rsync resends no more.
fn changed_bytes(old: &[u8], new: &[u8]) -> usize {
    const BLOCK_BYTES: usize = 4096;
    let is_kept = |&(block, at): &(&[u8], usize)| {
        let places = [at, (at + old.len()).saturating_sub(new.len())];
        places.iter().any(|&at| old.get(at..).is_some_and(|rest| rest.starts_with(block)))
    };
    let blocks = new.chunks(BLOCK_BYTES).zip((0..).step_by(BLOCK_BYTES));
    blocks.filter(|block| !is_kept(block)).count() * BLOCK_BYTES
}

#[test]
fn an_insertion_or_a_deletion_changes_only_the_frames_near_it() {
    let (scratch, content) = (Scratch::new(), Random::new(16).skewed(12 * MIB, 64));
    let compress = |content: &[u8]| scratch.pipe("-1 --rsyncable", content).ok();
    let old = compress(&content);
    for edited in [
        [b"a new line\n", &content[..]].concat(),
        [&content[..5 * MIB], &content[5 * MIB + 999..]].concat(),
    ] {
        let new = compress(&edited);
        assert!(huff::decompress(&new).unwrap() == edited);
        assert!(changed_bytes(&old, &new) < old.len() / 8);
    }
}

#[test]
fn an_interrupted_stream_does_not_pass_for_a_whole_one() {
    let scratch = Scratch::new();
    let packed = scratch.pipe("-1 --rsyncable", &text(3, 2 * MIB)).ok();
    let last = packed.windows(4).rposition(|start| start == b"\xF9HF\x11").unwrap();
    scratch.write("cut.huf", &packed[..last]);
    for command in ["test", "list", "decompress"] {
        scratch.huff(&format!("{command} cut.huf")).exits(1, "truncated: the next frame at byte");
    }
    scratch.huff("decompress --salvage cut.huf").exits(1, "lost an unknown amount");
}

#[test]
fn gzip_output_changes_only_near_an_edit_too() {
    let (scratch, content) = (Scratch::new(), text(19, 4 * MIB));
    let compress = |content: &[u8]| scratch.pipe("--format gzip --rsyncable", content).ok();
    let edited = [&content[..MIB], b"a new line\n", &content[MIB..]].concat();
    let (old, new) = (compress(&content), compress(&edited));
    assert!(scratch.pipe("-d", &new).ok() == edited);
    assert!(changed_bytes(&old, &new) < old.len() / 6);
    scratch.write("a", content);
    assert!(scratch.huff("-c --format gzip --rsyncable -T1 a").ok() == old);
}

#[test]
fn the_bytes_are_the_same_from_a_file_or_a_pipe_on_any_threads() {
    // The first two are as long as a piece may be at level 1, and a byte longer.
    for len in [3 * MIB / 4, 3 * MIB / 4 + 1, 0, 10, 4 * MIB] {
        let (scratch, content) = Scratch::with_file(len);
        for args in ["-c --rsyncable -1", "-c --rsyncable"] {
            let packed = scratch.huff(&format!("{args} -T1 a")).ok();
            assert!(packed == scratch.pipe(&format!("{args} -T3"), &content).ok(), "{len}");
            assert!(huff::decompress(&packed).unwrap() == content, "{len}");
        }
    }
}

#[test]
fn what_cannot_be_rsyncable_says_so() {
    for args in ["--method static", "--flush 10", "--format pack", "--format compress"] {
        Scratch::new().huff(&format!("--rsyncable {args}")).exits(2, "rsyncable");
    }
}
