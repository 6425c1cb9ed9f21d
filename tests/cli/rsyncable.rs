//! `--rsyncable`: an edit changes only the output near it.

use crate::common::Random;
use crate::common::samples::text;
use crate::scratch::{MIB, Scratch};

/// How many bytes of `new` lie between the start and the end that it shares with `old`.
fn changed_bytes(old: &[u8], new: &[u8]) -> usize {
    let start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let end = old.iter().rev().zip(new[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    new.len() - start - end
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
fn gzip_output_changes_only_near_an_edit_too() {
    let (scratch, content) = (Scratch::new(), text(19, 4 * MIB));
    let compress = |content: &[u8]| scratch.pipe("--format gzip --rsyncable", content).ok();
    let edited = [&content[..MIB], b"a new line\n", &content[MIB..]].concat();
    let (old, new) = (compress(&content), compress(&edited));
    assert!(scratch.pipe("-d", &new).ok() == edited);
    // The last eight bytes are the checksum and the size.
    assert!(changed_bytes(&old[..old.len() - 8], &new[..new.len() - 8]) < old.len() / 6);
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
