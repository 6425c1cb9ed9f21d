//! Reading part of a file: its summary, or what damage has left.
//!
//! Salvage takes three steps. `survey` finds everything that looks like a frame, `nesting` drops
//! the frames that are only the content of a damaged one, and `rescue` decodes the rest.

mod effort;
mod live;
mod nesting;
mod output;
mod probe;
mod rescue;
mod summary;
mod survey;

pub use output::{Loss, Salvaged};
pub use rescue::salvage;
pub use summary::{Layout, Summary, summarize};
