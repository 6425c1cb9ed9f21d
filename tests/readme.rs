//! The README's examples. Its Rust example is among the library's documentation tests.

#[test]
fn the_terminal_example_prints_what_it_shows() {
    trycmd::TestCases::new().case("README.md");
}

#[test]
#[cfg(unix)]
fn the_commands_under_use_do_what_they_say() {
    use std::{fs, path::Path};

    let readme = include_str!("../README.md");
    let (_, section) = readme.split_once("## Use\n\n```sh\n").unwrap();
    let (commands, _) = section.split_once("```").unwrap();
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name);
    for name in ["src", "logs"] {
        fs::create_dir(file(name)).unwrap();
    }
    for name in ["notes.txt", "src/a.txt", "logs/a.txt"] {
        fs::write(file(name), readme).unwrap();
    }

    let programs = Path::new(env!("CARGO_BIN_EXE_huff")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let mut shell = assert_cmd::Command::new("sh");
    let outcome = shell.args(["-ec", commands]).env("PATH", path).current_dir(&folder).assert();
    outcome.success().stdout(&readme.as_bytes()[1024..][..100]);

    for name in ["notes.txt.huf", "logs/a.txt.huf"] {
        assert_eq!(huff::decompress(&fs::read(file(name)).unwrap()).unwrap(), readme.as_bytes());
    }
    assert!(file("src.tar.huf").exists() && file("notes.txt.gz").exists());
    assert!(file("notes.txt").exists() && !file("logs/a.txt").exists());
}
