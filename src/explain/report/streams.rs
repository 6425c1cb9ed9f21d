//! The byte streams that a stage gives to the Huffman coder, each with its entropy and its code.

use serde::Serialize;

use super::coded::{CodedInput, CodedSymbol};
use super::summary::{self, Facts};
use super::{Detail, stop_note};
use crate::code::Counts;
use crate::explain::draw::Panel;
use crate::explain::fields::{Alphabet, PayloadField, PayloadFields};
use crate::explain::huffman::Huffman;
use crate::explain::label::Label;
use crate::explain::layout::{self, digits, paragraph, sections};
use crate::explain::{Picture, Tally};
use crate::kernel::lz::{
    LITERAL_FIELD, LengthField, MATCH_FIELD, MIN_MATCH_BYTES, OffsetCode, RECENT_OFFSETS,
};
use crate::limits::MAX_TRACE_SYMBOLS;
use crate::text::Grouped;

const NOTE: &str = "`code bits` are those of one Huffman code for the stream, and `bytes` what the \
    payload has without its tables. The compressor stores a stream that is too short to pay for a \
    table, and may change tables along a long one.";

/// The fields of a payload that are not empty.
#[derive(Debug)]
pub struct ShownStreams(Vec<ShownStream>);

#[derive(Debug)]
struct ShownStream {
    name: String,
    size_bytes: usize,
    /// The first values and the Huffman code of the whole stream. `None` for raw bits.
    code: Option<(Vec<Label>, Huffman)>,
}

#[derive(Serialize)]
pub struct Json<'a> {
    name: &'a str,
    bytes: usize,
    #[serde(flatten)]
    facts: Option<Facts<'a>>,
    #[serde(flatten)]
    coded: Option<CodedInput>,
}

impl ShownStreams {
    pub fn new(fields: PayloadFields) -> Self {
        let stream = |PayloadField { name, size_bytes, stream, .. }| {
            let code = stream.filter(|(_, values)| !values.is_empty()).map(|(alphabet, values)| {
                let label = |&value: &u8| label(alphabet, value);
                let (counts, start) = (Counts::of(&values), values.iter().take(MAX_TRACE_SYMBOLS));
                let present: Vec<u8> = counts.present().iter().map(|&value| value as u8).collect();
                let counts = present.iter().map(|&value| counts[usize::from(value)]).collect();
                let tally = Tally::of_counts(present.iter().map(label).collect(), counts, "symbol");
                (start.map(label).collect(), Huffman::new(tally))
            });
            (size_bytes > 0 || code.is_some()).then_some(ShownStream { name, size_bytes, code })
        };
        Self(fields.list.into_iter().filter_map(stream).collect())
    }

    /// A table of the streams, and on request the code or the bits of each. `legend` says how to
    /// read their symbols.
    pub fn text(&self, legend: &str, detail: &Detail) -> String {
        let row = |ShownStream { name, size_bytes, code }: &ShownStream| {
            let figures = code.as_ref().map_or_else(Default::default, |(_, huffman)| {
                let symbols = Grouped(huffman.tally.counts.total()).to_string();
                [symbols, format!("{:.4}", huffman.entropy()), huffman.total_bits().to_string()]
            });
            let size = Grouped(*size_bytes as u64).to_string();
            [name.clone()].into_iter().chain(figures).chain([size]).collect()
        };
        let mut parts = Vec::new();
        if detail.steps || detail.bits {
            parts.push(paragraph(legend));
            for stream in &self.0 {
                let Some((_, huffman)) = &stream.code else { continue };
                let (name, heading) = (&stream.name, summary::heading(&huffman.tally));
                parts.push(format!(
                    "{name}: {heading}, entropy {:.4} bits a symbol\n{}",
                    huffman.entropy(),
                    summary::code_table(huffman, detail)
                ));
                parts.extend(stream.coded(detail).map(|coded| coded.text(detail.charset)));
            }
        }
        let headings = ["stream", ">symbols", ">entropy", ">code bits", ">bytes"];
        if !self.0.is_empty() {
            parts.extend([layout::table(&headings, self.0.iter().map(row)), paragraph(NOTE)]);
        }
        sections(parts)
    }

    pub fn json(&self, detail: &Detail) -> Vec<Json<'_>> {
        let streams = self.0.iter().map(|stream| Json {
            name: &stream.name,
            bytes: stream.size_bytes,
            facts: stream.code.as_ref().map(|(_, huffman)| Facts::of(huffman, None)),
            coded: stream.coded(detail),
        });
        streams.collect()
    }

    /// The tree of each stream.
    pub fn picture(&self) -> Picture {
        let panel = |stream: &ShownStream| {
            let tree = stream.code.as_ref()?.1.root(usize::MAX)?;
            Some(Panel { caption: stream.name.clone(), trees: vec![tree], has_codes: true })
        };
        let panels: Vec<Panel> = self.0.iter().filter_map(panel).collect();
        if panels.is_empty() { Picture::of_tree(None) } else { Picture { panels, footnote: None } }
    }
}

impl ShownStream {
    fn coded(&self, detail: &Detail) -> Option<CodedInput> {
        let (start, huffman) = self.code.as_ref().filter(|_| detail.bits)?;
        let code = huffman.codebook();
        let codewords = code.by_label();
        let piece = |symbol: &Label| CodedSymbol {
            symbol: symbol.clone(),
            code: digits(codewords[symbol]),
        };
        let stop = stop_note(start.len(), huffman.tally.counts.total(), "symbol");
        Some(CodedInput::new(start.iter().map(piece).collect(), stop))
    }
}

/// What `value` stands for.
fn label(alphabet: Alphabet, value: u8) -> Label {
    let length = |field: LengthField, least: usize| {
        let more = if field.of(value) == field.full { "+" } else { "" };
        format!("{}{more}", usize::from(field.of(value)) + least)
    };
    let code = OffsetCode(value);
    let name = match alphabet {
        Alphabet::Literal => return Label(vec![value]),
        Alphabet::Number => value.to_string(),
        Alphabet::MatchToken => {
            format!("{},{}", length(LITERAL_FIELD, 0), length(MATCH_FIELD, MIN_MATCH_BYTES))
        }
        Alphabet::RankToken => format!("{},{}", length(LITERAL_FIELD, 0), length(MATCH_FIELD, 1)),
        Alphabet::OffsetCode if usize::from(value) < RECENT_OFFSETS => format!("r{}", value + 1),
        Alphabet::OffsetCode => match code.extra_bits() {
            0 => code.offset(0).to_string(),
            bits => format!("{}..{}", code.offset(0), code.offset((1 << bits) - 1)),
        },
    };
    Label(name.into_bytes())
}
