//! "Symbols" and "Integers".

use super::{Parts, string};
use crate::decoder::reader::{Reader, signed};
use crate::decoder::{Feature, Rule, block};

impl Parts<'_> {
    pub(super) fn symbols(&mut self, count: usize, depth: usize) -> Result<Vec<u8>, Rule> {
        let tag = self.directory.u8()?;
        self.seen.insert(Feature::Symbols { tag });
        match tag {
            0 => Ok(vec![self.directory.u8()?; count]),
            1 => block::stream(&mut self.bodies, count, self.seen),
            2 if depth < 3 => {
                let (fill, mask) = (self.directory.u8()?, self.mask(count, depth + 1)?);
                let set = mask.iter().filter(|&&bit| bit).count();
                let mut others = self.symbols(set, depth + 1)?.into_iter();
                Ok(mask
                    .iter()
                    .map(|&bit| if bit { others.next().unwrap() } else { fill })
                    .collect())
            }
            3 if depth == 0 => {
                let bytes = string(&mut self.bodies, count, &[], self.is_nested, self.seen)?;
                Rule::Size.refuse_if(bytes.len() != count)?;
                Ok(bytes)
            }
            _ => Err(Rule::Columns),
        }
    }

    pub(super) fn mask(&mut self, b: usize, depth: usize) -> Result<Vec<bool>, Rule> {
        let bytes = self.symbols(b.div_ceil(8), depth)?;
        let mut bits = Reader::new(&bytes);
        let mask = (0..b).map(|_| bits.bit()).collect();
        bits.finish().or(Err(Rule::Columns))?;
        mask
    }

    fn signed(&mut self) -> Result<i64, Rule> {
        let size = self.directory.varint()?;
        Rule::Columns.refuse_if(size > 8)?;
        Ok(signed(self.directory.bits(8 * size)? as u64))
    }

    pub(super) fn integers(&mut self, count: usize) -> Result<Vec<i64>, Rule> {
        if count == 0 {
            return Ok(Vec::new());
        }
        let form = self.directory.varint()?;
        Rule::Columns.refuse_if(form > 15)?;
        let (mantissa, are_differences) = (form / 2, form % 2 == 1);
        let [zero, factor, centre] = [self.signed()?, self.signed()?, self.signed()?];
        Rule::Columns.refuse_if(!(-65_536..=65_536).contains(&zero))?;
        let mut start = if are_differences { self.signed()? } else { 0 };
        self.seen.insert(Feature::Integers { are_differences });
        self.seen.extend((factor > 1).then_some(Feature::Factor));

        let mut integers = Vec::new();
        for token in self.symbols(count, 0)? {
            let t = i64::from(token) - zero;
            let a = if t >= 0 { t } else { -t - 1 };
            let k = ((a >> mantissa) - 1).clamp(0, 56);
            let top = if t >= 0 { t - (k << mantissa) } else { t + (k << mantissa) };
            let scaled = (top << k).wrapping_add(self.bodies.bits(k as usize)? as i64);
            let x = centre.wrapping_add(factor.wrapping_mul(scaled));
            start = start.wrapping_add(x);
            integers.push(if are_differences { start } else { x });
            self.seen.extend((k > 0).then_some(Feature::RawBits { is_negative: t < 0 }));
        }
        self.bodies.padding()?;
        Ok(integers)
    }
}
