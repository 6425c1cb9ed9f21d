//! The loops of each step, forward and inverse, for words of `N` bytes.

pub mod dictionary;
pub mod plain;
pub mod scale;
pub mod sparse;
