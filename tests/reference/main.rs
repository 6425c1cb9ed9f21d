//! Compares the library with a second decoder, which is written from `docs/format.md` alone.

mod arrays;
mod bases;
#[path = "../common/mod.rs"]
mod common;
mod damaged;
mod decoder;
mod decoders;
mod document;
mod edges;
mod golden;
mod levels;
mod table_files;
mod tables;
mod written;
