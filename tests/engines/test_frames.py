"""Arrow tables and data frames that come back from a file as they went."""

import datetime as dt
import decimal
import random
import tempfile
import unittest
import uuid
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

import wvcodec

D = decimal.Decimal
HOUR = 3600 * 10**9
MOMENT = dt.datetime(2026, 3, 1, 0, 30, 0, 250000)
TEXTS = ["", "é", "a string that is too long to be inline", "a\0b"]
BYTES = [b"", b"\xff\0", b"bytes that are too long to be inline"]


def levels(indexes, values, index_type=None, ordered=False):
    return pa.DictionaryArray.from_arrays(
        pa.array(indexes, index_type or pa.int8()), pa.array(values), ordered=ordered
    )


def samples():
    """Each Arrow type that can be declared, with values at its edges."""
    for bits in 8, 16, 32, 64:
        yield f"int{bits}", [-(2 ** (bits - 1)), 0, 2 ** (bits - 1) - 1]
        yield f"uint{bits}", [0, 2**bits - 1]
    for name in "float16", "float32", "float64":
        yield name, [-0.0, 1.5, 2.0**-24, float("inf")]
    for name in "string", "large_string", "string_view":
        yield name, TEXTS
    for name in "binary", "large_binary", "binary_view":
        yield name, BYTES
    for unit in "s", "ms", "us", "ns":
        yield pa.timestamp(unit), [-(2**33), 0, 2**33 + 1]
        yield pa.timestamp(unit, "Asia/Tokyo"), [-(2**33), 0, 2**33 + 1]
        yield pa.duration(unit), [-(2**33), 2**33 + 1]
        yield (pa.time32 if unit in ("s", "ms") else pa.time64)(unit), [0, 86399]
    yield "null", [None]
    yield "bool", [True, False]
    yield "date32", [-(2**20), 0, 20000]
    yield "date64", [-86400000, 0]
    yield pa.binary(3), [b"abc", b"\0\0\xff"]
    yield pa.uuid(), [uuid.UUID(int=7).bytes]
    yield pa.json_(), ['{"a": 1}']
    yield pa.bool8(), [0, 1]
    yield pa.decimal32(9, 2), [D("-1234567.89"), D("1.50")]
    yield pa.decimal64(18, 0), [D(10**18 - 1)]
    yield pa.decimal128(38, 10), [D("-" + "9" * 28 + "." + "9" * 10), D("0E-10")]
    yield pa.decimal256(76, 2), [D("9" * 74 + ".99")]
    yield pa.month_day_nano_interval(), [(1, 2, 10**6), (0, 0, 36 * HOUR), (0, 3, -1), (0, -2, 0)]
    yield pa.list_(pa.field("x", pa.int8(), False)), [[], [1, 2]]
    yield pa.large_list(pa.list_(pa.string())), [[None, [], TEXTS]]
    yield pa.list_(pa.float32(), 2), [[1.0, None], [2.5, 3.0]]
    yield pa.map_(pa.string(), pa.int16(), True), [[], [("a", 1), ("b", None)]]
    yield pa.struct([]), [{}]
    yield pa.struct([("a", pa.uint8()), ("b", pa.list_(pa.date32()))]), [{"a": 1}, {"b": [3]}]


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.path = Path(folder.name) / "frame.wvs"

    def write(self, *sources):
        for i, source in enumerate(sources):
            wvcodec.write(self.path, source, append=i != 0, sync=False)

    def scan(self, **options):
        table = pa.table(wvcodec.scan(self.path, **options))
        table.validate(full=True)
        return table

    def assert_table(self, got, wanted):
        self.assertTrue(got.schema.equals(wanted.schema, check_metadata=True), got.schema)
        self.assertEqual(got, wanted)


