"""Races files of streams against Parquet with zstd at level 3, on one thread.

usage: engines.py [FILE.jsonl | FILE.json]...

The records of a .json file are its top-level array, or its longest array one level down. With no
file, they are a generated log.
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

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

import wvcodec

LOG_ROWS = 200_000
TURNS = 7
SIZE_TARGET, WORST_SIZE_TARGET = 0.75, 1.05
SPEED_TARGETS = {"all": 1.5, "one": 1.5, "schema": 0.5, "write": 1.2}

Rows = list[dict[str, Any]]


def generated_log() -> Rows:
    r = random.Random(1)
    words = ["".join(r.choices("etaoinshrdlu", k=r.randint(2, 9))) for _ in range(3000)]
    rows = []
    for i in range(LOG_ROWS):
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


def records(path: Path) -> Rows:
    if path.suffix == ".jsonl":
        rows = [json.loads(line) for line in path.read_bytes().splitlines()]
    else:
        root = json.loads(path.read_bytes())
        places = root.values() if isinstance(root, dict) else [root]
        rows = max((x for x in places if isinstance(x, list)), key=len, default=[])
    if len(rows) < 2 or not all(isinstance(row, dict) for row in rows):
        sys.exit(f"{path}: there is no array of records")
    return rows


def inputs(paths: list[str]) -> Iterator[tuple[str, Rows]]:
    for path in map(Path, paths):
        yield path.stem, records(path)
    if not paths:
        yield "generated log", generated_log()


def race(ours: Callable[[], object], theirs: Callable[[], object]) -> float:
    """How many times as fast our best turn is as theirs."""
    best = [float("inf")] * 2
    for _ in range(TURNS):
        for i, side in enumerate((ours, theirs)):
            start = time.perf_counter()
            result = side()
            best[i] = min(best[i], time.perf_counter() - start)
            del result
    return best[1] / best[0]


def race_reading(stream: Path, parquet: Path, columns: list[str] | None) -> float:
    """Both sides open the file, and end with a whole pyarrow table."""
    sides: list[Callable[[], Any]] = [
        lambda: pa.table(wvcodec.scan(stream, columns=columns, threads=1)),
        lambda: pq.ParquetFile(parquet, memory_map=True).read(columns, use_threads=False),
    ]
    if not sides[0]().equals(sides[1]()):
        sys.exit(f"the two sides differ on {columns or 'all columns'}")
    return race(*sides)


def write_parquet(table: Any, path: Path) -> None:
    pq.write_table(table, path, compression="zstd", compression_level=3)


def duckdb_size(source: Any, folder: Path) -> int:
    """The smaller of its files, in the two versions of Parquet."""
    parquet, sizes = folder / "duckdb.parquet", []
    for version in "V1", "V2":
        options = f"COMPRESSION zstd, COMPRESSION_LEVEL 3, PARQUET_VERSION {version}"
        source.query("source", f"COPY source TO '{parquet}' ({options})")
        sizes.append(parquet.stat().st_size)
    return min(sizes)


def parquet_sizes(rows: Rows, table: Any, parquet: Path) -> tuple[int, int]:
    """The smallest file of our table; and the same if DuckDB may also choose its own types."""
    lines = parquet.with_suffix(".jsonl")
    lines.write_text("".join(json.dumps(row) + "\n" for row in rows))
    engine = duckdb.connect(config={"threads": 1})
    same = min(parquet.stat().st_size, duckdb_size(engine.from_arrow(table), parquet.parent))
    own = duckdb_size(engine.read_json(str(lines), sample_size=-1), parquet.parent)
    return same, min(same, own)


def measure(rows: Rows, folder: Path) -> tuple[int, tuple[int, int], dict[str, float]]:
    stream, parquet = folder / "table.wvs", folder / "table.parquet"
    wvcodec.write(stream, rows)
    table = pa.table(wvcodec.scan(stream)).combine_chunks()
    write_parquet(table, parquet)
    speeds = {
        "all": race_reading(stream, parquet, None),
        "one": statistics.geometric_mean(
            race_reading(stream, parquet, [name]) for name in table.column_names
        ),
        "schema": race(
            lambda: pa.RecordBatchReader.from_stream(wvcodec.scan(stream)).schema,
            lambda: pq.read_schema(parquet),
        ),
        # Only our side waits for the disk, as that is its default.
        "write": race(
            lambda: wvcodec.write(folder / "frame.wvs", table),
            lambda: write_parquet(table, folder / "frame.parquet"),
        ),
    }
    # Rows and an Arrow table are written in different ways, so the worse of the two counts.
    size = max(path.stat().st_size for path in (stream, folder / "frame.wvs"))
    return size, parquet_sizes(rows, table, parquet), speeds


def main(paths: list[str]) -> None:
    pa.set_cpu_count(1)
    pa.set_io_thread_count(1)
    print(f"pyarrow {pa.__version__} and DuckDB {duckdb.__version__}, on one thread.")
    print("Sizes are in KiB; `typed` is the size beside Parquet if DuckDB may choose the types.")
    print("Speeds are multiples of pyarrow's: to read all columns, each one column and the")
    print("schema, and to write the table.\n")
    heads = ["stream", "Parquet", "size", "typed", *SPEED_TARGETS]
    print(f"{'':16}" + "".join(f"{head:>9}" for head in heads))
    sizes, typed_sizes, speeds = [], [], []
    for name, rows in inputs(paths):
        with tempfile.TemporaryDirectory() as folder:
            ours, (theirs, typed), speed = measure(rows, Path(folder))
        sizes.append(ours / theirs)
        typed_sizes.append(ours / typed)
        speeds.append(speed)
        ratios = "".join(f"{x:9.2f}" for x in [sizes[-1], typed_sizes[-1], *speed.values()])
        print(f"{name[:16]!s:16}{ours / 1024:9.0f}{theirs / 1024:9.0f}{ratios}", flush=True)
    print("\nGeometric means, with [targets]; ! marks a miss.")
    for what, size, target in (
        ("size", statistics.geometric_mean(sizes), SIZE_TARGET),
        ("worst size", max(sizes), WORST_SIZE_TARGET),
    ):
        print(f"{what:16}{size:9.2f} [{target:g}]{'!' * (size > target)}")
    print(f"{'typed':16}{statistics.geometric_mean(typed_sizes):9.2f}")
    for what, target in SPEED_TARGETS.items():
        mean = statistics.geometric_mean(speed[what] for speed in speeds)
        print(f"{what:16}{mean:9.2f} [{target:g}]{'!' * (mean < target)}")


if __name__ == "__main__":
    if any(argument.startswith("-") for argument in sys.argv[1:]):
        sys.exit(__doc__)
    main(sys.argv[1:])
