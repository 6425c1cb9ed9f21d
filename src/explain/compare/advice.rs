//! One line on what the sizes of a comparison mean.

use super::Outcome;

/// Below this, a table and a frame are a large part of any output.
const SHORT_BYTES: u64 = 256;

pub fn of(input_bytes: u64, methods: &[Outcome]) -> String {
    let size = |name: &str| {
        let outcome = methods.iter().find(|outcome| outcome.method == name);
        outcome.map_or(u64::MAX, |outcome| outcome.compressed_bytes)
    };
    let smallest = methods.iter().min_by_key(|outcome| outcome.compressed_bytes);
    let about = if smallest.is_some_and(|it| it.sampled_bytes.is_some()) { "about " } else { "" };
    let smallest = smallest.map_or("auto", |outcome| outcome.method);
    // Whether `size_bytes` saves at least `percent` % of `other_bytes`.
    let saves = |size_bytes: u64, percent: u64, other_bytes: u64| {
        size_bytes * 100 <= other_bytes * (100 - percent)
    };
    let (default, without_matches) = (size("auto"), size("planes"));
    let advice = if input_bytes == 0 {
        "empty: there is nothing to compress"
    } else if !saves(size(smallest), 3, input_bytes) {
        match input_bytes {
            ..SHORT_BYTES => "too short to pay for a header: join such inputs, or see `huff train`",
            _ => "already compressed, encrypted or random: leave it as it is",
        }
    } else if saves(size(smallest), 3, default) {
        let percent = 100 - size(smallest) * 100 / default;
        let flag = if smallest == "best" { "--" } else { "--method " };
        return format!("`{flag}{smallest}` is {about}{percent} % smaller than the default");
    } else if saves(default, 3, without_matches) && !saves(default, 3, size("lz")) {
        "repeats dominate: keep the default, which finds them and is about as small as `zstd -3`"
    } else if (input_bytes > 4 << 10 || saves(without_matches, 3, size("block")))
        && saves(default, 3, size("block"))
    {
        "an array of numbers: keep the default, which finds its fields and planes"
    } else if saves(default, 3, size("block")) {
        "a short message: keep the default, which has built-in tables, or `huff train`"
    } else {
        "keep the default: nothing here is much smaller"
    };
    advice.to_owned()
}
