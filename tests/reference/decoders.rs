//! Runs the library's decoder and the reference on one stream, and compares the results.

use huff::Options;

use crate::decoder::table::Table;
use crate::decoder::{Decoder, Feature, Features, Refusal, Rule};

/// A table file that suits the sample text.
pub const TABLE_FILE: &str = "huff table 1 weights\n\\s 60\nthe\\s 20\nand 9\ne 30\nt 22\no 20\n\
    a 19\nh 15\ni 12\nn 11\ns 9\nr 8\nw 7\nf 6\nl 5\nd 4.5\n\\n 4\nu 3\nb 2\ny 2\nc 1\nm 1\ng 5e-1";

pub struct Decoders {
    pub options: Options,
    pub table: Table,
    pub base: Option<Vec<u8>>,
    /// The features of the streams decoded so far.
    pub seen: Features,
}

impl Decoders {
    pub fn new() -> Self {
        Self::with_table(TABLE_FILE.as_bytes())
    }

    pub fn with_table(file: &[u8]) -> Self {
        Self {
            options: Options::new().table(huff::Table::parse(file).unwrap()),
            table: Table::parse(file).unwrap(),
            base: None,
            seen: Features::new(),
        }
    }

    pub fn with_base(self, base: Vec<u8>) -> Self {
        let options = self.options.base(huff::Base::from_bytes(base.clone()).unwrap());
        Self { options, base: Some(base), ..self }
    }

    fn reference(&mut self, stream: &[u8]) -> Result<Vec<u8>, Refusal> {
        let mut decoder = Decoder::new(Some(&self.table));
        decoder.base = self.base.as_deref();
        let content = decoder.decode(stream)?;
        self.seen.append(&mut decoder.seen);
        Ok(content)
    }

    /// Recomputes each checksum that a decoder reaches.
    pub fn fix_checksums(&mut self, mut stream: Vec<u8>) -> Vec<u8> {
        while let Err(Refusal { expected_checksum: Some((offset, checksum)), .. }) =
            self.reference(&stream)
        {
            stream[offset..offset + 4].copy_from_slice(&checksum.to_le_bytes());
        }
        stream
    }

    /// The content that both decoders give, or the rule by which the reference refuses what the
    /// library refuses too. Panics if they disagree.
    #[track_caller]
    pub fn decode(&mut self, stream: &[u8], name: &str) -> Result<Vec<u8>, Rule> {
        let reference = self.reference(stream);
        match (&reference, huff::decompress_with(stream, &self.options)) {
            (Ok(ours), Ok(theirs)) => assert!(*ours == theirs, "{name}: the contents differ"),
            // After a broken rule the right checksum is undefined, so it is left wrong. A library
            // that reports only the checksum would accept the stream with another one.
            (Err(refusal), Err(error)) => assert!(
                refusal.expected_checksum.is_some() || !is_named(&error, Rule::Checksum),
                "{name}: the library overlooks {:?}",
                refusal.rule
            ),
            (Ok(_), Err(error)) => panic!("{name}: only the library refuses it: {error:?}"),
            (Err(refusal), Ok(_)) => panic!("{name}: only the reference refuses it: {refusal:?}"),
        }
        reference.map_err(|refusal| refusal.rule)
    }

    #[track_caller]
    pub fn assert_decodes(&mut self, stream: &[u8], content: &[u8], name: &str) {
        match self.decode(stream, name) {
            Ok(decoded) => assert!(decoded == content, "{name}: wrong content"),
            Err(rule) => panic!("{name}: refused by {rule:?}"),
        }
    }

    #[track_caller]
    pub fn round_trip(&mut self, content: &[u8], options: &Options, name: &str) {
        self.assert_decodes(&huff::compress_with(content, options).unwrap(), content, name);
    }

    #[track_caller]
    pub fn assert_covered(&self, features: impl IntoIterator<Item = Feature>) {
        let missed: Vec<_> = features.into_iter().filter(|f| !self.seen.contains(f)).collect();
        assert!(missed.is_empty(), "no stream has {missed:?}");
    }

    /// Asserts that both decoders refuse `stream`, and name the same error.
    #[track_caller]
    pub fn assert_refuses(&mut self, stream: &[u8], rule: Rule, name: &str) {
        assert_eq!(self.decode(stream, name).err(), Some(rule), "{name}");
        let error = huff::decompress_with(stream, &self.options).unwrap_err();
        assert!(is_named(&error, rule), "{name}: {error:?} is not {rule:?}");
    }
}

/// Whether `error`, or the damage in it, has the same name as `rule`.
pub fn is_named(error: &huff::Error, rule: Rule) -> bool {
    let rule = format!("{rule:?}");
    format!("{error:?}").split(|c: char| !c.is_alphabetic()).any(|word| word == rule)
}
