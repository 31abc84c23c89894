"""Python values as compact streams or MessagePack, and as tables for DuckDB, Polars and pyarrow.

    wvcodec.write("log.wvs", records)
    log = wvcodec.scan("log.wvs")
    duckdb.sql("SELECT origin, avg(delay) FROM log GROUP BY 1")

These come back equal and of the same type: None, bool, int, float, str, bytes, list, dict, Decimal,
date, time, timedelta, UUID and datetime; an aware one comes back in UTC. A tuple comes back as a
list, unless it is a key. A subclass, a bytearray, or a scalar of NumPy or pandas comes back as the
type that it equals. Any other WValue is loaded as a Value. Whatever cannot be kept exactly raises
Error, unless `default` converts it.
"""

from __future__ import annotations

import copyreg
import os
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal, Protocol

from . import _frames, _native, _paths, _query, _source, _table
from ._native import TYPES, Error, Value, dumps, loads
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
    default: Callable[[Any], object] | None = None,
    naive_utc: bool = False,
) -> None:
    """Store rows in a file, in bounded memory.

    `rows` is any iterable, or an Arrow source such as a DuckDB result or a data frame, whose schema
    is stored too. After a failure the file is as it was. Once the call has returned, the rows are
    kept through other writers, a kill and a power cut; `sync=False` gives up only the last, and
    does not wait for the disk. `default` and `naive_utc` are as for dumps(), and the latter also
    covers an Arrow timestamp with no zone.
    """
    source = _frames.with_index(_frames.checked(rows))
    _native.write(os.fsdecode(path), source, append, compression, sync, naive_utc, default)


def repack(path: _Path) -> None:
    """Rewrite a file as one compact stream of the newest format, with the same rows.

    Appends may go on meanwhile, and are kept. Damage raises Error, and leaves the file as it was.
    """
    _native.repack(os.fsdecode(path))


def read(
    source: _Path | _source.BinaryFile,
    *,
    format: Literal["stream", "msgpack"] = "stream",
    max_depth: int | None = None,
    max_values: int | None = None,
    max_bytes: int | None = None,
) -> Iterator[Any]:
    """Iterate over the rows of a file, holding one block of them at a time.

    `source` is a path, or a binary file object, which is read from where it is and left open. In
    MessagePack each object is a row. Damage raises Error after the rows before it. The limits are
    those of loads(), for each block or object.
    """
    return _native.read(*_source.find(source, format), format, max_depth, max_values, max_bytes)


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
    threads = None if threads is None else _table.positive("threads", threads)
    paths = _paths.find(source, filesystem)
    dataset = _native.open_dataset(paths, filesystem, query, exact, max_bytes, None)
    return _table.new(dataset, filesystem, threads)


def to_arrow(
    rows: Iterable[object] | _ArrowStream | _ArrowArray,
    *,
    exact: bool = False,
    default: Callable[[Any], object] | None = None,
    naive_utc: bool = False,
) -> Table:
    """Return a copy of some rows, as a table for any Arrow engine.

    Each key of the dicts is a column. A missing key is null, and an int among floats is the equal
    float. With `exact` the table keeps those differences, so that from_arrow() gives the same rows.
    `rows`, `default` and `naive_utc` are as for write().
    """
    return _table.new(_native.to_arrow(_frames.checked(rows), exact, naive_utc, default))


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