class Tables(Case):
    def test_every_type_comes_back_also_after_a_repack(self):
        r = random.Random(1)
        for rows in 0, 5, 3000:
            fields, columns = [], []
            for type_, values in samples():
                chosen = r.choices([*values, None], k=rows + 3)
                columns.append(pa.array(chosen, type_).slice(3))
                fields.append(pa.field(str(type_), columns[-1].type, metadata={"a": b"\xff"}))
            table = pa.table(columns, schema=pa.schema(fields, metadata={"of": "the table"}))
            self.write(table)
            self.assert_table(self.scan(), table)
            wvcodec.repack(self.path)
            self.assert_table(self.scan(), table)
            self.assertEqual(len(list(wvcodec.read(self.path))), rows)

    def test_a_chosen_column_keeps_its_type(self):
        table = pa.table({"a": pa.array([1], pa.int8()), "b": levels([1], ["x", "y"])})
        self.write(table)
        self.assertEqual(self.scan(columns=["b", "a"]), table.select(["b", "a"]))

    def test_dictionaries_keep_their_order_and_unused_levels(self):
        sizes = levels([2, None, 0], ["small", "medium", "large"], pa.uint16(), ordered=True)
        lists = pa.ListArray.from_arrays([0, 1, 1, 3], levels([1, 0, 1], [2.5, 1.5]))
        whole = pa.record_batch({"size": sizes, "lists": lists})
        self.write(whole)
        self.assert_table(self.scan(), pa.table(whole))
        self.write(whole.to_struct_array()[:0])  # as a stream, pyarrow would leave it out
        [empty] = pa.RecordBatchReader.from_stream(wvcodec.scan(self.path))
        self.assertEqual(empty["size"].dictionary, sizes.dictionary)

    def test_each_batch_may_have_its_own_dictionary(self):
        table = pa.table({"k": pa.chunked_array([levels([0, 1], ["a", "b"]), levels([0], ["c"])])})
        self.write(table, table)
        wvcodec.repack(self.path)
        self.assert_table(self.scan(), pa.concat_tables([table, table]))

    def test_text_that_is_not_utf8_comes_back_as_binary(self):
        text = pa.array([b"ok", b"\xff"]).view(pa.string())
        lists = pa.ListArray.from_arrays([0, 1, 2], text)
        self.write(pa.table({"text": text, "unused": levels([0, 0], lists)}))
        wanted = {"text": [b"ok", b"\xff"], "unused": [["ok"], ["ok"]]}
        self.assertEqual(self.scan().to_pydict(), wanted)

    def test_views_and_runs_come_back_plain(self):
        runs = pa.RunEndEncodedArray.from_arrays([2, 3], pa.array([1, None], pa.int8()))
        views = pa.ListViewArray.from_arrays([1, 0, 0], [1, 2, 0], pa.array([1, 2], pa.int16()))
        self.write(pa.table({"runs": runs, "views": views}))
        plain = pa.schema({"runs": pa.int8(), "views": pa.list_(pa.int16())})
        wanted = {"runs": [1, 1, None], "views": [[2], [1, 2], []]}
        self.assert_table(self.scan(), pa.table(wanted, plain))

    def test_a_union_comes_back_mixed(self):
        union = pa.UnionArray.from_sparse(
            pa.array([0, 1], pa.int8()), [pa.array([1, 2]), pa.array(["a", "b"])]
        )
        self.write(pa.table({"u": union, "n": pa.array([1, 2], pa.int8())}))
        self.assertEqual(wvcodec.from_arrow(self.scan()), [{"u": 1, "n": 1}, {"u": "b", "n": 2}])
        self.assertEqual(self.scan()["n"].type, pa.int8())

    def test_one_length_split_in_two_ways_comes_back_as_a_duration(self):
        column = pa.array([(0, 1, 0), (0, 0, 24 * HOUR)], pa.month_day_nano_interval())
        self.write(pa.table({"span": column}))
        self.assertEqual(self.scan()["span"].to_pylist(), [dt.timedelta(1)] * 2)

    def test_a_value_that_nothing_holds_is_refused_with_its_place(self):
        column = pa.array([0] * 1500 + [2**62], pa.duration("s"))
        with self.assertRaisesRegex(wvcodec.Error, "span, row 1500: no duration holds"):
            self.write(pa.table({"span": column}))
        self.assertFalse(self.path.exists())

    def test_many_blocks(self):
        n = 400_000
        table = pa.table({"n": np.arange(n, dtype="u4"), "k": levels(np.arange(n) % 2, ["a", "b"])})
        self.write(table)
        self.assertGreater(self.scan()["n"].num_chunks, 1)
        self.assert_table(self.scan(), table)


