//! Fixed codes that both sides know. Outline only: it codes nothing yet.
#![allow(unused_variables, missing_docs)]
pub mod built_in;
use crate::{bits::Buffer, error::Damage};

#[derive(Clone, Debug)]
pub struct Table;
#[derive(Debug)]
pub struct TableError;
/// How a chunk names its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableId {
    BuiltIn(u8),
    User(u32),
}
impl Table {
    /// The built-in table of that name.
    pub fn built_in(name: &str) -> Option<Self> {
        None
    }
    pub fn identity(&self) -> u32 {
        0
    }
    pub(crate) fn id(&self) -> TableId {
        TableId::User(0)
    }
    pub(crate) fn encode(&self, input: &[u8], out: &mut Buffer) {
        out.extend(input)
    }
    pub(crate) fn decode(
        &self,
        payload: &[u8],
        len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        Err(Damage::Size)
    }
}
