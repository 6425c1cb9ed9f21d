#!/usr/bin/env python3
"""The command beside its peers, as whole processes: prints the tables of docs/performance.md.

Usage: benches/commands.py SECTION [ARGUMENT...]

  levels                levels 3 and 6 beside zstd, on files of 2 to 20 MB
  best                  block sorting and level 9, beside bzip2 and xz
  tables [FILE...]      the twelve tables and logs, or these, beside zstd and xz
  threads               the default on all cores, beside zstd and dd
  plot FILE.svg         our levels beside zstd, gzip, lz4, bzip2, xz, brotli and bzip3; needs matplotlib
  system                sizes alone, on some hundreds of files from /usr
  methods               the named methods, beside gzip and compress
  numbers [FILE.TYPE...]  the corpus's arrays, or these; needs numpy, blosc2 and pcodec
  weights FILE...       large files beside zstd
  base OLD NEW...       --base beside zstd --patch-from
  long FILE...          --long and level 9 on archives with far repeats, beside zstd --long and xz
  rsync                 what rsync resends after an edit, with --rsyncable and zstd --rsyncable
  gzip [LEVEL...]       --format gzip beside gzip, pigz and libdeflate
  formats               .Z and .z files, and reading .gz
  small                 tiny files, trees of them, and --range

It needs `cargo build --release` (or HUFF), the corpus (or HUFF_CORPUS), gcc and the peers. The commands
take turns, so that all meet the same noise, and the fastest of RUNS runs counts.
"""

import contextlib
import importlib.util
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean, geometric_mean

ROOT = Path(__file__).resolve().parent.parent
CORPUS = Path(os.environ.get("HUFF_CORPUS", ROOT.parent / "shared/corpus")).resolve()
RUNS = int(os.environ.get("RUNS", 5))
CORES = os.cpu_count()
FIVE = ["dickens", "mr", "osdb", "reymont", "xml"]

# A race ends early once it has taken this many seconds.
RACE_SECONDS = 4

# The command and the settings of each program in the plot, ours first. bzip3 has only a block size.
PLOTTED = {
    "huff": ("huff -T1", [*(f"-{level}" for level in range(1, 10)), "--method bwt"]),
    "zstd": ("zstd -q --single-thread", [f"-{level}" for level in range(1, 20)]),
    "gzip": ("gzip", ["-1", "-3", "-6", "-9"]),
    "lz4": ("lz4 -q", ["-1", "-3", "-6", "-9", "-12"]),
    "bzip2": ("bzip2", [f"-{level}" for level in range(1, 10)]),
    "xz": ("xz -T1", [f"-{level}" for level in range(10)]),
    "brotli": ("brotli", [f"-q {level}" for level in range(1, 12, 2)]),
    "bzip3": ("bzip3", ["-b 1", "-b 16"]),
}

# Our settings that the plot names. The labels of the others would overlap.
LABELLED = {"compress": ["-1", "-2", "-3", "-6", "-7", "-9", "--method bwt"], "decompress": ["-1", "-2", "-3", "-9", "--method bwt"]}

# For each program, the results of `measure` for each of its settings.
Curves = dict[str, dict[str, list[float]]]


def run(command: str) -> float:
    """Runs a command with its output discarded, in a shell if it needs one. Returns its seconds."""
    words = ["sh", "-c", command] if re.search(r"[|<>&'\"$*]", command) else command.split()
    discard = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    start = time.perf_counter()
    _, status = os.waitpid(os.posix_spawnp(words[0], words, os.environ, file_actions=discard), 0)
    seconds = time.perf_counter() - start
    if status != 0:
        sys.exit(f"failed: {command}")
    return seconds


def race(commands: list[str], runs: int = RUNS, tidy: str = "out*", budget: float = RACE_SECONDS) -> list[float]:
    """The best time of each command. Files that match `tidy` are removed between runs."""
    best, start = [float("inf")] * len(commands), time.perf_counter()
    for _ in range(runs):
        for index, command in enumerate(commands):
            best[index] = min(best[index], run(command))
            for path in Path().glob(tidy):
                path.unlink()
        if time.perf_counter() - start > budget:
            break
    return best


def size_of(path: str | Path) -> int:
    return Path(path).stat().st_size


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|---|" + "--:|" * (len(cells) - 1))


