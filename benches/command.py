#!/usr/bin/env python3
"""The whole command beside its peers, on the Silesia five repeated to 400 MB.

Usage: benches/command.py [PLOT.svg]

Prints the tables of docs/performance.md. Needs `cargo build --release`, the corpus, lz4, zstd, pigz,
GNU time, 6 GB in TMPDIR and as much free memory, and for the plot matplotlib.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

from race import CORPUS, print_row, race, run, scratch_folder, size_of

INPUT_BYTES = 400_000_000

# The command that writes, the one that reads, and the suffix between them.
CODERS = [
    ("huff -T2", "huff -d -T2", "huf"),
    ("huff -T2 --fast", "huff -d -T2", "fast.huf"),
    ("huff -T2 --best", "huff -d -T2", "best.huf"),
    ("lz4 -1", "lz4 -d", "lz4"),
    ("zstd -1 -T2", "zstd -d", "1.zst"),
    ("zstd -3 -T2", "zstd -d", "3.zst"),
    ("pigz -H -p2", "pigz -d -p2", "h.gz"),
    ("pigz -1 -p2", "pigz -d -p2", "1.gz"),
]

COLOURS = {"huff": "#c2410c", "lz4": "#15803d", "zstd": "#1d4ed8", "pigz": "#64748b"}


@dataclass
class Result:
    name: str
    percent: float
    compress_gb_per_s: float
    decompress_gb_per_s: float


def make_input() -> None:
    names = ["dickens", "mr", "osdb", "reymont", "xml"]
    five = b"".join((CORPUS / "silesia" / name).read_bytes() for name in names)
    Path("in").write_bytes((five * (INPUT_BYTES // len(five) + 1))[:INPUT_BYTES])


def race_coders() -> list[Result]:
    for writer, reader, suffix in CODERS:
        run(f"{writer} -c in >in.{suffix} && {reader} -c in.{suffix} | cmp - in")
    run("sync")
    writing = race([f"{writer} -c in" for writer, _, _ in CODERS])
    reading = race([f"{reader} -c in.{suffix}" for _, reader, suffix in CODERS])
    gigabytes = INPUT_BYTES / 1e9
    return [
        Result(writer, 100 * size_of(f"in.{suffix}") / INPUT_BYTES, gigabytes / write, gigabytes / read)
        for (writer, _, suffix), write, read in zip(CODERS, writing, reading)
    ]


def print_coders(results: list[Result]) -> None:
    print("| output discarded | size | compress, GB/s | `huff` is | decompress, GB/s | `huff` is |")
    print("|---|--:|--:|--:|--:|--:|")
    ours = results[0]
    for result in results:
        write, read = result.compress_gb_per_s, result.decompress_gb_per_s
        print_row(
            f"`{result.name}`",
            f"{result.percent:.1f} %",
            f"{write:.2f}",
            f"{ours.compress_gb_per_s / write:.1f}×",
            f"{read:.2f}",
            f"{ours.decompress_gb_per_s / read:.1f}×",
        )


def print_jobs() -> None:
    print("\n| job | ms | against | ms | time |\n|---|--:|---|--:|--:|")
    copy = "dd bs=1M if=in of=out status=none"
    jobs = [
        ("huff compress -T2 in -o out", copy),
        ("huff decompress -T2 in.huf -o out", copy),
        ("cat in | huff -T2 | huff -d -T2", "cat in | cat"),
        ("huff -T1 -c in", "huff -T2 -c in"),
        ("huff -T2 -c tenfold", "huff -T2 -c in"),
    ]
    for ours, peer in jobs:
        if "tenfold" in ours:
            run(f"cat {'in ' * 10}>tenfold && huff -c tenfold >tenfold.huf && sync")
        seconds = race([ours, peer], runs=15)
        cells = [
            cell
            for command, time in zip([ours, peer], seconds)
            for cell in ["`" + command.replace("|", "\\|") + "`", f"{1000 * time:.0f}"]
        ]
        print_row(*cells, f"{seconds[0] / seconds[1]:.2f}×")


def print_memory() -> None:
    def peak(arguments: str) -> str:
        run(f"env time -f %M -o peak huff -T2 {arguments}")
        return f"{int(Path('peak').read_text()) / 1024:.1f} MiB"

    print("\n| peak memory | compress | decompress |\n|---|--:|--:|")
    for name in ["in", "tenfold"]:
        print_row(f"{size_of(name) // 10**6:,} MB", peak(f"-c {name}"), peak(f"-dc {name}.huf"))


def plot(results: list[Result], path: Path) -> None:
    from matplotlib import pyplot, rcParams, ticker

    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "huff", "font.size": 9})
    figure, panels = pyplot.subplots(1, 2, figsize=(9, 3.6), sharey=True, layout="constrained")
    for panel, direction in zip(panels, ["compress", "decompress"]):
        for result, marker in zip(results, "o^sDo^sv"):
            point = (getattr(result, f"{direction}_gb_per_s"), result.percent)
            panel.plot(*point, marker, color=COLOURS[result.name.split()[0]], label=result.name)
        panel.set(xscale="log", xlim=(0.05, 20), ylim=(0, 75), xlabel=f"{direction}, GB/s")
        panel.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        panel.grid(color="#e2e8f0")
    panels[0].set_ylabel("size, % of the input")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main() -> None:
    plot_paths = [Path(argument).resolve() for argument in sys.argv[1:]]
    with scratch_folder():
        make_input()
        results = race_coders()
        print_coders(results)
        print_jobs()
        print_memory()
    for path in plot_paths:
        plot(results, path)


if __name__ == "__main__":
    main()
