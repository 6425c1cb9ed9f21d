//! `huff list` and `huff -l`.

use std::io;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use huff::Options;
use huff::internal::foreign::Format;
use huff::internal::{ChunkLayout, Grouped, MAX_THREAD_BYTES, escape_json};
use serde::Serialize;

use super::batch::{self, TaskConfig};
use super::decode::{self, Detected};
use super::flags::{FORCE_READING, Inputs, SizeLimit};
use super::input::InputFile;
use super::{message, output};

const EXAMPLES: &str = "\
Examples:
  huff list *.huf
  huff list -v model.safetensors.huf    also show what was found in its numbers
  huff list --json -r backups | jq 'map(.content_bytes) | add'";

/// Show the sizes, frames and methods of each FILE
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("table", |arg| arg.hide(true)))]
#[command(mut_arg("base", |arg| arg.hide(true)))]
#[command(mut_arg("force", |arg| arg.help(FORCE_READING)))]
#[command(mut_arg("max_size", |arg| arg.help("Fail rather than decode more than SIZE of a .gz, .Z or .z file")))]
pub struct Args {
    #[command(flatten)]
    inputs: Inputs,

    /// Print a JSON array with an object for each file
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    limit: SizeLimit,
}

/// What is shown of a file. The names of the fields are its JSON keys.
#[derive(Default, Serialize)]
struct FileListing {
    file: String,
    #[serde(skip)]
    shown_name: String,
    format: String,
    compressed_bytes: u64,
    content_bytes: u64,
    ratio: f64,
    frames: Option<u64>,
    methods: Vec<String>,
    tables: Vec<String>,
    /// The sizes of the bases that the file needs.
    bases: Vec<u64>,
    /// How far back its far repeats may reach.
    reach_bytes: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    planes: Option<Vec<Planes>>,
}

/// A run of consecutive planes or records chunks with the same layout.
#[derive(Serialize)]
struct Planes {
    content_offset: u64,
    chunks: usize,
    layout: String,
}

#[inline(never)]
pub fn run(args: Args) -> Result<()> {
    list(&args.inputs, &args.limit, args.json)
}

/// Lists the files that `inputs` names. Readable files are listed even if others fail.
pub fn list(inputs: &Inputs, limit: &SizeLimit, as_json: bool) -> Result<()> {
    let options = inputs.options()?.max_size(limit.size_bytes());
    let config = TaskConfig {
        is_wanted: &|path| inputs.has_compressed_name(path),
        is_ordered: true,
        uses_terminal: false,
        thread_bytes: Some(MAX_THREAD_BYTES),
    };
    let listings = Mutex::new(Vec::new());
    let outcome = batch::run(inputs, &config, |mut input, _| {
        let format = Detected::of(&mut input, inputs.force)?.format(&input)?;
        let listing = FileListing::of(&mut input, format, &options, inputs.verbose)
            .map_err(|error| decode::with_hint(error).context(input.name().to_string()))?;
        listings.lock().unwrap_or_else(PoisonError::into_inner).push(listing);
        Ok(())
    });
    let listings = listings.into_inner().unwrap_or_else(PoisonError::into_inner);
    let text = if as_json { json(&listings)? } else { table(&listings) };
    output::print(text.as_bytes()).and(outcome)
}

impl FileListing {
    fn of(
        input: &mut InputFile,
        format: Option<Format>,
        options: &Options,
        with_planes: bool,
    ) -> Result<Self> {
        let mut listing = Self {
            file: message::escape(input.path().as_os_str().as_encoded_bytes(), |_| false),
            shown_name: input.name().to_string(),
            format: format.map_or("huf".into(), |format| format.to_string()),
            planes: with_planes.then(Vec::new),
            ..Self::default()
        };
        let (compressed_bytes, content_bytes) = if format.is_some() {
            // These formats record no size, or only its low 32 bits.
            let totals = decode::whole(format, input.input(), &mut io::sink(), options)?;
            (totals.read_bytes, totals.written_bytes)
        } else {
            let summary = huff::internal::summarize(input.input(), with_planes)?;
            listing.frames = Some(summary.frames);
            listing.methods = summary.methods().collect();
            listing.tables = summary.tables.iter().map(|table| format!("{table:08x}")).collect();
            listing.bases = summary.bases.iter().copied().collect();
            listing.reach_bytes = summary.reach_bytes;
            listing.planes = with_planes.then(|| runs_of(&summary.layouts));
            (summary.compressed_bytes, summary.content_bytes)
        };
        let ratio = ratio(content_bytes, compressed_bytes);
        Ok(Self { compressed_bytes, content_bytes, ratio, ..listing })
    }

