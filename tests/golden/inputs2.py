"""How the files in inputs/ that only folder 2 uses were made."""

import itertools
import math
import random
import struct
from pathlib import Path

random.seed(2)
inputs = Path(__file__).parent / "inputs"


def repeats(size: int) -> bytes:
    """Literals and matches of many lengths, at offsets that recur."""
    data, offsets = bytearray(random.randbytes(400)), [1, 3, 7, 8, 50, 100, 333, 400]
    while len(data) < size:
        literals = random.randrange(2 ** random.randrange(5))
        data += bytes(random.choices(range(32), range(32), k=literals))
        if random.randrange(4) == 0:
            offsets[random.randrange(8)] = random.randint(1, len(data))
        offset = random.choice(offsets)
        for _ in range(4 + random.randrange(2 ** random.choice((3, 4, 4, 5, 5, 6) * 4 + (10,)))):
            data.append(data[-offset])
    return bytes(data[:size])


def calls(size: int) -> bytes:
    """Like x86 code: short instructions between calls, forwards and backwards, to a few places."""
    targets = [random.randrange(size) for _ in range(12)]
    instructions, code = [random.randbytes(2 + n % 5) for n in range(20)], b""
    while len(code) < size:
        code += random.choice(instructions)
        code += b"\xe8" + struct.pack("<i", random.choice(targets) - len(code) - 5)
    return code[:size]


for name, data in {"repeats": repeats(16_000), "calls": calls(6000)}.items():
    (inputs / name).write_bytes(data)


def versions(rng: random.Random) -> dict[str, bytes]:
    """A base of prose and of weights in several formats, and later versions of both."""
    prose = (inputs / "prose").read_bytes()
    formats = [
        lambda value: struct.pack("<f", value)[2:],
        lambda value: struct.pack("<e", value),
        lambda value: struct.pack("<f", value),
        lambda value: bytes(2) + struct.pack("<f", value)[2:],
        lambda value: struct.pack("<d", value),
    ]
    base, tuned = prose, b""
    for pack in formats:
        old = [rng.gauss(0, 0.05) for _ in range(1600)]
        new = [value + rng.gauss(0, 0.002) for value in old]
        new[500:600], new[700], new[800] = old[500:600], old[700], -999.0
        base += b"".join(map(pack, old))
        tuned = b"odd" + b"".join(map(pack, new)) + tuned
    phrases = b"".join(prose[at : at + 7] for at in rng.sample(range(1500), 60))
    return {"base": base, "tuned": tuned, "edited": prose[1000:] + phrases + prose[:900]}


for name, data in versions(random.Random(3)).items():
    (inputs / name).write_bytes(data)


# Arrays, for records.
random.seed(10)


def walk(count: int, stride: int) -> list[int]:
    return list(itertools.accumulate(random.randint(-stride, stride) for _ in range(count)))


def gauss(count: int) -> list[float]:
    return [random.gauss(0, 1) for _ in range(count)]


def packed(layout: str, *columns: list) -> bytes:
    return b"".join(struct.pack(layout, *record) for record in zip(*columns))


def samples(order: str) -> bytes:
    """A noisy tone of 24 bits."""
    tone = (round(3e6 * math.sin(n / 40)) + random.randrange(16) for n in range(500))
    return b"".join(sample.to_bytes(3, order, signed=True) for sample in tone)


times = [1_700_000_000_000 + 60_000 * (3 * n + random.randrange(3)) for n in range(400)]
prices = [(20_000 + cents) / 100 for cents in walk(400, 300)]
codes = random.choices([random.getrandbits(32) for _ in range(9)], k=400)
row = [round(128 + 30 * math.sin(n / 9)) + random.randrange(-12, 12) for n in range(600)]
arrays = {
    "ticks": b"head:" + packed("<qdI", times, prices, codes) + b"end",
    "ticks-be": packed(">qfh", times, prices, walk(400, 90)),
    "i24": samples("little"),
    "i24-be": samples("big"),
    "wave": packed("<f", [math.sin(n / 50) for n in range(600)]),
    "pruned": packed("<f", [x if abs(x) > 1.3 else 0 for x in gauss(1200)]),
    "levels": packed("<f", [random.randrange(300) / 977.1 for _ in range(2000)]),
    "centred": packed("<h", [round(1024 + 9 * x) for x in gauss(800)]),
    "sensor": packed(
        "<BHf",
        row[:50] * 12,
        [9000 + n for n in walk(600, 40)],
        [math.copysign(1.4, x) + y / 5 for x, y in zip(gauss(600), gauss(600))],
    ),
    "raster": bytes(n + lift + random.randrange(2) for lift in walk(28, 2) for n in row),
}
for name, data in arrays.items():
    (inputs / name).write_bytes(data)


def blocks(rng: random.Random) -> bytes:
    """Literals with no matches, alternating between 64 symbols and noise, so tables are reused."""
    data = bytearray()
    for symbols, size in [(64, 2048), (256, 1024), (64, 1024), (256, 1024), (64, 200)]:
        end = len(data) + size
        while len(data) < end:
            byte = rng.randrange(symbols)
            if data[-2:] + bytes([byte]) not in data:
                data.append(byte)
    return bytes(data)


(inputs / "blocks").write_bytes(blocks(random.Random(11)) * 2)
