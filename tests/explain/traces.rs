//! What is shown is what the compressor writes.

use serde_json::json;

use super::common::Random;
use super::common::samples::{calls, text, user_table, weights};
use super::*;

/// Whether the bytes of `frame` hold `digits`, first bit lowest, from the start of some byte.
fn holds_bits(frame: &[u8], digits: &str) -> bool {
    let bits: String = frame.iter().map(|byte| format!("{:08b}", byte.reverse_bits())).collect();
    (0..bits.len()).step_by(8).any(|start| bits[start..].starts_with(digits))
}

fn sum(list: &Value, key: &str) -> u64 {
    list.as_array().unwrap().iter().map(|row| row[key].as_u64().unwrap()).sum()
}

/// The size of these parts of the real output.
fn bytes_in(report: &Value, parts: &[&str]) -> u64 {
    let rows = report["breakdown"].as_array().unwrap().iter();
    let rows = rows.filter(|row| parts.iter().any(|part| row["part"] == *part));
    sum(&rows.cloned().collect(), "bytes")
}

fn symbols_in(report: &Value, stream: &str) -> u64 {
    let mut streams = report["streams"].as_array().unwrap().iter();
    sum(&streams.find(|row| row["name"] == stream).unwrap()["symbols"], "count")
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
    assert_eq!(
        report["steps"][2]["added"],
        json!({"symbol": "aba", "hex": "616261", "number": 259})
    );
}

#[test]
fn the_lz_steps_rebuild_the_input_and_its_streams_are_those_of_the_real_file() {
    let input = text(1, 3000);
    for level in ["-2", "-3", "-8"] {
        let method = ["--method", "lz", level];
        let report = explain_json(&[&method[..], &["--steps"]].concat(), &input);
        let (mut rebuilt, mut literals, mut matches) = (Vec::new(), 0, 0);
        for step in report["steps"].as_array().unwrap() {
            assert_eq!(step["position"], rebuilt.len());
            let len = step["length"].as_u64().unwrap();
            if let Some(offset) = step["offset"].as_u64() {
                (0..len).for_each(|_| rebuilt.push(rebuilt[rebuilt.len() - offset as usize]));
                matches += 1;
            } else {
                rebuilt.extend(step["symbol"].as_str().unwrap().bytes());
                literals += len;
            }
        }
        assert!(rebuilt == input && matches > 50, "{level}");
        assert_eq!(
            [symbols_in(&report, "literals"), symbols_in(&report, "tokens")],
            [literals, matches]
        );
        assert_eq!(report["compressed_bytes"], compressed(&method, &input).len());
        let streams_bytes = sum(&report["streams"], "bytes");
        assert_eq!(streams_bytes, bytes_in(&report, &["literals", "lengths", "offsets"]));
    }
}

#[test]
fn a_distant_match_is_marked_under_the_text_that_it_copies() {
    let filler: String = (1000..1060).map(|number| number.to_string()).collect();
    let phrase = "żółta łódź podwodna";
    let text = explain(
        &["--method", "lz", "-8", "--steps", "--text", &format!("oto {phrase}{filler}{phrase}")],
        b"",
    );
    let (_, step) = text
        .split_once(&format!("match, offset {}, length {}\n", phrase.len() + 240, phrase.len()))
        .expect(&text);
    let lines: Vec<&str> = step.lines().take(3).collect();
    assert!(lines[0].starts_with("  text  oto␣żółta␣łódź␣podwodna1000") && lines[0].ends_with('…'));
    assert_eq!(lines[1..], [&format!("  from      {}", "^".repeat(19)), ""]);
}

#[test]
fn the_bwt_rows_are_sorted_and_its_ranks_make_the_tokens_of_the_real_file() {
    let input = text(2, 900);
    let report = explain_json(&["--method", "bwt", "--steps", "--bits"], &input);
    let mut sorted: Vec<usize> = (0..=input.len()).collect();
    sorted.sort_by_key(|&position| &input[position..]);
    assert_eq!(column(&report["steps"], "position"), json!(sorted));
    assert_eq!(sorted[report["start_row"].as_u64().unwrap() as usize], 0);
    let (mut run, mut tokens) = (0, Vec::new());
    for (row, position) in report["steps"].as_array().unwrap().iter().zip(sorted) {
        let Some(rank) = row["rank"].as_u64() else { continue };
        assert_eq!(row["hex"], format!("{:02x}", input[position - 1]));
        let field =
            |value: u64, full| if value < full { value.to_string() } else { format!("{full}+") };
        tokens.extend((rank > 0).then(|| format!("{},{}", field(run, 7), field(rank, 32))));
        run = if rank == 0 { run + 1 } else { 0 };
    }
    assert_eq!(column(&report["streams"][0]["bits"], "symbol"), json!(tokens));
    assert_eq!(report["compressed_bytes"], compressed(&["--method", "bwt"], &input).len());
    assert_eq!(sum(&report["streams"], "bytes"), bytes_in(&report, &["ranks and runs"]));
}

#[test]
fn a_table_spells_the_message_with_the_real_bits() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, user_table().to_text()).unwrap();
    let input = text(3, 300);
    for table in ["en", file.path().to_str().unwrap()] {
        let report = explain_json(&["--table", table, "--steps", "--bits"], &input);
        let (frame, bits) =
            (compressed(&["--table", table], &input), joined(&report["bits"], "code"));
        assert!(holds_bits(&frame, &bits) && report["steps"] == report["bits"]);
        assert_eq!(joined(&report["bits"], "symbol").as_bytes(), input);
        assert_eq!([&report["sent_bits"], &report["compressed_bytes"]], [bits.len(), frame.len()]);
    }
    assert_has(&refusal(&["--table", "no-such"], b"a", 1), "no-such: no such table file");
}

#[test]
fn every_byte_of_the_real_output_is_in_one_part() {
    let (prose, noise) = (text(1, 300_000), Random::new(1).bytes(1 << 20));
    let (code, numbers) = (calls(1, 30_000), weights(1, huff::Element::F32, 20_000));
    for (level, input, parts) in [
        (
            "-3",
            [&noise[..], &prose].concat(),
            &["stored data", "offsets", "lengths", "literals"][..],
        ),
        ("-1", prose.clone(), &["block data", "tables"]),
        ("-9", prose, &["ranks and runs", "tables"]),
        ("-9", code, &["offsets", "lengths", "literals", "tables"]),
        ("-3", numbers, &["frame"]),
        ("-3", text(2, 100), &["table:en data"]),
    ] {
        let report = explain_json(&[level], &input);
        assert_eq!(sum(&report["breakdown"], "bytes"), compressed(&[level], &input).len() as u64);
        assert!(parts.iter().all(|part| bytes_in(&report, &[part]) > 0), "{}", report["breakdown"]);
        assert!((10..400).contains(&bytes_in(&report, &["frame"])), "{}", report["breakdown"]);
        assert!(bytes_in(&report, &["tables"]) < input.len() as u64 / 50);
    }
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
        (&["--steps", "--method", "lz", "-8"], &text(1, 12_000), "of 12,000 bytes."),
        (&["--steps", "--method", "bwt"], &input, "stops after 1,000 of 12,001 rows"),
        (&["--steps", "--table", "en"], &input, "of 12,000 bytes."),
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
