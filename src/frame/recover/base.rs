//! Salvage against a base that is damaged itself.
//!
//! Each chunk has a hash of the bytes that it takes from the base, so only the chunks that take
//! damaged ones are lost, even if the base has lost its end.

use super::input::DamagedInput;
use super::output::{Loss, Salvaged};
use crate::error::Error;
use crate::frame::walker::Chunk;

/// How the chunks that need the base have fared.
#[derive(Default)]
pub struct BaseUse {
    has_served: bool,
    failed_chunks: u64,
    first_error: Option<Error>,
}

impl BaseUse {
    /// Like [`DamagedInput::decode_after_content`], for a chunk that needs the base.
    pub fn decode(&mut self, input: &mut DamagedInput, chunk: &mut Chunk) -> Result<bool, Error> {
        let options = input.options;
        let mut outcome = input.decode_after_content(chunk, options);
        if let (&Err(Error::WrongBase { needed_bytes, given_bytes, .. }), Some(base)) =
            (&outcome, &options.base)
            && needed_bytes != given_bytes
        {
            let resized = options.clone().base(base.resized(needed_bytes));
            outcome = input.decode_after_content(chunk, &resized).or(outcome);
        }
        match outcome {
            Err(error @ (Error::WrongBase { .. } | Error::Base(_))) => {
                self.failed_chunks += 1;
                self.first_error.get_or_insert(error);
                Ok(false)
            }
            outcome => outcome.inspect(|&is_valid| self.has_served |= is_valid),
        }
    }

    /// Adds the base's part in the losses to `salvaged`. A base that has served no chunk is the
    /// wrong one, and an error, if its size is wrong too or nothing else was recovered.
    pub fn judge(self, mut salvaged: Salvaged) -> Result<Salvaged, Error> {
        let Some(error) = self.first_error else { return Ok(salvaged) };
        let has_other_size = matches!(
            error,
            Error::WrongBase { needed_bytes, given_bytes, .. } if needed_bytes != given_bytes
        );
        let zeroed_bytes: u64 = salvaged.losses.iter().map(Loss::zeroed_bytes).sum();
        if !self.has_served && (has_other_size || zeroed_bytes == salvaged.totals.written_bytes) {
            return Err(error);
        }
        salvaged.losses.push(Loss::Base { chunks: self.failed_chunks });
        Ok(salvaged)
    }
}
