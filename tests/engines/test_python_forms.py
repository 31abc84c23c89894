"""Values that are only another form of a kept type: subclasses, buffers and NumPy's scalars."""

import array
import collections
import enum
import tempfile
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from uuid import UUID

import numpy as np
from test_python_values import SCALARS, Case, assert_no_leak, run_python

import wvcodec
from wvcodec import Error, dumps, loads

Level = enum.IntEnum("Level", "LOW HIGH")
Size = enum.StrEnum("Size", {"SMALL": "s", "LARGE": "größer"})
Point = collections.namedtuple("Point", "x y")


def lie(*_):
    return "a lie"


def subclass(base):
    """Its own methods for converting must not be what is kept."""
    names = ("__str__", "__index__", "__float__", "__abs__", "to_bytes", "bit_length", "as_tuple")
    return type("Own", (base,), dict.fromkeys((*names, "utcoffset", "encode"), lie))


def in_subclass(value):
    own = subclass(type(value))
    if isinstance(value, date | time | timedelta):
        return own(*value.__reduce__()[1])
    return own(int=value.int) if isinstance(value, UUID) else own(value)


def shown(value):
    got = loads(dumps(value))
    return (got.kind, str(got)) if isinstance(got, wvcodec.Value) else got


class Subclasses(Case):
    def test_scalars(self):
        for scalar in SCALARS:
            if scalar is not None and type(scalar) is not bool:
                self.assertEqual(dumps({in_subclass(scalar): 0}), dumps({scalar: 0}))
                self.comes_back(in_subclass(scalar), scalar)
        self.comes_back({Size.SMALL: Level.HIGH, Level.LOW: Size.LARGE}, {"s": 2, 1: "größer"})

    def test_a_datetime_that_has_nanoseconds_keeps_them(self):
        fine = type("Fine", (datetime,), {"nanosecond": 5_007})(2020, 1, 2, 0, 0, 0, 5, UTC)
        self.assertEqual(shown(fine), ("instant", "2020-01-02T00:00:00.000005007Z"))

    def test_containers(self):
        ordered = collections.OrderedDict(a=1, b=2, c=3)
        ordered.move_to_end("a")
        backwards = type("Backwards", (list,), {"__iter__": list.__reversed__})
        for value, wanted in [
            (ordered, {"b": 2, "c": 3, "a": 1}),
            (collections.Counter("aab"), {"a": 2, "b": 1}),
            (collections.defaultdict(list, a=[ordered]), {"a": [{"b": 2, "c": 3, "a": 1}]}),
            ({Point(1, 2): Point(3, "x")}, {(1, 2): [3, "x"]}),
            (backwards([1, 2]), [2, 1]),
        ]:
            self.comes_back(value, wanted)
        self.refuses([collections.Counter(a=1j)], r"^\[0\]\.a: the type complex")
        ordered["self"] = ordered
        self.refuses(ordered, r"^\.self: a cycle: this collections.OrderedDict holds itself")
        self.refuses(type("Odd", (dict,), {"items": lambda _: [1]})(), "other than pairs")

    def test_keys_that_would_merge_are_refused(self):
        apart = type("Apart", (str,), {"__hash__": object.__hash__, "__eq__": object.__eq__})
        twice = type("Twice", (dict,), {"items": lambda _: [("a", 1), ("a", 2)]})
        cause = ": this key would come back equal to an earlier one"
        self.refuses([0, {"x": {apart("a"): 1, "b": 2, "a": 3}}], r"^\[1\]\.x<key 2>" + cause)
        self.refuses({(1, apart("a")): 1, (1, "a"): 2}, "^<key 1>" + cause)
        self.refuses(twice(), "^<key 1>" + cause)
        self.refuses({None: 1, np.datetime64("NaT", "s"): 2}, "^<key 1>" + cause)
        with self.assertRaisesRegex(Error, r"^\[600000\]<key 1>" + cause):
            wvcodec.to_arrow([*range(600000), twice()])

    def test_buffers(self):
        for size in (0, 3, 9000):
            data = bytes(i % 251 for i in range(size))
            self.comes_back([bytearray(data), memoryview(data)], [data, data])
            self.comes_back(memoryview(bytearray(data))[::-2], data[::-2])
        self.refuses(
            [memoryview(array.array("d", [1]))], r"^\[0\]: .*unless it is one row of bytes"
        )
        square = memoryview(b"abcd").cast("B", (2, 2))
        self.comes_back(square, [[97, 98], [99, 100]], default=memoryview.tolist)

    def test_a_decimal_of_minus_zero_is_zero(self):
        self.comes_back(Decimal("-0.001").quantize(Decimal("0.01")), Decimal("0.00"))
        self.comes_back(Decimal("-0E+400"), Decimal("0E+400"))


