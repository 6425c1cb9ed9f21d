//! The adaptive method.

#![no_main]

use huff::internal::{Coding};
use huff::{Method, Options};

huff_fuzz::method_target!(Coding::Adaptive, Options::new().method(Method::Adaptive).window(512));
