//! One line on what the sizes of a comparison mean.

use super::Outcome;

/// Below this, a table and a frame are a large part of any output.
const SHORT_BYTES: u64 = 256;

pub fn of(input_bytes: u64, methods: &[Outcome], levels: &[Outcome]) -> String {
    let size = |name: &str| {
        let outcome = methods.iter().find(|outcome| outcome.method == name);
        outcome.map_or(u64::MAX, |outcome| outcome.compressed_bytes)
    };
    // Whether `size_bytes` saves at least `percent` % of `other_bytes`.
    let saves = |size_bytes: u64, percent: u64, other_bytes: u64| {
        size_bytes * 100 <= other_bytes * (100 - percent)
    };
    let [method, level] = [methods, levels].map(|outcomes| {
        outcomes.iter().min_by_key(|outcome| outcome.compressed_bytes).expect("it is not empty")
    });
    let smallest =
        if saves(level.compressed_bytes, 3, method.compressed_bytes) { level } else { method };
    let (default, without_matches) = (size("auto"), size("planes"));
    let advice = if input_bytes == 0 {
        "empty: there is nothing to compress"
    } else if !saves(smallest.compressed_bytes, 3, input_bytes) {
        match input_bytes {
            ..SHORT_BYTES => "too short to pay for a header: join such inputs, or see `huff train`",
            _ => "already compressed, encrypted or random: leave it as it is",
        }
    } else if saves(smallest.compressed_bytes, 3, default) {
        let percent = 100 - smallest.compressed_bytes * 100 / default;
        let about = if smallest.sampled_bytes.is_some() { "about " } else { "" };
        let flag = match smallest {
            Outcome { method: "best", .. } => "--best".to_owned(),
            Outcome { level: Some(level), .. } => format!("-{level}"),
            Outcome { method, .. } => format!("--method {method}"),
        };
        return format!("`{flag}` is {about}{percent} % smaller than the default");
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_is_named_only_if_it_is_clearly_smaller_than_every_method() {
        let outcome = |method, level, compressed_bytes| Outcome {
            method,
            level,
            compressed_bytes,
            ratio: 0.0,
            compress_bytes_per_second: 0,
            decompress_bytes_per_second: 0,
            sampled_bytes: None,
        };
        let methods = [outcome("auto", None, 1000), outcome("best", None, 800)];
        let advice = |size_bytes| of(5000, &methods, &[outcome("auto", Some(7), size_bytes)]);
        assert_eq!(advice(500), "`-7` is 50 % smaller than the default");
        assert_eq!(advice(790), "`--best` is 20 % smaller than the default");
    }
}
