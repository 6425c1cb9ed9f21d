//! "BWT".

use std::vec::IntoIter;

use super::reader::Reader;
use super::{Feature, Features, Rule, block};

const PART_TOKENS: usize = 262_144;

pub fn decode(payload: &mut Reader, len: usize, seen: &mut Features) -> Result<Vec<u8>, Rule> {
    let s = len.div_ceil(256).max(16_384).next_power_of_two();
    let mut start_rows = Vec::new();
    for _ in 0..len.div_ceil(s) {
        let row = 1 + payload.bits(24)?;
        Rule::StartRow.refuse_if(row > len)?;
        start_rows.push(row);
    }
    seen.extend((start_rows.len() > 1).then_some(Feature::LaterWalk));
    seen.extend((s > 16_384).then_some(Feature::LongerWalks));

    let mut column = Column { bytes: Vec::new(), list: (0..=255).collect(), heat: 0 };
    while payload.bits_left() > 0 {
        seen.extend((!column.bytes.is_empty()).then_some(Feature::LaterPart));
        column.read_part(payload, len, seen)?;
    }
    column.bytes.resize(len, column.list[0]);
    Ok(walk(&column.bytes, &start_rows, s))
}

fn walk(column: &[u8], start_rows: &[usize], s: usize) -> Vec<u8> {
    let (mut counts, mut same_before) = ([0; 256], Vec::new());
    for &c in column {
        same_before.push(counts[usize::from(c)]);
        counts[usize::from(c)] += 1;
    }
    let below: Vec<usize> = (0..256).map(|c| counts[..c].iter().sum()).collect();

    let (w, mut content) = (start_rows[0], vec![0; column.len()]);
    for (k, range) in content.chunks_mut(s).enumerate() {
        let mut row = start_rows.get(k + 1).copied().unwrap_or(0);
        for c in range.iter_mut().rev() {
            let i = if row < w { row } else { row - 1 };
            *c = column[i];
            row = 1 + below[usize::from(*c)] + same_before[i];
        }
    }
    content
}

struct Column {
    bytes: Vec<u8>,
    list: Vec<u8>,
    heat: u32,
}

impl Column {
    fn read_part(
        &mut self,
        part: &mut Reader,
        len: usize,
        seen: &mut Features,
    ) -> Result<(), Rule> {
        let b = part.u8()?;
        Rule::Size.refuse_if(b > 3)?;
        seen.insert(Feature::TokenStreams { count: 1 << b });
        let (mut streams, mut tokens) = (Vec::new(), 0);
        for _ in 0..1 << b {
            let stream = counted_stream(part, PART_TOKENS - tokens, Rule::Size, seen)?;
            tokens += stream.len();
            streams.push(stream);
        }
        Rule::Size.refuse_if(tokens == 0)?;
        let mut run_extras = counted_stream(part, tokens, Rule::Streams, seen)?;
        let mut rank_extras = counted_stream(part, tokens, Rule::Streams, seen)?;

        for _ in 0..tokens {
            let context = (self.heat / 64).min(7) as usize;
            let token = next(&mut streams[context / (1 << (3 - b))])?;
            let (mut run, mut rank) = (token % 8, 1 + token / 8);
            self.heat = self.heat - self.heat / 4 + 18 * (3 + rank.ilog2() - (run + 1).ilog2());
            if run == 7 {
                run = next(&mut run_extras)?;
                if run == 255 {
                    run += part.varint()?;
                    seen.insert(Feature::LongRun);
                }
            }
            if rank == 32 {
                rank = next(&mut rank_extras)?;
                Rule::Size.refuse_if(rank == 0)?;
                seen.insert(Feature::RankExtra);
            }
            Rule::Overrun.refuse_if(self.bytes.len() + run + 1 > len)?;
            self.bytes.extend(vec![self.list[0]; run]);
            let byte = self.list.remove(rank);
            self.bytes.push(byte);
            let to = if rank == 1 && run == 0 { 0 } else { 1 };
            self.list.insert(to, byte);
            seen.insert(Feature::MoveInList { to });
        }
        Rule::Streams.refuse_if(run_extras.len() + rank_extras.len() > 0)
    }
}

/// Reads a stream's number of bytes, which is at most `most`, and the stream.
fn counted_stream(
    part: &mut Reader,
    most: usize,
    too_many: Rule,
    seen: &mut Features,
) -> Result<IntoIter<u8>, Rule> {
    let count = part.varint()?;
    too_many.refuse_if(count > most)?;
    Ok(block::stream(part, count, seen)?.into_iter())
}

fn next(stream: &mut IntoIter<u8>) -> Result<usize, Rule> {
    stream.next().map(usize::from).ok_or(Rule::Streams)
}
