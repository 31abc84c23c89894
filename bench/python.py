"""Times the Python package beside its rivals; docs/python.md has the method and the results.

usage: python.py FILE.json...
"""

import gc
import json
import math
import pickle
import platform
import random
import statistics
import sys
import time
import timeit
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import msgpack
import msgspec
import orjson
import polars as pl
import pyarrow as pa

import wvcodec

ROUNDS = 31
TARGETS = {
    ("dumps", "pickle"): 2,
    ("loads", "pickle"): 1.3,
    ("dumps msgpack", "msgpack-python"): 1.5,
    ("loads msgpack", "msgpack-python"): 1.5,
    ("dumps msgpack", "msgspec"): 0.8,
    ("loads msgpack", "msgspec"): 1.0,
    ("to_arrow", "pyarrow.array"): 1.5,
    ("from_arrow", "the faster"): 1.0,
}
RECORD = {
    "id": 48213,
    "name": "Ada Lovelace",
    "email": "ada@example.org",
    "active": True,
    "balance": 1204.5,
    "tags": ["admin", "billing"],
}

Call = Callable[[], object]


def seconds(call: Call) -> float:
    """Includes the collection that new objects bring on, so that putting it off gains nothing."""
    gc.collect()
    gc.freeze()  # or every collection would also walk the documents and the modules
    start = time.perf_counter()
    result = call()
    gc.collect(0)
    elapsed = time.perf_counter() - start
    del result
    return elapsed


def race(ours: Call, rivals: dict[str, Call]) -> dict[str, float]:
    """How many times as fast as each rival we are. They take turns, so that noise is shared."""
    rounds = [[seconds(call) for call in (ours, *rivals.values())] for _ in range(ROUNDS)]
    own, *others = (statistics.median(times) for times in zip(*rounds, strict=True))
    return {name: other / own for name, other in zip(rivals, others, strict=True)}


def records_of(value: Any) -> list[Any]:
    """The longest list of dicts in a document."""
    items = list(value.values()) if isinstance(value, dict) else value
    if not isinstance(items, list):
        return []
    if isinstance(value, list) and all(isinstance(item, dict) for item in value):
        return value
    return max(map(records_of, items), key=len, default=[])


def message_races(value: Any) -> Iterator[tuple[str, dict[str, float]]]:
    stream, packed = wvcodec.dumps(value), msgpack.packb(value)
    pickled, text = pickle.dumps(value, 5), orjson.dumps(value)
    if wvcodec.loads(stream) != value or wvcodec.dumps(value, format="msgpack") != packed:
        sys.exit("wvcodec gave a wrong result")
    dumpers: dict[str, Call] = {
        "msgspec": lambda: msgspec.msgpack.encode(value),
        "orjson": lambda: orjson.dumps(value),
    }
    loaders: dict[str, Call] = {
        "msgspec": lambda: msgspec.msgpack.decode(packed),
        "orjson": lambda: orjson.loads(text),
    }
    rivals = {"pickle": lambda: pickle.dumps(value, 5), **dumpers}
    yield "dumps", race(lambda: wvcodec.dumps(value), rivals)
    rivals = {"pickle": lambda: pickle.loads(pickled), **loaders}
    yield "loads", race(lambda: wvcodec.loads(stream), rivals)
    rivals = {"msgpack-python": lambda: msgpack.packb(value), **dumpers}
    yield "dumps msgpack", race(lambda: wvcodec.dumps(value, format="msgpack"), rivals)
    rivals = {"msgpack-python": lambda: msgpack.unpackb(packed), **loaders}
    yield "loads msgpack", race(lambda: wvcodec.loads(packed, format="msgpack"), rivals)


def table_races(rows: list[Any]) -> Iterator[tuple[str, dict[str, float]]]:
    """Our export is timed until pyarrow holds every batch."""
    try:
        pa.array(rows)
    except pa.ArrowException:
        pass  # it refuses a column that mixes text and numbers
    else:
        export: dict[str, Call] = {"pyarrow.array": lambda: pa.array(rows)}
        yield "to_arrow", race(lambda: pa.table(wvcodec.to_arrow(rows)), export)
    table = pa.table(wvcodec.to_arrow(rows))
    rivals = {"to_pylist": table.to_pylist, "to_dicts": pl.DataFrame(table).to_dicts}
    ratios = race(lambda: wvcodec.from_arrow(table), rivals)
    yield "from_arrow", {**ratios, "the faster": min(ratios.values())}


def verdict(ratio: float, target: float | None) -> str:
    return "" if target is None else f"{target:5.2f} {'met' if ratio >= target else 'MISSED'}"


def race_calls(what: str, value: object, form: str, rival: str, target: float | None) -> None:
    """Times one call in a loop of statements, since a lambda would add as much to both sides."""
    names = {"value": value, "dumps": wvcodec.dumps, "loads": wvcodec.loads}
    if rival == "pickle":
        names |= {"encode": pickle.dumps, "decode": pickle.loads}
    else:
        names |= {"encode": msgspec.msgpack.encode, "decode": msgspec.msgpack.decode}
    option = "" if form == "stream" else f", format={form!r}"
    setup = f"ours, theirs = dumps(value{option}), encode(value)"
    number = 20 if isinstance(value, bytes) else 5000
    for call, statements in {
        "dumps": (f"dumps(value{option})", "encode(value)"),
        "loads": (f"loads(ours{option})", "decode(theirs)"),
    }.items():
        timers = [timeit.Timer(statement, setup, globals=names) for statement in statements]
        rounds = [[timer.timeit(number) for timer in timers] for _ in range(ROUNDS)]
        own, other = (statistics.median(times) / number for times in zip(*rounds, strict=True))
        print(
            f"{what:15}{call} {form:9}{rival:15}{own * 1e9:8.0f} ns {other / own:6.2f} ",
            verdict(other / own, target),
        )


def call_races() -> None:
    # Once it has freed a large block, glibc keeps smaller ones warm instead of mapping each anew.
    bytearray(16 << 20)
    blob = random.Random(1).randbytes(1 << 20)
    race_calls("one record", RECORD, "msgpack", "msgspec", 0.5)
    race_calls("one record", RECORD, "stream", "pickle", None)
    race_calls("1 MiB of bytes", blob, "stream", "pickle", 0.6)
    race_calls("1 MiB of bytes", blob, "msgpack", "pickle", 0.6)


def main(paths: list[Path]) -> None:
    print(f"Python {platform.python_version()}. How many times as fast as the rival:")
    call_races()
    results: dict[tuple[str, str], dict[Path, float]] = defaultdict(dict)
    for path in paths:
        value = json.loads(path.read_bytes())
        rows = records_of(value)
        for call, ratios in [*message_races(value), *(table_races(rows) if rows else ())]:
            for rival, ratio in ratios.items():
                results[call, rival][path] = ratio

    print(f"{'':30}", *(f"{path.stem[:8]!a:>10}" for path in paths), "  mean  target")
    for (call, rival), by_path in results.items():
        mean = statistics.geometric_mean(by_path.values())
        cells = (f"{by_path.get(path, math.nan):10.2f}".replace("nan", "  -") for path in paths)
        target = TARGETS.get((call, rival))
        print(f"{call:15}{rival:15}", *cells, f"{mean:6.2f} ", verdict(mean, target))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main([Path(name) for name in sys.argv[1:]])
