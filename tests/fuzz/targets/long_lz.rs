//! The long-lz method, which only level 9 writes.

#![no_main]

use huff::{Method, Options};
use huff_fuzz::forge::method;

huff_fuzz::method_target!(method::LONG_LZ, Options::new().method(Method::Best));
