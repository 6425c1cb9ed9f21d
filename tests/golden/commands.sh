#!/bin/sh
# How huff made the files in 1/ (version 1.0.0), 2/ (1.1.0) and 3/, run in this folder.
# INPUT.VARIANT.huf holds inputs/INPUT.
#
# This is a record, and overwrites nothing: the files stand for those that people have kept, so they
# are never made again. What the format gains later gets a folder of its own.
set -euC

# The input `long`: a chunk and a little more.
long() { head -c 1048000 /dev/zero; cat inputs/prose; }

# Gives a file in three pieces. The first is one byte, and so becomes a stored segment.
slowly() { head -c 1 "$1"; sleep 1; head -c 901 "$1" | tail -c 900; sleep 1; tail -c +902 "$1"; }

# Short frames of each method.
huff compress < inputs/empty > 1/empty.stored.huf
huff compress < inputs/noise > 1/noise.stored.huf
huff compress --method adaptive < inputs/prose > 1/prose.adaptive.huf
huff compress --method adaptive --window 512 < inputs/prose > 1/prose.adaptive-rescaled.huf
huff compress --method pair < inputs/prose > 1/prose.pair.huf
huff compress --method lzw < inputs/prose > 1/prose.lzw.huf
huff compress --table inputs/table < inputs/prose > 1/prose.table.huf
huff compress --table en < inputs/en > 1/en.built-in.huf
huff compress --table pl < inputs/pl > 1/pl.built-in.huf
huff compress --table pt < inputs/pt > 1/pt.built-in.huf
huff compress --table ro < inputs/ro > 1/ro.built-in.huf
huff compress --table ru < inputs/ru > 1/ru.built-in.huf
huff compress --table c < inputs/c > 1/c.built-in.huf

# Blocks. `kinds` has a new table, a run, the same table, stored bytes, and a short block.
huff compress --method block < inputs/ru > 1/ru.serial.huf
huff compress --method block < inputs/prose > 1/prose.sliced.huf
huff compress --method static < inputs/slices > 1/slices.static.huf
huff compress --method block < inputs/kinds > 1/kinds.block.huf

# Planes, with each step and width. `f32` and `i64` have a lead and a tail.
huff compress --method planes < inputs/plain > 1/plain.planes.huf
huff compress --element bf16 < inputs/bf16 > 1/bf16.planes.huf
huff compress --element f32 < inputs/f32 > 1/f32.planes.huf
huff compress --element f64 < inputs/f64 > 1/f64.planes.huf
huff compress --element i32 < inputs/i32 > 1/i32.planes.huf
huff compress --element i64 < inputs/i64 > 1/i64.planes.huf
huff compress --element i16 < inputs/i16x1 > 1/i16x1.planes.huf
huff compress --element i16 < inputs/i16x2 > 1/i16x2.planes.huf
huff compress --element i16 < inputs/i16x3 > 1/i16x3.planes.huf
huff compress --element i16 < inputs/i16x4 > 1/i16x4.planes.huf
huff compress --element i16 < inputs/i16x5 > 1/i16x5.planes.huf
huff compress --element i16 < inputs/i16x6 > 1/i16x6.planes.huf
huff compress --element i16 < inputs/i16x7 > 1/i16x7.planes.huf
huff compress --element i16 < inputs/i16x8 > 1/i16x8.planes.huf

# Long frames: of two chunks, of a live chunk and another, and of one live chunk of each method.
long | huff compress --method block > 1/long.block.huf
{ long | head -c 9; sleep 1; long | tail -c +10; } | huff compress --flush 300 --method lzw > 1/long.live.huf
slowly inputs/prose | huff compress --flush 100 --method block > 1/prose.live-block.huf
slowly inputs/i16x2 | huff compress --flush 100 --method planes > 1/i16x2.live-planes.huf
slowly inputs/prose | huff compress --flush 100 --method adaptive > 1/prose.live-adaptive.huf
slowly inputs/prose | huff compress --flush 100 --method pair > 1/prose.live-pair.huf
slowly inputs/prose | huff compress --flush 100 --method lzw > 1/prose.live-lzw.huf
slowly inputs/prose | huff compress --flush 100 --table inputs/table > 1/prose.live-table.huf
slowly inputs/prose | huff compress --flush 100 --table en > 1/prose.live-built-in.huf

# Three frames, and zeros after them.
{
    head -c 99 inputs/prose | huff compress
    huff compress < inputs/empty
    tail -c +100 inputs/prose | huff compress
    head -c 9 /dev/zero
} > 1/prose.frames.huf

# Folder 2: groups, and the methods lz, bwt, long-lz, records and base.
# huff 1.0.0 reads only its lzw file.

# The inputs `rounds` and `grouped`: 17 and 33 times `repeats`, the latter with a third chunk that
# has no use for matches.
rounds() { for _ in $(seq "$1"); do cat inputs/repeats; done; }
grouped() { rounds 33 | head -c 524288; head -c 3000 inputs/slices; }

# The input `lfsr`: a shift register's bits as digits. Its column alternates, so it has a million
# tokens that take little room.
lfsr() {
    awk 'BEGIN { for (n = 0; n < 1048576; n++) {
        bit[n] = n < 20 ? 1 : (bit[n - 20] + bit[n - 17]) % 2; printf "%d", bit[n] } }'
}

# The input `numbers`: enough to fill an lzw dictionary, and then data that it does not suit.
numbers() { seq 100000; head -c 12000 inputs/slices; }

# The input `wide`: more than 4 MiB, so the start rows of bwt are more than 16 KiB apart.
wide() { cat inputs/prose; head -c 4194304 /dev/zero; }

