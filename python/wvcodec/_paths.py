"""From a scan's source to the paths of its files."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterable
from typing import Any

from ._native import Error

Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]


class NoMatchError(Error, FileNotFoundError):
    """A folder or a pattern has no files."""


class _Local:
    """The calls of an fsspec file system that are needed here."""

    exists = staticmethod(os.path.lexists)
    isdir = staticmethod(os.path.isdir)

    @staticmethod
    def glob(pattern: str) -> list[str]:
        return glob.glob(pattern, recursive=True)

    @staticmethod
    def ls(folder: str, detail: bool) -> list[dict[str, str]]:
        with os.scandir(folder) as entries:
            return [
                {"name": e.path, "type": "directory" if e.is_dir() else "file"} for e in entries
            ]


def _is_hidden(path: str) -> bool:
    return os.path.basename(path).startswith(".")


def _in_folder(system: Any, folder: str) -> list[str]:
    names = (e["name"] for e in system.ls(folder, detail=True) if e["type"] != "directory")
    return [name for name in names if name.endswith(".wvs") and not _is_hidden(name)]


def _matches(system: Any, pattern: str) -> set[str]:
    """A folder that matches stands for its files. As in a shell, * passes over hidden names."""
    found: set[str] = set()
    for path in system.glob(pattern):
        if _is_hidden(pattern) or not _is_hidden(path):
            found.update(_in_folder(system, path) if system.isdir(path) else [path])
    return found


def _expand(system: Any, path: str) -> list[str]:
    if system.isdir(path):
        found, what = sorted(_in_folder(system, path)), "the folder has no .wvs file"
    elif any(mark in path for mark in "*?[") and not system.exists(path):
        found, what = sorted(_matches(system, path)), "no file matches this pattern"
    else:
        return [path]  # opening it tells if it is missing
    if not found:
        raise NoMatchError(f"{path!r}: {what}")
    return found


def find(source: Path | Iterable[Path], filesystem: Any) -> tuple[bytes, ...]:
    """Local paths are made absolute, as another folder or process may open them again."""
    given = [source] if isinstance(source, str | bytes | os.PathLike) else list(source)
    if not given:
        raise Error("the list of files to scan is empty")
    system = _Local if filesystem is None else filesystem
    paths = [path for each in given for path in _expand(system, os.fsdecode(each))]
    if filesystem is None and not all(map(os.path.isabs, paths)):
        here = os.getcwd()
        paths = [os.path.join(here, path) if path else path for path in paths]
    return tuple(map(os.fsencode, paths))
