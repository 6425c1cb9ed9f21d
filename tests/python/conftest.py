"""Tests of the installed module. `HUFF` names the command, by default that of `cargo build`."""

import os
import random
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
COMMAND = Path(os.environ.get("HUFF", ROOT / "target/debug/huff")).resolve()


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Runs the command, asserts its exit status, and returns what it printed."""

    def run(*arguments, stdin=b"", status=0):
        done = subprocess.run([COMMAND, *arguments], input=stdin, capture_output=True, check=False)
        assert done.returncode == status, done.stderr
        return done.stderr if status else done.stdout

    return run


@pytest.fixture(scope="session")
def text():
    """Lines of words, for several windows of the default level."""
    chance = random.Random(1)
    words = [chance.randbytes(chance.randrange(1, 5)).hex() for _ in range(3000)]
    lines = [" ".join(chance.choices(words, k=8)) + "\n" for _ in range(20_000)]
    return "".join(chance.choices(lines, k=200_000)).encode()
