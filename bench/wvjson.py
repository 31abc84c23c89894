#!/usr/bin/env python3
"""Times wvjson on JSON Lines, beside DuckDB and Parquet with zstd. `./dev bench-wvjson` runs it."""

import argparse
import json
import platform
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import duckdb

LEAST_BYTES = 8_000_000  # a smaller file is repeated
TARGET = 2  # times DuckDB's speed, for pack


def arrays_in(value: Any) -> Iterator[list[Any]]:
    """The outermost arrays that are long enough to be tables."""
    if isinstance(value, list) and len(value) >= 100:
        yield value
    elif isinstance(value, list | dict):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from arrays_in(inner)


def lines_of(records: list[Any]) -> bytes:
    lines = (json.dumps(record, separators=(",", ":"), ensure_ascii=False) for record in records)
    return "".join(f"{line}\n" for line in lines).encode()


def file_lines(path: Path) -> bytes:
    """A file of JSON Lines as it is, or else the items of a document's largest table."""
    if path.suffix in (".jsonl", ".ndjson"):
        return path.read_bytes().rstrip() + b"\n"
    tables = [lines_of(array) for array in arrays_in(json.loads(path.read_bytes()))]
    if not tables:
        sys.exit(f"{path}: it has no array of 100 items or more")
    return max(tables, key=len)


def log_lines() -> bytes:
    """A made-up log, in which no record repeats."""
    r = random.Random(1)
    return lines_of(
        [
            {
                "time": 1783123200000 + 37 * i,
                "level": r.choice(["info", "info", "info", "warning", "error"]),
                "request": f"{r.getrandbits(64):016x}",
                "path": f"/api/{r.choice(['users', 'orders', 'stock'])}/{r.randrange(100000)}",
                "status": r.choice([200, 200, 200, 404, 500]),
                "seconds": r.expovariate(20),
                "cached": r.random() < 0.3,
            }
            for i in range(220_000)
        ]
    )


def cpu_seconds(work: Callable[[], object]) -> float:
    def used() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    before = used()
    work()
    return used() - before


def race(text: bytes, wvjson: Path, rounds: int, work: Path) -> dict[str, float]:
    """The least CPU time of each contender, which take turns."""
    source = work / "source.jsonl"
    source.write_bytes(text)
    engine = duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False})
    run = partial(subprocess.run, check=True, cwd=work)
    contenders: dict[str, Callable[[], object]] = {
        "wvjson pack": partial(run, [wvjson, "pack", source, "packed.wvs"]),
        "wvjson unpack": partial(run, [wvjson, "unpack", "packed.wvs", "back"]),
    }
    # DuckDB guesses the types from a sample. Where that guess fails, it must look at every line.
    table = f"read_json('{source}', format = 'newline_delimited')"
    try:
        engine.execute(f"COPY (FROM {table}) TO '{work}/duckdb.parquet'")
    except duckdb.Error:
        table = f"{table[:-1]}, sample_size = -1)"
    for name, query in (
        ("DuckDB pack", f"COPY (FROM {table}) TO '{work}/duckdb.parquet' (COMPRESSION zstd)"),
        ("DuckDB unpack", f"COPY (FROM '{work}/duckdb.parquet') TO '{work}/duckdb' (FORMAT json)"),
    ):
        contenders[name] = partial(engine.execute, query)

    times = [{name: cpu_seconds(f) for name, f in contenders.items()} for _ in range(rounds)]
    back = (work / "back").read_bytes().splitlines()
    pairs = zip(text.splitlines(), back, strict=True)
    if any(a != b and json.loads(a) != json.loads(b) for a, b in pairs):
        sys.exit("wvjson changed a value")
    return {name: min(turn[name] for turn in times) for name in contenders}


def cpu_name() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = (line.partition(": ")[2] for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench-wvjson", description=__doc__)
    parser.add_argument("--wvjson", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--rounds", type=int, default=3, help="default: 3")
    parser.add_argument("files", type=Path, nargs="*", help="default: a made-up log")
    arguments = parser.parse_args()

    print(f"{cpu_name()}; DuckDB {duckdb.__version__}; MB of JSON for each second of CPU time")
    print(f"{'':28}{'MB':>6}{'wvjson':>8}{'DuckDB':>8}{'x':>6}")
    ratios = []
    for path in arguments.files or [None]:
        text = file_lines(path) if path else log_lines()
        text *= -(-LEAST_BYTES // len(text))
        megabytes = len(text) / 1e6
        with tempfile.TemporaryDirectory() as work:
            times = race(text, arguments.wvjson.resolve(), arguments.rounds, Path(work))
        for command in ("pack", "unpack"):
            ours, theirs = times[f"wvjson {command}"], times[f"DuckDB {command}"]
            row = f"{path.stem if path else 'log':20} {command:7}{megabytes:6.0f}"
            row += f"{megabytes / ours:8.0f}{megabytes / theirs:8.0f}{theirs / ours:6.1f}"
            print(row, flush=True)
        ratios.append(times["DuckDB pack"] / times["wvjson pack"])
    mean = statistics.geometric_mean(ratios)
    print(f"pack, geometric mean: {mean:.2f} [{TARGET}]{'!' * (mean < TARGET)}")


if __name__ == "__main__":
    main()
