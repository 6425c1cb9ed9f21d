//! The options that affect only the encoder.

use std::time::Duration;

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};
use huff::internal::foreign::Format;
use huff::internal::{DEFAULT_LEVEL, DEFAULT_REACH_BYTES, METHODS};
use huff::{Element, Method, Options};

use super::size::parse_size;
use crate::cli::usage_error;

/// A value's name on the command line, the value, and its help.
type Choice<T> = (&'static str, T, &'static str);

const ELEMENTS: &[Choice<Element>] = &[
    ("bf16", Element::Bf16, "bfloat16"),
    ("f16", Element::F16, "half-precision floats"),
    ("f32", Element::F32, "single-precision floats"),
    ("f64", Element::F64, "double-precision floats"),
    ("u8", Element::U8, "bytes, signed or not"),
    ("i16", Element::I16, "16-bit integers, signed or not"),
    ("i24", Element::I24, "24-bit integers, signed or not"),
    ("i32", Element::I32, "32-bit integers, signed or not"),
    ("i64", Element::I64, "64-bit integers, signed or not"),
    ("bf16be", Element::Bf16Be, "big-endian bf16"),
    ("f16be", Element::F16Be, "big-endian f16"),
    ("f32be", Element::F32Be, "big-endian f32"),
    ("f64be", Element::F64Be, "big-endian f64"),
    ("i16be", Element::I16Be, "big-endian i16"),
    ("i24be", Element::I24Be, "big-endian i24"),
    ("i32be", Element::I32Be, "big-endian i32"),
    ("i64be", Element::I64Be, "big-endian i64"),
];

const FORMATS: &[Choice<Option<Format>>] = &[
    ("huf", None, ".huf"),
    ("gzip", Some(Format::Gzip), ".gz, at level 6 unless another is given"),
    ("compress", Some(Format::Compress), ".Z, which has no checksum"),
    ("pack", Some(Format::Pack), ".z, which has no checksum and holds less than 4 GiB"),
];

/// `--best` is how the command line says `Method::Best`.
fn methods() -> Vec<Choice<Method>> {
    let rows = METHODS.iter().filter(|row| row.method != Method::Best);
    rows.map(|row| (row.name, row.method, row.help)).collect()
}

fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl Into<Vec<Choice<T>>>,
) -> impl TypedValueParser<Value = T> {
    let choices = choices.into();
    let words = choices.iter().map(|&(word, _, help)| PossibleValue::new(word).help(help));
    PossibleValuesParser::new(words).map(move |word| {
        choices.iter().find(|choice| choice.0 == word).expect("clap has checked the word").1
    })
}

/// A size or, as in zstd, its base-2 logarithm.
fn parse_reach(text: &str) -> Result<u64, String> {
    parse_size(text).map(|size| if (20..=36).contains(&size) { 1 << size } else { size })
}

#[derive(clap::Args)]
#[command(next_help_heading = "Compressing")]
pub struct EncodeFlags {
    #[command(flatten)]
    level: LevelFlag,

    /// Find repeats up to SIZE back, or 2^SIZE for 20 to 36; -7 to -9 always do [default: 128M]
    #[arg(long, value_name = "SIZE", value_parser = parse_reach)]
    #[arg(num_args = 0..=1, require_equals = true)]
    long: Option<Option<u64>>,

    /// Use this method, instead of choosing one for each chunk
    #[arg(long, value_parser = one_of(methods()))]
    method: Option<Method>,

    /// The type of the numbers in the input; the detected type is tried too
    #[arg(long, value_name = "TYPE", value_parser = one_of(ELEMENTS))]
    element: Option<Element>,

    /// The width of the records in the input; the detected width is tried too
    #[arg(long, value_name = "BYTES")]
    record: Option<usize>,

    /// With --method adaptive, halve the weights when they add up to N
    #[arg(long, value_name = "N")]
    window: Option<u32>,

    /// Flush data from a pipe once it has waited MS milliseconds
    #[arg(long, value_name = "MS")]
    pub flush: Option<u32>,

    /// The file format to write
    #[arg(long, value_parser = one_of(FORMATS), default_value = "huf")]
    // The full path keeps clap from taking `None` for "not given".
    pub format: std::option::Option<Format>,

    /// Split at content-defined boundaries, so that an edit changes only the output near it
    #[arg(long)]
    rsyncable: bool,

    /// Write nothing, and keep the input, unless it shrinks
    #[arg(long, help_heading = "Files")]
    pub if_smaller: bool,

    /// Skip files whose content is in a compressed format, such as gzip, zip, JPEG or MP4
    #[arg(long, help_heading = "Files")]
    pub exclude_compressed: bool,
}

impl EncodeFlags {
    /// Adds these choices to `options`. A conflict between them is a usage error.
    pub fn apply(&self, mut options: Options) -> Result<Options> {
        let level =
            self.level.0.unwrap_or(self.format.map_or(DEFAULT_LEVEL, Format::default_level));
        options = options.level(level).method(self.method.unwrap_or_default());
        options = options.rsyncable(self.rsyncable);
        if let Some(reach_bytes) = self.long {
            options = options.long(reach_bytes.unwrap_or(DEFAULT_REACH_BYTES));
        }
        if let Some(element) = self.element {
            options = options.element(element);
        }
        if let Some(size_bytes) = self.record {
            options = options.record(size_bytes);
        }
        if let Some(window) = self.window {
            options = options.window(window);
        }
        if let Some(wait_ms) = self.flush {
            if self.if_smaller {
                return Err(usage_error(
                    "--if-smaller must see all its input first, so it cannot --flush",
                ));
            }
            options = options.flush_after(Duration::from_millis(wait_ms.into()));
        }
        let checked = self.format.map_or_else(|| options.check(), |format| format.check(&options));
        checked.map(|()| options).map_err(usage_error)
    }
}

/// The level that the last of `-1` to `-9`, `--fast` and `--best` stands for, if any.
pub struct LevelFlag(pub Option<u8>);

impl LevelFlag {
    /// The clap ids of the level flags, which are also their short forms.
    const DIGITS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];
}

impl clap::Args for LevelFlag {
    fn augment_args(command: Command) -> Command {
        command.args(Self::DIGITS.map(|digit| {
            let flag = Arg::new(digit).short(digit.chars().next()).action(ArgAction::SetTrue);
            match digit {
                "1" => flag.long("fast").help(
                    "Huffman coding with no matches; -2 to -8 add ever deeper match searches (default: -3)",
                ),
                "9" => flag.long("best").help("Try the likeliest methods, and keep the smallest output"),
                _ => flag.hide(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for LevelFlag {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let is_given = |digit: &&str| matches.value_source(digit) == Some(ValueSource::CommandLine);
        let given = Self::DIGITS.into_iter().filter(is_given);
        let last = given.max_by_key(|digit| matches.index_of(digit));
        Ok(Self(last.and_then(|digit| digit.parse().ok())))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|level| *self = level)
    }
}
