//! The gzip, compress and pack formats through the command, checked against their own tools.
//!
//! The ignored tests need the corpus and Debian's gzip, pigz, ncompress, libdeflate-tools and
//! python3.

mod common;

use std::fs;
use std::path::PathBuf;

use assert_cmd::Command;
use common::{Random, canterbury, corpus, corpus_file, corpus_files, everyday_ten};

const FORMATS: [(&str, &str); 3] = [("gzip", "gz"), ("compress", "Z"), ("pack", "z")];

const PYTHON_GUNZIP: &str =
    "import gzip, sys; sys.stdout.buffer.write(gzip.decompress(sys.stdin.buffer.read()))";

const HUFF: &str = env!("CARGO_BIN_EXE_huff");

fn command(words: &[&str]) -> Command {
    let mut command = Command::new(words[0]);
    command.args(&words[1..]);
    command
}

/// A program's output for `input`.
fn filter(words: &[&str], input: &[u8]) -> Vec<u8> {
    let output = command(words).write_stdin(input).output().expect(words[0]);
    // `compress` ends with 2 when its output is the larger.
    let is_larger = words[0] == "compress" && output.status.code() == Some(2);
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() || is_larger, "{words:?}: {complaint}");
    output.stdout
}

fn written(format: &str, content: &[u8]) -> Vec<u8> {
    filter(&[HUFF, "compress", "--format", format], content)
}

fn read(packed: &[u8]) -> Vec<u8> {
    filter(&[HUFF, "decompress"], packed)
}

/// The message of a command that must end with `status`.
fn refusal(command: &mut Command, status: i32) -> String {
    String::from_utf8_lossy(&command.assert().code(status).get_output().stderr).into_owned()
}

/// The corpus, and the inputs that strain a code: none, runs, periods, noise and the deepest trees.
fn inputs() -> impl Iterator<Item = (String, Vec<u8>)> {
    let mut random = Random::new(1);
    let counts = std::iter::successors(Some((1, 2)), |&(now, next)| Some((next, now + next)));
    let sorted: Vec<u8> = (0..29).zip(counts).flat_map(|(byte, (n, _))| vec![byte; n]).collect();
    let mut shuffled = sorted.clone();
    (1..sorted.len()).for_each(|place| shuffled.swap(place, random.below(place + 1)));
    let made = [
        ("empty", vec![]),
        ("one byte", vec![255]),
        ("one symbol", vec![0; 3 << 20]),
        ("every byte", (0..=255).collect()),
        ("period of 3", b"abc".repeat(200_000)),
        ("period of 259", random.bytes(259).repeat(2000)),
        ("period of 32,768", random.bytes(32_768).repeat(20)),
        ("period of 32,769", random.bytes(32_769).repeat(20)),
        ("noise", random.bytes(1 << 20)),
        ("Fibonacci counts", sorted),
        ("shuffled Fibonacci counts", shuffled),
    ];
    let files = corpus_files("").into_iter();
    let files = files.map(|path| (path.display().to_string(), fs::read(path).unwrap()));
    made.into_iter().map(|(name, content)| (name.to_owned(), content)).chain(files)
}

fn total_bytes(files: &[PathBuf], words: &[&str]) -> usize {
    files.iter().map(|path| filter(words, &fs::read(path).unwrap()).len()).sum()
}

#[test]
fn gzip_takes_level_6_unless_another_is_chosen() {
    let content = common::samples::text(1, 100_000);
    let at = |words: &[&str]| filter(&[&[HUFF, "--format", "gzip"], words].concat(), &content);
    assert!(at(&[]) == at(&["-6"]) && at(&[]) != at(&["-3"]));
    assert!(at(&["-1", "--method", "auto"]) == at(&["-1"]) && at(&["--method", "lz"]) == at(&[]));
}

#[test]
fn a_damaged_file_is_named_and_kept_and_leaves_no_output() {
    for (format, suffix) in FORMATS {
        let folder = tempfile::tempdir().unwrap();
        let mut packed = written(format, &Random::new(3).skewed(5000, 60));
        packed[2..12].fill(0xFF);
        let name = format!("a.{suffix}");
        fs::write(folder.path().join(&name), packed).unwrap();
        let message =
            refusal(command(&[HUFF, "decompress", "--rm", &name]).current_dir(&folder), 1);
        assert!(message.contains(&format!("{name}: damaged {format} data at byte ")), "{message}");
        let left: Vec<_> = fs::read_dir(&folder).unwrap().map(|e| e.unwrap().file_name()).collect();
        assert_eq!(left, [name.as_str()]);
    }
}

