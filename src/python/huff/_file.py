"""File objects over the native reader and writer."""

from __future__ import annotations

import contextlib
import io
import os
from types import TracebackType
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from . import _huff
from ._arguments import BaseLike, TableLike, as_base, contiguous, options

if TYPE_CHECKING:
    from typing_extensions import Buffer

FileLike: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes] | IO[bytes] | io.IOBase

_PATH_TYPES = (str, bytes, os.PathLike)
_BUFFER_BYTES = 128 << 10


class _Raw(io.RawIOBase):
    """A native reader or writer as a raw stream.

    Its methods are the native ones. In a Python method around them, Ctrl-C could strike after the
    bytes have moved and before their number is returned, and they would be lost or repeated.
    """

    def __init__(self, native: _huff.Reader | _huff.Writer, can_seek: bool) -> None:
        self._is_reader, self._can_seek = isinstance(native, _huff.Reader), can_seek
        self._names = ["readinto", "seek", "tell"] if self._is_reader else ["write", "tell"]
        for name in self._names:
            setattr(self, name, getattr(native, name))

    def close(self) -> None:
        """Lets go of the native object, and so of its windows and threads."""
        while self._names:
            delattr(self, self._names.pop())
        super().close()

    def __del__(self) -> None:
        """Leaves closing to the `HuffFile`, which may still have bytes to write."""

    def readable(self) -> bool:
        return self._is_reader

    def writable(self) -> bool:
        return not self._is_reader

    def seekable(self) -> bool:
        return self._can_seek

    def readall(self) -> bytes:
        content, piece = io.BytesIO(), memoryview(bytearray(_BUFFER_BYTES))
        while size := self.readinto(piece):
            content.write(piece[:size])
        return content.getvalue()


class HuffFile(io.BufferedIOBase):
    """The content of a `.huf` file, as a binary file that is either read or written.

    `file` is a path, or a file object, which is left open. `mode` is `r`, `w`, `x` or `a`, with or
    without `b`. Reading ignores `level` and `threads`, and can seek if the file can; `max_size`
    counts from the last seek that left the decoded window.

    `close` ends the frame. An exception that leaves a `with` block does not, so the file then has
    what was written, and reads as truncated.
    """

    def __init__(
        self,
        file: FileLike,
        mode: str = "rb",
        *,
        level: int | None = None,
        threads: int = 1,
        base: BaseLike | None = None,
        table: TableLike | None = None,
        max_size: int | None = None,
    ) -> None:
        self._is_abandoned = False
        self._writer: _huff.Writer | None = None
        self._file: Any = None
        self._cleanup = contextlib.ExitStack()
        if mode not in ("r", "rb", "w", "wb", "x", "xb", "a", "ab"):
            raise ValueError(f"invalid mode: {mode!r}")
        self.mode, base = mode[0] + "b", as_base(base)
        chosen = options(level, threads, base, table, max_size)
        self.name = (
            os.fsdecode(file) if isinstance(file, _PATH_TYPES) else getattr(file, "name", "")
        )
        self._buffer: io.BufferedIOBase
        if self.mode == "rb":
            is_regular = isinstance(file, _PATH_TYPES) and os.path.isfile(file)
            source = self.name if is_regular else self._open(file, "read")
            can_seek = is_regular or (hasattr(source, "seekable") and source.seekable())
            raw = _Raw(_huff.Reader(source, can_seek, chosen), can_seek)
            self._buffer = io.BufferedReader(raw, _BUFFER_BYTES)
        else:
            chosen.check()
            if base and isinstance(file, _PATH_TYPES) and base._is_at(self.name):
                raise ValueError(f"{self.name!r} cannot be its own base")
            source = self._open(file, "write")
            self._writer = _huff.Writer(source, chosen)
            raw = _Raw(self._writer, False)
            self._buffer = io.BufferedWriter(raw, _BUFFER_BYTES)
        self._file = source
        self._cleanup.callback(raw.close)

    def _open(self, file: FileLike, method: str) -> Any:
        """A file object with that `method`."""
        if isinstance(file, _PATH_TYPES):
            return self._cleanup.enter_context(io.FileIO(self.name, self.mode))
        if isinstance(file, io.TextIOBase) or not hasattr(file, method):
            raise TypeError("file must be a path or a binary file object")
        return file

    def _stream(self) -> Any:
        if self._file is None:
            raise ValueError("I/O operation on closed file")
        return self._buffer

    def readable(self) -> bool:
        return bool(self._stream().readable())

    def writable(self) -> bool:
        return bool(self._stream().writable())

    def seekable(self) -> bool:
        return bool(self._stream().seekable())

    def read(self, size: int | None = -1, /) -> bytes:
        return self._buffer.read(size)

    def read1(self, size: int = -1, /) -> bytes:
        return self._buffer.read1(size)

    def readinto(self, buffer: Buffer, /) -> int:
        return self._buffer.readinto(buffer)

    def readline(self, size: int | None = -1, /) -> bytes:
        if self._writer:
            raise io.UnsupportedOperation("readline")
        return self._buffer.readline(size)

    def peek(self, size: int = 0, /) -> bytes:
        """Some of the next bytes, without moving past them."""
        if not isinstance(self._buffer, io.BufferedReader):
            raise io.UnsupportedOperation("peek")
        return self._buffer.peek(size)

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        """Moves within the content. Only the windows that are then read are decoded."""
        return self._buffer.seek(offset, whence)

    def tell(self) -> int:
        return int(self._stream().tell())

    def write(self, data: Buffer, /) -> int:
        return self._buffer.write(contiguous(data))

    def flush(self, *, sync: bool = False) -> None:
        """With `sync`, sends all that was written, ready to decode. That costs compression, and
        text wrappers and libraries flush unasked, so without it the window stays open."""
        stream = self._stream()
        if self._writer:
            stream.flush()
            if sync:
                self._writer.sync()
            if hasattr(self._file, "flush"):
                self._file.flush()

    def close(self) -> None:
        with self._cleanup:
            file, writer, self._file, self._writer = self._file, self._writer, None, None
            if file is None or writer is None:
                return
            try:
                # In a reference cycle, the collector may have flushed and closed it already.
                if not self._buffer.closed:
                    self._buffer.flush()
                if self._is_abandoned:
                    writer.sync()
                else:
                    writer.finish()
            except Exception:
                # After an exception in the block, that is the one to report.
                if not self._is_abandoned:
                    raise
            finally:
                writer.begin()

    @property
    def closed(self) -> bool:
        return self._file is None

    def __exit__(
        self,
        kind: type[BaseException] | None,
        exception: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._is_abandoned |= kind is not None
        self.close()


class TextWriter(io.TextIOWrapper):
    """Tells its `HuffFile` of an exception that leaves a `with` block."""

    def __exit__(
        self,
        kind: type[BaseException] | None,
        exception: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if isinstance(self.buffer, HuffFile):
            self.buffer._is_abandoned |= kind is not None
        self.close()
