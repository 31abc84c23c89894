"""Queries of DuckDB, pyarrow, Polars and Dask: their answers, and how much they read."""

import contextlib
import datetime as dt
import operator
import pickle
import re
import signal
import tempfile
import time
import unittest
import uuid
from decimal import Decimal
from pathlib import Path

import distributed
import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
from fsspec.implementations.memory import MemoryFileSystem
from polars.testing import assert_frame_equal

import wvcodec

DAYS, LENGTH = 4, 600
START = dt.datetime(2026, 5, 1, tzinfo=dt.UTC)
NAN = float("nan")


class Counting(MemoryFileSystem):
    bytes_read = 0

    def cat_file(self, path, start=None, end=None):
        data = super().cat_file(path, start, end)
        Counting.bytes_read += len(data)
        return data


def day_of_rows(day):
    for n in range(day * LENGTH, (day + 1) * LENGTH):
        yield {
            "n": n,
            "x": NAN if n == 5 else None if n % 7 == 0 else n / 2,
            "at": START + dt.timedelta(milliseconds=n),
            "day": START.date() + dt.timedelta(days=day),
            "name": f"name {n:04}",
            "user": {"id": n, "late": day == DAYS - 1},
            "price": Decimal("0.05") if n == 0 else 0.1 * (day > 0),
            "mixed": {"int": -1} if day == 1 else n,
            "id": uuid.UUID(int=n),
            "noise": uuid.uuid5(uuid.NAMESPACE_DNS, str(n)).hex
            + uuid.uuid5(uuid.NAMESPACE_URL, str(n)).hex * 2,
            **({"new": 2**62 + n} if day >= 2 else {}),
        }


def day_of_frame(day):
    numbers = range(day * LENGTH, (day + 1) * LENGTH)
    return pl.DataFrame(
        {
            "n": pl.Series(numbers, dtype=pl.Int16),
            "narrow": pl.Series([0.1 + day] * LENGTH, dtype=pl.Float32),
            "ns": pl.Series(numbers).cast(pl.Datetime("ns")),
            "ms": pl.Series(numbers).cast(pl.Datetime("ms", "Europe/Paris")),
            "size": pl.Series(["SMLX"[day]] * LENGTH, dtype=pl.Enum(list("SMLX"))),
            "name": [f"name {n:04}" for n in numbers],
        }
    )


