//! `huff tables`. Outline only.

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> anyhow::Result<()> {
    anyhow::bail!("not built yet")
}

/// The table that `--table NAME|FILE` means.
pub fn load(_: &std::ffi::OsStr) -> anyhow::Result<huff::Table> {
    anyhow::bail!("not built yet")
}
