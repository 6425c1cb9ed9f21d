//! "Base".

use std::ops::Range;

use super::crc::crc;
use super::methods::Method;
use super::reader::{Reader, signed};
use super::xxh64::xxh64;
use super::{Decoder, Feature, Features, Refusal, Rule, block};

struct Head {
    base_size: u64,
    /// The first and the later bytes of the gaps, the sizes and the jumps.
    fields: Vec<[Vec<u8>; 2]>,
    hash: u64,
}

pub struct Span {
    pub content: Range<usize>,
    pub in_base: usize,
    pub is_copy: bool,
}

/// Reads up to the head's checksum.
fn head(payload: &mut Reader, len: usize, seen: &mut Features) -> Result<Head, Rule> {
    let base_size = payload.u64()?;
    Ok(Head { base_size, fields: fields(payload, len, seen)?, hash: payload.u64()? })
}

/// Reads a list of at most `most` spans.
pub fn fields(
    payload: &mut Reader,
    most: usize,
    seen: &mut Features,
) -> Result<Vec<[Vec<u8>; 2]>, Rule> {
    let n = payload.varint()?;
    Rule::Size.refuse_if(n < 1 || n > most.min(131_072))?;
    let mut fields = Vec::new();
    for _ in 0..3 {
        let m = payload.varint()?;
        Rule::Streams.refuse_if(m > 8 * n)?;
        seen.extend((m > 0).then_some(Feature::LaterSpanByte));
        fields.push([block::stream(payload, n, seen)?, block::stream(payload, m, seen)?]);
    }
    Ok(fields)
}

/// Refuses the `payload` at `offset` in `stream` if it has a head with a wrong checksum.
pub fn verify_head(
    method: Method,
    stream: &[u8],
    offset: usize,
    payload: &[u8],
    len: usize,
) -> Result<(), Refusal> {
    if method != Method::Base {
        return Ok(());
    }
    let payload = &mut Reader::new(payload);
    head(payload, len, &mut Features::new())?;
    let checked = payload.since(0);
    payload.u32()?;
    Rule::Checksum.verify(stream, offset + checked.len(), crc(&[checked]))
}

fn numbers([first, later]: &[Vec<u8>; 2]) -> Result<Vec<u64>, Rule> {
    let (mut numbers, mut later) = (Vec::new(), later.iter());
    for &first in first {
        let mut bytes = vec![first];
        while bytes[bytes.len() - 1] >= 128 {
            bytes.push(*later.next().ok_or(Rule::Streams)?);
        }
        Rule::Size.refuse_if(bytes.len() > 9)?;
        numbers
            .push(bytes.iter().rev().fold(0, |number, &byte| number * 128 + u64::from(byte % 128)));
    }
    Rule::Streams.refuse_if(later.next().is_some())?;
    Ok(numbers)
}

pub fn spans(
    fields: &[[Vec<u8>; 2]],
    len: usize,
    base_size: u64,
    seen: &mut Features,
) -> Result<Vec<Span>, Rule> {
    let (gaps, sizes) = (numbers(&fields[0])?, numbers(&fields[1])?);
    let (mut spans, mut end, mut shift) = (Vec::new(), 0, 0);
    for ((gap, size), jump) in gaps.into_iter().zip(sizes).zip(numbers(&fields[2])?) {
        let start = end + i128::from(gap);
        end = start + 1 + i128::from(size / 2);
        Rule::Overrun.refuse_if(end > len as i128)?;
        shift += i128::from(signed(jump));
        Rule::Span.refuse_if(start + shift < 0 || end + shift > base_size.into())?;
        let (content, in_base) = (start as usize..end as usize, (start + shift) as usize);
        spans.push(Span { content, in_base, is_copy: size % 2 == 0 });
        seen.insert(Feature::Span { is_copy: size % 2 == 0 });
        seen.extend((jump != 0).then_some(Feature::Jump { is_backward: signed(jump) < 0 }));
    }
    Ok(spans)
}

