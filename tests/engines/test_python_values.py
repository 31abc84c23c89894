"""dumps and loads. Files named test_python_* need no engine, and also run on the oldest Python."""

import copy
import ctypes
import decimal
import gc
import inspect
import pickle
import random
import signal
import struct
import subprocess
import sys
import unittest
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from uuid import UUID

import msgpack

import wvcodec
from wvcodec import Error, dumps, loads

FORMATS = ("stream", "msgpack")
EDGES = [s * 2**n + d for n in (7, 8, 16, 30, 32, 47, 63) for s in (1, -1) for d in (0, 1)]
NATIVE = [None, True, False, 0, *EDGES, 2**64 - 1, -0.0, 0.1, float("inf"), b"", b"\xff" * 300]
NATIVE += ["", "\0", "é", "grüß \U0001f600", *("x" * n for n in (5, 6, 8, 61, 62, 70000))]
NATIVE += ["x" * n + "é" + "x" * m for n in range(18) for m in (0, 9)]
SCALARS = [
    *NATIVE,
    *(2**64, -(2**63) - 1, 2**65536 - 1, 1 - 2**65536, "\ud83d\ude00", "lone \udc80"),
    *map(Decimal, ("0", "0E-9", "1.50", "-1E+2147483647", "9" * 18, "-" + "9" * 19, "9" * 5000)),
    *(date.min, date.max, date(2024, 2, 29), UUID(int=0), UUID(int=2**128 - 2)),
    *(timedelta(0), timedelta(microseconds=-1), timedelta(106751, 1, 1), timedelta.min),
    timedelta.max - timedelta(microseconds=999),
    *(datetime.min, datetime.max, datetime(1969, 2, 28, 1, 2, 3), time.min, time.max),
    *(
        t.replace(tzinfo=UTC)
        for t in (datetime.min, datetime.max, datetime(1969, 2, 28, 1, 2, 3, 4))
    ),
]


def ours(body):
    return msgpack.packb(msgpack.ExtType(87, b"\x8aWVX" + body))


def word(bits):
    return ours(b"\0" + bits.to_bytes(8))


FOREIGN = {
    word(3): ("undef", "undef"),
    word(0xFFFF << 48 | 1500): ("duration", "1.500µs"),
    word(0xFFFF8001 << 32): ("duration", "1mo"),
    ours(b"\x01a symbol"): ("symbol", "a symbol"),
    ours(b"\x04\0\x8aWVX\x08" + (86400 * 10**9).to_bytes(8)): ("time_of_day", "24:00:00"),
    b"\xa2a\xff": ("string", "a\\xff"),
    b"\xd4\x05\x01": ("extension", "<ext 5 01>"),
    msgpack.packb(msgpack.Timestamp(0, 1)): ("instant", "1970-01-01T00:00:00.000000001Z"),
}


class Zone(tzinfo):
    """Runs some code in the middle of a dump."""

    def __init__(self, action):
        self.action = action

    def utcoffset(self, _):
        self.action()
        return timedelta(0)


def during(action):
    return datetime(2000, 1, 1, tzinfo=Zone(action))


def nest(depth):
    return [nest(depth - 1)] if depth else 0


def run_python(code):
    """For what could crash, or needs a process of its own."""
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, ""), result
    return result.stdout.strip()


class Case(unittest.TestCase):
    def assert_identical(self, got, wanted):
        self.assertIs(type(got), type(wanted))
        self.assertTrue(got == wanted)
        if not isinstance(got, int):
            self.assertEqual(repr(got), repr(wanted))

    def comes_back(self, value, wanted, **options):
        for form in FORMATS:
            with self.subTest(type(value).__name__, format=form):
                got = loads(dumps(value, format=form, **options), format=form)
                self.assert_identical(got, wanted)

    def refuses(self, value, message, **options):
        for form in FORMATS:
            with self.subTest(message), self.assertRaisesRegex(Error, message):
                dumps(value, format=form, **options)


