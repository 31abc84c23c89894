"""Threads that share their inputs, with a GIL or without; and interpreters."""

import collections
import contextlib
import io
import sys
import sysconfig
import tempfile
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from test_python_values import FORMATS, SCALARS, run_python

from wvcodec import Error, dumps, from_arrow, loads, read, scan, to_arrow, write

ROWS = [{"n": i, "some text": f"row {i}", "tags": [i / 2, [i]] * (i % 3)} for i in range(500)]


def together(*jobs):
    barrier = threading.Barrier(len(jobs))

    def start(job):
        barrier.wait()
        return job()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(start, jobs))


class Threads(unittest.TestCase):
    def setUp(self):
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1e-5)

    def while_changing(self, change, *jobs):
        done = []

        def run(job):
            try:
                job()
            finally:
                done.append(job)

        def keep_changing():
            turn = 0
            while len(done) < len(jobs):
                change(turn := turn + 1)

        together(keep_changing, *(lambda job=job: run(job) for job in jobs))

    @unittest.skipUnless(sysconfig.get_config_var("Py_GIL_DISABLED"), "this build has a GIL")
    def test_the_gil_stays_off(self):
        self.assertFalse(sys._is_gil_enabled(), "run these tests with -X gil=0")
        self.assertEqual(run_python("import sys, wvcodec; print(sys._is_gil_enabled())"), "False")

    def test_shared_values_bytes_and_tables(self):
        value = [ROWS, [x for x in SCALARS if sys.getsizeof(x) < 200], b"x" * 9999]
        path = Path(self.enterContext(tempfile.TemporaryDirectory()), "log.wvs")
        write(path, ROWS, sync=False)
        tables = [scan(path, exact=True), to_arrow(ROWS, exact=True)]
        data = {form: dumps(value, format=form) for form in FORMATS}

        def work():
            for _ in range(10):
                for form in FORMATS:
                    self.assertTrue(dumps(value, format=form) == data[form])
                    self.assertTrue(loads(data[form], format=form) == value)
                for table in tables:
                    self.assertTrue(from_arrow(table.splits(1)[0]) == ROWS)

        together(*[work] * 4)

    def test_a_value_that_another_thread_changes_gives_values_that_it_had_or_an_error(self):
        items, pairs, ordered, raw = [], {}, collections.OrderedDict(), bytearray()
        value = [items, pairs, {"outer": pairs, "after": items}, ordered, raw]

        def change(turn):
            n = turn % 40
            items[:] = [[f"text {turn}" * 3, {f"key {turn}": 1}] for _ in range(n)]
            pairs.clear()
            pairs.update({f"key {i}": [f"text {turn}" * 3, 1j] for i in range(n)})
            ordered[turn % 9] = f"text {turn}" * 999
            with contextlib.suppress(BufferError):
                raw[:] = b"x" * (99 * n)

        def work(form):
            results = 0
            while results < 300:
                try:
                    got = loads(dumps(value, format=form, default=str), format=form)
                except (Error, RuntimeError) as error:
                    self.assertRegex(str(error), "changed|mutated")
                    continue
                results += 1
                for text, _ in (*got[0], *got[1].values()):
                    self.assertRegex(text, r"^(text \d+)\1\1$")

        self.while_changing(change, lambda: work("stream"), lambda: work("msgpack"))

    def test_bytes_that_another_thread_changes_give_a_value_or_an_error(self):
        good = dumps(ROWS * 9)
        data = bytearray(good)

        def change(turn):
            place = turn * 7919 % len(good)
            data[place] ^= 0xFF
            data[place] = good[place]

        def work():
            for _ in range(100):
                with contextlib.suppress(Error):
                    self.assertTrue(loads(data) == ROWS * 9)

        self.while_changing(change, work)

    def test_a_shared_iterator_gives_each_row_once(self):
        for form in FORMATS:
            data = b"".join(dumps(n, format=form) for n in range(3000))
            rows = read(io.BytesIO(data), format=form)

            def take(rows=rows):
                taken = []
                while True:
                    with contextlib.suppress(RuntimeError):  # it is already running
                        taken.extend(rows)
                        return taken

            self.assertEqual(sorted(n for ns in together(*[take] * 3) for n in ns), [*range(3000)])


class Interpreters(unittest.TestCase):
    def test_a_sub_interpreter_is_refused_and_does_no_harm(self):
        code = """if True:
            import sys
            if sys.version_info >= (3, 13):
                import _interpreters as interpreters
                other = interpreters.create("legacy")
            else:
                import _xxsubinterpreters as interpreters
                other = interpreters.create(isolated=False)
            attempt = "try: import wvcodec\\nexcept ImportError as e: print(e, flush=True)"
            for _ in range(2):  # before the main one has it, and after
                interpreters.run_string(other, attempt)
                import wvcodec
            interpreters.destroy(other)
            print(wvcodec.loads(wvcodec.dumps("fine")))"""
        refusal = "wvcodec works only in the main interpreter, not in a sub-interpreter"
        self.assertEqual(run_python(code).splitlines(), [refusal, refusal, "fine"])

    def test_importing_it_again_gives_the_same_classes(self):
        code = """if True:
            import sys, wvcodec as first
            for name in [name for name in sys.modules if name.startswith("wvcodec")]:
                del sys.modules[name]
            import wvcodec
            print(wvcodec is first, wvcodec.Error is first.Error, wvcodec.Value is first.Value)"""
        self.assertEqual(run_python(code), "False True True")
