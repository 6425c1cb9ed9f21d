#!/usr/bin/env bash
# Whole processes, side by side: a tiny file against gzip, a tree of small files against zstd, and a
# range against the whole file.
#
# Usage: benches/shell.sh [tiny] [tree] [range]      the default is all three
# Needs `cargo build --release`, hyperfine, gzip, zstd and 1 GiB in TMPDIR. The data is cut from the
# file TEXT, by default the project's own source. HUFF says where the binary is, and ROUNDS how often
# the two commands take turns.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
huff=$(realpath "${HUFF:-$root/target/release/huff}")
(($#)) || set -- tiny tree range
rounds=${ROUNDS:-9}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
if [[ ${TEXT:-} ]]; then cat "$TEXT"; else find "$root/src" -name '*.rs' | sort | xargs cat; fi >"$work/text"
cd "$work"

# text SIZE: so many bytes of the text, over and over.
text() {
    head -c "$1" <(while cat text; do :; done 2>/dev/null)
}

# row TITLE TARGET OURS PEER [HYPERFINE_OPTION...]: the commands take turns, so that a busy moment
# hits both. Shows the median of each one's rounds, and the first as a share of the second.
row() {
    local round side times=()
    for ((round = 0; round < rounds; round++)); do
        hyperfine --shell none --style none --export-csv time.csv "${@:5}" "$3" "$4" 2>log ||
            { cat log >&2 && exit 1; }
        awk -F, 'NR > 1 { printf "%.3f ", $(NF - 4) * 1000 } END { print "" }' time.csv
    done >rounds
    for side in 1 2; do
        times+=("$(cut -d ' ' -f "$side" rounds | sort -n | sed -n "$((rounds / 2 + 1))p")")
    done
    echo "${times[@]}" | awk -v title="$1" -v target="$2" '{
        printf "%-40s %9.2f %9.2f %8.3f %8s\n", title, $1, $2, $1 / $2, target
    }'
}

tiny() {
    text 1000 >tiny
    row '1 KB to a new file, against gzip' 2 "'$huff' compress tiny" 'gzip -k tiny' \
        --warmup 5 --runs 40 --prepare 'rm -f tiny.huf tiny.gz'
    row '1 KB over an old file, against gzip' 2 "'$huff' compress -f tiny" 'gzip -kf tiny' \
        --warmup 5 --runs 40
    row '1 KB to stdout, against gzip' 2 "'$huff' compress -c tiny" 'gzip -c tiny' --warmup 5 --runs 40
}

tree() {
    local size_bytes
    for size_bytes in 1000 8000; do
        mkdir "$size_bytes"
        text $((size_bytes * 10000)) | split -a 4 -b "$size_bytes" - "$size_bytes/"
        row "10,000 x $size_bytes bytes, against zstd -1" 1 \
            "'$huff' compress -r $size_bytes" "zstd -1 -q -r $size_bytes" \
            --runs 1 --prepare "find $size_bytes -name '*.*' -delete"
        rm -r "$size_bytes"
    done
}

range() {
    text $((1 << 30)) | "$huff" >large.huf
    local whole="'$huff' decompress -c large.huf"
    row '1 MiB in one chunk, against all 1 GiB' 0.05 \
        "'$huff' decompress --range 512M:1M large.huf" "$whole" --runs 3
    row '1 MiB in two chunks, against all 1 GiB' 0.05 \
        "'$huff' decompress --range 524800K:1M large.huf" "$whole" --runs 3
}

printf '%-40s %9s %9s %8s %8s\n' job ms 'peer ms' share 'at most'
for job; do
    case $job in
    tiny | tree | range) "$job" ;;
    *) echo "unknown job: $job" >&2 && exit 2 ;;
    esac
done
