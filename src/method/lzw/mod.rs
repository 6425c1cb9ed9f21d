//! Dictionary coding. Outline only: it codes nothing yet.
#![allow(unused_variables, missing_docs)]
use crate::{bits::Buffer, error::Damage};

#[derive(Debug, Default)]
pub struct Encoder {}
impl Encoder {
    pub fn encode(&mut self, input: &[u8], out: &mut Buffer) {
        out.extend(input)
    }
}
#[derive(Debug, Default)]
pub struct Decoder {}
impl Decoder {
    pub fn decode(&mut self, payload: &[u8], len: usize, out: &mut Buffer) -> Result<(), Damage> {
        Err(Damage::UnknownCode)
    }
}
