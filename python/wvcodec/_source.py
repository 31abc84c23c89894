"""A binary file object, in the one form that the extension module reads."""

from __future__ import annotations

import errno
import io
import os
from typing import Any, Protocol


class BinaryFile(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class Source:
    """Gives the bytes that have come, without waiting for more than one."""

    def __init__(self, file: BinaryFile) -> None:
        if not hasattr(file, "read"):
            raise TypeError(f"expected a path or a binary file, not {type(file).__name__}")
        self._file: Any = file
        read1 = getattr(type(file), "read1", None)
        self._has_read1 = read1 not in (None, io.BufferedIOBase.read1)  # that one only raises
        name = getattr(file, "name", None)
        self.name = name if isinstance(name, str) else None
        if isinstance(file, io.TextIOBase):
            raise TypeError("the file is open as text; open it with 'rb', or pass its buffer")

    def read(self, size: int) -> object:
        if self._has_read1:
            # read1() gives no bytes at the end, but also where it would block.
            piece = self._file.read1(size) or self._file.read(1)
        else:
            piece = self._file.read(size)
        if piece is None:
            raise BlockingIOError(errno.EAGAIN, "the file has no bytes yet; make it blocking")
        return piece


class OwnSource(Source):
    """A file that is open for as long as its reader holds this."""

    def __init__(self, path: str) -> None:
        self._file = None
        super().__init__(io.FileIO(path))

    def __del__(self) -> None:
        if self._file is not None:
            self._file.close()


def find(given: Any, format: str) -> tuple[str | None, Source | None]:
    """Return a name for messages, and a source unless the library is to open that name."""
    if not isinstance(given, str | bytes | os.PathLike):
        source = Source(given)
        return source.name, source
    path = os.fsdecode(given)
    return path, OwnSource(path) if format == "msgpack" else None
