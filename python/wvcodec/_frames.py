"""What a data frame needs before it is taken as an Arrow source. No library is imported for it."""

from __future__ import annotations

import json
import sys
from typing import Any

from ._native import Error


def checked(rows: object) -> object:
    """Refuse the data frames that would give something other than their rows."""
    polars = sys.modules.get("polars")
    if polars is not None and isinstance(rows, polars.DataFrame | polars.Series):
        # Arrow gets such a column as plain binary, so only Polars can tell.
        schema = rows.schema if isinstance(rows, polars.DataFrame) else {rows.name: rows.dtype}
        for name, dtype in schema.items():
            if dtype == polars.Object:
                raise Error(
                    f"the column {name!r} has Polars' type Object, which Arrow carries as "
                    "addresses; cast it, or pass to_dicts() or to_list()"
                )
    elif hasattr(type(rows), "dtypes") and hasattr(type(rows), "columns"):
        if not hasattr(rows, "__arrow_c_stream__"):
            raise TypeError(f"this {type(rows).__name__} has no __arrow_c_stream__; pass its rows")
    return rows


def _is_default(index: range, name: object) -> bool:
    return name is None and index == range(len(index))


def _add_index_column(pyarrow: Any, table: Any) -> Any:
    """Return a table that was made from a frame, with any range index as a column."""
    try:
        notes = table.schema.pandas_metadata
        [entry] = notes["index_columns"]
        index, name = range(entry["start"], entry["stop"], entry["step"]), entry["name"]
        columns = [*notes["columns"]]
    except (KeyError, TypeError, ValueError):
        return table  # it has no range index
    # A range of another length is left over from a larger table, and pyarrow ignores it too.
    if _is_default(index, name) or len(index) != table.num_rows:
        return table
    field = str(name) if name is not None else "__index_level_0__"
    level = 0
    while field in table.schema.names:
        field, level = f"__index_level_{level}__", level + 1
    kinds = {"pandas_type": "int64", "numpy_type": "int64", "metadata": None}
    notes["columns"] = [*columns, {"name": name, "field_name": field, **kinds}]
    notes["index_columns"] = [field]
    table = table.append_column(field, pyarrow.array(index, pyarrow.int64()))
    return table.replace_schema_metadata({**table.schema.metadata, b"pandas": json.dumps(notes)})


def with_index(rows: object) -> object:
    """Make a column of a pandas range index, unless it is the default.

    Arrow keeps such an index only as its ends, in the metadata. Those would be wrong after an
    append or a filter.
    """
    pandas, pyarrow = sys.modules.get("pandas"), sys.modules.get("pyarrow")
    if pandas is not None and isinstance(rows, pandas.DataFrame):
        index = rows.index
        if isinstance(index, pandas.RangeIndex) and not _is_default(
            range(index.start, index.stop, index.step), index.name
        ):
            return rows.set_axis(pandas.Index(index.to_numpy(), name=index.name))
    elif pyarrow is not None and isinstance(rows, pyarrow.Table | pyarrow.RecordBatch):
        return _add_index_column(pyarrow, rows)
    return rows
