//! The build script: packs each built-in table file into a form that loads with no parsing.
//!
//! A whole run on a short message takes under two milliseconds, and parsing the text would add
//! 10 %. The packed form is a byte for the size and a byte for the code length of each symbol, then
//! a zero, then the bytes of all symbols.

use std::path::Path;
use std::{env, fs, io};

#[allow(dead_code)]
#[path = "../method/codec/table/file/escape.rs"]
mod escape;

const FOLDER: &str = "src/tables";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={FOLDER}");
    let out = env::var_os("OUT_DIR").expect("Cargo sets it");
    for entry in fs::read_dir(FOLDER)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if name.starts_with(|first: char| first.is_ascii_digit()) && name.ends_with(".txt") {
            let text = fs::read_to_string(Path::new(FOLDER).join(&name))?;
            fs::write(Path::new(&out).join(name).with_extension("packed"), packed(&text))?;
        }
    }
    Ok(())
}

fn packed(text: &str) -> Vec<u8> {
    let (mut index, mut strings) = (Vec::new(), Vec::new());
    for line in text.lines().skip(1) {
        let (word, len_bits) = line.split_once('\t').expect("a line as `huff train` writes it");
        let start = strings.len();
        escape::unescape(word.as_bytes(), &mut strings).expect("a known escape");
        index.extend([(strings.len() - start) as u8, len_bits.parse().expect("a code length")]);
    }
    [index, vec![0], strings].concat()
}
