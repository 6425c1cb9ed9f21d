//! Ordinary inputs come back as they were, by name and by pipe.

use std::io::{Read, Write};
use std::process::Stdio;

use crate::common::{Random, corpus_files};
use crate::scratch::{HUFF, MIB, Run, Scratch, sample};

fn assert_round_trip(scratch: &Scratch, content: &[u8]) {
    scratch.write("a", content);
    scratch.huff("compress -f a").ok();
    scratch.huff("decompress -f a.huf -o b").ok();
    assert!(scratch.read("b") == content, "{} bytes by name", content.len());
    let packed = scratch.pipe("compress", content).ok();
    assert!(packed == scratch.read("a.huf"), "{} bytes: a pipe gives other bytes", content.len());
    assert!(scratch.pipe("decompress", &packed).ok() == content, "{} bytes by pipe", content.len());
}

#[test]
fn odd_contents_round_trip() {
    let counts = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    let fibonacci = counts.zip(0..24).flat_map(|((count, _), byte)| vec![byte; count]).collect();
    let uniform = (0..=255).cycle().take(25_600).collect();
    let scratch = Scratch::new();
    for content in [vec![], vec![7], vec![7; 70_000], b"ab".repeat(999), uniform, fibonacci] {
        assert_round_trip(&scratch, &content);
    }
}

#[test]
fn sizes_either_side_of_each_boundary_round_trip() {
    let scratch = Scratch::new();
    for boundary in [4096, 32 << 10, 128 << 10, MIB, 2 * MIB] {
        (boundary - 1..=boundary + 1).for_each(|len| assert_round_trip(&scratch, &sample(len)));
    }
}

#[test]
fn both_commands_keep_their_input_and_name_their_output() {
    let (scratch, content) = Scratch::with_file(1000);
    scratch.huff("compress a").ok();
    assert_eq!(scratch.names(), ["a", "a.huf"]);
    scratch.sh("rm a; huff decompress a.huf").ok();
    assert_eq!(scratch.names(), ["a", "a.huf"]);
    assert_eq!(scratch.read("a"), content);
}

#[test]
fn threads_do_not_change_the_bytes() {
    let (scratch, content) = Scratch::with_file(3 * MIB + 5);
    let packed = scratch.huff("compress -c -T1 a").ok();
    for threads in [0, 2, 256] {
        assert!(scratch.huff(&format!("compress -c -T {threads} a")).ok() == packed);
        assert!(scratch.pipe(&format!("-d --threads={threads}"), &packed).ok() == content);
    }
    scratch.huff("compress -T 257 a").exits(2, "257");
}

#[test]
fn each_kernel_writes_the_same_bytes_or_is_refused() {
    let (scratch, content) = Scratch::with_file(200_000);
    let run = |kernel: &str| scratch.sh(&format!("HUFF_KERNEL={kernel} huff -c a"));
    let (usable, lacking) = ["scalar", "avx2", "avx512", "neon"]
        .into_iter()
        .partition::<Vec<_>, _>(|name| huff::internal::Kernel::named(name).is_ok());
    for kernel in usable {
        assert!(run(kernel).ok() == huff::compress(&content), "{kernel}");
    }
    for kernel in lacking {
        run(kernel).exits(1, &format!("HUFF_KERNEL={kernel}: this CPU lacks"));
    }
    run("mmx").exits(1, "no such kernel");
}

#[test]
fn concatenated_files_decode_as_one() {
    let (scratch, content) = Scratch::with_file(MIB + 9);
    scratch.write("b", "tail");
    let joined = scratch.sh("huff -c a b > c.huf; huff -c b >> c.huf; huff -dc c.huf").ok();
    assert!(joined == [&content[..], b"tailtail"].concat());
}

#[test]
#[cfg(target_os = "linux")]
fn files_that_misreport_their_size_are_read_whole() {
    let scratch = Scratch::new();
    let paths = ["/proc/version", "/sys/devices/system/cpu/online"];
    for path in paths.into_iter().filter(|path| std::path::Path::new(path).exists()) {
        for method in ["auto", "static"] {
            scratch.huff(&format!("compress --method {method} {path} -fo a.huf")).ok();
            assert_eq!(scratch.unpack("a.huf"), std::fs::read(path).unwrap());
        }
    }
}

#[test]
fn a_pipe_may_deliver_one_byte_at_a_time() {
    let (scratch, content) = (Scratch::new(), sample(200));
    let trickle = |args: &str, input: &[u8]| {
        let mut child = scratch.start(args);
        for byte in input {
            let stdin = child.stdin.as_mut().unwrap();
            stdin.write_all(&[*byte]).unwrap();
            while rustix::io::ioctl_fionread(&*stdin).unwrap() > 0 {
                std::thread::sleep(std::time::Duration::from_micros(50));
            }
        }
        Run::of(child).ok()
    };
    let packed = trickle("compress", &content);
    assert_eq!(packed, huff::compress(&content));
    assert_eq!(trickle("decompress", &packed), content);
}

#[test]
fn a_file_as_standard_input_is_read_from_its_position_to_its_end() {
    let scratch = Scratch::new();
    scratch.write("a", "heading\nbody\n");
    assert_eq!(scratch.sh("(read line; huff > a.huf; cat) < a").text(), "");
    assert_eq!(scratch.unpack("a.huf"), b"body\n");
}

#[test]
fn non_blocking_pipes_are_waited_for() {
    let content = Random::new(1).bytes(3 * MIB);
    let ((input, mut feed), (mut drain, output)) =
        (std::io::pipe().unwrap(), std::io::pipe().unwrap());
    rustix::io::ioctl_fionbio(&input, true).unwrap();
    rustix::io::ioctl_fionbio(&output, true).unwrap();
    let scratch = Scratch::new();
    let child = scratch.command(HUFF).stdin(input).stdout(output).spawn().unwrap();
    let mut packed = Vec::new();
    std::thread::scope(|scope| {
        let content = &content;
        scope.spawn(move || feed.write_all(content).unwrap());
        drain.read_to_end(&mut packed).unwrap();
    });
    Run::of(child).ok();
    assert!(huff::decompress(&packed).unwrap() == content);
}

#[test]
#[ignore = "needs half a minute"]
fn a_stream_over_4_gib_round_trips() {
    const BLOCKS: u64 = 4100;
    let block = |number: u64, block: &mut [u8]| block[..8].copy_from_slice(&number.to_le_bytes());
    let scratch = Scratch::new();
    let mut packer = scratch.start("compress");
    let packed = Stdio::from(packer.stdout.take().unwrap());
    let mut unpacker = scratch.command(HUFF).arg("-d").stdin(packed).spawn().unwrap();
    let mut stdin = packer.stdin.take().unwrap();
    std::thread::spawn(move || {
        let mut bytes = sample(MIB + 1);
        for number in 0..BLOCKS {
            block(number, &mut bytes);
            stdin.write_all(&bytes).unwrap();
        }
    });
    let mut expected = sample(MIB + 1);
    for number in 0..BLOCKS {
        block(number, &mut expected);
        assert!(crate::scratch::read_from(&mut unpacker, MIB + 1) == expected, "block {number}");
    }
    assert_eq!((Run::of(packer).ok(), Run::of(unpacker).ok()), (vec![], vec![]));
}

#[test]
#[ignore = "needs the corpus"]
fn the_corpus_round_trips() {
    let scratch = Scratch::new();
    for path in corpus_files("") {
        assert_round_trip(&scratch, &std::fs::read(path).unwrap());
    }
}
