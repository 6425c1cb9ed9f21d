//! The tables that are part of the format. Each is read when it is first used.

use std::sync::OnceLock;

use super::Table;
use super::vocabulary::{StringPool, Vocabulary};

/// A built-in table that may not be loaded yet.
#[derive(Debug)]
pub struct BuiltIn {
    /// What `--table` calls it.
    pub name: &'static str,
    /// What it is for.
    pub purpose: &'static str,
    /// The table file, as `tables/pack.rs` packs it.
    packed: &'static [u8],
}

macro_rules! built_in {
    ($number:literal, $name:literal, $purpose:literal) => {
        BuiltIn {
            name: $name,
            purpose: $purpose,
            packed: include_bytes!(concat!(env!("OUT_DIR"), "/", $number, "-", $name, ".packed")),
        }
    };
}

/// The tables by number. A number keeps its meaning for ever: a better table for a name is added
/// at the end, and the name means the last that has it.
pub static TABLES: [BuiltIn; 6] = [
    built_in!(0, "en", "English"),
    built_in!(1, "pl", "Polish"),
    built_in!(2, "pt", "Portuguese"),
    built_in!(3, "ro", "Romanian"),
    built_in!(4, "ru", "Russian"),
    built_in!(5, "c", "C source"),
];

/// A line for each table with a character for each byte: `0` plus the byte's information in
/// quarters of a bit, in text such as the table expects. A test derives it from the tables.
const BYTE_COSTS: &str = include_str!("../../../tables/byte-costs.txt");

/// A table is not tried on input whose bytes cost more than this on average: 9 bits.
const MAX_MEAN_COST: u8 = b'0' + 4 * 9;

/// The name of the table with this number, without loading it.
pub fn name_of(number: u8) -> Option<&'static str> {
    TABLES.get(usize::from(number)).map(|table| table.name)
}

/// The table with this number.
pub fn numbered(number: u8) -> Option<&'static Table> {
    static LOADED: [OnceLock<Table>; TABLES.len()] = [const { OnceLock::new() }; TABLES.len()];
    let packed = TABLES.get(usize::from(number))?.packed;
    Some(LOADED[usize::from(number)].get_or_init(|| Table::new(unpack(packed), Some(number))))
}

fn unpack(packed: &[u8]) -> Vocabulary {
    let (pairs, _) = packed.as_chunks();
    let index = &pairs[..pairs.iter().take_while(|&&[size_bytes, _]| size_bytes > 0).count()];
    let sizes = index.iter().map(|&[size_bytes, _]| size_bytes);
    let strings = StringPool::split(&packed[2 * index.len() + 1..], sizes);
    Vocabulary::new(strings, index.iter().map(|&[_, len_bits]| len_bits).collect())
}

/// The table that has this name today.
pub fn named(name: &str) -> Option<&'static Table> {
    numbered(TABLES.iter().rposition(|table| table.name == name)? as u8)
}

/// Every table, in order of number.
pub fn all() -> impl Iterator<Item = &'static Table> {
    (0..).map_while(numbered)
}

/// The one table, if any, that best fits the byte histogram of a short input. No other is loaded,
/// and none if the input cannot take less than `size_bytes` with it.
pub fn likeliest(input: &[u8], size_bytes: usize) -> Option<&'static Table> {
    let cost = |costs: &str| {
        let costs: &[u8; 256] = costs.as_bytes().try_into().expect("a cost for each byte");
        input.iter().map(|&byte| usize::from(costs[usize::from(byte)])).sum::<usize>()
    };
    let (cost, number) = BYTE_COSTS.lines().map(cost).zip(0..).min()?;
    // A table's strings save at most about half of what single bytes cost.
    let least_bytes = (cost - input.len() * usize::from(b'0')) / (4 * 8) * 9 / 20;
    (cost < input.len() * usize::from(MAX_MEAN_COST) && least_bytes < size_bytes)
        .then(|| numbered(number))?
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn each_is_a_table_file_as_training_writes_it() {
        for (number, (BuiltIn { name, .. }, table)) in TABLES.iter().zip(all()).enumerate() {
            let path = format!("src/tables/{number}-{name}.txt");
            let text = std::fs::read_to_string(path).unwrap();
            assert_eq!(Table::parse(&text).unwrap().identity(), table.identity());
            assert!(table.to_text().lines().eq(text.lines()), "{name}");
        }
    }

    #[test]
    fn the_byte_costs_are_those_of_the_tables() {
        let costs_of = |table: &Table| {
            let mut shares = [0.0; 256];
            for (symbol, len_bits) in table.0.vocabulary.iter() {
                for &byte in symbol {
                    shares[usize::from(byte)] += 0.5_f64.powi(len_bits.into());
                }
            }
            let total: f64 = shares.iter().sum();
            let cost = |share: f64| b'0' + (4.0 * (total / share).log2()).round() as u8;
            shares.into_iter().map(|share| char::from(cost(share))).collect::<String>()
        };
        let derived: Vec<String> = all().map(costs_of).collect();
        assert!(BYTE_COSTS.lines().eq(&derived), "byte-costs.txt must be:\n{}", derived.join("\n"));
    }

    #[test]
    fn byte_counts_point_to_the_language_and_to_none_for_binary_data() {
        let guess = |input: &[u8]| likeliest(input, input.len()).map(Table::identity);
        for (name, text) in [
            ("en", "The weather was fine, so we walked all the way home."),
            ("pl", "Pogoda była ładna, więc wróciliśmy do domu pieszo."),
            ("pt", "O tempo estava bom, então voltámos para casa a pé."),
            ("ro", "Vremea era frumoasă, așa că ne-am întors acasă pe jos."),
            ("ru", "Погода была хорошая, и мы пошли домой пешком."),
            ("c", "for (i = 0; i < len; i++) {\n    sum += buf[i];\n}\n"),
        ] {
            assert_eq!(guess(text.as_bytes()), named(name).map(Table::identity), "{name}");
        }
        let numbers: Vec<u8> = (0..200_u32).flat_map(u32::to_le_bytes).collect();
        for binary in [Random::new(1).bytes(100), vec![0; 100], numbers, Vec::new()] {
            assert_eq!(guess(&binary), None);
        }
    }
}
