"""Times the Python package beside its rivals; docs/python.md has the method and the results.

usage: python.py FILE.json...
"""

import gc
import json
import math
import pickle
import platform
import statistics
import sys
import time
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
    ("dumps", "pickle"): 1.5,
    ("loads", "pickle"): 1.25,
    ("dumps msgpack", "msgpack-python"): 1.5,
    ("loads msgpack", "msgpack-python"): 1.5,
    ("to_arrow", "pyarrow.array"): 1.5,
    ("from_arrow", "the faster"): 1.0,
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


def main(paths: list[Path]) -> None:
    results: dict[tuple[str, str], dict[Path, float]] = defaultdict(dict)
    for path in paths:
        value = json.loads(path.read_bytes())
        rows = records_of(value)
        for call, ratios in [*message_races(value), *(table_races(rows) if rows else ())]:
            for rival, ratio in ratios.items():
                results[call, rival][path] = ratio

    print(f"Python {platform.python_version()}. How many times as fast as the rival:")
    print(f"{'':30}", *(f"{path.stem[:8]!a:>10}" for path in paths), "  mean  target")
    for (call, rival), by_path in results.items():
        mean = statistics.geometric_mean(by_path.values())
        cells = (f"{by_path.get(path, math.nan):10.2f}".replace("nan", "  -") for path in paths)
        target = TARGETS.get((call, rival))
        verdict = "" if target is None else f"{target:5.2f} {'met' if mean >= target else 'MISSED'}"
        print(f"{call:15}{rival:15}", *cells, f"{mean:6.2f} ", verdict)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main([Path(name) for name in sys.argv[1:]])
