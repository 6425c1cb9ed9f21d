//! The `huff` command, tested through the real binary.

#![cfg(unix)]

#[path = "../common/mod.rs"]
mod common;
mod scratch;

mod access;
mod bad_input;
mod bases;
mod far;
mod files;
mod formats;
mod holes;
mod interface;
mod live;
mod many_windows;
mod memory;
mod methods;
mod outputs;
mod partial;
mod pipes;
mod programs;
mod released;
mod removal;
mod round_trips;
mod rsyncable;
mod scripts;
mod signals;
mod terminal;
mod threads;
