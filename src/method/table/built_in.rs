//! The tables that are part of the format. Outline only: there are none yet.
#![allow(unused_variables)]
use super::Table;

/// The name of the table with this number, below 128, without loading it.
pub fn name_of(number: u8) -> Option<&'static str> {
    None
}
pub fn numbered(number: u8) -> Option<&'static Table> {
    None
}
pub fn all() -> impl Iterator<Item = &'static Table> {
    std::iter::empty()
}
/// The one table, if any, that the byte counts of a short input point to.
pub fn likeliest(input: &[u8]) -> Option<&'static Table> {
    None
}
