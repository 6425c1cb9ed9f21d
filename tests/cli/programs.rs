//! The recipes of `docs/recipes.md`, with the real programs.

use crate::scratch::{MIB, Scratch};

/// A folder with the file `lines`, which has the numbers from 1 to `count`.
fn with_lines(count: usize) -> (Scratch, String) {
    let (scratch, lines) =
        (Scratch::new(), (1..=count).map(|n| format!("{n}\n")).collect::<String>());
    scratch.write("lines", &lines);
    (scratch, lines)
}

#[test]
#[ignore = "needs GNU tar"]
fn tar_creates_and_extracts() {
    let (scratch, content) = Scratch::with_file(3 * MIB);
    for program in
        ["huff", "huff compress", "huff compress --method lzw -9 -T2", "huff --format gzip"]
    {
        let script =
            format!("tar -I '{program}' -cf t a; huff test t; rm a; tar -I '{program}' -xf t");
        scratch.sh(&script).ok();
        assert!(scratch.read("a") == content, "{program}");
    }
}

#[test]
#[ignore = "needs GNU tar and bsdtar"]
fn both_tars_take_the_long_option() {
    let (scratch, content) = Scratch::with_file(MIB);
    for tar in ["tar", "bsdtar"] {
        let script = format!(
            "{tar} --use-compress-program huff -cf t a; huff test t; rm a
            {tar} --use-compress-program 'huff -d' -xf t"
        );
        scratch.sh(&script).ok();
        assert!(scratch.read("a") == content, "{tar}");
    }
}

#[test]
#[ignore = "needs file"]
fn file_knows_both_forms_of_frame_by_the_magic_entry() {
    let recipes = include_str!("../../docs/recipes.md");
    let (entry, _) = recipes.split_once("```magic\n").unwrap().1.split_once("```").unwrap();
    let (scratch, _) = Scratch::with_file(2 * MIB);
    scratch.write("magic", entry);
    let script = "huff compress a; echo | huff > b.huf
        file -bm magic a.huf b.huf; file -bm magic --mime-type a.huf";
    let expected = "huff compressed data, version 1\n".repeat(2) + "application/x-huff\n";
    assert_eq!(scratch.sh(script).text(), expected);
}

#[test]
#[ignore = "needs GNU sort"]
fn sort_compresses_its_temporary_files() {
    let (scratch, lines) = with_lines(50_000);
    scratch.write("spy", "#!/bin/sh\necho \"run $*\" >> calls; exec huff \"$@\"\n");
    let script = "chmod +x spy; sort -r lines | sort -n -S 200K -T . --compress-program=./spy";
    assert_eq!(scratch.sh(script).text(), lines);
    assert!(String::from_utf8(scratch.read("calls")).unwrap().contains("run -d"));
}

#[test]
#[ignore = "needs logrotate"]
fn logrotate_compresses_old_logs() {
    let (scratch, lines) = with_lines(1000);
    let script = r#"
        cat > rules <<END
$PWD/lines {
    rotate 2
    create
    compress
    compresscmd $(command -v huff)
    uncompresscmd $PWD/unhuff
    compressext .huf
    mail nobody
    compressoptions -9
}
END
        chmod 644 rules; ln -s "$(command -v huff)" unhuff
        printf '#!/bin/sh\ncat > %s/mailed\n' "$PWD" > mail; chmod +x mail
        for next in second third fourth; do
            logrotate -f -s state -m "$PWD/mail" rules; echo $next > lines
        done"#;
    scratch.sh(script).ok();
    assert_eq!(scratch.read("mailed"), lines.as_bytes());
    assert_eq!(scratch.unpack("lines.2.huf"), b"second\n");
    assert_eq!(scratch.unpack("lines.1.huf"), b"third\n");
}

#[test]
#[ignore = "needs ripgrep"]
fn ripgrep_searches_compressed_and_plain_files() {
    let (scratch, _) = with_lines(1000);
    let script = "mkdir d; cp lines d; huff compress d/lines; ln -s \"$(command -v huff)\" huffcat
        rg --sort path --pre ./huffcat '^777$' d";
    assert_eq!(scratch.sh(script).text(), "d/lines:777\nd/lines.huf:777\n");
}

#[test]
#[ignore = "needs GNU parallel"]
fn parallel_compresses_parts_and_reads_ranges() {
    let (scratch, lines) = with_lines(500_000);
    scratch.sh("HOME=$PWD parallel --pipepart -k -a lines huff > a.huf").ok();
    assert!(scratch.unpack("a.huf") == lines.as_bytes());
    assert!(scratch.huff("list --json a.huf").json()[0]["frames"].as_u64() > Some(1));
    let script = "seq 0 3 | HOME=$PWD parallel -k huff decompress --range {}M:1M a.huf";
    assert!(scratch.sh(script).text() == lines);
}

#[test]
#[ignore = "needs bash, zsh and fish"]
fn shells_take_the_completions() {
    let scratch = Scratch::new();
    scratch
        .sh("for shell in bash zsh fish; do huff completions $shell > $shell; done; zsh -n ./zsh")
        .ok();
    let bash = "bash -c '. ./bash; COMP_WORDS=(huff deco) COMP_CWORD=1; _huff huff deco huff; echo $COMPREPLY'";
    assert_eq!(scratch.sh(bash).text(), "decompress\n");
    let fish = "HOME=$PWD fish -Nc 'source ./fish; complete -C \"huff compress --method ada\"'";
    assert!(scratch.sh(fish).text().starts_with("adaptive"));
}
