//! The lzw method.

#![no_main]

use huff::internal::{Coding};
use huff::{Method, Options};

huff_fuzz::method_target!(Coding::Lzw, Options::new().method(Method::Lzw));
