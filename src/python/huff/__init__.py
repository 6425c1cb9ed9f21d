"""Read and write `.huf` files, as the standard `lzma` module does `.xz` files.

    with huff.open("flights.csv.huf", "rt") as f:
        frame = pandas.read_csv(f)
    assert huff.decompress(huff.compress(data, level=9, threads=2)) == data

`level` is from 1 (the fastest) to 9 (the smallest), and 3 by default. `threads=0` means all cores.
Data that was written with a `base` or a `table` file needs the same one to be read. `max_size`
limits the content that is read: set it for data that you do not trust.
"""

from __future__ import annotations

import contextlib
import io
from typing import TYPE_CHECKING, Literal, overload

from . import _huff
from ._arguments import Base, BaseLike, TableLike, as_bytes, contiguous, options
from ._file import FileLike, HuffFile, TextWriter
from ._huff import HuffError, Table

if TYPE_CHECKING:
    from typing import TypedDict, Unpack

    from typing_extensions import Buffer

    class _Choices(TypedDict, total=False):
        level: int | None
        threads: int
        base: BaseLike | None
        table: TableLike | None
        max_size: int | None


__all__ = ["Base", "HuffError", "HuffFile", "Table", "compress", "decompress", "open"]

with contextlib.suppress(ImportError):
    from . import _fsspec  # noqa: F401


def compress(
    data: Buffer,
    level: int | None = None,
    *,
    threads: int = 1,
    base: BaseLike | None = None,
    table: TableLike | None = None,
) -> bytes:
    """Returns the bytes of a `.huf` file that holds `data`, which is any buffer."""
    if isinstance(data, bytes):
        return _huff.compress(data, options(level, threads, base, table, None))
    packed, data = io.BytesIO(), contiguous(data)
    with HuffFile(packed, "w", level=level, threads=threads, base=base, table=table) as file:
        file.write(data)
    return packed.getvalue()


def decompress(
    data: Buffer,
    *,
    threads: int = 1,
    base: BaseLike | None = None,
    table: TableLike | None = None,
    max_size: int | None = None,
) -> bytes:
    """Returns the content of all frames in `data`, or raises `HuffError`."""
    return _huff.decompress(as_bytes(data), options(None, threads, base, table, max_size))


@overload
def open(
    file: FileLike,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    **choices: Unpack[_Choices],
) -> HuffFile: ...
@overload
def open(
    file: FileLike,
    mode: Literal["rt", "wt", "xt", "at"],
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **choices: Unpack[_Choices],
) -> io.TextIOWrapper: ...
@overload
def open(
    file: FileLike,
    mode: str,
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **choices: Unpack[_Choices],
) -> HuffFile | io.TextIOWrapper: ...
def open(
    file: FileLike,
    mode: str = "rb",
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **choices: Unpack[_Choices],
) -> HuffFile | io.TextIOWrapper:
    """Opens a path or a file object: as a `HuffFile`, or as text if `mode` ends in `t`.

    The `choices` are those of `HuffFile`: `level`, `threads`, `base`, `table` and `max_size`.
    """
    if mode not in ("rt", "wt", "xt", "at"):
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("only text modes take encoding, errors or newline")
        return HuffFile(file, mode, **choices)
    encoding = io.text_encoding(encoding)
    # Bad arguments are refused before the file is overwritten.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    wrapper = io.TextIOWrapper if mode == "rt" else TextWriter
    # The wrapper holds no text, which would be lost if the collector closed the file first.
    binary = HuffFile(file, mode[0], **choices)
    return wrapper(binary, encoding, errors, newline, write_through=True)
