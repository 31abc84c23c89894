"""The Python package, with real engines on either side."""

import tempfile
import unittest
from pathlib import Path

import duckdb
import polars as pl
import pyarrow as pa

import wvcodec


class Sources(unittest.TestCase):
    def test_a_query_is_stored_and_scanned_again_and_again(self):
        path = Path(self.enterContext(tempfile.TemporaryDirectory()), "log.wvs")
        wvcodec.write(path, duckdb.sql("SELECT i % 2 AS odd, i FROM range(300000) t(i)"))
        log = wvcodec.scan(path)
        query = (
            "SELECT odd, count(*) AS n FROM log a JOIN log b USING (i, odd) GROUP BY 1 ORDER BY 1"
        )
        wanted = [{"odd": 0, "n": 150000}, {"odd": 1, "n": 150000}]
        self.assertEqual(wvcodec.from_arrow(duckdb.sql(query)), wanted)
        self.assertEqual(pl.DataFrame(log)["i"].sum(), sum(range(300000)))
        reader = pa.RecordBatchReader.from_stream(log)
        del log
        self.assertEqual(reader.read_all().num_rows, 300000)

    def test_a_long_batch_is_taken_in_slices(self):
        rows = [{"a": [i], "b": {"c": str(i % 9)}} if i % 7 else None for i in range(40000)]
        texts = [str(i % 999) if i % 5 else None for i in range(40000)]
        for array in (pa.array(rows), pa.array(texts).dictionary_encode(), pa.nulls(40000)):
            for source in (
                array,
                array[3:],
                array[:0],
                pa.chunked_array([array[:0], array, array]),
            ):
                self.assertTrue(wvcodec.from_arrow(source) == source.to_pylist())

    def test_a_frame_gives_its_rows(self):
        rows = [{"a": 1, "b": 0.5}, {"a": 2, "b": None}]
        for frame in (pl.DataFrame(rows), pa.Table.from_pylist(rows)):
            self.assertEqual(pa.table(wvcodec.to_arrow(frame)).to_pylist(), rows)

    def test_a_join_keeps_both_columns_of_one_name(self):
        path = Path(self.enterContext(tempfile.TemporaryDirectory()), "joined.wvs")
        joined = pa.table([[1], [2], [3]], names=["id", "id", "id_1"])
        wvcodec.write(path, joined)
        rows = [{"id": 1, "id_2": 2, "id_1": 3}]
        self.assertEqual(list(wvcodec.read(path)), rows)
        self.assertEqual(pa.table(wvcodec.scan(path)), joined)
        self.assertEqual(pa.table(wvcodec.scan(path, exact=True)).to_pylist(), rows)

    def test_addresses_are_not_stored(self):
        path = Path(self.enterContext(tempfile.TemporaryDirectory()), "objects.wvs")
        series = pl.Series("thing", [object()], dtype=pl.Object)
        for source in (series, series.to_frame()):
            for call in (wvcodec.to_arrow, wvcodec.from_arrow, lambda x: wvcodec.write(path, x)):
                with self.assertRaisesRegex(wvcodec.Error, "'thing' has Polars' type Object"):
                    call(source)
        self.assertFalse(path.exists())

    def test_failures_say_where(self):
        def batches():
            yield pa.record_batch({"a": [1]})
            raise OSError("the disk is gone")

        reader = pa.RecordBatchReader.from_batches(pa.schema({"a": pa.int64()}), batches())
        with self.assertRaisesRegex(wvcodec.Error, "after 1 rows: .*the disk is gone"):
            wvcodec.from_arrow(reader)
        maps = pa.array([[]] * 20000 + [[("k", 1), ("k", 2)]], pa.map_(pa.utf8(), pa.int8()))
        with self.assertRaisesRegex(wvcodec.Error, r"^\[20000\]\.m\.k: the key repeats"):
            wvcodec.from_arrow(pa.table({"m": maps}))
        self.assertRaises(TypeError, wvcodec.from_arrow, [1])
