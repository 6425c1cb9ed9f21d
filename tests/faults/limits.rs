//! Hostile files and input past a limit, through the real command and under a memory cap.

use std::fmt::Write;
use std::fs::{self, File};
use std::process::{Command, Output, Stdio};

use huff::Damage;
use huff::internal::Grouped;
use huff::internal::limits::*;
use tempfile::TempDir;

use crate::common::Random;
use crate::common::far::MOST_REACH;
use crate::common::forge::{
    Bits, Header, LONG_START, LongFrame, SHORT_START, kind, method, short_frame, varint,
};
use crate::common::matches::{GROUP, LZ, Streams, grouped};

/// The address space in KiB, and seconds of CPU time: far more than any case takes, and far less
/// than it would if the work followed what a file declares.
const CAPS: &str = "ulimit -v 262144 && ulimit -t 10";

/// About the size of a hostile file.
const FILE_BYTES: usize = 512 << 10;

/// Runs `huff` in `folder` under the caps. Returns its exit status and first messages, and panics
/// if a signal killed it.
pub fn capped(folder: &TempDir, args: &str) -> (i32, String) {
    let Output { status, stderr, .. } = Command::new("sh")
        .args(["-c", &format!("{CAPS} && exec \"$0\" \"$@\""), env!("CARGO_BIN_EXE_huff")])
        .args(args.split(' '))
        .current_dir(folder)
        .stdout(Stdio::null())
        .output()
        .unwrap();
    let messages = String::from_utf8_lossy(&stderr);
    let start = messages.lines().take(3).collect::<String>();
    (status.code().unwrap_or_else(|| panic!("huff {args}: {status}: {start}")), start)
}

/// The exit statuses of `decompress`, `test`, `list`, `--range` and `--salvage` on `file`.
pub fn statuses(file: &[u8]) -> [i32; 5] {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("a.huf"), file).unwrap();
    ["decompress -c", "test", "list -v", "decompress --range 40K:", "decompress -c --salvage"]
        .map(|command| capped(&folder, &format!("{command} -T2 a.huf")).0)
}

pub fn filled_with(unit: &[u8]) -> Vec<u8> {
    unit.repeat(FILE_BYTES / unit.len())
}

/// A block payload for a run of zeros.
fn run() -> Vec<u8> {
    Bits::new().entry(None, 1).field(0, 8).directory()
}

#[test]
fn very_many_tiny_frames_cost_little() {
    let planes = [&[0x20, 0][..], &run()].concat();
    for frame in [
        huff::compress(b""),
        huff::compress(b"a"),
        huff::compress(b"and of the other"),
        short_frame(method::PLANES, &planes, b"", &[0; 9]),
        short_frame(method::LZW, &[0x61, 0x62, 0xFE, 0xFF, 0x03], b"", b"abababa"),
        huff::compress(&b"abc".repeat(30)),
        grouped(LongFrame::new(1).stored(b"a"), 1, |_| ()).end(),
        LongFrame::new(1).end(),
    ] {
        assert_eq!(statuses(&filled_with(&frame)), [0; 5], "{frame:02x?}");
    }
}

#[test]
#[ignore = "is slow"]
fn salvage_holds_millions_of_frames_or_chunks_in_bounded_memory() {
    const MILLIONS: usize = 4_000_000;
    let folder = TempDir::new().unwrap();
    let chunks = (0..MILLIONS).fold(LongFrame::new(1), |frame, _| frame.stored(b"a")).end();
    for file in [huff::compress(b"a").repeat(MILLIONS), chunks] {
        fs::write(folder.path().join("a.huf"), file).unwrap();
        let script = "ulimit -v 262144 && exec \"$0\" decompress -f --salvage a.huf";
        let mut command = Command::new("sh");
        command.args(["-c", script, env!("CARGO_BIN_EXE_huff")]).current_dir(&folder);
        assert!(command.status().unwrap().success());
        assert!(fs::read(folder.path().join("a")).unwrap() == b"a".repeat(MILLIONS));
    }
}

#[test]
fn very_many_tiny_chunks_cost_little() {
    let mut frame = LongFrame::new(1);
    for _ in 0..FILE_BYTES / 150 {
        frame = frame.stored(b"a").live(method::BUILT_IN, b"", &[(None, b"b")]);
        frame = frame.live(method::ADAPTIVE, &varint(512), &[(None, b"c")]);
        frame = frame.live(LZ, b"", &[(None, b"d")]);
    }
    assert_eq!(statuses(&frame.end()), [0; 5]);
}

