"""From what callers pass to what the native module takes."""

from __future__ import annotations

import io
import os
import re
from typing import TYPE_CHECKING, Self, TypeAlias

from . import _huff

if TYPE_CHECKING:
    from typing_extensions import Buffer

BaseLike: TypeAlias = "Base | str | os.PathLike[str] | Buffer"
TableLike: TypeAlias = "_huff.Table | str | os.PathLike[str]"


class Base(_huff.Base):
    """An earlier version of the data: a path, or any buffer. `.huf` data stands for its content.

    It keeps its index, so make one for all calls that share a base.
    """

    _stat: os.stat_result | None = None

    def __new__(cls, source: str | os.PathLike[str] | Buffer) -> Self:
        if not isinstance(source, str | os.PathLike):
            return super().__new__(cls, as_bytes(source))
        self = super().__new__(cls, source)
        self._stat = os.stat(source)
        return self

    def _is_at(self, path: str) -> bool:
        return bool(
            self._stat and os.path.exists(path) and os.path.samestat(self._stat, os.stat(path))
        )


def options(
    level: int | None,
    threads: int,
    base: BaseLike | None,
    table: TableLike | None,
    max_size: int | None,
) -> _huff.Options:
    if table is not None and not isinstance(table, _huff.Table):
        table = _huff.Table(table)
    return _huff.Options(level, threads, as_base(base), table, max_size)


def as_base(base: BaseLike | None) -> Base | None:
    return base if base is None or isinstance(base, Base) else Base(base)


def contiguous(data: Buffer) -> Buffer:
    """`data`, or a copy in C order if it has gaps or another order."""
    if isinstance(data, bytes | bytearray):
        return data
    try:
        view = memoryview(data)
    except ValueError:
        # NumPy has no format for its dates, but gives their bytes to those who ask for none.
        return data
    if "O" in re.sub(":[^:]*:", "", view.format):
        raise TypeError("an array of objects holds only their addresses")
    return view if view.c_contiguous else view.tobytes()


def as_bytes(data: Buffer) -> bytes:
    return data if isinstance(data, bytes) else io.BytesIO(contiguous(data)).getvalue()
