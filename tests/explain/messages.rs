//! A message in the code of given counts.

use super::*;

#[test]
fn a_text_a_file_and_standard_input_are_coded_with_the_counts() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "face").unwrap();
    for source in [&["--text", "face"][..], &[file.path().to_str().unwrap()], &["-"]] {
        let args = [&["--counts", TEXTBOOK, "--bits"], source].concat();
        assert_has(&explain(&args, b"face"), "f a c e 1100 0 100 1101");
        let report = explain_json(&args, b"face");
        assert_eq!(joined(&report["bits"], "code"), "110001001101");
        let totals = ["message_symbols", "message_bits", "total_bits"].map(|key| &report[key]);
        assert_eq!(totals, [4, 12, 224]);
    }
}

#[test]
fn a_message_is_cut_as_the_counts_are() {
    let report = explain_json(&["--counts", "ż=3,ó=1,a=1", "-"], "żóż".as_bytes());
    assert_eq!([&report["message_symbols"], &report["message_bits"]], [3, 4]);
    let args = ["--counts", "a=0.9,b=0.1", "--unit", "pair", "--text", "aaabaa", "--bits"];
    assert_eq!(joined(&explain_json(&args, b"")["bits"], "code"), "10111");
}

#[test]
fn a_long_message_is_counted_to_its_end() {
    let report = explain_json(&["--counts", TEXTBOOK, "--bits", "-"], &b"face".repeat(300_000));
    assert_eq!(report["message_bits"], 3_600_000);
    assert_eq!(report["bits_complete"], false);
}

#[test]
fn a_symbol_without_a_code_is_named() {
    let message = refusal(&["--counts", TEXTBOOK, "--text", "cage"], b"", 1);
    assert_has(&message, "--text: the counts give no code for `g`");
    let message = refusal(&["--counts", "a=1,b=0", "-"], b"ab\n", 1);
    assert_has(&message, r"stdin: the counts give no code for `\n`, `b`");
}
