//! What to use in place of the flags of gzip, pigz, zstd, xz, bzip2 and lz4.

/// Flags that huff lacks, and the tip for them.
const TIPS: &[(&str, &str)] = &[
    ("--patch-from", "--base FILE stores the difference from an older version"),
    (
        "-D --dict --maxdict",
        "--table FILE uses a table from `huff train`, as zstd does a dictionary",
    ),
    ("--train", "`huff train` makes a table for short messages"),
    ("-p --processes --single-thread --auto-threads", "-T N sets the number of threads"),
    ("-e --extreme --ultra --max", "-9, or --best, is the highest level"),
    ("-0 -H --huffman", "-1, or --fast, is the lowest level: Huffman coding alone"),
    ("--long", "only compressing takes it: a file states how far its repeats reach"),
    ("-z --compress", "`huff compress` needs no flag, and --format NAME chooses another format"),
    ("-F", "--format NAME chooses another format"),
    (
        "-N --name --time --no-time",
        "there is none: no name or time is stored, and an output gets its input's times",
    ),
    ("--no-progress", "-q hides the progress bar"),
    (
        "--progress",
        "there is none: a long job shows a progress bar if standard error is a terminal",
    ),
    ("-Q --no-warn --silent", "-q prints only errors"),
    (
        "-C --check --no-check --ignore-check",
        "there is none: checksums are always written and verified",
    ),
    (
        "--sparse --no-sparse",
        "there is none: long runs of zeros become holes, except in a pipe or with >>",
    ),
    (
        "-M --memory --memlimit -s --small",
        "there is none: a lower level or fewer threads (-T N) take less memory",
    ),
    (
        "-b -B --blocksize --block-size -i --independent",
        "there is none: the level sets the size of a block, and --range reads any part",
    ),
    ("-R", "--rsyncable keeps an edit from changing all later output"),
    ("--adapt", "there is none: choose a level from -1 to -9"),
    ("--flush-timeout", "--flush MS flushes data from a pipe once it has waited"),
    (
        "--filelist --files --files0",
        "--files-from LIST reads file names, and --null takes ones that end in NUL",
    ),
    (
        "-O --output-dir-flat --output-dir-mirror",
        "--output-dir DIR writes the outputs in a directory",
    ),
    ("--pass-through", "-dcf copies input that is not compressed"),
    ("-Y --synchronous", "there is none: --rm always syncs and verifies the output first"),
    ("--robot", "`huff list --json` is for programs"),
];

/// The tip for `flag`, if another compressor has it.
pub fn for_flag(flag: &str) -> Option<&'static str> {
    TIPS.iter().find(|(flags, _)| flags.split(' ').any(|known| known == flag)).map(|&(_, tip)| tip)
}
