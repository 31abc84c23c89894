"""Tables in the engines: queries give Python's answers, and exact rows come back the same."""

import collections
import datetime
import decimal
import random
import statistics
import tempfile
import unittest
import uuid
from pathlib import Path

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

import wvcodec

HERE = Path(__file__).parent
UTC = datetime.UTC
EPOCH = datetime.datetime(1970, 1, 1, tzinfo=UTC)
# Its settings for lossless types and for string views send wrong arrays; see docs/arrow.md.
DUCKDB_SETTINGS = {
    "DuckDB": "",
    "DuckDB large": "SET arrow_large_buffer_size = true",
    "DuckDB list views": "SET arrow_output_version = '1.5'; SET arrow_output_list_view = true",
}


def valid(source):
    table = pa.table(source)
    table.validate(full=True)
    return table


def duck(source, query="FROM t", settings=""):
    connection = duckdb.connect()
    connection.execute(settings)
    return connection.register("t", source).sql(query)


def through_engines(source):
    yield "pyarrow", valid(source).replace_schema_metadata()
    yield "Polars", pl.DataFrame(source)
    for name, settings in DUCKDB_SETTINGS.items():
        yield name, duck(source, settings=settings)


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def sources(self, rows, **options):
        """The rows as an export, and as a scan."""
        wvcodec.write(self.folder / "rows.wvs", rows)
        yield wvcodec.to_arrow(rows, **options)
        yield wvcodec.scan(self.folder / "rows.wvs", **options)


# ---- Queries ----


def films(count):
    """Dirty records, enough for several blocks and for several of DuckDB's vectors."""
    r = random.Random(1)
    rows = []
    for i in range(count):
        row = {
            "id": i,
            "ID": -i,
            "rating": r.choice([None, r.randint(1, 9), round(r.uniform(1, 9.2), 1)]),
            "genre": r.choice(["Drama", "Comédie", "Science fiction", None]),
            "cast": r.choice([None, {"lead": {"age": r.randint(9, 90)}}, {"lead": None}, {}]),
            "tags": r.choice([[], ["a"], ["b", "c"]]),
            "extra": {},
            "big": r.choice([0.5, None, 2**53 + 1, 7]),
            "wv_type": i % 3,
            "wv_shape": "id",
        }
        keys = [key for key in row if key == "id" or i == 0 or r.random() < 0.9]
        rows.append({key: row[key] for key in (keys if i % 5 != 4 else reversed(keys))})
    return rows


def age_of(row):
    return ((row.get("cast") or {}).get("lead") or {}).get("age")


def python_answers(rows):
    def column(key):
        return [row[key] for row in rows if row.get(key) is not None]

    ratings = column("rating")
    rated = [row for row in rows if row.get("rating") is not None]
    return {
        "count": len(ratings),
        "max": max(ratings, default=None),
        "avg": round(statistics.fmean(ratings), 9) if ratings else None,
        "nulls": len(rows) - len(ratings),
        "best": [row["id"] for row in sorted(rated, key=lambda x: (-x["rating"], x["id"]))[:50]],
        "genres": dict(collections.Counter(row.get("genre") for row in rows)),
        "old": [row["id"] for row in rows if (age_of(row) or 0) > 80],
        "other id": min(column("ID")),
        "types": sum(column("wv_type")),
        "shapes": len(column("wv_shape")),
        "tags": sum(map(len, column("tags"))),
        "extras": len(column("extra")),
        "bigs": len(column("big")),
        "biggest": max(x for x in column("big") if isinstance(x, int)),
    }


def duckdb_answers(source):
    def column(query):
        return [row[0] for row in duck(source, query).fetchall()]

    scalars = {
        "count": "count(rating)",
        "max": "max(rating)",
        "avg": "round(avg(rating), 9)",
        "nulls": "count(*) FILTER (rating IS NULL)",
        "other id": "min(wv_1_ID)",
        "types": "sum(wv_8_wv_type)",
        "shapes": "count(wv_9_wv_shape)",
        "tags": "sum(len(tags))",
        "extras": "count(extra)",
        "bigs": "count(big)",
        "biggest": 'max(big."int")',
    }
    row = duck(source, f"SELECT {', '.join(scalars.values())} FROM t").fetchone()
    return dict(zip(scalars, row, strict=True)) | {
        "best": column("SELECT id FROM t ORDER BY rating DESC NULLS LAST, id LIMIT 50"),
        "genres": dict(duck(source, "SELECT genre, count(*) FROM t GROUP BY 1").fetchall()),
        "old": column('SELECT id FROM t WHERE "cast".lead.age > 80 ORDER BY id'),
    }


