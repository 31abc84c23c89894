"""A table as a lazy frame of Polars, which calls back with the columns and filter of a query."""

from __future__ import annotations

import datetime
import io
import json
import struct
from collections.abc import Iterator
from typing import Any

import polars as pl
from polars.io.plugins import register_io_source

from . import _hints
from ._query import Filter
from ._table import Table

_OPS = {"Eq": "==", "NotEq": "!=", "Lt": "<", "LtEq": "<=", "Gt": ">", "GtEq": ">="}
_UNITS = {"Milliseconds": "ms", "Microseconds": "us", "Nanoseconds": "ns"}

# ---- Hints ----
#
# Polars does not promise to keep the JSON form of an expression, so all that does not match gives
# no hint. It has already cast the two sides to one type; a column that it casts matches nothing.


def _column(schema: Any, node: Any) -> tuple[_hints.Path, Any] | None:
    match node:
        case {"Column": str(name)} if name in schema and name != "wv_shape":
            return (name,), schema[name]
        case {"Function": {"input": [outer], "function": {"StructExpr": {"FieldByName": name}}}}:
            path, kind = _column(schema, outer) or ((), None)
            fields = kind.to_schema() if isinstance(kind, pl.Struct) else {}
            if name in fields and name != "wv_shape" and _hints.MIXED_MARK not in fields:
                return (*path, name), fields[name]
    return None


def _time(kind: Any, count: int) -> object:
    if kind == pl.Date:
        return _hints.Time(_hints.FIRST_DAY, count * _hints.DAY)
    zero = _hints.epoch(bool(kind.time_zone)) if kind == pl.Datetime else datetime.timedelta()
    return _hints.Time(zero, count * _hints.NANOSECONDS[kind.time_unit])


def _value(kind: Any, node: Any) -> object:
    """Return a literal, if it has the column's own type."""
    match node.get("Literal", {}).get("Scalar") if isinstance(node, dict) else None:
        case {"String": str(text)} if kind in (pl.String, pl.Categorical, pl.Enum):
            return text
        case {"Boolean": bool(truth)} if kind == pl.Boolean:
            return truth
        case {"Float32": float(number)} if kind == pl.Float32:
            return struct.unpack("f", struct.pack("f", number))[0]
        case {"Float64": float(number)} if kind == pl.Float64:
            return number
        case {"Date": int(days)} if kind == pl.Date:
            return _time(kind, days)
        case {"Datetime": [int(count), str(unit), _]} if kind == pl.Datetime:
            return _time(kind, count) if _UNITS.get(unit) == kind.time_unit else ...
        case {"Duration": [int(count), str(unit)]} if kind == pl.Duration:
            return _time(kind, count) if _UNITS.get(unit) == kind.time_unit else ...
        case dict(scalar) if kind.is_integer() and isinstance(scalar.get(str(kind)), int):
            return scalar[str(kind)]
    return ...


def _values(kind: Any, node: Any) -> list[object]:
    """Return the items of a list, which Polars gives as bytes in Arrow's format."""
    match node:
        case {"Literal": {"Scalar": {"List": list(data)}}}:
            items = pl.read_ipc_stream(io.BytesIO(bytes(data))).to_series()
            if items.dtype == kind and (kind.is_integer() or kind in (pl.String, pl.Float64)):
                return list(items)
            if items.dtype == kind and kind in (pl.Date, pl.Datetime, pl.Duration):
                return [n if n is None else _time(kind, n) for n in items.to_physical()]
    return [...]


def _compare(schema: Any, column: Any, op: str, bound: Any) -> list[Filter]:
    path, kind = _column(schema, column) or ((), None)
    if kind is None or (kind in (pl.Categorical, pl.Enum) and op not in ("==", "!=")):
        return []  # categories may have an order of their own
    values = (
        _values(kind, bound) if op == "in" else [None if bound is None else _value(kind, bound)]
    )
    return _hints.compare(path, op, values)


def _test_hints(schema: Any, inputs: list[Any], test: Any) -> list[Filter]:
    match test, inputs:
        case "IsNull" | "IsNotNull", [column]:
            return _compare(schema, column, "==" if test == "IsNull" else "!=", None)
        case {"IsBetween": _}, [column, low, high]:
            return _compare(schema, column, ">=", low) + _compare(schema, column, "<=", high)
        case {"IsIn": _}, [column, values]:
            return _compare(schema, column, "in", values)
    return []


def _find_hints(schema: Any, node: Any) -> list[Filter]:
    match node:
        case {"BinaryExpr": {"left": left, "op": "And" | "LogicalAnd", "right": right}}:
            return _find_hints(schema, left) + _find_hints(schema, right)
        case {"BinaryExpr": {"left": left, "op": "Or" | "LogicalOr", "right": right}}:
            return _hints.either(_find_hints(schema, left), _find_hints(schema, right))
        case {"BinaryExpr": {"left": left, "op": str(name), "right": right}} if name in _OPS:
            mirrored = _compare(schema, right, _hints.MIRRORED[_OPS[name]], left)
            return _compare(schema, left, _OPS[name], right) + mirrored
        case {"Function": {"input": list(inputs), "function": {"Boolean": test}}}:
            return _test_hints(schema, inputs, test)
    return []


def _hints_of(schema: Any, predicate: Any) -> list[Filter]:
    try:
        return _find_hints(schema, json.loads(predicate.meta.serialize(format="json")))
    except (pl.exceptions.PolarsError, ValueError, RecursionError):
        return []


# ---- The frame ----


def lazy_frame(table: Table) -> pl.LazyFrame:
    schema = pl.Schema(table)

    def read(
        columns: list[str] | None, predicate: Any, limit: int | None, batch_size: int | None
    ) -> Iterator[pl.DataFrame]:
        """The limit is on the rows before the predicate, so with one no block is skipped."""
        tested = [] if predicate is None else predicate.meta.root_names()
        hints = _hints_of(schema, predicate) if tested and limit is None else []
        names = None if columns is None else [*columns, *tested]
        for batch in table._select(names, hints)._batches():
            frame = pl.DataFrame(batch)
            if limit is not None:
                frame = frame.head(limit)
                limit -= frame.height
            frame = frame if predicate is None else frame.filter(predicate)
            yield frame if columns is None else frame[columns]
            if limit == 0:
                return

    return register_io_source(read, schema=schema)
