//! The README's examples, and the manual's links. The Rust example is among the library's
//! documentation tests.

use std::fs;
use std::path::Path;

#[test]
fn the_terminal_example_prints_what_it_shows() {
    trycmd::TestCases::new().case("README.md");
}

#[test]
#[cfg(unix)]
fn the_commands_under_use_do_what_they_say() {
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

/// A page without its blocks of code.
fn prose_of(page: &Path) -> String {
    fs::read_to_string(page).unwrap().split("```").step_by(2).collect()
}

/// The fragment that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.replace(|it: char| !it.is_alphanumeric() && !"-_".contains(it), "")
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let docs = fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|suffix| suffix == "md"));
    for page in pages.chain(["README.md".into()]) {
        let prose = prose_of(&page);
        let links = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (name, fragment) = link.split_once('#').unwrap_or((link, ""));
            let target = if name.is_empty() { page.clone() } else { page.with_file_name(name) };
            let has_heading = || {
                let is_wanted = |line: &str| line.starts_with('#') && anchor(line) == fragment;
                prose_of(&target).lines().any(is_wanted)
            };
            let is_found = target.exists() && (fragment.is_empty() || has_heading());
            assert!(is_found, "{}: {link}", page.display());
        }
    }
}