#[test]
fn spans_that_hop_among_more_groups_than_memory_holds_cost_little() {
    const GROUPS: usize = 24;
    let (mut frame, zeros) = (LongFrame::new(1), vec![0; MAX_CHUNK_BYTES]);
    for _ in 0..GROUPS {
        let add = |frame: LongFrame, _| frame.chunk(method::BLOCK, &run(), b"", &zeros);
        frame = frame.far_group(MOST_REACH, |frame| (0..4).fold(frame, add));
    }
    let span = |index: usize| (32 * index, ((index % GROUPS) << 22) as u64, &zeros[..32]);
    let frame = frame
        .far_group(MOST_REACH, |frame| frame.far(b"", &Vec::from_iter((0..100_000).map(span))));
    assert_eq!(statuses(&frame.end()), [0; 5]);
}

#[test]
fn a_span_reaches_only_so_many_far_groups_back() {
    let old = [7; 100];
    for (others, status) in [(MAX_FAR_GROUPS - 1, 0), (MAX_FAR_GROUPS, 1)] {
        let add =
            |frame: LongFrame, bytes| frame.far_group(MOST_REACH, |frame| frame.stored(bytes));
        let frame = (0..others).fold(add(LongFrame::new(1), &old[..]), |frame, _| add(frame, b"a"));
        let frame = frame.far_group(MOST_REACH, |frame| frame.far(b"", &[(0, 0, &old)]));
        assert_eq!(statuses(&frame.end()), [status, status, 0, status, 0]);
    }
}

#[test]
fn very_many_tiny_segments_cost_little() {
    let pairs = [&[2][..], &Bits::new().table(0, &deep_code(25)).bytes(), &[1], &[0; 9]].concat();
    for (method, preamble, segment) in [
        (method::ADAPTIVE, varint(512), (None, &b"a"[..])),
        (method::BLOCK, vec![], (Some(&[&[1][..], &run()].concat()[..]), &[0])),
        (method::PLANES, vec![], (Some(&[&[1, 0x80, 9][..], &run()].concat()), &[0])),
        (method::PAIR, vec![], (Some(&pairs), &[0, 0])),
        (method::LZW, vec![], (Some(&[1, 0]), &[0])),
        (LZ, vec![], (None, b"a")),
    ] {
        let segments = vec![segment; FILE_BYTES / (5 + segment.0.map_or(1, <[u8]>::len))];
        let mut file = LongFrame::new(1).live(method, &preamble, &segments).end();
        assert_eq!(statuses(&file), [0; 5], "method {method}");
        (99..file.len() - 99).step_by(61).for_each(|at| file[at] ^= 4);
        assert!(matches!(statuses(&file), [1, 1, _, 1, 1]), "method {method}");
    }
}

/// The complete code with the fewest symbols for its depth.
fn deep_code(depth: u8) -> Vec<u8> {
    (1..=depth).chain([depth]).collect()
}

#[test]
fn very_many_tiny_blocks_cost_little() {
    const BLOCKS: usize = 30_000;
    for kind in [2, 3] {
        let mut directory = Bits::new().entry(Some(1), 2).table(0, &deep_code(15));
        for _ in 1..BLOCKS {
            directory = directory.entry(Some(1), kind);
            directory = if kind == 2 { directory.table(0, &deep_code(15)) } else { directory };
        }
        let directory = directory.entry(None, 1).field(0, 8).directory();
        let frame = short_frame(method::BLOCK, &directory, &[0; BLOCKS], &vec![0; MAX_CHUNK_BYTES]);
        assert_eq!(statuses(&filled_with(&frame)), [0; 5]);
    }
}

#[test]
fn huge_sizes_that_are_only_declared_cost_nothing() {
    let header = |kind, start, len, size| {
        let header = Header { kind, method: method::BLOCK, start, len, size, ..Header::default() };
        [LONG_START, &header.bytes()].concat()
    };
    let group = |len, size| {
        [LONG_START, &Header { kind: GROUP, len, size, ..Header::default() }.bytes()].concat()
    };
    let window = |method, len| [SHORT_START, &[method], &varint(len), &varint(len - 1)].concat();
    for claim in [
        [SHORT_START, &[method::STORED], &varint((1 << 28) - 1)].concat(),
        [SHORT_START, &[method::STORED], &varint(MAX_CHUNK_BYTES)].concat(),
        header(kind::CHUNK, 0, u32::MAX, u32::MAX - 1),
        header(kind::CHUNK, u64::MAX, 1 << 20, 9),
        header(kind::LIVE, 0, 0, u32::MAX),
        header(kind::END, 1 << 60, 0, 0),
        group(MAX_GROUP_BYTES as u32, MAX_GROUP_BYTES as u32),
        group(MAX_GROUP_BYTES as u32, 32),
        group(u32::MAX, u32::MAX),
        [header(kind::LIVE, 0, 0, 0), varint((1 << 28) - 1)].concat(),
        window(method::BWT, MAX_WINDOW_BYTES),
        window(method::BWT, MAX_WINDOW_BYTES + 1),
        window(method::LONG_LZ, MAX_WINDOW_BYTES),
        window(method::LONG_LZ, (1 << 28) - 1),
    ] {
        assert_eq!(statuses(&claim), [1; 5], "{claim:02x?}");
        assert_eq!(statuses(&filled_with(&claim)), [1; 5], "{claim:02x?}");
    }
}

