"""What the whole-process benchmarks share: a scratch folder, and commands that take turns."""

import contextlib
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CORPUS = Path(os.environ.get("HUFF_CORPUS", ROOT.parent / "shared/corpus")).resolve()
RUNS = int(os.environ.get("RUNS", 5))


@contextlib.contextmanager
def scratch_folder() -> Iterator[None]:
    """Works in a new folder, with the release binary (or HUFF) on the path as `huff`."""
    binary = Path(os.environ.get("HUFF", ROOT / "target/release/huff")).resolve(strict=True)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.symlink(binary, "huff")
        os.environ["PATH"] = folder + os.pathsep + os.environ["PATH"]
        yield


def everyday_ten() -> list[str]:
    """Puts the everyday ten into the present folder, and returns their names."""
    silesia = [f"silesia/{name}" for name in ("dickens", "mr", "osdb", "reymont", "xml")]
    records = [f"records/{name}" for name in ("birdstrikes.csv", "earthquakes.json", "gsm8k_test.jsonl")]
    commands = {Path(name).name: f"cat '{CORPUS / name}'" for name in silesia + records}
    commands["include.tar"] = "tar --sort=name --mtime=@0 --owner=0 --group=0 -cf - -C /usr include"
    commands["cc1"] = 'cat "$(gcc -print-prog-name=cc1)"'
    for name, command in commands.items():
        run(f"{command} | head -c 16M > {name} && test -s {name}")
    return list(commands)


def run(command: str) -> float:
    """Runs a shell command with its output discarded. Returns the seconds that it took."""
    start = time.perf_counter()
    subprocess.run(command, shell=True, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def race(commands: list[str], runs: int = RUNS) -> list[float]:
    """The best time of each command. They take turns, so that all meet the same noise.

    A file named `out` is removed between runs, outside the time.
    """
    best = [float("inf")] * len(commands)
    for _ in range(runs):
        for index, command in enumerate(commands):
            best[index] = min(best[index], run(command))
            Path("out").unlink(missing_ok=True)
    return best


def size_of(path: str | Path) -> int:
    return Path(path).stat().st_size


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)