def row(*cells: str) -> None:
    print("|", " | ".join(cell.replace("|", "\\|") for cell in cells), "|", flush=True)


def everyday_ten() -> list[str]:
    """Puts the everyday ten into the present folder, and returns their names."""
    records = ["birdstrikes.csv", "earthquakes.json", "gsm8k_test.jsonl"]
    commands = {name: f"cat '{CORPUS}/silesia/{name}'" for name in FIVE}
    commands |= {name: f"cat '{CORPUS}/records/{name}'" for name in records}
    commands["include.tar"] = "tar --sort=name --mtime=@0 --owner=0 --group=0 -cf - -C /usr include"
    commands["cc1"] = 'cat "$(gcc -print-prog-name=cc1)"'
    for name, command in commands.items():
        run(f"{command} 2>/dev/null | head -c 16M > {name} && test -s {name}")
    return list(commands)


def the_twelve() -> list[str]:
    records = [CORPUS / "records" / name for name in ["birdstrikes.csv", "earthquakes.json"]]
    return [str(path) for path in [*sorted((CORPUS / "tables").iterdir()), *records] if path.name != "SOURCES.md"]


def measure(writers: list[str], name: str, threads: int = 1, budget: float = RACE_SECONDS) -> list[list[float]]:
    """For each command, the share of `name` that it leaves, and its MB/s writing and reading that."""
    readers = []
    for index, writer in enumerate(writers):
        program = writer.split()[0]
        reader = f"{program} -dc" + (f" -T{threads}" if program == "huff" else "")
        readers.append(f"{reader} packed{index}" + (".Z" if program == "compress" else ""))
    files = [reader.split()[-1] for reader in readers]
    # The first run is kept, and is the only one of a slow command.
    writing = [run(f"{writer} -c {name} >{file}") for writer, file in zip(writers, files)]
    quick = [index for index, seconds in enumerate(writing) if seconds < budget / 2]
    for index, seconds in zip(quick, race([f"{writers[index]} -c {name}" for index in quick], budget=budget)):
        writing[index] = seconds
    for reader in readers:
        run(f"{reader} | cmp - {name}")
    megabytes = size_of(name) / 1e6
    results = zip(files, writing, race(readers, budget=budget))
    return [[size_of(file) / size_of(name), megabytes / write, megabytes / read] for file, write, read in results]


def means(writers: list[str], names: list[str]) -> tuple[list[list[float]], list[list[list[float]]]]:
    """The geometric means of `measure` over the files, and its results for each."""
    results = [measure(writers, name) for name in names]
    return [[geometric_mean(figures) for figures in zip(*of_writer)] for of_writer in zip(*results)], results


def own_cells(share: float, write: float, read: float) -> list[str]:
    return [f"{100 * share:.1f} %", f"{write:,.0f}", f"{read:,.0f}"]


def ratio_cells(ours: list[float], peer: list[float]) -> list[str]:
    return [f"{ours[0] / peer[0]:.3f}", f"{ours[1] / peer[1]:.2f}×", f"{ours[2] / peer[2]:.2f}×"]


def best() -> None:
    writers = ["huff -T1 --method bwt", "huff -T1 --best", "bzip2 -9", "xz -T1 -9"]
    mean, results = means(writers, everyday_ten())
    header("command", "peer", "size", "compress", "decompress", "worst file's size")
    for ours, peer in [(0, 2), (1, 3), (1, 2)]:
        worst = max(result[ours][0] / result[peer][0] for result in results)
        row(f"`{writers[ours]}`", f"`{writers[peer]}`", *ratio_cells(mean[ours], mean[peer]), f"{worst:.3f}")


def levels() -> None:
    names = [name for name in everyday_ten() if size_of(name) >= 2_000_000]
    header("command", "peer", "size", "compress", "decompress")
    for ours, peer in [(3, 3), (6, 9)]:
        writers = [f"huff -T1 -{ours}", f"zstd -q -{peer} --single-thread"]
        row(*(f"`{writer}`" for writer in writers), *ratio_cells(*means(writers, names)[0]))


