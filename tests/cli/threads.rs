//! Threads within what the system allows, and over files of mixed sizes.

use crate::scratch::{MIB, Scratch, sample};

#[test]
#[cfg(target_os = "linux")]
fn more_threads_than_the_address_space_holds_still_do_the_job() {
    let (scratch, content) = Scratch::with_file(64 * MIB);
    let script = "ulimit -v 1048576
        for threads in 16 16 16 256; do
            huff compress -fT$threads a -o packed
            huff decompress -fT$threads packed -o b
        done";
    scratch.sh(script).ok();
    assert_eq!(scratch.names(), ["a", "b", "packed"]);
    assert!(scratch.read("b") == content);
}

#[test]
fn more_threads_than_there_are_descriptors_still_do_every_file() {
    let scratch = Scratch::new();
    let names: Vec<_> = (0..300).map(|index| format!("dir/{index:03}")).collect();
    let content = sample(20_000);
    names.iter().for_each(|name| scratch.write(name, &content));
    for descriptors in [256, 32] {
        scratch.sh(&format!("ulimit -n {descriptors}; huff compress -r --rm -T256 dir")).ok();
        assert!(scratch.names().into_iter().eq(names.iter().map(|name| format!("{name}.huf"))));
        scratch.sh(&format!("ulimit -n {descriptors}; huff decompress -r --rm -T256 dir")).ok();
        assert_eq!(scratch.names(), names);
    }
    assert!(names.iter().all(|name| scratch.read(name) == content));
}

#[test]
fn files_of_mixed_sizes_get_the_same_bytes_on_any_number_of_threads() {
    let sizes = [5 * MIB + 1, 0, 100, 2 * MIB, 70_000, MIB, 3, 9 * MIB];
    let files = sizes.map(|len| (format!("dir/{len}"), sample(len)));
    let scratch = Scratch::new();
    files.iter().for_each(|(name, content)| scratch.write(name, content));
    for threads in [2, 5, 64] {
        scratch.huff(&format!("compress -r --rm -T{threads} dir")).ok();
        for (name, content) in &files {
            assert!(scratch.read(format!("{name}.huf")) == huff::compress(content), "{name}");
        }
        scratch.huff(&format!("decompress -r --rm -T{threads} dir")).ok();
        assert!(files.iter().all(|(name, content)| scratch.read(name) == *content));
    }
}

#[test]
#[ignore = "needs strace"]
fn huff_threads_is_the_default_for_the_flag() {
    let (scratch, _) = Scratch::with_file(9 * MIB);
    let starts_threads = |variable: &str, flag: &str| {
        let huff = format!("huff -f1 {flag} a");
        scratch.sh(&format!("HUFF_THREADS={variable} strace -o trace -e trace=/clone {huff}")).ok();
        String::from_utf8(scratch.read("trace")).unwrap().contains("clone")
    };
    assert!(!starts_threads("1", "") && starts_threads("3", ""));
    assert!(!starts_threads("3", "-T1") && starts_threads("1", "-T3"));
}

#[test]
fn a_bad_huff_threads_is_named() {
    for text in ["many", "-1", "257"] {
        let script = format!("HUFF_THREADS={text} huff");
        Scratch::new().sh(&script).exits(2, &format!("HUFF_THREADS={text}: not a number"));
    }
}
