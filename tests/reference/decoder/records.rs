//! "Records".

use super::reader::{Reader, signed};
use super::{Feature, Features, Rule, block, lz};

pub fn decode(payload: &mut Reader, len: usize, seen: &mut Features) -> Result<Vec<u8>, Rule> {
    let mut directory = block::directory(payload)?;
    let (lead, field_count) = (directory.varint()?, directory.varint()?);
    let fields = directory.bytes(field_count)?;
    let width = |field: u8| usize::from(field % 128);
    for &field in fields {
        Rule::Records.refuse_if(![1, 2, 3, 4, 8].contains(&width(field)) || field == 129)?;
    }
    let record: usize = fields.iter().map(|&field| width(field)).sum();
    Rule::Records.refuse_if(record > 4096 || lead >= record || lead + record > len)?;
    let n = (len - lead) / record;
    let (lead, tail) = (payload.bytes(lead)?, payload.bytes((len - lead) % record)?);
    seen.extend((!lead.is_empty()).then_some(Feature::RecordsLead));
    seen.extend((!tail.is_empty()).then_some(Feature::RecordsTail));
    seen.extend((fields.len() > 1).then_some(Feature::LaterField));

    let mut columns = Columns { directory, bodies: payload, bytes_left: 64 * len, seen };
    let mut records = vec![Vec::new(); n];
    for &field in fields {
        let (width, big_endian) = (width(field), field >= 128);
        columns.seen.insert(Feature::Field { width, big_endian });
        let words = columns.read(if width == 3 { 4 } else { width }, n, 1)?;
        for (record, word) in records.iter_mut().zip(words) {
            let byte = |p| (word >> (8 * if big_endian { width - 1 - p } else { p })) as u8;
            record.extend((0..width).map(byte));
        }
    }
    columns.directory.finish()?;
    payload.finish()?;
    Ok([lead, &records.concat(), tail].concat())
}

struct Columns<'a, 'b> {
    directory: Reader<'a>,
    bodies: &'b mut Reader<'a>,
    /// How many more bytes the chunk's columns may have.
    bytes_left: usize,
    seen: &'b mut Features,
}

impl Columns<'_, '_> {
    /// Reads a column of `count` words of `w` bytes.
    fn read(&mut self, w: usize, count: usize, depth: usize) -> Result<Vec<u64>, Rule> {
        Rule::Records.refuse_if(depth > 20 || w * count > self.bytes_left)?;
        self.bytes_left -= w * count;
        let tag = self.directory.u8()?;
        let words = self.step(tag, w, count, depth + 1)?;
        self.seen.insert(Feature::Step { tag });
        Ok(words.into_iter().map(|word| word & u64::MAX >> (64 - 8 * w)).collect())
    }

    /// The result of a step whose columns have `depth`, not yet reduced modulo 2^(8 `w`).
    fn step(&mut self, tag: u8, w: usize, count: usize, depth: usize) -> Result<Vec<u64>, Rule> {
        let words = |bytes: Vec<u8>| bytes.into_iter().map(u64::from).collect();
        let top = 1 << (8 * w - 1);
        Ok(match tag {
            0 if w == 1 => words(block::stream(self.bodies, count, self.seen)?),
            1 if w == 1 => words(lz::decode(&mut self.bodies.sized()?, count, &[], self.seen)?),
            2 => vec![self.word(w)?; count],
            3 if w > 1 => {
                let mut v = vec![0; count];
                for p in 0..w {
                    let plane = self.read(1, count, depth)?;
                    v.iter_mut().zip(plane).for_each(|(word, byte)| *word += byte << (8 * p));
                }
                v
            }
            4 => {
                let m = self.directory.varint()?;
                Rule::Records.refuse_if(![1, 2, 4].contains(&m) || m >= w)?;
                self.read(m, count, depth)?
            }
            5 => self.sparse(w, count, depth)?,
            6 if w > 1 => self.dictionary(w, count, depth)?,
            7 => {
                let f = self.word(w)?;
                Rule::Factor.refuse_if(f == 0)?;
                self.plus_r(w, count, depth, |x| x.wrapping_mul(f))?
            }
            8 if w >= 4 => {
                let k = self.directory.varint()?;
                Rule::Records.refuse_if(k > 15)?;
                self.seen.insert(Feature::Decimal { w });
                let power = 10_u64.pow(k as u32) as f64;
                self.plus_r(w, count, depth, |x| match w {
                    4 => ((f64::from(x as i32) / power) as f32).to_bits().into(),
                    _ => (x as i64 as f64 / power).to_bits(),
                })?
            }
            9 => self.each(w, count, depth, |x| x / 2 + x % 2 * top)?,
            10 => self.each(w, count, depth, |x| if x >= top { x ^ (top - 1) } else { x })?,
            11 => {
                let (lag, start) = (self.directory.varint()?, self.word(w)?);
                let mut v = self.read(w, count, depth)?;
                for i in 0..count {
                    v[i] = v[i].wrapping_add(if 1 <= lag && lag <= i { v[i - lag] } else { start });
                }
                self.seen.insert(Feature::Lag { up_to_two: lag.min(2) });
                v
            }
            12 => self.each(w, count, depth, |x| signed(x) as u64)?,
            _ => return Err(Rule::Records),
        })
    }

    fn word(&mut self, w: usize) -> Result<u64, Rule> {
        Ok(self.directory.bytes(w)?.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)))
    }

    /// Reads a column, and applies `of` to each of its words.
    fn each(
        &mut self,
        w: usize,
        count: usize,
        depth: usize,
        of: impl Fn(u64) -> u64,
    ) -> Result<Vec<u64>, Rule> {
        Ok(self.read(w, count, depth)?.into_iter().map(of).collect())
    }

    /// Reads the columns `r` and `x`, and gives `of(x[i]) + r[i]`.
    fn plus_r(
        &mut self,
        w: usize,
        count: usize,
        depth: usize,
        of: impl Fn(u64) -> u64,
    ) -> Result<Vec<u64>, Rule> {
        let r = self.read(w, count, depth)?;
        let x = self.each(w, count, depth, of)?;
        Ok(x.into_iter().zip(r).map(|(x, r)| x.wrapping_add(r)).collect())
    }

    fn sparse(&mut self, w: usize, count: usize, depth: usize) -> Result<Vec<u64>, Rule> {
        let fill = self.word(w)?;
        let mask = self.read(1, count.div_ceil(8), depth)?;
        let is_set = |i: usize| mask[i / 8] >> (i % 8) & 1 == 1;
        Rule::Records.refuse_if((count..8 * mask.len()).any(is_set))?;
        let mut x = self.read(w, (0..count).filter(|&i| is_set(i)).count(), depth)?.into_iter();
        Ok((0..count).map(|i| if is_set(i) { x.next().unwrap() } else { fill }).collect())
    }

    fn dictionary(&mut self, w: usize, count: usize, depth: usize) -> Result<Vec<u64>, Rule> {
        let d = self.directory.varint()?;
        Rule::Records.refuse_if(d < 1 || d > count.min(65_536))?;
        let entries = self.read(w, d, depth)?;
        let index_bytes = if d <= 256 { 1 } else { 2 };
        self.seen.insert(Feature::Dictionary { index_bytes });
        let x = self.read(index_bytes, count, depth)?;
        x.into_iter().map(|index| entries.get(index as usize).copied().ok_or(Rule::Index)).collect()
    }
}
