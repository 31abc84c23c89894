"""Table: files, or rows in memory, for Arrow engines."""

from __future__ import annotations

import atexit
import operator
import os
import sys
import threading
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from . import _native, _query

if TYPE_CHECKING:
    import dask.dataframe
    import polars
    import pyarrow.dataset

atexit.register(_native.prepare_exit)

# A split for an engine has about this many parts, but a small table still gets several splits.
_SPLIT_PARTS = 16
_SPLITS_MIN = 64


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def positive(name: str, count: int) -> int:
    if operator.index(count) < 1:
        raise ValueError(f"{name} must be at least 1")
    return min(operator.index(count), sys.maxsize)


class _Bytes:
    """A file system of one file."""

    def __init__(self, data: bytes) -> None:
        self.data = data

    def size(self, path: str) -> int:
        return len(self.data)

    def cat_file(self, path: str, start: int, end: int) -> memoryview:
        return memoryview(self.data)[start:end]


class Batch:
    """One batch of a reading. It can be taken once."""

    def __init__(self, stream: object, rows: int, array: object) -> None:
        self.rows, self._stream, self._array = rows, stream, array

    def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]:
        return _native.get_schema(self._stream), self._array


class Table:
    """Rows for DuckDB, Polars, pyarrow, Dask or any other Arrow consumer.

    scan() and to_arrow() make one. It can be read any number of times, on any thread.
    """

    __module__ = "wvcodec"
    __slots__ = ("__weakref__", "_dataset", "_filesystem", "_rows", "_threads")
    _dataset: _native.Dataset | None
    _rows: _native.Rows | None
    _filesystem: object
    _threads: int | None

    def __init__(self) -> None:
        raise TypeError("scan() and to_arrow() make a Table")

    def __reduce__(self) -> tuple[Any, ...]:
        return _load, (self._stored().save(), self._filesystem, self._threads)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """Start a new reading, as a capsule that holds an ArrowArrayStream.

        A requested schema fixes the types, as scan()'s `schema` does.
        """
        if requested_schema is not None:
            return self._select(types=requested_schema).__arrow_c_stream__()
        return self._stream(self._threads or _cores())

    def __arrow_c_schema__(self) -> object:
        """Return the schema, as a capsule that holds an ArrowSchema."""
        return _native.get_schema(self._stream(1))

    def count_rows(self) -> int:
        """Return the number of rows. Only filters make this read any column."""
        if self._rows is not None:
            return self._rows.count()
        rows, is_filtered, _ = self._stored().size()
        return sum(batch.rows for batch in self._select(())._batches()) if is_filtered else rows

    def splits(self, n: int) -> list[Table]:
        """Divide the rows, in order, among at most `n` tables with one schema.

        Each reads only its own blocks, and can be pickled to a process that sees the same paths.
        """
        splits = self._stored().split(positive("n", n))
        return [new(split, self._filesystem, self._threads) for split in splits]

    def to_dataset(self) -> pyarrow.dataset.Dataset:
        """Return a dataset, of which DuckDB and pyarrow read only what a query needs."""
        from ._pyarrow import Dataset

        return Dataset(self)

    def to_polars(self) -> polars.LazyFrame:
        """Return a lazy frame, of which Polars reads only what a query needs."""
        from ._polars import lazy_frame

        return lazy_frame(self)

    def to_dask(self) -> dask.dataframe.DataFrame:
        """Return a lazy frame with a partition for each split. Only its workers read rows."""
        from ._dask import lazy_frame

        return lazy_frame(self)

    # ---- For the engines' modules ----

    def _stream(self, threads: int) -> object:
        if self._rows is not None:
            return self._rows.stream()
        return self._stored().stream(threads, threading.main_thread().ident or 0)

    def _stored(self) -> _native.Dataset:
        """Rows in memory are stored on first need, so that all that a scan has serves them too."""
        if self._dataset is None:
            assert self._rows is not None
            self._filesystem = _Bytes(self._rows.encode())
            self._dataset = _native.open_dataset(
                (b"to_arrow",), self._filesystem, (None, (), None), False, 2**64 - 1, self._rows
            )
        return self._dataset

    def _select(
        self,
        names: Iterable[str] | None = None,
        hints: Iterable[_query.Filter] = (),
        types: object = None,
    ) -> Table:
        """Return a table with at least these columns, less the blocks that the hints rule out."""
        columns = None if names is None else _query.keys(dict.fromkeys(names))
        if columns is not None and b"wv_shape" in columns:  # it tells of all the others
            columns = None
        selected = self._stored().select((columns, _query.filters(hints, only_skips=True), types))
        return new(selected, self._filesystem, self._threads)

    def _batches(self) -> Iterator[Batch]:
        stream = self.__arrow_c_stream__()
        while batch := _native.get_next(stream):
            yield Batch(stream, *batch)

    def _shares(self) -> list[Table]:
        """Return splits that each fit in memory, for an engine that brings its own threads."""
        dataset = self._stored()
        splits = dataset.split(max(_SPLITS_MIN, dataset.size()[2] // _SPLIT_PARTS))
        return [new(split, self._filesystem, self._threads or 1) for split in splits]


def new(
    source: _native.Dataset | _native.Rows, filesystem: object = None, threads: int | None = None
) -> Table:
    table = Table.__new__(Table)
    table._dataset = source if isinstance(source, _native.Dataset) else None
    table._rows = source if isinstance(source, _native.Rows) else None
    table._filesystem, table._threads = filesystem, threads
    return table


def _load(saved: bytes, filesystem: object, threads: int | None) -> Table:
    return new(_native.load_dataset(saved, filesystem), filesystem, threads)
