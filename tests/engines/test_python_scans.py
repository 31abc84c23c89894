"""Scans of many files, with the package as its own Arrow consumer."""

import datetime as dt
import os
import pickle
import resource
import subprocess
import sys
import tempfile
import unittest
from decimal import Decimal
from pathlib import Path

from test_python_values import assert_no_leak

from wvcodec import Error, Table, dumps, from_arrow, read, scan, to_arrow, write

FORMAT_1 = Path(__file__).parents[1] / "stream/golden/doubles.wvs"
NOON = dt.datetime(2026, 5, 1, 12, tzinfo=dt.UTC)


def threads_running():
    return len(os.listdir("/proc/self/task"))


class Disk:
    """The two calls of a file system that a reading needs."""

    failure = None

    def isdir(self, path):
        return False

    def size(self, path):
        return os.path.getsize(path)

    def cat_file(self, path, start, end):
        if self.failure:
            raise self.failure
        with open(path, "rb") as file:
            return os.pread(file.fileno(), end - start, start)


class Folder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def store(self, name, rows, **options):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        write(path, rows, sync=False, **options)
        return path

    def store_days(self, days=8, length=20000):
        for day in range(days):
            self.store(f"{day}.wvs", ({"n": day * length + i} for i in range(length)))
        return [{"n": n} for n in range(days * length)]


class Sources(Folder):
    def test_files_come_in_the_order_given_and_by_name(self):
        b, a, c = (self.store(f"{name}.wvs", [name[-1]]) for name in ("b", "a", "in/c"))
        self.store(".hidden.wvs", ["hidden"])
        self.store("other.txt", ["other"])
        (self.folder / "empty.wvs").touch()
        (self.folder / "folder.wvs").mkdir()
        for source, rows in (
            ([b, os.fsencode(a), str(b)], "bab"),
            (self.folder, "ab"),
            (self.folder / "*.wvs", "ab"),
            (self.folder / "**/?.wvs", "abc"),
            (self.folder / "i*", "c"),
            (iter([c.parent, self.folder / "[ab].wvs"]), "cab"),
        ):
            self.assertEqual(from_arrow(scan(source)), list(rows))

    def test_a_path_that_exists_is_no_pattern(self):
        self.store("a.wvs", [1])
        self.assertEqual(from_arrow(scan(self.store("[a].wvs", [2]))), [2])
        self.assertEqual(from_arrow(scan(self.store("[x]/b.wvs", [3]).parent)), [3])

    def test_an_error_names_its_file(self):
        good, bad = self.store("good.wvs", [1]), self.folder / "bad"
        bad.write_bytes(b"[1]")
        self.assertRaisesRegex(Error, "/bad': byte 0", scan, [good, bad])
        self.assertRaisesRegex(FileNotFoundError, "/none'", scan, [good, self.folder / "none"])
        self.assertRaisesRegex(Error, r"\*.csv': no file matches", scan, self.folder / "*.csv")
        self.assertRaisesRegex(Error, "is empty", scan, [])
        good.unlink()
        self.assertRaisesRegex(FileNotFoundError, "has no .wvs file", scan, self.folder)

    def test_files_drift_as_one_file_does(self):
        days = [
            [{"id": 1, "cost": 2, "code": 7, "more": {}}] * 400,
            [],
            [{"id": 2, "cost": 2.5, "code": "x", "more": {"k": [1]}, "note": "late"}, None],
        ]
        for day, rows in enumerate(days):
            self.store(f"{day}.wvs", rows)
            one = self.store("one", rows, append=True)
        self.assertEqual(repr(from_arrow(scan(self.folder))), repr(from_arrow(scan(one))))
        self.assertEqual(from_arrow(scan(self.folder, exact=True)), days[0] + days[2])

    def test_format_1_takes_filters(self):
        self.assertEqual(FORMAT_1.read_bytes()[4], 1)
        table = scan([FORMAT_1, self.store("new.wvs", [-5, 5])], filters=[("value", "<", 0)])
        self.assertEqual(
            from_arrow(table), [x for x in read(FORMAT_1) if isinstance(x, float) and x < 0] + [-5]
        )

    def test_many_files_need_few_descriptors(self):
        for n in range(300):
            (self.folder / f"{n:03}.wvs").write_bytes(dumps([{"n": n}]))
        limits = resource.getrlimit(resource.RLIMIT_NOFILE)
        self.addCleanup(resource.setrlimit, resource.RLIMIT_NOFILE, limits)
        self.addCleanup(os.chdir, os.getcwd())
        resource.setrlimit(resource.RLIMIT_NOFILE, (100, limits[1]))
        os.chdir(self.folder)
        table = scan(".")
        os.chdir("/")
        self.store("007.wvs", [{"n": -1}], append=True)
        self.assertEqual(from_arrow(table), [{"n": n} for n in range(300)])
        self.store("008.wvs", [{"n": 9}])
        self.assertRaisesRegex(Error, "008.wvs: the file has been replaced", from_arrow, table)


