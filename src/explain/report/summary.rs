//! A tally's Huffman code as a table, and what it costs.

use serde::Serialize;

use super::Detail;
use crate::explain::breakdown::Breakdown;
use crate::explain::huffman::Huffman;
use crate::explain::label::Label;
use crate::explain::layout::{self, digits, paragraph, percent, sections, size_cells};
use crate::explain::weight::Weight;
use crate::explain::{Charset, InputScan, Tally};
use crate::text::{Grouped, count_of};

const BAR_WIDTH: usize = 12;

/// The keys that every report on a tally has.
#[derive(Serialize)]
pub struct Facts<'a> {
    symbols: Vec<SymbolRow<'a>>,
    total_bits: Weight,
    fixed_bits: Weight,
    limited_bits: Weight,
    entropy: f64,
    average_length: f64,
    efficiency: f64,
    #[serde(flatten)]
    sizes: Option<Sizes<'a>>,
    notes: Vec<String>,
}

#[derive(Serialize)]
struct SymbolRow<'a> {
    #[serde(flatten)]
    symbol: &'a Label,
    count: Weight,
    probability: f64,
    length: usize,
    code: String,
    canonical: Option<String>,
}

/// The sizes of real input and of its compressed output.
#[derive(Serialize)]
pub struct Sizes<'a> {
    input_bytes: u64,
    compressed_bytes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    header_bits: Option<u64>,
    breakdown: &'a Breakdown,
    #[serde(skip)]
    command: &'a str,
}

impl<'a> Sizes<'a> {
    pub fn of(InputScan { size_bytes, breakdown, command, .. }: &'a InputScan) -> Self {
        let (input_bytes, compressed_bytes) = (*size_bytes, breakdown.size_bytes());
        Self { input_bytes, compressed_bytes, header_bits: None, breakdown, command }
    }

    /// The input, `others` and the real output, each with its ratio and saving; then the parts of
    /// that output.
    pub fn tables(&self, others: Vec<(String, u64)>, detail: &Detail) -> String {
        let real = (format!("`{}`", self.command), self.compressed_bytes);
        let rows = others.into_iter().chain([real]).map(|(name, size_bytes)| {
            [name].into_iter().chain(size_cells(size_bytes, self.input_bytes)).collect()
        });
        let [input_bytes, ..] = size_cells(self.input_bytes, 0);
        let rows = [vec!["the input".to_owned(), input_bytes]].into_iter().chain(rows);
        let sizes = layout::table(&["", ">bytes", ">ratio", ">saving"], rows);
        sections([sizes, self.breakdown.table(detail.charset)])
    }
}

impl<'a> Facts<'a> {
    pub fn of(huffman: &'a Huffman, scan: Option<&'a InputScan>) -> Self {
        let total_bits = huffman.total_bits();
        Self {
            symbols: rows(huffman, usize::MAX),
            total_bits,
            fixed_bits: huffman.fixed_bits(),
            limited_bits: huffman.limited_bits(),
            entropy: huffman.entropy(),
            average_length: huffman.share(total_bits),
            efficiency: huffman.efficiency(total_bits),
            sizes: scan.map(|scan| Sizes { header_bits: huffman.header_bits(), ..Sizes::of(scan) }),
            notes: notes(huffman),
        }
    }
}

fn rows(huffman: &Huffman, max_rows: usize) -> Vec<SymbolRow<'_>> {
    let canonical = huffman.canonical();
    let row = |index: usize| {
        let count = huffman.weight(index as u32);
        SymbolRow {
            symbol: &huffman.tally.labels[index],
            count,
            probability: huffman.share(count),
            length: huffman.codes[index].len(),
            code: digits(&huffman.codes[index]),
            canonical: canonical.as_ref().map(|codes| digits(&codes[index])),
        }
    };
    huffman.by_weight().into_iter().take(max_rows).map(row).collect()
}

/// One line with the number of symbols.
pub fn heading(tally: &Tally) -> String {
    if tally.is_whole() {
        let distinct = Grouped(tally.labels.len() as u64);
        format!("{}, {distinct} distinct", count_of(tally.counts.total(), tally.noun))
    } else {
        count_of(tally.labels.len(), tally.noun)
    }
}

/// A row for each symbol, the commonest first.
pub fn code_table(huffman: &Huffman, detail: &Detail) -> String {
    let rows = rows(huffman, detail.max_rows());
    let largest = rows.first().map_or(1.0, |row| row.probability);
    let cells = rows.into_iter().map(|row| {
        vec![
            detail.charset.show(row.symbol),
            row.count.to_string(),
            format!("{:.4}", row.probability),
            row.length.to_string(),
            row.code,
            row.canonical.unwrap_or_else(|| "-".to_owned()),
            detail.charset.bar(row.probability / largest, BAR_WIDTH),
        ]
    });
    let weight = if huffman.tally.is_whole() { ">count" } else { ">weight" };
    let headings = ["symbol", weight, ">probability", ">length", "code", "canonical", ""];
    layout::table(&headings, cells) + &detail.more_rows(huffman.codes.len())
}

