//! Detecting a compressed input's format, and decoding it.

use std::io::Write;

use anyhow::{Result, anyhow, bail};
use huff::internal::MAGIC;
use huff::internal::foreign::{self, Format};
use huff::{Input, Options, Totals};

use super::input::InputFile;
use super::signatures::Signature;

/// An input's format, according to its magic number.
pub enum Detected {
    /// `.huf` data.
    Huf,
    /// gzip, compress or pack.
    Foreign(Format),
    /// Anything else, an empty input too.
    Other(Option<&'static Signature>),
}

impl Detected {
    /// Peeks at the start of `input`. A terminal is refused unless `force`. Errors name the file.
    pub fn of(input: &mut InputFile, force: bool) -> Result<Self> {
        let name = input.name();
        if !force && input.is_terminal() {
            bail!("{name}: compressed data is not read from a terminal\nname a file, or use -f");
        }
        let named = |error: huff::Error| anyhow!("{name}: {error}");
        let head = input.head(MAGIC.len()).map_err(named)?;
        Ok(match Format::of_magic(&head) {
            Some(format) => Self::Foreign(format),
            // A file that is truncated inside the magic number still counts as `.huf`.
            None if head.starts_with(&MAGIC[..head.len().clamp(1, MAGIC.len())]) => Self::Huf,
            None => Self::Other(Signature::of_input(input).map_err(named)?),
        })
    }

    /// Whether `-dcf` copies it unchanged. A copy of a compressed stream would pass for its content,
    /// and a search of it would find nothing.
    pub fn is_plain(&self) -> bool {
        matches!(self, Self::Other(signature) if !signature.is_some_and(Signature::is_stream))
    }

    /// The format to decode, where `None` is `.huf`. Unknown data goes to the `.huf` decoder, which
    /// reports the error.
    pub fn format(self, input: &InputFile) -> Result<Option<Format>> {
        match self {
            Self::Huf => Ok(None),
            Self::Foreign(format) => Ok(Some(format)),
            Self::Other(signature) => match signature.and_then(Signature::refusal) {
                Some(refusal) => bail!("{}: {refusal}", input.name()),
                None => Ok(None),
            },
        }
    }
}

/// Decodes all of `input`, which is in `format` or else `.huf`.
pub fn whole(
    format: Option<Format>,
    input: Input,
    out: &mut (dyn Write + Send),
    options: &Options,
) -> Result<Totals> {
    Ok(match format {
        Some(format) => foreign::decompress(format, input, out, options)?,
        None => input.decompress(out, options)?,
    })
}

/// Adds a hint, if there is one, to an error from decoding.
pub fn with_hint(error: anyhow::Error) -> anyhow::Error {
    use huff::Error::{
        Damaged, MissingBase, MissingTable, NotHuf, TooLarge, TrailingData, Truncated, WrongBase,
        WrongTable,
    };
    let hint = match super::message::library_error(&error) {
        Some(Truncated { .. } | Damaged { .. }) => {
            "`huff decompress --salvage` recovers the chunks that are whole"
        }
        Some(NotHuf) => {
            "it is not compressed in any format that huff knows: `tar -a` and pandas write plain \
             data under such a name\n\
             if only its start is damaged, `huff decompress --salvage` recovers the rest"
        }
        Some(TrailingData { .. }) => {
            "`huff decompress -c` writes the content that comes before it; \
             --salvage also looks for damaged frames in it"
        }
        Some(MissingTable { .. } | WrongTable { .. }) => {
            "--table FILE names the table that it was compressed with"
        }
        Some(MissingBase { .. } | WrongBase { .. }) => {
            "--base FILE names the file that it was compressed against, as it was then"
        }
        Some(TooLarge { .. }) => "a larger --max-size allows it",
        _ => return error,
    };
    anyhow!("{error:#}\n{hint}")
}
