//! The start of a payload: what was found, and how much of it.

use super::cut::Cutter;
use super::{MAX_COLUMN_VALUES, MAX_COLUMNS, MAX_SLOTS};
use crate::bits::varint;
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::text::count_of;

/// A payload prefix of this size holds the outline.
pub const DESCRIBED_BYTES: usize = 1 + 5 * varint::MAX_BYTES;

/// What each kind is called. A kind changes nothing in decoding.
const KINDS: [&str; 11] = [
    "comma-separated text",
    "tab-separated text",
    "semicolon-separated text",
    "bar-separated text",
    "space-separated text",
    "fixed-width text",
    "wrapped lines",
    "FASTQ",
    "JSON",
    "SQL",
    "a log",
];

#[derive(Clone, Copy, Debug, Default)]
pub struct Outline {
    pub kind: u8,
    pub rows: usize,
    pub templates: usize,
    pub columns: usize,
    pub text_bytes: usize,
    pub directory_bytes: usize,
}

impl Outline {
    pub fn kind_of(cutter: Cutter) -> u8 {
        match cutter {
            Cutter::Delimited { separator: b':' | b'_', .. } => KINDS.len() as u8,
            Cutter::Delimited { separator, .. } => {
                b",\t;| ".iter().take_while(|&&it| it != separator).count() as u8
            }
            Cutter::Fixed { .. } => 5,
            Cutter::Wrapped { .. } => 6,
            Cutter::Fastq => 7,
            Cutter::Json => 8,
            Cutter::Sql => 9,
            Cutter::Words => 10,
        }
    }

    pub fn kind_name(self) -> &'static str {
        KINDS.get(usize::from(self.kind)).unwrap_or(&"text")
    }

    pub fn write(self, out: &mut Buffer) {
        out.extend(&[self.kind]);
        for count in
            [self.rows, self.templates, self.columns, self.text_bytes, self.directory_bytes]
        {
            out.push_varint(count);
        }
    }

    pub fn take(payload: &mut &[u8]) -> Result<Self, Damage> {
        let (kind, mut counts) = (*payload.split_off_first().ok_or(Damage::ShortPayload)?, [0; 5]);
        counts
            .iter_mut()
            .try_for_each(|count| varint::take(payload).map(|value| *count = value))?;
        let [rows, templates, columns, text_bytes, directory_bytes] = counts;
        if rows > MAX_COLUMN_VALUES
            || !(1..=rows.min(MAX_SLOTS)).contains(&templates)
            || columns > MAX_COLUMNS
        {
            return Err(Damage::Columns);
        }
        Ok(Self { kind, rows, templates, columns, text_bytes, directory_bytes })
    }
}

/// A description such as "JSON in 24 columns".
pub fn describe(mut payload: &[u8]) -> Option<String> {
    let outline = Outline::take(&mut payload).ok()?;
    Some(format!("{} in {}", outline.kind_name(), count_of(outline.columns, "column")))
}
