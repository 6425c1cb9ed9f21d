"""`compress` and `decompress`."""

import array
import random
from pathlib import Path

import numpy as np
import pytest

import huff


@pytest.mark.parametrize("size", [0, 1, 5000, 1 << 20, None])
@pytest.mark.parametrize("threads", [0, 1, 2])
def test_the_bytes_are_those_of_the_command(command, text, size, threads):
    content = text[:size]
    packed = command("-2", stdin=content)
    for kind in (bytes, bytearray, memoryview):
        assert huff.compress(kind(content), level=2, threads=threads) == packed
        assert huff.decompress(kind(packed), threads=threads) == content


def test_the_default_level_is_that_of_the_command(command, text):
    assert huff.compress(text[:99_999]) == command(stdin=text[:99_999])
    assert len(huff.compress(text[:99_999], 9)) < len(huff.compress(text[:99_999], 1))


GRID = np.arange(60_000.0).reshape(200, 300)
BUFFERS = {
    "floats": GRID,
    "fortran": GRID.T,
    "strided": GRID[::3, ::-2],
    "big-endian": GRID.astype(">i4"),
    "dates": GRID.astype("datetime64[s]"),
    "records": np.ones(99, [("One", "f2"), ("two", "U3")]),
    "scalar": np.array(1.5),
    "empty": np.zeros((0, 3)),
    "array": array.array("H", range(999)),
}


@pytest.mark.parametrize("name", BUFFERS)
def test_any_buffer_is_taken_in_c_order(name):
    data = BUFFERS[name]
    assert huff.compress(data) == huff.compress(data.tobytes())
    assert huff.decompress(huff.compress(data, base=data), base=data.tobytes()) == data.tobytes()


@pytest.mark.parametrize("data", ["text", 5, None, np.array(["a", None])], ids=repr)
def test_what_is_no_bytes_is_refused(data):
    for call in (huff.compress, huff.decompress):
        with pytest.raises(TypeError):
            call(data)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"level": 0}, "level must be"),
        ({"level": 10}, "level must be"),
        ({"threads": -1}, "threads must be"),
        ({"base": b"abc", "table": "ru", "max_size": -1}, "max_size must be"),
    ],
)
def test_bad_choices_are_refused_before_a_file_is_overwritten(choices, message):
    Path("old").write_bytes(b"precious")
    with pytest.raises(ValueError, match=message):
        huff.open("old", "wb", **choices)
    assert Path("old").read_bytes() == b"precious"


@pytest.mark.parametrize("size", [5000, None])
def test_bad_data_raises_the_message_of_the_command(command, text, size):
    packed = huff.compress(text[:size])
    flipped = bytearray(packed)
    flipped[len(packed) // 2] ^= 1
    for bad in (b"", b"plain text", packed[:-1], packed + b"junk", bytes(flipped)):
        with pytest.raises(huff.HuffError) as raised:
            huff.decompress(bad, threads=2)
        assert str(raised.value) in command("-t", stdin=bad, status=1).decode()


def test_random_damage_raises_nothing_but_huff_error(text):
    chance = random.Random(1)
    for level in range(1, 10):
        packed = huff.compress(text[:3000], level)
        for _ in range(100):
            bad = bytearray(packed)
            bad[chance.randrange(len(bad))] ^= 1 << chance.randrange(8)
            with pytest.raises(huff.HuffError, match="byte"):
                huff.decompress(bad)


@pytest.mark.parametrize("size", [100, 3 << 20])
def test_max_size_limits_the_content(size):
    Path("zeros.huf").write_bytes(packed := huff.compress(bytes(size)))
    assert len(huff.decompress(packed, max_size=size)) == size
    with pytest.raises(huff.HuffError, match="limit"):
        huff.decompress(packed, max_size=size - 1)
    with huff.open("zeros.huf", max_size=size - 1) as f, pytest.raises(huff.HuffError):
        f.read()


def test_a_base_is_a_path_a_buffer_or_loaded_once(command):
    old = random.Random(1).randbytes(300_000)
    new = old[:1000] + b"an edit" + old[1000:]
    Path("old").write_bytes(old)
    Path("old.huf").write_bytes(huff.compress(old))
    packed = command("--base", "old", stdin=new)
    assert len(packed) < 200
    for base in ("old", Path("old.huf"), old, bytearray(old), huff.Base("old")):
        assert huff.compress(new, base=base) == packed
        assert huff.decompress(packed, base=base) == new
        with huff.open("new.huf", "wb", base=base) as f:
            f.write(new)
        with huff.open("new.huf", base=base) as f:
            assert f.read() == new
    with pytest.raises(huff.HuffError, match="no base was given"):
        huff.decompress(packed)
    with pytest.raises(FileNotFoundError, match="missing"):
        huff.compress(new, base="missing")
    with pytest.raises(ValueError, match="its own base"):
        huff.open("./old.huf", "wb", base="old.huf")
    assert huff.decompress(Path("old.huf").read_bytes()) == old


def test_a_table_is_a_name_a_path_or_loaded_once(command, text):
    message = b"It was the best of times, it was the worst of times."
    assert huff.compress(message, table="en") == command("--table", "en", stdin=message)
    Path("sample").write_bytes(text[:20_000])
    command("train", "sample", "-o", "own.table")
    packed = command("--table", "own.table", stdin=text[:60])
    for table in ("own.table", Path("own.table"), huff.Table("own.table")):
        assert huff.compress(text[:60], table=table) == packed
        assert huff.decompress(packed, table=table) == text[:60]
    with pytest.raises(huff.HuffError, match="no table was given"):
        huff.decompress(packed)
    with pytest.raises(huff.HuffError, match="sample: "):
        huff.Table("sample")
