//! The report on a code given with `--code`.

use std::cmp::Ordering;
use std::collections::HashMap;

use serde::Serialize;

use super::coded::{CodedInput, Decoded};
use super::summary::{self, Facts};
use super::{Detail, Report, check_drawable, to_json};
use crate::explain::draw::terminal;
use crate::explain::huffman::Huffman;
use crate::explain::label::Label;
use crate::explain::layout::{self, digits, paragraph, percent, sections};
use crate::explain::weight::Weight;
use crate::explain::{Codebook, InputScan, Invalid, Picture, Tally};
use crate::text::count_of;

/// Whether a code can be decoded, and how far it is from Huffman's for a tally.
#[derive(Debug)]
pub struct OwnCodeReport {
    code: Codebook,
    huffman: Option<Huffman>,
    scan: Option<InputScan>,
    detail: Detail,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    facts: Option<Facts<'a>>,
    prefix_free: bool,
    clashes: Vec<[String; 2]>,
    clashes_hex: Vec<[String; 2]>,
    kraft_sum: f64,
    ambiguous_bits: Option<String>,
    #[serde(flatten)]
    cost: Option<CostJson>,
    #[serde(flatten)]
    coded: Option<CodedInput>,
    #[serde(flatten)]
    decoded: Option<Decoded>,
}

/// The cost of a tally in the code.
#[derive(Serialize)]
struct CostJson {
    /// The symbols without a codeword.
    missing: Vec<String>,
    missing_hex: Vec<String>,
    /// The total, if none is missing.
    own_bits: Option<Weight>,
}

impl OwnCodeReport {
    /// `scan` is where `tally` comes from, if that is real input.
    pub fn new(
        code: Codebook,
        tally: Option<Tally>,
        scan: Option<InputScan>,
        detail: Detail,
    ) -> Self {
        Self { code, huffman: tally.map(Huffman::new), scan, detail }
    }

    fn cost(&self, huffman: &Huffman) -> CostJson {
        let cost = huffman.cost_in(&self.code);
        let missing = |name: fn(&Label) -> String| {
            cost.as_ref().err().into_iter().flatten().map(|label| name(label)).collect()
        };
        CostJson {
            missing: missing(Label::json_text),
            missing_hex: missing(Label::hex),
            own_bits: cost.ok(),
        }
    }

    fn coded(&self) -> Option<CodedInput> {
        let (scan, huffman) = (self.scan.as_ref()?, self.huffman.as_ref()?);
        self.detail.bits.then(|| CodedInput::of(scan, &huffman.tally, &self.code))
    }

    fn decoded(&self) -> Option<Decoded> {
        self.detail.decode.as_ref().map(|bits| Decoded::of(bits, &self.code))
    }

    fn table(&self) -> String {
        let counted = self.huffman.iter().flat_map(|huffman| {
            (0..).zip(&huffman.codes).zip(&huffman.tally.labels).map(|((id, code), label)| {
                (label, [huffman.weight(id).to_string(), code.len().to_string()])
            })
        });
        let counted: HashMap<_, _> = counted.collect();
        let rows = self.code.entries.iter().take(self.detail.max_rows()).map(|(label, code)| {
            let own = [self.detail.charset.show(label), digits(code), code.len().to_string()];
            own.into_iter().chain(counted.get(label).into_iter().flatten().cloned()).collect()
        });
        let headings = ["symbol", "code", ">length", ">weight", ">Huffman length"];
        let shown = if counted.is_empty() { &headings[..3] } else { &headings };
        layout::table(shown, rows) + &self.detail.more_rows(self.code.entries.len())
    }

    fn clashes(&self) -> String {
        let clashes = self.code.clashes().into_iter().map(|pair| {
            let [(first, start), (second, whole)] = pair.map(|entry| &self.code.entries[entry]);
            match (digits(start), digits(whole)) {
                (start, whole) if start == whole => {
                    format!("{first} and {second} are both {start}")
                }
                (start, whole) => format!("{first} begins {second} ({start}, {whole})"),
            }
        });
        layout::some_of(clashes, "; ")
    }

    fn verdict(&self) -> Vec<String> {
        let clashes = self.clashes();
        if clashes.is_empty() {
            return vec!["The code is prefix-free: no codeword begins another.".to_owned()];
        }
        let start = format!("The code is not prefix-free: {clashes}.");
        match self.code.ambiguous_bits() {
            Some(bits) => vec![
                paragraph(&start),
                paragraph(&format!("It is ambiguous, too: {} reads in two ways.", digits(&bits))),
                Decoded::of(&bits, &self.code).readings_text(self.detail.charset),
            ],
            None => vec![paragraph(&format!(
                "{start} No string of bits has two readings, but a decoder must look ahead."
            ))],
        }
    }

