"""The DuckDB example, as a user runs it."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples/duckdb"


def average(path, column):
    command = [sys.executable, EXAMPLE / "average.py", path, column]
    return subprocess.run(command, capture_output=True, text=True, check=False)


class Example(unittest.TestCase):
    def test_it_averages_ints_and_doubles_and_counts_the_rest(self):
        self.assertEqual(
            average(EXAMPLE / "sample.json", "rating").stdout.splitlines(),
            ["rating: average 7.25", "ints: 1, doubles: 2; left out: nulls: 1, other values: 1"],
        )

    def test_it_says_what_is_wrong_with_a_file(self):
        cases = {
            None: "No such file",
            '[{"a": 1}': "line 1 column 10",
            '[{"b": 1}]': "no object has the key 'a'",
            '[{"a": 1, "a": 2}]': "twice",
            '[{"a": 1}, {"a": [2]}]': "value 1 of 'a' is an array or object",
            '[{"a": 1e999}]': "not a finite double",
            '[{"a": 9223372036854775808}]': "more than 64 bits",
            '[{"a": "1"}]': "holds no numbers",
        }
        for text, reason in cases.items():
            with self.subTest(text=text), tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "input.json")
                if text is not None:
                    path.write_text(text)
                result = average(path, "a")
                self.assertEqual((result.returncode, result.stdout), (1, ""))
                self.assertRegex(result.stderr, f"^.*input.json: .*{reason}.*\n$")