class Filters(Folder):
    def test_each_op(self):
        values = [1, 2.5, None, "a", 2**70, Decimal("2.50"), [1], NOON, float("inf")]
        rows = [{"i": i, "in": {"v": v}} for i, v in enumerate(values)] + [{"i": 9}]
        path = self.store("log.wvs", rows * 50)
        for op, bound, wanted in (
            ("==", 2.5, "15"),
            ("==", None, "29"),
            ("==", [1], "6"),
            ("!=", 1, "1345678"),
            ("<", 2.5, "0"),
            ("<=", "a", "3"),
            (">", 2**70 - 1, "48"),
            (">=", NOON.astimezone(dt.timezone(dt.timedelta(hours=2))), "7"),
            ("in", {None, "a", 1.0}, "0239"),
            ("in", range(-50, 2), "0"),
            ("in", [], ""),
            ("not in", (1, "a"), "145678"),
        ):
            with self.subTest(op=op, bound=bound):
                table = scan(path, columns=["i"], filters=[(("in", "v"), op, bound)])
                self.assertEqual(from_arrow(table), [{"i": int(i)} for i in wanted] * 50)
                self.assertEqual(table.count_rows(), len(wanted) * 50)

    def test_a_column_is_chosen_by_its_key_or_its_name(self):
        path = self.store("log.wvs", [{"id": 1, "ID": 2, "a\0": 3}])
        for columns in (["ID", "a\0"], ["wv_1_ID", "wv_2_a%00"]):
            table = scan(path, columns=columns, filters=[(columns[1], "==", 3)])
            self.assertEqual(from_arrow(table), [{"ID": 2, "a\0": 3}])

    def test_mistakes_are_errors(self):
        path = self.store("log.wvs", [{"delay": 12, "at": NOON}])
        for error, text, options in (
            (Error, 'column "dealy"', {"columns": ["dealy"]}),
            (Error, '"dealy": no row', {"filters": [("dealy", ">", 1)]}),
            (Error, "string compares with nothing", {"filters": [("delay", ">", "1")]}),
            (Error, "local_timestamp", {"filters": [("at", ">", NOON.replace(tzinfo=None))]}),
            (Error, "filter on .*delay.*object", {"filters": [("delay", "==", object())]}),
            (TypeError, "each filter", {"filters": ("delay", ">", 1)}),
            (TypeError, "each filter", {"filters": [[("delay", ">", 1)] * 3]}),
            (TypeError, "a list of values", {"filters": [("delay", "in", "12")]}),
            (ValueError, "not '='", {"filters": [("delay", "=", 1)]}),
            (TypeError, "must be a str", {"columns": [1]}),
            (TypeError, "Arrow schema", {"schema": {"delay": int}}),
            (ValueError, "at least 1", {"threads": 0}),
        ):
            self.assertRaisesRegex(error, text, scan, path, **options)
        empty = self.store("empty.wvs", [])
        self.assertEqual(scan(empty, columns=["a"], filters=[("b", ">", 1)]).count_rows(), 0)

    def test_one_tables_schema_fixes_anothers_types(self):
        schema = to_arrow([{"a": 0.5, "b": 1}, {"b": "x"}])
        table = scan(self.store("1.wvs", [{"b": "y", "a": 1}]), schema=schema)
        self.assertEqual(repr(from_arrow(table)), "[{'a': 1.0, 'b': 'y'}]")
        table = scan(self.store("2.wvs", [{}, {"a": 2**53 + 1}]), schema=schema)
        self.assertRaisesRegex(Error, r"2.wvs: \[1\].a: this int does not fit", from_arrow, table)


