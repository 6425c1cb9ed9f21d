//! The formats of other tools: gzip, compress and pack.
