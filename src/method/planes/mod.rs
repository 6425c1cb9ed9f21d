//! Arrays of numbers as planes. Outline only: it codes nothing yet.
#![allow(unused_variables, missing_docs)]
use crate::{bits::Buffer, error::Damage, kernel::Kernel};

pub fn decode(
    kernel: Kernel,
    payload: &[u8],
    len: usize,
    planes: &mut Buffer,
    scratch: &mut Buffer,
    out: &mut Buffer,
) -> Result<usize, Damage> {
    Err(Damage::Planes)
}
/// The most bytes of a payload that `describe` looks at.
pub const LAYOUT_BYTES: usize = 2;
/// What a payload's first bytes say of its elements, such as "2-byte floats".
pub fn describe(payload: &[u8]) -> Option<String> {
    None
}
