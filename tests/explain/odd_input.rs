//! Bad and odd input.

use serde_json::json;
use unicode_width::UnicodeWidthStr;

use super::common::Random;
use super::*;

pub const ODD: &str = " \n,=\x1b\x7f<&\"\\漢\u{301}\u{202e}\u{9b}␣😀";

#[test]
fn empty_input_and_one_symbol_have_a_result_in_every_form() {
    let empty = explain_json(&[], b"");
    assert_eq!([&empty["symbols"], &empty["total_bits"]], [&json!([]), &json!(0)]);
    assert_eq!(empty["efficiency"], 0.0);
    let lone = explain_json(&[], b"aaa");
    assert_eq!([&lone["symbols"][0]["code"], &lone["total_bits"]], [&json!("0"), &json!(3)]);
    for input in [&b""[..], b"a"] {
        for method in ["static", "adaptive", "lz", "bwt"] {
            for form in ["--bits", "--json", "--svg", "--dot"] {
                let output = explain(&["--steps", "--method", method, form], input);
                assert_finite(&output);
            }
        }
        for coder in ["--method=lzw", "--table=en"] {
            assert_has(&explain(&[coder, "--steps", "--bits"], input), "the input");
        }
    }
}

#[test]
fn a_weight_of_zero_is_left_out_and_that_is_said() {
    assert_has(&explain(&["--counts", "a=1,b=0,c=2"], b""), "zero gets no codeword: b.");
}

#[test]
fn odd_symbols_are_shown_visibly_in_aligned_columns() {
    let text = explain(&["--text", ODD, "--steps", "--bits"], b"");
    assert!(text.chars().all(|c| c == '\n' || !(c.is_control() || c == '\u{202e}')));
    let rows: Vec<&str> = text.lines().skip(3).take(ODD.chars().count()).collect();
    let names: Vec<&str> = rows.iter().map(|row| row.split(' ').next().unwrap()).collect();
    let expected = r#"\n \x1B ␣ " & , < = \\ \x7F \u{9B} \u{301} \u{202E} \u{2423} 漢 😀"#;
    assert_eq!(names.join(" "), expected);
    assert!(rows.iter().all(|row| row.width() == rows[0].width()), "{text}");

    let counts: String = names.iter().map(|name| format!("{name}=1,")).collect();
    let symbols = |args: &[&str]| explain_json(args, b"")["symbols"].clone();
    assert_eq!(symbols(&["--counts", &counts]), symbols(&["--text", ODD]));
}

#[test]
fn json_has_the_symbols_themselves_and_no_terminal_controls() {
    let args = ["--text", ODD, "--bits", "--json"];
    assert!(!explain(&args, b"").contains(['\x1b', '\x7f', '\u{9b}', '\u{202e}']));
    assert_eq!(joined(&explain_json(&args[..3], b"")["bits"], "symbol"), ODD);
    assert_eq!(explain_json(&[], b"\xff")["symbols"][0]["symbol"], r"\xFF");
}

#[test]
fn json_tells_a_byte_from_the_text_of_its_escape() {
    let report = explain_json(&["--counts", r"\xFF=2,\\xFF=1", "--steps"], b"");
    assert_eq!(column(&report["symbols"], "symbol"), json!([r"\xFF", r"\xFF"]));
    assert_eq!(column(&report["symbols"], "hex"), json!(["ff", "5c784646"]));
    assert_eq!(report["steps"][0]["right"]["hex"], "ff");
    let report = explain_json(&["--code", r"\xFF=0,\\xFF=01", "-"], b"\xfe");
    assert_eq!(report["clashes_hex"], json!([["ff", "5c784646"]]));
    assert_eq!(report["missing_hex"], json!(["fe"]));
}

#[test]
fn lz_bwt_and_tables_show_odd_bytes_visibly() {
    let input = [ODD.as_bytes(), b"\xff$"].concat().repeat(3);
    for coder in ["--method=lz", "--method=bwt", "--table=ru"] {
        let text = explain(&[coder, "--steps", "--bits"], &input);
        assert!(text.chars().all(|c| c == '\n' || !(c.is_control() || c == '\u{202e}')), "{text}");
    }
    assert_has(&explain(&["--method=bwt", "--text", "$a"], b""), "0 (end)$a a 1 $a(end) (end)");
}