def tables(*paths: Path) -> None:
    names = [str(path) for path in paths] or the_twelve()
    writers = ["huff -T1", "zstd -q -3 --single-thread", "huff -T1 --best", "xz -T1 -9"]
    mean, results = means(writers, names)
    header("file", "the default, bytes", "against `zstd -3`", "against `xz -9`", "`--best` against `xz -9`")
    for name, result in zip(names, results):
        ratios = (f"{result[ours][0] / result[peer][0]:.2f}" for ours, peer in [(0, 1), (0, 3), (2, 3)])
        row(f"`{Path(name).name}`", f"{result[0][0] * size_of(name):,.0f}", *ratios)
    header("command", "peer", "size", "compress", "decompress")
    for ours in [0, 2]:
        row(f"`{writers[ours]}`", f"`{writers[ours + 1]}`", *ratio_cells(mean[ours], mean[ours + 1]))
    run(f"cat {' '.join(names * 4)} >in")
    writers = [f"huff -T{CORES}", f"zstd -q -3 -T{CORES}"]
    row(*(f"`{writer}`" for writer in writers), *ratio_cells(*measure(writers, "in", CORES)))


def threads() -> None:
    run(f"cat {' '.join(everyday_ten() * 4)} >in")
    writers = [f"huff -T{CORES}", f"huff -T{CORES} -1", f"zstd -q -3 -T{CORES}", f"zstd -q -1 -T{CORES}", "lz4 -q -1"]
    results = measure(writers, "in", CORES)
    header("command", "size", "compress, MB/s", "decompress, MB/s", "the default's size", "compress", "decompress")
    for writer, result in zip(writers, results):
        row(f"`{writer}`", *own_cells(*result), *ratio_cells(results[0], result))
    copy = "dd bs=1M if=in of=out status=none"
    pairs([("huff compress in -o out", copy), ("huff decompress packed0 -o out", copy), ("huff -T1 -c in", "huff -c in")])


def pairs(jobs: list[tuple[str, str]], runs: int = RUNS, tidy: str = "out*") -> None:
    header("job", "ms", "against", "ms", "time")
    for job in jobs:
        ours, peer = race(list(job), runs, tidy)
        row(f"`{job[0]}`", f"{1000 * ours:.1f}", f"`{job[1]}`", f"{1000 * peer:.1f}", f"{ours / peer:.2f}×")


def plot(path: Path) -> None:
    missing = [name for name in PLOTTED if not shutil.which(name)]
    missing += [] if importlib.util.find_spec("matplotlib") else ["matplotlib"]
    if missing:
        sys.exit(f"not installed: {', '.join(missing)}")
    ten = everyday_ten()
    for name in ten:
        os.truncate(name, min(size_of(name), 6 << 20))
    panels = {}
    for title, names in {"the twelve tables and logs": the_twelve(), "the everyday ten": ten}.items():
        curves = panels[title] = measure_curves(names)
        header(title, "size", "compress, MB/s", "decompress, MB/s", "ours that are smaller and compress faster")
        for program, curve in curves.items():
            for setting, result in curve.items():
                row(f"`{program} {setting}`", *own_cells(*result), "" if program == "huff" else better(curves["huff"], result))
    draw(panels, path)


def measure_curves(names: list[str]) -> Curves:
    """Geometric means over the files. All programs take one file before any takes the next."""
    writers = {(program, setting): f"{command} {setting}" for program, (command, settings) in PLOTTED.items() for setting in settings}
    results = [[measure([writer], name, budget=0.2)[0] for writer in writers.values()] for name in names]
    curves = {program: {} for program in PLOTTED}
    for (program, setting), of_writer in zip(writers, zip(*results)):
        curves[program][setting] = [geometric_mean(figures) for figures in zip(*of_writer)]
    return curves


def better(ours: dict[str, list[float]], peer: list[float]) -> str:
    """Our settings that are both smaller than the peer's result and faster at compressing."""
    settings = [f"`{setting}`" for setting, (share, speed, _) in ours.items() if share < peer[0] and speed > peer[1]]
    return ", ".join(settings) or "**none**"


