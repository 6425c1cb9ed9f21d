//! Files that huff has written decode for ever. `commands.sh` says how each was made.
//!
//! `tests/reference/golden.rs` asserts which parts of the format they cover.
//!
//! If a test here fails, the code is wrong: these files are never made again.

use std::collections::BTreeSet;
use std::fs;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use huff::internal::{Coding, Kernel};
use huff::{Base, Input, Options, Table};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden")
}

/// The name and bytes of each file, in order of name.
fn files_in(set: &str) -> Vec<(String, Vec<u8>)> {
    let paths = fs::read_dir(folder().join(set)).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|suffix| suffix == "huf"));
    let name = |path: &Path| path.file_name().unwrap().display().to_string();
    let mut files: Vec<_> = paths.map(|path| (name(&path), fs::read(path).unwrap())).collect();
    files.sort();
    files
}

fn files() -> Vec<(String, Vec<u8>)> {
    ["1", "2", "3"].map(files_in).concat()
}

/// The output of `seq`.
fn lines(numbers: RangeInclusive<u32>) -> impl Iterator<Item = u8> {
    numbers.flat_map(|number| format!("{number}\n").into_bytes())
}

fn input(name: &str) -> Vec<u8> {
    match name {
        "long" => [vec![0; 1_048_000], input("prose")].concat(),
        "wide" => [input("prose"), vec![0; 4 << 20]].concat(),
        "rounds" => input("repeats").repeat(17),
        "grouped" => [&input("repeats").repeat(33)[..524_288], &input("slices")[..3000]].concat(),
        "backups" => {
            let (prose, slices) = (input("prose"), input("slices"));
            let first = [&slices[..], &prose, &[0; 200_000], &slices].concat();
            [&first[..], &vec![0; (2 << 20) - first.len()], &slices].concat()
        }
        "pieces" => input("base").chunks(40).rev().flatten().copied().take(20_000).collect(),
        "few-repeats" => input("repeats")[..3000].to_vec(),
        "floats" => input("base")[..22_000].to_vec(),
        "lines" => lines(1000..=1999).collect(),
        "many-calls" => {
            let call = |n: i32| [&[0xE8][..], &(-16 * n).to_le_bytes(), &[0; 11]].concat();
            (0..66_000).flat_map(call).collect()
        }
        "extended" => (0..270_000).flat_map(u32::to_le_bytes).chain(input("base")).collect(),
        "lfsr" => {
            let mut digits = vec![b'1'; 20];
            (20..1 << 20).for_each(|n| digits.push(b'0' + (digits[n - 20] ^ digits[n - 17])));
            digits
        }
        "numbers" => lines(1..=100_000).chain(input("slices").into_iter().take(12_000)).collect(),
        _ => fs::read(folder().join("inputs").join(name)).unwrap(),
    }
}

#[test]
fn every_golden_file_decodes_to_its_input_on_every_kernel() {
    let options = Options::new().table(Table::parse(input("table")).unwrap());
    let options = options.base(Base::from_bytes(input("base")).unwrap());
    for (name, packed) in files() {
        let content = input(name.split('.').next().unwrap());
        for kernel in Kernel::available() {
            match huff::decompress_with(&packed, &options.clone().kernel(kernel)) {
                Ok(decoded) => assert!(decoded == content, "{name} on {kernel}"),
                Err(error) => panic!("{name} on {kernel}: {error}"),
            }
        }
    }
}

#[test]
fn the_golden_files_are_those_that_were_released_and_each_has_its_command() {
    for (set, count, crc) in [("1", 41, 0x38A2_2FCC), ("2", 34, 0x2F53_E254), ("3", 8, 0xCE97_2DE7)]
    {
        let (names, bytes): (Vec<_>, Vec<_>) = files_in(set).into_iter().unzip();
        assert_eq!((names.len(), crc32fast::hash(&bytes.concat())), (count, crc));
        for name in names {
            assert!(include_str!("commands.sh").contains(&format!("> {set}/{name}")), "{name}");
        }
    }
}

#[test]
fn every_method_and_built_in_table_has_a_golden_file() {
    let summary = |packed: &[u8]| Input::Memory(packed).summarize().unwrap();
    let used =
        files().into_iter().flat_map(|(_, packed)| Vec::from_iter(summary(&packed).methods()));
    let known = (0..=u8::MAX).filter_map(Coding::from_byte).map(|coding| coding.to_string());
    assert_eq!(BTreeSet::from_iter(used), known.collect());
}
