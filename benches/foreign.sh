#!/usr/bin/env bash
# The gzip and compress formats and the lzw method, side by side with pigz, gzip and ncompress.
#
# Usage: benches/foreign.sh [FILE...]      the default is the Silesia five
# Needs `cargo build --release`, hyperfine, gzip, pigz and ncompress. RUNS sets the runs of each
# command, of which the fastest counts; HUFF and HUFF_CORPUS say where things are.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
export HUFF=${HUFF:-$root/target/release/huff}
(($#)) || set -- "${HUFF_CORPUS:-$root/../shared/corpus}"/silesia/{dickens,mr,osdb,reymont,xml}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# A folder for each kind of input, with files of the same names.
mkdir "$work"/{plain,Z,lzw,gz,z}
number=0
for file; do
    name=$((number += 1))
    cp "$file" "$work/plain/$name"
    # compress ends with 2 when its output is the larger.
    compress -c <"$file" >"$work/Z/$name" || (($? == 2))
    gzip -1 <"$file" >"$work/gz/$name"
    "$HUFF" compress --method lzw <"$file" >"$work/lzw/$name"
    "$HUFF" compress --format pack <"$file" >"$work/z/$name"
done

# measure FOLDER COMMAND: the seconds and the output bytes of one process for each file.
measure() {
    local loop="for file in '$work/$1'/*; do $2 <\"\$file\" || [ \$? = 2 ] || exit; done"
    local size_bytes
    size_bytes=$(sh -c "$loop" | wc -c)
    hyperfine --runs "${RUNS:-10}" --style none --export-csv "$work/time.csv" "$loop" 2>/dev/null
    awk -F, -v size="$size_bytes" 'END { print $(NF - 1), size }' "$work/time.csv"
}

# row OUR_FOLDER OUR_ARGUMENTS PEER_FOLDER PEER
row() {
    local ours theirs
    ours=$(measure "$1" "\"\$HUFF\" $2")
    theirs=$(measure "$3" "$4")
    echo "$ours $theirs" | awk -v ours="$2" -v input="$1" -v peer="$4" '{
        printf "%-32s %-6s %-13s %6.0f %8.0f %6.2fx %10d %10d\n",
            ours, input, peer, $1 * 1000, $3 * 1000, $3 / $1, $2, $4
    }'
}

printf '%-32s %-6s %-13s %6s %8s %7s %10s %10s\n' huff input peer ms 'peer ms' speed bytes 'peer bytes'
for threads in $(printf '%s\n' 1 "$(getconf _NPROCESSORS_ONLN)" | uniq); do
    row plain "compress -T$threads --format gzip" plain "pigz -H -p$threads"
done
row plain 'compress -T1 --format compress' plain 'compress -c'
row plain 'compress -T1 --method lzw' plain 'compress -c'
row Z 'decompress -T1' Z 'compress -dc'
row lzw 'decompress -T1' Z 'compress -dc'
row gz 'decompress -T1' gz 'gzip -d'
row z 'decompress -T1' z 'gzip -d'
