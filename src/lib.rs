//! A fast general-purpose compressor whose one entropy coder is Huffman's.
//!
//! ```
//! let text = b"It was the best of times, it was the worst of times.".repeat(20);
//! let packed = huff::compress(&text);
//! assert!(packed.len() < text.len() * 6 / 10);
//! assert_eq!(huff::decompress(&packed)?, text);
//! # Ok::<(), huff::Error>(())
//! ```
//!
//! | data | compress | decompress |
//! |---|---|---|
//! | a slice | [`compress`], [`compress_with`] | [`decompress`], [`decompress_with`] |
//! | a slice, into a vector that is used again | [`compress_into`] | [`decompress_into`] |
//! | many slices, with no allocation | [`Compressor`] | [`Decompressor`] |
//! | from a reader to a writer, on many threads | [`compress_stream`] | [`decompress_stream`] |
//! | as a `Write`, which may be non-blocking | [`Encoder`] | [`write::Decoder`] |
//! | as a `Read`, which may be non-blocking | [`read::Encoder`] | [`Decoder`], [`SeekDecoder`] |
//! | a file that threads read in parallel | [`Input::compress`] | [`Input::decompress`] |
//!
//! [`content_size`] and [`Input::summarize`] read the headers alone, [`compress_bound`] gives the
//! largest compressed size, and [`Input::salvage`] recovers what is left of damaged data.
//!
//! [`Options`] chooses the level or [`Method`], the threads, a [`Table`] for short messages, a
//! [`Base`] to take the difference from, and a limit on the output. The compressed bytes are those of
//! a `.huf` file.
//!
//! The default feature `cli` is the command. A program that wants only the library turns it off
//! with `default-features = false`.
//!
//! Every later version decodes what this one writes, and keeps every item that is documented here.
//! It may write other bytes for the same input, add variants to the enums and fields to their
//! variants, and reword a message.

// Some items are used only by the modules of the `cli` feature.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod bits;
mod buffer;
mod code;
mod entropy;
mod error;
#[cfg(feature = "cli")]
mod explain;
#[cfg(feature = "cli")]
mod foreign;
mod frame;
#[doc(hidden)]
pub mod internal;
mod kernel;
mod limits;
mod method;
mod parallel;
#[cfg(test)]
mod testing;
mod text;

pub use api::{
    Compressor, Decoder, Decompressor, Encoder, SeekDecoder, compress, compress_bound,
    compress_into, compress_stream, compress_with, content_size, decompress, decompress_into,
    decompress_stream, decompress_with, read, write,
};
pub use error::{Damage, Error};
pub use frame::{Loss, Salvaged, Summary};
pub use method::base::Base;
pub use method::table::{Table, TableError};
pub use method::{Element, Method, Options};
pub use parallel::Totals;
pub use parallel::source::{Input, ReadAt, Stream};
