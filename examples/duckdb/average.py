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

import wvcodec

Scalar = bool | int | float | str | None

# A column of mixed values is a struct with a field for each type. Rows of these, which the query
# leaves out, give it the same fields whatever the file holds.
ONE_OF_EACH = (False, 0, 0.0, "")
QUERY = """
    SELECT avg(coalesce(value.double, value.int)), count(value.int), count(value.double),
           count(*) FILTER (value IS NULL), count(value.string) + count(value.bool)
    FROM exported WHERE in_file
"""


def finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text} is not a finite double")
    return number


def read_column(path: str, name: str) -> list[Scalar]:
    column: list[Scalar] = []

    def visit(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = [value for key, value in pairs if key == name]
        if len(found) > 1:
            raise ValueError(f"an object has {name!r} twice")
        if found and isinstance(found[0], list | dict):
            raise ValueError(f"value {len(column)} of {name!r} is an array or object")
        if found and isinstance(found[0], int) and not -(2**63) <= found[0] < 2**63:
            raise ValueError(f"{found[0]} needs more than 64 bits")
        column.extend(found)
        return {}

    text = Path(path).read_bytes()
    json.loads(text, object_pairs_hook=visit, parse_float=finite, parse_constant=finite)
    if not column:
        raise ValueError(f"no object has the key {name!r}")
    return column


def main(path: str, name: str) -> None:
    rows = [{"value": value, "in_file": True} for value in read_column(path, name)]
    rows += [{"value": value, "in_file": False} for value in ONE_OF_EACH]
    database = duckdb.connect().register("exported", wvcodec.to_arrow(rows, exact=True))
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
    except (ValueError, RecursionError) as error:
        sys.exit(f"{sys.argv[1]}: {error}")
