//! Reading part of a file: its summary, or what damage has left of it.
//!
//! Salvage keeps to these rules:
//!
//! 1. It writes only content that has passed its checksum, and zeros.
//! 2. Lost content whose size the headers give is replaced by zeros, so that offsets within a frame
//!    hold. Every loss is reported.
//! 3. A `.huf` file that was stored inside a damaged chunk is content, and is not decoded.
//! 4. Time and zeros are bounded by the sizes of input and output, and memory by a constant,
//!    whatever forged headers claim.
//!
//! It takes three steps, on one batch of headers at a time. `scan` finds every candidate frame,
//! `nesting` tells the top-level frames from the nested ones, and `decode` writes the former.

mod budget;
mod candidate;
mod decode;
mod live;
mod nesting;
mod output;
mod probe;
mod scan;
mod summary;

pub use decode::salvage;
pub use output::{Loss, Salvaged};
pub use summary::{Layout, Summary, summarize};
