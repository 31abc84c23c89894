"""Races a scan of a stream against pyarrow reading the same table from Parquet with zstd.

usage: engines.py [FILE.json...]

A file's records are its top-level array, or its longest array one level down. They are repeated to
200,000 rows for the times, and taken once for the sizes, where repeats would flatter Parquet. A
generated log, whose rows never repeat, is always included.
"""

import json
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

import wvcodec

ROWS = 200_000
TURNS = 9
PAIRS = 4  # of columns, spread over the table
TARGET_ALL, TARGET_TWO = 1.0, 1.0

Rows = list[dict[str, Any]]


def generated_log() -> Rows:
    r = random.Random(1)
    words = ["".join(r.choices("etaoinshrdlu", k=r.randint(2, 9))) for _ in range(3000)]
    rows = []
    for i in range(ROWS):
        row = {
            "time": 1_750_000_000_000 + 40 * i + r.randrange(40),
            "level": r.choices(["info", "debug", "warning", "error"], [80, 12, 6, 2])[0],
            "request": f"{r.getrandbits(64):016x}",
            "seconds": round(r.expovariate(20), 4),
            "message": " ".join(r.choices(words, k=r.randint(3, 20))),
        }
        if r.random() < 0.6:
            row["user"] = {"id": r.randrange(50_000), "admin": r.random() < 0.05}
        rows.append(row)
    return rows


def inputs(paths: list[str]) -> Iterator[tuple[str, Rows]]:
    for path in map(Path, paths):
        root = json.loads(path.read_bytes())
        places = root.values() if isinstance(root, dict) else [root]
        rows = max((x for x in places if isinstance(x, list)), key=len, default=[])
        if len(rows) < 2 or not all(isinstance(row, dict) for row in rows):
            sys.exit(f"{path}: there is no array of records")
        yield path.stem, rows
    yield "generated log", generated_log()


def store(rows: Rows, folder: Path) -> tuple[Path, Path]:
    stream, parquet = folder / "table.wvs", folder / "table.parquet"
    wvcodec.write(stream, rows)
    pq.write_table(pa.table(wvcodec.scan(stream)).combine_chunks(), parquet, compression="zstd")
    return stream, parquet


def race(stream: Path, parquet: Path, columns: list[str] | None) -> list[float]:
    """The best seconds of each side. Both open the file, and end with a whole pyarrow table."""
    sides: list[Callable[[], Any]] = [
        lambda: pa.table(wvcodec.scan(stream, columns=columns)),
        lambda: pq.ParquetFile(parquet, memory_map=True).read(columns, use_threads=False),
    ]
    if not sides[0]().equals(sides[1]()):
        sys.exit(f"the two sides differ on {columns or 'all columns'}")
    best = [float("inf")] * len(sides)
    for _ in range(TURNS):
        for i, side in enumerate(sides):
            start = time.perf_counter()
            table = side()
            best[i] = min(best[i], time.perf_counter() - start)
            del table
    return best


def sizes(rows: Rows, folder: Path) -> str:
    stream, parquet = store(rows, folder)
    plain = folder / "plain.parquet"
    pq.write_table(pq.read_table(parquet), plain, compression="none")
    squeezed = len(pa.compress(stream.read_bytes(), "zstd"))
    figures = (stream.stat().st_size, plain.stat().st_size, squeezed, parquet.stat().st_size)
    return "".join(f"{size / 1024:10.0f}" for size in figures)


def main(paths: list[str]) -> None:
    pa.set_cpu_count(1)
    pa.set_io_thread_count(1)
    whole: list[float] = []
    two: list[float] = []
    print(f"pyarrow {pa.__version__}, one thread. Times in ms, sizes in KiB.\n")
    heads = ["scan", "Parquet", "ratio", "2 columns", "stream", "Parquet", "both with", "zstd"]
    print(f"{'':16}" + "".join(f"{head:>10}" for head in heads))
    for name, rows in inputs(paths):
        with tempfile.TemporaryDirectory() as folder:
            measured = sizes(rows, Path(folder))
            stream, parquet = store(rows * -(-ROWS // len(rows)), Path(folder))
            ours, theirs = race(stream, parquet, None)
            names = pq.read_schema(parquet).names
            firsts = sorted({len(names) * i // PAIRS for i in range(PAIRS)})
            pairs = [race(stream, parquet, [names[i - 1], names[i]]) for i in firsts]
        whole.append(theirs / ours)
        two.append(statistics.geometric_mean(b / a for a, b in pairs))
        figures = f"{1e3 * ours:10.1f}{1e3 * theirs:10.1f}{whole[-1]:10.2f}{two[-1]:10.2f}"
        print(f"{name[:16]!s:16}{figures}{measured}", flush=True)
    print()
    for what, ratios, target in (("all", whole, TARGET_ALL), ("two", two, TARGET_TWO)):
        mean = statistics.geometric_mean(ratios)
        print(f"{what} columns, geometric mean: {mean:.2f} [{target:g}]{'!' * (mean < target)}")


if __name__ == "__main__":
    if any(argument.startswith("-") for argument in sys.argv[1:]):
        sys.exit(__doc__)
    main(sys.argv[1:])
