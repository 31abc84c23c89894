"""Opening files so that a failure, or another process, never leaves half of a stream in view."""

import contextlib
import fcntl
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from typing import IO

from . import _native

Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]


@contextlib.contextmanager
def _locked(file: IO[bytes], operation: int) -> Iterator[int]:
    """Gives the file's size, at a time when nobody else is appending."""
    fcntl.flock(file, operation)
    try:
        yield os.fstat(file.fileno()).st_size
    finally:
        fcntl.flock(file, fcntl.LOCK_UN)  # closing would not do, while a mapping lasts


@contextlib.contextmanager
def reading(name: str) -> Iterator[tuple[str, int, int]]:
    """Gives a file as _native takes it. A pipe cannot be mapped, so it is copied to one."""
    with open(name, "rb") as file:
        if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            with _locked(file, fcntl.LOCK_SH) as size:
                pass
            yield name, file.fileno(), size
        else:
            with tempfile.TemporaryFile() as copy:
                shutil.copyfileobj(file, copy)
                copy.flush()
                yield name, copy.fileno(), copy.tell()


def _create_beside(target: str, name: str, mode: int) -> tuple[str, IO[bytes]]:
    draft = os.path.join(os.path.dirname(target), f".wvcodec-{os.urandom(8).hex()}.tmp")
    try:
        return draft, open(os.open(draft, os.O_RDWR | os.O_CREAT | os.O_EXCL, mode), "r+b")
    except OSError as error:
        error.filename = name
        raise


@contextlib.contextmanager
def _replacing(name: str, old: os.stat_result | None) -> Iterator[IO[bytes]]:
    target = os.path.realpath(name)  # a link stays a link
    draft, file = _create_beside(target, name, 0o666 if old is None else 0o600)
    try:
        with file:
            yield file
            if old is not None:
                file.flush()
                with contextlib.suppress(OSError):  # few users may give a file away
                    os.fchown(file.fileno(), old.st_uid, old.st_gid)
                os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
                os.fsync(file.fileno())  # or a power cut could take both the old rows and the new
        os.replace(draft, target)
    except BaseException:
        with contextlib.suppress(OSError):
            os.unlink(draft)
        raise


def _append(name: str, stream: IO[bytes]) -> None:
    with open(name, "a+b", buffering=0) as file, _locked(file, fcntl.LOCK_EX) as size:
        if size != 0:  # no reader could reach rows that followed a cut stream
            _native.check_whole((name, file.fileno(), size))
        try:
            while piece := memoryview(stream.read(1 << 20)):
                while piece:
                    piece = piece[file.write(piece) :]
        except BaseException:
            file.truncate(size)
            raise


@contextlib.contextmanager
def _appending(name: str) -> Iterator[IO[bytes]]:
    """The stream waits elsewhere until it is whole, so the file is locked only for the copy."""
    folder = os.path.dirname(os.path.realpath(name))
    with tempfile.SpooledTemporaryFile(
        1 << 20, dir=folder if os.access(folder, os.W_OK) else None
    ) as stream:
        yield stream
        stream.seek(0)
        _append(name, stream)


def writing(name: str, append: bool) -> contextlib.AbstractContextManager[IO[bytes]]:
    """Gives a file whose bytes reach `name` only if the block ends without an exception."""
    try:
        old = os.stat(name)
    except FileNotFoundError:
        if not os.path.basename(name) or not os.path.isdir(os.path.dirname(name) or "."):
            raise
        return _appending(name) if append else _replacing(name, None)
    if not stat.S_ISREG(old.st_mode):
        return open(name, "wb")  # a pipe or a device has nothing to keep
    os.close(os.open(name, os.O_WRONLY))  # a rename would replace even a read-only file
    return _appending(name) if append else _replacing(name, old)