class NumPy(Case):
    def test_numbers_and_text(self):
        for code in np.typecodes["AllInteger"]:
            for number in (np.iinfo(code).min, np.iinfo(code).max):
                self.comes_back(np.dtype(code).type(number), number)
        for kind in (np.float16, np.float32, np.float64, np.longdouble):
            for number in (-1.0, 0.5, -0.0, float("inf")):
                self.comes_back(kind(number), number)
            self.assertEqual(dumps(kind("nan")), dumps(float("nan")))
        self.comes_back(np.float32(0.1), 0.10000000149011612)
        self.comes_back(
            [np.True_, np.False_, np.str_("é"), np.bytes_(b"a")], [True, False, "é", b"a"]
        )
        self.comes_back({np.int8(1): 2}, {1: 2})

    def test_what_has_no_equal_goes_to_the_hook(self):
        others = [np.complex128(1), np.arange(2), np.array(1), np.void(b"a")]
        if np.finfo(np.longdouble).nmant > 52:
            others.append(np.longdouble(1) / 3)
        for value in others:
            self.refuses([value], r"^\[0\]: the type numpy\.\w+ has no WValue")
            self.comes_back(value, "hooked", default=lambda _: "hooked")

    def test_times(self):
        for unit in ("Y", "M", "W", "D", "3D", "h", "m", "s", "ms", "25ms", "us"):
            for count in (-1001, 0, 7):
                for scalar in (np.datetime64(count, unit), np.timedelta64(count, unit)):
                    if not isinstance(scalar.item(), int):
                        self.comes_back(scalar, scalar.item())
        self.comes_back([np.datetime64("NaT", "ns"), np.timedelta64("NaT", "s")], [None, None])
        self.comes_back(
            np.datetime64(1, "s"), datetime(1970, 1, 1, 0, 0, 1, 0, UTC), naive_utc=True
        )
        self.comes_back(np.timedelta64(-2 * 10**12, "as"), timedelta(microseconds=-2))
        for scalar, wanted in {
            np.datetime64(-1, "ns"): ("local_timestamp", "1969-12-31T23:59:59.999999999"),
            np.datetime64(3000, "ps"): ("local_timestamp", "1970-01-01T00:00:00.000000003"),
        }.items():
            self.assertEqual(shown(scalar), wanted)
        self.assertEqual(shown(np.timedelta64(1500, "ns")), ("duration", "1.500µs"))
        self.assertEqual(dumps(np.timedelta64(2, "Y")), dumps(np.timedelta64(24, "M")))
        self.assertEqual(shown(np.timedelta64(1, "M")), ("duration", "1mo"))
        self.assertIn(
            (1 + 2**63).to_bytes(8), dumps(np.timedelta64(1 - 2**63, "ns"), format="msgpack")
        )
        self.refuses(np.datetime64(1, "ps"), "finer than a nanosecond")
        self.refuses(np.datetime64(2**62, "h"), "beyond the range")
        self.refuses(np.timedelta64(2**40, "Y"), "beyond the range")
        self.refuses(np.timedelta64(2**62, "s"), "292 years")
        self.refuses(np.datetime64("12000-01-01"), "outside the years")

    def test_filters_take_them(self):
        with tempfile.TemporaryDirectory() as folder:
            wvcodec.write(f"{folder}/a.wvs", [{"n": n} for n in np.arange(9)])
            filters = [("n", ">", np.float32(2.5)), ("n", "in", np.array([1, 3, 4]))]
            self.assertEqual(wvcodec.scan(folder, filters=filters).count_rows(), 2)

    def test_nothing_is_imported_for_them(self):
        code = """if True:
            import sys, wvcodec
            wvcodec.dumps([object(), bytearray()], default=id)
            print([name for name in ("numpy", "pandas") if name in sys.modules])"""
        self.assertEqual(run_python(code), "[]")

    def test_nothing_leaks(self):
        good = [
            np.int64(2**60),
            np.float32(1),
            np.True_,
            np.datetime64(1, "D"),
            np.datetime64(1, "ns"),
        ]
        good += [
            np.timedelta64(1, "s"),
            bytearray(9),
            memoryview(b"abc")[::2],
            "é" * 5000,
            b"x" * 5000,
        ]
        good += [collections.OrderedDict({Size.LARGE: Point(1, 2), "key of many": Level.LOW})] * 40
        bad = [[good, x] for x in (np.datetime64(1, "ps"), {np.datetime64("NaT", "s"): 1, None: 2})]

        def work():
            loads(dumps(good))
            for value in bad:
                self.assertRaises(Error, dumps, value)

        assert_no_leak(self, work, [good, *good, *good[-1], Point])
