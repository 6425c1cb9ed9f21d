#!/usr/bin/env bash
# The other formats beside pigz, gzip and ncompress: prints the last table of docs/other-formats.md.
#
# Usage: benches/foreign.sh [FILE...]      the default is the Silesia five
# Needs `cargo build --release`, hyperfine, gzip, pigz and ncompress. RUNS sets the runs of each
# command, of which the fastest counts; HUFF and HUFF_CORPUS say where things are.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
(($#)) || set -- "${HUFF_CORPUS:-$root/../shared/corpus}"/silesia/{dickens,mr,osdb,reymont,xml}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
ln -s "$(realpath "${HUFF:-$root/target/release/huff}")" "$work/huff"
PATH=$work:$PATH

# Each file under a number, and in each format under that number and its suffix.
names=()
for file; do
    names+=("${#names[@]}")
    copy=$work/${names[-1]}
    cp "$file" "$copy"
    compress -cf "$copy" >"$copy.Z"
    gzip -c "$copy" >"$copy.gz"
    huff compress -c --format pack "$copy" >"$copy.z"
done
cd "$work"

# row SUFFIX OURS PEER: the two commands take turns on each file with that suffix.
row() {
    for name in "${names[@]}"; do
        for _ in $(seq "${RUNS:-3}"); do
            hyperfine -N --runs 1 --style none --export-csv time.csv "$2 $name$1" "$3 $name$1"
            tail -n +2 time.csv
        done | awk -F, '{ side = NR % 2 } NR <= 2 || $NF < best[side] { best[side] = $NF }
            END { printf "%s %s ", best[1], best[0] }'
        echo "$(wc -c <"$name") $($2 "$name$1" | wc -c) $($3 "$name$1" | wc -c)"
    done | awk -v input="${1:-plain}" -v ours="$2" -v peer="$3" '
        function grouped(n) { return n < 1000 ? n : grouped(int(n / 1000)) sprintf(",%03d", n % 1000) }
        { for (i = 1; i <= NF; i++) sum[i] += $i }
        END {
            printf "| %s | `%s` | `%s` | %.0f | %.0f | %.1f× |", input, ours, peer,
                sum[3] / sum[1] / 1e6, sum[3] / sum[2] / 1e6, sum[2] / sum[1]
            print input == "plain" ? " " grouped(sum[4]) " | " grouped(sum[5]) " |" : " | |"
        }'
}

echo '| input | command | peer | MB/s | peer, MB/s | speed | bytes | peer, bytes |'
echo '|---|---|---|--:|--:|--:|--:|--:|'
row '' 'huff compress -c -T1 --format compress' 'compress -cf'
row '' 'huff compress -c -T1 --format pack' 'pigz -cnH -p1'
row .gz 'huff decompress -c -T1' 'gzip -dc'
row .Z 'huff decompress -c -T1' 'compress -dc'
row .z 'huff decompress -c -T1' 'gzip -dc'
