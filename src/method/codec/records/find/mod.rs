//! Finding a chunk's records from samples, with no file format: their width, where they end, and
//! their fields.

mod extent;
mod fields;
mod period;
mod rating;
mod rows;
mod text;

pub use extent::extent;
pub use fields::LayoutFinder;
pub use period::{Period, period};
pub use rows::row_len;
pub use text::{is_column_of_numbers, is_text};
