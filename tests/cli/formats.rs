//! gzip, compress and pack files get the same care as `.huf` files.

use crate::scratch::Scratch;

const FORMATS: [(&str, &str); 3] = [("gzip", "a.gz"), ("compress", "a.Z"), ("pack", "a.z")];

#[test]
fn each_format_has_its_suffix_and_round_trips() {
    for (format, name) in FORMATS {
        let (scratch, content) = Scratch::with_file(50_000);
        scratch.huff(&format!("compress --format {format} --rm a")).ok();
        scratch.huff(&format!("compress --format {format} {name}")).exits(0, "skipped");
        assert_eq!(scratch.names(), [name]);
        assert_eq!(
            scratch.pipe(&format!("-9 --format {format}"), &content).ok()[..2],
            scratch.read(name)[..2]
        );
        scratch.huff("decompress -r --rm .").ok();
        assert_eq!((scratch.names(), scratch.read("a")), (vec!["a".into()], content));
    }
}

#[test]
fn formats_are_recognised_by_content() {
    let (scratch, content) = Scratch::with_file(50_000);
    for (format, _) in FORMATS {
        let packed = scratch.pipe(&format!("--format {format}"), &content).ok();
        scratch.write("b.huf", &packed);
        scratch.huff("test b.huf").ok();
        assert_eq!(scratch.huff("-dcf b.huf").ok(), content);
        assert_eq!(scratch.pipe("-d", &packed).ok(), content);
        let listing = &scratch.huff("list --json b.huf").json()[0];
        assert_eq!(listing["format"], format);
        assert_eq!(listing["compressed_bytes"], packed.len());
        assert_eq!(listing["content_bytes"], content.len());
    }
}

#[test]
fn short_tar_suffixes_become_tar() {
    let (scratch, content) = Scratch::with_file(100);
    scratch
        .sh("huff --format gzip a -o b.1.tgz; huff --format compress a -o c.TAZ; huff -d b.* c.*")
        .ok();
    assert_eq!([scratch.read("b.1.tar"), scratch.read("c.tar")], [content.clone(), content]);
}

#[test]
fn options_that_a_format_cannot_honour_are_refused_by_name() {
    let (scratch, _) = Scratch::with_file(100);
    for (format, name) in FORMATS {
        for (option, word) in
            [("--method pair", "method"), ("--element f32", "element"), ("--table en", "table")]
        {
            scratch.huff(&format!("--format {format} {option} a")).exits(2, word);
        }
        scratch.huff(&format!("--format {format} a")).ok();
        let needs = format!("needs a .huf file, and this is {format} data");
        scratch.huff(&format!("-d --range 0:1 {name}")).exits(1, &format!("--range {needs}"));
        scratch.huff(&format!("-dc --salvage {name}")).exits(1, &format!("--salvage {needs}"));
        scratch.huff(&format!("-dc --max-size 99 {name}")).exits(1, "limit of 99 bytes");
    }
}

#[test]
fn any_level_is_accepted_but_a_method_must_be_supported() {
    let scratch = Scratch::new();
    for format in ["compress", "pack"] {
        scratch.pipe(&format!("--format {format} -1"), b"text").ok();
        scratch
            .pipe(&format!("--format {format} --method sampled"), b"text")
            .exits(2, "has only the");
    }
}

#[test]
fn only_formats_with_members_join_several_inputs() {
    let (scratch, content) = Scratch::with_file(100);
    assert_eq!(scratch.sh("huff -c --format gzip a a | huff -d").ok(), content.repeat(2));
    scratch.huff("-c --format compress a a").exits(2, "cannot join");
    scratch.huff("-c --format pack a a").exits(2, "cannot join");
}

#[test]
fn a_damaged_gzip_file_leaves_the_old_output_and_stays() {
    let (scratch, content) = Scratch::with_file(50_000);
    scratch.huff("--format gzip a").ok();
    scratch.edit("a.gz", |packed| packed.truncate(9000));
    scratch.huff("-df --rm a.gz").exits(1, "a.gz: truncated: the gzip");
    assert_eq!((scratch.names(), scratch.read("a")), (vec!["a".into(), "a.gz".into()], content));
}

#[test]
fn trailing_garbage_after_a_gzip_file_keeps_both_output_and_input() {
    let (scratch, content) = Scratch::with_file(50_000);
    scratch.sh("huff --format gzip a; echo junk >> a.gz; echo old > a").ok();
    scratch.huff("-df --rm a.gz").exits(1, "a.gz: trailing data at byte");
    assert_eq!((scratch.names(), scratch.read("a")), (vec!["a".into(), "a.gz".into()], content));
}

#[test]
fn dcf_copies_plain_bytes_after_a_gzip_member_but_no_compressed_ones() {
    let (scratch, content) = Scratch::with_file(5000);
    let member = scratch.huff("-c --format gzip a").ok();
    let runs = |after: &[u8]| {
        scratch.write("b", [&member, after].concat());
        [scratch.huff("-dcf b"), scratch.pipe("-dcf -T2", &scratch.read("b"))]
    };
    for after in [b"plain\n".to_vec(), [&vec![0; 300_000][..], b"BZhello"].concat()] {
        assert!(runs(&after).into_iter().all(|run| run.ok() == [&content[..], &after].concat()));
    }
    assert!(runs(&[0; 512]).into_iter().all(|run| run.ok() == content));
    for (after, words) in
        [(&b"\xFD7zXZ\0"[..], "xz data"), (&huff::compress(b"a"), "trailing data")]
    {
        assert!(runs(after).into_iter().all(|run| run.exits(1, words).stdout == content));
    }
    scratch.pipe("-dcf --max-size 5004", &[&member[..], b"plain"].concat()).exits(1, "limit");
}

#[test]
fn members_of_any_format_may_follow_each_other() {
    let (scratch, content) = Scratch::with_file(5000);
    let script = "for format in gzip pack gzip compress; do huff -c --format $format a; done > b";
    scratch.sh(script).ok();
    assert_eq!(scratch.huff("-dc b").ok(), content.repeat(4));
    let member = scratch.huff("-c --format gzip a").ok();
    let place = format!(
        "damaged compress data at byte {}",
        huff::internal::Grouped(member.len() as u64 + 2)
    );
    scratch.pipe("-t", &[&member[..], b"\x1F\x9D\xFF"].concat()).exits(1, &place);
}

#[test]
fn listing_decodes_no_more_than_max_size() {
    let (scratch, _) = Scratch::with_file(5000);
    scratch.huff("--format gzip a").ok();
    for command in ["list", "-l"] {
        scratch.huff(&format!("{command} --max-size 4K a.gz")).exits(1, "limit of 4,096 bytes");
        scratch.huff(&format!("{command} --max-size 5K a.gz")).ok();
    }
}

#[test]
fn pack_refuses_4_gib_before_it_writes() {
    let scratch = Scratch::new();
    std::fs::File::create(scratch.path("a")).unwrap().set_len(4 << 30).unwrap();
    assert_eq!(scratch.huff("-c --format pack a").exits(1, "4 GiB").stdout, b"");
    scratch.huff("--format pack a").exits(1, "4 GiB");
    assert_eq!(scratch.names(), ["a"]);
}
