//! Both decoders, side by side.

use huff::Options;

use crate::decoder::table::Table;
use crate::decoder::{Decoder, Features, Refusal, Rule};

/// A table file that suits the sample text.
pub const TABLE_FILE: &str = "huff table 1 weights\n\\s 60\nthe\\s 20\nand 9\ne 30\nt 22\no 20\n\
    a 19\nh 15\ni 12\nn 11\ns 9\nr 8\nw 7\nf 6\nl 5\nd 4.5\n\\n 4\nu 3\nb 2\ny 2\nc 1\nm 1\ng 5e-1";

pub struct Judges {
    pub options: Options,
    pub table: Table,
    pub base: Option<Vec<u8>>,
    /// What the sound streams so far have used.
    pub seen: Features,
}

impl Judges {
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

    /// Recomputes each check that a decoder reaches.
    pub fn reseal(&mut self, mut stream: Vec<u8>) -> Vec<u8> {
        while let Err(Refusal { right_check: Some((offset, check)), .. }) = self.reference(&stream)
        {
            stream[offset..offset + 4].copy_from_slice(&check.to_le_bytes());
        }
        stream
    }

    /// The content that both decoders give, or the rule by which the reference refuses what the
    /// library refuses too. Panics if they disagree.
    #[track_caller]
    pub fn verdict(&mut self, stream: &[u8], name: &str) -> Result<Vec<u8>, Rule> {
        let reference = self.reference(stream);
        match (&reference, huff::decompress_with(stream, &self.options)) {
            (Ok(ours), Ok(theirs)) => assert!(*ours == theirs, "{name}: the contents differ"),
            // Behind a broken rule nothing says what the check should be, so it is left wrong. A
            // library that notices only that would accept the stream with another check.
            (Err(refusal), Err(error)) => assert!(
                refusal.right_check.is_some() || !names(&error, Rule::Checksum),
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
        match self.verdict(stream, name) {
            Ok(decoded) => assert!(decoded == content, "{name}: wrong content"),
            Err(rule) => panic!("{name}: refused by {rule:?}"),
        }
    }

    /// Asserts that both decoders refuse `stream`, and name the same error.
    #[track_caller]
    pub fn assert_refuses(&mut self, stream: &[u8], rule: Rule, name: &str) {
        assert_eq!(self.verdict(stream, name).err(), Some(rule), "{name}");
        let error = huff::decompress_with(stream, &self.options).unwrap_err();
        assert!(names(&error, rule), "{name}: {error:?} is not {rule:?}");
    }
}

/// Whether `error`, or the damage in it, has the name of `rule`.
pub fn names(error: &huff::Error, rule: Rule) -> bool {
    let rule = format!("{rule:?}");
    format!("{error:?}").split(|c: char| !c.is_alphabetic()).any(|word| word == rule)
}
