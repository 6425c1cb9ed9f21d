//! "Dictionary".

use super::crc::crc;
use super::reader::Reader;
use super::xxh64::xxh64;
use super::{Decoder, Feature, Rule, lz};

const PAGE_BYTES: usize = 4_096;
const DICTIONARY_BYTES: usize = 4_194_304;

fn number(payload: &mut Reader) -> Result<usize, Rule> {
    let mut value = 0;
    for index in 0..9 {
        value |= payload.bits(7)? << (7 * index);
        if !payload.bit()? {
            return Ok(value);
        }
    }
    Err(Rule::Size)
}

/// Reads `n` runs, and returns the numbers of their pages.
fn pages(payload: &mut Reader, n: usize, base_size: usize, len: usize) -> Result<Vec<usize>, Rule> {
    let most = DICTIONARY_BYTES.min(4 * len + 32_768) / PAGE_BYTES;
    let (mut pages, mut end) = (Vec::new(), 0);
    for _ in 0..n {
        let (first, count) = (end + number(payload)?, number(payload)? + 1);
        Rule::Size.refuse_if(pages.len() + count > most)?;
        end = first + count;
        Rule::Span.refuse_if(end > base_size.div_ceil(PAGE_BYTES))?;
        pages.extend(first..end);
    }
    Ok(pages)
}

impl Decoder<'_> {
    pub(super) fn with_dictionary(
        &mut self,
        payload: &mut Reader,
        len: usize,
    ) -> Result<Vec<u8>, Rule> {
        let (base_size, n_and_form) = (number(payload)?, number(payload)?);
        let (n, has_parts) = (n_and_form / 2, n_and_form % 2 == 1);
        Rule::Size.refuse_if(n == 0 && base_size > DICTIONARY_BYTES)?;
        let pages = pages(payload, n, base_size, len)?;
        let hash = payload.u32()?;
        let checksum = crc(&[payload.since(0)]) as u16;
        Rule::Header.refuse_if(payload.bits(16)? != usize::from(checksum))?;

        let base = self.base.ok_or(Rule::MissingBase)?;
        Rule::WrongBase.refuse_if(base.len() != base_size)?;
        let page = |p| base.chunks(PAGE_BYTES).nth(p).unwrap();
        let mut window: Vec<u8> = if n == 0 {
            base.to_vec()
        } else {
            pages.into_iter().flat_map(page).copied().collect()
        };
        Rule::WrongBase.refuse_if(xxh64(&window) as u32 != hash)?;
        self.seen.insert(Feature::BaseAsDictionary { is_whole: n == 0, has_parts });

        if !has_parts {
            return lz::decode(payload, len, &window, &mut self.seen);
        }
        let (start, end) = (window.len(), window.len() + len);
        while window.len() < end {
            window.extend(self.part(payload, end - window.len(), &window)?);
        }
        payload.finish()?;
        Ok(window.split_off(start))
    }
}
