//! Holds the library against a second decoder, which is written from `docs/format.md` alone.

mod arrays;
mod bases;
#[path = "../common/mod.rs"]
mod common;
mod damaged;
mod decoder;
mod document;
mod edges;
mod judges;
mod levels;
mod table_files;
mod written;
