//! What a comparison runs, and on how much of a large input.

use super::coder::Coder;
use crate::limits::{COMPARED_SAMPLE_BYTES, COMPARED_SLOW_SAMPLE_BYTES};
use crate::method::levels::{DEFAULT_LEVEL, LAST_HASHING_LEVEL, LEVEL_RANGE};
use crate::method::{METHODS, Method, Options};

/// A row of a comparison.
pub struct Entrant {
    pub method: &'static str,
    pub level: Option<u8>,
    pub coder: Coder,
    /// The largest input that is coded whole. A larger one is sampled, unless `--exact` is given.
    pub max_bytes: u64,
    /// Whether the coder finds distant matches, as the default does. A sample has fewer of them, so
    /// the estimate scales the default's real size by the ratio of the two on the sample.
    pub finds_repeats: bool,
}

const WHOLE: u64 = u64::MAX;
const SAMPLE: u64 = COMPARED_SAMPLE_BYTES as u64;
const SLOW_SAMPLE: u64 = COMPARED_SLOW_SAMPLE_BYTES as u64;

/// Every method, the default first; the levels that are not among them; and gzip.
pub fn entrants(options: &Options) -> Vec<Entrant> {
    let huff = |method, level, options: Options, max_bytes, finds_repeats| Entrant {
        method,
        level,
        coder: Coder::Huff(options.threads(1)),
        max_bytes,
        finds_repeats,
    };
    let methods = METHODS.iter().map(|row| {
        let (max_bytes, finds_repeats) = match row.method {
            Method::Best | Method::Bwt => (SLOW_SAMPLE, true),
            Method::Adaptive => (SLOW_SAMPLE, false),
            Method::Pair | Method::Lzw => (SAMPLE, false),
            _ => (WHOLE, false),
        };
        huff(row.name, None, options.clone().method(row.method), max_bytes, finds_repeats)
    });
    let levels = LEVEL_RANGE.filter(|&level| method_of(level).is_none()).map(|level| {
        let max_bytes = match level {
            ..=DEFAULT_LEVEL => WHOLE,
            _ if level <= LAST_HASHING_LEVEL => SAMPLE,
            _ => SLOW_SAMPLE,
        };
        huff("auto", Some(level), options.clone().level(level), max_bytes, true)
    });
    let (method, coder) = ("gzip", Coder::Gzip);
    let gzip = Entrant { method, level: None, coder, max_bytes: SAMPLE, finds_repeats: false };
    methods.chain(levels).chain([gzip]).collect()
}

/// The method that is the same as `level`.
pub fn method_of(level: u8) -> Option<Method> {
    match level {
        DEFAULT_LEVEL => Some(Method::Auto),
        _ => (level == *LEVEL_RANGE.end()).then_some(Method::Best),
    }
}
