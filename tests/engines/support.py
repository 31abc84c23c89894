"""A test case with a heap, the engines as functions, and values of every type."""

import ctypes
import unittest
from ctypes import byref, c_bool, c_char_p, c_int32, c_int64, c_size_t, c_uint64, c_void_p
from pathlib import Path

import binding as wv
import duckdb
import polars as pl
import pyarrow as pa

ERR_INEXACT, ERR_LIMIT = 4, 10
DUCKDB_VIEWS = (
    "arrow_output_version = '1.5'",
    "produce_arrow_string_view = true",
    "arrow_output_list_view = true",
)


def c_struct(*members):
    return type("Struct", (ctypes.Structure,), {"_fields_": members})


Decimal = c_struct(("sig", c_int64), ("scale", c_int32))
Measure = c_struct(("id", c_int32), ("sig", c_int64), ("scale", c_int32))  # currency or quantity
Calendar = c_struct(("months", c_int32), ("ms", c_int64))
Timestamp = c_struct(("seconds", c_int64), ("nanoseconds", c_int32))
BigInt = c_struct(("negative", c_bool), ("count", c_size_t), ("limbs", ctypes.POINTER(c_uint64)))

Getter = ctypes.CFUNCTYPE(ctypes.c_int, c_void_p, c_void_p)
Stream = c_struct(("get_schema", Getter), ("get_next", Getter))
Release = ctypes.CFUNCTYPE(None, c_void_p)
SCHEMA_RELEASE, ARRAY_RELEASE = 7, 8  # the callback's place in each struct


def vectors():
    """The rows of box.tsv that give a word, as (kind, fields, word)."""
    for line in (Path(__file__).parents[1] / "vectors/box.tsv").read_text().splitlines():
        if not line.startswith("#"):
            kind, fields, word = line.split("\t")[:3]
            if word != "range" and not kind.endswith(("object", "_slab", "_heap")):
                yield kind, fields.split(","), int(word, 16)


def duck(query, settings=(), **tables):
    connection = duckdb.connect()
    for setting in settings:
        connection.execute(f"SET {setting}")
    for name, table in tables.items():
        connection.register(name, table)
    return connection.sql(query)


class Case(unittest.TestCase):
    def setUp(self):
        self.heap = wv.Heap()
        self.addCleanup(self.heap.close)

    def export(self, words, **options):
        array = self.heap.to_arrow(words, wv.Options(**options))
        array.validate(full=True)
        return array

    def read_stream(self, source, column=None):
        """Imports an engine's own batches, with no pyarrow in between."""
        capsule = source.__arrow_c_stream__()
        stream = wv.capsule_pointer(capsule, b"arrow_array_stream")
        calls = ctypes.cast(stream, ctypes.POINTER(Stream)).contents
        schema, array, words = (c_int64 * 9)(), (c_int64 * 10)(), []
        self.assertEqual(calls.get_schema(stream, schema), 0)
        while True:
            self.assertEqual(calls.get_next(stream, array), 0)
            if not array[ARRAY_RELEASE]:
                Release(schema[SCHEMA_RELEASE])(schema)
                return words
            parts = (schema, array) if column is None else children(schema, array, column)
            try:
                words += self.heap.from_c(*parts)
            finally:
                Release(array[ARRAY_RELEASE])(array)

    def engines(self):
        """Each takes a pyarrow array through an engine, and imports what comes out."""

        def through_duckdb(*settings):
            def run(array):
                # DuckDB 1.5 loses a column's offset in a struct within a struct; see docs/arrow.md.
                if array.offset != 0 and pa.types.is_struct(array.type):
                    return self.read_stream(
                        duck("FROM t", settings, t=pa.Table.from_struct_array(array))
                    )
                return self.read_stream(duck("FROM t", settings, t=pa.table({"v": array})), 0)

            return run

        return {
            "pyarrow": self.heap.from_arrow,
            "pyarrow copy": lambda array: self.heap.from_arrow(
                pa.concat_arrays([array, array[:0]])
            ),
            "DuckDB": through_duckdb(),
            "DuckDB large": through_duckdb("arrow_large_buffer_size = true"),
            "DuckDB views": through_duckdb(*DUCKDB_VIEWS),
            "Polars": lambda array: self.read_stream(pl.Series(array)),
        }

    def value(self, x):
        """The WValue of a Python value. A 1-tuple holds a word that is ready."""

        def words(items):
            return (c_uint64 * len(x))(*map(self.value, items))

        if isinstance(x, tuple):
            return x[0]
        if isinstance(x, list):
            return self.heap.make("array", words(x), c_size_t(len(x)))
        if isinstance(x, dict):
            return self.heap.make("hash", words(x), words(x.values()), c_size_t(len(x)))
        return self.heap.box(x)

    def text(self, word):
        text = ctypes.create_string_buffer(500)
        size, length = c_size_t(len(text)), c_size_t()
        wv.check(wv.lib.wv_format(self.heap.pointer, c_uint64(word), text, size, byref(length)))
        return text.value.decode(errors="replace")

    def assert_same(self, got, wanted):
        self.assertEqual(len(got), len(wanted))
        heap, same = self.heap.pointer, c_bool()
        for row, (a, b) in enumerate(zip(got, wanted, strict=True)):
            if a != b:
                wv.check(wv.lib.wv_same(heap, c_uint64(a), heap, c_uint64(b), byref(same)))
                if not same:
                    self.fail(f"row {row} is {self.text(a)}, not {self.text(b)}")

    def values_by_kind(self):
        """Every inline vector, and values that live on the heap."""
        make = self.heap.make
        kinds = {}
        for kind, _, word in vectors():
            kinds.setdefault(kind, []).append(word)
        texts = [b"in the slab", "grüß \U0001f600\0".encode(), b"long " * 40]
        extremes = [-(2**63), 2**63 - 1, 2**47]
        kinds["text"] = [self.heap.box(text) for text in ["", "abc", *map(bytes.decode, texts)]]
        kinds["symbol"] = [make("symbol", c_char_p(t), c_size_t(len(t))) for t in texts]
        kinds["int"] += [self.heap.box(x) for x in extremes]
        kinds["decimal"] += [make("decimal", Decimal(x, -(2**31))) for x in extremes]
        kinds["currency"] += [make("currency", Measure(1, x, 99)) for x in extremes]
        kinds["quantity"] += [make("quantity", Measure(255, x, -99)) for x in extremes]
        kinds["duration_ns"] += [make("duration_ns", c_int64(x)) for x in extremes]
        kinds["duration_months_ms"] += [
            make("duration_months_ms", Calendar(-7, x)) for x in extremes
        ]
        kinds["bytes"] = [self.heap.box(text) for text in [b"", b"\xff", *texts]]
        fine = [Timestamp(-1, 999999999), Timestamp(1767225600, 1), Timestamp(0, 1000)]
        kinds["timestamp"] = [make("timestamp", time) for time in fine]
        kinds["local_timestamp"] = [make("local_timestamp", time) for time in fine]
        kinds["time_of_day"] = [make("time_of_day", c_int64(x)) for x in (0, 1, 86400 * 10**9 - 1)]
        return kinds


def children(schema, array, index):
    """One column of a batch, whose own offset must be 0."""
    assert array[2] == 0
    pointers = ctypes.POINTER(ctypes.POINTER(c_int64))
    return ctypes.cast(schema[5], pointers)[index], ctypes.cast(array[6], pointers)[index]
