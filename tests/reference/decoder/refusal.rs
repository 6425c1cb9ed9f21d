//! "Errors".

/// The rules that input can break, by the names that the format gives their errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    Empty,
    NotHuf,
    Version,
    Unsupported,
    Truncated,
    TrailingData,
    MissingTable,
    WrongTable,
    MissingBase,
    WrongBase,
    Header,
    Checksum,
    Sequence,
    ForeignChunk,
    Series,
    Size,
    WindowSize,
    OverfullTable,
    IncompleteTable,
    CodeLength,
    NoTableToReuse,
    ShortPayload,
    LongPayload,
    Padding,
    Planes,
    Records,
    Columns,
    Factor,
    Index,
    Window,
    EndOfStream,
    RepeatedEscape,
    UnknownCode,
    Offset,
    StartRow,
    Span,
    Overrun,
    Streams,
}

impl Rule {
    /// Refuses the input by this rule if `broken`.
    pub fn refuse_if(self, broken: bool) -> Result<(), Self> {
        if broken { Err(self) } else { Ok(()) }
    }

    /// Refuses the input by this rule unless the `u32` at `offset` in `stream` is `expected`.
    pub fn verify(self, stream: &[u8], offset: usize, expected: u32) -> Result<(), Refusal> {
        if stream[offset..offset + 4] == expected.to_le_bytes() {
            return Ok(());
        }
        Err(Refusal { rule: self, expected_checksum: Some((offset, expected)) })
    }
}

/// Why a stream is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub rule: Rule,
    /// If a checksum is wrong: its offset in the stream, and the value that would pass.
    pub expected_checksum: Option<(usize, u32)>,
}

impl From<Rule> for Refusal {
    fn from(rule: Rule) -> Self {
        Self { rule, expected_checksum: None }
    }
}
