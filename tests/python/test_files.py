"""`open` and `HuffFile`."""

import io
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

import huff


class Counting(io.BytesIO):
    read_bytes = 0

    def read(self, size):
        data = super().read(size)
        self.read_bytes += len(data)
        return data


class Trickle(io.RawIOBase):
    """Takes a few bytes at a time, and raises once when it has `limit` of them."""

    def __init__(self, limit):
        self.data, self.limit = bytearray(), limit

    def write(self, data):
        if len(self.data) >= self.limit:
            self.limit = float("inf")
            raise TimeoutError
        self.data += data[:999]
        return min(len(data), 999)


@pytest.mark.parametrize("name", ["a.huf", b"a.huf", Path("a.huf")], ids=repr)
def test_files_go_both_ways_with_the_command(command, text, name):
    with huff.open(name, "w", threads=2) as f:
        assert f.write(text[:9]) + f.write(text[9:]) == f.tell() == len(text)
    assert Path("a.huf").read_bytes() == command(stdin=text)
    assert command("-dc", "a.huf") == text
    Path("a.huf").write_bytes(command("--rsyncable", stdin=text))
    with huff.open(name) as f:
        assert f.peek(1)[:1] == text[:1]
        assert f.readline() + f.read1(5) + f.read(5_000_000) + f.read() == text
        assert f.read() == b""
    assert f.closed


def test_text_modes_create_append_and_translate(command):
    with huff.open("a.huf", "xt", encoding="utf-16-le", newline="\r\n") as f:
        f.write("żółw\n")
    with huff.open("a.huf", "at", encoding="utf-16-le") as f:
        print("🐢", file=f)
    with pytest.raises(FileExistsError):
        huff.open("a.huf", "x")
    with pytest.raises(LookupError):
        huff.open("a.huf", "wt", encoding="no such")
    assert command("-dc", "a.huf").decode("utf-16-le") == "żółw\r\n🐢\n"
    with huff.open("a.huf", "rt", encoding="utf-16-le") as f:
        assert list(f) == ["żółw\n", "🐢\n"]


def test_text_is_no_larger_than_bytes(text):
    with huff.open("a.huf", "wt") as f:
        for line in text[:50_000].decode().splitlines(keepends=True):
            print(line, end="", file=f, flush=True)
    assert Path("a.huf").read_bytes() == huff.compress(text[:50_000])


@pytest.mark.parametrize("mode", ["", "rw", "r+", "rtb", "t"])
def test_other_modes_are_refused(mode):
    with pytest.raises(ValueError, match="invalid mode"):
        huff.open("a.huf", mode)


def test_misuse_raises_what_other_files_do():
    writer = huff.open("a.huf", "w")
    for call in (writer.read, writer.readline, writer.peek, writer.fileno, lambda: writer.seek(0)):
        with pytest.raises(io.UnsupportedOperation):
            call()
    writer.close()
    reader = huff.open("a.huf")
    with pytest.raises(io.UnsupportedOperation):
        reader.write(b"x")
    reader.close()
    reader.close()
    for call in (reader.read, reader.tell, writer.flush, lambda: writer.write(b"x")):
        with pytest.raises(ValueError, match="closed"):
            call()
    for file in (5, io.StringIO()):
        with pytest.raises(TypeError):
            huff.open(file)


def test_a_file_object_is_used_from_its_position_and_left_open():
    file = io.BytesIO()
    file.write(b"a header")
    with huff.open(file, "w") as f:
        f.write(b"abracadabra")
    file.seek(8)
    with huff.open(file) as f:
        assert (f.seek(-4, os.SEEK_END), f.read()) == (7, b"abra")
    assert not file.closed


@pytest.mark.parametrize("keep", ["del f", "pass", "os.f = f", "f.cycle = f", "f.cycle = f; del f"])
def test_a_file_that_is_never_closed_is_whole(keep):
    code = f"import os, huff; f = huff.open('a.huf', 'wt'); f.write('abc'); {keep}"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert huff.decompress(Path("a.huf").read_bytes()) == b"abc"


def test_seeks_find_the_content_and_decode_nothing_before_it(text):
    file = Counting(huff.compress(text, 1))
    with huff.open(file) as f:
        f.seek(len(text) - 10)
        assert f.read() == text[-10:]
        assert file.read_bytes < len(file.getvalue()) / 5
        chance = random.Random(1)
        for _ in range(30):
            offset = chance.randrange(len(text))
            assert f.seek(offset - f.tell(), os.SEEK_CUR) == offset
            assert f.read(3000) == text[offset : offset + 3000]


def test_a_pipe_gives_each_synced_line_at_once():
    near, far = os.pipe()
    with open(near, "rb") as source, open(far, "wb") as sink:
        writer, reader = huff.open(sink, "w"), huff.open(source)
        for line in (b"one\n", b"two\n"):
            writer.write(line)
            writer.flush(sync=True)
            assert reader.readline() == line
        assert (reader.seekable(), reader.tell()) == (False, 8)
        writer.close()
        sink.close()
        assert reader.read() == b""


@pytest.mark.parametrize("mode", ["wb", "wt", "ab", "at"])
@pytest.mark.parametrize("size", [0, 100, 5 << 20])
def test_an_exception_in_a_with_block_leaves_a_truncated_file(command, text, mode, size):
    Path("a.huf").write_bytes(huff.compress(b"old"))

    def write():
        with huff.open("a.huf", mode) as f:
            f.write(text[:size].decode() if "t" in mode else text[:size])
            raise KeyError

    with pytest.raises(KeyError):
        write()
    assert b"truncated" in command("-t", "a.huf", status=1)
    expected = b"old" * ("a" in mode) + text[:size]
    with huff.open("a.huf") as f:
        assert f.read(len(expected)) == expected
        with pytest.raises(huff.HuffError, match="truncated"):
            f.read()


def test_a_raw_file_that_raises_loses_nothing(text):
    file = Trickle(limit=50_000)
    with huff.open(file, "w") as f:
        with pytest.raises(TimeoutError):
            f.write(text)
        f.write(text[f.tell() :])
    assert file.data == huff.compress(text)


def test_any_other_file_that_raises_is_not_continued(text):
    class Full(io.BytesIO):
        def write(self, data):
            if self.tell() < 1000:
                return super().write(data)
            self.write = super().write
            super().write(data[:2])
            raise OSError("disk full")

    f = huff.open(file := Full(), "w")
    with pytest.raises(OSError, match="disk full"):
        f.write(text)
    with pytest.raises(OSError, match="an earlier write has failed"):
        f.close()
    assert f.closed
    assert huff.compress(text).startswith(file.getvalue())
    with pytest.raises(huff.HuffError, match="truncated"):
        huff.decompress(file.getvalue())
