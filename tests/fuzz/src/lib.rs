//! What the fuzz targets share.

#[path = "../../common/arrays.rs"]
pub mod arrays;
#[path = "../../common/columns.rs"]
pub mod columns;
#[path = "../../common/far.rs"]
pub mod far;
pub mod foreign;
#[path = "../../common/forge.rs"]
pub mod forge;
#[path = "../../common/matches.rs"]
pub mod matches;
pub mod method;
#[path = "../../common/near_tables.rs"]
pub mod near_tables;
#[path = "../../common/rows.rs"]
pub mod rows;
#[path = "../../common/samples.rs"]
pub mod samples;
#[path = "../../../src/testing.rs"]
#[allow(clippy::should_implement_trait, reason = "it is public only for the targets")]
mod testing;
#[path = "../../common/versions.rs"]
pub mod versions;

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

pub use testing::Random;

/// The most content that one input is decoded to.
pub const MAX_CONTENT_BYTES: u64 = 3 << 20;

/// A length of content, modulo `factor` times `MAX_LEN` if that limit on inputs is set. So short inputs
/// stand for short content too, and a run takes little time.
pub fn capped(len: usize, factor: usize) -> usize {
    static MAX_LEN: LazyLock<Option<usize>> =
        LazyLock::new(|| Some(std::env::var("MAX_LEN").ok()?.parse().expect("a number")));
    MAX_LEN.map_or(len, |max_len| len % (factor * max_len))
}

/// Puts valid inputs where the fuzzer looks for those of `target`, before it looks.
pub fn seed(target: &str, inputs: impl IntoIterator<Item = impl AsRef<[u8]>>) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    fs::create_dir_all(&folder).unwrap();
    for (index, input) in inputs.into_iter().enumerate() {
        fs::write(folder.join(format!("seed-{index}")), input).unwrap();
    }
}

/// Contents that lead the encoders along different paths.
pub fn contents() -> Vec<Vec<u8>> {
    let mut random = Random::new(1);
    vec![
        samples::text(1, 60),
        samples::text(2, 1500),
        samples::text(3, 700).repeat(9),
        samples::half_repeats(1, 5000),
        vec![7; 3000],
        random.skewed(2500, 256),
        random.skewed(34_000, 3),
        [random.skewed(4096, 9), vec![0; 8192], random.bytes(500)].concat(),
        samples::weights(1, huff::Element::Bf16, 2100),
        samples::walks(1, 4, 3, 200),
        samples::walks(2, 8, 1, 2100)[3..].to_vec(),
    ]
}

/// Fails on a character that would steer a terminal.
pub fn assert_is_plain(text: &str) {
    assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
}
