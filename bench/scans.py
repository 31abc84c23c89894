"""Races queries over a month of logs against the same rows as Parquet with zstd at level 3.

usage: scans.py [FILE.jsonl | FILE.json]

The rows are a generated log, or else a file's records over and over. Either way each gets a rising
`time`, a random int `lot` below 100,000, and a `level`, and there are 30 files of 50,000.
"""

import datetime
import itertools
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa
import pyarrow.dataset as ds
from engines import generated_log, records, write_parquet

import wvcodec

FILES, FILE_ROWS = 30, 50_000
LOTS = 100_000
TURNS = 15
START = datetime.datetime(2026, 5, 1, tzinfo=datetime.UTC)
STEP = datetime.timedelta(days=1) / FILE_ROWS
COLUMNS = ["level", "lot"]
GROUPING = "SELECT level, count(*), sum(lot) FROM {} GROUP BY 1 ORDER BY 1"

Side = Callable[[], Any]


def write_month(samples: list[dict[str, Any]], folder: Path) -> None:
    r = random.Random(1)
    rest = itertools.cycle(samples)
    for day in range(FILES):
        rows = [
            {
                **next(rest),
                "time": START + (day * FILE_ROWS + i + r.random()) * STEP,
                "lot": r.randrange(LOTS),
                "level": r.choices(["info", "debug", "warning", "error"], [80, 12, 6, 2])[0],
            }
            for i in range(FILE_ROWS)
        ]
        wvcodec.write(folder / f"{day:02}.wvs", rows, sync=False)
    schema = pa.schema(wvcodec.scan(folder))
    for path in folder.glob("*.wvs"):
        table = pa.table(wvcodec.scan(path, schema=schema))
        write_parquet(table.combine_chunks(), path.with_suffix(".parquet"))


def race(name: str, target: float, ours: Side, theirs: Side) -> None:
    """Prints how many times as fast our median turn is. Both sides open the files each time."""
    if ours() != theirs():
        sys.exit(f"the two sides differ on: {name}")
    times: list[list[float]] = [[], []]
    for _ in range(TURNS):
        for own, side in zip(times, (ours, theirs), strict=True):
            start = time.perf_counter()
            result = side()
            own.append(time.perf_counter() - start)
            del result
    a, b = map(statistics.median, times)
    mark = "!" * (b / a < target)
    print(f"{name:44}{a * 1e3:9.1f}{b * 1e3:9.1f}{b / a:8.2f} [{target:g}]{mark}", flush=True)


def race_all(folder: Path) -> None:
    def ours(threads: int = 1, **options: Any) -> wvcodec.Table:
        return wvcodec.scan(folder, threads=threads, **options)

    def theirs() -> Any:
        return ds.dataset([str(path) for path in sorted(folder.glob("*.parquet"))])

    def race_filter(name: str, target: float, column: str, low: object, high: object) -> None:
        filters = [(column, ">=", low), (column, "<", high)]
        expression = (ds.field(column) >= low) & (ds.field(column) < high)
        race(
            name,
            target,
            lambda: pa.table(ours(columns=COLUMNS, filters=filters)),
            lambda: theirs().to_table(COLUMNS, expression, use_threads=False),
        )

    def group_ours() -> Any:
        engine.register("log", ours().to_dataset())
        return engine.sql(GROUPING.format("log")).fetchall()

    first = START + datetime.timedelta(days=14.85)  # so that the rows lie in two files
    last = first + datetime.timedelta(days=FILES / 100)
    race_filter("two columns of 1%, by a rising time", 1.5, "time", first, last)
    race_filter("the same, by a random int", 1.2, "lot", LOTS // 2, LOTS // 2 + LOTS // 100)
    race("count_rows", 1, lambda: ours().count_rows(), lambda: theirs().count_rows())
    race(
        "all columns on two threads, beside our one",
        1.5,
        lambda: pa.table(ours(2)),
        lambda: pa.table(ours(1)),
    )
    engine = duckdb.connect(config={"threads": 1})
    own_reader = GROUPING.format("read_parquet($files)")
    race(
        "DuckDB's GROUP BY, beside its own reader",
        0.8,
        group_ours,
        lambda: engine.execute(own_reader, {"files": f"{folder}/*.parquet"}).fetchall(),
    )


def main(paths: list[str]) -> None:
    pa.set_cpu_count(1)
    pa.set_io_thread_count(1)
    print(f"pyarrow {pa.__version__} and DuckDB {duckdb.__version__}, on one thread.")
    print("Median times in ms, and our speed beside theirs, with [targets]; ! marks a miss.\n")
    print(f"{'':44}{'ours':>9}{'theirs':>9}{'speed':>8}")
    with tempfile.TemporaryDirectory() as folder:
        write_month(records(Path(paths[0])) if paths else generated_log(), Path(folder))
        race_all(Path(folder))


if __name__ == "__main__":
    if len(sys.argv) > 2 or any(argument.startswith("-") for argument in sys.argv[1:]):
        sys.exit(__doc__)
    main(sys.argv[1:])
