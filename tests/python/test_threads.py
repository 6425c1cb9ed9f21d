"""The GIL and signals."""

import io
import os
import signal
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest

import huff


@pytest.mark.parametrize("name", ["compress", "decompress", "write", "read"])
def test_other_threads_run_while_it_codes(text, name):
    packed, ticks, is_done = huff.compress(text), [], threading.Event()
    reader, writer = huff.open(io.BytesIO(packed)), huff.open(io.BytesIO(), "w")
    call = {
        "compress": lambda: huff.compress(text),
        "decompress": lambda: huff.decompress(packed),
        "write": lambda: writer.write(text),
        "read": lambda: reader.seek(0) + len(reader.read()),
    }[name]

    def tick():
        while not is_done.wait(0.0001):
            ticks.append(None)

    # With this interval, a thread runs only when the other gives up the GIL.
    interval, thread = sys.getswitchinterval(), threading.Thread(target=tick)
    sys.setswitchinterval(1000)
    thread.start()
    ticks.clear()
    has_run = any(call() and ticks for _ in range(100))
    is_done.set()
    sys.setswitchinterval(interval)
    thread.join()
    assert has_run


def test_threads_may_share_a_file():
    lines = [bytes([65 + number % 26]) * 99_999 + b"\n" for number in range(200)]
    with huff.open("a.huf", "w") as f, ThreadPoolExecutor(4) as pool:
        list(pool.map(f.write, lines))
    with huff.open("a.huf") as f:
        assert sorted(f) == sorted(lines)


@pytest.fixture
def ctrl_c():
    """Sends the signal of Ctrl-C once the process has worked for a moment."""
    old = signal.signal(signal.SIGPROF, lambda *_: signal.raise_signal(signal.SIGINT))
    yield lambda: signal.setitimer(signal.ITIMER_PROF, 0.02)
    signal.setitimer(signal.ITIMER_PROF, 0)
    signal.signal(signal.SIGPROF, old)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name", ["compress", "decompress"])
def test_ctrl_c_stops_a_call_long_before_its_end(text, ctrl_c, name, threads):
    packed = huff.compress(text, 1)
    data, result = (text, packed) if name == "compress" else (packed, text)
    data, choices = data * 60, {"level": 1} if name == "compress" else {}
    # The result is a Python object, so its size shows how far the call got.
    tracemalloc.start()
    ctrl_c()
    with pytest.raises(KeyboardInterrupt):
        getattr(huff, name)(data, threads=threads, **choices)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak_bytes < len(result) * 45


@pytest.mark.parametrize("size", [1000, 1 << 20])
def test_a_file_is_whole_if_it_is_closed_after_ctrl_c(text, ctrl_c, size):
    def fill(f):
        ctrl_c()
        while True:
            f.write(text[:size])

    with huff.open("a.huf", "w", level=1) as f:
        with pytest.raises(KeyboardInterrupt):
            fill(f)
        total = f.tell()
    with huff.open("a.huf") as f:
        assert f.read() == (text[:size] * (total // size + 1))[:total]


def test_ctrl_c_stops_a_read_from_an_idle_pipe():
    near, far = os.pipe()
    main = threading.get_ident()
    with open(near, "rb") as source, open(far, "wb"), huff.open(source) as f:
        threading.Timer(0.2, signal.pthread_kill, (main, signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            f.read()