class Disagreements(Case):
    def test_a_column_whose_types_differ_holds_them_all(self):
        first = {"n": pa.array([-1], pa.int8()), "same": pa.array([1.5], pa.float32())}
        second = {"n": pa.array([2**64 - 1], pa.uint64()), "same": first["same"], "new": ["x"]}
        self.write(pa.table(first), pa.table(second))
        wanted = [{"n": -1, "same": 1.5, "new": None}, {"n": 2**64 - 1, "same": 1.5, "new": "x"}]
        self.assertEqual(wvcodec.from_arrow(self.scan()), wanted)
        self.assertEqual(self.scan()["same"].type, pa.float32())

    def test_rows_that_a_declared_type_does_not_hold(self):
        table = pa.table({"n": pa.array([1], pa.int8()), "k": levels([0], ["a"])})
        self.write(table, [{"n": 300, "k": "b"}])
        self.assertEqual(self.scan().to_pylist(), [{"n": 1, "k": "a"}, {"n": 300, "k": "b"}])

    def test_orders_that_differ_are_not_kept(self):
        self.write(*(pa.table({"k": levels([0], x, ordered=True)}) for x in (["a", "b"], ["b"])))
        self.assertEqual(self.scan(), pa.table({"k": ["a", "b"]}))

    def test_moments_in_two_zones_are_the_same_moments(self):
        zones = "Asia/Tokyo", "Europe/Oslo"
        self.write(*(pa.table({"at": pa.array([7], pa.timestamp("s", z))}) for z in zones))
        self.assertEqual(
            self.scan()["at"].cast(pa.timestamp("s", "UTC")).cast("int64")[1].as_py(), 7
        )
        self.assertEqual(self.scan()["at"].type.tz, "UTC")


class Pandas(Case):
    def frame(self):
        return pd.DataFrame(
            {
                "small": np.array([1, 2, 3], "int8"),
                "maybe": pd.array([1, None, 3], "UInt32"),
                "flag": pd.array([True, None, False], "boolean"),
                "real": np.array([1.5, np.nan, -0.0], "float32"),
                "text": ["a", None, "c"],
                "size": pd.Categorical(["m", "s", None], ["s", "m", "l"], ordered=True),
                "bins": pd.cut([1, 5, 9], [0, 4, 10]).astype("interval"),
                "local": pd.date_range(MOMENT, periods=3, unit="ns"),
                "zoned": pd.date_range(MOMENT, periods=3, tz="America/New_York"),
                "month": pd.period_range("2026-01", periods=3, freq="M"),
                "span": pd.to_timedelta([1, None, 3], "ms"),
                "price": [D("1.50"), None, D("2.25")],
            }
        )

    def test_a_frame_comes_back_with_any_index(self):
        for index in (
            pd.RangeIndex(3),
            pd.RangeIndex(3, name="row"),
            pd.RangeIndex(2030, 2015, -5, name="year"),
            pd.RangeIndex(1, 4, name="small"),
            pd.Index(["a", "b", "c"]),
            pd.MultiIndex.from_arrays([[1, 1, 2], ["a", "b", "a"]], names=["n", None]),
        ):
            frame = self.frame().set_axis(index)
            for source in frame, pa.Table.from_pandas(frame):
                with self.subTest(index=index, source=type(source)):
                    self.write(source)
                    pd.testing.assert_frame_equal(self.scan().to_pandas(), frame)

    def test_an_index_survives_appends(self):
        frame = self.frame()
        for convert in lambda x: x, pa.Table.from_pandas:
            self.write(*(convert(frame.set_axis(pd.RangeIndex(i, i + 3))) for i in (5, 20)))
            wanted = pd.concat([frame, frame]).set_axis([5, 6, 7, 20, 21, 22])
            pd.testing.assert_frame_equal(self.scan().to_pandas(), wanted)

    def test_the_default_index_is_no_column(self):
        self.write(self.frame(), self.frame()[:2])
        self.assertEqual(self.scan().column_names, list(self.frame()))
        self.assertEqual(list(self.scan().to_pandas().index), [0, 1, 2, 3, 4])


