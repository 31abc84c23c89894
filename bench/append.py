"""Times appending one row, to a new log and to a long one; docs/files.md has the results.

usage: append.py [FOLDER]
"""

import json
import os
import sqlite3
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import wvcodec

ROUNDS = 301
EARLIER = 10_000
TARGET = 1.1  # the most that the long log may cost, as a multiple of the new one
ROW = {"level": "info", "user": 4711, "ms": 12.5, "path": "/index.html"}

Call = Callable[[], object]


def our_log(path: Path, earlier: int, sync: bool) -> Call:
    for _ in range(earlier):
        wvcodec.write(path, [ROW], append=True, sync=False)
    return lambda: wvcodec.write(path, [ROW], append=True, sync=sync)


def json_log(path: Path, sync: bool) -> Call:
    """The floor: it takes no lock, and a kill may leave half a line."""

    def append() -> None:
        with path.open("ab", buffering=0) as log:
            log.write(json.dumps(ROW).encode() + b"\n")
            if sync:
                os.fdatasync(log.fileno())

    return append


def sqlite_log(path: Path, sync: bool) -> Call:
    """Its connection stays open, while the others open their file for each row."""
    database = sqlite3.connect(path, isolation_level=None)
    database.execute("PRAGMA journal_mode = WAL")
    database.execute("PRAGMA synchronous = FULL" if sync else "PRAGMA synchronous = OFF")
    database.execute("CREATE TABLE log (level, user, ms, path)")
    return lambda: database.execute("INSERT INTO log VALUES (:level, :user, :ms, :path)", ROW)


def microseconds(call: Call) -> float:
    start = time.perf_counter()
    call()
    return (time.perf_counter() - start) * 1e6


def race(folder: Path, sync: bool) -> None:
    calls = {
        "a new log": our_log(folder / "new.wvs", 1, sync),
        f"after {EARLIER:,} appends": our_log(folder / "long.wvs", EARLIER, sync),
        "JSON Lines": json_log(folder / "log.jsonl", sync),
        "SQLite": sqlite_log(folder / "log.db", sync),
    }
    os.sync()
    rounds = [[microseconds(call) for call in calls.values()] for _ in range(ROUNDS)]
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    print(f"sync={sync}")
    for name, median in zip(calls, medians, strict=True):
        print(f"  {name:22} {median:8.1f} µs {median / medians[0]:6.2f}")
    print(f"  target of {TARGET}:", "met" if medians[1] <= TARGET * medians[0] else "MISSED")


def main() -> None:
    for sync in (True, False):
        with tempfile.TemporaryDirectory(dir=sys.argv[1] if sys.argv[1:] else ".") as folder:
            race(Path(folder), sync)


if __name__ == "__main__":
    main()
