"""A table as a lazy frame of Dask. Each worker gets a pickled split, and reads it by itself."""

from __future__ import annotations

from typing import Any

import dask.dataframe as dd
import pandas as pd
import pyarrow as pa
from dask.dataframe.utils import clear_known_categories

from ._pyarrow import plain_schema, read
from ._table import Table


def _dtype(kind: Any) -> Any:
    """NumPy's types would make floats of ints that have a null, and in only some partitions."""
    return None if pa.types.is_dictionary(kind) else pd.ArrowDtype(kind)


def _frame(rows: Any) -> Any:
    return rows.to_pandas(types_mapper=_dtype, ignore_metadata=True, use_threads=False)


def _partition(split: Table, columns: list[str] | None = None) -> Any:
    if columns is not None and len(columns) == 0:
        return pd.DataFrame(index=pd.RangeIndex(split.count_rows()))
    return _frame(read(split, None if columns is None else list(columns), None).read_all())


def lazy_frame(table: Table) -> Any:
    empty = _frame(pa.Table.from_batches([], plain_schema(pa.schema(table))))
    return dd.from_map(
        _partition,
        table._shares(),
        meta=clear_known_categories(empty),
        label="wvcodec",
        enforce_metadata=False,
    )
