"""What the engines themselves produce."""

import datetime
import decimal
from ctypes import c_uint64

import binding as wv
import polars as pl
import pyarrow as pa
import support
from support import duck

LONG = "longer than twelve bytes"


class Imports(support.Case):
    def assert_values(self, got, wanted):
        self.assert_same(got, [self.value(x) for x in wanted])

    def assert_texts(self, got, wanted):
        self.assertEqual([self.text(word) for word in got], wanted)

    def sql(self, expression, settings=()):
        query = f"SELECT unnest([{expression}, NULL])"
        *words, null = self.read_stream(duck(query, settings), 0)
        self.assertEqual(null, wv.NIL)
        return words

    def test_pyarrow_layouts(self):
        integers = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
        strings = ["utf8", "large_utf8", "string_view"]
        binaries = ["binary", "large_binary", "binary_view"]
        lists = [pa.list_, pa.large_list, pa.list_view, pa.large_list_view]
        cases = [
            (pa.null(), [None, None]),
            (pa.bool_(), [True, False]),
            *((getattr(pa, name)(), [0, 127]) for name in integers),
            *((kind, [-2.5, float("inf")]) for kind in (pa.float16(), pa.float32(), pa.float64())),
            *((getattr(pa, name)(), ["", "abc", "seven b", LONG]) for name in strings),
            *((getattr(pa, name)(), [b"", b"abc", LONG.encode()]) for name in binaries),
            (pa.binary(3), [b"\xff\0a"]),
            (pa.dictionary(pa.int8(), pa.utf8()), [LONG, "a", LONG]),
            *((kind(pa.int32()), [[], [1, None]]) for kind in lists),
            (pa.list_(pa.utf8(), 2), [["a", LONG]]),
            (pa.map_(pa.utf8(), pa.int8()), [{"a": 1, LONG: None}, {}]),
            (
                pa.struct({"a": pa.list_(pa.struct({"b": pa.bool_()}))}),
                [{"a": [{"b": True}, None]}],
            ),
        ]
        for kind, sample in cases:
            with self.subTest(type=str(kind)):
                values = [*sample, None] * 300
                self.assert_values(self.heap.from_arrow(pa.array(values, kind)[3:]), values[3:])

    def test_duckdb_extension_types(self):
        lossless = ("arrow_lossless_conversion = true",)
        plain, mixed = [False, True, None], [True, 1, 2.5, "abc", None, False]
        table = pa.table({"v": self.export([self.value(x) for x in plain])})
        self.assert_values(self.read_stream(duck("FROM t", lossless, t=table), 0), plain)
        # As columns, since with this setting DuckDB 1.5 garbles the booleans inside a struct.
        table = pa.Table.from_struct_array(self.export([self.value(x) for x in mixed], exact=True))
        self.assert_values(self.read_stream(duck("FROM t", lossless, t=table)), mixed)
        wide = {
            "HUGEINT": [5, -(2**127), 2**64],
            "UHUGEINT": [2**128 - 1],
            "BIGNUM": [5, -(2**200)],
        }
        for kind, numbers in wide.items():
            words = self.sql(", ".join(f"'{x}'::{kind}" for x in numbers), lossless)
            self.assert_texts(words, [str(x) for x in numbers])
        for expression in ("'101'::BIT", "'12:00:00+01'::TIMETZ"):
            with self.subTest(expression), self.assertRaisesRegex(wv.Error, "not supported"):
                self.sql(expression, lossless)

    def test_pyarrow_unions(self):
        values = [1, 2.5, "abc", None, True] * 1000
        kinds = [pa.int64(), pa.float64(), pa.utf8(), pa.null(), pa.bool_()]
        children = [pa.array([x] * 5001, k)[1:] for x, k in zip(values, kinds, strict=False)]
        codes = [5, 7, 0, 127, 3]
        ids = pa.array(codes * 1000, pa.int8())
        places = pa.array(range(5000), pa.int32())
        sparse = pa.UnionArray.from_sparse(ids, children, type_codes=codes)
        dense = pa.UnionArray.from_dense(ids, places, children, type_codes=codes)
        for union in (sparse, dense):
            self.assert_values(self.heap.from_arrow(union[2:]), values[2:])

    def test_pyarrow_decimals_and_times(self):
        for kind in (pa.decimal32, pa.decimal64, pa.decimal128, pa.decimal256):
            array = pa.array([decimal.Decimal("123.45")], kind(9, 2))
            self.assertEqual(self.heap.from_arrow(array), [0xFFFD000000181CFE])
        moment = datetime.datetime(2018, 2, 7, 1, 26, 13, tzinfo=datetime.UTC)
        for unit in ("s", "ms", "us", "ns"):
            array = pa.array([moment], pa.timestamp(unit, "America/Denver"))
            self.assertEqual(self.heap.from_arrow(array), [0xFFFB << 48 | 1517966773000])
            array = pa.array([datetime.timedelta(seconds=90)], pa.duration(unit))
            self.assertEqual(self.heap.from_arrow(array), [0xFFFF << 48 | 90 * 10**9])
        for kind in (pa.date32(), pa.date64()):
            days = [datetime.date(1, 1, 1) + datetime.timedelta(d) for d in range(0, 747000, 997)]
            got = self.heap.from_arrow(pa.array(days, kind))
            self.assertEqual([self.text(word)[:10] for word in got], [str(day) for day in days])

    def test_duckdb_types(self):
        cases = {
            "true": [True],
            "(-128)::TINYINT": [-128],
            "65535::USMALLINT": [65535],
            "1.5::FLOAT": [1.5],
            "'-nan'::DOUBLE": [float("nan")],
            f"'abc', '{LONG}'": ["abc", LONG],
            r"'\xFF\x00'::BLOB": [b"\xff\0"],
            "[[1, NULL], []]": [[[1, None], []]],
            "array_value(1, 2)": [[1, 2]],
            "{a: 1, b: {c: 'x'}}": [{"a": 1, "b": {"c": "x"}}],
            "MAP {'k': 2}": [{"k": 2}],
            "1::UNION(i INT, s TEXT), 'x'::UNION(i INT, s TEXT)": [1, "x"],
            "123.45::DECIMAL(5, 2)": [(0xFFFD000000181CFE,)],
            "123.45::DECIMAL(12, 2)": [(0xFFFD000000181CFE,)],
            "TIMESTAMPTZ '2018-02-06 18:26:13.84-07'": [(0xFFFB01616DDECE50,)],
            "INTERVAL 1500 MICROSECONDS": [(0xFFFF << 48 | 1500000,)],
            "INTERVAL '14 months 1 day'": [(0xFFFF8 << 44 | 14 << 32 | 86400000,)],
        }
        for settings in ((), ("arrow_large_buffer_size = true",), support.DUCKDB_VIEWS):
            for expression, wanted in cases.items():
                with self.subTest(expression=expression, settings=settings):
                    self.assert_values(self.sql(expression, settings), wanted)
        # With string views, DuckDB 1.5 sends an enum that pyarrow refuses too.
        self.assert_values(self.sql("'b'::ENUM('a', 'b')"), ["b"])
        self.assert_texts(self.sql("100::DECIMAL(38, 18)"), ["100.000000000000000000"])
        top = self.heap.make("bigint", support.BigInt(False, 1, (c_uint64 * 1)(2**64 - 1)))
        self.assert_same(self.sql("18446744073709551615::UBIGINT"), [top])

    def test_duckdb_values_that_no_word_holds(self):
        cases = {
            "TIMESTAMPTZ '1970-01-01 00:00:00.0015Z'": "1970-01-01T00:00:00.001500Z",
            "TIMESTAMP_NS '2018-02-07 01:26:13.84'": "2018-02-07T01:26:13.840",
            "TIME '24:00:00'": "24:00:00",
            "DATE '2048-01-01'": "2048-01-01T00:00:00Z",
            "9223372036854775809::HUGEINT": "9223372036854775809",
        }
        for expression, text in cases.items():
            self.assert_texts(self.sql(expression), [text])
        with self.assertRaises(wv.Error) as refusal:
            self.sql("INTERVAL '1 month 1 microsecond'")
        self.assertEqual(refusal.exception.status, support.ERR_INEXACT)

    def test_polars_types(self):
        cases = [
            (pl.Null, [None]),
            (pl.UInt16, [65535]),
            (pl.Float32, [0.5]),
            (pl.String, ["abc", LONG]),
            (pl.Binary, [b"\xff" * 13]),
            (pl.Categorical, [LONG, "a"]),
            (pl.Enum(["a", "b"]), ["b"]),
            (pl.List(pl.String), [[LONG, None], []]),
            (pl.Array(pl.Int8, 2), [[1, 2]]),
            (pl.Struct({"a": pl.Int8, "b": pl.List(pl.Boolean)}), [{"a": 1, "b": [True]}]),
        ]
        for kind, sample in cases:
            with self.subTest(type=str(kind)):
                values = [*sample, None] * 300
                self.assert_values(self.read_stream(pl.Series(values, dtype=kind)[3:]), values[3:])

    def test_a_table_becomes_hashes(self):
        rows = [{"id": i, "name": f"number {i}"} for i in range(3000)]
        query = "SELECT i AS id, 'number ' || i AS name FROM range(3000) t(i)"
        self.assert_values(self.read_stream(duck(query)), rows)
        self.assert_values(self.read_stream(pl.DataFrame(rows)), rows)
