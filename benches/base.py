#!/usr/bin/env python3
"""Files against their bases, beside zstd: prints the tables of docs/base.md.

Usage: benches/base.py OLD NEW [OLD NEW]...

Needs `cargo build --release` and zstd.
"""

import sys
from pathlib import Path

from race import print_row, race, run, scratch_folder, size_of


def measure(old: Path, new: Path) -> None:
    ours, patch = f"huff -T1 --base '{old}'", f"zstd -q --patch-from='{old}'"
    writers = {
        "in.huf": f"{ours} -c '{new}'",
        "in.patch": f"{patch} -3 --single-thread -c '{new}' 2>/dev/null",
        "in.zst": f"zstd -1 --single-thread -c '{new}'",
    }
    readers = [f"{ours} -dc in.huf", f"{patch} --long=31 -dc in.patch", "zstd -dc in.zst"]
    for name, writer in {**writers, "alone": f"huff -c '{new}'"}.items():
        run(f"{writer} >{name}")
    run(f"{readers[0]} | cmp - '{new}'")
    cells = [f"{100 * size_of(name) / size_of(new):.3f} %" for name in ["alone", "in.huf", "in.patch"]]
    for commands in [list(writers.values()), readers]:
        own, *peers = race(commands)
        cells += [f"{size_of(new) / own / 1e6:,.0f}", *(f"{peer / own:.2f}" for peer in peers)]
    print_row(new.name, *cells)


def main() -> None:
    paths = [Path(argument).resolve() for argument in sys.argv[1:]]
    peers = ["× `--patch-from`", "× zstd alone"]
    print_row("input", "alone", "`--base`", "`--patch-from`", "compress, MB/s", *peers, "decompress, MB/s", *peers)
    print("|---|" + "--:|" * 9)
    with scratch_folder():
        for old, new in zip(paths[::2], paths[1::2], strict=True):
            measure(old, new)


if __name__ == "__main__":
    main()
