//! The commands, flags and JSON keys of versions 1.0.0 and 1.1.0, which scripts were written against.
//! Nothing is ever taken out of these lists.

use serde_json::Value;

use crate::scratch::Scratch;

const READING: &str = "-r --recursive -f --force -q --quiet -v --verbose -T2 --threads=2";
const WRITING: &str = "--table=en -c --stdout -oa --output=a -k --keep --rm";
const DECODING: &str = "--range=1K:2M --salvage --max-size=1G";
const ENCODING: &str = "-d --decompress -t --test -l --list -1 -2 -3 -4 -5 -6 -7 -8 -9 --fast --best \
    --method=auto --method=block --method=static --method=sampled --method=adaptive --method=pair \
    --method=lzw --method=planes --element=bf16 --element=f16 --element=f32 --element=f64 \
    --element=i16 --element=i32 --element=i64 --window=512 --flush=1 --format=huf --format=gzip \
    --format=compress --format=pack --if-smaller";
const EXPLAINING: &str = "--text=a --counts=1 --unit=byte --unit=char --unit=pair --method=static \
    --method=adaptive --method=lzw --window=512 --steps --bits --all --code=0 --decode=0 --svg --dot \
    --json";

/// What 1.1.0 added to each of those.
const READING_1_1: &str = "-S.x --suffix=.x --files-from=a --null";
const WRITING_1_1: &str = "-n --no-name --to-stdout --output-dir=a --base=a --range=-1M:";
const ENCODING_1_1: &str = "--uncompress -19 --method=lz --method=bwt --element=u8 --element=i24 \
    --element=bf16be --element=f16be --element=f32be --element=f64be --element=i16be \
    --element=i24be --element=i32be --element=i64be --record=4096 --rsyncable --exclude-compressed";
const EXPLAINING_1_1: &str = "--method=lz --method=bwt --table=en -1 -9 --fast --best";
const PRINTING_1_1: &str = "-oa --output=a -f --force --ascii";

#[test]
fn every_command_takes_its_flags() {
    let scratch = Scratch::new();
    for (command, flags) in [
        ("compress", &[READING, WRITING, DECODING, ENCODING][..]),
        ("decompress", &[READING, WRITING, DECODING]),
        ("test", &[READING, "--table=en --max-size=1G"]),
        ("list", &[READING, "--json"]),
        ("explain", &[EXPLAINING]),
        ("compare", &["--json"]),
        ("train", &["-oa --output=a --lines --symbols=300 -f --force -q --quiet"]),
        ("tables", &["en"]),
        ("completions", &["bash elvish fish powershell zsh"]),
        ("man", &["-h"]),
        ("compress", &[READING_1_1, WRITING_1_1, ENCODING_1_1]),
        ("decompress", &[READING_1_1, WRITING_1_1]),
        ("test", &[READING_1_1, "--base=a"]),
        ("list", &[READING_1_1, "--max-size=1G"]),
        ("explain", &[EXPLAINING_1_1, PRINTING_1_1]),
        ("compare", &[PRINTING_1_1, "--text=a --exact"]),
    ] {
        // What stands before `--help` is parsed first, so an unknown flag or value is an error.
        for flag in flags.iter().flat_map(|flags| flags.split(' ')) {
            let run = scratch.huff(&format!("{command} {flag} --help"));
            assert_eq!(run.code, Some(0), "{command} {flag}: {}", run.stderr);
        }
    }
    scratch.huff("compress --method=new --help").exits(2, "new");
    scratch.huff("compress --new --help").exits(2, "--new");
    for flag in ["-V", "--version"] {
        assert!(scratch.huff(flag).text().starts_with("huff 1."));
    }
}

const FACTS: &str = "symbols.symbol:s symbols.count:n symbols.probability:n symbols.length:n \
    symbols.code:s symbols.canonical:s total_bits:n fixed_bits:n limited_bits:n entropy:n \
    average_length:n efficiency:n input_bytes:n compressed_bytes:n header_bits:n notes:[";
const BITS: &str = "bits.symbol:s bits.code:s bits_complete:b steps_complete:b";
const STREAMS: &str = "traced_bytes:n streams.name:s streams.bytes:n streams.symbols.symbol:s \
    streams.total_bits:n streams.bits.code:s";

