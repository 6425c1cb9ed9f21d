//! "Table".

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::code::Code;
use super::crc::crc;
use super::reader::Reader;
use super::{Rule, table_file};

macro_rules! built_in {
    ($($file:literal),*) => {
        [$(LazyLock::new(|| {
            let file = include_bytes!(concat!("../../../src/tables/", $file));
            Table::parse(file).expect($file)
        })),*]
    };
}

pub static BUILT_IN: [LazyLock<Table>; 6] =
    built_in!("0-en.txt", "1-pl.txt", "2-pt.txt", "3-ro.txt", "4-ru.txt", "5-c.txt");

pub struct Table {
    /// In dictionary order.
    pub strings: Vec<Vec<u8>>,
    code: Code,
    pub identity: u32,
}

impl Table {
    /// The table that a table file stands for, or `None` if the file is refused.
    pub fn parse(file: &[u8]) -> Option<Self> {
        table_file::code_lengths(file).map(Self::new)
    }

    fn new(lengths: BTreeMap<Vec<u8>, usize>) -> Self {
        let mut listed = Vec::new();
        for (string, &length) in &lengths {
            listed.push(string.len() as u8);
            listed.extend(string);
            listed.push(length as u8);
        }
        let code = Code::new(lengths.values().copied().enumerate());
        Self { strings: lengths.into_keys().collect(), code, identity: crc(&[&listed]) }
    }

    pub(super) fn decode(&self, codewords: &mut Reader, len: usize) -> Result<Vec<u8>, Rule> {
        let mut content = Vec::new();
        while content.len() < len {
            content.extend(&self.strings[self.code.read_symbol(codewords)?]);
        }
        Rule::LongPayload.refuse_if(content.len() > len)?;
        codewords.finish()?;
        Ok(content)
    }
}
