//! Outline only.

fn main() {}
