//! Choosing which codec gets which part of a window.

mod auto;
mod best;
mod block;
mod contest;
mod enter;
pub mod levels;
mod list;
mod rest;
mod rival;
mod survey;
#[cfg(feature = "cli")]
mod trace;

use contest::Contest;
pub use contest::{ChunkEncoder, Coded};
pub use list::METHODS;
#[cfg(feature = "cli")]
pub use trace::LzTrace;
