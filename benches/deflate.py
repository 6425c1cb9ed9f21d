#!/usr/bin/env python3
"""`--format gzip` beside gzip, pigz and libdeflate: prints the level table of docs/other-formats.md.

Usage: benches/deflate.py [LEVEL...]
Needs `cargo build --release`, the corpus, gcc, gzip, pigz and libdeflate-tools. RUNS sets the runs
of each command, of which the fastest counts.
"""

import os
import subprocess
import sys
from statistics import geometric_mean

from race import everyday_ten, print_row, race, scratch_folder, size_of

CORES = os.cpu_count()
# Our level, the threads of both, and the peer.
CASES = [
    (1, 1, "pigz -H -p1"),
    (2, 1, "libdeflate-gzip -1"),
    (3, 1, "libdeflate-gzip -2"),
    (4, 1, "libdeflate-gzip -4"),
    (5, 1, "libdeflate-gzip -5"),
    (6, 1, "libdeflate-gzip -6"),
    (6, 1, "gzip -6"),
    (6, 1, "pigz -6 -p1"),
    (6, CORES, f"pigz -6 -p{CORES}"),
    (7, 1, "libdeflate-gzip -8"),
    (8, 1, "libdeflate-gzip -10"),
    (9, 1, "gzip -9"),
    (9, 1, "libdeflate-gzip -12"),
]


def measure(commands: list[str], name: str) -> list[float]:
    """Our size and speed, and each as a ratio to the peer's."""
    commands = [f"exec {command} -cn {name}" for command in commands]
    size, peer_size = (len(subprocess.check_output(command, shell=True)) for command in commands)
    seconds, peer_seconds = race(commands)
    return [size / size_of(name), size_of(name) / seconds, size / peer_size, peer_seconds / seconds]


with scratch_folder():
    names = everyday_ten()
    print_row("level", "threads", "size", "MB/s", "peer", "size against it", "speed against it")
    print("|---|--:|--:|--:|---|--:|--:|")
    for level, threads, peer in CASES:
        if str(level) in sys.argv[1:] or not sys.argv[1:]:
            commands = [f"huff --format gzip -{level} -T{threads}", peer]
            results = zip(*(measure(commands, name) for name in names))
            size, speed, size_ratio, speed_ratio = map(geometric_mean, results)
            ours = f"`-{level}`", str(threads), f"{100 * size:.1f} %", f"{speed / 1e6:.0f}"
            print_row(*ours, f"`{peer}`", f"{size_ratio:.3f}", f"{speed_ratio:.2f}×")
