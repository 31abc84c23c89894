"""Averages a column of a JSON file in DuckDB, by way of WValues and Arrow.

usage: average.py FILE.json COLUMN

The column is the value of that key in every object that has it, at any depth.
"""

import json
import math
import sys
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

import wvcodec as wv

# Naming the types gives the export these children whatever the file holds, so one query serves.
JSON_TYPES = 1 << wv.TYPE_BOOL | 1 << wv.TYPE_DOUBLE | 1 << wv.TYPE_STRING | 1 << wv.TYPE_INT
QUERY = """
    SELECT avg(coalesce("double", "int")), count("int"), count("double"),
           count(*) FILTER (wv_type = 0), count("string") + count("bool")
    FROM exported
"""


def finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text} is not a finite double")
    return number


def read_column(path: str, name: str) -> list[wv.Scalar]:
    column: list[wv.Scalar] = []

    def visit(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = [value for key, value in pairs if key == name]
        if len(found) > 1:
            raise ValueError(f"an object has {name!r} twice")
        if found and isinstance(found[0], list | dict):
            raise ValueError(f"value {len(column)} of {name!r} is an array or object")
        column.extend(found)
        return {}

    text = Path(path).read_bytes()
    json.loads(text, object_pairs_hook=visit, parse_float=finite, parse_constant=finite)
    if not column:
        raise ValueError(f"no object has the key {name!r}")
    return column


def main(path: str, name: str) -> None:
    heap = wv.Heap()
    words = [heap.box(value) for value in read_column(path, name)]
    array = heap.to_arrow(words, wv.Options(types=JSON_TYPES))
    heap.close()  # the export owns its memory

    database = duckdb.connect().register("exported", pa.Table.from_struct_array(array))
    [(average, ints, doubles, nulls, others)] = database.sql(QUERY).fetchall()
    if average is None:
        raise ValueError(f"{name!r} holds no numbers")
    print(f"{name}: average {average:.15g}")
    print(f"ints: {ints}, doubles: {doubles}; left out: nulls: {nulls}, other values: {others}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except OSError as error:
        sys.exit(f"{sys.argv[1]}: {error.strerror}")
    except (ValueError, RecursionError, wv.Error) as error:
        sys.exit(f"{sys.argv[1]}: {error}")
