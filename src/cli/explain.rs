//! `huff explain`.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use clap::ValueEnum;
use huff::internal::explain::{
    AdaptiveReport, BwtReport, ColumnsReport, Detail, InputScan, Invalid, LzReport, LzwReport,
    OwnCodeReport, Report, StaticReport, SymbolUnit, TableReport, Tally, given,
};
use huff::internal::limits::MAX_COUNTS_FILE_BYTES;
use huff::internal::{DEFAULT_WINDOW, METHODS};
use huff::{Input, Method, Options, Table};

use super::flags::{LevelFlag, table};
use super::input::{self, InputFile, is_standard};
use super::message::Name;
use super::print::Printing;
use super::progress::ProgressMeter;
use super::{flags, usage_error};

const EXAMPLES: &str = r"Examples:
  huff explain --text abracadabra --steps --bits
  huff explain --counts a=45,b=13,c=12,d=16,e=9,f=5 -o tree.svg
  huff explain --counts a=45,b=13,c=12,d=16,e=9,f=5 --text face --bits
  huff explain --code a=0,b=01,c=10 --decode 010
  huff explain --text abracadabra --method adaptive --steps
  huff explain --text ABCABCABCABC --method lz --steps
  huff explain --text banana --method bwt --steps
  huff explain --text 'See you in the morning.' --table en
  huff explain notes.txt
  huff explain --method columns app.log

In a list, write \s for a space, \, and \= for those signs, and \n, \t, \\, \xFF or \u{301}.";