def draw(panels: dict[str, Curves], path: Path) -> None:
    """Plots size against each speed, in a row for each set of files."""
    from matplotlib import pyplot, rcParams, ticker

    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "huff", "font.size": 9})
    figure, rows = pyplot.subplots(len(panels), 2, figsize=(9, 3.7 * len(panels)), sharey="row", layout="constrained")
    colours = ["#c2410c", "#1d4ed8", "#64748b", "#15803d", "#a21caf", "#0e7490", "#ca8a04", "#0f172a"]
    for (title, curves), pair in zip(panels.items(), rows):
        for column, (axes, direction) in enumerate(zip(pair, ["compress", "decompress"]), 1):
            for (program, curve), colour in zip(curves.items(), colours):
                points = {setting: (result[column], 100 * result[0]) for setting, result in curve.items()}
                levels = [setting for setting in points if not setting.startswith("--method")]
                style = {"linewidth": 1.6, "zorder": 3} if program == "huff" else {"linewidth": 0.7, "markersize": 4}
                axes.plot(*zip(*map(points.get, levels)), ".-", color=colour, label=f"{program} {levels[0]} to {levels[-1]}", **style)
                for setting in LABELLED[direction] if program == "huff" else []:
                    axes.plot(*points[setting], ".", color=colour)
                    axes.annotate(setting.split()[-1].lstrip("-"), points[setting], (4, -8), textcoords="offset points", color=colour)
            axes.set(xscale="log", yscale="log", xlabel=f"{direction}, MB/s")
            axes.yaxis.set_major_locator(ticker.LogLocator(subs=[1, 1.5, 2, 3, 4, 6]))
            for axis in [axes.xaxis, axes.yaxis]:
                axis.set(major_formatter="{x:g}", minor_formatter=ticker.NullFormatter())
            axes.grid(color="#e2e8f0")
        pair[0].set_title(title, loc="left")
        pair[0].set_ylabel("size, % of the input")
    figure.legend(*rows[0][0].get_legend_handles_labels(), loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False)
    figure.savefig(path, bbox_inches="tight", metadata={"Date": None, "Creator": None})


def system() -> None:
    by_suffix = {}
    for path in sorted(Path("/usr").rglob("*.*")):
        if path.is_file() and not path.is_symlink() and 150_000 <= size_of(path) <= 4_000_000 and path.suffix[1:2].isalpha():
            by_suffix.setdefault(path.suffix, []).append(path)
    choose = random.Random(1).sample
    paths = [path for alike in by_suffix.values() for path in choose(alike, min(4, len(alike)))]

    def packed_bytes(command: str, path: Path) -> int:
        return len(subprocess.check_output([*command.split(), "-cf", path]))

    header(f"{len(paths)} files", "against", "size", "files more than 10 % larger", "worst")
    for ours, peer in [("-2", "zstd -1"), ("-3", "zstd -3"), ("-6", "zstd -9"), ("--best", "xz -9"), ("--format gzip", "gzip -6")]:
        ratios = {path: packed_bytes(f"huff {ours}", path) / packed_bytes(peer, path) for path in paths}
        worst, larger = max(ratios, key=ratios.get), sum(ratio > 1.1 for ratio in ratios.values())
        row(f"`{ours}`", f"`{peer}`", f"{geometric_mean(ratios.values()):.3f}", str(larger), f"{ratios[worst]:.2f}, `{worst.name}`")


def methods() -> None:
    names = ["sampled", "block", "static", "adaptive", "pair", "lzw", "lz"]
    writers = [f"huff -T1 --method {name}" for name in names] + ["compress", "gzip -6"]
    mean, _ = means(writers, everyday_ten()[: len(FIVE)])
    header("method", "size", "compress, MB/s", "decompress, MB/s", "size against `gzip -6`", "compress", "decompress")
    for name, result in zip(names + writers[-2:], mean):
        row(f"`{name}`", *own_cells(*result), *ratio_cells(result, mean[-1]))


