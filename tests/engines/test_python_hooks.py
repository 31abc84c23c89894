"""The option `default`."""

import dataclasses
import enum
import tempfile
from pathlib import Path

from test_python_values import FORMATS, Case, assert_no_leak, run_python

from wvcodec import Error, dumps, from_arrow, loads, read, to_arrow, write

Size = enum.Enum("Size", {"SMALL": "s", "LARGE": "l"})
Order = dataclasses.make_dataclass("Order", ["size", "tags"])
ORDERS = [Order(Size.LARGE, {"gift", "bulk"}), Order(Size.SMALL, set())]
PLAIN = [{"size": "l", "tags": ["bulk", "gift"]}, {"size": "s", "tags": []}]


def plain(value):
    if isinstance(value, enum.Enum):
        return value.value
    return sorted(value) if isinstance(value, set | frozenset) else dict(vars(value))


class Hooks(Case):
    def test_each_call_takes_one(self):
        self.comes_back(ORDERS, PLAIN, default=plain)
        self.assertEqual(from_arrow(to_arrow(ORDERS, default=plain)), PLAIN)
        path = Path(self.enterContext(tempfile.TemporaryDirectory()), "orders.wvs")
        write(path, ORDERS, default=plain)
        with self.assertRaisesRegex(Error, r"^\[0\]: the type Order has no WValue"):
            write(path, ORDERS)
        self.assertRaises(TypeError, write, path, [*ORDERS, 1j], default=plain)
        self.assertEqual(list(read(path)), PLAIN)

    def test_it_gets_each_other_object_once_and_nothing_else(self):
        given = []
        value = [1, "é", b"", 1j, {2j: 3j}, (bytearray(),)]
        dumps(value, default=lambda x: given.append(x) or str(x))
        self.assertEqual(given, [1j, 2j, 3j])

    def test_keys(self):
        self.comes_back({Size.SMALL: 1, frozenset("ba"): 2}, {"s": 1, ("a", "b"): 2}, default=plain)
        for merged in ({Size.SMALL: 1, "s": 2}, {"s": 1, Size.SMALL: 2}):
            self.refuses([merged], r"^\[0\]<key 1>: this key would come back equal", default=plain)

    def test_its_results_may_nest_to_the_limit(self):
        order, wanted = None, None
        for _ in range(256):
            order, wanted = Order(1, order), {"size": 1, "tags": wanted}
        self.comes_back(order, wanted, default=plain)

    def test_one_that_never_ends_is_refused(self):
        for hook in (lambda x: x, lambda _: object(), lambda x: [x], lambda x: {"a": x, "b": x}):
            self.refuses({"a": 1j}, r"^\.a.*(default= again|max_depth)", default=hook)

    def test_one_that_dumps_for_ever_does_not_overflow_the_stack(self):
        code = """if True:
            import wvcodec
            for depth in (0, 7, 255):
                value = 1j
                for _ in range(depth):
                    value = {"a": value}
                def hook(_):
                    return wvcodec.dumps(value, default=hook)
                try:
                    hook(0)
                except RecursionError:
                    print(wvcodec.loads(wvcodec.dumps(depth)))"""
        self.assertEqual(run_python(code).split(), ["0", "7", "255"])

    def test_its_exception_is_passed_on_with_the_place(self):
        def hook(value):
            try:
                return value.missing
            except AttributeError:
                raise KeyError("mine")  # noqa: B904

        with self.assertRaises(KeyError) as caught:
            dumps([0, {"tags": [1j]}], default=hook)
        self.assertEqual(
            caught.exception.__notes__, ["[1].tags[0]: default= was given this complex"]
        )
        self.assertIsInstance(caught.exception.__context__, AttributeError)

    def test_it_may_dump_and_load(self):
        def hook(value):
            return [loads(dumps(ORDERS * 50, default=plain))[0], dumps(str(value))]

        rows = [{"first key": "some text", "second key": 1j}] * 99
        wanted = [{"first key": "some text", "second key": [PLAIN[0], dumps("1j")]}] * 99
        self.comes_back(rows, wanted, default=hook)

    def test_it_may_change_a_container(self):
        for form in FORMATS:
            for make, name in ((list, "list"), (dict.fromkeys, "dict")):
                value = make(["x" * 9999 + form, 1j, "y" * 99 + form])
                with self.assertRaisesRegex(Error, f"the {name} changed"):
                    dumps(value, format=form, default=lambda _, value=value: value.clear())

    def test_it_may_free_a_long_string_that_was_read(self):
        def replace(_):
            items[0] = None
            return len(["z" * 70000 + str(i) for i in range(9)])  # in the same memory

        for form in FORMATS:
            items = ["x" * 70000 + form, 1j]
            got = loads(dumps(items, format=form, default=replace), format=form)
            self.assertTrue(got == ["x" * 70000 + form, 9])

    def test_nothing_leaks(self):
        def work():
            dumps(ORDERS, default=plain)
            self.assertRaises(Error, dumps, ORDERS, default=lambda x: [x])
            self.assertRaises(ZeroDivisionError, dumps, ORDERS, default=lambda _: 1 / 0)

        assert_no_leak(self, work, [ORDERS, *ORDERS, plain, Size.LARGE])
