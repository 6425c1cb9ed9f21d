//! Finding a chunk's records from samples, with no file format: their width, where they end, and
//! their fields.

mod extent;
mod fields;
mod period;
mod rating;
mod rows;

pub use extent::extent;
pub use fields::LayoutFinder;
pub use period::{Period, may_be_array, period};
pub use rows::row_len;