def numbers(*paths: Path) -> None:
    import blosc2
    import numpy
    from pcodec import ChunkConfig, standalone

    # By suffix. pcodec gets each field alone, in words of at least two bytes.
    types = {"rgb": "u1,u1,u1", "rec21": "i8,f4,i2,i2,u2,u2,u1", "f64x5": "f8,f8,f8,f8,f8"}
    types |= {f"{kind}{8 * size}": f"{kind}{size}," for kind in "fiu" for size in (1, 2, 4, 8)}
    types |= {f"{name}be": ">" + fields for name, fields in types.items()}
    # Blosc2 gets the best of these for each file.
    none, shuffle = blosc2.Filter.NOFILTER, blosc2.Filter.SHUFFLE
    filters = [[none, none], [shuffle, none], [blosc2.Filter.BITSHUFFLE, none], [shuffle, blosc2.Filter.BYTEDELTA]]
    commands, all_shares = ["huff", "huff --best", "zstd -3", "zstd -19"], []
    header("% of the input", *(f"`{command}`" for command in commands), "Blosc2", "pcodec")
    for path in paths or sorted(set((CORPUS / "arrays").iterdir()) - {CORPUS / "arrays/SOURCES.md"}):
        records = numpy.fromfile(path, types[path.suffix[1:]])
        fields = [records[name] for name in records.dtype.names or []] or [records]
        fields = [field.astype("u2" if field.itemsize == 1 else field.dtype.newbyteorder("<")) for field in fields]
        sizes = [len(subprocess.check_output([*command.split(), "-c", path])) for command in commands]
        settings = {"typesize": records.itemsize, "codec": blosc2.Codec.ZSTD, "filters_meta": [0, records.itemsize]}
        sizes.append(min(len(blosc2.compress2(records.tobytes(), filters=pair, **settings)) for pair in filters))
        sizes.append(sum(len(standalone.simple_compress(field, ChunkConfig())) for field in fields))
        all_shares.append([100 * size / size_of(path) for size in sizes])
        row(f"`{path.name}`", *(f"{share:.1f}" for share in all_shares[-1]))
    row("geometric mean", *(f"{geometric_mean(shares):.1f}" for shares in zip(*all_shares)))


def weights(*paths: Path) -> None:
    header("input", "size", "compress, MB/s", "decompress, MB/s", "size against `zstd -1`", "compress", "decompress")
    for path in paths:
        ours, peer = measure(["huff -T1", "zstd -q -1 --single-thread"], str(path))
        row(path.name, *own_cells(*ours), *ratio_cells(ours, peer))


def base(*paths: Path) -> None:
    peers = ["× `--patch-from`", "× `zstd -1` alone"]
    header("input", "alone", "`--base`", "`--patch-from`", "compress, MB/s", *peers, "decompress, MB/s", *peers)
    for old, new in zip(paths[::2], paths[1::2], strict=True):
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
        cells = [f"{100 * size_of(name) / size_of(new):.2f} %" for name in ["alone", "in.huf", "in.patch"]]
        for commands in [list(writers.values()), readers]:
            own, *others = race(commands)
            cells += [f"{size_of(new) / own / 1e6:,.0f}", *(f"{other / own:.2f}" for other in others)]
        row(new.name, *cells)


def long(*paths: Path) -> None:
    run(f"cat {' '.join(everyday_ten())} >everyday-ten")
    header("input", "command", "against", "size", "compress", "decompress")
    cases = [(path, "huff -T1 --long", "zstd -q -3 --long --single-thread") for path in paths]
    cases += [(path, "huff -T1 --best", "xz -T1 -9") for path in paths[:1]]
    for path, *writers in [*cases, (Path("everyday-ten"), "huff -T1 --long", "huff -T1")]:
        row(path.name, *(f"`{writer}`" for writer in writers), *ratio_cells(*measure(writers, str(path))))