#[test]
#[ignore = "needs the corpus, gzip, pigz, ncompress, libdeflate-tools and python3"]
fn other_tools_read_what_we_write() {
    let gzip: &[&str] = &["gzip", "-dc"];
    let gzip_readers: &[&[&str]] =
        &[gzip, &["pigz", "-dc"], &["libdeflate-gunzip", "-c"], &["python3", "-c", PYTHON_GUNZIP]];
    let readers = [gzip_readers, &[gzip, &["compress", "-dc"]], &[gzip]];
    for (name, content) in inputs() {
        for ((format, _), readers) in FORMATS.into_iter().zip(readers) {
            // Only gzip has levels.
            for level in 1..=if format == "gzip" { 9 } else { 1 } {
                let packed = filter(&[HUFF, "--format", format, &format!("-{level}")], &content);
                for reader in readers.iter().chain([&&[HUFF, "decompress"][..]]) {
                    assert!(
                        filter(reader, &packed) == content,
                        "{name}, {format} -{level}, {reader:?}"
                    );
                }
            }
        }
    }
}

#[test]
#[ignore = "needs the corpus and gzip"]
fn we_read_gzip_of_every_level() {
    for (name, content) in inputs() {
        for level in 1..=9 {
            let packed = filter(&["gzip", &format!("-{level}")], &content);
            assert!(read(&packed) == content, "{name} at level {level}");
        }
    }
}

#[test]
#[ignore = "needs the corpus and ncompress"]
fn we_read_compress_of_every_width() {
    for (name, content) in inputs() {
        for width in 10..=16 {
            let packed = filter(&["compress", "-c", &format!("-b{width}")], &content);
            assert!(read(&packed) == content, "{name} in {width} bits");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn files_of_other_tools_are_read_or_named() {
    for name in ["test_C1.Z", "test_C1_old.Z", "test_C1_pack.z"] {
        let packed = corpus_file(&format!("foreign/{name}"));
        assert!(read(&packed) == corpus_file("canterbury/alice29.txt"), "{name}");
    }
    for name in ["foreign/bla.tar.Z", "foreign/hello.Z"] {
        assert!(read(&corpus_file(name)) == corpus_file(&format!("{name}.expected")), "{name}");
    }
    for (name, variant) in [("test_C1_pack_old.z", "old pack"), ("test_C1_sco.Z", "SCO")] {
        let message = refusal(command(&[HUFF, "test"]).arg(corpus().join("foreign").join(name)), 1);
        assert!(message.contains(variant), "{message}");
    }
}

#[test]
#[ignore = "needs the corpus and pigz"]
fn gzip_by_the_block_method_is_no_larger_than_pigz_with_huffman_codes_only() {
    let files = corpus_files("silesia");
    let ours = total_bytes(&files, &[HUFF, "--format", "gzip", "--method", "block"]);
    assert!(ours <= total_bytes(&files, &["pigz", "-H"]));
}

#[test]
#[ignore = "needs the corpus, gcc, gzip and libdeflate-tools"]
fn gzip_levels_are_as_small_as_their_peers_on_the_everyday_ten() {
    let files = everyday_ten();
    for (level, peer, most) in [
        ("-2", ["libdeflate-gzip", "-1"], 1.0),
        ("-6", ["gzip", "-6"], 1.0),
        ("-9", ["gzip", "-9"], 0.97),
    ] {
        let ratios = files.iter().map(|(_, content)| {
            let ours = filter(&[HUFF, "--format", "gzip", level], content);
            ours.len() as f64 / filter(&peer, content).len() as f64
        });
        let mean = ratios.product::<f64>().powf(1.0 / files.len() as f64);
        assert!(mean <= most, "{level}: {mean}");
    }
}

#[test]
#[ignore = "needs the corpus and ncompress"]
fn no_file_is_one_percent_larger_than_with_compress() {
    for (name, content) in inputs() {
        let (ours, theirs) = (written("compress", &content), filter(&["compress", "-c"], &content));
        assert!(100 * ours.len() <= 101 * theirs.len(), "{name}");
    }
}

#[test]
#[ignore = "needs the corpus and ncompress"]
fn the_lzw_method_and_the_best_level_are_smaller_than_compress_in_sum() {
    for files in [canterbury(), corpus_files("silesia")] {
        let theirs = total_bytes(&files, &["compress", "-c"]);
        assert!(total_bytes(&files, &[HUFF, "compress", "--method", "lzw"]) < theirs);
        assert!(total_bytes(&files, &[HUFF, "compress", "--best"]) < theirs);
    }
}
