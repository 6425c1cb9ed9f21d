//! Salvage: recovering what damage has left of a file.
//!
//! Salvage writes only content that has passed its checksum, and zeros. It finds chunks by their
//! headers, assigns them to frames by their tags, and writes them in order of content offset, so a
//! moved or repeated chunk costs nothing. Lost content whose size the headers give is replaced by
//! zeros, so that offsets within a frame hold, and every loss is reported. A chunk whose matches
//! reach into lost content is lost too, as is the rest of a live chunk whose segments share state,
//! and the part of a far span that copies lost content.
//!
//! A `.huf` file that was stored inside a damaged chunk is content, and is not decoded. A missing
//! or wrong table or base is an error and not a loss, but see `base` for a damaged one. Whatever
//! forged headers claim, time and zeros are linear in the sizes of input and output, and memory is
//! constant.
//!
//! It takes three steps, on one batch of headers at a time:
//!
//! 1. `scan` finds every candidate frame.
//! 2. `nesting` separates the top-level frames from those that are stored inside another.
//! 3. `decode` writes the top-level frames, with `live` for live chunks, and `series` to notice
//!    frames that are missing from rsyncable output.

mod base;
mod budget;
mod candidate;
mod decode;
mod far;
mod input;
mod live;
mod nesting;
mod output;
mod scan;
mod series;

pub use decode::salvage;
pub use output::{Loss, Salvaged};
