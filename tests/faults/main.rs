//! Damaged data, failing devices and hostile files.

#[path = "../common/mod.rs"]
mod common;
mod damage;
mod devices;
#[cfg(target_os = "linux")]
mod limits;