/// The entropy, the average length and their quotient.
pub fn averages(huffman: &Huffman) -> String {
    let (noun, total_bits) = (huffman.tally.noun, huffman.total_bits());
    let bits = |bits: f64| match noun {
        Tally::PAIR => format!("{bits:.4} bits a pair, {:.4} for each half", bits / 2.0),
        _ => format!("{bits:.4} bits a {noun}"),
    };
    let mut rows = vec![
        ("entropy", bits(huffman.entropy())),
        ("average length", bits(huffman.share(total_bits))),
        ("efficiency", percent(huffman.efficiency(total_bits))),
    ];
    if !huffman.tally.is_whole() {
        rows.push((
            "fixed length",
            format!("{} a {noun}", count_of(huffman.fixed_length(), "bit")),
        ));
    }
    layout::table(&["", ""], rows.into_iter().map(|(name, value)| vec![name.to_owned(), value]))
}

/// The total bits beside those of simpler codes, if the weights are counts.
pub fn totals(huffman: &Huffman, scan: Option<&InputScan>, charset: Charset) -> String {
    if !huffman.tally.is_whole() {
        return String::new();
    }
    let fixed = format!("fixed length, {}", count_of(huffman.fixed_length(), "bit"));
    let mut rows = vec![("this code", huffman.total_bits()), (&fixed, huffman.fixed_bits())];
    match scan {
        Some(scan) => rows.push(("8 bits a byte", huffman.tally.scale.of(8 * scan.size_bytes))),
        None if huffman.fixed_length() <= 8 => {
            rows.push(("8 bits a symbol", huffman.cost(std::iter::repeat(8))));
        }
        None => {}
    }
    let largest = rows.iter().map(|(_, bits)| bits.value()).fold(1.0, f64::max);
    let cells = rows.into_iter().map(|(name, bits)| {
        vec![name.to_owned(), bits.to_string(), charset.bar(bits.value() / largest, 2 * BAR_WIDTH)]
    });
    layout::table(&["", ">bits", ""], cells)
}

/// The size of real input in this code alone, with its code table, and as a `.huf` file.
pub fn sizes(huffman: &Huffman, scan: &InputScan, detail: &Detail) -> String {
    let bytes = |bits: u128| bits.div_ceil(8) as u64;
    let mut rows = vec![("this code alone".to_owned(), bytes(huffman.total_bits().units))];
    rows.extend(huffman.header_bits().map(|header_bits| {
        let name = format!("with its table, a header of {}", count_of(header_bits, "bit"));
        (name, bytes(huffman.limited_bits().units + u128::from(header_bits)))
    }));
    Sizes::of(scan).tables(rows, detail)
}

/// Compares another coder's `sent_bits` with the static code `huffman`.
pub fn against_static(sent_bits: impl TryInto<u64>, huffman: &Huffman) -> String {
    paragraph(&format!(
        "That makes {} in all. One static Huffman code takes {}, and a table besides.",
        count_of(sent_bits, "bit"),
        count_of(huffman.total_bits().units, "bit"),
    ))
}

/// Explains the real file's size, where it may surprise.
pub fn size_note(huffman: &Huffman, scan: &InputScan) -> Option<String> {
    let (coded_bytes, size_bytes) = (huffman.total_bits().value() / 8.0, scan.size_bytes as f64);
    let compressed_bytes = scan.breakdown.size_bytes() as f64;
    let reason = if compressed_bytes < 0.98 * coded_bytes {
        "`huff compress` beats this one code: it may find repeats, which --method lz shows, \
         change tables along the input, split numbers into planes, or use a built-in table."
    } else if compressed_bytes < 0.98 * size_bytes {
        return None;
    } else if coded_bytes < 0.95 * size_bytes {
        "The input is too short to pay for a table and for the file's own header and checksum."
    } else {
        "The symbols are about equally common, as in compressed or encrypted data, so no code \
         for single symbols can shrink them. `huff compare` tries the other methods."
    };
    Some(reason.to_owned())
}

/// What is unusual about the weights or the tree.
pub fn notes(huffman: &Huffman) -> Vec<String> {
    let mut notes = huffman.tally.notes.clone();
    if huffman.codes.len() == 1 {
        notes.push(
            "A lone symbol carries no information, yet a codeword has a bit at least.".into(),
        );
    }
    let (depth, limit) = (huffman.depth(), huffman.limit_bits());
    if depth > limit.into() {
        let total_bits = huffman.total_bits();
        let extra = total_bits.scale.of(huffman.limited_bits().units - total_bits.units);
        let cost = match huffman.tally.is_whole() {
            true => format!("{} more", count_of(extra.units, "bit")),
            false => format!("{:.6} bits a {} more", huffman.share(extra), huffman.tally.noun),
        };
        notes.push(format!(
            "The longest codeword has {depth} bits. The compressor allows {limit}, so it would \
             use the best code within that limit, which takes {cost}."
        ));
    }
    notes
}
