"""A scan's columns, filters and schema, in the form that the extension module takes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

from ._native import Error

Key = str | bytes
Filter = tuple[Key | tuple[Key, ...], str, Any]
# Its keys, its wv_test, its bounds, and whether it only skips blocks.
NativeFilter = tuple[tuple[bytes, ...], int, tuple[object, ...], bool]

_TESTS = {"==": 0, "!=": 1, "<": 2, "<=": 3, ">": 4, ">=": 5, "in": 0, "not in": 1}


class ArrowSchema(Protocol):
    def __arrow_c_schema__(self) -> object: ...


def _key(key: object) -> bytes:
    if not isinstance(key, Key):
        raise TypeError(f"a column's key must be a str, not {key!r}")
    return key if isinstance(key, bytes) else key.encode(errors="surrogatepass")


def keys(columns: Iterable[Key]) -> tuple[bytes, ...]:
    return tuple(map(_key, columns))


def columns(given: Iterable[Key] | None) -> tuple[bytes, ...] | None:
    if given is None:
        return None
    if isinstance(given, Key):
        raise TypeError(f"columns must be a list of names, not one {type(given).__name__}")
    chosen = keys(given)
    if not chosen:
        raise Error("columns must have at least one name")
    return chosen


def _filter(given: Filter, only_skips: bool) -> NativeFilter:
    if not isinstance(given, tuple | list) or len(given) != 3 or not isinstance(given[1], str):
        raise TypeError(f"each filter must be (column, op, value), not {given!r}")
    column, op, value = given
    if op not in _TESTS:
        raise ValueError(f"a filter's op must be one of {', '.join(_TESTS)}; not {op!r}")
    path = keys(column if isinstance(column, tuple | list) else [column])
    if not path:
        raise ValueError("a filter's column must have at least one key")
    if not op.endswith("in"):
        return path, _TESTS[op], (value,), only_skips
    if isinstance(value, Key | Mapping) or not isinstance(value, Iterable):
        raise TypeError(f"{op!r} needs a list of values, not one {type(value).__name__}")
    return path, _TESTS[op], tuple(value), only_skips


def filters(given: Iterable[Filter] | None, only_skips: bool = False) -> tuple[NativeFilter, ...]:
    return () if given is None else tuple(_filter(each, only_skips) for each in given)


def types(schema: ArrowSchema | None) -> object:
    if schema is not None and not hasattr(schema, "__arrow_c_schema__"):
        raise TypeError(f"schema must be an Arrow schema, not {type(schema).__name__}")
    return None if schema is None else schema.__arrow_c_schema__()
