#!/usr/bin/env bash
# Whole runs on one short message beside gzip, and a training run: prints figures of docs/tables.md.
#
# Needs `cargo build --release`, hyperfine and gzip. HUFF and HUFF_CORPUS say where things are.
set -euo pipefail

here=$(dirname "$(realpath "$0")")
huff=$(realpath "${HUFF:-$here/../target/release/huff}")
corpus=$(realpath "${HUFF_CORPUS:-$here/../../shared/corpus}")
cd "$(mktemp -d)"
trap 'rm -r "$PWD"' EXIT

printf 'Huffman coding is a data compression algorithm.' >sentence
tail -c 4096 "$corpus/text/en-test.txt" >en
tail -c 4096 "$corpus/text/ru-test.txt" >ru
head -c 4096 "$corpus/canterbury/fields.c" >c

# cells OURS PEER: the mean of ten median times for each, and their ratio. They take turns.
cells() {
    for _ in {1..10}; do
        hyperfine -N --warmup 2 --runs 20 --style none --export-csv times "$1" "$2" 2>/dev/null
        tail -n 2 times
    done | awk -F, '{ ms[NR % 2] += 100 * $4 }
        END { printf " %.2f ms | %.2f ms | %.2f× |", ms[1], ms[0], ms[1] / ms[0] }'
}

echo '| input | compress | gzip | ratio | decompress | gzip -d | ratio |'
echo '|---|---|---|---|---|---|---|'
for name in sentence en ru c; do
    "$huff" compress -c $name >$name.huf
    gzip -c $name >$name.gz
    printf '| %s, %d bytes |' $name "$(wc -c <$name)"
    cells "'$huff' compress -c $name" "gzip -c $name"
    cells "'$huff' decompress -c $name.huf" "gzip -dc $name.gz"
    echo
done

head -c 2000000 "$corpus/silesia/dickens" >sample
TIMEFORMAT=$'\nTraining on 2 MB: %1R s'
time "$huff" train -q sample -o table
