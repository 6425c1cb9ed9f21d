//! The adaptive method.

#![no_main]

use huff::{Method, Options};
use huff_fuzz::forge::method;

huff_fuzz::method_target!(method::ADAPTIVE, Options::new().method(Method::Adaptive).window(512));
