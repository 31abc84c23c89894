"""write, read, scan, to_arrow and from_arrow, with the package as its own Arrow consumer."""

import os
import resource
import signal
import subprocess
import sys
import tempfile
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from test_python_values import SCALARS, assert_no_leak

from wvcodec import Error, dumps, from_arrow, read, repack, scan, to_arrow, write

ROWS = [{"n": i, "text": f"row number {i}", "tags": [i / 2] * (i % 3)} for i in range(70000)]


def failing(error):
    yield from ROWS
    raise error


class Files(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.path = self.folder / "log.wvs"

    def assert_holds(self, rows):
        self.assertTrue(list(read(self.path)) == rows)
        self.assertTrue(from_arrow(scan(self.path, exact=True)) == rows)

    def test_rows_come_back(self):
        for rows in ([], [[]], [[1, 2]], [[[1]]], [[1], [2]], [None], SCALARS, ROWS):
            write(self.path, iter(rows))
            self.assert_holds(rows)
            write(self.path, to_arrow(rows, exact=True), append=True)
            self.assert_holds(rows * 2)

    def test_one_dumped_list_is_rows(self):
        self.path.write_bytes(dumps([1, 2]) + dumps([]) + dumps(3))
        self.assert_holds([1, 2, 3])

    def test_rows_that_are_lists_do_not_depend_on_the_appends(self):
        rows = [[1, 2], [], [[3]], [4]]
        for row in rows:
            write(self.path, [row], append=True, sync=False)
        self.assert_holds(rows)
        repack(self.path)
        self.assert_holds(rows)

    def test_a_file_of_no_bytes_has_no_rows(self):
        self.path.touch()
        self.assert_holds([])
        write(self.path, [1], append=True)
        self.assert_holds([1])

    def test_a_stream_gets_no_name_of_a_compressed_file(self):
        for name in ("log.wvs.gz", "log.ZST"):
            path = self.folder / name
            for append in (False, True):
                self.assertRaisesRegex(Error, ".gz or", write, path, [1], append=append)
        self.assertEqual(os.listdir(self.folder), [])

    def test_repacking_gives_the_file_of_one_write(self):
        write(self.path, ROWS[:99])
        compact = self.path.read_bytes()
        self.path.write_bytes(dumps(ROWS[:9]))
        for row in ROWS[9:99]:
            write(self.path, [row], append=True, sync=False)
        repack(self.path)
        self.assertEqual(self.path.read_bytes(), compact)
        self.path.write_bytes(compact[:-1])
        self.assertRaisesRegex(Error, "log.wvs': byte .* cut off", repack, self.path)
        self.assertEqual(self.path.read_bytes(), compact[:-1])
        self.assertRaises(FileNotFoundError, repack, self.folder / "missing")

    def test_a_killed_append_leaves_the_file_fit_for_more(self):
        write(self.path, [1])
        script = """if True:
            import resource, signal, sys, wvcodec
            signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
            wvcodec.write(sys.argv[1], (n**3 for n in range(9999)), append=True)"""
        status = subprocess.call([sys.executable, "-c", script, self.path])
        self.assertEqual((status, self.path.stat().st_size), (-signal.SIGXFSZ, 1000))
        self.assert_holds([1])
        write(self.path, [2], append=True)
        self.assert_holds([1, 2])

    def test_python_and_wvjson_share_a_file(self):
        def wvjson(*arguments, text=""):
            command = [os.environ["WVJSON"], *arguments, self.path]
            return subprocess.check_output(command, input=text, text=True)

        def work(turn):
            if turn % 2:
                write(self.path, [turn], append=True)
            else:
                wvjson("pack", "--append", "-", text=str(turn))
            if turn % 7 == 0:
                repack(self.path) if turn % 2 else wvjson("repack")
            rows = map(int, wvjson("unpack").split()) if turn % 3 == 0 else read(self.path)
            self.assertIn(turn, rows)

        with ThreadPoolExecutor(6) as pool:
            list(pool.map(work, range(200)))
        self.assertEqual(sorted(read(self.path)), list(range(200)))
        self.assertEqual(os.listdir(self.folder), ["log.wvs"])

    def test_a_failure_leaves_the_file(self):
        failures = {
            KeyboardInterrupt: lambda: failing(KeyboardInterrupt()),
            Error: lambda: [*ROWS, {"at": object()}],
            TypeError: lambda: {"one": "row"},
        }
        for before in ({}, {self.path: dumps(1)}):
            for append in (False, True):
                for error, rows in failures.items():
                    for path, data in before.items():
                        path.write_bytes(data)
                    self.assertRaises(error, write, self.path, rows(), append=append)
                    self.assertEqual({p: p.read_bytes() for p in self.folder.iterdir()}, before)

    def test_a_full_disk_leaves_the_file(self):
        write(self.path, [1])
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        for append in (False, True):
            resource.setrlimit(resource.RLIMIT_FSIZE, (200, limits[1]))
            try:
                self.assertRaises(OSError, write, self.path, ROWS[:9999], append=append)
            finally:
                resource.setrlimit(resource.RLIMIT_FSIZE, limits)
            self.assert_holds([1])
            self.assertEqual(os.listdir(self.folder), ["log.wvs"])

    def test_only_a_whole_stream_is_appended_to(self):
        for data in (b"[1, 2]", dumps(1)[:-1]):
            self.path.write_bytes(data)
            self.assertRaisesRegex(Error, "log.wvs': byte", write, self.path, [1], append=True)
            self.assertEqual(self.path.read_bytes(), data)

    def test_links_modes_and_missing_folders(self):
        write(self.path, [1])
        self.path.chmod(0o640)
        (link := self.folder / "link").symlink_to(self.path)
        write(link, read(link), append=True)
        write(link, read(link))
        self.assert_holds([1, 1])
        self.assertEqual((link.is_symlink(), self.path.stat().st_mode & 0o777), (True, 0o640))
        self.assertRaisesRegex(FileNotFoundError, "no/log", write, self.folder / "no/log", [1])

    def test_threads_append_and_scan(self):
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda row: write(self.path, [row], append=True), ROWS[:200]))
            self.assertEqual(sorted(row["n"] for row in read(self.path)), list(range(200)))
            write(self.path, ROWS)
            table = scan(self.path, columns=["n"])
            write(self.path, [])  # the scan keeps the file that it opened
            for rows in pool.map(from_arrow, [table] * 4):
                self.assertTrue(rows == [{"n": row["n"]} for row in ROWS])

    def test_damage_comes_after_the_rows_before_it(self):
        write(self.path, ROWS[:1000])
        write(self.path, ROWS[1000:], append=True)
        table, unread, got = scan(self.path), read(self.path), []
        os.truncate(self.path, self.path.stat().st_size // 2)
        self.assertRaisesRegex(Error, "cut short", from_arrow, table)
        self.assertRaisesRegex(Error, "cut short", list, unread)
        self.assertRaisesRegex(Error, "log.wvs': byte .* cut off", scan, self.path)
        self.assertRaisesRegex(Error, "log.wvs': byte .* cut off", got.extend, read(self.path))
        self.assertTrue(got and got == ROWS[: len(got)])

    def test_limits_and_options(self):
        write(self.path, ROWS)
        self.assertRaisesRegex(Error, "max_values", next, read(self.path, max_values=9))
        self.assertRaisesRegex(Error, "max_bytes", scan, self.path, max_bytes=9)
        self.assertRaises(TypeError, scan, self.path, columns="n")
        self.assertRaises(Error, scan, self.path, columns=[])
        self.assertRaisesRegex(Error, r"^\[70000\]\.x: ", to_arrow, [*ROWS, {"x": ...}])

    def test_a_large_file_takes_little_memory_and_can_be_interrupted(self):
        script = """if True:
            import os, sys, wvcodec
            peak = lambda: int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
            before = peak()
            wvcodec.write(sys.argv[1], ({"b": os.urandom(4096)} for _ in range(50000)))
            wvcodec.write(os.devnull, (1 << 60000 for _ in range(40000)))
            wvcodec.write(os.devnull, wvcodec.scan(sys.argv[1]))
            print(sum(1 for _ in wvcodec.read(sys.argv[1])))
            print(peak() - before)"""
        output = subprocess.check_output([sys.executable, "-c", script, self.path])
        rows, peak_kib = map(int, output.split())
        self.assertEqual(rows, 50000)
        self.assertLess(peak_kib * 1024, self.path.stat().st_size / 2)

        self.addCleanup(signal.signal, signal.SIGALRM, signal.getsignal(signal.SIGALRM))
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        table, copy = scan(self.path), self.folder / "copy"
        with self.assertRaises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.01)
            write(copy, table)
        self.assertEqual(os.listdir(self.folder), ["log.wvs"])

    def test_ctrl_c_in_a_scan_is_the_only_exception_of_our_own_consumers(self):
        write(self.path, ROWS, sync=False)
        self.addCleanup(signal.signal, signal.SIGALRM, signal.getsignal(signal.SIGALRM))
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        # No row passes, and no block is skipped, so the scan itself gets the signal.
        table = scan([self.path] * 5000, filters=[("text", "==", "row number 5!")])
        for consume in from_arrow, to_arrow, lambda rows: write(os.devnull, rows):
            with self.assertRaises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, 0.05)
                consume(table)

    def test_nothing_leaks(self):
        rows, bad = ROWS[:9], self.folder / "bad"
        bad.write_bytes(dumps(rows)[:-9])

        def work():
            write(self.path, to_arrow(rows))
            write(self.path, rows, append=True)
            repack(self.path)
            next(read(self.path))
            from_arrow(scan(self.path, columns=["n"]))
            scan(self.path).__arrow_c_stream__()
            self.assertRaises(Error, repack, bad)
            self.assertRaises(Error, scan, bad)
            self.assertRaises(Error, list, read(bad))
            self.assertRaises(Error, to_arrow, [*rows, ...])
            self.assertRaises(Error, write, self.path, [*rows, ...])
            self.path.unlink()

        descriptors = len(os.listdir("/proc/self/fd"))
        assert_no_leak(self, work, [rows, *rows])
        self.assertEqual(len(os.listdir("/proc/self/fd")), descriptors)
