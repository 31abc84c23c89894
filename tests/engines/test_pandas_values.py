"""Rows that were made from pandas."""

import tempfile
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from test_python_forms import shown
from test_python_values import Case

import wvcodec


class Pandas(Case):
    def test_scalars(self):
        repeated_hour = pd.Timestamp("2026-10-25 01:30", tz="UTC").tz_convert("Europe/Berlin")
        for value, wanted in [
            (pd.NA, None),
            (pd.NaT, None),
            (pd.Timestamp("2026-03-01 12:00:00.25"), datetime(2026, 3, 1, 12, 0, 0, 250000)),
            (pd.Timestamp("1500-01-01").as_unit("s"), datetime(1500, 1, 1)),
            (repeated_hour, datetime(2026, 10, 25, 1, 30, tzinfo=UTC)),
            (pd.Timedelta(-1, "us"), timedelta(microseconds=-1)),
            (pd.Timedelta(np.timedelta64(400000, "D")), timedelta(400000)),
        ]:
            self.comes_back(value, wanted)
        self.comes_back(pd.Timestamp(0), datetime(1970, 1, 1, tzinfo=UTC), naive_utc=True)
        far = pd.Timestamp(np.datetime64("20000-01-01", "s"))  # as a datetime it is in 1972
        self.assertRegex(shown(far)[1], r"^\+?0?20000-01-01T")
        self.refuses([pd.Period("2026-03")], r"^\[0\]: the type .*Period has no WValue")
        self.refuses({pd.NA: 1, None: 2}, "^<key 1>: this key would come back equal")

    def test_nanoseconds_are_kept(self):
        counts = [1, -1, 1772366400123456789, 2**63 - 1, 1 - 2**63]
        rows = [
            {"at": pd.Timestamp(n, tz="UTC"), "clock": pd.Timestamp(n), "took": pd.Timedelta(n)}
            for n in counts
        ]
        table = pa.table(wvcodec.to_arrow(rows))
        kinds = [pa.timestamp("ns", "UTC"), pa.timestamp("ns"), pa.duration("ns")]
        self.assertEqual(table.schema.types, kinds)
        for column in table.columns:
            self.assertEqual(column.cast(pa.int64()).to_pylist(), counts)

    def test_a_frame_s_records(self):
        frame = pd.DataFrame(
            {
                "id": pd.array([1, None, 2**60], "Int64"),
                "ok": pd.array([True, None, False], "boolean"),
                "name": pd.array(["a", None, "é"], "string"),
                "level": pd.Categorical(["x", "y", "x"]),
                "at": pd.to_datetime(["2026-01-01", None, "2026-01-03"], utc=True),
                "took": pd.to_timedelta([1, None, 3], unit="s"),
                "mixed": [np.float32(1.5), "text", [np.int8(1), Decimal("2.50"), pd.NA]],
            }
        )
        path = Path(self.enterContext(tempfile.TemporaryDirectory()), "frame.wvs")
        wvcodec.write(path, frame.to_dict("records"))
        first, last = (datetime(2026, 1, day, tzinfo=UTC) for day in (1, 3))
        wanted = [
            [1, True, "a", "x", first, timedelta(seconds=1), 1.5],
            [None, None, None, "y", None, None, "text"],
            [2**60, False, "é", "x", last, timedelta(seconds=3), [1, Decimal("2.50"), None]],
        ]
        self.assert_identical(
            list(wvcodec.read(path)), [dict(zip(frame.columns, row, strict=True)) for row in wanted]
        )
        later = wvcodec.scan(path, filters=[("at", ">", frame["at"].min())])
        self.assertEqual(later.count_rows(), 1)
