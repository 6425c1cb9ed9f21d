//! Laying out text for a terminal: columns, wrapped lines and numbers.

use std::fmt::Display;

use bitvec::slice::BitSlice;
use unicode_width::UnicodeWidthStr;

use crate::text::Grouped;

/// The width that text keeps to where it can. It is fixed, so that output can be compared.
pub const LINE_WIDTH: usize = 80;

/// Rows under headings. A heading that starts with `>` has its column aligned to the right.
pub fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let titles = headings.iter().map(|heading| heading.trim_start_matches('>').to_owned());
    let rows: Vec<Vec<String>> = std::iter::once(titles.collect()).chain(rows).collect();
    let widest =
        |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|c| c.width()).max();
    let widths: Vec<usize> = (0..headings.len()).filter_map(widest).collect();
    let line = |row: &Vec<String>| {
        let mut line = String::new();
        for ((cell, width), heading) in row.iter().zip(&widths).zip(headings) {
            let padding = " ".repeat(width - cell.width());
            let parts = if heading.starts_with('>') { [&padding, cell] } else { [cell, &padding] };
            line.extend([parts[0], parts[1], "  "]);
        }
        line.trim_end().to_owned()
    };
    rows.iter().map(line).filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

/// `items` with `gap` between them, in lines of which the first starts with `prefix`.
pub fn wrap(prefix: &str, items: impl IntoIterator<Item = impl AsRef<str>>, gap: &str) -> String {
    let (mut text, indent) = (prefix.to_owned(), prefix.width());
    let mut width = indent;
    for item in items {
        let item = item.as_ref();
        if width > indent && width + gap.len() + item.width() > LINE_WIDTH {
            text += &format!("\n{:indent$}", "");
            width = indent;
        } else if width > indent {
            text += gap;
            width += gap.len();
        }
        text += item;
        width += item.width();
    }
    text
}

/// Sentences, in lines.
pub fn paragraph(text: &str) -> String {
    // A number stays with its per cent sign.
    let text = text.replace(" %", "\u{A0}%");
    wrap("", text.split(' '), " ").replace('\u{A0}', " ")
}

/// Each symbol above its bits, in as many pairs of lines as that takes.
pub fn interlinear(columns: impl IntoIterator<Item = (String, String)>) -> String {
    let mut pairs: Vec<(usize, [String; 2])> = Vec::new();
    for (symbol, bits) in columns {
        let width = symbol.width().max(bits.width());
        if pairs.last().is_none_or(|(used, _)| used + width > LINE_WIDTH) {
            pairs.push(Default::default());
        }
        let last = pairs.len() - 1;
        pairs[last].0 += width + 1;
        for (line, cell) in pairs[last].1.iter_mut().zip([symbol, bits]) {
            line.extend([&cell, " ".repeat(width + 1 - cell.width()).as_str()]);
        }
    }
    let lines = pairs.iter().flat_map(|(_, lines)| lines).map(|line| line.trim_end());
    lines.collect::<Vec<_>>().join("\n")
}

/// The parts of a report that are not empty, with a blank line between them.
pub fn sections(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
}

/// The first few of `items`, and how many more there are.
pub fn some_of(items: impl ExactSizeIterator<Item = impl Display>, gap: &str) -> String {
    const SHOWN: usize = 10;
    let more = items.len().saturating_sub(SHOWN);
    let shown = items.take(SHOWN).map(|item| item.to_string()).collect::<Vec<_>>().join(gap);
    if more > 0 { format!("{shown} and {} more", Grouped(more as u64)) } else { shown }
}

/// A share of 1, as in "46.9 %". What rounds to zero has no sign.
pub fn percent(share: f64) -> String {
    format!("{:.1} %", if share.abs() < 0.0005 { 0.0 } else { 100.0 * share })
}

/// The cells for an output's size: its bytes, the compression ratio and the saving.
pub fn size_cells(output_bytes: u64, input_bytes: u64) -> [String; 3] {
    let share = output_bytes as f64 / input_bytes as f64;
    let [ratio, saving] = match (output_bytes, input_bytes) {
        (_, 0) => ["-".to_owned(), "-".to_owned()],
        (0, _) => ["-".to_owned(), percent(1.0)],
        _ => [format!("{:.2}", share.recip()), percent(1.0 - share)],
    };
    [Grouped(output_bytes).to_string(), ratio, saving]
}

/// Zeros and ones.
pub fn digits(bits: &BitSlice) -> String {
    bits.iter().by_vals().map(|bit| if bit { '1' } else { '0' }).collect()
}