class Month(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        for name, make in ("rows", day_of_rows), ("frames", day_of_frame):
            (cls.folder / name).mkdir()
            for day in range(DAYS):
                path = cls.folder / name / f"{day}.wvs"
                wvcodec.write(path, make(day), sync=False)
                Counting().pipe_file(f"/{name}/{day}.wvs", path.read_bytes())
        cls.rows = wvcodec.scan("memory://rows", filesystem=Counting())
        cls.frames = wvcodec.scan("/frames/*.wvs", filesystem=Counting())

    def share_read(self, query):
        """The bytes that a query reads, beside those of a whole scan."""
        counts = []
        for work in query, lambda: pa.table(self.rows):
            Counting.bytes_read = 0
            work()
            counts.append(Counting.bytes_read)
        return counts[0] / counts[1]


class DuckDB(Month):
    def answer(self, source, query):
        engine = duckdb.connect()
        engine.register("log", source)
        return repr(engine.sql(query).fetchall())

    def test_answers_are_those_of_the_table_in_memory(self):
        on_rows = """n = 700; n > 1799; n IN (1, 1300, 2399); n = 3 OR n = 2000; n != 0; n < -1
            x > 1100; x < 2; x != 2.5; x = 'nan'; x IS NULL; day = '2026-05-02'
            "at" >= '2026-05-01 00:00:01.1995+00'; day < TIMESTAMP '2026-05-02 12:00'
            name LIKE 'name 18%'; user.id < 3; user.late = true; price = 0.1; price <= 0.1
            mixed.int > 2000; new IS NULL; new = 4611686018427389904
            n BETWEEN 599 AND 600 AND x > 0; n IN (SELECT 5 UNION SELECT 2300)"""
        on_frames = """n > 1799; narrow = 0.1; narrow > 1.1; ns > '1970-01-01 00:00:00.000001'
            ms <= '1970-01-01 00:00:00.6+00'; size = 'L'; size > 'M'; name < 'name 0601'"""
        for table, tests in (self.rows, on_rows), (self.frames, on_frames):
            dataset, in_memory = table.to_dataset(), pa.table(table)
            for test in re.split("[;\n]", tests):
                with self.subTest(test):
                    query = f"SELECT count(*), sum(n), max(name) FROM log WHERE {test}"
                    self.assertEqual(self.answer(dataset, query), self.answer(in_memory, query))

    def test_it_reads_only_what_it_needs(self):
        dataset = self.rows.to_dataset()
        for query, most in (
            ("sum(n) FROM log", 0.2),
            ("max(noise) FROM log WHERE n > 1800", 0.35),
            ("max(noise) FROM log WHERE n IN (1, 5, 9)", 0.35),
            ("max(noise) FROM log WHERE user.id = 5", 0.35),
            ("max(noise) FROM log WHERE \"at\" < '2026-05-01 00:00:00.5+00'", 0.35),
            ("max(noise) FROM log WHERE x > 1000", 0.6),  # the first day has a NaN
        ):
            share = self.share_read(lambda q=query: self.answer(dataset, f"SELECT {q}"))
            self.assertTrue(most - 0.2 < share < most, (query, share))

    def test_a_repeat_of_a_name_is_not_taken_for_the_first(self):
        path = self.folder / "twice"
        wvcodec.write(path, pa.table([range(9000), range(-9000, 0)], ["a", "a"]), sync=False)
        second = wvcodec.scan(path, columns=["a_1"]).to_dataset()
        self.assertEqual(self.answer(second, "FROM log WHERE a_1 = -5"), "[(-5,)]")
        both = wvcodec.scan(path)
        self.assertEqual(pa.table(both, schema=pa.schema(both)), pa.table(both))

    def test_odd_tables(self):
        for rows, exact in (
            ([{"id": 1, "ID": 2, "": 3}, {"ID": 4}], False),
            ([{"a": 1, "b": 2}, {"b": 1}, None], True),
            ([1, 2, 3], False),
            ([], False),
        ):
            wvcodec.write(self.folder / "odd", rows, sync=False)
            for table in (
                wvcodec.scan(self.folder / "odd", exact=exact),
                wvcodec.to_arrow(rows, exact=exact),
            ):
                names = duckdb.from_arrow(pa.table(table)).columns
                for query in (
                    "* FROM log",
                    *(f'"{n}" FROM log WHERE "{n}" IS NOT NULL' for n in names),
                ):
                    answers = [
                        self.answer(t, f"SELECT {query}")
                        for t in (table.to_dataset(), pa.table(table))
                    ]
                    self.assertEqual(*answers)


class Pyarrow(Month):
    def test_the_dataset_does_what_one_in_memory_does(self):
        late, n = ds.field("user", "late") == True, ds.field("n")  # noqa: E712
        table = wvcodec.scan(self.folder / "rows", columns=["n", "user", "name"])
        for work in (
            lambda d: d.to_table(),
            lambda d: d.to_table(["name", "n"], late),
            lambda d: d.to_table(["user.id"], ds.field(0) < 3),
            lambda d: d.to_table({"twice": n * 2}, n.isin([3, None]) | (n > 2390)),
            lambda d: d.filter(late).filter(n < 1803).sort_by([("n", "descending")]).to_table(),
            lambda d: ds.Scanner.from_dataset(d, columns=["n"], filter=late).to_table(),
            lambda d: [d.count_rows(), d.count_rows(late), d.head(2), d.take([700])],
            lambda d: max(map(len, d.to_batches(batch_size=7))),
            lambda d: pickle.loads(pickle.dumps(d.filter(n == 9).to_table())),
        ):
            self.assertEqual(work(table.to_dataset()), work(ds.dataset(pa.table(table))))
        frames = wvcodec.scan(self.folder / "frames", columns=["n", "name"]).to_dataset()
        joined = frames.filter(n < 9).join(
            ds.dataset(pa.table({"name": pa.array(["name 0003"], pa.large_string())})),
            "name",
            join_type="left semi",
        )
        self.assertEqual(joined.to_table()["n"].to_pylist(), [3])
        self.assertEqual(
            pickle.loads(pickle.dumps(table.to_dataset().filter(late))).count_rows(), LENGTH
        )
        ds.write_dataset(table.to_dataset(), self.folder / "parquet", format="parquet")
        self.assertEqual(ds.dataset(self.folder / "parquet").count_rows(), DAYS * LENGTH)
        self.assertRaisesRegex(Exception, "nope", table.to_dataset().to_table, ["nope"])

    def test_a_schema_fixes_the_types(self):
        schema = pa.schema(
            {
                "name": pa.dictionary(pa.int16(), pa.large_string()),
                "n": pa.float32(),
                "at": pa.timestamp("ms", "Asia/Tokyo"),
                "user": pa.struct({"late": pa.bool_(), "id": pa.uint16()}),
                "price": pa.decimal128(3, 2),
                "noise": pa.binary_view(),
            },
            {"made": "by hand"},
        )
        plain = pa.table(self.rows).select(schema.names)
        for got in (
            pa.table(self.rows, schema=schema),
            pa.table(wvcodec.scan(self.folder / "rows", schema=schema)),
        ):
            got.validate(full=True)
            self.assertTrue(got.schema.equals(schema, check_metadata=True))
            self.assertEqual(
                got.drop_columns("noise").to_pylist(), plain.drop_columns("noise").to_pylist()
            )
        for table in self.rows, self.frames, wvcodec.to_arrow([1, "a"], exact=True):
            self.assertEqual(repr(pa.table(table, schema=pa.schema(table))), repr(pa.table(table)))
        with self.assertRaisesRegex(pa.ArrowInvalid, r"0.wvs: \[128\].n: this int"):
            pa.table(self.rows, schema=pa.schema({"n": pa.int8()}))
        with self.assertRaisesRegex(pa.ArrowInvalid, r"\[1\].a: this double"):
            pa.table(wvcodec.to_arrow([{"a": 1.0}, {"a": 1.5}]), schema=pa.schema({"a": pa.int8()}))

    def test_ctrl_c_stops_a_reading(self):
        path = self.folder / "long"
        wvcodec.write(path, pa.table({"text": [f"{n:x}" * 9 for n in range(200_000)]}), sync=False)
        self.addCleanup(signal.signal, signal.SIGALRM, signal.getsignal(signal.SIGALRM))
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        for threads in 1, 2:
            # No row passes, and no block is skipped: this would take minutes.
            table = wvcodec.scan([path] * 5000, filters=[("text", "==", "5!")], threads=threads)
            for consume in pa.table, pl.DataFrame, wvcodec.from_arrow, wvcodec.Table.count_rows:
                start = time.monotonic()
                with self.subTest(consume=consume), self.assertRaises(KeyboardInterrupt):
                    signal.setitimer(signal.ITIMER_REAL, 0.01)
                    with contextlib.suppress(OSError, pl.exceptions.PolarsError):
                        consume(table)  # an engine raises its own error first
                self.assertLess(time.monotonic() - start, 10)


class Polars(Month):
    def test_answers_are_those_of_the_frame_in_memory(self):
        c = pl.col
        moment = START + dt.timedelta(microseconds=1199500)
        on_rows = [
            c("x") > 1100,
            c("x") == NAN,
            c("x").is_in([NAN]),
            c("x").is_null(),
            c("n") > 1799.5,
        ]
        on_rows += [c("n").is_in([1, None, 2300]), c("n").is_between(599, 600), c("at") >= moment]
        on_rows += [
            c("at").is_in([START]),
            c("day") == dt.date(2026, 5, 2),
            c("name") < "name 0601",
        ]
        on_rows += [c("day") < dt.datetime(2026, 5, 2, 12), c("user").struct.field("late")]
        on_rows += [c("price") <= Decimal("0.1"), c("mixed").struct.field("int") > 2000]
        on_rows += [
            (c("n") == 3) | (c("n") == 2000),
            pl.lit(1800) <= c("n"),
            c("n") > c("n").mean(),
        ]
        on_frames = [c("size") > "M", c("size") == "L", c("size").is_in(["X"]), c("n") > 70000]
        for op in operator.eq, operator.le, operator.gt:
            on_frames += [op(c("narrow"), 1.1), op(c("ns"), pl.lit(1201).cast(pl.Datetime("ns")))]
            on_frames += [op(c("ns"), pl.lit(0).cast(pl.Datetime("ms")))]
        for table, tests in (self.rows, on_rows), (self.frames, on_frames):
            lazy, in_memory = table.to_polars(), pl.DataFrame(table).lazy()
            queries = [lambda f, t=test: f.filter(t).select("name", "n") for test in tests]
            queries += [lambda f: f, lambda f: f.select(pl.len()), lambda f: f.head(0)]
            queries += [
                lambda f: f.head(700).filter(c("n") > 650),
                lambda f: f.filter(c("n") > 650).head(700),
            ]
            for query in queries:
                with self.subTest(query(in_memory).explain()):
                    assert_frame_equal(query(lazy).collect(), query(in_memory).collect())

    def test_it_reads_only_what_it_needs(self):
        c, lazy = pl.col, self.rows.to_polars()
        self.assertLess(self.share_read(lazy.select(c("n").sum()).collect), 0.2)
        for test, most in (
            (c("n") > 1800, 0.35),
            (c("user").struct.field("id").is_in([1, 5, 9]), 0.35),
            (c("at").is_between(START, START) & (c("name") != ""), 0.35),
            (c("day") == dt.date(2026, 5, 2), 0.35),
            (c("x") > 1000, 0.6),  # the first day has a NaN
        ):
            share = self.share_read(lazy.filter(test).select("noise").collect)
            self.assertTrue(most - 0.2 < share < most, (test, share))


class Dask(Month):
    def test_only_the_columns_used_are_read_and_only_when_computed(self):
        frames = []
        self.assertEqual(self.share_read(lambda: frames.append(self.rows.to_dask())), 0)
        self.assertEqual(frames[0].npartitions, DAYS)
        self.assertLess(
            self.share_read(lambda: frames[0]["n"].sum().compute(scheduler="sync")), 0.2
        )
        sizes = self.frames.to_dask()["size"].compute(scheduler="sync")
        self.assertEqual(list(sizes[::LENGTH]), list(sizes.cat.categories))

    def test_on_two_worker_processes(self):
        frame = wvcodec.scan(self.folder / "rows", filters=[("n", ">=", 100)]).to_dask()
        options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
        with distributed.Client(processes=True, local_directory=self.folder, **options):
            self.assertEqual(len(frame), DAYS * LENGTH - 100)
            self.assertEqual(frame["new"].max().compute(), 2**62 + DAYS * LENGTH - 1)
            self.assertEqual(
                list(frame.groupby("day")["n"].count().compute().sort_index()), [500, 600, 600, 600]
            )
            got = pa.Table.from_pandas(
                frame[["user", "id", "mixed"]].compute(), preserve_index=False
            )
        self.assertEqual(
            got.to_pylist(), pa.table(self.rows).select(got.column_names)[100:].to_pylist()
        )