# The input `many-calls`: more than a MiB of x86 calls to one target.
many_calls() {
    python3 -c 'import struct, sys
sys.stdout.buffer.write(b"".join(struct.pack("<Bi11x", 0xE8, -16 * n) for n in range(66000)))'
}

# The input `extended`: more than a MiB of a counter, and then the base.
extended() {
    python3 -c 'import struct, sys; sys.stdout.buffer.write(struct.pack("<270000I", *range(270000)))'
    cat inputs/base
}

# The input `floats`: enough literals to rescale the literal tree of short segments.
floats() { head -c 22000 inputs/base; }

# Gives a file in pieces, which end at the offsets that follow its name.
pieces() {
    file=$1 start=0
    shift
    for end; do head -c "$end" "$file" | tail -c +$((start + 1)); start=$end; sleep 1; done
    tail -c +$((start + 1)) "$file"
}

# Matches. The streams of `table` are serial. `repeats` has sliced ones, long lengths and repeat offsets.
# These files come from an encoder that did not yet choose preset codes.
huff compress --method lz -7 < inputs/table > 2/table.lz.huf
huff compress --method lz < inputs/prose > 2/prose.lz.huf
huff compress --method lz -7 < inputs/repeats > 2/repeats.lz.huf
grouped | huff compress > 2/grouped.group.huf
rounds 17 | huff compress -9 > 2/rounds.long-lz.huf
huff compress -9 < inputs/calls > 2/calls.long-lz.huf

# The other stream forms: the four preset codes; runs, in `lines`; and reused tables, in `blocks`.
huff compress --method lz -7 < inputs/table > 2/table.preset.lz.huf
head -c 3000 inputs/repeats | huff compress --method lz -7 > 2/few-repeats.lz.huf
seq 1000 1999 | huff compress --method lz -7 > 2/lines.lz.huf
huff compress --method lz -7 < inputs/blocks > 2/blocks.lz.huf

# Long frames with a chunk of long-lz, and with chunks of records and base.
many_calls | huff compress -9 > 2/many-calls.long-lz.huf
extended | huff compress --base inputs/base > 2/extended.base.huf

# Block sorting: one stream of tokens; long runs; three start rows; eight streams and several parts.
huff compress --method bwt < inputs/prose > 2/prose.bwt.huf
huff compress --method bwt < inputs/kinds > 2/kinds.bwt.huf
huff compress --method bwt < inputs/slices > 2/slices.bwt.huf
lfsr | huff compress --method bwt > 2/lfsr.bwt.huf
wide | huff compress --method bwt > 2/wide.bwt.huf

# Live chunks. Those of lz have short and long segments, and in `kinds` a long one that is stored.
pieces inputs/repeats 1 900 6000 8000 12095 | huff compress --flush 100 --method lz > 2/repeats.live-lz.huf
pieces inputs/kinds 900 12288 16384 | huff compress --flush 100 --method lz > 2/kinds.live-lz.huf
floats > floats.tmp
pieces floats.tmp 4000 8000 12000 16000 20000 | huff compress --flush 100 --method lz > 2/floats.live-lz.huf
rm floats.tmp
slowly inputs/prose | huff compress --flush 100 --method bwt > 2/prose.live-bwt.huf

# A full lzw dictionary, and its reset.
numbers | huff compress --method lzw > 2/numbers.lzw.huf

# Against a base: copies with matches into them, and differences of every width.
huff compress --base inputs/base < inputs/edited > 2/edited.base.huf
huff compress --base inputs/base < inputs/tuned > 2/tuned.base.huf

# Records. `ticks` has a lead, a tail, a dictionary, a factor and decimals; `levels` a dictionary with
# wide indices; `wave` ordered floats; `sensor` rotated ones and matches; `centred` and `raster` the
# lags 0 and 1,800.
huff compress -4 < inputs/ticks > 2/ticks.records.huf
huff compress -4 < inputs/ticks-be > 2/ticks-be.records.huf
huff compress -4 < inputs/i24 > 2/i24.records.huf
huff compress -4 < inputs/i24-be > 2/i24-be.records.huf
huff compress -4 < inputs/wave > 2/wave.records.huf
huff compress -4 < inputs/pruned > 2/pruned.records.huf
huff compress -4 < inputs/levels > 2/levels.records.huf
huff compress -4 < inputs/centred > 2/centred.records.huf
huff compress -7 < inputs/sensor > 2/sensor.records.huf
huff compress -4 < inputs/raster > 2/raster.records.huf

# Folder 3: what huff 1.1.0 refuses.

# A series of five frames, three of them equal.
wide | huff compress -1 --rsyncable > 3/wide.series.huf

# Far groups, with a span from the same group and one from the group before.
{
    { cat inputs/slices inputs/prose; head -c 200000 /dev/zero; cat inputs/slices /dev/zero; } | head -c 2M
    cat inputs/slices
} | huff compress -2 --method lz --long > 3/backups.far.huf

# The base as a dictionary, with one lz payload and with parts.
backwards() { python3 -c "import sys; b = open('inputs/base', 'rb').read()
sys.stdout.buffer.write(b''.join(b[i:i + 40] for i in range(0, len(b), 40)[::-1])[:20000])"; }
backwards | huff compress --base inputs/base > 3/pieces.dictionary.huf
backwards | huff compress -7 --base inputs/base > 3/pieces.parts.dictionary.huf

# Columns, of a table, a log and JSON from inputs3.py.
huff compress --method columns < inputs/orders > 3/orders.columns.huf
huff compress --method columns -7 < inputs/orders > 3/orders.thorough.columns.huf
huff compress --method columns -7 < inputs/requests > 3/requests.columns.huf
huff compress --method columns -7 < inputs/spans > 3/spans.columns.huf
