//! The lz method.

#![no_main]

use huff::{Method, Options};
use huff_fuzz::matches::LZ;

huff_fuzz::method_target!(LZ, Options::new().method(Method::Lz));
