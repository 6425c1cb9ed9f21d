//! The methods that code one chunk, and the choice among them.
//!
//! A method turns content into a payload and back. It knows nothing of frames.
//! [`METHODS`] lists them all, and [`LEVELS`](levels::LEVELS) says what each level tries.

pub mod adaptive;
mod auto;
pub mod base;
mod best;
mod block;
pub mod bwt;
mod codec;
mod contest;
mod decode;
mod element;
pub mod levels;
mod list;
mod live;
pub mod lz;
pub mod lzw;
mod options;
pub mod pair;
pub mod planes;
pub mod records;
pub mod table;
#[cfg(feature = "cli")]
mod trace;

use codec::{Carry, Codec};
pub use codec::{Coding, Payload};
use contest::Contest;
pub use contest::{ChunkEncoder, Coded};
pub use decode::ChunkDecoder;
pub use element::Element;
pub use list::{METHODS, Method};
pub use live::{LiveDecoder, LiveEncoder};
pub use options::Options;
#[cfg(feature = "cli")]
pub use trace::LzTrace;
