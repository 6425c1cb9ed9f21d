//! Sets of short messages from the corpus, and their sizes with each compressor.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use huff::Options;
use huff::internal::train::{DEFAULT_SYMBOLS, Reservoir, train};
use zstd_safe::{CCtx, CDict};

use crate::common::corpus_file;

pub const LANGUAGES: [&str; 5] = ["en", "pl", "pt", "ro", "ru"];

/// The size that `zstd --train` gives a dictionary.
const DICTIONARY_BYTES: usize = 110 << 10;

/// Messages to compress, and other messages like them to learn from.
pub struct Case {
    pub name: String,
    pub training: Vec<Vec<u8>>,
    pub messages: Vec<Vec<u8>>,
    pub options: Options,
}

impl Case {
    /// The lines of 40 to 400 bytes from novels that no table was trained on.
    pub fn prose(language: &str) -> Self {
        let mut messages = lines(&format!("text/{language}-test.txt"));
        messages.retain(|line| (40..=400).contains(&line.len()));
        let training = lines(&format!("text/{language}-train.txt"));
        Self { name: format!("{language}-test.txt"), training, messages, options: Options::new() }
    }

    /// Modern English: the questions of GSM8K.
    pub fn questions() -> Self {
        let question = |line: &Vec<u8>| {
            let record: serde_json::Value = serde_json::from_slice(line).unwrap();
            record["question"].as_str().unwrap().into()
        };
        let messages = lines("records/gsm8k_test.jsonl").iter().map(question).collect();
        Self { name: "GSM8K questions".into(), messages, ..Self::prose("en") }
    }

    pub fn c_source() -> Self {
        let messages = corpus_file("canterbury/fields.c").chunks(500).map(Vec::from).collect();
        Self { name: "fields.c".into(), training: Vec::new(), messages, options: Options::new() }
    }

    /// The even lines of a file, with the table that `huff train --lines` makes of the odd ones.
    pub fn records(name: &str) -> Self {
        let lines = lines(&format!("records/{name}"));
        let [training, messages]: [Vec<_>; 2] =
            [0, 1].map(|first| lines[first..].iter().step_by(2).cloned().collect());
        let mut sample = Reservoir::default();
        training.iter().for_each(|line| sample.add_line(&[line, &b"\n"[..]].concat()));
        let table = train(&sample.split().0, DEFAULT_SYMBOLS, || Ok::<_, ()>(())).unwrap();
        Self { name: name.into(), training, messages, options: Options::new().table(table) }
    }
}

fn lines(name: &str) -> Vec<Vec<u8>> {
    String::from_utf8(corpus_file(name)).unwrap().lines().map(Vec::from).collect()
}

pub fn total_size(case: &Case) -> usize {
    case.messages.iter().map(Vec::len).sum()
}

pub fn huff_size(case: &Case) -> usize {
    let (mut packed, mut unpacked) = (Vec::new(), Vec::new());
    let size = |message: &Vec<u8>| {
        huff::compress_into(message, &mut packed, &case.options).unwrap();
        huff::decompress_into(&packed, &mut unpacked, &case.options).unwrap();
        assert_eq!(&unpacked, message);
        packed.len()
    };
    case.messages.iter().map(size).sum()
}

pub fn gzip_size(case: &Case) -> usize {
    let size = |message: &Vec<u8>| {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
        encoder.write_all(message).unwrap();
        encoder.finish().unwrap().len()
    };
    case.messages.iter().map(size).sum()
}

pub fn zstd_dictionary(case: &Case) -> Vec<u8> {
    let sizes: Vec<usize> = case.training.iter().map(Vec::len).collect();
    let mut dictionary = vec![0; DICTIONARY_BYTES];
    let size = zstd_safe::train_from_buffer(&mut dictionary[..], &case.training.concat(), &sizes);
    dictionary.truncate(size.unwrap());
    dictionary
}

/// At level 19, and without the checksum that the `zstd` command would add.
pub fn zstd_size(case: &Case) -> usize {
    let (dictionary, mut context) = (CDict::create(&zstd_dictionary(case), 19), CCtx::create());
    let size = |message: &Vec<u8>| {
        let mut packed = vec![0; zstd_safe::compress_bound(message.len())];
        context.compress_using_cdict(&mut packed[..], message, &dictionary).unwrap()
    };
    case.messages.iter().map(size).sum()
}
