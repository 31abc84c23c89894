"""A table as a pyarrow dataset.

DuckDB, and the dataset's own methods, call scanner() with the columns and the filter of a query.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.fs
from pyarrow import acero

from . import _pyarrow_hints
from ._table import Table


def _without_views(kind: Any) -> Any:
    """pyarrow cannot filter string views, so DuckDB hands no filter to a dataset that has any."""

    def inner(field: Any) -> Any:
        return field.with_type(_without_views(field.type))

    if pa.types.is_string_view(kind) or pa.types.is_binary_view(kind):
        return pa.large_string() if pa.types.is_string_view(kind) else pa.large_binary()
    if pa.types.is_struct(kind):
        return pa.struct(map(inner, kind))
    if pa.types.is_list(kind) or pa.types.is_large_list(kind):
        return (pa.list_ if pa.types.is_list(kind) else pa.large_list)(inner(kind.value_field))
    if pa.types.is_fixed_size_list(kind):
        return pa.list_(inner(kind.value_field), kind.list_size)
    if pa.types.is_map(kind):
        return pa.map_(inner(kind.key_field), inner(kind.item_field), kind.keys_sorted)
    if pa.types.is_dictionary(kind):
        return pa.dictionary(kind.index_type, _without_views(kind.value_type), kind.ordered)
    return kind


def plain_schema(schema: Any) -> Any:
    return pa.schema(_without_views(pa.struct(schema)), schema.metadata)


def _filter(rows: Any, expression: Any) -> Any:
    """Table.filter would wait for pyarrow's threads, and this may be running on the only one."""
    source = acero.Declaration("table_source", acero.TableSourceNodeOptions(rows))
    kept = acero.Declaration("filter", acero.FilterNodeOptions(expression), [source])
    return kept.to_table(use_threads=False)


def read(table: Table, names: list[str] | None, expression: Any) -> Any:
    """Return a reader of just these columns of the rows that pass. It reads only when it is asked.

    A scanner of pyarrow's would do the same, but decodes without bound ahead of a slow consumer.
    """
    schema = pa.schema(table)
    tree = None if expression is None else _pyarrow_hints.parse(expression)
    needed = None
    if names is not None and (expression is None or tree is not None):
        needed = [*names, *_pyarrow_hints.names(tree)]
    if needed is not None and any(len(schema.get_all_field_indices(n)) != 1 for n in needed):
        needed = None  # pyarrow has its own words for that
    reader = pa.RecordBatchReader.from_stream(
        table._select(needed, _pyarrow_hints.hints(schema, tree))
    )
    plain = plain_schema(reader.schema)
    if expression is None and plain == reader.schema and names in (None, plain.names):
        return reader

    def narrow(batch: Any) -> Any:
        batch = batch if plain == batch.schema else batch.cast(plain)
        rows = pa.Table.from_batches([batch])
        rows = rows if expression is None else _filter(rows, expression)
        return rows if names in (None, plain.names) else rows.select(names)

    empty = pa.RecordBatch.from_struct_array(pa.nulls(0, pa.struct(plain)))
    batches = (part for batch in reader for part in narrow(batch).to_batches())
    return pa.RecordBatchReader.from_batches(
        narrow(empty.replace_schema_metadata(plain.metadata)).schema, batches
    )


class _Scanner:
    """A query, with the methods of pyarrow's Scanner. It can be read any number of times."""

    def __init__(self, table: Table, columns: Any, expression: Any) -> None:
        self._table, self._expression = table, expression
        self._names, self._projection = None, columns  # the second is what pyarrow has to make
        if isinstance(columns, dict):
            trees = [_pyarrow_hints.parse(each) for each in columns.values()]
            if all(tree is not None for tree in trees):
                self._names = list({n: None for tree in trees for n in _pyarrow_hints.names(tree)})
        elif columns is not None and set(columns) <= set(pa.schema(table).names):
            self._names, self._projection = list(columns), None

    def of_pyarrow(self, **options: Any) -> Any:
        reader = read(self._table, self._names, self._expression)
        return ds.Scanner.from_batches(reader, columns=self._projection, **options)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(ds.Scanner, name):
            raise AttributeError(name)
        return getattr(self.of_pyarrow(), name)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.to_reader().__arrow_c_stream__(requested_schema)

    def to_reader(self) -> Any:
        if self._projection is not None:
            return self.of_pyarrow().to_reader()
        return read(self._table, self._names, self._expression)


class _Splits(pyarrow.fs.FileSystemHandler):  # type: ignore[misc]
    """Each split as a file in Arrow's own format, which is made when it is opened."""

    def __init__(self, table: Table, expression: Any) -> None:
        self.splits, self.expression = table._shares(), expression

    def open_input_file(self, path: str) -> Any:
        rows = read(self.splits[int(path)], None, self.expression).read_all()
        sink = pa.BufferOutputStream()
        options = pa.ipc.IpcWriteOptions(unify_dictionaries=True)
        with pa.ipc.new_file(sink, rows.schema, options=options) as writer:
            writer.write_table(rows)
        return pa.BufferReader(sink.getvalue())

    def get_type_name(self) -> str:
        return "wvcodec"

    def normalize_path(self, path: str) -> str:
        return path

    def _refuse(self, *arguments: object) -> None:
        raise NotImplementedError("a table's splits can only be read")

    get_file_info = get_file_info_selector = open_input_stream = _refuse
    create_dir = delete_dir = delete_dir_contents = delete_root_dir_contents = _refuse
    delete_file = move = copy_file = open_output_stream = open_append_stream = _refuse


class Dataset(ds.FileSystemDataset):  # type: ignore[misc]
    """pyarrow's joins, sorts and writers go past scanner(), to its own code for files.

    So this is a dataset of files as well, or they would crash or find no rows.
    """

    def __init__(self, table: Table, expression: Any = None) -> None:
        handler, ipc = _Splits(table, expression), ds.IpcFileFormat()
        files = pyarrow.fs.PyFileSystem(handler)
        fragments = [ipc.make_fragment(str(i), files) for i in range(len(handler.splits))]
        super().__init__(fragments, plain_schema(pa.schema(table)), ipc, files)
        self._table, self._expression = table, expression

    def __reduce__(self) -> tuple[Any, ...]:
        return Dataset, (self._table, self._expression)

    def _with(self, expression: Any) -> Any:
        if expression is None or self._expression is None:
            return self._expression if expression is None else expression
        return self._expression & expression

    def filter(self, expression: Any) -> Dataset:
        return Dataset(self._table, self._with(expression))

    def scanner(self, columns: Any = None, filter: Any = None, **options: Any) -> Any:
        """Any further options are for pyarrow's own Scanner, so they give one."""
        scanner = _Scanner(self._table, columns, self._with(filter))
        return scanner.of_pyarrow(**options) if options else scanner

    def to_batches(
        self, columns: Any = None, filter: Any = None, batch_size: int = 2**17, **unused: Any
    ) -> Iterator[Any]:
        for batch in self.scanner(columns, filter).to_reader():
            yield from (batch.slice(at, batch_size) for at in range(0, len(batch), batch_size))

    def count_rows(self, filter: Any = None, **unused: Any) -> int:
        if self._with(filter) is None:
            return self._table.count_rows()
        return sum(map(len, self.to_batches([], filter)))
