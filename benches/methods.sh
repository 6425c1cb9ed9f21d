#!/usr/bin/env bash
# Every method beside gzip and ncompress: prints the tables of docs/methods.md, in about a minute.
#
# Needs `cargo build --release`, the corpus, hyperfine, gzip and ncompress. The coders take turns
# for RUNS rounds, and each one's fastest run counts; HUFF and HUFF_CORPUS say where things are.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
corpus=$(cd "${HUFF_CORPUS:-$root/../shared/corpus}" && pwd)
huff=$(realpath "${HUFF:-$root/target/release/huff}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
ln -s "$huff" huff

silesia=(dickens mr osdb reymont xml)
canterbury=(alice29.txt asyoulik.txt cp.html fields.c grammar.lsp kennedy.xls lcet10.txt
    plrabn12.txt ptt5 sum xargs.1)
coders=(sampled block static adaptive pair lzw --best compress 'gzip -6')

(cd "$corpus/silesia" && cp "${silesia[@]}" "$work")
(cd "$corpus/canterbury" && cp "${canterbury[@]}" "$work")
cat alice29.txt ptt5 sum >joined
awk 'BEGIN { while (n++ < 100000) printf "ABC" }' >abc
# Park and Miller's generator, which is exact in any awk.
awk 'BEGIN { for (x = 1; n++ < 1e6;) printf (x = x * 16807 % 2147483647) % 10 ? "a" : "b" }' >ab

# Sets the commands that write and read with coder $1, its files' suffix and its runs in a round.
choose() {
    writer="./huff compress -c -T1 --method $1" reader='./huff decompress -c -T1' suffix=$1 runs=1
    case $1 in
    sampled | block | static | pair) runs=5 ;;
    --best) writer='./huff compress -c -T1 --best' ;;
    compress) writer='compress -cf' reader='compress -dc' suffix=Z ;;
    gzip*) writer="$1 -nc" reader='gzip -dc' suffix=gz ;;
    esac
}

# Adds the seconds of the fastest run of command $1 to the file $2.
time_to() {
    hyperfine -N --runs "$runs" --style none --export-csv time.csv "$1" 2>warnings ||
        { cat warnings >&2 && false; }
    awk -F, 'END { print $(NF - 1) }' time.csv >>"$2"
}

least_of() { sort -g "$1" | awk 'NR == 1'; }
size_of() { cat "$@" | wc -c; }

for coder in "${coders[@]}"; do
    choose "$coder"
    for file in "${silesia[@]}" "${canterbury[@]}" joined abc ab; do
        $writer "$file" >"$file.$suffix"
        $reader "$file.$suffix" | cmp - "$file"
    done
done

for _ in $(seq "${RUNS:-4}"); do
    for coder in "${coders[@]}"; do
        choose "$coder"
        time_to "$writer ${silesia[*]}" "writing.$suffix"
        time_to "$reader ${silesia[*]/%/.$suffix}" "reading.$suffix"
    done
done

# A line for each coder: its name, two times, and the size of each input of the second table.
for coder in "${coders[@]}"; do
    choose "$coder"
    printf '%s,' "$coder" "$(least_of "writing.$suffix")" "$(least_of "reading.$suffix")"
    printf '%s,' "$(size_of "${silesia[@]/%/.$suffix}")" "$(size_of "${canterbury[@]/%/.$suffix}")"
    for file in dickens alice29.txt kennedy.xls joined abc; do
        printf '%s,' "$(size_of "$file.$suffix")"
    done
    size_of "ab.$suffix"
done >results.csv

plain=$(for file in dickens alice29.txt kennedy.xls joined abc ab; do size_of $file; done | xargs)
awk -F, -v plain="$(size_of "${silesia[@]}") $(size_of "${canterbury[@]}") $plain" '
    function grouped(n) { return n < 1000 ? n + 0 : grouped(int(n / 1000)) sprintf(",%03d", n % 1000) }
    function speed(seconds) { return grouped(int(input[1] / seconds / 1e6 + 0.5)) }
    BEGIN { inputs = split(plain, input, " ") }
    {
        name[NR] = $1; write[NR] = $2; read[NR] = $3; row[$1] = NR
        for (i = 1; i <= inputs; i++) size[NR, i] = $(3 + i)
    }
    END {
        gzip = row["gzip -6"]; compress = row["compress"]
        print "| Silesia five | size | compress, MB/s | × `gzip -6` | × `compress` | decompress, MB/s | × `compress -d` |"
        print "|---|--:|--:|--:|--:|--:|--:|"
        for (r = 1; r <= NR; r++)
            printf "| `%s` | %.2f %% | %s | %.1f | %.2f | %s | %.2f |\n", name[r],
                100 * size[r, 1] / input[1], speed(write[r]), write[gzip] / write[r],
                write[compress] / write[r], speed(read[r]), read[compress] / read[r]
        print "\n| bytes | Silesia five | Canterbury | `dickens` | `alice29.txt` | `kennedy.xls` | joined | `ABCABC…` | two letters |"
        print "|---|--:|--:|--:|--:|--:|--:|--:|--:|"
        for (r = 0; r <= NR; r++) {
            printf "| %s |", r ? "`" name[r] "`" : "input"
            for (i = 1; i <= inputs; i++) printf " %s |", grouped(r ? size[r, i] : input[i])
            print ""
        }
    }' results.csv
