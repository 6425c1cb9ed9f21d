//! `huff explain`.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use clap::ValueEnum;
use huff::internal::DEFAULT_WINDOW;
use huff::internal::explain::{
    AdaptiveReport, Detail, Invalid, LzwReport, OwnCodeReport, Report, Scan, StaticReport, Tally,
    Unit, given,
};
use huff::internal::limits::MAX_COUNTS_FILE_BYTES;
use huff::{Input, Method, Options};

use super::input::InputFile;
use super::progress::Progress;
use super::{Usage, flags, output};

const EXAMPLES: &str = r"Examples:
  huff explain --text abracadabra --steps --bits
  huff explain --counts a=45,b=13,c=12,d=16,e=9,f=5 --svg > tree.svg
  huff explain --code a=0,b=01,c=10 --decode 010
  huff explain --text abracadabra --method adaptive --steps
  huff explain notes.txt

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
    /// Explain weights such as a=45,b=13 or a=0.9,b=0.1, or those in the spreadsheet @FILE
    #[arg(long, group = "source", value_name = "LIST", allow_hyphen_values = true)]
    counts: Option<String>,
    /// What one symbol is [default: char for --text, byte for a file]
    #[arg(long)]
    unit: Option<UnitName>,
    /// The coder to show
    #[arg(long, default_value = "static")]
    method: Coder,
    /// The weight at which the adaptive tree rescales, from 512
    #[arg(long, value_name = "N")]
    window: Option<u32>,
    /// Show each step, up to 1,000
    #[arg(long, conflicts_with = "code")]
    steps: bool,
    /// Show the coded bits, for up to 10,000 symbols
    #[arg(long, conflicts_with_all = ["counts", "svg", "dot"])]
    bits: bool,
    /// Show every row of the table and every leaf of the tree
    #[arg(long)]
    all: bool,
    /// Check a code of your own, such as a=0,b=10,c=11
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    code: Option<String>,
    /// Read these bits with the code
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
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum UnitName {
    Byte,
    Char,
    Pair,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Coder {
    Static,
    Adaptive,
    Lzw,
}

pub fn run(args: Args) -> Result<()> {
    args.check()?;
    let report = args.report()?;
    let text = match args {
        Args { svg: true, .. } => report.picture()?.svg(),
        Args { dot: true, .. } => report.picture()?.dot(),
        Args { json: true, .. } => report.json(),
        _ => report.text(),
    };
    output::print((text + "\n").as_bytes())
}

impl Args {
    fn check(&self) -> Result<()> {
        let is_static = self.method == Coder::Static;
        let mistake = if !is_static && self.counts.is_some() {
            "this method needs the symbols in their order: give --text or a file, not --counts"
        } else if !is_static && self.unit.is_some_and(|unit| unit != UnitName::Byte) {
            "this method codes bytes, and takes no other --unit"
        } else if !is_static && (self.code.is_some() || self.decode.is_some()) {
            "--code and --decode are for a code that stays the same, not for this method"
        } else if self.method == Coder::Lzw && (self.svg || self.dot) {
            "the lzw method has a dictionary, and no tree to draw"
        } else if self.bits && self.is_code_alone() {
            "--bits needs --text or a file to code"
        } else {
            return Ok(());
        };
        Err(Usage::error(mistake))
    }

    fn is_code_alone(&self) -> bool {
        self.code.is_some() && self.file.is_none() && self.text.is_none() && self.counts.is_none()
    }

    fn report(&self) -> Result<Box<dyn Report>> {
        let code =
            self.code.as_deref().map(given::codewords).transpose().map_err(wrong("--code"))?;
        let decode = self.decode.as_deref().map(given::bit_string).transpose();
        let (steps, bits, all) = (self.steps, self.bits, self.all);
        let detail = Detail { steps, bits, all, decode: decode.map_err(wrong("--decode"))? };
        let options = self.options()?;
        if let Some(code) = code {
            let source = (!self.is_code_alone()).then(|| self.source(&options)).transpose()?;
            let (scan, tally) = source.unzip();
            return Ok(Box::new(OwnCodeReport::new(code, tally, scan.flatten(), detail)));
        }
        let (scan, tally) = self.source(&options)?;
        Ok(match (self.method, scan) {
            (Coder::Adaptive, Some(scan)) => {
                let window = self.window.unwrap_or(DEFAULT_WINDOW);
                Box::new(AdaptiveReport::new(tally, scan, window, detail))
            }
            (Coder::Lzw, Some(scan)) => Box::new(LzwReport::new(tally, scan, detail)),
            (_, scan) => Box::new(StaticReport::new(tally, scan, detail)),
        })
    }

    /// The options with which real input is compressed for its real size.
    fn options(&self) -> Result<Options> {
        let options = flags::options_from_environment()?.method(match self.method {
            Coder::Static => Method::Auto,
            Coder::Adaptive => Method::Adaptive,
            Coder::Lzw => Method::Lzw,
        });
        let options = self.window.into_iter().fold(options, Options::window);
        options.check().map_err(Usage::error)?;
        Ok(options)
    }

    fn source(&self, options: &Options) -> Result<(Option<Scan>, Tally)> {
        match &self.counts {
            Some(counts) => Ok((None, self.given_counts(counts)?)),
            None => self.scan(options).map(|(scan, tally)| (Some(scan), tally)),
        }
    }

    fn given_counts(&self, counts: &str) -> Result<Tally> {
        // `@=5` gives the sign itself a weight.
        let tally = match counts
            .strip_prefix('@')
            .filter(|path| !path.is_empty() && !path.starts_with('='))
        {
            Some(path) => counts_file(Path::new(path))?,
            None => given::weights(counts).map_err(wrong("--counts"))?,
        };
        Ok(if self.unit == Some(UnitName::Pair) {
            tally.pairs().context("as pairs")?
        } else {
            tally
        })
    }

    fn scan(&self, options: &Options) -> Result<(Scan, Tally)> {
        let text = self.text.as_ref().map(|text| text.as_encoded_bytes());
        let unit = match self.unit {
            Some(UnitName::Pair) if text.is_some_and(|text| !text.is_ascii()) => Unit::CharPair,
            Some(UnitName::Pair) => Unit::BytePair,
            Some(UnitName::Char) => Unit::Char,
            None if text.is_some() && self.method == Coder::Static => Unit::Char,
            Some(UnitName::Byte) | None => Unit::Byte,
        };
        if let Some(text) = text {
            return Scan::read(Input::Memory(text), unit, options).context("--text");
        }
        let file = InputFile::open(self.file.as_deref().unwrap_or("-".as_ref()));
        let file = file.map_err(|error| match error.downcast_ref().map(io::Error::kind) {
            Some(io::ErrorKind::NotFound) => {
                anyhow!("{error:#}\nfor a text or a list of weights, use --text or --counts")
            }
            _ => error,
        })?;
        if self.file.is_none() && file.is_terminal() {
            return Err(Usage::error(
                "give a file, --text or --counts\ntry `huff explain --text abracadabra`",
            ));
        }
        let (name, progress) = (file.name(), Progress::new(file.size_bytes()));
        let mut file = file.with_progress(&progress);
        Scan::read(file.input(), unit, options).with_context(|| name.to_string())
    }
}

fn counts_file(path: &Path) -> Result<Tally> {
    let (file, mut bytes) = (InputFile::open(path)?, Vec::new());
    let name = file.name().to_string();
    file.take(MAX_COUNTS_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).context(name.clone())?;
    given::weights_file(&bytes).context(name)
}

/// Makes a problem with the value of `flag` a usage error.
fn wrong(flag: &str) -> impl Fn(Invalid) -> anyhow::Error {
    move |problem| Usage::error(format_args!("{flag}: {problem}"))
}
