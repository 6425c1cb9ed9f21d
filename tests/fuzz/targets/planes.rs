//! The planes method.

#![no_main]

use huff::internal::{Coding};
use huff::{Method, Options};

huff_fuzz::method_target!(Coding::Planes, Options::new().method(Method::Planes));
