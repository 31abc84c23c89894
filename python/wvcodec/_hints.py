"""Filters that only skip blocks, made from the simple comparisons in an engine's expression.

The engine's own expression still tests every row, so a hint may be left out, or be too wide. It
must never be too narrow.
"""

from __future__ import annotations

import datetime
from collections.abc import Sequence

from ._query import Filter

Path = tuple[str, ...]

MIRRORED = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
# A struct with this field is a mixed column, and its other fields are not keys.
MIXED_MARK = "wv_type"

Zero = datetime.datetime | datetime.date | datetime.timedelta
DAY = 86_400 * NANOSECONDS["s"]
FIRST_DAY = datetime.date(1970, 1, 1)


class Time:
    """A time that Python's own types may be too coarse or too short for."""

    def __init__(self, zero: Zero, nanoseconds: int) -> None:
        self.zero, self.nanoseconds = zero, nanoseconds

    def ends(self) -> tuple[object, object]:
        low, high = self.nanoseconds // 1000, -(-self.nanoseconds // 1000)
        step = datetime.timedelta(microseconds=1)
        return self.zero + low * step, self.zero + high * step


def epoch(has_zone: bool) -> datetime.datetime:
    return datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC if has_zone else None)


def compare(path: Path, op: str, values: Sequence[object]) -> list[Filter]:
    """`op` is "in", or takes one value. A value of ... is one that has no hint."""
    try:
        ends = [v.ends() if isinstance(v, Time) else (v, v) for v in values]
    except OverflowError:
        return []
    if any(low is ... or low != low for low, _ in ends):  # engines differ on NaN
        return []
    if all(low == high for low, high in ends):
        bounds = [low for low, _ in ends]
        return [(path, "in", bounds) if op in ("==", "in") else (path, op, bounds[0])]
    if op in ("!=", "in"):
        return []
    [(low, high)] = ends
    after = [(path, ">=", low)] if op in ("==", ">", ">=") else []
    return [*after, *([(path, "<=", high)] if op in ("==", "<", "<=") else [])]


def either(left: list[Filter], right: list[Filter]) -> list[Filter]:
    """Of all that OR can join, only lists of values for one column make a hint."""
    lists = {path: values for path, op, values in left if op == "in"}
    return [(path, op, lists[path] + v) for path, op, v in right if op == "in" and path in lists]
