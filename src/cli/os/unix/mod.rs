//! What the command needs of Unix.

mod access;
#[cfg(target_os = "linux")]
mod arena;
mod exhaustion;
mod files;
mod process;
mod streams;

pub use access::*;
pub use exhaustion::*;
pub use files::*;
pub use process::*;
pub use streams::*;