def polars_answers(source):
    t = pl.DataFrame(source)
    age = pl.col("cast").struct.field("lead").struct.field("age")
    best = t.sort("rating", "id", descending=[True, False], nulls_last=True)
    return {
        "count": t["rating"].count(),
        "max": t["rating"].max(),
        "avg": round(t["rating"].mean(), 9),
        "nulls": t["rating"].is_null().sum(),
        "best": best["id"].head(50).to_list(),
        "genres": dict(t.group_by("genre").len().iter_rows()),
        "old": t.filter(age > 80)["id"].to_list(),
        "other id": t["wv_1_ID"].min(),
        "types": t["wv_8_wv_type"].sum(),
        "shapes": t["wv_9_wv_shape"].count(),
        "tags": t["tags"].list.len().sum(),
        "extras": t["extra"].count(),
        "bigs": t["big"].count(),
        "biggest": t["big"].struct.field("int").max(),
    }


def pyarrow_answers(source):
    t = valid(source)
    best = t.sort_by([("rating", "descending"), ("id", "ascending")])
    genres = t.group_by("genre").aggregate([([], "count_all")]).to_pydict()
    return {
        "count": pc.count(t["rating"]).as_py(),
        "max": pc.max(t["rating"]).as_py(),
        "avg": round(pc.mean(t["rating"]).as_py(), 9),
        "nulls": pc.sum(pc.is_null(t["rating"])).as_py(),
        "best": best["id"][:50].to_pylist(),
        "genres": dict(zip(genres["genre"], genres["count_all"], strict=True)),
        "old": t.filter(pc.field("cast", "lead", "age") > 80)["id"].to_pylist(),
        "other id": pc.min(t["wv_1_ID"]).as_py(),
        "types": pc.sum(t["wv_8_wv_type"]).as_py(),
        "shapes": pc.count(t["wv_9_wv_shape"]).as_py(),
        "tags": pc.sum(pc.list_value_length(t["tags"])).as_py(),
        "extras": pc.count(t["extra"]).as_py(),
        "bigs": pc.count(t["big"]).as_py(),
        "biggest": pc.max(pc.struct_field(t["big"], "int")).as_py(),
    }


