//! "LZ".

use super::code::Code;
use super::reader::Reader;
use super::{Feature, Features, Rule, block, huffman_tree};

/// The offsets of the last eight sequences, the latest first.
#[derive(Default)]
pub struct RecentOffsets([usize; 8]);

impl RecentOffsets {
    /// The offset of the next sequence, which has `code`.
    pub fn next(
        &mut self,
        code: u8,
        bits: &mut Reader,
        seen: &mut Features,
    ) -> Result<usize, Rule> {
        let code = usize::from(code);
        let offset = match code {
            0..8 => {
                seen.insert(Feature::RecentOffset { code });
                self.0[code]
            }
            8..16 => code - 8,
            16..=183 => {
                let k = code / 8 - 2;
                8 * ((1 << k) + bits.bits(k)?) + code % 8
            }
            _ => return Err(Rule::Offset),
        };
        self.0.rotate_right(1);
        self.0[0] = offset;
        Ok(offset)
    }
}

/// Content that grows to `len` bytes.
pub struct Output<'a> {
    /// The earlier content that matches may reach into.
    pub before: &'a [u8],
    pub content: Vec<u8>,
    pub len: usize,
}

impl Output<'_> {
    pub fn left(&self) -> usize {
        self.len - self.content.len()
    }

    pub fn copy(&mut self, offset: usize, length: usize, seen: &mut Features) -> Result<(), Rule> {
        Rule::Overrun.refuse_if(length > self.left())?;
        Rule::Offset.refuse_if(offset == 0 || offset > self.before.len() + self.content.len())?;
        seen.extend((offset > self.content.len()).then_some(Feature::MatchIntoEarlierPayload));
        for _ in 0..length {
            let place = self.before.len() + self.content.len() - offset;
            let byte = self.before.get(place);
            self.content.push(*byte.unwrap_or_else(|| &self.content[place - self.before.len()]));
        }
        Ok(())
    }
}

pub fn decode(
    payload: &mut Reader,
    len: usize,
    before: &[u8],
    seen: &mut Features,
) -> Result<Vec<u8>, Rule> {
    let n = payload.varint()?;
    let counts = [payload.varint()?, payload.varint()?, payload.varint()?];
    Rule::Streams.refuse_if(counts[0] > n || counts[1] > n)?;
    Rule::Overrun.refuse_if(3 * n + counts[2] > len)?;
    let size = payload.varint()?;
    let mut long_lengths = Reader::new(payload.bytes(size)?);
    let tokens = stream(payload, 0, n, seen)?;
    let mut literal_extras = stream(payload, 1, counts[0], seen)?.into_iter();
    let mut match_extras = stream(payload, 2, counts[1], seen)?.into_iter();
    let codes = stream(payload, 3, n, seen)?;
    let mut literals = block::stream(payload, counts[2], seen)?.into_iter();

    let mut output = Output { before, content: Vec::new(), len };
    let mut offsets = RecentOffsets::default();
    for (token, code) in tokens.into_iter().zip(codes) {
        let run = length(token % 8, 7, &mut literal_extras, &mut long_lengths)?;
        let length = 3 + length(token / 8, 31, &mut match_extras, &mut long_lengths)?;
        let offset = offsets.next(code, payload, seen)?;
        Rule::Overrun.refuse_if(run > output.left())?;
        Rule::Streams.refuse_if(run > literals.len())?;
        output.content.extend(literals.by_ref().take(run));
        output.copy(offset, length, seen)?;
        seen.extend((run >= 255).then_some(Feature::LongLiteralRun));
        seen.extend((length >= 3 + 255).then_some(Feature::LongMatch));
    }
    Rule::Streams.refuse_if(literals.len() != output.left())?;
    Rule::Streams.refuse_if(literal_extras.len() + match_extras.len() > 0)?;
    Rule::Streams.refuse_if(long_lengths.bits_left() > 0)?;
    payload.finish()?;
    output.content.extend(literals);
    Ok(output.content)
}

/// Reads one of the streams 0 to 3, which may be in their preset code.
fn stream(
    payload: &mut Reader,
    stream: usize,
    len: usize,
    seen: &mut Features,
) -> Result<Vec<u8>, Rule> {
    if len == 0 || payload.clone().u8() != Ok(0x07) {
        return block::stream(payload, len, seen);
    }
    payload.u8()?;
    seen.insert(Feature::Preset { stream });
    Ok(preset(stream).read_serial(payload, len)?.into_iter().map(|symbol| symbol as u8).collect())
}

/// The preset code of one of the streams 0 to 3.
pub fn preset(stream: usize) -> Code {
    let weights = match stream {
        0 => token_weights(),
        1 => extra_weights(7),
        2 => extra_weights(31),
        _ => offset_weights(),
    };
    Code::new(huffman_tree::depths(&weights).into_iter().enumerate())
}

fn token_weights() -> Vec<u64> {
    let middle = (1..31).map(|m: u64| 8192 / (m.max(2) + 4) / (m.max(2) + 4));
    let of_m = [8].into_iter().chain(middle).chain([96]);
    of_m.flat_map(|of_m| [16, 8, 4, 3, 2, 2, 1, 6].map(|entry| entry * of_m)).collect()
}

fn extra_weights(least: u64) -> Vec<u64> {
    (0..255)
        .map(|x| if x < least { 1 } else { 131_072 / ((x + 8) * (x + 8)) })
        .chain([64])
        .collect()
}

fn offset_weights() -> Vec<u64> {
    let entries = [16, 4, 6, 10, 16, 22, 26, 28, 28, 24, 12, 6, 3].into_iter().chain([1; 10]);
    [96].into_iter().chain(entries.flat_map(|entry| [entry; 8]).skip(1)).collect()
}

fn length(
    field: u8,
    full: u8,
    extras: &mut impl Iterator<Item = u8>,
    long_lengths: &mut Reader,
) -> Result<usize, Rule> {
    if field < full {
        return Ok(field.into());
    }
    let extra = extras.next().ok_or(Rule::Streams)?;
    if extra < 255 {
        return Ok(extra.into());
    }
    Rule::Streams.refuse_if(long_lengths.bits_left() == 0)?;
    Ok(255 + long_lengths.varint()?)
}
