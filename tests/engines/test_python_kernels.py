"""box, unbox, classify and histogram."""

import array
import unittest

import numpy as np
from test_python_values import assert_no_leak

from wvcodec import TYPES, Error, box, classify, histogram, unbox

INT, DOUBLE = 0xFFFA << 48, 1 << 48


class Kernels(unittest.TestCase):
    def test_each_type_of_number(self):
        for kind in "dfqli":
            words = box(array.array(kind, [0, -2]))
            wanted = [DOUBLE, DOUBLE + (0xC << 60)] if kind in "df" else [INT, INT + 2**48 - 2]
            self.assertEqual(words.tolist(), wanted)
            numbers = unbox(words)
            self.assertEqual((numbers.format, numbers.tolist()), ("qd"[kind in "df"], [0, -2]))
            self.assertEqual(box(array.array(kind)).tolist(), [])

    def test_mixed_words(self):
        words = np.array([[INT + 7, DOUBLE], [0, INT]], np.uint64)
        self.assertEqual(histogram(words), {"nil": 1, "double": 1, "int": 2})
        names = np.array(TYPES)[np.asarray(classify(words))]
        self.assertEqual(names.tolist(), [["int", "double"], ["nil", "int"]])
        self.assertEqual(repr(unbox(words[0]).tolist()), "[7.0, 0.0]")
        self.assertRaisesRegex(Error, r"^\[2\]: .* nil is not a number", unbox, words)
        self.assertRaisesRegex(Error, r"^\[1\]: .* not an int", unbox, words, out=np.zeros(4, int))

    def test_in_place_and_past_the_first_stretch(self):
        numbers = np.arange(2**24 + 9)
        words = np.asarray(box(numbers, out=numbers.view(np.uint64)))
        self.assertTrue(np.shares_memory(words, numbers))
        self.assertEqual(histogram(words), {"int": len(words)})
        unbox(words, out=numbers)
        self.assertTrue((numbers == np.arange(len(numbers))).all())
        numbers[-1] = 2**47
        self.assertRaisesRegex(Error, r"^\[16777224\]: 140737488355328 does not fit", box, numbers)

    def test_unsuitable_buffers_are_refused_and_let_go(self):
        numbers = np.zeros(8)
        words = numbers.view(np.uint64)
        cases = [
            ("must hold float64", b"12345678", None),
            ("must hold float64", words, None),
            ("byte order", numbers.astype(numbers.dtype.newbyteorder()), None),
            ("contiguous", numbers[::2], None),
            ("contiguous", numbers.reshape(2, 4).T, None),
            ("aligned", numbers.view(np.uint8)[1:9].view(float), None),
            ("out must hold uint64", numbers, numbers),
            ("read-only", numbers, memoryview(words).toreadonly()),
            ("8 are needed", numbers, words[1:]),
            ("overlaps", numbers[1:], words[:-1]),
        ]

        def work():
            for message, given, out in cases:
                self.assertRaisesRegex(Error, message, box, given, out=out)
            self.assertRaises(TypeError, box, [1.0])
            self.assertRaisesRegex(Error, "words must hold uint64", histogram, numbers)
            classify(box(unbox(box(numbers))))

        assert_no_leak(self, work, [numbers, words])