class Queries(Case):
    def test_each_engine_gives_pythons_answers(self):
        rows = films(9000)
        wanted = python_answers(rows)
        for source in self.sources(rows):
            for answers in (duckdb_answers, polars_answers, pyarrow_answers):
                with self.subTest(source=source, engine=answers.__name__):
                    self.assertEqual(answers(source), wanted)

    def test_no_rows(self):
        for source in self.sources([]):
            self.assertEqual(duck(source, "SELECT count(*) FROM t").fetchall(), [(0,)])
            self.assertEqual(pl.DataFrame(source).height, 0)
            self.assertEqual(valid(source).num_rows, 0)
        source = wvcodec.scan(self.folder / "rows.wvs", columns=["a"])
        self.assertEqual(duck(source, "SELECT count(a), max(a) FROM t").fetchall(), [(0, None)])

    def test_one_long_number_leaves_its_column_fit_for_sql(self):
        rows = [{"total": x} for x in (19.9, decimal.Decimal("90071992547409.93"), 5)]
        for source in self.sources(rows):
            total = duck(source, "SELECT sum(total) FROM t").fetchall()
            self.assertEqual(total, [(decimal.Decimal("90071992547434.83"),)])

    def test_a_nil_among_records_is_a_row_of_nulls(self):
        rows = [{"a": 1}, None, {"a": None}]
        for source in self.sources(rows):
            self.assertEqual(valid(source).to_pydict(), {"a": [1, None, None]})
        for source in self.sources(rows, exact=True):
            for _, result in through_engines(source):
                self.assertEqual(wvcodec.from_arrow(result), rows)

    def test_keys_that_are_ids_take_the_room_of_their_pairs(self):
        rows = [{"scores": {f"u{(n * 7 + k) % 900}": k for k in range(3)}} for n in range(5000)]
        for source in self.sources(rows):
            self.assertLess(valid(source).nbytes, 20 * 3 * len(rows))
            self.assertEqual(wvcodec.from_arrow(source), rows)

    def test_columns_keeps_their_order(self):
        rows = films(5000)
        wvcodec.write(self.folder / "rows.wvs", rows)
        table = valid(wvcodec.scan(self.folder / "rows.wvs", columns=["tags", "ID"]))
        self.assertEqual(table.to_pylist(), [{k: x.get(k) for k in ("tags", "ID")} for x in rows])

    def test_a_large_file_gets_a_key_from_its_last_block(self):
        """Beyond 64 MiB the package infers the schema in steps."""
        path, r = self.folder / "rows.wvs", random.Random(1)
        piece = wvcodec.dumps([{"blob": r.randbytes(1 << 16)} for _ in range(16)])
        path.write_bytes(piece * 66 + wvcodec.dumps({"late": 1}))
        counts = duck(wvcodec.scan(path), "SELECT count(blob), count(late) FROM t").fetchall()
        self.assertEqual(counts, [(16 * 66, 1)])
        path.write_bytes(piece * 66 + piece[:-1])
        with self.assertRaisesRegex(wvcodec.Error, r"byte \d+: the stream is cut off"):
            wvcodec.scan(path)

    def test_a_stale_shape_hides_nothing(self):
        source = wvcodec.to_arrow([{"b": 1, "a": 2, "c": 3}, {"a": None, "b": 4}, {}], exact=True)
        result = duck(source, "SELECT wv_shape, a, coalesce(b, 0) AS b, 9 AS d FROM t")
        self.assertEqual(
            repr(wvcodec.from_arrow(result)),
            repr([{"a": 2, "b": 1, "d": 9}, {"a": None, "b": 4, "d": 9}, {"b": 0, "d": 9}]),
        )

    def test_damage_fails_the_query(self):
        path = self.folder / "rows.wvs"
        wvcodec.write(path, films(5000))
        damaged = bytearray(path.read_bytes())
        damaged[len(damaged) // 2] ^= 1
        path.write_bytes(damaged)
        with self.assertRaisesRegex(Exception, r"byte \d+: the block is damaged"):
            duck(wvcodec.scan(path), "SELECT count(*) FROM t").fetchall()


# ---- Round trips ----

KEYS = ["a", "A", "b", "", "value", "key", "wv_type", "wv_shape", "wv_0_a", "a,b", "n\0l", "é"]
LEAVES = [
    lambda r: r.random() < 0.5,
    lambda r: r.randint(-9, 9),
    lambda r: r.choice([1, -1]) * r.getrandbits(r.choice([53, 63, 64, 120, 200])),
    lambda r: r.getrandbits(64),
    lambda r: r.choice([0.5, -0.0, 3.0, float("inf"), float("nan"), 5e-324]),
    lambda r: "é\0x"[: r.randint(0, 3)] * r.choice([1, 5, 40]),
    lambda r: r.randbytes(r.choice([0, 3, 16, 70])),
    lambda r: uuid.UUID(int=r.getrandbits(128)),
    lambda r: decimal.Decimal(f"{r.getrandbits(r.choice([10, 100]))}e-2"),
    lambda r: decimal.Decimal(r.getrandbits(20)),
    lambda r: decimal.Decimal(f"-{r.getrandbits(r.choice([10, 60, 150])) | 1}e{r.randint(-50, 9)}"),
    lambda r: datetime.date.fromordinal(r.randint(1, 3652059)),
    lambda r: EPOCH + datetime.timedelta(milliseconds=r.randint(-(10**13), 2 * 10**14)),
    lambda r: EPOCH + datetime.timedelta(microseconds=r.randint(-(10**16), 10**17)),
    lambda r: datetime.timedelta(microseconds=r.randint(-(10**15), 10**15)),
    lambda r: datetime.datetime.min + datetime.timedelta(microseconds=r.randint(0, 3 * 10**17)),
    lambda r: datetime.time(r.randrange(24), r.randrange(60), 0, r.randrange(10**6)),
]


def maker(r, depth):
    """A function that makes the values for one path."""
    style = r.random() if depth > 0 else 1
    if style < 0.35:
        fields = {key: maker(r, depth - 1) for key in r.sample(KEYS, r.randint(0, 4))}
        share = r.choice([1, 1, 0.7])

        def make(r):
            keys = [key for key in fields if r.random() < share]
            return {key: fields[key](r) for key in (keys if r.random() < share else keys[::-1])}

        return make
    if style < 0.42:
        key, value = r.choice(LEAVES[:4] + LEAVES[5:8]), maker(r, depth - 1)
        return lambda r: {key(r): value(r) for _ in range(r.randint(0, 2))}
    if style < 0.6:
        item, most = maker(r, depth - 1), r.choice([0, 2, 3])
        return lambda r: [item(r) for _ in range(r.randint(most // 3 * 3, most))]
    if style < 0.8:
        choices = [lambda r: None] + [maker(r, depth - 1) for _ in range(r.randint(1, 3))]
        return lambda r: r.choice(choices)(r)
    return r.choice(LEAVES)


class RoundTrips(Case):
    def test_random_rows_come_back_the_same(self):
        for seed in range(40):
            r = random.Random(seed)
            make = maker(r, 4)
            if seed % 4 != 0:
                columns = {key: maker(r, 3) for key in r.sample(KEYS, r.randint(1, 5))}

                def make(r, columns=columns):
                    return {key: column(r) for key, column in columns.items()}

            rows = [make(r) for _ in range(2500 if seed % 8 < 2 else 30)]
            wanted = wvcodec.dumps(rows)
            valid(wvcodec.to_arrow(rows))
            source = list(self.sources(rows, exact=True))[seed % 3 == 0]
            for name, result in through_engines(source):
                with self.subTest(seed=seed, engine=name):
                    self.assertEqual(wvcodec.dumps(wvcodec.from_arrow(result)), wanted)

    def test_every_kind_comes_back_the_same(self):
        """Python has no form for some of these, so they go from file to file."""
        for name in ("kinds", "standard", "maps", "records", "strings", "doubles", "ints"):
            path = HERE.parent / f"stream/golden/{name}.wvs"
            valid(wvcodec.scan(path))
            source = wvcodec.scan(path, exact=True)
            wvcodec.write(self.folder / "wanted.wvs", source)
            for engine, result in through_engines(source):
                with self.subTest(file=name, engine=engine):
                    wvcodec.write(self.folder / "got.wvs", result)
                    got, wanted = (self.folder / f"{x}.wvs" for x in ("got", "wanted"))
                    self.assertEqual(got.read_bytes(), wanted.read_bytes())


# ---- Results ----


class Results(unittest.TestCase):
    def assert_gives(self, query, wanted):
        rows = wvcodec.from_arrow(duckdb.connect().sql(query))
        self.assertEqual(repr([x for row in rows for x in row.values()]), repr(wanted))

    def test_ordinary_queries(self):
        moment = datetime.datetime(2025, 3, 4, 5, 6, 7)
        cases = {
            "extensions": [False, 3, uuid.UUID("00112233-4455-6677-8899-aabbccddeeff")],
            "time": ["north", datetime.time(9, 30)],
            "sentinel": [1, datetime.date(2024, 3, 1), 2, datetime.date(9999, 12, 31)],
            "microseconds": [moment.replace(microsecond=x) for x in (123456, 123499)],
            "decimal38": [
                decimal.Decimal(x) for x in ("1.500000000000000000", "12.345678901234567891")
            ],
            "hugeint-sum": [12000000000000000003],
            "small-sum": [3],
        }
        for name, wanted in cases.items():
            with self.subTest(query=name):
                self.assert_gives((HERE / f"queries/{name}.sql").read_text(), wanted)

    def test_now_blobs_and_bignums(self):
        [row] = wvcodec.from_arrow(duckdb.sql("SELECT now() AS at"))
        self.assertLess(abs(row["at"] - datetime.datetime.now(UTC)).total_seconds(), 600)
        self.assert_gives("SELECT '\\x00\\xFF'::BLOB", [b"\0\xff"])
        for number in (0, 255, -256, 7**200, -(7**200)):
            self.assert_gives(f"SELECT '{number}'::BIGNUM", [number])

    def test_runs(self):
        words = ["a"] * 700 + [None] * 3 + ["a longer word"] * 600
        table = pa.table({"w": pc.run_end_encode(pa.array(words))}).slice(5)
        self.assertEqual(wvcodec.from_arrow(table), [{"w": word} for word in words[5:]])

    def test_the_producers_error_is_passed_on(self):
        def batches():
            yield pa.record_batch({"a": [1]})
            raise ValueError("the disk is on fire")

        reader = pa.RecordBatchReader.from_batches(pa.schema({"a": pa.int64()}), batches())
        with self.assertRaisesRegex(wvcodec.Error, "the disk is on fire"):
            wvcodec.from_arrow(reader)
