//! The pair method.

#![no_main]

use huff::{Method, Options};
use huff_fuzz::forge::method;

huff_fuzz::method_target!(method::PAIR, Options::new().method(Method::Pair));
