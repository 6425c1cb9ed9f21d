//! What the command needs of Unix.

mod access;
mod files;
mod process;
mod streams;

pub use access::*;
pub use files::*;
pub use process::*;
pub use streams::*;
