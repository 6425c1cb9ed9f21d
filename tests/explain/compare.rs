//! `huff compare`.

use serde_json::json;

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
        let size_bytes = compressed(&[&flag], &input).len();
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
    let text = stdout(&["compare", "--json", "--exact", file.path().to_str().unwrap()], b"");
    let size_bytes = compressed(&[], &input).len();
    let exact: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(exact["levels"][8]["compressed_bytes"], compressed(&["-9"], &input).len());
    assert!(!text.contains(&format!("\"sampled_bytes\":{}", 2 << 20)));
    for report in [exact, compare(&input)] {
        assert_eq!(report["input_bytes"], input.len());
        assert_eq!(report["methods"][0]["compressed_bytes"], size_bytes);
    }
}

#[test]
fn a_missing_file_is_named() {
    let outcome = huff(&["compare", "no-such-file"], b"").code(1);
    assert!(outcome.get_output().stderr.starts_with(b"huff: no-such-file: "));
}

#[test]
fn each_level_is_shown_with_the_size_of_its_real_output() {
    let input = super::common::samples::text(1, 30_000);
    let (report, text) = (compare(&input), stdout(&["compare"], &input));
    assert_eq!(column(&report["levels"], "level"), json!([1, 2, 3, 4, 5, 6, 7, 8, 9]));
    for outcome in report["levels"].as_array().unwrap() {
        let flag = format!("-{}", outcome["level"]);
        let size_bytes = compressed(&[&flag], &input).len();
        assert_eq!(outcome["compressed_bytes"], size_bytes, "{flag}");
        assert_eq!(outcome["sampled_bytes"], Value::Null);
        assert_has(&text, &format!("{flag} {}", huff::internal::Grouped(size_bytes as u64)));
    }
    assert!(!text.contains('~'), "{text}");
}

#[test]
fn a_text_is_compared_as_a_file_of_it_is() {
    let report: Value =
        serde_json::from_str(&stdout(&["compare", "--json", "--text", "-abab"], b"")).unwrap();
    let sizes = |report: &Value| column(&report["methods"], "compressed_bytes");
    assert_eq!((&report["input_bytes"], sizes(&report)), (&json!(5), sizes(&compare(b"-abab"))));
}

#[test]
fn a_saving_that_rounds_to_zero_has_no_sign() {
    let text = stdout(&["compare", "--ascii"], &Random::new(4).bytes(100_000));
    assert!(text.contains(" 0.0 %") && !text.contains("-0.0") && text.is_ascii(), "{text}");
}

#[test]
fn slow_coders_run_on_a_sample_of_a_large_input_and_that_is_said() {
    let input = Random::new(5).skewed(1000, 30).repeat(2200);
    let (report, text) = (compare(&input), stdout(&["compare"], &input));
    let sampled = column(&report["levels"], "sampled_bytes");
    assert_eq!(sampled, json!([null, null, null, null, null, null, 2 << 20, 2 << 20, 2 << 20]));
    assert_has(&text, "estimated from a sample of at least 2 MiB");
    let adaptive = &report["methods"][huff::Method::Adaptive as usize];
    let real_bytes = compressed(&["--method", "adaptive"], &input).len() as f64;
    assert!((adaptive["compressed_bytes"].as_f64().unwrap() / real_bytes - 1.0).abs() < 0.01);
    assert!(text.lines().any(|line| line.starts_with("adaptive") && line.contains('~')), "{text}");
}

#[test]
#[cfg(unix)]
#[ignore = "slow: 40 MiB"]
fn a_limit_on_file_sizes_is_an_error_and_no_death_by_signal() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, Random::new(6).bytes(40 << 20)).unwrap();
    let mut shell = assert_cmd::Command::new("sh");
    shell.args(["-c", r#"ulimit -f 1000 && exec "$0" compare "$1""#, env!("CARGO_BIN_EXE_huff")]);
    let outcome = shell.arg(file.path()).assert().code(1);
    assert_has(&String::from_utf8_lossy(&outcome.get_output().stderr), "a temporary file");
}
