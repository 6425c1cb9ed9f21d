#!/usr/bin/env python3
"""Arrays of numbers beside zstd and xz: prints the tables of docs/numbers.md.

Usage: benches/arrays.py [--slow] FILE...

Needs `cargo build --release` and zstd. `--slow` adds the sizes of `zstd -19` and `xz`, which take
minutes on model weights.
"""

import sys
from pathlib import Path

from race import print_row, race, run, scratch_folder, size_of


def percent(command: str, path: Path) -> float:
    run(f"{command} <'{path}' >out")
    return 100 * size_of("out") / size_of(path)


def print_sizes(paths: list[Path], peers: list[str]) -> None:
    commands = ["huff", "huff --method block", *peers]
    print_row("input", "bytes", *(f"`{command}`" for command in commands), "`huff`, 1 to 3 bytes later")
    print("|---|" + "--:|" * (len(commands) + 2))
    for path in paths:
        sizes = [percent(command, path) for command in commands]
        sizes.append(max(percent(f"( (printf {lead}; cat) | huff)", path) for lead in ["x", "xx", "xxx"]))
        print_row(path.name, f"{size_of(path):,}", *(f"{size:.2f} %" for size in sizes))


def print_speeds(paths: list[Path]) -> None:
    print("\n| one thread | compress, GB/s | × `zstd -1` | decompress, GB/s | × `zstd -d` |")
    print("|---|--:|--:|--:|--:|")
    for path in paths:
        writers = [f"huff -T1 -c '{path}'", f"zstd -1 --single-thread -c '{path}'"]
        run(f"{writers[0]} >in.huf && huff -dc in.huf | cmp - '{path}' && {writers[1]} >in.zst && sync")
        cells = []
        for commands in [writers, ["huff -T1 -dc in.huf", "zstd -dc in.zst"]]:
            ours, theirs = race(commands)
            cells += [f"{size_of(path) / ours / 1e9:.2f}", f"{theirs / ours:.1f}×"]
        print_row(path.name, *cells)


def main() -> None:
    paths = [Path(argument).resolve() for argument in sys.argv[1:] if argument != "--slow"]
    with scratch_folder():
        print_sizes(paths, ["zstd -3"] + ["zstd -19", "xz"] * ("--slow" in sys.argv))
        print_speeds(paths)


if __name__ == "__main__":
    main()