class Threads(Folder):
    def test_rows_come_in_order_and_an_error_in_its_turn(self):
        rows = self.store_days()
        for threads in (1, 2, 5, 10**30):
            for filesystem in (None, Disk()):
                table = scan(sorted(self.folder.iterdir()), threads=threads, filesystem=filesystem)
                self.assertTrue(from_arrow(table) == rows)
        table = scan(self.folder, threads=8)
        for day in 3, 6:
            data = bytearray((self.folder / f"{day}.wvs").read_bytes())
            data[40] ^= 1
            (self.folder / f"{day}.wvs").write_bytes(data)
        self.assertRaisesRegex(Error, "3.wvs: byte 5", from_arrow, table)

    def test_a_reading_has_threads_only_while_it_needs_them(self):
        self.store_days(20)
        before = threads_running()
        batches = scan(self.folder, threads=3)._batches()
        next(batches)
        self.assertEqual(threads_running(), before + 3)
        batches.close()
        self.assertLessEqual(threads_running(), before + 1)  # one may not have left the list yet

    def test_what_a_file_system_raises_is_passed_on(self):
        path, disk = self.store("log.wvs", [1]), Disk()
        table = scan(path, filesystem=disk)
        disk.failure = PermissionError("the token has expired")
        self.assertRaisesRegex(Error, "log.wvs: .*the token has expired", from_arrow, table)
        self.assertRaisesRegex(PermissionError, "expired", scan, path, filesystem=disk)

    def test_a_program_may_end_or_fork_during_a_reading(self):
        self.store_days()
        script = """if True:
            import os, sys, wvcodec
            table = wvcodec.scan([sys.argv[1]] * 9, threads=2)
            readings = [t._batches() for t in (table, wvcodec.to_arrow(table).splits(1)[0])]
            next(readings[0])
            if os.fork() == 0:
                try:
                    next(readings[0])
                except wvcodec.Error as error:
                    print("fork" in str(error), len(wvcodec.from_arrow(table)))
                sys.exit()
            os.wait()
            next(readings[1])"""
        command = [sys.executable, "-W", "ignore", "-c", script, self.folder / "0.wvs"]
        self.assertEqual(subprocess.check_output(command, timeout=60), b"True 180000\n")


class Splits(Folder):
    def test_splits_have_all_the_rows_and_one_schema(self):
        rows = self.store_days(5, 1000)
        self.store("9.wvs", [{"n": 0.5, "late": True}])
        table = scan(self.folder, filters=[("n", "<", 3500)])
        wanted = repr(from_arrow(table))
        for n, count in (1, 1), (2, 2), (10**30, 6):
            splits = pickle.loads(pickle.dumps(table.splits(n)))
            self.assertEqual(len(splits), count)
            self.assertTrue(repr([row for s in splits for row in from_arrow(s)]) == wanted)
            self.assertEqual(sum(split.count_rows() for split in splits), 3501)
        self.assertRaises(ValueError, table.splits, 0)
        [empty] = scan(self.folder / "0.wvs", filters=[("n", ">", len(rows))]).splits(3)
        self.assertEqual(from_arrow(empty), [])

    def test_rows_in_memory_split_too(self):
        rows = [[n, None] for n in range(60000)]
        table = to_arrow(rows, exact=True)
        self.assertIsInstance(table, Table)
        self.assertEqual([table.count_rows(), len(table.splits(2))], [60000, 2])
        self.assertTrue([row for split in table.splits(2) for row in from_arrow(split)] == rows)
        self.assertEqual(from_arrow(to_arrow([[1, 2]]).splits(1)[0]), [[1, 2]])

    def test_nothing_leaks(self):
        path, disk, broken = self.store("log.wvs", [{"a": "some text"}] * 2), Disk(), Disk()
        broken.failure = OSError

        def work():
            table = scan(path, filters=[("a", "in", ["some text"])], filesystem=disk)
            pickle.loads(pickle.dumps(table.splits(2)[0])).count_rows()
            from_arrow(scan(path, columns=["a"], schema=table))
            self.assertRaises(Error, scan, path, filters=[("a", "==", ...)], filesystem=disk)
            self.assertRaises(Error, scan, path, columns=["b"], filesystem=disk)
            self.assertRaises(OSError, scan, path, filesystem=broken)

        assert_no_leak(self, work, [disk, broken])
