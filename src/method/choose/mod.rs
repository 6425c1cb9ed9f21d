//! Choosing which codec gets which part of a window.
//!
//! `segment` cuts the window into ranges, and takes a `profile` of each. The row of the level in
//! `levels` lists `candidates`. Each estimates its size from the profile, and `contest` tries those
//! that may beat the best so far. Level 9 also compares ways to code the whole window (`best`).

mod best;
mod candidates;
mod contest;
mod encoder;
mod job;
pub mod levels;
mod list;
mod output;
mod parts;
mod profile;
mod segment;
#[cfg(test)]
mod tests;
#[cfg(feature = "cli")]
mod trace;

pub use encoder::ChunkEncoder;
pub use list::METHODS;
pub use output::Coded;
#[cfg(feature = "cli")]
pub use trace::LzTrace;
