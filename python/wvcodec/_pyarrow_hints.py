"""What a pyarrow expression reads, and which blocks it rules out.

Substrait cannot express nanoseconds or dictionaries, so this opens up the form in which pyarrow
pickles an expression: a batch of its constants, with its nodes in order as the metadata.
"""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow as pa

from . import _hints, _native
from ._query import Filter

_OPS = {
    "equal": "==",
    "not_equal": "!=",
    "less": "<",
    "less_equal": "<=",
    "greater": ">",
    "greater_equal": ">=",
}


class _Call(NamedTuple):
    name: str
    arguments: list[Any]  # calls, paths and scalars; any options come last


class _Field(NamedTuple):
    path: _hints.Path


def _nodes(entries: Iterator[tuple[str, str]], constants: Any) -> Iterator[Any]:
    for key, text in entries:
        match key:
            case "call":
                yield _Call(text, list(_nodes(entries, constants)))
            case "literal" | "options":
                yield constants.column(int(text))[0]
            case "field_ref":
                yield _Field((text,))
            case "nested_field_ref":
                yield _Field(tuple(next(entries)[1] for _ in range(int(text))))
            case "end":
                return
            case _:
                raise ValueError(key)


def parse(expression: Any) -> Any:
    """Return its tree, or None if it has a form that is not known here."""
    try:
        constants = pa.ipc.open_file(expression.__reduce__()[1][0]).get_batch(0)
        texts = [
            text.decode() for text in _native.get_metadata(constants.schema.__arrow_c_schema__())
        ]
        [root] = _nodes(zip(texts[::2], texts[1::2], strict=True), constants)
    except (pa.ArrowException, ValueError, TypeError, IndexError, RecursionError):
        return None
    return root


def names(node: Any) -> list[str]:
    """Return the top-level columns that a tree reads."""
    if isinstance(node, _Call):
        return [name for argument in node.arguments for name in names(argument)]
    return [node.path[0]] if isinstance(node, _Field) else []


def _type_of(schema: Any, path: _hints.Path) -> Any:
    """Return the type of a column's values, or None if they are not simply those of its keys."""
    kind = pa.struct(schema)
    for name in path:
        if not pa.types.is_struct(kind) or kind.get_field_index(name) < 0 or name == "wv_shape":
            return None
        if kind.get_field_index(_hints.MIXED_MARK) >= 0:
            return None
        kind = kind.field(name).type
    return kind.value_type if pa.types.is_dictionary(kind) else kind


def _value(scalar: Any) -> object:
    kind, types = scalar.type, pa.types
    if not scalar.is_valid:
        return None
    if types.is_timestamp(kind) or types.is_duration(kind):
        zero = _hints.epoch(bool(kind.tz)) if types.is_timestamp(kind) else datetime.timedelta()
        return _hints.Time(zero, scalar.value * _hints.NANOSECONDS[kind.unit])
    if types.is_date32(kind):
        return _hints.Time(_hints.FIRST_DAY, scalar.value * _hints.DAY)
    plain = (
        types.is_integer,
        types.is_floating,
        types.is_boolean,
        types.is_string,
        types.is_large_string,
    )
    return scalar.as_py() if any(test(kind) for test in plain) else ...


def _compare(schema: Any, field: _Field, op: str, scalars: list[Any]) -> list[Filter]:
    kind = _type_of(schema, field.path)
    # A decimal column may show a double by its shortest digits, which it does not equal.
    if kind is None or pa.types.is_decimal(kind):
        return []
    # A list of values is cast to the column's type, which may round them.
    if op == "in" and any(s.type != kind for s in scalars[:1]) and not pa.types.is_integer(kind):
        return []
    return _hints.compare(field.path, op, [_value(scalar) for scalar in scalars])


def hints(schema: Any, node: Any) -> list[Filter]:
    match node:
        case _Call("and" | "and_kleene", [left, right]):
            return hints(schema, left) + hints(schema, right)
        case _Call("or" | "or_kleene", [left, right]):
            return _hints.either(hints(schema, left), hints(schema, right))
        case _Call(name, [_Field() as field, pa.Scalar() as bound]) if name in _OPS:
            return _compare(schema, field, _OPS[name], [bound])
        case _Call(name, [pa.Scalar() as bound, _Field() as field]) if name in _OPS:
            return _compare(schema, field, _hints.MIRRORED[_OPS[name]], [bound])
        case _Call("is_in", [_Field() as field, pa.StructScalar() as options]):
            return _compare(schema, field, "in", list(options["value_set"]))
        case _Call("is_null" | "is_valid" as name, [_Field() as field, *_]):
            return _compare(schema, field, "==" if name == "is_null" else "!=", [pa.scalar(None)])
    return []
