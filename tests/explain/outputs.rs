//! `-o` and `--ascii`.

use std::fs;

use super::*;

#[test]
fn a_report_goes_to_a_file_in_the_form_of_its_suffix() {
    let folder = tempfile::tempdir().unwrap();
    for (name, given, form) in [
        ("a.txt", &[][..], &[][..]),
        ("a.SVG", &[], &["--svg"]),
        ("a.dot", &[], &["--dot"]),
        ("a.json", &[], &["--json"]),
        ("b.svg", &["--json"], &["--json"]),
    ] {
        let path = folder.path().join(name);
        assert_eq!(explain(&[&["-o", path.to_str().unwrap()], given].concat(), b"abb"), "");
        assert_eq!(fs::read_to_string(path).unwrap(), explain(form, b"abb"), "{name}");
    }
    let path = folder.path().join("c.json");
    assert_eq!(stdout(&["compare", "-o", path.to_str().unwrap()], b"abb"), "");
    assert_eq!(
        serde_json::from_slice::<Value>(&fs::read(path).unwrap()).unwrap()["input_bytes"],
        3
    );
}

#[test]
fn a_file_is_overwritten_only_by_force_and_an_input_never() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let (name, counts) = (file.path().to_str().unwrap(), format!("@{}", file.path().display()));
    fs::write(name, "a,1\nb,2\n").unwrap();
    assert_has(&refusal(&["--text", "a", "-o", name], b"", 1), "already exists");
    assert_has(&refusal(&[name, "-fo", name], b"", 1), "same file");
    assert_has(&refusal(&["--counts", &counts, "-fo", name], b"", 1), "same file");
    huff(&["compare", name, "-fo", name], b"").code(1);
    assert_eq!(fs::read(name).unwrap(), b"a,1\nb,2\n");
    explain(&["--text", "a", "-fo", name], b"");
    assert!(fs::read(name).unwrap().starts_with(b"1 character"));
}

#[test]
fn ascii_input_gives_an_ascii_report_of_every_kind() {
    let prose = super::common::samples::text(1, 2000);
    let wide: Vec<u8> = (b' '..=b'~').chain(prose.iter().copied()).collect();
    for input in [&b" "[..], b"a b a b a b a b", &wide] {
        for kind in [
            &["--method", "static"][..],
            &["--method", "lzw"],
            &["--method", "lz"],
            &["--method", "bwt"],
            &["--table", "en"],
            &["--unit", "pair"],
        ] {
            for detail in [&[][..], &["--steps", "--bits"]] {
                let text = explain(&[kind, detail, &["--ascii"]].concat(), input);
                assert!(text.is_ascii(), "{text}");
            }
        }
    }
    for args in [
        &["--method", "adaptive", "--steps", "--text", "a b"][..],
        &["--code", r"\s=0,a=10", "--decode", "010"],
        &["--code", r"\s=0,a=01,b=1"],
        &["--counts", r"\s=1,a=2", "--text", "a a"],
    ] {
        assert!(explain(&[args, &["--ascii"]].concat(), b"").is_ascii(), "{args:?}");
    }
}

#[test]
fn ascii_keeps_the_users_symbols_and_the_columns() {
    let text = explain(&["--text", "─ ─→", "--ascii", "--bits"], b"");
    assert!(text.contains("─ \\s ─ →\n0 10 0 11\n"), "{text}");
    assert_has(&text, "+-0-+-1-+");
}