    fn kraft(&self) -> String {
        let sum = self.code.kraft_sum();
        let (size, meaning) = match sum.units.cmp(&sum.scale.denominator) {
            Ordering::Less => (", below 1", "a prefix code could have shorter codewords"),
            Ordering::Equal => ("", "these lengths fill a prefix code exactly"),
            Ordering::Greater => (", above 1", "no decodable code has these lengths"),
        };
        paragraph(&format!("Its Kraft sum is {sum}{size}: {meaning}."))
    }

    fn distance(&self, huffman: &Huffman) -> Vec<String> {
        let (own, best) = match huffman.cost_in(&self.code) {
            Ok(own) => (own, huffman.total_bits()),
            Err(missing) => {
                let names = layout::some_of(missing.iter(), ", ");
                let verdict = format!("It has no codeword for {names}, so it cannot code this.");
                return vec![paragraph(&verdict)];
            }
        };
        let columns = if huffman.tally.is_whole() { 4 } else { 3 };
        let rows = [("this code", own), ("Huffman's", best)].map(|(name, bits)| {
            let (average, efficiency) = (huffman.share(bits), huffman.efficiency(bits));
            vec![name.to_owned(), format!("{average:.4}"), percent(efficiency), bits.to_string()]
        });
        let extra = own.scale.of(own.units.abs_diff(best.units));
        let amount = match huffman.tally.is_whole() {
            true => count_of(extra.units, "bit"),
            false => format!("{:.4} bits a {}", huffman.share(extra), huffman.tally.noun),
        };
        let verdict = match own.units.cmp(&best.units) {
            Ordering::Greater => {
                let share = percent(extra.value() / best.value());
                format!("It takes {amount} more than an optimal code, which is {share} more.")
            }
            Ordering::Equal if self.code.clashes().is_empty() => {
                "It is optimal: no prefix code takes fewer bits.".to_owned()
            }
            Ordering::Equal => "It is as short as an optimal prefix code.".to_owned(),
            Ordering::Less => {
                format!("It takes {amount} less than an optimal code only by being ambiguous.")
            }
        };
        let headings = ["", ">average length", ">efficiency", ">bits"];
        vec![layout::table(&headings[..columns], rows), paragraph(&verdict)]
    }
}

impl Report for OwnCodeReport {
    fn text(&self) -> String {
        let charset = self.detail.charset;
        let mut parts = Vec::from_iter(self.huffman.iter().map(|it| summary::heading(&it.tally)));
        parts.push(self.table());
        let is_shown = self.code.entries.len() <= self.detail.max_rows();
        parts.extend(
            self.code.tree().filter(|_| is_shown).map(|tree| terminal::draw(&tree, charset)),
        );
        parts.extend(self.coded().map(|coded| coded.text(charset)));
        parts.extend(self.verdict());
        parts.push(self.kraft());
        if let Some(huffman) = self.huffman.as_ref().filter(|huffman| !huffman.codes.is_empty()) {
            parts.extend(self.distance(huffman));
            parts.extend(huffman.tally.notes.iter().map(|note| paragraph(note)));
        }
        parts.extend(self.decoded().map(|decoded| decoded.text(charset)));
        sections(parts)
    }

    fn json(&self) -> String {
        let clashes = self.code.clashes();
        let named = |name: fn(&Label) -> String| {
            clashes.iter().map(|pair| pair.map(|entry| name(&self.code.entries[entry].0))).collect()
        };
        to_json(&Json {
            facts: self.huffman.as_ref().map(|huffman| Facts::of(huffman, self.scan.as_ref())),
            prefix_free: clashes.is_empty(),
            clashes: named(Label::json_text),
            clashes_hex: named(Label::hex),
            kraft_sum: self.code.kraft_sum().value(),
            ambiguous_bits: self.code.ambiguous_bits().map(|bits| digits(&bits)),
            cost: self.huffman.as_ref().map(|huffman| self.cost(huffman)),
            coded: self.coded(),
            decoded: self.decoded(),
        })
    }

    fn picture(&self) -> Result<Picture, Invalid> {
        let no_tree = || format!("only a prefix code has a tree, and here {}", self.clashes());
        let tree = self.code.tree().ok_or_else(|| Invalid::new(no_tree()))?;
        check_drawable(tree.leaf_count())?;
        Ok(Picture::of_tree(Some(tree)))
    }
}
