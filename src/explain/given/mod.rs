//! Reading what a user gives: weights and codewords in a list, and weights in a spreadsheet.

mod list;
mod number;
mod rows;
mod sheet;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

pub use list::{bit_string, codewords, weights};
pub use sheet::weights_file;

use super::Invalid;
use super::label::Label;

/// The name of an unnamed symbol: a letter if there are at most 26, or else a number.
fn automatic_name(index: usize, symbol_count: usize) -> String {
    match symbol_count {
        ..=26 => char::from(b'A' + index as u8).to_string(),
        _ => format!("s{}", index + 1),
    }
}

/// The names so far, each of which may be given once.
#[derive(Default)]
struct Names(HashSet<Label>);

impl Names {
    fn add(&mut self, text: &str) -> Result<Label, Invalid> {
        let label = Label::parse(text)?;
        if self.0.insert(label.clone()) {
            Ok(label)
        } else {
            Err(Invalid::new(format!("the symbol {label} is given twice")))
        }
    }
}
