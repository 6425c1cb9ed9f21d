//! "Texts" and "Numbers".

use super::Parts;
use crate::decoder::{Feature, Rule};

pub struct Entry {
    pub text: Vec<u8>,
    /// 0 for a text or an exception.
    pub number: i64,
}

struct Shape<'a> {
    dropped: usize,
    text: &'a [u8],
}

/// All that says how the numbers of a column are printed.
struct Printing<'a> {
    shapes: Vec<Shape<'a>>,
    /// A class, and the number of a shape.
    pairs: Vec<(usize, usize)>,
    most_dropped: usize,
    senary: usize,
}

impl<'a> Parts<'a> {
    pub(super) fn texts(&mut self, count: usize) -> Result<Vec<Entry>, Rule> {
        let (terminator, head) = (self.directory.u8()?, self.directory.varint()?);
        Rule::Columns.refuse_if(terminator > 128)?;
        let (is_terminated, is_in_directory) = (terminator < 128, head % 2 == 1);
        self.seen.insert(Feature::Texts { is_terminated, is_in_directory });
        let place = if is_in_directory { &mut self.directory } else { &mut self.texts };
        let mut text = place.bytes(head / 2)?;
        let lengths = if is_terminated { Vec::new() } else { self.integers(count)? };
        let mut entries = Vec::new();
        while entries.len() < count {
            let len = match lengths.get(entries.len()) {
                Some(&len) => usize::try_from(len).ok(),
                None => text.iter().position(|&byte| byte == terminator),
            };
            let (entry, rest) =
                len.and_then(|it| text.split_at_checked(it)).ok_or(Rule::Columns)?;
            entries.push(Entry { text: entry.to_vec(), number: 0 });
            text = &rest[usize::from(is_terminated)..];
        }
        Rule::Columns.refuse_if(!text.is_empty())?;
        Ok(entries)
    }

    /// A varint of at most `most`.
    fn up_to(&mut self, most: usize) -> Result<usize, Rule> {
        let value = self.directory.varint()?;
        Rule::Columns.refuse_if(value > most)?;
        Ok(value)
    }

    fn printing(&mut self) -> Result<Printing<'a>, Rule> {
        let (mut shapes, mut pairs, mut class) = (Vec::new(), Vec::new(), 0);
        for _ in 0..self.up_to(255)? {
            let (dropped, size) = (self.up_to(15)?, self.up_to(32)?);
            shapes.push(Shape { dropped, text: self.directory.bytes(size)? });
            self.seen.extend((dropped > 0).then_some(Feature::DroppedDigits));
        }
        let most_dropped = shapes.iter().map(|shape| shape.dropped).max().unwrap_or(0);
        let classes = 34 * (most_dropped + 1);
        for _ in 0..self.up_to(shapes.len() * classes)? {
            class += self.up_to(classes - 1 - class)?;
            pairs.push((class, self.up_to(shapes.len() - 1)?));
        }
        let senary = self.up_to(65_535)?;
        self.seen.extend((senary > 0).then_some(Feature::Senary));
        Ok(Printing { shapes, pairs, most_dropped, senary })
    }

    /// With *less*, there is an addend for each entry.
    pub(super) fn numbers(
        &mut self,
        count: usize,
        addends: Option<Vec<i64>>,
    ) -> Result<Vec<Entry>, Rule> {
        let (printing, variants) = (self.printing()?, self.symbols(count, 0)?);
        let odd = variants.iter().filter(|&&variant| variant == 0).count();
        let mut exceptions = if odd > 0 { self.texts(odd)? } else { Vec::new() }.into_iter();
        let mut numbers = self.integers(count - odd)?.into_iter();
        let mut entries = Vec::new();
        for (variant, addend) in variants.into_iter().zip(addends.unwrap_or(vec![0; count])) {
            self.seen.insert(Feature::Variant { up_to_two: variant.min(2) });
            let entry = match variant {
                0 => exceptions.next().unwrap(),
                _ => printing.print(numbers.next().unwrap().wrapping_add(addend), variant)?,
            };
            let printed = if variant == 0 { 0 } else { entry.text.len() };
            self.printed_left = self.printed_left.checked_sub(printed).ok_or(Rule::Columns)?;
            entries.push(entry);
        }
        Ok(entries)
    }
}

impl Printing<'_> {
    fn print(&self, number: i64, variant: u8) -> Result<Entry, Rule> {
        let mut v = number.unsigned_abs();
        for p in (0..16).filter(|p| self.senary >> p & 1 == 1) {
            Rule::Columns.refuse_if(v >= 10_u64.pow(16))?;
            v += 4 * 10_u64.pow(p) * (v / (6 * 10_u64.pow(p)));
        }
        Rule::Columns.refuse_if(v >= 10_u64.pow(16))?;
        let digits = format!("{v:016}");
        let length = digits.trim_start_matches('0').len();
        let zeros = (16 - digits.trim_end_matches('0').len()).min(self.most_dropped);
        let class = 34 * zeros + length + if number < 0 { 17 } else { 0 };
        let mut pairs = self.pairs.iter().filter(|pair| pair.0 == class);
        let shape = &self.shapes[pairs.nth(usize::from(variant) - 1).ok_or(Rule::Columns)?.1];
        let mut text = shape.text.to_vec();
        let places = text.iter_mut().rev().filter(|byte| byte.is_ascii_digit());
        for (place, digit) in places.zip(digits.bytes().rev().skip(shape.dropped)) {
            *place = digit;
        }
        Ok(Entry { text, number })
    }
}