#[test]
fn characters_are_counted_across_chunks_and_bad_utf8_is_placed() {
    let text = "€".repeat(400_000);
    let report = explain_json(&["--unit", "char"], text.as_bytes());
    assert_eq!(column(&report["symbols"], "count"), json!([400_000]));
    for end in [&b"\xffa"[..], b"\xe2\x82"] {
        let message = refusal(&["--unit", "char"], &[text.as_bytes(), end].concat(), 1);
        assert_has(&message, "stdin: not UTF-8 at byte 1,200,000");
    }
}

#[test]
fn a_file_of_counts_is_read_and_its_errors_name_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("counts.csv");
    let args = ["--counts", &format!("@{}", path.display())];
    assert_has(&refusal(&args, b"", 1), "counts.csv: ");
    std::fs::write(&path, "\u{feff}symbol;weight\r\na;0,9\r\nb;0,1\r\n").unwrap();
    assert_eq!(explain(&args, b""), explain(&["--counts", "a=0.9,b=0.1"], b""));
    std::fs::write(&path, "a;1\nb;1,500\n").unwrap();
    assert_has(&refusal(&args, b"", 1), "counts.csv: line 2: `1,500` is ambiguous");
}

#[test]
fn mistakes_in_the_arguments_are_usage_errors() {
    for (args, message) in [
        (&["--counts", "a=1,b=-1"][..], "--counts: in `b=-1`: `-1` is negative"),
        (&["--counts", "a=1,a=2"], "given twice"),
        (&["--code", "a=012"], "--code: in `a=012`: `2` is not a bit"),
        (&["--code", "a="], "from 1 to 63 bits"),
        (&["--code", "a=0", "--bits"], "--bits needs --text or a file"),
        (&["--text", "a", "--decode", "x"], "--decode: `x` is not a bit"),
        (&["--counts", "a=1", "--bits"], "--bits needs --text or a file"),
        (&["--text", "a", "a-file"], "cannot be used with"),
        (&["--text", "a", "--counts", "a=1", "--code", "a=0"], "not on both"),
        (&["--counts", "@-", "-"], "cannot hold both"),
        (&["--table", "en", "--method", "lz"], "cannot be used with"),
        (&["--table", "en", "--counts", "a=1"], "not --counts"),
        (&["--text", "a", "--svg", "--json"], "cannot be used with"),
        (&["--counts", "a=1", "--method", "lzw"], "give --text or a file"),
        (&["--method", "lzw", "--svg"], "no tree to draw"),
        (&["--method", "adaptive", "--unit", "char"], "codes bytes"),
        (&["--method", "adaptive", "--window", "5"], "from 512"),
    ] {
        assert_has(&refusal(args, b"", 2), message);
    }
}

#[test]
fn a_text_given_as_a_file_name_gets_a_hint() {
    let message = refusal(&["abracadabra"], b"", 1);
    assert!(message.starts_with("huff: abracadabra: "));
    assert_has(&message, "use --text or --counts");
}

#[test]
fn too_many_symbols_are_refused_with_the_limit() {
    let counts = vec!["1"; 400].join(",");
    let message = refusal(&["--counts", &counts, "--unit", "pair"], b"", 1);
    assert_has(&message, "160,000 distinct symbols are more than the limit of 131,072");
    let message = refusal(&["--unit", "pair", "--svg"], &Random::new(5).bytes(9000), 1);
    assert_has(&message, "a picture has at most 1,024 leaves");
}

#[test]
fn a_file_that_does_not_shrink_gets_the_reason() {
    assert_has(&explain(&[], &Random::new(6).bytes(50_000)), "about equally common");
    assert_has(&explain(&[], b"\x01\x02\x02"), "too short to pay for a table");
}

#[cfg(target_os = "linux")]
#[test]
fn a_gibibyte_is_explained_in_a_sixteenth_of_that_memory() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 30).unwrap();
    let script = r#"ulimit -v 65536 && exec "$0" explain --steps --bits "$1""#;
    let mut shell = assert_cmd::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_huff")]).arg(file.path());
    assert!(shell.assert().success().get_output().stdout.starts_with(b"1,073,741,824 bytes"));
}