/// Whether some value at `path` is a `s`tring, `n`umber, `b`oolean or `[` a list, as `kind` says. A
/// path leads through any element of a list.
fn has(value: &Value, path: &[&str], kind: &str) -> bool {
    match (value, path) {
        (Value::Array(_), []) if kind == "[" => true,
        (Value::Array(list), _) => list.iter().any(|value| has(value, path, kind)),
        (_, [key, rest @ ..]) => has(&value[key], rest, kind),
        _ => matches!(
            (value, kind),
            (Value::String(_), "s") | (Value::Number(_), "n") | (Value::Bool(_), "b")
        ),
    }
}

#[test]
fn json_has_its_keys_with_their_types() {
    let scratch = Scratch::new();
    scratch.write("planes.huf", include_bytes!("../golden/1/f32.planes.huf"));
    scratch.write("table.huf", include_bytes!("../golden/1/prose.table.huf"));
    scratch.write("base.huf", include_bytes!("../golden/2/edited.base.huf"));
    let outcome = |of: &str| {
        let keys = "method:s compressed_bytes:n ratio:n compress_bytes_per_second:n \
            decompress_bytes_per_second:n";
        keys.split(' ').map(|key| format!("{of}.{key} ")).collect::<String>()
    };
    for (args, keys) in [
        (
            "list -v planes.huf table.huf",
            &["file:s format:s compressed_bytes:n content_bytes:n ratio:n frames:n methods:s \
                tables:s planes.content_offset:n planes.chunks:n planes.layout:s"][..],
        ),
        (
            "compare table.huf",
            &["input_bytes:n entropy:n advice:s", &outcome("methods"), &outcome("gzip")],
        ),
        (
            "explain --text abc --steps --bits --decode 01",
            &[
                FACTS,
                BITS,
                "steps.left.weight:n steps.left.symbol:s steps.right.weight:n \
                steps.right.symbol:s steps.right.step:n steps.weight:n steps.heap.weight:n \
                steps.heap.symbol:s steps.heap.step:n steps.heap_size:n readings.symbol:s \
                readings.code:s unread_bits:s",
            ],
        ),
        (
            "explain --text abc --code a=0,b=01,c=1",
            &[FACTS, "prefix_free:b clashes:s kraft_sum:n ambiguous_bits:s own_bits:n"],
        ),
        ("explain --text ab --code a=0", &["missing:s"]),
        (
            "explain --text ab --method adaptive --steps --bits",
            &[
                FACTS,
                BITS,
                "end_code:s sent_bits:n steps.symbol:s steps.code:s steps.escape:b \
                steps.rescale:b steps.tree.weight:n steps.tree.children.special:s \
                steps.tree.children.children.symbol:s",
            ],
        ),
        (
            "explain --text ab --method lzw --steps --bits",
            &[
                FACTS,
                BITS,
                "sent_bits:n steps.symbol:s steps.code:s steps.number:n \
                steps.added.symbol:s steps.added.number:n",
            ],
        ),
        // Since 1.1.0.
        ("list base.huf", &["bases:n"]),
        ("compare --text abc", &[&outcome("levels"), "levels.level:n"]),
        ("explain --text abc", &["symbols.hex:s breakdown.part:s breakdown.bytes:n"]),
        ("explain --counts a=1,b=2 --text ab", &["message_symbols:n message_bits:n"]),
        ("explain --text abc --code a=0,b=01", &["clashes_hex:s missing_hex:s"]),
        ("explain --text the --table en --steps", &["sent_bits:n steps.symbol:s steps.code:s"]),
        (
            "explain --text ABCABCABCABC --method lz --steps --bits",
            &[STREAMS, "steps.position:n steps.length:n steps.offset:n steps.symbol:s"],
        ),
        (
            "explain --text banana --method bwt --steps --bits",
            &[STREAMS, "start_row:n steps.position:n steps.symbol:s steps.rank:n"],
        ),
    ] {
        let report = scratch.huff(&format!("{args} --json")).json();
        for key in keys.iter().flat_map(|keys| keys.split_whitespace()) {
            let (path, kind) = key.split_once(':').unwrap();
            assert!(
                has(&report, &Vec::from_iter(path.split('.')), kind),
                "{args}: {key}: {report}"
            );
        }
    }
}