    fn cells(&self) -> [String; 6] {
        let mut methods = self.methods.clone();
        if let Some(method) = methods.iter_mut().find(|method| *method == "table") {
            *method = format!("table:{}", self.tables.join("+"));
        }
        [
            Grouped(self.compressed_bytes).to_string(),
            Grouped(self.content_bytes).to_string(),
            format!("{:.3}", self.ratio),
            self.frames.map_or("-".into(), |frames| Grouped(frames).to_string()),
            if self.frames.is_some() { methods.join(",") } else { self.format.clone() },
            self.shown_name.clone(),
        ]
    }
}

/// The compression ratio, as in `huff compare`. `compressed_bytes` is never 0.
fn ratio(content_bytes: u64, compressed_bytes: u64) -> f64 {
    content_bytes as f64 / compressed_bytes as f64
}

fn runs_of(layouts: &[ChunkLayout]) -> Vec<Planes> {
    let runs = layouts.chunk_by(|a, b| a.chunk + 1 == b.chunk && a.description == b.description);
    runs.map(|run| Planes {
        content_offset: run[0].content_offset,
        chunks: run.len(),
        layout: run[0].description.clone(),
    })
    .collect()
}

fn json(listings: &[FileListing]) -> Result<String> {
    let raw = serde_json::to_string_pretty(listings)?;
    Ok(escape_json(&raw, |c| c != '\n' && message::is_terminal_control(c)) + "\n")
}

fn table(listings: &[FileListing]) -> String {
    if listings.is_empty() {
        return String::new();
    }
    let sum =
        |field: fn(&FileListing) -> u64| listings.iter().map(field).fold(0, u64::saturating_add);
    let compressed_bytes = sum(|listing| listing.compressed_bytes);
    let content_bytes = sum(|listing| listing.content_bytes);
    let total = (listings.len() > 1).then(|| FileListing {
        shown_name: "(total)".into(),
        format: "-".into(),
        compressed_bytes,
        content_bytes,
        ratio: ratio(content_bytes, compressed_bytes),
        ..FileListing::default()
    });
    let heading = ["compressed", "content", "ratio", "frames", "methods", "file"].map(String::from);
    let mut rows = vec![(heading, &[][..], None, &[][..])];
    for listing in listings.iter().chain(&total) {
        rows.push((
            listing.cells(),
            &listing.bases,
            listing.reach_bytes,
            listing.planes.as_deref().unwrap_or_default(),
        ));
    }
    let [w0, w1, w2, w3, w4] = std::array::from_fn(|column| {
        rows.iter().map(|row| row.0[column].len()).fold(0, usize::max)
    });
    let mut text = String::new();
    for ([compressed, content, ratio, frames, methods, file], bases, reach_bytes, planes) in rows {
        text += &format!(
            "{compressed:>w0$}  {content:>w1$}  {ratio:>w2$}  {frames:>w3$}  {methods:w4$}  {file}\n"
        );
        for &size_bytes in bases {
            text += &format!("    needs a base of {} bytes\n", Grouped(size_bytes));
        }
        if let Some(reach_bytes) = reach_bytes {
            text += &format!(
                "    far repeats reach {} MiB back\n",
                Grouped(reach_bytes.div_ceil(1 << 20))
            );
        }
        for Planes { content_offset, chunks, layout } in planes {
            let (offset, plural) = (Grouped(*content_offset), if *chunks == 1 { "" } else { "s" });
            text += &format!("    from byte {offset}, {chunks} chunk{plural}: {layout}\n");
        }
    }
    text
}
