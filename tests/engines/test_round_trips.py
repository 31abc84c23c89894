"""Exports, validated in full by pyarrow, through each engine and back."""

import decimal
import random

import binding as wv
import polars as pl
import pyarrow as pa
import support
from support import Decimal, duck


class RoundTrips(support.Case):
    def assert_survives(self, words, wanted=None, **options):
        array = self.export(words, **options)
        wanted = words if wanted is None else wanted
        for name, engine in self.engines().items():
            for start in (0, 3):
                with self.subTest(engine=name, start=start, type=str(array.type)[:60]):
                    self.assert_same(engine(array[start:]), wanted[start:])
        return array

    def mixture(self, n):
        kinds = list(self.values_by_kind().values())
        draw = random.Random(1)
        return [draw.choice(draw.choice(kinds)) for _ in range(n)]

    def test_each_kind_alone_and_with_nils(self):
        for words in self.values_by_kind().values():
            self.assert_survives([*words, wv.NIL, *words], exact=True)

    def test_a_mixture_longer_than_duckdbs_vectors(self):
        array = self.assert_survives(self.mixture(5000), exact=True)
        self.assertEqual(array.type.num_fields, 26)

    def test_no_values(self):
        self.assert_survives([])

    def test_strings_that_are_not_utf8_stay_strings(self):
        words = [*self.values_by_kind()["text"], wv.NIL, self.heap.box("\udcff")]
        self.assertEqual(self.assert_survives(words, exact=True).type["string"].type, pa.binary())

    def test_arrays_and_hashes(self):
        values = [[1, None], [], None, [{"a": [2.5]}, {"b": b"x", "a": []}]]
        self.assert_survives([self.value(x) for x in values * 3], exact=True)

    def test_sql_sees_one_column_of_numbers_and_its_nulls(self):
        table = pa.table({"v": self.export([self.value(x) for x in (9, 9.2, None)])})
        self.assertEqual(duck("SELECT max(v), count(v) FROM t", t=table).fetchall(), [(9.2, 2)])

    def test_strings_beyond_2_gib_become_large(self):
        words = [wv.NIL, *[self.heap.box("x" * 2**20)] * 2048, self.heap.box("last")]
        array = self.export(words)
        self.assertEqual((array.type, array[-1].as_py()), (pa.large_utf8(), "last"))
        self.assert_same(self.heap.from_arrow(array[-2:]), words[-2:])
        with self.heap.schema_of(words[:2]) as schema, self.assertRaises(wv.Error) as refusal:
            self.export(words, schema=schema)
        self.assertEqual(refusal.exception.status, support.ERR_LIMIT)

    def test_decimals_come_back_at_their_common_scale(self):
        def decimals(*pairs):
            return [wv.NIL, *(self.heap.make("decimal", Decimal(*pair)) for pair in pairs)]

        for scale in (2, 18, 37):
            extremes = [(2**63 - 1, -scale), (-(2**63), -scale)]
            array = self.assert_survives(
                decimals((15, 1 - scale), (-1, -scale), *extremes),
                decimals((150, -scale), (-1, -scale), *extremes),
            )
            self.assertEqual(array.type, pa.decimal128(38, scale))
            self.assertEqual(array[2].as_py(), decimal.Decimal(f"-1e-{scale}"))

    def test_the_struct_is_also_a_table(self):
        words = self.mixture(3000)
        table = pa.Table.from_struct_array(self.export(words, exact=True))
        self.assert_same(self.read_stream(table), words)
        self.assert_same(self.read_stream(duck("FROM t", t=table)), words)
        self.assert_same(self.read_stream(pl.DataFrame(table).reverse()), words[::-1])
        ints = duck('SELECT "int", wv_type FROM t WHERE wv_type = 8', t=table)
        types = table["wv_type"].to_pylist()
        self.assert_same(
            self.read_stream(ints), [w for w, t in zip(words, types, strict=True) if t == 8]
        )

    def test_chunks_share_a_schema(self):
        price = self.heap.make("decimal", Decimal(150, -2))
        chunks = [[self.heap.box(1)], [wv.NIL], [self.heap.box(b"\xff"), price], []]
        words = [word for chunk in chunks for word in chunk]
        with self.heap.schema_of(words) as schema:
            table = pa.table({"v": pa.chunked_array(self.export(c, schema=schema) for c in chunks)})
        self.assert_same(self.read_stream(duck("FROM t", t=table), 0), words)
        self.assert_same(self.read_stream(pl.DataFrame(table)["v"]), words)

    def test_rows_that_a_join_adds_are_nil(self):
        words = self.mixture(50)
        table = pa.table({"i": range(50), "v": self.export(words, exact=True)})
        joined = duck("SELECT v FROM range(52) r(i) LEFT JOIN t USING (i) ORDER BY i", t=table)
        self.assert_same(self.read_stream(joined, 0), [*words, wv.NIL, wv.NIL])

    def test_sql_sees_the_fields_of_the_vectors(self):
        """box.tsv lists each constructor's arguments in the order of its fields."""
        forms = {
            "location_point": ("location", slice(0, 2)),
            "location_file": ("location", slice(2, 5)),
            "duration_ns": ("duration", slice(0, 1)),
            "duration_months_ms": ("duration", slice(1, 3)),
        }
        rows = list(support.vectors())
        array = self.export([word for _, _, word in rows], exact=True)
        records = [field.name for field in array.type if pa.types.is_struct(field.type)]
        columns = ", ".join(f'v."{name}"' for name in records)
        seen = duck(f"SELECT {columns} FROM t", t=pa.table({"v": array})).fetchall()
        checked = set()
        for (kind, fields, _), row in zip(rows, seen, strict=True):
            child, part = forms.get(kind, (kind, slice(None)))
            if child in records:
                got = list(row[records.index(child)].values())
                self.assertEqual(got[part], [int(field, 0) for field in fields], kind)
                self.assertEqual(len(got) - got.count(None), len(fields))
                checked.add(child)
        self.assertEqual(len(checked), 14)