def rsync() -> None:
    content = b"".join(Path(name).read_bytes() for name in everyday_ten())
    places = [len(content) * ninth // 9 for ninth in range(9)]
    header("command", "size", "against no `--rsyncable`", "resent after a line is put at the start", "at 8 other places: mean, worst")
    for writer in ["huff", "zstd -q -3"]:
        Path("in").write_bytes(content)
        run(f"{writer} -c in >plain && {writer} --rsyncable -c in >old")
        resent = []
        for place in places:
            Path("in").write_bytes(content[:place] + b"One more line.\n" + content[place:])
            run(f"{writer} --rsyncable -c in >new && cp old copy && rsync -I --no-whole-file --stats new copy >stats")
            literal = re.findall(r"Literal data: (\S+)", Path("stats").read_text())[0]
            resent.append(100 * int(re.sub(r"\D", "", literal)) / size_of("new"))
        sizes = [f"{100 * size_of('old') / len(content):.1f} %", f"{size_of('old') / size_of('plain'):.3f}"]
        row(f"`{writer} --rsyncable`", *sizes, f"{resent[0]:.1f} %", f"{fmean(resent[1:]):.1f} %, {max(resent[1:]):.1f} %")


def write_race(commands: list[str], names: list[str]) -> list[str]:
    """Our size and speed in writing the files, and each as a ratio to the peer's."""

    def of_file(name: str) -> list[float]:
        both = [f"{command} {name}" for command in commands]
        size, peer_size = (len(subprocess.check_output(command.split())) for command in both)
        seconds, peer_seconds = race(both)
        return [size / size_of(name), size_of(name) / seconds, size / peer_size, peer_seconds / seconds]

    share, speed, size_ratio, speed_ratio = map(geometric_mean, zip(*map(of_file, names)))
    return [f"{100 * share:.1f} %", f"{speed / 1e6:.0f}", f"{size_ratio:.3f}", f"{speed_ratio:.2f}×"]


def gzip(*levels: Path) -> None:
    cases = [(1, 1, "pigz -H -p1"), (6, 1, "gzip -6"), (6, 1, "pigz -6 -p1"), (6, CORES, f"pigz -6 -p{CORES}"), (9, 1, "gzip -9")]
    cases += [(level, 1, f"libdeflate-gzip -{peer}") for level, peer in enumerate([1, 2, 4, 5, 6, 8, 10, 12], 2)]
    names = everyday_ten()
    header("level", "threads", "peer", "size", "MB/s", "size against it", "speed against it")
    for level, count, peer in sorted(cases):
        if not levels or str(level) in [chosen.name for chosen in levels]:
            commands = [f"huff --format gzip -{level} -T{count} -c", f"{peer} -cn"]
            row(f"`-{level}`", str(count), f"`{peer}`", *write_race(commands, names))
    peer = f"pigz -6 -p{CORES}"
    row("`-6`, the twelve", str(CORES), f"`{peer}`", *write_race([f"huff --format gzip -T{CORES} -c", f"{peer} -cn"], the_twelve()))


def formats() -> None:
    names = everyday_ten()[: len(FIVE)]
    header("writing", "peer", "size", "MB/s", "size against it", "speed against it")
    for name, peer in [("compress", "compress -cf"), ("pack", "pigz -cnH -p1")]:
        row(f"`--format {name}`", f"`{peer}`", *write_race([f"huff -c -T1 --format {name}", peer], names))
    run(f"cat {' '.join(names)} >in && gzip -k in && compress -c in >in.Z && huff compress --format pack in")
    pairs([(f"huff -dc -T1 in.{suffix}", f"{peer} -dc in.{suffix}") for suffix, peer in [("gz", "gzip"), ("Z", "compress"), ("z", "gzip")]])


def small() -> None:
    text = (CORPUS / "silesia/dickens").read_bytes()
    Path("1KB").write_bytes(text[:1000])
    Path("sentence").write_text("Huffman coding is a data compression algorithm.")
    run("huff compress 1KB && gzip -k 1KB")
    tiny = [(f"huff -c {name}", f"gzip -c {name}") for name in ["sentence", "1KB"]]
    pairs([*tiny, ("huff -dc 1KB.huf", "gzip -dc 1KB.gz"), ("huff compress -f 1KB", "gzip -kf 1KB")], runs=200)
    Path("tree").mkdir()
    for index in range(10_000):
        Path(f"tree/{index}").write_bytes(text[1000 * index :][:1000])
    run(f"cat {' '.join(everyday_ten() * 8)} | huff >large.huf")
    pairs([("huff compress -r tree", "zstd -q -1 -r tree"), ("huff -d --range 300M:1M large.huf", "huff -dc large.huf")], tidy="tree/*.*")


def main() -> None:
    sections = {section.__name__: section for section in [levels, best, tables, threads, plot, system, methods, numbers, weights, base, long, rsync, gzip, formats, small]}
    if len(sys.argv) < 2 or sys.argv[1] not in sections:
        sys.exit(__doc__)
    arguments = [Path(argument).absolute() for argument in sys.argv[2:]]
    binary = Path(os.environ.get("HUFF", ROOT / "target/release/huff")).resolve(strict=True)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.symlink(binary, "huff")
        os.environ["PATH"] = folder + os.pathsep + os.environ["PATH"]
        sections[sys.argv[1]](*arguments)


if __name__ == "__main__":
    main()
