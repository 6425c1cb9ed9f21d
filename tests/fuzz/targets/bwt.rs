//! The bwt method.

#![no_main]

use huff::{Method, Options};
use huff_fuzz::forge::method;

huff_fuzz::method_target!(method::BWT, Options::new().method(Method::Bwt));
