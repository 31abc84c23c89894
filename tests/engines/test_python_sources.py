"""read, from file objects and from MessagePack."""

import gc
import gzip
import io
import os
import tempfile
import unittest
import warnings
import weakref
from pathlib import Path

import msgpack
from test_python_values import assert_no_leak

from wvcodec import Error, dumps, read, write

ROWS = [{"n": i, "text": f"row number {i}", "tags": [i / 2] * (i % 3)} for i in range(30000)]
ROWS[5:5] = [[1, 2], None, b"\xff" * 600000, "x" * 9000]


def packed(rows):
    return b"".join(map(msgpack.packb, rows))


class Trickle:
    """It has only read(), which gives a few bytes."""

    def __init__(self, data, most):
        self.file, self.most = io.BytesIO(data), most

    def read(self, size):
        return self.file.read(min(size, self.most))


class Sources(unittest.TestCase):
    def setUp(self):
        self.path = Path(self.enterContext(tempfile.TemporaryDirectory()), "log")

    def both(self, rows):
        write(self.path, rows[:2], sync=False)
        write(self.path, rows[2:], append=True, sync=False)
        return {"stream": self.path.read_bytes(), "msgpack": packed(rows)}.items()

    def test_every_kind_of_source_gives_the_rows(self):
        for rows in ([], [[1, 2]], ROWS):
            for form, data in self.both(rows):
                self.path.write_bytes(data)
                after_a_header = io.BytesIO(b"header" + data)
                after_a_header.read(6)
                files = [
                    self.enterContext(self.path.open("rb")),
                    self.enterContext(self.path.open("rb", buffering=0)),
                    gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(data, 1))),
                    after_a_header,
                ]
                for source in (self.path, os.fsencode(self.path), *files, Trickle(data, 77)):
                    with self.subTest(format=form, source=source):
                        self.assertTrue(list(read(source, format=form)) == rows)
                self.assertFalse(any(file.closed for file in files))

    def test_a_pipe_gives_each_row_as_it_comes(self):
        for form in ("stream", "msgpack"):
            out, into = os.pipe()
            with open(out, "rb") as file, open(into, "wb", buffering=0) as sender:
                rows = read(file, format=form)
                os.set_blocking(out, False)  # so that waiting fails, and does not hang
                for row in ROWS[:5]:
                    sender.write(dumps(row, format=form))
                    self.assertEqual(next(rows), row)
                self.assertRaises(BlockingIOError, next, rows)

    def test_a_large_object_in_small_pieces_takes_linear_time(self):
        row = [["item"] * 9] * 100000  # trying it after each piece would take minutes
        self.assertTrue([*read(Trickle(packed([row]), 30), format="msgpack")] == [row])

    def test_a_large_object_comes_with_its_last_byte(self):
        row = [["item"] * 9] * 100000
        source = Trickle(packed([row]) + bytes(1 << 23), 5000)
        self.assertTrue(next(read(source, format="msgpack")) == row)
        self.assertLess(source.file.tell(), len(packed([row])) + 5000)

    def test_damage_comes_after_the_rows_before_it(self):
        start = len(packed(ROWS))
        for tail, cause in ((b"\x92\x01", "the bytes end"), (b"\x91\xc1", "C1")):
            self.path.write_bytes(packed(ROWS) + tail)
            got = []
            with self.assertRaisesRegex(Error, f"log': byte {start}: .*{cause}"):
                got.extend(read(self.path, format="msgpack"))
            self.assertTrue(got == ROWS)
        rows = read(io.BytesIO(dumps(1) + dumps(2)[:-9]))
        self.assertEqual(next(rows), 1)
        self.assertRaisesRegex(Error, "^byte .*cut", next, rows)
        self.assertEqual(list(rows), [])

    def test_a_limit_is_for_each_object(self):
        data = packed([[1, 2]] * 999 + [[1, 2, 3, 4]])
        got = []
        with self.assertRaisesRegex(Error, "^byte 2997: .*max_values"):
            got.extend(read(io.BytesIO(data), format="msgpack", max_values=4))
        self.assertEqual(len(got), 999)

    def test_other_formats_are_named(self):
        for data, name in ((dumps(1), "a stream"), (gzip.compress(b"\x01"), "gzip")):
            with self.assertRaisesRegex(Error, f"this is {name}, not MessagePack"):
                next(read(io.BytesIO(data), format="msgpack"))
        self.assertRaisesRegex(TypeError, "open as text", read, io.StringIO())
        self.assertRaisesRegex(TypeError, "a path or a binary file", read, 3)
        self.assertRaisesRegex(ValueError, "format must", read, self.path, format="json")
        self.assertRaises(FileNotFoundError, read, self.path, format="msgpack")

    def test_a_file_that_misbehaves(self):
        for form in ("stream", "msgpack"):
            for error, method in [
                (ZeroDivisionError, lambda *_: 1 / 0),
                (OSError, lambda _, size: bytes(size + 1)),
                (TypeError, lambda *_: "text"),
                (RuntimeError, lambda self, _: next(self.rows)),
            ]:
                file = type("File", (), {"read": method})()
                file.rows = read(file, format=form)
                self.assertRaises(error, next, file.rows)

    def test_nothing_leaks(self):
        sources = dict(self.both(ROWS[:4]))
        self.path.write_bytes(sources["msgpack"])

        def work():
            next(read(self.path, format="msgpack"))
            for form, data in sources.items():
                list(read(io.BytesIO(data), format=form))
                self.assertRaises(Error, list, read(io.BytesIO(data + b"\x92"), format=form))

        files = len(os.listdir("/dev/fd"))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            assert_no_leak(self, work, [*sources.values()])
        self.assertEqual((caught, len(os.listdir("/dev/fd"))), ([], files))
        file = Trickle(b"", 1)
        file.rows, watcher = read(file), weakref.ref(file)
        del file
        gc.collect()
        self.assertIsNone(watcher())
