//! Adaptive Huffman coding. Outline only: it codes nothing yet.
#![allow(unused_variables, missing_docs)]
use crate::{bits::Buffer, error::Damage};

pub const DEFAULT_WINDOW: u32 = 1 << 14;
/// Appends a chunk's payload: the window as a varint, the codes, end-of-stream, zero padding.
pub fn encode(input: &[u8], window: u32, out: &mut Buffer) {
    out.extend(input)
}
/// Appends exactly `len` bytes, and uses all of `payload`.
pub fn decode(payload: &[u8], len: usize, out: &mut Buffer) -> Result<(), Damage> {
    Err(Damage::Window)
}
/// Takes the window off the front of a payload or preamble, and checks its range.
pub fn take_window(payload: &mut &[u8]) -> Result<u32, Damage> {
    Err(Damage::Window)
}
/// The tree that a live chunk carries from segment to segment.
#[derive(Debug)]
pub struct Model;
impl Model {
    pub fn new(window: u32) -> Self {
        Self
    }
    /// Appends the codes, a one bit, and zeros up to a byte.
    pub fn encode_segment(&mut self, segment: &[u8], out: &mut Buffer) {
        out.extend(segment)
    }
    /// Appends what `encode_segment` coded, which is at most `max_len` bytes.
    pub fn decode_segment(
        &mut self,
        payload: &[u8],
        max_len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        Err(Damage::Window)
    }
    /// Updates the tree as coding `segment` would.
    pub fn learn(&mut self, segment: &[u8]) {}
}
