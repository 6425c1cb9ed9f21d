//! "Live segments" of "LZ".

use super::adaptive::Tree;
use super::lz::{self, Output, RecentOffsets};
use super::reader::Reader;
use super::{Feature, Features, Rule};

/// The least content of a segment that is not short.
const LONG_BYTES: usize = 4096;

/// What carries on from one short segment to the next.
pub struct LiveLz {
    tokens: Tree,
    extras: Tree,
    codes: Tree,
    literals: Tree,
    offsets: RecentOffsets,
}

impl LiveLz {
    pub fn new() -> Self {
        let [tokens, extras, codes, literals] = [16_384; 4].map(Tree::with_window);
        Self { tokens, extras, codes, literals, offsets: RecentOffsets::default() }
    }

    pub fn stored(&mut self, content: &[u8], seen: &mut Features) {
        let is_long = content.len() >= LONG_BYTES;
        seen.insert(Feature::LzSegment { is_long, is_stored: true });
        if !is_long {
            content.iter().for_each(|&byte| self.literals.update(byte, seen));
        }
    }

    pub fn coded(
        &mut self,
        bits: &mut Reader,
        len: usize,
        before: &[u8],
        seen: &mut Features,
    ) -> Result<Vec<u8>, Rule> {
        let is_long = len >= LONG_BYTES;
        seen.insert(Feature::LzSegment { is_long, is_stored: false });
        if is_long {
            return lz::decode(bits, len, before, seen);
        }
        let mut output = Output { before, content: Vec::new(), len };
        while output.left() > 0 {
            let token = byte(&mut self.tokens, bits, seen)?;
            let run = self.length(token % 8, 7, bits, seen)?;
            Rule::Overrun.refuse_if(run > output.left())?;
            for _ in 0..run {
                output.content.push(byte(&mut self.literals, bits, seen)?);
            }
            if output.left() == 0 && token < 8 {
                break;
            }
            let length = 3 + self.length(token / 8, 31, bits, seen)?;
            let code = byte(&mut self.codes, bits, seen)?;
            output.copy(self.offsets.next(code, bits, seen)?, length, seen)?;
        }
        bits.finish()?;
        Ok(output.content)
    }

    fn length(
        &mut self,
        field: u8,
        full: u8,
        bits: &mut Reader,
        seen: &mut Features,
    ) -> Result<usize, Rule> {
        if field < full {
            return Ok(field.into());
        }
        let extra = byte(&mut self.extras, bits, seen)?;
        if extra < 255 {
            return Ok(extra.into());
        }
        seen.insert(Feature::GammaLength);
        Ok(254 + bits.gamma()?)
    }
}

fn byte(tree: &mut Tree, bits: &mut Reader, seen: &mut Features) -> Result<u8, Rule> {
    tree.decode(bits, seen)?.ok_or(Rule::EndOfStream)
}
