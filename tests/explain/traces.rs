//! What is shown is what the compressor writes.

use serde_json::json;

use super::common::Random;
use super::*;

/// Whether the bytes of `frame` hold `digits`, first bit lowest, from the start of some byte.
fn holds_bits(frame: &[u8], digits: &str) -> bool {
    let bits: String = frame.iter().map(|byte| format!("{:08b}", byte.reverse_bits())).collect();
    (0..bits.len()).step_by(8).any(|start| bits[start..].starts_with(digits))
}

fn compressed(args: &[&str], input: &[u8]) -> Vec<u8> {
    huff(&[&["compress"], args].concat(), input).success().get_output().stdout.clone()
}

#[test]
fn the_canonical_code_and_the_header_are_those_of_a_real_file() {
    let input = Random::new(1).skewed(1500, 40);
    let report = explain_json(&[], &input);
    let symbols = report["symbols"].as_array().unwrap();
    let codeword = |&byte: &u8| {
        let row = symbols.iter().find(|row| row["symbol"] == char::from(byte).to_string());
        row.unwrap()["canonical"].as_str().unwrap()
    };
    let frame = compressed(&["--method", "static"], &input);
    assert!(holds_bits(&frame, &input.iter().map(codeword).collect::<String>()));
    let bytes = |key: &str| report[key].as_u64().unwrap().div_ceil(8) as usize;
    // The frame around them takes 13 bytes, and the block's own description 1 or 2.
    assert!((14..=15).contains(&(frame.len() - bytes("total_bits") - bytes("header_bits"))));
}

#[test]
fn the_size_shown_is_that_of_the_real_output() {
    for len in [0, 11, 5000, 1 << 20, (1 << 20) + 7] {
        let input = Random::new(2).skewed(len, 60);
        let report = explain_json(&[], &input);
        assert_eq!(report["input_bytes"], len);
        assert_eq!(report["compressed_bytes"], compressed(&[], &input).len());
    }
}

#[test]
fn the_adaptive_trace_has_the_real_bits_with_escapes_and_rescales() {
    let (input, method) =
        (Random::new(3).skewed(600, 5), ["--method", "adaptive", "--window", "512"]);
    let args = [&method[..], &["--steps"]].concat();
    let (report, frame) = (explain_json(&args, &input), compressed(&method, &input));
    let sent = joined(&report["steps"], "code") + report["end_code"].as_str().unwrap();
    assert!(holds_bits(&frame, &sent));
    assert_eq!(report["sent_bits"], sent.len());
    assert_eq!(report["compressed_bytes"], frame.len());
    let steps = report["steps"].as_array().unwrap();
    assert_eq!(steps.iter().filter(|step| step["escape"] == true).count(), 5);
    assert_eq!(steps.iter().position(|step| step["rescale"] == true), Some(509));
    assert_eq!(steps[508]["tree"]["weight"], 511);
    assert_has(&explain(&args, &input), "rescale, which halves the weights");
}

#[test]
fn the_lzw_trace_has_the_real_bits_and_entries() {
    let input = b"ab".repeat(200);
    let report = explain_json(&["--method", "lzw", "--steps", "--bits"], &input);
    assert!(holds_bits(
        &compressed(&["--method", "lzw"], &input),
        &joined(&report["steps"], "code")
    ));
    assert_eq!(joined(&report["bits"], "symbol").as_bytes(), input);
    assert_eq!(report["sent_bits"], joined(&report["bits"], "code").len());
    assert_eq!(report["steps"][2]["number"], 257);
    assert_eq!(report["steps"][2]["added"], json!({"symbol": "aba", "number": 259}));
}

#[test]
fn the_bits_shown_decode_to_the_text() {
    let text = "zażółć gęślą jaźń";
    let bits = joined(&explain_json(&["--text", text, "--bits"], b"")["bits"], "code");
    let report = explain_json(&["--text", text, "--decode", &bits], b"");
    assert_eq!(report["total_bits"], bits.len());
    assert_eq!(joined(&report["readings"][0], "symbol"), text);
}

#[test]
fn long_traces_stop_and_say_so() {
    let input = Random::new(4).bytes(12_000);
    let narrow = Random::new(4).skewed(12_000, 3);
    for (args, input, note) in [
        (&["--bits"][..], &input, "stops after 10,000 of 12,000 bytes"),
        (&["--steps", "--unit", "pair"], &input, "stops after 1,000 of 5,"),
        (&["--steps", "--method", "lzw"], &input, "of 12,000 bytes."),
        (&["--steps", "--method", "adaptive"], &narrow, "stops after 1,000 of 12,000 bytes"),
    ] {
        assert_has(&explain(args, input), note);
        let key = &args[0][2..];
        assert_eq!(explain_json(args, input)[format!("{key}_complete")], false);
    }
}

#[test]
fn long_tables_show_their_top_and_all_on_request() {
    let input: Vec<u8> = (0..=255).collect();
    assert_has(&explain(&[], &input), "and 224 more symbols; --all shows them");
    assert_eq!(explain(&["--all"], &input).matches(r"\xFF").count(), 2);
}
