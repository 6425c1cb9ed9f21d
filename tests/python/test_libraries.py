"""pandas, DuckDB, NumPy, fsspec and tarfile, both ways against the command."""

import io
import re
import subprocess
import sys
import tarfile
from pathlib import Path

import duckdb
import fsspec
import numpy as np
import pandas as pd
import pytest

import huff

MANUAL = Path(__file__).resolve().parents[2] / "docs/python.md"


@pytest.fixture
def flights(command):
    """A table, which the command has also written to `flights.csv.huf`."""
    chance = np.random.default_rng(1)
    columns = {"origin": chance.choice(["EWR", "JFK", "Łódź"], 50_000)}
    frame = pd.DataFrame(columns | {"delay": chance.integers(-20, 200, 50_000)})
    frame.to_csv("flights.csv", index=False)
    command("compress", "flights.csv")
    return frame


def test_the_examples_of_the_manual_do_what_they_say(command, flights):
    examples = re.findall(r"```python\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)
    first, second = names = [{}, {}]
    for example, scope in zip(examples, names, strict=True):
        exec(example, scope)  # noqa: S102
    assert first["frame"].equals(flights)
    assert second["frame"].equals(flights)
    assert first["worst"] == [(flights.delay.max(),)]
    late = flights[flights.delay > 15].to_csv(index=False)
    assert command("-dc", "late.csv.huf").decode() == late
    for delays in (first["again"], np.load(io.BytesIO(command("-dc", "delays.npy.huf")))):
        assert np.array_equal(delays, flights.delay)


@pytest.mark.parametrize("kind", ["b", "t"])
def test_pandas_writes_and_reads_the_bytes_of_the_command(flights, kind):
    with huff.open("ours.huf", "w" + kind) as f:
        flights.to_csv(f, index=False)
    assert Path("ours.huf").read_bytes() == Path("flights.csv.huf").read_bytes()
    with huff.open("flights.csv.huf", "r" + kind) as f:
        assert pd.concat(pd.read_csv(f, chunksize=7000)).equals(flights)


def test_a_name_alone_compresses_nothing_and_the_command_says_so(command, flights):
    flights.to_csv("x.huf")
    assert b"not compressed" in command("-d", "x.huf", status=1)
    with huff.open("x.huf") as f, pytest.raises(huff.HuffError, match=r"not a \.huf file"):
        f.read()


def test_duckdb_reads_every_row_or_fails(flights):
    with huff.open("flights.csv.huf") as f:
        assert duckdb.read_csv(f).fetchall() == list(flights.itertuples(index=False, name=None))
    cut = io.BytesIO(Path("flights.csv.huf").read_bytes()[:-1])
    with huff.open(cut) as f, pytest.raises((huff.HuffError, duckdb.Error), match="truncated"):
        duckdb.read_csv(f).fetchall()


def test_numpy_loads_what_the_command_compressed(command):
    grid = np.arange(999_000.0).reshape(999, 1000)
    np.save("grid.npy", grid)
    np.savez("both.npz", grid=grid, row=grid[7])
    command("compress", "grid.npy", "both.npz")
    with huff.open("grid.npy.huf") as f:
        assert np.array_equal(np.load(f), grid)
    with huff.open("both.npz.huf") as f:
        assert np.array_equal(np.load(f)["row"], grid[7])


@pytest.mark.parametrize("form", [":", "|"])
def test_tarfile_goes_both_ways(command, text, form):
    Path("long").write_bytes(text)
    Path("short").write_bytes(b"abc")
    with huff.open("a.tar.huf", "w") as f, tarfile.open(fileobj=f, mode="w" + form) as archive:
        archive.add("long")
        archive.add("short")
    command("decompress", "a.tar.huf")
    assert subprocess.check_output(["tar", "-xOf", "a.tar"]) == text + b"abc"
    command("compress", "-f", "-1", "a.tar")
    with huff.open("a.tar.huf") as f, tarfile.open(fileobj=f, mode="r" + form) as archive:
        assert [archive.extractfile(member).read() for member in archive] == [text, b"abc"]


def test_fsspec_infers_the_compression(command):
    with fsspec.open("memory://a.huf", "wt", compression="infer") as f:
        f.write("abc")
    assert command("-d", stdin=fsspec.filesystem("memory").cat("a.huf")) == b"abc"
    with fsspec.open("memory://a.huf", compression="huff") as f:
        assert f.read() == b"abc"


def test_fsspec_leaves_a_truncated_file_only_if_an_exception_leaves_its_block(command):
    def write():
        with fsspec.open("cut.huf", "wt", compression="infer") as f:
            f.write("abc")
            raise KeyError

    earlier = fsspec.open("earlier.huf", "wb", compression="infer").open()
    try:
        write()
    except KeyError:
        earlier.close()
        with fsspec.open("later.huf", "wb", compression="infer") as f:
            f.write(b"abc")
    assert b"truncated" in command("-t", "cut.huf", status=1)
    assert command("-dc", "earlier.huf", "later.huf") == b"abc"


def test_the_module_needs_no_other_package():
    code = "import sys; sys.modules.update(fsspec=None, typing_extensions=None); import huff"
    subprocess.run([sys.executable, "-c", code], check=True)
