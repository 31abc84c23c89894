"""Moments, clock readings and lengths of time keep their meaning in every engine."""

from datetime import UTC, date, datetime, time, timedelta

import polars as pl
import pyarrow as pa
from test_tables import Case, duck, through_engines, valid

import wvcodec

CLOCK = datetime(2025, 1, 1, 2, 0)
MOMENT = CLOCK.replace(tzinfo=UTC)


class Times(Case):
    def stored(self, source, **options):
        wvcodec.write(self.folder / "source.wvs", source, **options)
        return wvcodec.scan(self.folder / "source.wvs")

    def test_each_has_its_own_type(self):
        rows = [{"at": MOMENT, "on": CLOCK, "opens": time(9, 30), "took": timedelta(seconds=-90)}]
        types = [pa.timestamp("us", "UTC"), pa.timestamp("us"), pa.time64("us"), pa.duration("us")]
        for source in self.sources(rows):
            self.assertEqual(valid(source).schema.types, types)
            for name, result in through_engines(source):
                with self.subTest(name):
                    self.assertEqual(wvcodec.from_arrow(result), rows)

    def test_a_clock_reading_has_the_same_day_in_every_zone(self):
        scan = self.stored(pl.DataFrame({"on": [CLOCK], "at": [MOMENT]}))
        days = duck(scan, 'SELECT "on"::DATE, "at"::DATE FROM t', "SET TimeZone = 'US/Pacific'")
        self.assertEqual(days.fetchall(), [(date(2025, 1, 1), date(2024, 12, 31))])

    def test_naive_utc_makes_moments(self):
        frame, rows = pl.DataFrame({"t": [CLOCK]}), [{"t": MOMENT}]
        self.assertEqual(wvcodec.from_arrow(frame, naive_utc=True), rows)
        for source in (frame, frame.to_dicts()):
            self.assertEqual(wvcodec.from_arrow(self.stored(source, naive_utc=True)), rows)
            self.assertEqual(wvcodec.from_arrow(wvcodec.to_arrow(source, naive_utc=True)), rows)

    def test_a_moment_and_a_clock_reading_stay_apart_in_one_column(self):
        rows = [{"t": MOMENT}, {"t": CLOCK}]
        for source in self.sources(rows):
            names = [field.name for field in valid(source)["t"].type]
            self.assertEqual(names, ["wv_type", "instant", "local_timestamp"])
            self.assertEqual(wvcodec.from_arrow(source), rows)

    def test_nanoseconds_keep_the_zone_and_with_exact_survive_duckdb(self):
        kinds = [pa.timestamp("ns", "UTC"), pa.timestamp("ns"), pa.time64("ns"), pa.duration("ns")]
        for kind in kinds:
            table = pa.table({"t": pa.array([1, 10**9, None], kind)})
            self.assertTrue(valid(self.stored(table)).equals(table), kind)
            for name, result in through_engines(wvcodec.to_arrow(table, exact=True)):
                with self.subTest(name, type=str(kind)):
                    self.assertEqual(wvcodec.from_arrow(result), wvcodec.from_arrow(table))

    def test_a_bound_between_two_milliseconds_picks_the_right_rows(self):
        scan = self.stored([{"n": n, "at": MOMENT + timedelta(milliseconds=n)} for n in range(3)])
        for test, wanted in ((">=", [(2,)]), ("=", []), ("<", [(0,), (1,)])):
            query = f"""SELECT n FROM t WHERE "at" {test} TIMESTAMPTZ '2025-01-01 02:00:00.0015Z'"""
            self.assertEqual(duck(scan, query).fetchall(), wanted)
