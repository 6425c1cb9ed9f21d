//! Damaged data, failing devices and hostile files.

#[cfg(target_os = "linux")]
mod columns;
#[path = "../common/mod.rs"]
mod common;
mod damage;
mod devices;
#[cfg(target_os = "linux")]
mod limits;