/// Each frame claims a whole chunk in some twenty bytes, and is refused in decoding or by its
/// checksum.
#[test]
fn very_many_large_chunks_that_are_all_invalid_cost_little() {
    let long_lengths = &varint(MAX_CHUNK_BYTES - 1 - 258);
    let one_match = Streams {
        long_lengths,
        tokens: &[0xF9],
        match_extras: &[255],
        offset_codes: &[9],
        literals: &[0],
        ..Streams::default()
    };
    for (method, payload) in [
        (method::BLOCK, run()),
        (LZ, one_match.payload()),
        (method::PLANES, [&[0x20, 3][..], &run()].concat()),
        (method::ADAPTIVE, [varint(512), vec![1, 0]].concat()),
        (method::PAIR, [Bits::new().table(0, &[1, 1]).bytes(), vec![0; 10]].concat()),
        (method::LZW, vec![0; 3]),
        (method::BUILT_IN, vec![0; 520]),
    ] {
        let frame = short_frame(method, &payload, b"", &vec![1; MAX_CHUNK_BYTES]);
        assert_eq!(statuses(&filled_with(&frame)), [1, 1, 0, 1, 1], "method {method}");
    }
    let segment = [varint(MAX_CHUNK_BYTES), vec![0x20, 3], run()].concat();
    let live = LongFrame::new(1).live(method::PLANES, b"", &[(Some(&segment), b"a")]).end();
    assert_eq!(statuses(&filled_with(&live)), [1, 1, 0, 1, 1]);
}

/// The same for whole windows. The start rows of bwt are no cycle, so only the checksum refuses it.
#[test]
fn very_many_whole_windows_that_are_all_invalid_cost_little() {
    let content = vec![1; MAX_WINDOW_BYTES];
    for (method, payload) in [(method::BWT, &[0; 3 * 256][..]), (method::LONG_LZ, &[0; 9])] {
        let frame = short_frame(method, payload, b"", &content);
        assert_eq!(statuses(&filled_with(&frame)), [1, 1, 0, 1, 1], "method {method}");
    }
}

#[test]
fn each_fault_of_a_bwt_chunk_is_named_with_its_offset() {
    let folder = TempDir::new().unwrap();
    let stored =
        |bytes: &[u8]| [&varint(bytes.len()), &Bits::new().entry(None, 0).bytes(), bytes].concat();
    let long_run = [&[0; 4][..], &stored(&[7]), &stored(&[100]), &[0]].concat();
    for (payload, len, damage) in [
        (&[100, 0, 0][..], 100, Damage::StartRow.to_string()),
        (&long_run, 100, Damage::Overrun.to_string()),
        (&[0; 3 * 32], MAX_WINDOW_BYTES + 1, Damage::Size.to_string()),
        (&[50, 0, 0], 100, "checksum".to_owned()),
    ] {
        let frame = short_frame(method::BWT, payload, b"", &vec![1; len]);
        fs::write(folder.path().join("a.huf"), [huff::compress(b""), frame].concat()).unwrap();
        let (status, message) = capped(&folder, "test a.huf");
        let is_named = message.contains("a.huf: damaged at byte 10") && message.contains(&damage);
        assert!(status == 1 && is_named, "{damage}: {message}");
    }
}

/// Salvage decodes such a frame to see that it is valid, and then takes it for stored content.
#[test]
fn very_many_large_chunks_between_junk_cost_no_more_than_what_is_written() {
    let folder = TempDir::new().unwrap();
    let planes = [&[0x20, 3][..], &run()].concat();
    let frame = short_frame(method::PLANES, &planes, b"", &vec![0; MAX_CHUNK_BYTES]);
    fs::write(folder.path().join("a.huf"), filled_with(&[b"?", &frame[..]].concat())).unwrap();
    assert_eq!(capped(&folder, "decompress -c --salvage --max-size 9M a.huf").0, 1);
}

#[test]
fn a_small_file_that_stands_for_gigabytes_stops_at_the_size_limit() {
    let folder = TempDir::new().unwrap();
    let frame = short_frame(method::BLOCK, &run(), b"", &vec![0; MAX_CHUNK_BYTES]);
    fs::write(folder.path().join("a.huf"), filled_with(&frame)).unwrap();
    for command in ["decompress -c", "test", "decompress --range 1M:", "decompress -c --salvage"] {
        let (status, message) = capped(&folder, &format!("{command} -T2 --max-size 300M a.huf"));
        assert!(status == 1 && message.contains("limit of 314,572,800 bytes"), "{message}");
    }
    for command in ["list a.huf", "decompress -T2 --range 100M:1M a.huf"] {
        assert_eq!(capped(&folder, command).0, 0);
    }
}

