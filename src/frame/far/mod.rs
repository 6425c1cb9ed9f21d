//! Far groups, whose chunks copy spans from the rests of earlier groups.

mod encode;
mod history;
mod rest;

pub use history::{FarGroup, History, ReadBack};
pub use rest::{Rest, assemble};
