//! `huff compare`.

use super::common::Random;
use super::*;

fn compare(input: &[u8]) -> Value {
    serde_json::from_str(&stdout(&["compare", "--json"], input)).unwrap()
}

#[test]
fn each_size_is_that_of_the_real_output() {
    let input = Random::new(1).skewed(40_000, 30);
    let report = compare(&input);
    assert_eq!(report["input_bytes"], 40_000);
    assert_eq!(report["entropy"], explain_json(&[], &input)["entropy"]);
    assert_eq!(report["methods"].as_array().unwrap().len(), huff::internal::METHODS.len());
    for outcome in report["methods"].as_array().unwrap() {
        let flag = match outcome["method"].as_str().unwrap() {
            "best" => "--best".to_owned(),
            method => format!("--method={method}"),
        };
        let size_bytes = huff(&["compress", &flag], &input).success().get_output().stdout.len();
        assert_eq!(outcome["compressed_bytes"], size_bytes, "{flag}");
        assert_eq!(
            outcome["ratio"].as_f64().map(|ratio| (ratio * size_bytes as f64).round()),
            Some(4e4)
        );
        assert!(outcome["decompress_bytes_per_second"].as_u64() > Some(0));
    }
}

#[test]
fn the_advice_fits_the_input() {
    let mut random = Random::new(2);
    let numbers = (0..30_000).flat_map(|_| (random.below(1 << 20) as f32 / 7e5).to_le_bytes());
    let numbers = numbers.collect();
    for (input, advice) in [
        (numbers, "an array of numbers"),
        (b"The train leaves at seven, so we should meet at the station.".into(), "a short message"),
        (Vec::new(), "empty"),
        (random.bytes(20), "too short"),
        (random.bytes(50_000), "already compressed"),
        (random.skewed(50_000, 200), "keep the default"),
        (random.bytes(500).repeat(100), "repeats dominate: keep the default"),
        (random.bytes(20_000).repeat(2), "repeats dominate: keep the default"),
        (super::common::samples::text(1, 200_000), "smaller than the default"),
    ] {
        let text = stdout(&["compare", "-"], &input);
        assert_has(text.lines().last().unwrap(), advice);
        assert_finite(&text);
    }
}

#[test]
#[ignore = "slow: every method on 33 MiB, twice"]
fn a_large_input_is_compared_whole_from_a_file_and_from_a_pipe() {
    let mut input = vec![0; 33 << 20];
    input.extend(Random::new(3).skewed(100_000, 30));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &input).unwrap();
    let text = stdout(&["compare", "--json", file.path().to_str().unwrap()], b"");
    let size_bytes = huff(&["compress"], &input).success().get_output().stdout.len();
    for report in [serde_json::from_str(&text).unwrap(), compare(&input)] {
        assert_eq!(report["input_bytes"], input.len());
        assert_eq!(report["methods"][0]["compressed_bytes"], size_bytes);
    }
}

#[test]
fn a_missing_file_is_named() {
    let outcome = huff(&["compare", "no-such-file"], b"").code(1);
    assert!(outcome.get_output().stderr.starts_with(b"huff: no-such-file: "));
}
