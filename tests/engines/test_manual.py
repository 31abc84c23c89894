"""The Python and SQL of the README and the manual, as a reader would paste them.

tests/manual has the C and shell samples.
"""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import duckdb

import wvcodec

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    text = (ROOT / page).read_text("utf-8")
    return re.findall(f"^```{language}\n(.*?)^```", text, re.M | re.S)


class Manual(unittest.TestCase):
    def output(self, page, *, shell="", before="", after=""):
        """What all of a page's Python prints, in a folder that `shell` has prepared."""
        program = "\n".join([before, *blocks(page, "python"), after])
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(["sh", "-ec", shell], cwd=folder, check=True)
            command = [sys.executable, "-X", "utf8", "-c", program]
            result = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return result.stdout

    def test_no_other_page_has_a_sample(self):
        pages = ["README.md", *sorted(f"docs/{path.name}" for path in ROOT.glob("docs/*.md"))]
        self.assertEqual(
            [page for page in pages if blocks(page, "python")],
            ["README.md", "docs/python.md", "docs/scans.md"],
        )
        self.assertEqual([page for page in pages if blocks(page, "sql")], ["docs/arrow.md"])

    def test_the_readme_shows_the_average(self):
        self.assertRegex(self.output("README.md"), r"SFO\W+7\.75\b")

    def test_the_frame_and_the_numbers_come_back(self):
        before = """
import numpy, pandas, pyarrow
frame = pandas.DataFrame(
    {
        "size": pandas.Categorical(["s", "l"], ["s", "m", "l"], ordered=True),
        "at": pandas.date_range("2026-05-01", periods=2, tz="Europe/Paris"),
        "n": numpy.array([1, 2], "int8"),
    },
    index=pandas.Index([10, 30], name="id"),
)
"""
        after = "pandas.testing.assert_frame_equal(copy, frame); print(numbers.dtype, *numbers)"
        self.assertEqual(
            self.output("docs/python.md", before=before, after=after), "float64 0.5 2.0\n"
        )

    def test_the_scans_print_what_is_shown(self):
        page = "docs/scans.md"
        self.assertIn("WVJSON", os.environ, "./dev test-engines sets this to the program")
        shell = "".join(['wvjson() { "$WVJSON" "$@"; }\n', *blocks(page, "sh")])
        self.assertEqual([self.output(page, shell=shell)], blocks(page, "text"))

    def test_the_query_reads_a_mixed_column(self):
        [query] = blocks("docs/arrow.md", "sql")
        movies = wvcodec.to_arrow([{"title": "Low Tide"}, {"title": None}, {"title": 1999}])
        with duckdb.connect() as connection:
            connection.register("movies", movies)
            self.assertEqual(connection.sql(query).fetchall(), [("Low Tide",), ("1999",)])
