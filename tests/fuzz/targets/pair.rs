//! The pair method.

#![no_main]

use huff::internal::{Coding};
use huff::{Method, Options};

huff_fuzz::method_target!(Coding::Pair, Options::new().method(Method::Pair));