/// Show the Huffman code of a file, a text or some counts, step by step
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The input; standard input if it is `-`, or if nothing else is given
    #[arg(group = "source")]
    file: Option<PathBuf>,
    /// Explain this text
    #[arg(long, group = "source", value_name = "STRING", allow_hyphen_values = true)]
    text: Option<OsString>,
    /// Build the code from weights such as a=45,b=13 or a=0.9,b=0.1, or from the spreadsheet @FILE;
    /// a text or a file is then coded with it
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    counts: Option<String>,
    /// What one symbol is [default: char for --text, byte for a file]
    #[arg(long)]
    unit: Option<UnitName>,
    /// The coder to show
    #[arg(long, default_value = "static")]
    method: MethodName,
    /// Code the input with a built-in table, or one from `huff train`
    #[arg(long, value_name = "NAME|FILE", value_hint = clap::ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["method", "svg", "dot"])]
    table: Option<OsString>,
    #[command(flatten)]
    level: LevelFlag,
    /// The weight at which the adaptive tree rescales, from 512
    #[arg(long, value_name = "N")]
    window: Option<u32>,
    /// Show each step, up to 1,000
    #[arg(long, conflicts_with = "code")]
    steps: bool,
    /// Show the coded bits, for up to 10,000 symbols
    #[arg(long, conflicts_with_all = ["svg", "dot"])]
    bits: bool,
    /// Show every row of the table and every leaf of the tree
    #[arg(long)]
    all: bool,
    /// Check a code of your own, such as a=0,b=10,c=11
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    code: Option<String>,
    /// Decode these bits with the code
    #[arg(long, value_name = "BITS", conflicts_with_all = ["svg", "dot"])]
    decode: Option<String>,
    /// Print the tree as an SVG picture
    #[arg(long, group = "form")]
    svg: bool,
    /// Print the tree for Graphviz
    #[arg(long, group = "form")]
    dot: bool,
    /// Print JSON
    #[arg(long, group = "form")]
    json: bool,
    #[command(flatten)]
    printing: Printing,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum UnitName {
    Byte,
    Char,
    Pair,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum MethodName {
    Static,
    Adaptive,
    Lzw,
    Lz,
    Bwt,
    Columns,
}

#[inline(never)]
pub fn run(args: Args) -> Result<()> {
    args.check()?;
    let report = args.report()?;
    let is_chosen = args.svg || args.dot || args.json;
    let is_form = |flag, extension| flag || !is_chosen && args.printing.has_extension(extension);
    let text = if is_form(args.svg, "svg") {
        report.picture()?.svg()
    } else if is_form(args.dot, "dot") {
        report.picture()?.dot()
    } else if is_form(args.json, "json") {
        report.json()
    } else {
        args.printing.charset().show(report.text())
    };
    let table = args.table.as_deref().filter(|name| table::built_in(name).is_none());
    let inputs = [args.input_path(), args.counts_path(), table.map(Path::new)];
    args.printing.print(text, inputs.into_iter().flatten())
}

impl Args {
    fn check(&self) -> Result<()> {
        let is_static = self.is_static();
        let mistake = if !is_static && self.counts.is_some() {
            "this method needs the symbols in their order: give --text or a file, not --counts"
        } else if !is_static && self.unit.is_some_and(|unit| unit != UnitName::Byte) {
            "this method codes bytes, and takes no other --unit"
        } else if !is_static && (self.code.is_some() || self.decode.is_some()) {
            "--code and --decode are for a code that stays the same, not for this method"
        } else if self.method == MethodName::Lzw && (self.svg || self.dot) {
            "the lzw method has a dictionary, and no tree to draw"
        } else if self.method == MethodName::Columns && (self.svg || self.dot || self.bits) {
            "the columns method has many codes, so it has no tree to draw and no --bits"
        } else if self.bits && !self.has_message() {
            "--bits needs --text or a file to code"
        } else if self.code.is_some() && self.counts.is_some() && self.has_message() {
            "--code is measured on --counts or on a message, not on both"
        } else if [self.input_path(), self.counts_path()]
            .iter()
            .all(|it| it.is_some_and(is_standard))
        {
            "standard input cannot hold both the counts and the message"
        } else {
            return Ok(());
        };
        Err(usage_error(mistake))
    }

    fn is_static(&self) -> bool {
        self.method == MethodName::Static && self.table.is_none()
    }

    /// Whether there is a message to code. With `--counts` or `--code`, standard input is read only
    /// if `-` names it.
    fn has_message(&self) -> bool {
        self.file.is_some() || self.text.is_some() || (self.counts.is_none() && self.code.is_none())
    }

    fn input_path(&self) -> Option<&Path> {
        let is_read = self.has_message() && self.text.is_none();
        is_read.then(|| self.file.as_deref().unwrap_or(Path::new("-")))
    }

    fn counts_path(&self) -> Option<&Path> {
        // `@=5` gives the symbol `@` a weight, and so does `@:5` unless there is a file `:5`.
        let name = self.counts.as_ref()?.strip_prefix('@')?;
        let is_weight = name.starts_with('=') || name.starts_with(':') && !Path::new(name).exists();
        (!name.is_empty() && !is_weight).then(|| Path::new(name))
    }

    fn report(&self) -> Result<Box<dyn Report>> {
        let code = self
            .code
            .as_deref()
            .map(given::codewords)
            .transpose()
            .map_err(invalid_value("--code"))?;
        let decode = self.decode.as_deref().map(given::bit_string).transpose();
        let (steps, bits, all, charset) =
            (self.steps, self.bits, self.all, self.printing.charset());
        let detail = Detail {
            steps,
            bits,
            all,
            decode: decode.map_err(invalid_value("--decode"))?,
            charset,
        };
        let table = self.table.as_deref().map(table::load).transpose()?;
        let options = self.options(table.as_ref())?;
        let counts = self.counts.as_deref().map(|counts| self.given_counts(counts)).transpose()?;
        let message =
            self.has_message().then(|| self.scan(&options, counts.as_ref())).transpose()?;
        let (scan, tally) = match (code, counts, message) {
            (Some(code), counts, message) => {
                let (scan, tally) = message.unzip();
                return Ok(Box::new(OwnCodeReport::new(code, counts.or(tally), scan, detail)));
            }
            (None, Some(counts), message) => {
                let mut report = StaticReport::new(counts, None, detail);
                if let Some((scan, tally)) = message {
                    report = report.with_message(scan, tally).context(self.message_name())?;
                }
                return Ok(Box::new(report));
            }
            (None, None, message) => message.expect("without a list, standard input is read"),
        };
        Ok(match (self.method, table) {
            (_, Some(table)) => Box::new(TableReport::new(tally, scan, &table, detail)),
            (MethodName::Static, _) => Box::new(StaticReport::new(tally, Some(scan), detail)),
            (MethodName::Adaptive, _) => {
                let window = self.window.unwrap_or(DEFAULT_WINDOW);
                Box::new(AdaptiveReport::new(tally, scan, window, detail))
            }
            (MethodName::Lzw, _) => Box::new(LzwReport::new(tally, scan, detail)),
            (MethodName::Lz, _) => Box::new(LzReport::new(tally, scan, &options, detail)?),
            (MethodName::Columns, _) => Box::new(ColumnsReport::new(tally, scan, detail)),
            (MethodName::Bwt, _) => Box::new(BwtReport::new(tally, scan, &options, detail)?),
        })
    }

    /// The method that compresses the message, to measure its real compressed size.
    fn real_method(&self) -> Method {
        match self.method {
            MethodName::Static => Method::Auto,
            MethodName::Adaptive => Method::Adaptive,
            MethodName::Lzw => Method::Lzw,
            MethodName::Lz => Method::Lz,
            MethodName::Bwt => Method::Bwt,
            MethodName::Columns => Method::Columns,
        }
    }

    fn options(&self, table: Option<&Table>) -> Result<Options> {
        let options = flags::options_from_environment()?.method(self.real_method());
        let options = self.level.0.into_iter().fold(options, Options::level);
        let options = self.window.into_iter().fold(options, Options::window);
        let options = table.into_iter().cloned().fold(options, Options::table);
        options.check().map_err(usage_error)?;
        Ok(options)
    }

    /// The `huff compress` command with the same options.
    fn real_command(&self) -> String {
        let method =
            (self.method != MethodName::Static).then(|| METHODS[self.real_method() as usize].name);
        let flags = [
            method.map(|name| format!(" --method {name}")),
            self.table.as_ref().map(|name| format!(" --table {}", Name(Path::new(name)))),
            self.level.0.map(|level| format!(" -{level}")),
        ];
        flags
            .into_iter()
            .flatten()
            .fold("huff compress".to_owned(), |command, flag| command + &flag)
    }

    fn given_counts(&self, counts: &str) -> Result<Tally> {
        let tally = match self.counts_path() {
            Some(path) => counts_file(path)?,
            None => given::weights(counts).map_err(invalid_value("--counts"))?,
        };
        Ok(if self.unit == Some(UnitName::Pair) {
            tally.pairs().context("as pairs")?
        } else {
            tally
        })
    }

    fn message_name(&self) -> String {
        self.input_path().map_or("--text".to_owned(), |path| input::name_of(path).to_string())
    }

    /// Reads the message, whose code may come from `counts`.
    fn scan(&self, options: &Options, counts: Option<&Tally>) -> Result<(InputScan, Tally)> {
        let text = self.text.as_ref().map(|text| text.as_encoded_bytes());
        let unit = match self.unit {
            Some(UnitName::Pair) if text.is_some_and(|text| !text.is_ascii()) => {
                SymbolUnit::CharPair
            }
            Some(UnitName::Pair) => SymbolUnit::BytePair,
            Some(UnitName::Char) => SymbolUnit::Char,
            None if text.is_some() && self.is_static() => SymbolUnit::Char,
            None if counts.is_some_and(Tally::has_wide_characters) => SymbolUnit::Char,
            Some(UnitName::Byte) | None => SymbolUnit::Byte,
        };
        let read = |input: Input| {
            InputScan::read(input, unit, options, self.real_command()).context(self.message_name())
        };
        let Some(path) = self.input_path() else {
            return read(Input::Memory(text.unwrap_or_default()));
        };
        let file = InputFile::open(path).map_err(|error| {
            match error.downcast_ref().map(io::Error::kind) {
                Some(io::ErrorKind::NotFound) => {
                    anyhow!("{error:#}\nfor a text or a list of weights, use --text or --counts")
                }
                _ => error,
            }
        })?;
        if self.file.is_none() && file.is_terminal() {
            return Err(usage_error(
                "give a file, --text or --counts\ntry `huff explain --text abracadabra`",
            ));
        }
        let progress = ProgressMeter::new(file.size_bytes());
        read(file.with_progress(&progress).input())
    }
}

fn counts_file(path: &Path) -> Result<Tally> {
    let (file, mut bytes) = (InputFile::open(path)?, Vec::new());
    let name = file.name().to_string();
    file.take(MAX_COUNTS_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).context(name.clone())?;
    given::weights_file(&bytes).context(name)
}

/// Makes a problem with the value of `flag` a usage error.
fn invalid_value(flag: &str) -> impl Fn(Invalid) -> anyhow::Error {
    move |problem| usage_error(format_args!("{flag}: {problem}"))
}
