"""The README's Python, as a reader would paste it."""

import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

README = Path(__file__).parents[2] / "README.md"


class Readme(unittest.TestCase):
    def test_its_python_runs_and_shows_the_average(self) -> None:
        blocks = re.findall(r"^```python\n(.*?)^```", README.read_text("utf-8"), re.M | re.S)
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-X", "utf8", "-c", "\n".join(blocks)]
            result = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        self.assertRegex(result.stdout, r"SFO\W+7\.75\b")
