"""Registers `.huf` with fsspec."""

import sys
import traceback

from fsspec.compression import register_compression

from ._file import FileLike, HuffFile


class _FsspecFile(HuffFile):
    """fsspec's `__exit__` only calls `close`, so that has to look for the block's exception."""

    def __init__(self, file: FileLike, mode: str = "rb") -> None:
        self._outer_exception = sys.exception()
        super().__init__(file, mode)

    def close(self) -> None:
        if sys.exception() not in (None, self._outer_exception):
            callers = (frame.f_code.co_name for frame, _ in traceback.walk_stack(sys._getframe()))
            self._is_abandoned |= "__exit__" in callers
        super().close()


register_compression("huff", _FsspecFile, "huf", force=True)
