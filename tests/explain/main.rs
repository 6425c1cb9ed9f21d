//! `huff explain` and `huff compare`, as a user runs them.

mod columns;
#[path = "../common/mod.rs"]
mod common;
mod compare;
mod messages;
mod odd_input;
mod outputs;
mod pictures;
mod textbook;
mod traces;

use assert_cmd::assert::Assert;
use serde_json::Value;

const TEXTBOOK: &str = "a=45,b=13,c=12,d=16,e=9,f=5";

fn huff(args: &[&str], stdin: &[u8]) -> Assert {
    assert_cmd::Command::new(env!("CARGO_BIN_EXE_huff")).args(args).write_stdin(stdin).assert()
}

fn stdout(args: &[&str], stdin: &[u8]) -> String {
    String::from_utf8(huff(args, stdin).success().get_output().stdout.clone()).unwrap()
}

fn compressed(args: &[&str], input: &[u8]) -> Vec<u8> {
    huff(&[&["compress"], args].concat(), input).success().get_output().stdout.clone()
}

/// What `huff explain` prints.
fn explain(args: &[&str], stdin: &[u8]) -> String {
    stdout(&[&["explain"], args].concat(), stdin)
}

fn explain_json(args: &[&str], stdin: &[u8]) -> Value {
    serde_json::from_str(&explain(&[args, &["--json"]].concat(), stdin)).unwrap()
}

/// The message with which `huff explain` ends in `status`, having printed nothing.
fn refusal(args: &[&str], stdin: &[u8], status: i32) -> String {
    let outcome = huff(&[&["explain"], args].concat(), stdin).code(status).stdout("");
    String::from_utf8(outcome.get_output().stderr.clone()).unwrap()
}

/// The value of `key` in each object of `list`.
fn column(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

/// The strings under `key` in `list`, one after another.
fn joined(list: &Value, key: &str) -> String {
    list.as_array().unwrap().iter().map(|row| row[key].as_str().unwrap()).collect()
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words(text).contains(&words(part)), "{part:?} is not in:\n{text}");
}

#[track_caller]
fn assert_finite(text: &str) {
    assert!(!text.split_whitespace().any(|word| ["NaN", "inf", "-inf"].contains(&word)), "{text}");
}

#[test]
fn the_examples_in_the_manual_print_what_it_shows() {
    trycmd::TestCases::new().case("docs/explain.md");
}
