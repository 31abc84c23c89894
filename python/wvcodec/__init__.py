"""Python values as compact streams or MessagePack, and as tables for DuckDB, Polars and pyarrow.

    wvcodec.write("log.wvs", records)
    log = wvcodec.scan("log.wvs")
    duckdb.sql("SELECT origin, avg(delay) FROM log GROUP BY 1")

These come back equal and of the same type: None, bool, int, float, str, bytes, list, dict, Decimal,
date, time, timedelta, UUID and datetime; an aware one comes back in UTC. A tuple comes back as a
list, unless it is a key. Any other WValue is loaded as a Value. Whatever cannot be kept exactly
raises Error.
"""

from __future__ import annotations

import copyreg
import operator
import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal, Protocol

from . import _frames, _native, _paths, _query, _table
from ._native import TYPES, Error, Value
from ._paths import Path as _Path
from ._table import Table

if TYPE_CHECKING:
    from typing_extensions import Buffer

__all__ = [
    "TYPES",
    "Error",
    "Table",
    "Value",
    "box",
    "classify",
    "dumps",
    "from_arrow",
    "histogram",
    "loads",
    "read",
    "repack",
    "scan",
    "to_arrow",
    "unbox",
    "write",
]
__version__ = _native.VERSION


class _ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...


class _ArrowArray(Protocol):
    def __arrow_c_array__(self) -> tuple[object, object]: ...


def _is_msgpack(format: str) -> bool:
    if format not in ("stream", "msgpack"):
        raise ValueError(f"format must be 'stream' or 'msgpack', not {format!r}")
    return format == "msgpack"


def _compresses(compression: str | None) -> bool:
    if compression not in ("zstd", None):
        raise ValueError(f"compression must be 'zstd' or None, not {compression!r}")
    return compression is not None


def _limit(name: str, limit: int | None, most: int = 2**64 - 1) -> int:
    if limit is None:
        return 0
    if not 1 <= operator.index(limit) <= most:
        raise ValueError(f"{name} must be from 1 to {most}")
    return operator.index(limit)


def _limits(depth: int | None, values: int | None, size: int | None) -> tuple[int, int, int]:
    if depth is None and values is None and size is None:
        return 0, 0, 0
    return (
        _limit("max_depth", depth, _native.MAX_DEPTH),
        _limit("max_values", values),
        _limit("max_bytes", size),
    )


# ---- Values ----


def dumps(
    value: object,
    *,
    format: Literal["stream", "msgpack"] = "stream",
    compression: Literal["zstd"] | None = None,
    naive_utc: bool = False,
) -> bytes:
    """Return a value as bytes.

    A stream is the smaller for many records, and has checksums. MessagePack is the quicker for one
    small record, and other programs read it. `compression` is for a stream's columns. A naive
    datetime stays naive, unless `naive_utc` says that it is in UTC.
    """
    compresses = compression is not None and _compresses(compression)
    if compresses and format == "msgpack":
        raise ValueError("MessagePack has no compression")
    return _native.dumps(value, _is_msgpack(format), compresses, naive_utc)


def loads(
    data: Buffer,
    *,
    format: Literal["stream", "msgpack"] = "stream",
    max_depth: int | None = None,
    max_values: int | None = None,
    max_bytes: int | None = None,
) -> Any:
    """Return the one value that some bytes hold. They need no trust.

    The limits are on nesting (by default, and at most, 256), on values, nested ones included
    (2**27), and on the memory for decoding them (2 GiB). Python's own objects take more than that.
    """
    return _native.loads(data, _is_msgpack(format), _limits(max_depth, max_values, max_bytes))


def _unpickle_value(packed: bytes) -> Value:
    value: Value
    [value] = loads(packed, format="msgpack")
    return value


# It goes as a key, which is the only place where a hash is a Value.
copyreg.pickle(Value, lambda value: (_unpickle_value, (dumps({value: 0}, format="msgpack"),)))


# ---- Files ----


def write(
    path: _Path,
    rows: Iterable[object] | _ArrowStream | _ArrowArray,
    *,
    append: bool = False,
    compression: Literal["zstd"] | None = "zstd",
    sync: bool = True,
    naive_utc: bool = False,
) -> None:
    """Store rows in a file, in bounded memory.

    `rows` is any iterable, or an Arrow source such as a DuckDB result or a data frame, whose schema
    is stored too. After a failure the file is as it was. Once the call has returned, the rows are
    kept through other writers, a kill and a power cut; `sync=False` gives up only the last, and
    does not wait for the disk. `naive_utc` is as for dumps(), and also covers an Arrow timestamp
    with no zone.
    """
    source = _frames.with_index(_frames.checked(rows))
    _native.write(os.fsdecode(path), source, append, _compresses(compression), sync, naive_utc)


