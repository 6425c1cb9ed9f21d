//! The block method.

#![no_main]

use huff::internal::{Coding};
use huff::{Method, Options};

huff_fuzz::method_target!(Coding::Block, Options::new().method(Method::Block));
