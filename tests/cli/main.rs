//! The `huff` command, tested through the real binary.

#![cfg(unix)]

#[path = "../common/mod.rs"]
mod common;
mod scratch;

mod bad_input;
mod files;
mod formats;
mod holes;
mod interface;
mod memory;
mod methods;
mod outputs;
mod partial;
mod programs;
mod removal;
mod round_trips;
mod signals;
mod terminal;
mod threads;
