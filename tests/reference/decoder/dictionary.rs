//! "Dictionary".

use super::crc::crc;
use super::reader::Reader;
use super::xxh64::xxh64;
use super::{Decoder, Feature, Rule, lz};

fn number(payload: &mut Reader) -> Result<u128, Rule> {
    let mut number = 0;
    for index in 0..9 {
        let byte = payload.u8()?;
        number += u128::from(byte % 128) << (7 * index);
        if byte < 128 {
            return Ok(number);
        }
    }
    Err(Rule::Size)
}

impl Decoder<'_> {
    pub(super) fn with_dictionary(
        &mut self,
        payload: &mut Reader,
        len: usize,
    ) -> Result<Vec<u8>, Rule> {
        let (base_size, form) = (number(payload)?, number(payload)?);
        let (mut pages, mut end) = (Vec::new(), 0);
        for _ in 0..form / 2 {
            let (start, count) = (end + number(payload)?, 1 + number(payload)?);
            let size = 4096 * (pages.len() as u128 + count);
            Rule::Size.refuse_if(size > 4_194_304.min(4 * len as u128 + 32_768))?;
            end = start + count;
            Rule::Span.refuse_if(4096 * (end - 1) >= base_size)?;
            pages.extend(start..end);
        }
        Rule::Size.refuse_if(pages.is_empty() && base_size > 4_194_304)?;
        let hash = payload.u32()?;
        let checksum = crc(&[payload.since(0)]) as usize % 65_536;
        Rule::Header.refuse_if(payload.bits(16)? != checksum)?;

        let base = self.base.ok_or(Rule::MissingBase)?;
        Rule::WrongBase.refuse_if(base.len() as u128 != base_size)?;
        let page = |&page: &u128| base.chunks(4096).nth(page as usize).unwrap().to_vec();
        let mut window =
            if pages.is_empty() { base.to_vec() } else { pages.iter().flat_map(page).collect() };
        Rule::WrongBase.refuse_if(xxh64(&window) as u32 != hash)?;
        self.seen.insert(Feature::BaseAsDictionary {
            is_whole: pages.is_empty(),
            has_parts: form % 2 == 1,
        });
        if form % 2 == 0 {
            return lz::decode(payload, len, &window, &mut self.seen);
        }
        let start = window.len();
        while window.len() < start + len {
            window.extend(self.part(payload, start + len - window.len(), &window)?);
        }
        payload.finish()?;
        Ok(window.split_off(start))
    }
}
