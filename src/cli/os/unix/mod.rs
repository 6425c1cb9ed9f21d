//! What the command needs of Unix.

mod access;
mod exhaustion;
mod files;
mod process;
mod streams;

pub use access::*;
pub use exhaustion::*;
pub use files::*;
pub use process::*;
pub use streams::*;