/// The new bytes for the start of `old`.
fn section(payload: &mut Reader, old: &[u8], seen: &mut Features) -> Result<Vec<u8>, Rule> {
    let count = payload.varint()?;
    let (width, mantissa, zeros) = (payload.bits(8)?, payload.bits(8)?, payload.bits(8)?);
    let (most, pivot, w) = (payload.bits(8)?, payload.bits(16)?, 8 * width);
    Rule::Size.refuse_if(count == 0 || ![2, 4, 8].contains(&width))?;
    Rule::Size.refuse_if(mantissa >= w || zeros >= w || most > 7 * width)?;
    Rule::Overrun.refuse_if(count * width > old.len())?;
    let symbols = block::stream(payload, count, seen)?;
    let escaped = symbols.iter().filter(|&&symbol| symbol == 255).count();
    let mut escapes = vec![0; escaped];
    for p in 0..width {
        for (escape, byte) in escapes.iter_mut().zip(block::stream(payload, escaped, seen)?) {
            *escape += i128::from(byte) << (8 * p);
        }
    }
    seen.insert(Feature::Section { width });
    seen.extend((zeros > 0).then_some(Feature::Zeros));

    let (mut new, mut escapes, top) = (Vec::new(), escapes.into_iter(), 1_i128 << (w - 1));
    for (element, symbol) in old.chunks(width).zip(symbols.into_iter().map(i128::from)) {
        let element = element.iter().rev().fold(0, |number, &byte| number * 256 + i128::from(byte));
        let (sign, mut magnitude, mut flip) = (element / top, element % top, 0);
        if symbol == 255 {
            let escape = escapes.next().unwrap();
            (magnitude, flip) = (escape / 2, escape % 2);
        } else if symbol != 0 {
            let k = (pivot as i128 - (magnitude >> mantissa)).clamp(0, most as i128);
            flip = symbol / 128;
            let raw = payload.bits(k as usize)? as i128;
            let z =
                if flip == 0 { ((symbol - 1) << k) + raw + 1 } else { ((symbol - 128) << k) + raw };
            let d = i128::from(signed((z % (2 * top)) as u64));
            magnitude = (magnitude + (d << zeros)).rem_euclid(top);
        }
        seen.insert(match symbol {
            0 => Feature::EqualElement,
            255 => Feature::Escape,
            _ => Feature::Difference { is_flipped: flip == 1 },
        });
        new.extend(&((sign ^ flip) * top + magnitude).to_le_bytes()[..width]);
    }
    payload.padding()?;
    Ok(new)
}

impl Decoder<'_> {
    /// For a payload whose head has a valid checksum.
    pub(super) fn against_base(
        &mut self,
        payload: &mut Reader,
        len: usize,
    ) -> Result<Vec<u8>, Rule> {
        let head = head(payload, len, &mut self.seen)?;
        payload.u32()?;
        let spans = spans(&head.fields, len, head.base_size, &mut self.seen)?;
        let base = self.base.ok_or(Rule::MissingBase)?;
        Rule::WrongBase.refuse_if(base.len() as u64 != head.base_size)?;
        let (mut old, mut copies) = (Vec::new(), Vec::new());
        for span in &spans {
            let bytes = if span.is_copy { &mut copies } else { &mut old };
            bytes.extend_from_slice(&base[span.in_base..][..span.content.len()]);
        }
        Rule::WrongBase.refuse_if(xxh64(&[&old[..], &copies].concat()) != head.hash)?;

        let mut new = Vec::new();
        while new.len() < old.len() {
            new.extend(section(payload, &old[new.len()..], &mut self.seen)?);
        }
        let mut window = copies.clone();
        while window.len() < len - old.len() {
            window.extend(self.part(payload, len - old.len() - window.len(), &window)?);
        }
        payload.finish()?;

        let mut content = vec![None; len];
        let (mut rest, mut new) = (window[copies.len()..].iter(), new.into_iter());
        let mut copies = copies.into_iter();
        for span in spans {
            let bytes = if span.is_copy { &mut copies } else { &mut new };
            content[span.content].fill_with(|| bytes.next());
        }
        Ok(content.into_iter().map(|byte| byte.unwrap_or_else(|| *rest.next().unwrap())).collect())
    }

    pub(super) fn part(
        &mut self,
        payload: &mut Reader,
        left: usize,
        before: &[u8],
    ) -> Result<Vec<u8>, Rule> {
        let byte = payload.u8()?;
        Rule::Unsupported.refuse_if([6, 11, 13, 14].contains(&byte))?;
        let (method, len) = (Method::of(byte)?, payload.varint()?);
        let size = if method == Method::Stored { len } else { payload.varint()? };
        Rule::Size
            .refuse_if(len == 0 || len > left || (method != Method::Stored && size >= len))?;
        self.seen.insert(Feature::RestPart { method: byte });
        self.payload(method, payload.bytes(size)?, len, before)
    }
}