class Engines(Case):
    def test_polars(self):
        frame = pl.DataFrame(
            [
                pl.Series("small", [1, None], pl.UInt8),
                pl.Series("wide", [-(2**100), None], pl.Int128),
                pl.Series("unsigned", [2**128 - 1, None], pl.UInt128),
                pl.Series("text", [TEXTS[2], None]),
                pl.Series("kind", ["b", None], pl.Categorical),
                pl.Series("size", ["m", None], pl.Enum(["s", "m", "l"])),
                pl.Series("at", [MOMENT, None], pl.Datetime("ms", "Asia/Tokyo")),
                pl.Series("time", [MOMENT.time(), None]),
                pl.Series("pair", [[1, 2], None], pl.Array(pl.Int16, 2)),
                pl.Series("nested", [{"a": [D("1.5")]}, None]),
                pl.Series("none", [None, None]),
            ]
        )
        for source in frame, frame[:0]:
            self.write(source)
            back = pl.DataFrame(wvcodec.scan(self.path))
            self.assertEqual((back.schema, back.rows()), (source.schema, source.rows()))

    def test_duckdb(self):
        query = """SELECT 1::TINYINT AS a, 'b'::ENUM('a', 'b') AS b, INTERVAL 36 HOUR AS c,
            MAP {1: 'x'} AS d, 1.50::DECIMAL(4, 2) AS e, TIMESTAMP_S '2026-01-01' AS f"""
        self.write(duckdb.sql(query))
        self.assert_table(self.scan(), pa.table(duckdb.sql(query)))


class Batches(Case):
    def test_sparse_rows_come_in_batches_of_bounded_size(self):
        rows = [{f"key{i % 1000}": i} for i in range(20_000)]
        self.write(rows)
        for table in wvcodec.to_arrow(rows), wvcodec.scan(self.path):
            batches = pa.RecordBatchReader.from_stream(table)
            sizes = [(batch.num_rows, batch.get_total_buffer_size()) for batch in batches]
            self.assertEqual(sum(count for count, _ in sizes), len(rows))
            self.assertLessEqual(max(size for _, size in sizes), 64 << 20)


class Compression(Case):
    def test_files_are_compressed_by_default_and_messages_on_request(self):
        rows = [f"{i * 7919 % 10007} and the same long tail of words" for i in range(2000)]
        self.write(rows)
        small = self.path.stat().st_size
        wvcodec.write(self.path, rows, compression=None)
        self.assertGreater(self.path.stat().st_size, 4 * small)
        self.assertEqual(list(wvcodec.read(self.path)), rows)
        message = wvcodec.dumps(rows, compression="zstd")
        self.assertGreater(len(wvcodec.dumps(rows)), 4 * len(message))
        self.assertEqual(wvcodec.loads(message), rows)
        self.assertRaises(ValueError, wvcodec.write, self.path, rows, compression="gzip")
        self.assertRaises(ValueError, wvcodec.dumps, rows, format="msgpack", compression="zstd")
