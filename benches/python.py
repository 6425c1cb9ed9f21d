"""The speed of the installed Python module, as a ratio to the Rust library's in the same run.

    pip install ./src/python && python benches/python.py FILE...

The two take turns, and each figure is from the best of their rounds. `buffer` compresses a
`bytearray`, which the module copies as it does a NumPy array. `write` and `read` go through a file,
a MiB at a time.
"""

import argparse
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import huff

PIECE_BYTES = 1 << 20
COLUMNS = ["compress", "buffer", "decompress", "write", "read"]


def calls(path: Path, level: int, threads: int) -> dict[str, Callable[[], object]]:
    """The module's side of each column, after writing the compressed form of `path`."""
    content, piece = path.read_bytes(), bytearray(PIECE_BYTES)
    buffer, packed = bytearray(content), huff.compress(content, level)
    Path(f"{path}.huf").write_bytes(packed)

    def write() -> None:
        with huff.open(f"{path}.out", "wb", level=level, threads=threads) as file:
            for start in range(0, len(content), PIECE_BYTES):
                file.write(memoryview(content)[start : start + PIECE_BYTES])

    def read() -> None:
        with huff.open(f"{path}.huf") as file:
            while file.readinto(piece):
                pass

    return {
        "compress": lambda: huff.compress(content, level, threads=threads),
        "buffer": lambda: huff.compress(buffer, level, threads=threads),
        "decompress": lambda: huff.decompress(packed, threads=threads),
        "write": write,
        "read": read,
    }


def ratios(library: subprocess.Popen[str], path: Path, args: argparse.Namespace) -> list[float]:
    assert library.stdin
    assert library.stdout
    found = []
    for name, call in calls(path, args.level, args.threads).items():
        theirs, ours, peer = [], [], "compress" if name == "buffer" else name
        for _ in range(args.rounds):
            print(peer, args.level, args.threads, path, file=library.stdin, flush=True)
            theirs.append(float(library.stdout.readline()))
            started = time.perf_counter()
            call()
            ours.append(time.perf_counter() - started)
        found.append(min(theirs) / min(ours))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--level", type=int, default=3)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument("--profile", default="release", help="the module's Cargo profile")
    args = parser.parse_args()
    command = ["cargo", "bench", "-q", "--bench", "library", "--profile", args.profile]
    root, pipe, rows = Path(__file__).parent.parent, subprocess.PIPE, []
    with (
        subprocess.Popen(
            [*command, "--", "--serve"], cwd=root, stdin=pipe, stdout=pipe, text=True
        ) as library,
        tempfile.TemporaryDirectory() as folder,
    ):
        print(f"{'':24}", *(f"{name:>10}" for name in COLUMNS))
        for index, file in enumerate(args.files):
            link = Path(folder, str(index))
            link.symlink_to(file.resolve())
            rows.append(ratios(library, link, args))
            print(f"{file.name:24.24}", *(f"{ratio:10.2f}" for ratio in rows[-1]), flush=True)
    means = map(statistics.geometric_mean, zip(*rows, strict=True))
    print(f"{'geometric mean':24}", *(f"{mean:10.2f}" for mean in means))


if __name__ == "__main__":
    main()
