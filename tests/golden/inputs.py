"""How the generated files in inputs/ were made. `prose` is the start of docs/format.md as it was."""

import random
import struct
from pathlib import Path

random.seed(1)
inputs = Path(__file__).parent / "inputs"


def skewed(size: int, symbols: int) -> bytes:
    """Bytes whose code has many lengths."""
    return bytes(random.choices(range(symbols), [(n + 1) ** -2 for n in range(symbols)], k=size))


def walks(width: int, channels: int, frames: int) -> bytes:
    """Interleaved random walks that wrap around."""
    levels, data = [random.randrange(-200, 200) for _ in range(channels)], b""
    for _ in range(frames):
        levels = [level + random.randint(-3, 3) for level in levels]
        data += b"".join((level % 256**width).to_bytes(width, "little") for level in levels)
    return data


def singles(count: int, width: int) -> bytes:
    """The top `width` bytes of each of `count` numbers from a bell curve."""
    return b"".join(struct.pack("<f", random.gauss(0, 0.05))[-width:] for _ in range(count))


def doubles(count: int) -> bytes:
    """Numbers of either sign and sixteen exponents."""
    values = (random.choice((-1, 1)) * 2 ** random.uniform(-7, 9) for _ in range(count))
    return b"".join(struct.pack("<d", value) for value in values)


like = skewed(4096, 40)
files = {
    "noise": random.randbytes(200),
    "slices": skewed(33_001, 256),
    "kinds": like + bytes(4096) + like[::-1] + random.randbytes(4096) + b"end of it " * 40,
    "plain": b"".join(bytes([random.randrange(256), random.randrange(4)]) for _ in range(500)),
    "bf16": singles(2100, 2),
    "f32": b"abc" + singles(400, 4) + b"yz",
    "f64": doubles(600),
    "i32": walks(4, 1, 300),
    "i64": b"lead." + walks(8, 2, 150) + b"tail",
}
files.update({f"i16x{channels}": walks(2, channels, 1000 // channels) for channels in range(1, 9)})
for name, data in files.items():
    (inputs / name).write_bytes(data)