#[test]
fn input_past_a_limit_is_refused_with_that_limit() {
    let folder = TempDir::new().unwrap();
    let numbered = |count: usize| (0..count).map(|n| format!("s{n}\t1\n")).collect::<String>();
    let table = |lines: String| format!("huff table 1 weights\n{lines}");
    File::create(folder.path().join("huge")).unwrap().set_len(8 << 30).unwrap();
    for (name, text) in [
        ("a", "abc".into()),
        ("symbols", table(numbered(MAX_TABLE_SYMBOLS - 255))),
        ("symbol", table("a".repeat(MAX_SYMBOL_BYTES + 1) + " 1")),
        ("counts", numbered(MAX_EXPLAINED_SYMBOLS + 1)),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    for (args, status, limit) in [
        ("compress -c --table huge a", 1, MAX_TABLE_FILE_BYTES),
        ("compress -c --table symbols a", 1, MAX_TABLE_SYMBOLS),
        ("compress -c --table symbol a", 1, MAX_SYMBOL_BYTES),
        ("explain --counts @huge", 1, MAX_COUNTS_FILE_BYTES),
        ("explain --counts @counts", 1, MAX_EXPLAINED_SYMBOLS),
        ("compress -c -T257 a", 2, MAX_THREADS),
        ("compress -c --method adaptive --window 16777217 a", 2, *WINDOW_RANGE.end() as usize),
    ] {
        let (found, message) = capped(&folder, args);
        let spellings = [Grouped(limit as u64).to_string(), format!("{} MiB", limit >> 20)];
        let names_limit = spellings.iter().any(|limit| message.contains(limit));
        assert!(found == status && names_limit, "huff {args}: {found}: {message}");
    }
}

#[test]
fn the_largest_table_and_the_most_counts_fit_under_the_cap() {
    let (folder, mut random) = (TempDir::new().unwrap(), Random::new(1));
    let (mut table, mut counts) = (String::from("huff table 1 weights\n"), String::new());
    for _ in 256..MAX_TABLE_SYMBOLS {
        table.extend(random.bytes(252).iter().map(|byte| char::from(b'a' + byte % 26)));
        table.push_str(" 1\n");
    }
    (0..MAX_EXPLAINED_SYMBOLS).for_each(|n| writeln!(counts, "s{n}\t{}", n + 1).unwrap());
    fs::write(folder.path().join("table"), &table).unwrap();
    fs::write(folder.path().join("a"), &table[..2 * MAX_CHUNK_BYTES]).unwrap();
    fs::write(folder.path().join("counts"), counts).unwrap();
    for args in [
        "compress -T2 --table table a",
        "test -T2 --table table a.huf",
        "explain --counts @counts --steps --all",
        "explain --counts @counts --steps --json",
    ] {
        assert_eq!(capped(&folder, args), (0, String::new()), "huff {args}");
    }
}

#[test]
fn the_manual_states_every_limit() {
    let rows = include_str!("../../docs/limits.md").lines().filter(|line| line.starts_with('|'));
    let rows: String = rows.collect();
    let constants = include_str!("../../src/limits.rs").matches("pub const").count();
    let limits = [
        MAX_CHUNK_BYTES,
        MAX_GROUP_BYTES,
        MAX_WINDOW_BYTES,
        MAX_SPANS,
        MAX_RECORD_BYTES,
        MAX_THREADS,
        *WINDOW_RANGE.end() as usize,
        MAX_TABLE_FILE_BYTES,
        MAX_TABLE_SYMBOLS,
        MAX_SYMBOL_BYTES,
        MAX_COUNTS_FILE_BYTES,
        MAX_EXPLAINED_SYMBOLS,
        MAX_TRACE_STEPS,
        MAX_TRACE_SYMBOLS,
        MAX_DRAWN_LEAVES,
        MAX_COMPARED_IN_MEMORY_BYTES,
        COMPARED_SAMPLE_BYTES,
        COMPARED_SLOW_SAMPLE_BYTES,
        *REACH_RANGE.start() as usize,
        MAX_FAR_GROUPS,
        MAX_HISTORY_BYTES as usize,
    ];
    assert_eq!(limits.len(), constants, "a new limit belongs in the manual, and in this list");
    for limit in limits {
        let spellings = [format!(" {} ", Grouped(limit as u64)), format!(" {} MiB", limit >> 20)];
        assert!(spellings.iter().any(|limit| rows.contains(limit)), "{limit}");
    }
}