def repack(path: _Path) -> None:
    """Rewrite a file as one compact stream of the newest format, with the same rows.

    Appends may go on meanwhile, and are kept. Damage raises Error, and leaves the file as it was.
    """
    _native.repack(os.fsdecode(path))


def read(
    path: _Path,
    *,
    max_depth: int | None = None,
    max_values: int | None = None,
    max_bytes: int | None = None,
) -> Iterator[Any]:
    """Iterate over the rows that a file has now, holding one block of them at a time.

    Damage raises Error after the rows before it. The limits are those of loads(), for each block.
    """
    return _native.read(os.fsdecode(path), _limits(max_depth, max_values, max_bytes))


# ---- Tables ----


def scan(
    source: _Path | Iterable[_Path],
    *,
    columns: Iterable[_query.Key] | None = None,
    filters: Iterable[_query.Filter] | None = None,
    schema: _query.ArrowSchema | None = None,
    exact: bool = False,
    threads: int | None = None,
    filesystem: object = None,
    max_bytes: int | None = None,
) -> Table:
    """Return the rows that some files have now, as one table for any Arrow engine.

    `source` is a path, a folder (its *.wvs), a pattern, or a list of those; `filesystem` may be one
    of fsspec's. This call reads the files' directories, and each query then reads the rows.

    `columns` picks top-level keys, and no others are read. `filters` is a list of (column, op,
    value), all of which must hold: a column is a key or a tuple of keys, and an op is one of ==,
    !=, <, <=, >, >=, "in" and "not in". `schema` gives the columns and their types, which each
    value must fit exactly. `exact` is as for to_arrow(). Blocks are decoded on `threads` threads,
    by default one for each core, and `max_bytes` limits the memory for one block (2 GiB).
    """
    query = _query.columns(columns), _query.filters(filters), _query.types(schema)
    limit = _limit("max_bytes", max_bytes)
    threads = None if threads is None else _table.positive("threads", threads)
    paths = _paths.find(source, filesystem)
    dataset = _native.open_dataset(paths, filesystem, query, exact, limit, None)
    return _table.new(dataset, filesystem, threads)


def to_arrow(
    rows: Iterable[object] | _ArrowStream | _ArrowArray,
    *,
    exact: bool = False,
    naive_utc: bool = False,
) -> Table:
    """Return a copy of some rows, as a table for any Arrow engine.

    Each key of the dicts is a column. A missing key is null, and an int among floats is the equal
    float. With `exact` the table keeps those differences, so that from_arrow() gives the same rows.
    `rows` and `naive_utc` are as for write().
    """
    return _table.new(_native.to_arrow(_frames.checked(rows), exact, naive_utc))


def from_arrow(source: _ArrowStream | _ArrowArray, *, naive_utc: bool = False) -> list[Any]:
    """Return an Arrow table's rows as dicts, or an Arrow array's items.

    A timestamp with no zone gives a naive datetime, unless `naive_utc` says that it is in UTC.
    """
    return _native.from_arrow(_frames.checked(source), naive_utc)


# ---- Kernels ----


def box(numbers: Buffer, *, out: Buffer | None = None) -> memoryview:
    """Return the uint64 words for a buffer of float64, float32, int64 or int32.

    An int must fit in 48 bits. Like the other kernels, this reads a contiguous buffer where it
    lies, and numpy.asarray() takes the result with no copy. That is new memory, or else a view of
    `out`, which may be the input's own memory if their items are of one size.
    """
    return _native.box(numbers, out)


def unbox(words: Buffer, *, out: Buffer | None = None) -> memoryview[Any]:
    """Return the numbers in a buffer of uint64 words; any other word raises Error.

    They are int64 if all are ints, and otherwise float64, which holds each int exactly. An `out` of
    either type makes that choice instead.
    """
    return _native.unbox(words, out)


def classify(words: Buffer, *, out: Buffer | None = None) -> memoryview:
    """Return the type of each uint64 word, as a uint8 index into TYPES."""
    return _native.classify(words, out)


def histogram(words: Buffer) -> dict[str, int]:
    """Return how many of the uint64 words have each type that occurs, by its name in TYPES."""
    counts = memoryview(_native.histogram(words)).cast("Q")
    return {name: count for name, count in zip(TYPES, counts, strict=True) if count != 0}
