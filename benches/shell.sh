#!/usr/bin/env bash
# Whole processes, side by side: a tiny file against gzip, a tree of small files against zstd, and a
# range against the whole file.
#
# Usage: benches/shell.sh [tiny] [tree] [range]      the default is all three
# Needs `cargo build --release`, hyperfine, gzip, zstd and 1 GiB in TMPDIR. The data is cut from the
# file TEXT, by default the project's own source. HUFF says where the binary is.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
huff=$(realpath "${HUFF:-$root/target/release/huff}")
(($#)) || set -- tiny tree range
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
if [[ ${TEXT:-} ]]; then cat "$TEXT"; else find "$root/src" -name '*.rs' | sort | xargs cat; fi >"$work/text"
cd "$work"

# text SIZE: so many bytes of the text, over and over.
text() {
    head -c "$1" <(while cat text; do :; done 2>/dev/null)
}

# row TITLE TARGET OURS PEER [HYPERFINE_OPTION...]: the medians, and the first as a share of the second.
row() {
    hyperfine --shell none --style none --export-csv time.csv "${@:5}" "$3" "$4" 2>log || { cat log >&2; exit 1; }
    awk -F, -v title="$1" -v target="$2" 'NR > 1 { ms[NR] = $(NF - 4) * 1000 } END {
        printf "%-38s %9.2f %9.2f %8.3f %8s\n", title, ms[2], ms[3], ms[2] / ms[3], target
    }' time.csv
}

tiny() {
    text 1000 >tiny
    row '1 KB to a new file, against gzip' 2 "'$huff' compress tiny" 'gzip -k tiny' \
        --warmup 50 --runs 500 --prepare 'rm -f tiny.huf tiny.gz'
    row '1 KB over an old file, against gzip' 2 "'$huff' compress -f tiny" 'gzip -kf tiny' \
        --warmup 50 --runs 500
    row '1 KB to stdout, against gzip' 2 "'$huff' compress -c tiny" 'gzip -c tiny' --warmup 50 --runs 500
}

tree() {
    local size_bytes
    for size_bytes in 1000 8000; do
        mkdir "$size_bytes"
        text $((size_bytes * 10000)) | split -a 4 -b "$size_bytes" - "$size_bytes/"
        row "10,000 x $size_bytes bytes, against zstd -1" 1 \
            "'$huff' compress -r $size_bytes" "zstd -1 -q -r $size_bytes" \
            --runs "${RUNS:-5}" --prepare "find $size_bytes -name '*.*' -delete"
        rm -r "$size_bytes"
    done
}

range() {
    text $((1 << 30)) | "$huff" >large.huf
    row '1 MiB of 1 GiB, against all of it' 0.05 \
        "'$huff' decompress --range 524800K:1M large.huf" "'$huff' decompress -c large.huf" \
        --warmup 1 --runs "${RUNS:-5}"
}

printf '%-38s %9s %9s %8s %8s\n' job ms 'peer ms' share 'at most'
for job; do
    case $job in
    tiny | tree | range) "$job" ;;
    *) echo "unknown job: $job" >&2 && exit 2 ;;
    esac
done