class Values(Case):
    def test_scalars_come_back_as_values_and_as_keys(self):
        for form in FORMATS:
            for scalar in SCALARS:
                with decimal.localcontext(prec=2):
                    [(key, [value])] = loads(
                        dumps({scalar: [scalar]}, format=form), format=form
                    ).items()
                self.assert_identical(key, scalar)
                self.assert_identical(value, scalar)

    def test_tuples_zones_and_shapes(self):
        zone = timezone(timedelta(hours=-3, microseconds=1))
        rows = [{"a": i, "b": None if i % 2 else {"a": [i], "b": None}} for i in range(9)]
        for form in FORMATS:
            for value, wanted in [
                ({(1, (2,)): (3, ())}, {(1, (2,)): [3, []]}),
                (datetime(2000, 3, 1, tzinfo=zone), datetime(2000, 3, 1, 2, 59, 59, 999999, UTC)),
                (datetime(1900, 3, 1), datetime(1900, 3, 1, tzinfo=UTC)),
                (rows, rows),
                (nest(256), nest(256)),
            ]:
                data = dumps(value, format=form, naive_utc=True)
                self.assert_identical(loads(bytearray(data), format=form), wanted)

    def test_messagepack_is_that_of_packb(self):
        moments = [x for x in SCALARS if type(x) is datetime and x.tzinfo and x.year < 9999]
        for value in [
            *NATIVE,
            *moments,
            NATIVE * 3,
            dict.fromkeys(range(70000), (1,)),
            float("nan"),
        ]:
            self.assertEqual(dumps(value, format="msgpack"), msgpack.packb(value, datetime=True))

    def test_equal_strings_are_one_object_and_containers_are_not(self):
        rows = loads(dumps([[text * 1] for text in ("abc", "a" * 20, "a" * 99) * 50]))
        self.assertEqual(len({id(text) for [text] in rows}), 3)
        self.assertEqual(len(set(map(id, rows))), 150)

    def test_other_wvalues_show_their_text_and_go_back(self):
        for packed, (kind, text) in FOREIGN.items():
            value = loads(packed, format="msgpack")
            self.assertEqual((type(value), value.kind, str(value)), (wvcodec.Value, kind, text))
            self.assertEqual(dumps(value, format="msgpack"), packed)
            copies = loads(dumps(value)), pickle.loads(pickle.dumps(value)), copy.deepcopy(value)
            self.assertEqual({value, *copies}, {value})
        self.assertNotIn("\x1b", repr(loads(ours(b"\x01\x1b[2J"), format="msgpack")))
        hash_as_key = b"\x81\x81\x01\x02\x03"
        value = pickle.loads(pickle.dumps(loads(hash_as_key, format="msgpack")))
        self.assertEqual(dumps(value, format="msgpack"), hash_as_key)

    def test_a_string_that_is_not_utf8_gives_its_bytes(self):
        for raw in (b"\xff", b"\xff\xd8\0" * 9, b"\xfe" * 70000):
            value = loads(msgpack.packb(raw, use_bin_type=False), format="msgpack")
            self.assertEqual((value.kind, bytes(value)), ("string", raw))
        self.assertEqual(bytes(loads(ours(b"\x01name"), format="msgpack")), b"name")
        self.assertRaises(TypeError, bytes, loads(word(3), format="msgpack"))

    def test_arguments(self):
        made_now = {"".join(["for", "mat"]): "".join(["msg", "pack"])}  # so not interned
        self.assertEqual(loads(data=dumps(value=[1], **made_now), **made_now), [1])
        self.assertEqual(inspect.signature(dumps).parameters["default"].default, None)
        self.assertIs(pickle.loads(pickle.dumps(loads)), loads)
        for error, message, arguments, options in [
            (TypeError, "1 positional", (), {}),
            (TypeError, "1 positional", (b"", "msgpack"), {}),
            (TypeError, "unexpected keyword argument 'from'", (b"",), {"from": 1}),
            (ValueError, "format must be .*not None", (b"",), {"format": None}),
        ]:
            for call in (dumps, loads):
                self.assertRaisesRegex(error, message, call, *arguments, **options)
        self.assertRaisesRegex(TypeError, "multiple values", dumps, 1, value=2)
        self.assertRaisesRegex(TypeError, "default must be", dumps, 1, default=1)
        self.assertRaisesRegex(ValueError, "compression must", dumps, 1, compression="gzip")
        self.assertRaisesRegex(
            ValueError, "no compr", dumps, 1, format="msgpack", compression="zstd"
        )
        self.assertRaisesRegex(ValueError, "max_depth must", loads, b"", max_depth=257)
        self.assertRaisesRegex(ValueError, "max_bytes must", loads, b"", max_bytes=-1)
        self.assertRaises(TypeError, loads, "text")

    def test_records_with_many_and_similar_keys(self):
        """More keys and shapes than any cache has places, some alike but for one byte."""
        draw = random.Random(2)
        keys = ["k" * n + str(i) + "y" * n for i in range(150) for n in (0, 2, 3, 14, 40)]
        shapes = [draw.sample(keys, draw.randrange(12)) for _ in range(200)]
        leaves = [[], [1.5, 2], (2**47, 0), [0] * 5, [True], "ab", "some text", "x" * 64, None]
        rows = [{key: draw.choice(leaves) for key in draw.choice(shapes)} for _ in range(3000)]
        for value in (rows, *rows[:300]):
            packed = msgpack.packb(value)
            self.assertEqual(dumps(value, format="msgpack"), packed)
            self.assertEqual(loads(packed, format="msgpack"), msgpack.unpackb(packed))
            self.assertEqual(loads(dumps(value)), msgpack.unpackb(packed))

    def test_long_strings_and_bytes(self):
        draw = random.Random(3)
        blobs = [draw.randbytes(n) for n in (4095, 4096, 70000, 300000)]
        values = [*blobs, *(blob.hex() for blob in blobs), "é" * 70000, blobs[2][:300] + blobs[3]]
        for value in (*values, values, values * 2, {x: x for x in values}):
            self.comes_back(value, value)
            self.assertTrue(dumps(value, format="msgpack") == msgpack.packb(value))
            self.assertTrue(loads(dumps(value, compression="zstd")) == value)
        wide = [Decimal(10**40 + i) for i in range(9)] * 500  # more bytes than their weight says
        self.comes_back([values, wide], [values, wide])

    def test_a_long_string_is_dumped_with_no_copy_but_the_result(self):
        grown = run_python(
            """if True:
            import resource, wvcodec
            peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
            size = 50_000_000
            values, before = ["x" * size, {"body": b"x" * size}], peak()
            for value in values:
                for form in ("stream", "msgpack"):
                    assert len(wvcodec.dumps(value, format=form)) > size
            print((peak() - before) / size)"""
        )
        self.assertLess(float(grown), 1.3)

    def test_a_signal_handler_never_meets_a_list_that_is_partly_filled(self):
        calls = run_python(
            """if True:
            import gc, signal, wvcodec
            rows = [[i, [str(i)] * 9, {(i, str(i)): i}] for i in range(20000)]
            data, calls = wvcodec.dumps([[rows]]), 0
            del rows
            gc.freeze()

            def handler(*_):
                global calls
                calls += 1
                assert gc.isenabled()
                for found in gc.get_objects():
                    if type(found) in (list, tuple):
                        [*found]
                signal.setitimer(signal.ITIMER_REAL, 0.001)

            signal.signal(signal.SIGALRM, handler)
            signal.setitimer(signal.ITIMER_REAL, 0.001)
            while calls < 20:
                assert len(wvcodec.loads(data)[0][0]) == 20000
            signal.signal(signal.SIGALRM, signal.SIG_IGN)
            print(calls)"""
        )
        self.assertGreaterEqual(int(calls), 20)

    def test_refusals_give_the_path(self):
        cycle = {"a": []}
        cycle["a"].append(cycle)
        self.refuses([cycle], r"^\[0\]\.a\[0\]: a cycle")
        self.refuses({"tags": [1, {2}]}, r"^\.tags\[1\]: the type set has no WValue")
        self.refuses({"\x1b": {5: {1.5: 1j}}}, r"^\['\\x1b'\]\[5\]<value 0>: the type complex")
        self.refuses({1: 1, range(1): 2}, "^<key 1>: the type range")
        self.refuses(nest(257), r"^(\[0\]){8} \.\.\. (\[0\]){8}: .* max_depth, which is 256")
        self.refuses([time(9, tzinfo=UTC)], r"^\[0\]: .*zone")
        self.refuses(datetime.min.replace(tzinfo=timezone.max), "outside the years")
        self.refuses(timedelta.max, "292 years")
        for number in (2**65536, Decimal("9" * 19729), Decimal("9" * 10**6)):
            self.refuses(number, "65536 bits")
        for text, cause in {"NaN": "NaN", "-Inf": "infinite", "1E9999999999": "32"}.items():
            self.refuses(Decimal(text), cause)

    def test_repeated_keys_are_refused(self):
        for packed in (b"\x91\x82\x01\xc0\x01\xc0", b"\x91\x82\xc3\xc0\x01\xc0"):
            with self.assertRaisesRegex(Error, r"^\[0\]\[1\]: the key repeats"):
                loads(packed, format="msgpack")
        naive = datetime(2000, 1, 1)
        with self.assertRaisesRegex(Error, "^<key 1>: this key would come back equal"):
            dumps({(naive,): 1, (naive.replace(tzinfo=UTC),): 2}, naive_utc=True)

    def test_limits_hold_for_one_call(self):
        value = [[str(i) * 99 for i in range(9999)]]
        for form in FORMATS:
            data = dumps(value, format=form)
            for name in ("max_depth", "max_values", "max_bytes"):
                with self.assertRaisesRegex(Error, name):
                    loads(data, format=form, **{name: 1})
                self.assertEqual(loads(data, format=form), value)
                with self.assertRaisesRegex(ValueError, f"{name} must be"):
                    loads(data, format=form, **{name: 0})

    def test_damaged_bytes_give_only_error(self):
        draw = random.Random(1)
        value = [{x: [x]} for x in SCALARS if sys.getsizeof(x) < 200]
        for form in FORMATS:
            data = dumps(value, format=form)
            for bad in (*(data[:n] for n in range(len(data))), data + b"\0", data + data):
                self.assertRaises(Error, loads, bad, format=form)
            refused = 0
            for _ in range(3000):
                bad = bytearray(data)
                bad[draw.randrange(len(bad))] ^= draw.randrange(1, 256)
                try:
                    dumps(loads(bad, format=form))
                except Error:
                    refused += 1
            self.assertGreater(refused, 2999 if form == "stream" else 100)

    def test_a_container_that_changes_is_refused(self):
        def rebuild():  # to the same size
            pairs.pop("a")
            pairs.update(dict.fromkeys(range(99)))
            for key in range(99):
                del pairs[key]
            pairs["a"] = 1

        items, pairs = [], {}
        for change in (items.clear, lambda: items.extend(range(999))):
            items[:] = [[during(change)], "x" * 99]
            self.assertRaisesRegex(Error, "the list changed", dumps, items)
        for change in (pairs.clear, rebuild, lambda: pairs.update(a=pairs.pop("a"))):
            pairs.clear()
            pairs.update(a=1, b=[during(change)], c=3)
            self.assertRaisesRegex(Error, "the dict changed", dumps, pairs)

    def test_a_dump_may_dump_or_fail_within(self):
        got = loads(dumps(["outer text", during(lambda: dumps(["inner text"]))]))
        self.assertEqual(got, ["outer text", datetime(2000, 1, 1, tzinfo=UTC)])
        self.assertRaises(ZeroDivisionError, dumps, [during(lambda: 1 / 0)])

    def test_ctrl_c_stops_a_long_dump(self):
        endless = [Decimal(1)] * 10**4
        self.addCleanup(signal.signal, signal.SIGALRM, signal.getsignal(signal.SIGALRM))
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        self.assertRaises(KeyboardInterrupt, dumps, [endless] * 10**4)  # or else, Error

    def test_a_value_that_unfolds_without_end_is_refused(self):
        value = [None] * 2**16
        for _ in range(60):
            value = [value, value]
        self.assertRaisesRegex(Error, "more items and keys than .*67108864", dumps, value)

    def test_nothing_leaks(self):
        good = [[x for x in SCALARS if sys.getsizeof(x) < 200], [{"a": 1, (2,): "text"}] * 3]
        good += [loads(packed, format="msgpack") for packed in FOREIGN]
        bad = [{"k": [good, x]} for x in (object(), Decimal("NaN"), timedelta.max, nest(300))]

        def work():
            for form in FORMATS:
                repr(loads(dumps(good, format=form), format=form))
                for value in bad:
                    self.assertRaises(Error, dumps, value, format=form)
                for data in (b"\x92\xa6string\x82\xa1a\x90\xa1a\x90", b"\xc1"):
                    self.assertRaises(Error, loads, data, format=form)

        assert_no_leak(self, work, [good, *good, *bad, *good[0][-9:]])
        self.assertTrue(gc.isenabled())


def malloc_in_use():
    info = ctypes.CDLL(None).mallinfo2
    info.restype = type("Info", (ctypes.Structure,), {"_fields_": [("f", ctypes.c_size_t * 10)]})
    fields = struct.unpack("10N", info())
    return fields[4] + fields[7]  # in mapped blocks, and in the others


def assert_no_leak(case, work, watched, calls=300):
    def measure():
        for _ in range(calls):
            work()
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        gc.collect()
        return sys.getallocatedblocks(), malloc_in_use(), [*map(sys.getrefcount, watched)]

    before, after = measure(), measure()
    case.assertLess(after[0] - before[0], calls / 2)
    case.assertLess(after[1] - before[1], calls * 64)
    case.assertEqual(after[2], before[2])
