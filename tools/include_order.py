#!/usr/bin/env python3
"""Holds each #include to the list of folders that opens docs/architecture.md.

A file may include from its own folder, and from those on earlier lines. Folders that share a line
do not know each other. Those outside src/ see only the first line, which is the interface.
The heap's headers show how it keeps hosts, so their use elsewhere is checked too.
"""

import argparse
import os
import re
import sys
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

PAGE = "docs/architecture.md"
INCLUDE = re.compile(r'\s*#\s*include\s*(["<])([^">]+)[">]')
LIBRARY = Path("src")
SUFFIXES = (".c", ".cpp", ".h")
HEAP = LIBRARY / "heap"
HOSTS = re.compile(r"->host(ed)?\b|\bWV_HOST_|\bwv_heap_owns_")


def read_order() -> dict[Path, int]:
    """Each folder's line in the page's first code block."""
    lines = Path(PAGE).read_text(encoding="utf-8").split("```")[1].splitlines()[1:]
    order = {}
    for number, line in enumerate(lines):
        for name in takewhile(lambda word: "/" in word, line.split()):
            order[Path(name.rpartition("/")[0])] = number
    return order


def folder_of(path: Path, order: dict[Path, int]) -> Path | None:
    return next((folder for folder in path.parents if folder in order), None)


def fault(source: Path, name: str, is_quoted: bool, order: dict[Path, int]) -> str | None:
    """Why `source` may not include `name`, if it may not."""
    own = folder_of(source, order)
    assert own is not None
    bases = [source.parent] if is_quoted else []
    bases += [own] if not own.is_relative_to(LIBRARY) else []
    bases += [Path("include"), LIBRARY, Path("tests")]
    header = next((Path(os.path.normpath(b / name)) for b in bases if (b / name).is_file()), None)
    if header is None:
        return "it is not in the tree" if is_quoted else None
    if header.is_relative_to("tests") and "tests" in source.parts:
        return None
    other = folder_of(header, order)
    if other is None:
        return f"{header.parent}/ is not on the list"
    if other == own or order[other] == 0:
        return None
    if not own.is_relative_to(LIBRARY):
        return f"{own}/ may use only the public headers"
    if order[other] == order[own]:
        return f"{own}/ and {other}/ do not know each other"
    return f"{other}/ comes after {own}/" if order[other] > order[own] else None


def faults() -> Iterator[str]:
    order = read_order()
    for folder in order:
        if not folder.is_dir():
            yield f"{PAGE}: there is no {folder}/"
    for path in sorted([*LIBRARY.iterdir(), *Path("programs").iterdir(), Path("python")]):
        if path.is_dir() and path not in order:
            yield f"{PAGE}: {path}/ is not on the list"
        if path.suffix in SUFFIXES:
            yield f"{path}: it lies in no folder on the list"
    for source in sorted({path for folder in order for path in folder.rglob("*")}):
        if source.suffix not in SUFFIXES:
            continue
        for number, line in enumerate(source.read_text(encoding="utf-8").splitlines(), 1):
            if HOSTS.search(line) and not source.is_relative_to(HEAP):
                yield f"{source}:{number}: only {HEAP}/ may ask what a host keeps"
            match = INCLUDE.match(line)
            if match and (why := fault(source, match[2], match[1] == '"', order)):
                yield f"{source}:{number}: includes {match[2]}, but {why}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, nargs="?", default=Path(__file__).resolve().parents[1])
    os.chdir(parser.parse_args().root)
    sys.exit("\n".join(faults()) or None)


if __name__ == "__main__":
    main()
