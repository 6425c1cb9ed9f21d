//! The loops of each step, forwards and back, for words of `N` bytes.

pub mod dictionary;
pub mod plain;
pub mod scale;
pub mod sparse;
