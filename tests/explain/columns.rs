//! `explain --method columns` shows where the bytes of a table go.

use super::common::rows;
use super::common::samples::text;
use super::*;

#[test]
fn the_columns_add_up_to_what_the_compressor_writes() {
    let input = rows::csv(1, 3000);
    let report = explain_json(&["--method", "columns"], &input);
    assert_eq!(report["compressed_bytes"], compressed(&["--method", "columns"], &input).len());
    assert_eq!(
        (&report["kind"], &report["traced_bytes"]),
        (&"comma-separated text".into(), &input.len().into())
    );
    let sizes = Vec::from_iter(
        report["columns"].as_array().unwrap().iter().map(|it| it["bytes"].as_u64().unwrap()),
    );
    let (sum, payload_bytes) =
        (sizes.iter().sum::<u64>(), report["payload_bytes"].as_u64().unwrap());
    assert!(sum < payload_bytes && payload_bytes < sum + 300, "{sizes:?} of {payload_bytes}");

    // The ids count up, and the prices are random.
    let shown = explain(&["--method", "columns"], &input);
    assert!(sizes[0] < 50 && shown.contains("differences"), "{shown}");
    let costliest = shown.lines().find(|line| line.ends_with("████████")).unwrap();
    assert!(costliest.contains("numbers") && costliest.contains('.'), "{shown}");
    assert_has(&shown, "7{1},2025-03-01T0{2}Z,{3},{4},{5},{6},{7}\\n");
}

#[test]
fn control_characters_in_rows_stay_text() {
    let input = String::from_utf8(rows::log(2, 500)).unwrap().replace("shop", "\x1b[31m\u{9b}shop");
    for form in ["--all", "--json"] {
        let shown = explain(&["--method", "columns", form], input.as_bytes());
        assert!(shown.contains("shop") && !shown.contains(['\x1b', '\u{9b}']), "{shown}");
    }
}

#[test]
fn input_without_rows_and_forms_without_meaning_say_so() {
    for input in [Vec::new(), text(3, 20_000)] {
        assert_has(
            &explain(&["--method", "columns"], &input),
            "has no rows that columns make smaller",
        );
    }
    assert_has(&refusal(&["--method", "columns", "--svg"], b"", 2), "no tree to draw");
}

#[test]
fn list_and_compare_name_columns() {
    let input = rows::json(4, 1000, "", "\n");
    assert_has(&stdout(&["list", "-v"], &compressed(&[], &input)), "1 chunk: JSON in 7 columns");
    assert!(stdout(&["compare"], &input).lines().any(|line| line.starts_with("columns ")));
}
